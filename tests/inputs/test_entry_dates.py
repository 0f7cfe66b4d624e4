"""`entry_date` in a dated life table, and the clock that tables are read on."""

from datetime import date

import pandas as pd
import pytest
from field_data import load, model_of, warned
from support import reference_data

from riskpred import InputError
from riskpred.field.checks.rewind import rewind
from riskpred.field.model.fleet import Kind
from riskpred.inputs.field.clock import Clock
from riskpred.inputs.tables.reader import Reader

HEADER = "start_date,entry_date,end_date,status,count / "


def units(rows, freeze="2024-01-31", unit="day", **more):
    return load(life_table=HEADER + rows, freeze_date=freeze, unit=unit, **more)


# A unit starts at noon, so on the morning of the 11th one from the 1st is 9.5 days old.
@pytest.mark.parametrize(
    ("row", "entry", "lower", "upper"),
    [
        ("2024-01-01,2024-01-11,,S", 9.5, 30.5, 30.5),
        ("2024-01-01,2024-01-01,,S", 0, 30.5, 30.5),
        ("2024-01-01,2023-06-01,,S", 0, 30.5, 30.5),
        ("2024-01-01,,,S", 0, 30.5, 30.5),
        ("2024-01-01,2024-01-31,,S", 29.5, 30.5, 30.5),
        ("2024-01-01,2024-01-11,2024-01-11,F", 9.5, 9.5, 10.5),
        ("2024-01-01,2024-01-01,2024-01-01,F", 0, 0, 0.5),
        ("2024-01-01,2024-01-11,2024-01-11,removed", 9.5, 10.5, 10.5),
        ("2023-12-01,2024-01,2024-01-05,F", 30.5, 34.5, 35.5),
        ("2023-12-01,2023-12-21,2023-12,F", 19.5, 19.5, 30.5),
        ("2023-12-01,2023-12-21,2023-12,removed", 19.5, 19.5, 19.5),
    ],
)
def test_the_age_of_entry(row, entry, lower, upper):
    rows = units(f"{row},1").fleet.rows
    assert (rows.entry[0], rows.lower[0], rows.upper[0]) == (entry, lower, upper)


def test_rows_that_enter_after_the_freeze_are_left_out_and_counted():
    reader = Reader()
    rows = "2024-01-01,2024-01-31,,S,5 / 2024-01-01,2024-02-01,2024-02-09,F,7 / 2024-02-02,,,S,9"
    assert units(rows, reader=reader).fleet.batches.units.tolist() == [5]
    (account,) = reader.accounts
    assert account["left_out"] == {"started after the freeze": 1, "entered after the freeze": 1}
    assert account["after_freeze"] is None


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("2024-01-01,2024-01-12,2024-01-11,F,1", "entry_date is '2024-01-12', which is after"),
        ("2024-01-01,soon,,S,1", "entry_date is 'soon'. Write a date"),
    ],
)
def test_a_wrong_entry(row, words):
    with pytest.raises(InputError, match=f"row 2: .*{words}"):
        units(row)


@pytest.mark.parametrize(
    ("table", "entry"),
    [
        ("age,status,entry_date / 5,S,2024-01-11", 0),
        ("start_date,end_date,status,entry,entry_date / 2024-01-01,,S,2,2024-01-11", 2),
    ],
)
def test_entry_dates_that_cannot_serve_are_named(table, entry):
    data = load(life_table=table, freeze_date="2024-01-31", unit="day")
    assert data.fleet.rows.entry.tolist() == [entry]
    assert "unused_column" in warned(data)


def tally(fleet):
    return [fleet.rows.count[fleet.rows.kind == k].sum() for k in (Kind.FAILED, Kind.RUNNING)]


@pytest.mark.parametrize("start", [f"2023-12-{day:02}" for day in range(2, 9)])
def test_a_rewind_sees_only_the_units_that_were_on_file(start):
    """Back to the end of 10 January. The starts vary the rounding of the ages."""
    rows = (
        f"{start},2024-01-10,2024-01-10,F,1 / {start},2024-01-10,2024-01-11,F,2 / "
        f"{start},2024-01-11,2024-01-11,F,4 / {start},2024-01-11,,S,8 / "
        f"{start},2024-01-10,,S,16 / {start},2024-01-03,2024-01-10,removed,32 / "
        f"{start},2024-01-03,2024-01-11,removed,64 / {start},2024-01-11,2024-01-20,removed,128 / "
        "2024-01-15,2024-01-15,2024-01-16,F,256 / 2024-01-15,2024-01-17,,S,512"
    )
    earlier = rewind(units(rows, unit="month").fleet, model_of(), 21 / 30.4375)
    assert tally(earlier.fleet) == [1, 2 + 16 + 64]
    assert earlier.fleet.rows.count.sum() == earlier.fleet.batches.units.sum() == 115
    assert (earlier.observed, earlier.removed) == (2 + 256, 64)
    assert earlier.future.units.tolist() == [256]


@pytest.mark.parametrize("name", ["backblaze_drives.csv", "titan_gpus.csv"])
def test_real_fleets_at_their_middle_freeze(name):
    path = reference_data(name)
    every = pd.read_csv(path, keep_default_na=False)
    forecasts = pd.read_csv(reference_data("real_forecasts.csv")).query("file == @name")
    for fleet, freezes in forecasts.groupby("fleet").freeze_date:
        freeze = freezes.iloc[len(freezes) // 2]
        rows = every[(every.fleet == fleet) & (every.entry_date <= freeze)]
        ended = (rows.end_date != "") & (rows.end_date <= freeze)
        wanted = [rows["count"][x].sum() for x in (ended & (rows.status == "failed"), ~ended)]
        data = load(life_table=path, where={"fleet": fleet}, freeze_date=freeze)
        assert tally(data.fleet) == wanted


CHART = "month,units,2024-02,2024-03 / 2024-01,100,2,4 / 2024-02,200,,3"
APRIL = date(2024, 4, 1).toordinal()
CLAIMS = {"failures": "batch,age / a,1", "freeze_date": "2024-03-31"}


@pytest.mark.parametrize(
    ("data", "clock"),
    [
        ({"nevada": CHART}, Clock(APRIL, 30.4375, True)),
        ({"nevada": CHART, "unit": "period"}, Clock(APRIL, 30.4375, True)),
        ({"nevada": CHART, "unit": "week"}, Clock(APRIL, 7, False)),
        ({"nevada": CHART.replace("2024-0", "")}, None),
        ({"batches": "batch,units,start_date / a,9,2024-01"} | CLAIMS, Clock(APRIL, 30.4375, True)),
        ({"batches": "batch,units,age / a,9,3"} | CLAIMS, None),
        ({"life_table": "age,status / 3,S"}, None),
        (
            {"life_table": HEADER + "2024-01-09,,,S,1", "freeze_date": "2024-03-31"},
            Clock(APRIL, 30.4375, False),
        ),
    ],
)
def test_the_clock_that_was_used(data, clock):
    assert load(**data).clock == clock
