"""The report calls its baseline what it is."""

from dataclasses import replace

from paretorisk import evaluate, export, save_run, solve
from tests.dashboards.documents.reading import Reading
from tests.dashboards.named_town import named_town
from tests.made_runs import town_run

TOWN = named_town()
RUN = town_run(TOWN)


def test_a_baseline_is_named_for_what_it_is(tmp_path):
    """Given routes are today's even if the front has the same, and when a run records them."""
    (tmp_path / "routes.csv").write_text("shipment,links\n+cargo,direct\n")
    save_run(replace(RUN, plans=RUN.plans[1:]), tmp_path / "Other.json")
    today, later = evaluate(TOWN, tmp_path / "routes.csv"), replace(RUN, plans=RUN.plans[1:])
    cases = [
        (RUN, today, "Against today's routes:"),
        (replace(RUN, baseline=today.plans[0]), None, "Against today's routes:"),
        (RUN, RUN.plans[2], "Against plan 3:"),
        (RUN, evaluate(TOWN, RUN, plans=[2]), "Against plan 3:"),
        (RUN, evaluate(TOWN, tmp_path / "Other.json", plans=[1]), "Against plan 2 of Other.json:"),
        (later, solve(TOWN, minimise="cost"), "Found by a search for the least cost."),
    ]
    for run, baseline, said in cases:
        export(run, tmp_path / "report.html", plans=[1], scenario=TOWN, baseline=baseline)
        text = Reading((tmp_path / "report.html").read_text(encoding="utf-8")).text
        assert said in text
        assert ("today" in text.lower()) == ("today" in said)
