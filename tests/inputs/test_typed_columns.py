"""Dates, durations and other typed cells, in each format. All data are simulated."""

import json
import re
import uuid
from datetime import date, datetime, timedelta
from decimal import Decimal

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from support import ROOT, assess, changed, field, reference_data, study

from riskpred import InputError
from riskpred.analyses.check import run_check
from riskpred.config.base import TableSpec, validate
from riskpred.inputs.field.life.layout import life_table
from riskpred.inputs.tables.date_columns import read_dates
from riskpred.inputs.tables.reader import Reader


def opened(file, freeze=None, unit="hour", **block):
    reader = Reader(freeze=freeze)
    spec = validate(TableSpec, {"file": file, **block}, "config")
    return reader.selected(*reader.tables((spec, life_table(unit))))


def spans(table, role="end_date"):
    """Each row's first day and number of days; None where it has no date."""
    days = read_dates(table, ["start_date", "end_date"])[role]
    table.problems.raise_any()
    return [
        (str(date.fromordinal(int(first))), end - first) if first == first else None
        for first, end in zip(days.first, days.end, strict=True)
    ]


def asked(table):
    return [(x.code, x.place.row) for x in table.problems.warnings if x.kind == "question"]


def ends(cells, **more):
    return pd.DataFrame({"end_date": cells, "status": "F", **more})


def case(name):
    return reference_data(f"../cases/{name}")


@pytest.mark.parametrize("name", ["dates_from_1904", "parquet_int96", "parquet_uuid"])
def test_one_fleet_in_three_files(name):
    result = assess(
        changed(case(f"{name}/config.yaml"), forecast__replicates=20, forecast__step=24)
    )
    assert result["forecast"][0]["expected"] == pytest.approx(66.08, abs=0.005)


def test_the_life_table_example_as_ods_durations():
    ours, theirs = (
        study(x).fleet.rows
        for x in (case("ods_durations/config.yaml"), ROOT / "configs/life_table.yaml")
    )
    assert ours.upper == pytest.approx(theirs.upper) and list(ours.count) == list(theirs.count)


@pytest.mark.parametrize(("name"), ["placeholder_date", "half_converted_dates"])
def test_cases_that_are_asked_about(name):
    with pytest.raises(InputError) as error:
        run_check(case(f"{name}/config.yaml"))
    assert ("question", name) in {(x.kind, x.code) for x in error.value.problems}


def test_all_bad_dates_are_named_at_once_and_no_good_one():
    file = case("bad_dates/warranty.xlsx")
    data = {"batches": file, "failures": file, "freeze_date": "2026-10-31"}
    config = field(
        time_unit="month", data=data, data__batches__sheet="Sales", data__failures__sheet="Claims"
    )
    with pytest.raises(InputError) as error:
        run_check(config)
    assert sorted(map(int, re.findall(r"row (\d+)", str(error.value)))) == [*range(31, 37)]


def test_an_error_cell_hides_no_other_bad_row(tmp_path):
    ages = pd.DataFrame({"age": ["#REF!", "x", 5, -1], "status": "F"})
    ages.to_excel(tmp_path / "t.xlsx", index=False, engine="openpyxl")
    with pytest.raises(InputError) as error:
        run_check(field(data__life_table=tmp_path / "t.xlsx"))
    assert sorted(x.place.row for x in error.value.problems) == [2, 3, 5]


def test_full_width_numbers_under_a_row_of_units():
    frame = pd.DataFrame(
        {"age": ["h", "\uff11\uff0e\uff15"], "status": ["", "F"], "Paid": ["EUR", 9]}
    )
    assert list(opened(frame).numbers("age")) == [1.5]


def test_one_slip_does_not_settle_the_decimal_mark():
    ages = [f"1{i}.125" for i in range(6)]
    with pytest.raises(InputError, match="could have a decimal mark"):
        opened(pd.DataFrame({"age": [*ages, "12,5"], "status": "F"})).numbers("age")


