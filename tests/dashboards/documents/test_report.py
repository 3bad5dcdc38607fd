"""What the report says, and in which order, for each kind of run."""

import re
from dataclasses import replace
from datetime import date

import pytest

from paretorisk import InputError, Run
from paretorisk.dashboards.documents.council.case import DETAILED_PLANS, EXPOSURES
from paretorisk.dashboards.documents.phrases import fixed, period_of, rounded, without_commands
from paretorisk.dashboards.documents.report import report_html
from paretorisk.run import REFUTATION, Weighting
from paretorisk.scenario import SitePlace
from paretorisk.wording import THROUGH_ADVICE
from tests.dashboards.documents.reading import HOSTILE, Reading, given, hostile_town, named_town
from tests.made_runs import FORMULA, town, town_run

TOWN = named_town()
RUN = town_run(TOWN)
TODAY = given(RUN, 0)


def read(run=RUN, scenario=TOWN, plans=None, baseline=None, routing_test=None):
    return Reading(report_html(run, scenario, plans, baseline, routing_test=routing_test))


def test_it_opens_with_the_proposal_and_ends_with_the_long_tables():
    """Both trucks take the detour: the centre's 2/3 goes, and the meadows get 0.2."""
    before = date.today()
    report = read(plans=[2], baseline=TODAY, routing_test=True)
    order = [
        "The proposed plan: plan 3",
        "Against today's routes: 200% more cost, 70% less risk in the worst region, 70% less risk overall.",
        "70% lower as built, and from 70% lower to 25% lower over that and 1 other assumption.",
        "Risk falls in 1 region (3,000 residents) and rises in 1 region (1,200 residents).",
        "What to sign. Each shipment has one route",
        "Plan 3 passes that test, with 1 of 1 shipment rerouted. The test is no approval",
        "The accident rate is a guess.",
        "The front is complete",
        "Does it hold under other assumptions?",
        "Where risk rises",
        "The other choices",
        "Amounts, trips, costs and risks are per year.",
        "The plans worth choosing from",
        "Roads: the town's survey",
        "Appendix",
        "49 CFR 397.71(b)(4)",
        "The routes of plan 3",
        "--plans 3 --table directions",
        "Risk by region under plan 3",
        "Fingerprint",
    ]
    places = [report.text.index(words) for words in order]
    assert places == sorted(places)
    assert any(day.isoformat() in report.text for day in (before, date.today()))
    assert report.text.count("approv") == report.text.count("no approval")


def test_its_figures_are_those_worked_out_by_hand():
    rows = read(plans=[2], baseline=TODAY, routing_test=True).rows
    unit = "expected people exposed per year"
    assert [f"Worst region's risk {unit}", "0.667 Centre", "0.200 Meadows", "▼ 70%"] in rows
    assert ["Highest risk per resident per year", "1 in 4,500 Centre", "1 in 6,000 Meadows", "▼ 25%"] in rows
    assert ["Distance driven km per year", "38.6", "70.8", "▲ 83%"] in rows
    assert ["Meadows", "1,200", "0", "0.2000", "▲ from none", "0", "1 in 6,000"] in rows
    assert ["+cargo", "3.33", "16.10", "4.83", "meets"] in rows
    assert ["+cargo", "Depot → Works", "Mill Lane, Ring Road", "35.4", "2", "2"] in rows


def test_risks_that_are_per_resident_already_are_not_divided_again():
    scenario = named_town(units={"risk": EXPOSURES})
    run = town_run(scenario)
    report = read(run, scenario, [2], given(run, 0), routing_test=True)
    assert ["Meadows", "1,200", "0", "0.2000", "▲ from none", "0", "0.2"] in report.rows
    assert "a scenario that counts people" in report.text


def test_the_proof_stands_once_and_after_what_was_assumed():
    """Where nothing is recorded, it says so. It holds only under the what-ifs."""
    bare = named_town(assumptions=())
    run = replace(RUN, tolerance=0.01, closed=("direct",), caps={FORMULA: 0.5})
    for scenario, words in (
        (TOWN, "is a guess"),
        (bare, "Take them as assumed"),
        (None, "cannot say what was"),
    ):
        text = read(run, scenario).text
        assert text.count("more than 1%") == 1
        assert text.index(words) < text.index("more than 1%") < text.index("closures and caps")
    first_page = read(run).text.partition("What this rests on")[0]
    assert "Closed: all of High Street" in first_page
    assert "Capped: the risk in Centre" in first_page


