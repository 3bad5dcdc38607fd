"""Times as loggers, spreadsheets and people write them."""

from datetime import UTC, datetime

import pytest

from paretorisk.tables.times import read_times

MOMENT = datetime(2024, 3, 14, 15, 30, tzinfo=UTC).timestamp()


@pytest.mark.parametrize(
    "text",
    [
        *("2024-03-14T15:30:00.000Z", "2024-03-14 16:30+01:00", "2024/03/14 15:30:00 UTC", "20240314153000"),
        *(
            "14.03.2024 15:30",
            "3/14/2024 3:30:00 PM",
            "14/03/24 10:30 -0500",
            "Thu, 14 Mar 2024 15:30:00 GMT",
        ),
        *("March 14, 2024 3:30 pm", "14-Mar-24 15:30", "1710430200", "1710430200000", "45365.645833333"),
    ],
)
def test_each_form_is_the_same_moment(text):
    assert read_times([text, ""]) == ([pytest.approx(MOMENT, abs=0.01), None], {}, "")


def test_the_order_of_day_and_month_is_shown_by_any_cell_or_else_guessed_aloud():
    (first, second), _, doubt = read_times(["03/04/2024 08:00", "03/14/2024 08:00"])
    assert (second - first, doubt) == (10 * 86_400, "")
    (first, second), _, doubt = read_times(["03/04/2024 08:00", "03/05/2024 08:00"])
    assert second - first == 86_400 and "with the month first" in doubt


def test_what_is_no_time_is_named():
    assert list(read_times(["08:00", "25:00", "31/31/2024 08:00", "soon"])[1]) == [1, 2, 3]
