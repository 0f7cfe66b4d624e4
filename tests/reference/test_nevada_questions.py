"""Charts in months of development, planned sales, and the doubts that stop a run."""

import pytest
from field_data import frame, load
from support import assess, changed, codes, field, reference_data

from riskpred import InputError
from riskpred.analyses.check import run_check

ROWS = " / {},300,3,9,7 / {},320,4,8, / {},290,2,,"


def config(table, unit="month", **settings):
    return field(time_unit=unit, data__nevada={"file": frame(table)}, **settings)


def cells(table, unit):
    fleet = load(nevada=table, unit=unit).fleet
    rows = fleet.rows[fleet.rows.failed]
    return sorted(zip(rows.upper.round(6), rows.count, strict=True)), fleet.batches.ages.tolist()


@pytest.mark.parametrize(
    ("table", "unit", "length"),
    [
        ("Year,Units,12,24,36" + ROWS.format(2021, 2022, 2023), "year", 1),
        ("Origin,Units,12 months,24 months,36 months" + ROWS.format(2021, 2022, 2023), "month", 12),
        ("Lot,Units,0-12,13-24,25-36" + ROWS.format(*"ABC"), "month", 12),
        ("Sold,Units,Dev 3,Dev 6,Dev 9" + ROWS.format("2024-Q1", "2024-Q2", "2024-Q3"), "month", 3),
        (
            "cohort,units,development,claims / A,300,12,3 / A,300,24,9 / A,300,36,7 / B,320,12,4 / "
            "B,320,24,8 / C,290,12,2",
            "year",
            1,
        ),
    ],
)
def test_months_of_development(table, unit, length):
    returns, ages = cells(table, unit)
    expected = [(1, 2), (1, 3), (1, 4), (2, 8), (2, 9), (3, 7)]
    assert returns == [(age * length, count) for age, count in expected]
    assert ages == pytest.approx([3 * length, 2 * length, length])


def test_development_must_keep_step_with_the_shipments():
    with pytest.raises(InputError, match="3 months apart, but the shipments are not"):
        load(nevada="Year,Units,3,6,9" + ROWS.format(2021, 2022, 2023))


@pytest.mark.parametrize(
    ("table", "future"),
    [
        (
            "Month,Units,2024-02,2024-03 / 2024-01,90,3,2 / 2024-02,80,,1 / 2024-03,70,, / "
            "2024-04,60,, / 2024-06,50,,",
            {"1": 60, "3": 50},
        ),
        (
            "Month,Units,2024-01,2024-02 / 2024-01,90,3,2 / 2024-02,80,,1 / 2024-03,70,,",
            {"0.5": 70},
        ),
    ],
)
def test_planned_sales_are_offered_as_future_units(table, future):
    (notice,) = (x for x in load(nevada=table).warnings if x.code == "nevada_planned_sales")
    assert notice.remedies[0].settings == {"forecast.future_units": future}
    assert notice.code not in codes(
        run_check(changed(config(table), forecast__future_units=future))
    )


def problems(config):
    with pytest.raises(InputError) as error:
        run_check(config)
    return error.value.problems


def test_the_shared_cases():
    triangle = reference_data("../cases/triangle_ages_in_months/config.yaml")
    (read,) = run_check(triangle)["inputs"]
    assert (read["units"], read["failures"], read["period"]) == (12_200, 560, "1 year")

    file = str(reference_data("../cases/chart_with_blanks/chart.xlsx"))
    blanks = field(time_unit="month", data__nevada={"file": file})
    (asked,) = problems(blanks)
    (read,) = run_check(changed(blanks, **asked.remedies[0].settings))["inputs"]
    assert (asked.kind, read["units"], read["failures"]) == ("question", 15_300, 284)

    file = str(reference_data("../cases/nevada_future_zeros/t.csv"))
    zeros = field(time_unit="month", data__nevada=file)
    (asked,) = problems(zeros)
    result = assess(changed(zeros, **asked.remedies[0].settings))
    assert result["forecast"][0]["expected"] == pytest.approx(820.63, abs=0.01)


@pytest.mark.parametrize(
    ("table", "code"),
    [
        ("Year,Units,12,24,36 / 2021,300,3,9,17 / 2022,320,4,8, / 2023,290,2,,", "never_falls"),
        ("Lot,Units,P1,P2 / a,9000,90,70 / b,9000,,80", "first_return"),
        ("Lot,Units,1,2,3,4 / a,90,1,,1,2 / b,90,,2,1, / c,90,1,1,, / d,90,1,,,", "blanks"),
    ],
)
def test_doubts_that_are_asked_once(table, code):
    given = config(table, data__nevada__layout="calendar" if "P1" in table else "age")
    assert [(x.kind, x.code) for x in problems(given)] == [("question", f"nevada_{code}")]


@pytest.mark.parametrize(
    ("table", "rows"),
    [
        ("Lot,Units,1,2,3 / a,90,x,2,1 / b,2,3,1, / c,-9,1,, / d,90,,,", [2, 3, 4]),
        (
            "Month,Units,2024-02,2024-03,2024-04 / 2024-01,90,x,2,1 / 2024-0x,90,,1,1 / "
            "2024-03,1,,,5",
            [2, 3, 4],
        ),
        (
            "cohort,units,lag,returns / a,90,1,x / a,900,2,1 / a,90,3,1 / b,y,1,1 / b,80,2,1 / "
            "c,70,1,1 / c,70,1,2",
            [2, 3, 5, 8],
        ),
    ],
)
def test_every_bad_row_is_named_at_once_and_no_good_one(table, rows):
    assert sorted(x.place.row for x in problems(config(table))) == rows
