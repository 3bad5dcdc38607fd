"""The manual's examples run, its links lead somewhere, and its reference is complete."""

import doctest
import importlib
import re
import shlex
from pathlib import Path

import pytest

import paretorisk
from paretorisk.cli import COMMANDS
from tests.folders import run_command

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("scenarios/*/README.md"))]

BLOCK = re.compile(r"^```(python|sh)\n(.*?)^```", re.MULTILINE | re.DOTALL)
SHELL_LINE = re.compile(r"^cat > (\S+) <<END\n(.*?)^END$|^([^\n]+)$", re.MULTILINE | re.DOTALL)


def text_of(page):
    return page.read_text(encoding="utf-8")


def run_shell(script, capsys):
    """The little of a shell that the pages use, in this process, which spares each command its imports."""
    for name, content, line in SHELL_LINE.findall(script.replace("\\\n", "")):
        if name:
            Path(name).write_text(content, encoding="utf-8")
            continue
        program, *words = shlex.split(line, comments=True)
        if program == "mkdir":
            Path(*words).mkdir()
        else:
            assert program == "paretorisk", line
            code, _, errors = run_command(capsys, *words)
            assert code == 0, f"{line}\n{errors}"


@pytest.mark.parametrize("page", [p for p in PAGES if BLOCK.search(text_of(p))], ids=lambda page: page.name)
def test_examples_run_in_order_in_an_empty_folder(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, source in BLOCK.findall(text_of(page)):
        if language == "sh":
            run_shell(source, capsys)
        else:
            exec(compile(source, page.name, "exec"), names)


@pytest.mark.parametrize("module", ["api.solving", "api.sweeping", "api.routes", "audit.verifying"])
def test_examples_in_docstrings(module):
    failed, tried = doctest.testmod(importlib.import_module(f"paretorisk.{module}"))
    assert (failed, tried > 0) == (0, True)


def anchors_of(page):
    headings = re.findall(r"^#+ (.+)$", text_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_to_a_file_and_a_heading():
    links = [
        (page, *link) for page in PAGES for link in re.findall(r"\]\(([^:)#]*)#?([^:)]*)\)", text_of(page))
    ]
    assert links
    for page, name, anchor in links:
        target = page.parent / name if name else page
        assert target.exists(), f"{page.name}: {name}"
        assert not anchor or anchor in anchors_of(target), f"{page.name}: {name}#{anchor}"


def test_the_reference_names_every_command_and_public_name():
    reference = text_of(ROOT / "docs" / "reference.md")
    names = [*COMMANDS, *(name for name in paretorisk.__all__ if not name.startswith("_"))]
    assert [name for name in names if f"`{name}`" not in reference] == []
