"""The top of the page: which run is open, what it has proved, and how a sweep is getting on."""

import time
from typing import Any

from dash import html

from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.figures import words
from paretorisk.dashboards.page.runs_pane import switch_to
from paretorisk.dashboards.session.library import Library, RunEntry
from paretorisk.dashboards.session.sweeps import Job, Sweeps
from paretorisk.wording import count, proved_share


def run_items(library: Library, current: RunEntry) -> list[html.Button]:
    """The menu of open runs."""
    return [
        parts.button(
            [html.B(entry.name), html.Small(words.summary(entry.run, library.scenario_label(entry)))],
            switch_to(entry, current),
            "item current" if entry is current else "item",
        )
        for entry in library.entries.values()
    ]


def run_facts(library: Library, entry: RunEntry) -> list[Any]:
    """The proof in plain words, over the run's particulars."""
    run, proof = entry.run, words.proof(entry.run)
    details = " · ".join(
        filter(None, [words.summary(run, library.scenario_label(entry)), run.message if run.plans else ""])
    )
    return [html.Div(proof, id="proof", title=proof), html.Div(details, id="particulars", title=details)]


def _progress(job: Job) -> str:
    progress = job.progress
    facts = [f"{time.monotonic() - job.started:.0f} s", progress.stage, count(progress.plans, "plan")]
    if progress.total:
        facts.append(f"{progress.done:,} of {progress.total:,} grid points")
    if progress.tolerance is not None:
        facts.append(f"within {proved_share(progress.tolerance)} so far")
    if progress.gap is not None:
        facts.append(f"within {proved_share(progress.gap)} so far")
    doing = {"sweep": "Sweeping", "solve": "Solving", "evaluate": "Reading"}[job.command]
    return f"{'Stopping' if job.stopping.is_set() else doing} {job.entry.name}: {' · '.join(facts)}"


def _outcome(job: Job) -> tuple[str, str]:
    entry = job.entry
    plans = count(len(entry.front), "plan") if len(entry.front) else "the result"
    kept = f"Saved {plans} in {entry.path}." if entry.stamp else "Nothing was saved."
    if job.error:
        failed = "The routes cannot be used" if job.command == "evaluate" else f"The {job.command} failed"
        return "failed", f"{failed}: {job.error.rstrip('.')}. {kept}"
    remarks = [entry.run.message] * (job.command == "evaluate") + job.warnings
    told = [words.sentence(words.STATUS[entry.run.status]), kept, *map(words.sentence, filter(None, remarks))]
    return "failed" if job.warnings else "done", " ".join(told)


def banner(library: Library, sweeps: Sweeps, *asked: str) -> tuple[str, str]:
    """The kind and the text of the line under the header, for a page that asks for a run and a baseline."""
    if job := sweeps.running:
        return "running", _progress(job)
    if asked[0] and asked[0] not in library.entries and asked[0] not in sweeps.jobs:
        return "failed", f"The address names the run {asked[0]}, which is not open in this dashboard."
    job = next((job for name, job in reversed(sweeps.jobs.items()) if name in asked), None)
    return _outcome(job) if job else ("", "")
