"""Numbers as they are typed into a box."""

from paretorisk.objectives import checked_share
from paretorisk.tables.numerals import Numerals


def typed_number(text: str) -> float | None:
    """A finite number, zero or more, or None if the text is anything else.

    A decimal comma is read, but 1,250 is 1250, as the page itself writes thousands.
    """
    (value,), _ = Numerals([text.strip()]).read(".")
    return abs(value) if value is not None and value >= 0 else None


def typed_share(text: str) -> float | None:
    """A percentage, with or without its sign, as a share."""
    percent = typed_number(text.strip().removesuffix("%"))
    return None if percent is None else checked_share(f"{percent}%", "a percentage")


def typed_rise(text: str) -> float | str | None:
    """An amount or a percentage, as `most_rise` takes them."""
    amount = typed_number(text.strip().removesuffix("%"))
    return f"{amount:.12g}%" if amount is not None and text.strip().endswith("%") else amount