def test_day_numbers_count_from_the_workbooks_own_day(tmp_path):
    rows = [["end_date", "status"], [43830, "F"]]  # Excel shows 2024-01-01, or 2019-12-31
    new, old = openpyxl.Workbook(), xlwt.Workbook()
    new.epoch, old.dates_1904, sheet = CALENDAR_MAC_1904, True, old.add_sheet("S")
    for i, row in enumerate(rows):
        new.active.append(row)
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    new.save(tmp_path / "t.xlsx")
    old.save(tmp_path / "t.xls")
    ends([43830]).to_excel(tmp_path / "usual.xlsx", index=False)
    table = opened([tmp_path / name for name in ("t.xlsx", "t.xls", "usual.xlsx")])
    assert spans(table) == [("2024-01-01", 1), ("2024-01-01", 1), ("2019-12-31", 1)]


@pytest.mark.parametrize(("year", "expected"), [(2020, []), (2024, [("day_numbers", None)])])
def test_day_numbers_that_end_four_years_before_the_freeze(year, expected):
    table = opened(ends([43830]), date(year, 3, 31))
    assert spans(table) == [("2019-12-31", 1)] and asked(table) == expected


def test_parquet_types(tmp_path):
    columns = {
        "end_date": [datetime(2024, 3, 5, 10), datetime(9999, 12, 31)],
        "status": pa.array(["F", "S"]).dictionary_encode(),
        "serial": pa.array([uuid.UUID(int=i).bytes for i in (1, 2)], pa.uuid()),
        "batch": pa.array([json.dumps("A"), None], pa.json_()),
        "age": pa.array([Decimal("1.50"), Decimal(2)], pa.decimal64(6, 2)),
        "count": pa.array([Decimal(3), Decimal(4)], pa.decimal32(3, 0)),
        "nothing": [None, None],
        "list": [[1], []],
    }
    pq.write_table(pa.table(columns), tmp_path / "t.parquet", use_deprecated_int96_timestamps=True)
    table = opened(tmp_path / "t.parquet")
    assert spans(table) == [("2024-03-05", 1), None]
    assert (list(table.numbers("age")), list(table.counts("count"))) == ([1.5, 2], [3, 4])
    assert table.columns["serial"].at(1) == "00000000-0000-0000-0000-000000000002"


@pytest.mark.parametrize(
    ("frequency", "expected"),
    [
        ("M", ("2024-02-01", 29)),
        ("D", ("2024-02-14", 1)),
        ("W", ("2024-02-12", 7)),
        ("W-SAT", ("2024-02-11", 7)),
        ("Q", ("2024-01-01", 91)),
        ("Q-JAN", ("2024-02-01", 90)),
        ("Y-MAR", ("2023-04-01", 366)),
    ],
)
def test_a_pandas_period_is_its_own_days(tmp_path, frequency, expected):
    frame = ends(pd.PeriodIndex(["2024-02-14", None], freq=frequency))
    frame.to_parquet(tmp_path / "t.parquet")
    for file in (frame, tmp_path / "t.parquet"):
        assert spans(opened(file)) == [expected, None]


@pytest.mark.parametrize(
    "cells",
    [
        ["PT36H00M00S", "PT7H0-1M59.999999999S"],
        ["36:00:00", "7:00:00"],
        [timedelta(hours=36), timedelta(hours=7)],
    ],
)
def test_durations_as_text(cells):
    assert list(opened(pd.DataFrame({"age": cells, "status": "F"})).numbers("age")) == [36, 7]


FIRSTS = [f"2024-{month:02}-01" for month in range(1, 13)]
EXACT = [f"2025-03-{day:02}" for day in range(1, 13)]


@pytest.mark.parametrize(
    ("starts", "block", "days"),
    [
        (FIRSTS, {}, (31, 1)),
        (list(pd.date_range("2024-01-31", periods=12, freq="ME")), {}, (31, 1)),
        ([*FIRSTS[:11], "2024-12-10"], {}, (31, 1)),
        (FIRSTS, {"where": {"start_date": FIRSTS[0]}}, (31, 1)),
        (FIRSTS[:2] * 6, {}, (1, 1)),
        (FIRSTS, {"date_precision": "day"}, (1, 1)),
        (FIRSTS, {"date_precision": "month"}, (31, 31)),
        (FIRSTS, {"date_precision": {"start_date": "day", "End Date": "Month"}}, (1, 31)),
    ],
)
def test_each_column_has_its_own_precision(starts, block, days):
    table = opened(ends(EXACT, start_date=starts), **block)
    assert spans(table, "start_date")[0] == ("2024-01-01", days[0])
    assert spans(table)[0] == ("2025-03-01", days[1])


