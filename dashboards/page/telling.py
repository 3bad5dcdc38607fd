"""Messages of the core as the page tells them: in its own terms, and a sentence or two at first.

The core writes for the command line, and its messages are saved in runs, so they are reworded here.
"""

import re
from decimal import ROUND_CEILING, Context
from typing import Any

from dash import html

from paretorisk.dashboards.figures.words import sentence
from paretorisk.wording import LABELS, number

BRIEF = 220
"""Characters. A second sentence is shown if both fit in so many. The rest are folded away."""

_QUOTED = re.compile(r"""(?<!\w)('(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*")(?!\w)""")
_HELD = "\0"
"""Stands in for a user's quoted text, which is neither reworded nor split."""

_NUMBER = r"\d+(?:\.\d+)?(?:e[-+]\d+)?"

_REWORDED = {
    r"\. What would help: ": "; ",
    r"with --limit cost=(\S+?)(?=;|$)": r"with a limit of \1 on cost, and More detail here",
    r", as in --objectives \S+?(?=;|$)": ", so untick one in a new sweep",
    r"without max_risk, --strategy .*? is quick": "Labelling is quick for cost and total risk alone",
    r", which --tolerance \S+ asks for": "",
    r"a run saved with --out goes on with --resume": "sweep again with a longer time limit",
    r", or raise --max-distance|, or auto(?=, not)": "",
    r"so build with `--minor-roads through` to use them": "unless a scenario is built to allow them",
    r"name its encoding \(.*?\)": "save it again as UTF-8",
    r"A most rise of (\S+) has a plan": r"A limit of \1 on the rise has a plan",
    rf"{_HELD} <= {_NUMBER}": _HELD,
    rf"the (caps?) (?={_HELD})": r"the \1 on ",
    r"the limits \w+ <= [^:]* together": "the limits together",
    r"the limit (\w+) <= [^:]+": r"the limit on \1",
    r" <= ": " at most ",
    r"\bmax_risk\b": LABELS["max_risk"].lower(),
    r"\btotal_risk\b": LABELS["total_risk"].lower(),
}
_ATTAINED = re.compile(rf"(lowest possible [^;]*? is |best plan found has )({_NUMBER})")
_COMMAND = re.compile(r"(?<!\S)--[a-z]|`|in Python")
_CLAUSE_END = re.compile(r"(; (?!did you mean)|\. (?=[A-Z])|\n)")


def _rounded_up(found: re.Match[str]) -> str:
    """A least value is there to be typed as a limit or a cap, which must then have a plan."""
    return found[1] + number(float(Context(6, ROUND_CEILING).create_decimal(found[2])))


def _sentences(message: str) -> list[str]:
    """Each clause as a sentence. Those that only advise a command are left out."""
    message = message.replace(_HELD, "")
    quotes, text = iter(_QUOTED.findall(message)), _QUOTED.sub(_HELD, message)
    for pattern, words in _REWORDED.items():
        text = re.sub(pattern, words, text)
    sentences: list[str] = []
    for clause in _CLAUSE_END.split(_ATTAINED.sub(_rounded_up, text))[::2]:
        whole = re.sub(_HELD, lambda _: next(quotes), clause)
        if clause and not (sentences and _COMMAND.search(clause)):
            names_file = re.match(r"\S+\.\w+[,:]", whole)
            sentences.append(whole.rstrip(".") + "." if names_file else sentence(whole))
    return sentences


def told(message: object) -> list[Any]:
    """An error or a run's message. A rise that would do comes next to the first reason."""
    first, *rest = _sentences(str(message)) or [""]
    rest.sort(key=lambda each: "on the rise has a plan" not in each)
    if rest and (len(first) + len(rest[0]) < BRIEF or "on the rise has a plan" in rest[0]):
        first += " " + rest.pop(0)
    more = html.Details([html.Summary("More"), html.Ul([html.Li(each) for each in rest])], className="more")
    return [first, more] if rest else [first]
