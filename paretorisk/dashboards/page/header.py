"""The top of the page: which run is open, what it has proved, and how a sweep is getting on."""

import time
from typing import Any

from dash import html

from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.figures import words
from paretorisk.dashboards.page.runs_pane import switch_to
from paretorisk.dashboards.session.library import Entry, Library
from paretorisk.dashboards.session.sweeps import Job, Sweeps
from paretorisk.wording import count, proved_share


def run_items(library: Library, current: Entry) -> list[html.Button]:
    """The menu of open runs."""
    return [
        parts.button(
            [html.B(entry.name), html.Small(words.summary(entry.run))],
            switch_to(entry, current),
            "item current" if entry is current else "item",
        )
        for entry in library.entries.values()
    ]


def run_facts(entry: Entry) -> list[Any]:
    """The proof in plain words, over the run's particulars."""
    run, proof = entry.run, words.proof(entry.run)
    details = " · ".join(filter(None, [words.summary(run), run.message if run.plans else ""]))
    return [html.Div(proof, id="proof", title=proof), html.Div(details, id="particulars", title=details)]


def _progress(job: Job) -> str:
    progress = job.progress
    facts = [f"{time.monotonic() - job.started:.0f} s", progress.stage, count(progress.plans, "plan")]
    if progress.total:
        facts.append(f"{progress.done:,} of {progress.total:,} grid points")
    if progress.tolerance is not None:
        facts.append(f"within {proved_share(progress.tolerance)} so far")
    return f"{'Stopping' if job.stopping.is_set() else 'Sweeping'} {job.entry.name}: {' · '.join(facts)}"


def banner(library: Library, sweeps: Sweeps, asked: str) -> tuple[str, str]:
    """The kind and the text of the line under the header, for a page that asks for the run `asked`."""
    if job := sweeps.running:
        return "running", _progress(job)
    if asked and asked not in library.entries:
        return "failed", f"The address names the run {asked}, which is not open in this dashboard."
    if (job := sweeps.jobs.get(asked)) is None:
        return "", ""
    entry = job.entry
    kept = (
        f"Saved {count(len(entry.front), 'plan')} in {entry.path}." if entry.stamp else "Nothing was saved."
    )
    if job.error:
        return "failed", f"The sweep failed: {job.error.rstrip('.')}. {kept}"
    return "done", f"{words.sentence(words.STATUS[entry.run.status])} {kept}"