@pytest.mark.parametrize(
    ("stated", "message"),
    [({"sold": "month"}, "no columns called 'sold'"), ("week", "day or month")],
)
def test_a_precision_that_cannot_apply(stated, message):
    with pytest.raises(InputError, match=message):
        opened(ends(EXACT), date_precision=stated)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ([*EXACT, "2052-03-04", "2005-03-04"], [("far_off_date", 14), ("far_off_date", 15)]),
        ([*EXACT, *["2000-01-01"] * 20], [("placeholder_date", 14)]),
        ([*EXACT, *["2099-12-31"] * 20], [("placeholder_date", 14)]),
        ([f"{year}-01-01" for year in (1950, *range(1990, 2000))] * 9, []),
        (
            [f"{y}-01-{d:02}" for y in (2023, 2024) for d in range(1, 13)],
            [("half_converted_dates", 3)],
        ),
        ([*EXACT, "2025-04-20", "25/03/2025"], [("half_converted_dates", 2)]),
        ([*EXACT, "05/03/2025", "25/03/2025"], []),
    ],
)
def test_unlikely_dates_are_asked_about(cells, expected):
    table = opened(ends(cells, serial=range(len(cells))))
    spans(table)
    assert asked(table) == expected


LIFE = {"age": [5, 7, 9], "status": ["F", "F", "S"]}


@pytest.mark.parametrize(
    ("columns", "block", "expected"),
    [
        (LIFE | {"No. of units": [1, 2, 50]}, {}, ["unused_column"]),
        (LIFE | {"Hours at entry": [1, 2, 3]}, {}, ["unused_column"]),
        (LIFE | {"Batches": ["a", "a", "b"]}, {}, []),
        ({"age": range(1, 41), "status": "F", "Claim": range(700, 740)}, {}, []),
        ({"Days run": [5, 7], "status": "F"}, {"columns": {"age": "Days run"}}, ["header_unit"]),
        (LIFE | {"site": ["N", "N", ""]}, {"where": {"site": "N"}}, ["where_blank"]),
        (LIFE | {"site": ["N", "", "N"], "count": [1, 1, 99]}, {"where": {"site": "N"}}, []),
    ],
)
def test_a_doubt_is_a_question_if_it_would_move_the_answer(columns, block, expected):
    assert [code for code, _ in asked(opened(pd.DataFrame(columns), **block))] == expected


@pytest.mark.parametrize(
    ("role", "expected"), [("start_date", [("not_available", 3)]), ("end_date", [])]
)
def test_a_failed_look_up_is_asked_about_if_it_drops_units(tmp_path, role, expected):
    frame = ends(EXACT[:2], start_date=FIRSTS[:2])
    frame.loc[1, role] = "#N/A"
    frame.to_excel(tmp_path / "t.xlsx", index=False, engine="openpyxl")
    assert asked(opened(tmp_path / "t.xlsx")) == expected


def test_a_long_text_keeps_every_cell(tmp_path):
    batches = [f"B{i % 7}" for i in range(20_010)]
    batches[500:504] = ["a name far longer than any in the first rows", "Süd", "B1 ", "a,b"]
    serials = [f"é{i:05}" for i in range(len(batches))]
    serials[900:905] = ["", "x ", "x", serials[7], serials[2000]]
    frame = pd.DataFrame({"age": 5, "status": "F", "batch": batches, "serial": serials})
    (tmp_path / "t.csv").write_bytes(f"Units\n{frame.to_csv(index=False)}Total".encode())
    columns = opened(tmp_path / "t.csv").columns
    for role, cells in (("batch", batches), ("serial", serials)):
        assert list(columns[role].values[columns[role].codes]) == [x.strip() for x in cells]
        assert len(columns[role].values) == len({x.strip() for x in cells})
