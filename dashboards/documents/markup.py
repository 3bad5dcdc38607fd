"""HTML for the documents. All text and attributes are escaped here, and nowhere else."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from pathlib import Path
from typing import NamedTuple

ASSETS = Path(__file__).parent.with_name("assets")

_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"


class Markup(str):
    """Text that is HTML already. Joined to anything by `+` or in an f-string, it is plain text again."""

    __slots__ = ()


Content = str | None | Iterable["Content"]


def _html(content: Content) -> str:
    if isinstance(content, str):
        return content if isinstance(content, Markup) else escape(content, quote=False)
    return "".join(map(_html, content or ()))


def tag(name: str, *content: Content, **attributes: str | float | None) -> Markup:
    """An element. `name` may have classes after dots, as in "p.note"; `data_plan` is written `data-plan`."""
    name, *classes = name.split(".")
    given = attributes | {"class": " ".join(filter(None, classes)) or None}
    written = "".join(
        f' {key.replace("_", "-")}="{escape(str(value))}"'
        for key, value in given.items()
        if value is not None
    )
    return Markup(f"<{name}{written}>{_html(content)}</{name}>")


def bullets(items: Iterable[Content]) -> Markup | None:
    """A list of those items that are not empty, or nothing if all are."""
    listed = [tag("li", item) for item in items if item]
    return tag("ul", listed) if listed else None


class Cut(NamedTuple):
    """The bytes that a long table may take, and how many rows it has in all."""

    room: int
    rows: int


def _leading(rows: Iterable[Markup], room: int) -> Iterator[Markup]:
    for row in rows:
        yield row
        if (room := room - byte_size(row)) < 0:
            return


def byte_size(content: Content) -> int:
    """What it takes in a file."""
    return len(_html(content).encode(errors="backslashreplace"))


def table(
    header: Sequence[Content],
    rows: Iterable[Sequence[Content]],
    *,
    words: Sequence[int] = (0,),
    cut: Cut | None = None,
) -> Markup:
    """A table of figures, but for the columns at `words`. A column whose heading is None is left out.

    With a `cut`, the rows that do not fit are left out, and a note above the table says so.
    """
    kinds = {i: ".words" * (i in words) for i, heading in enumerate(header) if heading is not None}
    head = tag("tr", (tag(f"th{kind}", header[i], scope="col") for i, kind in kinds.items()))
    lines = (tag("tr", (tag(f"td{kind}", row[i]) for i, kind in kinds.items())) for row in rows)
    body, note = list(_leading(lines, cut.room) if cut else lines), None
    if cut and len(body) < cut.rows:
        shown = f"Only the first {len(body):,} of {cut.rows:,} rows are listed, to keep this file small. "
        note = tag("p.note", tag("b", shown), "The exported workbook has all.")
    return tag("div.scroll", note, tag("table", tag("thead", head), tag("tbody", body)))


def asset(name: str) -> Markup:
    """One of our own styles or scripts."""
    return Markup((ASSETS / name).read_text(encoding="utf-8"))


def document(title: str, style: str, *body: Content) -> str:
    """A whole page, which may load nothing from anywhere. `style` names its own style sheet."""
    styles = tag("style", map(asset, ("base.css", "paper.css", style)))
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<link rel="icon" href="data:,">\n{tag("title", title)}\n{styles}\n</head>\n'
        f"{tag('body', body)}\n</html>\n"
    )
