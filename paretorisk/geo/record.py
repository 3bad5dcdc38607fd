"""build.toml: what went into a scenario, and every value that was used."""

import os
from dataclasses import fields
from pathlib import Path
from typing import Any

import tomli_w

from paretorisk.files.atomic import StrPath
from paretorisk.geo.common.options import INPUTS, BuildSettings
from paretorisk.geo.common.report import BuildReport
from paretorisk.geo.common.whereabouts import described
from paretorisk.geo.risk.parameters import Parameters
from paretorisk.version import VERSION

_PREAMBLE = """\
# How `paretorisk build` made this scenario. `paretorisk reassess` reads this file, and editing it
# changes no plan: edit the tables, or build again.
# Distances are in metres, and accident rates per truck and kilometre.
# Parameters under `assumed` were not given: their values are assumptions, with no source behind them.

"""


def _applied(parameters: Parameters) -> list[dict[str, Any]]:
    """One entry for each material and class, or for the material alone where its classes are all alike."""
    entries: list[dict[str, Any]] = []
    for material in dict.fromkeys(material for material, _ in parameters.applied):
        by_class = {key[1]: values for key, values in parameters.applied.items() if key[0] == material}
        first = next(iter(by_class.values()))
        if all(values == first for values in by_class.values()):
            by_class = {"*": first}
        entries += [{"material": material, "road_class": name, **values} for name, values in by_class.items()]
    return entries


def record_text(settings: BuildSettings, parameters: Parameters, report: BuildReport, out: StrPath) -> str:
    """The record for the folder `out`. It has no absolute path, which is no business of its readers."""

    def without_folders(text: str) -> str:
        for path in sorted((os.fspath(path) for path in report.inputs.values()), key=len, reverse=True):
            text = text.replace(path, Path(path).name)
        return text

    options = {
        f.name: getattr(settings, f.name) for f in fields(settings) if f.name not in (*INPUTS, "files")
    }
    record = {
        "version": VERSION,
        "assumed": sorted(parameters.assumed),
        "notes": list(map(without_folders, report.notes)),
        "warnings": list(map(without_folders, report.doubts)),
        "inputs": {role: described(role, path, out) for role, path in report.inputs.items()},
        "options": {name: value for name, value in options.items() if value not in (None, (), {})},
        "used": report.used,
        "parameters": _applied(parameters),
        "snapped": report.snaps,
    }
    return _PREAMBLE + tomli_w.dumps(record)
