"""From cells with a date, a time of day or both to seconds since 1970. With no zone, a time counts as UTC."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from functools import lru_cache

from paretorisk.files.findings import quoted

DAY = 86_400.0

_CLOCK = re.compile(
    r"(?:^|[T\s,]+)(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?\s?m\b\.?)?"
    r"\s*(?:[a-z]{1,4})?\s*(?:([-+])(\d\d?):?(\d\d)?)?$",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"\d{1,19}(?:[.,]\d+)?")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*", re.IGNORECASE)
_PLAIN_DATES = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")
_DAY_FIRST, _MONTH_FIRST = ("%d %m %Y", "%d %m %y"), ("%m %d %Y", "%m %d %y")
_SERIAL_DAYS, _SERIAL_OF_1970 = (32_874, 73_051), 25_569
"""How a spreadsheet numbers the days from 1990 to 2099."""

_YEAR_2100 = 4_102_444_800


@lru_cache(maxsize=1024)
def _midnight(date: str, orders: tuple[str, ...]) -> float | None:
    words = " ".join(re.findall(r"[^\W_]+", _WEEKDAY.sub("", date)))
    for form in (*orders, *_PLAIN_DATES):
        with suppress(ValueError):
            return datetime.strptime(words, form).replace(tzinfo=UTC).timestamp()
    return None


def _counted(text: str) -> float:
    """Seconds, or their thousandths and so on."""
    number = float(text.replace(",", "."))
    while number > _YEAR_2100:
        number /= 1000
    return number


def _seconds(text: str, orders: tuple[str, ...]) -> float | None:
    if re.fullmatch(r"20\d{12}", text):
        text = f"{text[:8]}T{text[8:]}"
    if _NUMBER.fullmatch(text) and not re.fullmatch(r"20\d{6}", text):
        return _counted(text)
    with suppress(ValueError, OverflowError):
        moment = datetime.fromisoformat(text)
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    if not (clock := _CLOCK.search(text[:100])):
        return _midnight(text, orders)
    hour, minute, second, half, sign, zone_hours, zone_minutes = clock.groups("0")
    hours, date = int(hour), text[: clock.start()]
    if half != "0":
        hours = hours % 12 + (12 if half.lower() == "p" else 0)
    midnight = _midnight(date, orders) if date else 0.0
    if midnight is None or hours > 24 or int(minute) > 59:
        return None
    zone = (3600 * int(zone_hours) + 60 * int(zone_minutes)) * (-1 if sign == "-" else 1)
    return midnight + 3600 * hours + 60 * int(minute) + float(second.replace(",", ".")) - zone


def seconds_of(text: str) -> float | None:
    """One time, with the day before the month. None if it is no time."""
    return _seconds(text.strip(), _DAY_FIRST)


def read_times(texts: Sequence[str]) -> tuple[list[float | None], dict[int, str], str]:
    """A column's values, what is wrong with any cell, and a doubt if the order of day and month is a guess.

    That order is the one which reads more cells, or else the one by which the times lie closer together.
    """

    def badness(reading: dict[str, float | None]) -> tuple[int, float]:
        known = [value for value in reading.values() if value is not None]
        return -len(known), max(known, default=0) - min(known, default=0)

    distinct = dict.fromkeys(filter(None, texts))
    readings = {
        name: {text: _seconds(text, orders) for text in distinct}
        for name, orders in (("day", _DAY_FIRST), ("month", _MONTH_FIRST))
    }
    first, other = sorted(readings, key=lambda name: badness(readings[name]))
    (read, span), (read_too, other_span) = badness(readings[first]), badness(readings[other])
    is_guess = read == read_too and other_span - span > 1
    values = [readings[first].get(text) for text in texts]
    numbers = [value for value in values if value is not None]
    is_serial = all(map(_NUMBER.fullmatch, distinct)) and any(number % 1 for number in numbers)
    if is_serial and _SERIAL_DAYS[0] <= min(numbers) <= max(numbers) < _SERIAL_DAYS[1]:
        values = [value and (value - _SERIAL_OF_1970) * DAY for value in values]
    causes = {
        i: f"must be a time such as 2024-03-04 08:15:00, not {quoted(text)}"
        for i, text in enumerate(texts)
        if text and values[i] is None
    }
    return values, causes, f"is read with the {first} first; write 2024-03-04 to be sure" if is_guess else ""
