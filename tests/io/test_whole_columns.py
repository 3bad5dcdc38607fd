"""Checks and spellings of a whole column at once agree with those of one value at a time."""

import json
import math
import random
from dataclasses import replace

import pytest

from paretorisk.files.values import are_plain_lines, are_plain_points
from paretorisk.io.map_layers import shapes_text
from paretorisk.tables.ids import all_guarded, as_id, guarded, may_be_altered
from paretorisk.validation.fields import are_ids, id_fault
from tests.folders import SMALL

PIECES = [
    "a",
    "12",
    "0",
    ".",
    ",",
    ".0",
    "=",
    "-",
    "+",
    "@",
    "'",
    " ",
    "\n",
    "\0",
    "\u00a0",
    "e\u0301",
    "\ud800",
]
LINE = ((0.0, 0.0), (1.0, 2.0))


def test_columns_of_ids():
    """Nothing that one id needs is missed among its neighbours."""
    draw = random.Random(0)
    for _ in range(5000):
        texts = ["".join(draw.choices(PIECES, k=draw.randrange(4))) for _ in range(draw.randrange(4))]
        assert list(all_guarded(texts)) == list(map(guarded, texts))
        assert may_be_altered(texts) or list(map(as_id, texts)) == texts
        for blank in (False, True):
            assert are_ids(texts, blank) == (not any(id_fault(text, blank) for text in texts))


@pytest.mark.parametrize(
    "point",
    [(0.0, math.nan), (math.inf, -math.inf), (0.0, True), (0.0, "1"), (0.0,), (0.0, 1.0, 2.0), "xy", None],
)
def test_one_bad_point_spoils_the_proof(point):
    """So it is then judged, and reported, by itself."""
    assert are_plain_lines([LINE, LINE])
    assert not are_plain_points([*LINE, point])
    assert not are_plain_lines([LINE, (*LINE, point)])
    assert not are_plain_lines([LINE, LINE[:1]])


def test_shapes_are_cut_apart_at_the_right_places():
    """Even where an id looks like the cut."""
    shapes = {"]],[[": LINE, "b": [[1, 2], [3.5, -1e-7], [5, 6]], '"': LINE[::-1]}
    features = json.loads("".join(shapes_text(replace(SMALL, shapes=shapes))))["features"]
    found = {each["properties"]["link"]: each["geometry"]["coordinates"] for each in features}
    assert found == json.loads(json.dumps(shapes))
