"""A quarter covers the three months of the calendar's quarter."""

from datetime import date

import pytest

from riskpred.inputs.tables.dates import readings


@pytest.mark.parametrize("form", ["2023-Q{}", "2023Q{}", "Q{} 2023", "q{}/23"])
@pytest.mark.parametrize(
    ("quarter", "first", "day_after"),
    [
        (1, date(2023, 1, 1), date(2023, 4, 1)),
        (2, date(2023, 4, 1), date(2023, 7, 1)),
        (3, date(2023, 7, 1), date(2023, 10, 1)),
        (4, date(2023, 10, 1), date(2024, 1, 1)),
    ],
)
def test_a_quarter_spans_its_own_months(form, quarter, first, day_after):
    assert readings(form.format(quarter)) == {"": (first.toordinal(), day_after.toordinal())}


@pytest.mark.parametrize("cell", ["2023-Q0", "2023-Q5"])
def test_a_year_has_four_quarters(cell):
    assert readings(cell) == {}