def test_a_limit_on_the_rise_marks_no_region_and_names_its_own_baseline():
    caps = dict.fromkeys(TOWN.regions, 1.0)
    run = replace(RUN, caps=caps, baseline=RUN.plans[0], options={"most_rise": "10%"})
    report = read(run, baseline=TODAY)
    assert "apped" not in str(report.data["figures"])
    assert "not the one in this report" not in report.text
    assert "not the one in this report" in read(run, baseline=given(RUN, 2)).text


def test_a_coarse_front_proposes_nothing_for_good():
    """A plan that the author singled out is still proposed, with the warning further down."""
    run = replace(RUN, tolerance=2.0)
    text = read(run).text
    assert "The provisional plan" in text
    assert "roposed plan" not in text
    assert text.index("too coarse") < text.index("What this rests on")
    text = read(run, plans=[0]).text
    assert "The proposed plan: plan 1" in text
    assert text.index("too coarse") > text.index("The other choices")


def test_a_plan_that_beats_the_baseline_outright_is_named_on_the_first_page():
    """Today's routes are made dearer than plan 2, which is also safer."""
    today = replace(TODAY, plans=(replace(RUN.plans[0], cost=0.5),))
    assert (
        "does not beat today's routes in all three objectives, as plan 2 would"
        in read(plans=[2], baseline=today).text
    )
    assert "It beats today's routes in all three" in read(plans=[1], baseline=today).text


@pytest.mark.parametrize(
    ("run", "words"),
    [
        (given(RUN, 1), "The routes that were given"),
        (given(RUN, 2, 0, 0), "These 3 plans were given"),
        (
            replace(
                given(RUN, 1), value=2.0, bound=1.9, options={"command": "solve", "weights": {"cost": 1}}
            ),
            "proved within 5% of the best for its weights",
        ),
        (
            replace(RUN, weightings=(Weighting(weights=None, raw_weights={}, plan=0, value=1, bound=1),)),
            "each of 1 weighting",
        ),
        (replace(RUN, status="running", tolerance=None), "stopped before it had finished"),
        (replace(RUN, baseline=RUN.plans[0]), "Against the cheapest plan"),
        (replace(RUN, baseline=RUN.plans[2]), "Against plan 3"),
        (replace(RUN, plans=(), status="time_limit", tolerance=None), "This run has no plans"),
        (Run(status="infeasible", message="no road reaches the works"), "No road reaches the works."),
    ],
)
def test_each_kind_of_run_with_and_without_names_or_scenario(run, words):
    """Its links lead somewhere, and each picture has a place."""
    for scenario in (TOWN, town(coordinates={}, shapes={}, populations={}), None):
        report = read(run, scenario)
        assert words in report.text
        assert "None" not in report.text
        ids = report.values("id")
        assert len(set(ids)) == len(ids)
        assert {link[1:] for link in report.values("href") if link.startswith("#")} <= set(ids)
        assert set(report.data["figures"] if report.data else ()) <= set(ids)


@pytest.mark.parametrize(
    "run",
    [
        replace(RUN, status="time_limit", message="still falling; a run saved with --out goes on"),
        replace(RUN, message=REFUTATION, options={"command": "sweep", "strategy": "labelling"}),
        replace(RUN, options={"command": "merge"}, closed=("direct",)),
        replace(given(RUN, 1), message="2 lines were matched, or raise --max-distance"),
        replace(RUN, plans=(), status="infeasible", message=f"no way is left; {THROUGH_ADVICE}"),
    ],
)
def test_commands_and_fingerprints_wait_for_the_appendix_which_loses_no_word(run):
    notes = ("No class is known; --field class=NAME names it.", "Made with paretorisk build city")
    scenario = named_town(
        assumptions=notes,
        link_notes={"back": "a gate (see --road-class)", "direct": "a ford"},
        sites={("+cargo", "origin"): SitePlace((-71, -30), "on a bridge, as no other is within --max-snap")},
    )
    today = replace(TODAY, message="a line strays; try `paretorisk evaluate`")
    body, heading, appendix = read(run, scenario, None, today, True).text.partition(" Appendix ")
    assert heading
    assert re.findall(r"--\w+|`|paretorisk (?!or )\w+|ingerprint|\b[0-9a-f]{8}\b", body) == []
    assert "No class is known." in body
    assert all(text in appendix for text in (*notes, run.message, "Fingerprint"))
    assert ("refuted a bound" in body) == (run.message == REFUTATION)


