"""The top of the page: which run is open, what it has proved, and how a sweep is getting on."""

import time
from typing import Any

from dash import html

from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.figures import words
from paretorisk.dashboards.page.runs_pane import opening_run, switch_to
from paretorisk.dashboards.page.telling import told
from paretorisk.dashboards.session.library import Library, RunEntry
from paretorisk.dashboards.session.sweeps import Job, Sweeps
from paretorisk.wording import count, proved_share


def saved_items(library: Library) -> list[Any]:
    """The runs that an earlier dashboard saved, and that are not open yet."""
    items = [parts.button(name, opening_run(name), "item") for name in library.saved]
    return [html.P("Saved earlier from this page:", className="muted"), *items] if items else []


def run_items(library: Library, current: RunEntry) -> list[Any]:
    """The menu of runs."""
    items = [
        parts.button(
            [html.B(entry.name), html.Small(words.summary(entry.run, library.scenario_label(entry)))],
            switch_to(entry, current),
            "item current" if entry is current else "item",
        )
        for entry in library.entries.values()
    ]
    return [*items, *saved_items(library)]


def run_facts(library: Library, entry: RunEntry) -> list[Any]:
    """The proof in plain words, over the run's particulars."""
    proof, details = words.proof(entry.run), words.summary(entry.run, library.scenario_label(entry))
    return [html.Div(proof, id="proof"), html.Div(details, id="particulars")]


def _progress(job: Job) -> str:
    progress = job.progress
    facts = [f"{time.monotonic() - job.started:.0f} s", progress.stage, count(progress.plans, "plan")]
    if progress.total:
        facts.append(f"{progress.done:,} of {progress.total:,} grid points")
    if progress.tolerance is not None:
        facts.append(f"within {proved_share(progress.tolerance)} so far")
    if progress.gap is not None:
        facts.append(f"within {proved_share(progress.gap)} so far")
    doing = {"sweep": "Sweeping", "solve": "Solving", "evaluate": "Reading", "bans": "Finding"}[job.command]
    return f"{'Stopping' if job.stopping.is_set() else doing} {job.entry.name}: {' · '.join(facts)}"


def _outcome(job: Job) -> tuple[str, list[Any]]:
    entry = job.entry
    plans = count(len(entry.front), "plan") if len(entry.front) else "the result"
    kept = f"Saved {plans} in {entry.path}." if entry.stamp else "Nothing was saved."
    if job.error:
        return "failed", [
            f"The {'search for bans' if job.command == 'bans' else job.command} failed. {kept} ",
            *told(job.error),
        ]
    remarks = "\n".join([entry.run.message] * (job.command == "evaluate") + job.warnings)
    ending = words.sentence(words.STATUS[entry.run.status])
    return "failed" if job.warnings else "done", [f"{ending} {kept} ", *told(remarks)]


def banner(library: Library, sweeps: Sweeps, run: str, baseline: str = "") -> tuple[str, list[Any]]:
    """The kind and the text of the line under the header, for a page that asks for a run and a baseline."""
    if job := sweeps.running:
        return "running", [_progress(job)]
    if run and run not in sweeps.jobs and library.find(run) is None:
        return "failed", [f"The address names the run {run}, which is not open in this dashboard."]
    job = next((job for name, job in reversed(sweeps.jobs.items()) if name in (run, baseline)), None)
    return _outcome(job) if job else ("", [])
