"""A name in the source means one thing."""

import ast
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).parent.parent


def test_no_two_classes_share_a_name():
    """Private and nested ones too, so that a search or a traceback leads to one place."""
    homes = defaultdict(list)
    for path in [*ROOT.glob("paretorisk/**/*.py"), *ROOT.glob("dashboards/**/*.py")]:
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ClassDef):
                homes[node.name].append(path.relative_to(ROOT).as_posix())
    assert {"Scenario", "Atlas"} <= homes.keys()
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}