@pytest.mark.parametrize(
    ("text", "left"),
    [
        ("Mill Lane--North is shut; so is A - B.", "Mill Lane--North is shut; so is A - B."),
        ("on a bridge, as no other is within --max-snap; it crosses water", "on a bridge; it crosses water"),
        ("Two-way (--one-way changes that), or so we think.", "Two-way, or so we think."),
        ("Use --radius 0.5 next. Rates are guessed.", "Rates are guessed."),
        ("maxwidth=2 | see `tags`", "maxwidth=2"),
    ],
)
def test_only_what_names_a_command_is_cut(text, left):
    assert without_commands(text) == left


def test_the_routing_test_is_for_the_us_or_for_those_who_ask():
    kansas = replace(TOWN, coordinates={"s": (-98, 38), "m": (-97.9, 38.1), "t": (-97.8, 38)}, shapes={})
    for scenario, asked, shown in [(TOWN, None, False), (kansas, None, True), (kansas, False, False)]:
        for baseline in (TODAY, None):
            assert ("routing test" in read(RUN, scenario, None, baseline, asked).text) == shown
    backwards = read(RUN, kansas, [0], given(RUN, 2)).text.partition("What this rests on")[0]
    assert "Plan 1 fails that test for 1 of 1 shipment: +cargo." in backwards


def test_the_baseline_is_not_compared_with_itself():
    text = read(plans=[0], baseline=TODAY, routing_test=True).text.partition("The other choices")[0]
    assert "It is the baseline itself" in text
    assert "same" not in text


def test_no_assumption_is_lost_or_said_twice():
    figures = [f"{each} is assumed, with no source behind it." for each in ("A radius of 8 m", "A rate of 2")]
    others = [f"Note {i}." for i in range(4)]
    text = read(scenario=named_town(assumptions=(*figures, *others))).text
    assert "with no source behind them: a radius of 8 m; a rate of 2." in text
    assert [text.count(words) for words in ("no source behind", *others)] == [1] * 5


def test_it_says_what_is_missing():
    assert "There is no map" in read(scenario=None).text
    assert "No plans were chosen" in read(plans=[]).text
    assert "was not run: it needs today's routes" in read(routing_test=True).text
    assert "was not run: it needs the lengths" in read(RUN, named_town(lengths={}), None, TODAY, True).text
    assert "do not read them as yearly" in read(scenario=town()).text
    with pytest.raises(InputError, match="one plan"):
        read(baseline=RUN)


def test_a_large_front_is_listed_whole_and_detailed_in_part(drivable, network):
    """The roads are stored once, and a selection says that the proof is about the whole front."""
    report = read(drivable, network)
    assert len(report.data["places"]) == DETAILED_PLANS < len(drivable.plans)
    assert report.data["first"] in report.data["places"]
    assert report.rows[-1][0] == str(len(drivable.plans))
    assert len(set(report.data["paths"])) == len(report.data["paths"])
    assert "of which this report lists 2" in read(drivable, network, [1, 4]).text


def test_names_stay_text():
    """They add no element, and do not end the script that holds the data."""
    scenario = hostile_town()
    run = replace(town_run(scenario), message=HOSTILE, closed=("direct",))
    report = read(run, scenario, None, replace(given(run, 0), message=HOSTILE))
    assert f"Routing plans for {HOSTILE}" in report.text
    assert "img" not in dict(report.tags)
    assert set(report.data["places"]) == {"1", "2", "3"}


def test_figures_and_periods_in_lay_words():
    assert [fixed(value, 0.0855) for value in (0.0855, 0.05, 1e-7, 0)] == ["0.0855", "0.0500", "<0.0001", "0"]
    assert [rounded(value) for value in (1200, 100, 0.0000125, 2e-12)] == [
        "1,200",
        "100",
        "0.0000125",
        "2e-12",
    ]
    assert [period_of(town(period=text)) for text in ("", "a day", "per week")] == ["", "per day", "per week"]
