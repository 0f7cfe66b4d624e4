"""Life tables as other programs and unit lists write them."""

import numpy as np
import pytest
from field_data import frame, load, warned
from support import assess, field, study

from riskpred import InputError
from riskpred.config.data import Data
from riskpred.field.model.fleet import Kind
from riskpred.inputs.field.read import read_records
from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.tables.reader import Reader


def spans(data):
    rows = data.fleet.rows
    ends = np.where(rows.failed, rows.upper, np.inf)
    return list(zip(rows.lower.tolist(), ends.tolist(), rows.count.tolist(), strict=True))


INSPECTED = [(0, 6, 3), (6, 12, 5), (9, 9, 1), (18, np.inf, 500)]
EXACT = [(6, 6, 3), (18, np.inf, 500)]
WEIBULL = "Number in State,{},State F or S,{} / 3,0,F,6 / 5,6,F,12 / 1,9,F,9 / 500,18,S,18"


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("Start,End,Frequency / *,6,3 / 6,12,5 / 9,9,1 / 18,*,500", INSPECTED),
        ("Start time,End time,Frequencies / *,6,3 / 6,12,5 / 9,9,1 / 18,*,500", INSPECTED),
        ("Start Time,End Time,Count / .,6,3 / 6,12,5 / 9,9,1 / 18,.,500", INSPECTED),
        ("lower,upper,count / -Inf,6,3 / 6,12,5 / 9,9,1 / 18,Inf,500", INSPECTED),
        (
            "lower,age,event,count / ,6,Left,3 / 6,12,Interval,5 / 9,9,Exact,1 / ,18,Right,500",
            INSPECTED,
        ),
        (WEIBULL.format("Last Inspected", "State End Time"), INSPECTED),
        (WEIBULL.format("Last Inspected (hr)", "State End Time (hr)"), INSPECTED),
        (
            "Number in State,State F or S,State End Time (hr),Subset ID / 3,F,6,A / 500,S,18,A",
            EXACT,
        ),
        ("Hours,Censor,Freq / 6,F,3 / 18,C,500", EXACT),
        ("Time,Censor,Freq / 6,Failed,3 / 18,Censored,500", EXACT),
        ("age,status,count,Time,Start,End / 6,F,3,1,7,8 / 18,S,500,2,70,80", EXACT),
    ],
)
def test_the_headers_of_other_programs(table, expected):
    data = load(life_table=table, unit="hour")
    assert (spans(data), warned(data)) == (expected, set())


def test_heat_exchanger_tubes_as_weibull_plus_plus_lists_them():
    table = frame(
        "Number in State,Last Inspected,State F or S,State End Time / "
        "1,0,F,1 / 1,1,F,2 / 6,2,F,3 / 19992,3,S,3"
    )
    result = assess(field(7, data__life_table=table))
    assert result["fit"]["parameters"]["shape"]["estimate"] == pytest.approx(2.530866, rel=1e-5)
    assert result["forecast"][-1]["expected"] == pytest.approx(159.756, rel=1e-5)


@pytest.mark.parametrize("header", ["Last Inspected", "Previous check", "From", "Start Time"])
def test_a_column_that_may_open_an_interval_is_named(header):
    table = WEIBULL.format(header, "age")
    (warning,) = load(life_table=table).warnings
    assert f"columns.lower: {header}" in str(warning)
    advised = load(life_table={"file": table, "columns": {"lower": header}})
    assert (spans(advised), warned(advised)) == (INSPECTED, set())
    assert not load(life_table={"file": table, "ignore": header}).warnings


def test_a_column_that_may_close_an_interval_is_named():
    table = "age,upper,status,count / 0.5,6,F,3 / 18,,S,500"
    (warning,) = load(life_table=table).warnings
    assert "columns.lower: age" in str(warning)
    assert spans(load(life_table={"file": table, "columns": {"lower": "age"}}))[0] == (0.5, 6, 3)


def test_a_start_that_may_be_the_entry_is_named():
    table = "Start,End,event / 2,6,1 / 3,18,0"
    assert warned(load(life_table=table)) == {"start_may_be_entry"}
    data = load(life_table={"file": table, "columns": {"entry": "Start", "age": "End"}})
    assert spans(data) == [(6, 6, 1), (18, np.inf, 1)]
    assert (data.fleet.rows.entry.tolist(), warned(data)) == ([2, 3], set())


def dated(table, **more):
    return load(life_table=table, freeze_date="2024-01-31", unit="day", **more)


@pytest.mark.parametrize(
    "header",
    [
        "Serial No,In-Service Dt,Failure Dt",
        "Serial #,In-Service Dt,Failure Date",
        "VIN,Installation Date,Date Failed",
        "serial,start_date,failure_date",
    ],
)
@pytest.mark.parametrize("not_yet", ["", "9999-12-31"])
def test_a_failure_date_needs_no_status(header, not_yet):
    data = dated(f"{header} / A,2024-01-02,2024-01-12 / B,2024-01-02,{not_yet}")
    assert (spans(data), warned(data)) == ([(9.5, 10.5, 1), (29.5, np.inf, 1)], set())


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("start_date,end_date / 2024-01-02,2024-01-12", "no status"),
        ("start_date,end_date,failure_date / 2024-01-02,2024-01-12,", "but no status"),
        ("Build Date,Failure Date / 2024-01-02,2024-01-12", "start of service"),
        ("start_date,Failure Date,status / 2024-01-02,2024-01-12,running", "has a failure date"),
        ("start_date,end_date,status / 2024-01-02,2024-01-12,left censored", "needs ages"),
        ("start_date,end_date,status / ,2024-01-12,F / 2024-01-02,,S", "Only unsold stock"),
        ("start_date,end_date,status / ,,S / ,,S", "Only unsold stock"),
    ],
)
def test_dates_that_leave_the_outcome_open(table, message):
    with pytest.raises(InputError, match=message):
        dated(table)


def test_start_and_end_may_be_dates():
    data = dated("Start,End,Status / 2024-01-02,2024-01-12,F / 2024-01-02,,S")
    assert spans(data) == [(9.5, 10.5, 1), (29.5, np.inf, 1)]


def test_a_failure_date_beside_ages_is_not_used():
    data = dated("start_date,age,status,Failure Date / 2024-01-02,6,F,2024-01-09 / 2024-01-02,9,S,")
    assert (spans(data), warned(data)) == ([(6, 6, 1), (9, np.inf, 1)], set())


def test_a_list_of_claims_is_not_a_life_table():
    assert warned(dated("start_date,Failure Date / 2024-01-02,2024-01-12")) == {"no_survivors"}


def test_unsold_stock_is_counted_and_left_out():
    reader = Reader()
    table = (
        "start_date,end_date,status,count / 2024-01-02,2024-01-12,F,1 / 2024-01-02,,S,17 / ,,S,2"
    )
    data = dated(table, reader=reader)
    (account,) = reader.accounts
    assert (account["units"], account["unsold"], data.fleet.rows.count.sum()) == (18, 2, 18)
    assert warned(data) == {"unsold_left_out"}


@pytest.mark.parametrize(
    ("rows", "named"),
    [("A,x / B,x / A,x / B,x", True), ("A,x / A,y", False), ("n/a,x / n/a,x / 0,x / 0,x", False)],
)
def test_repeated_serial_numbers(rows, named):
    table = "age,status,Serial Number,batch / " + " / ".join(f"5,S,{x}" for x in rows.split(" / "))
    messages = [str(x) for x in load(life_table=table).warnings]
    assert any("in 2 rows, such as 'A' in rows 2 and 4" in x for x in messages) == named
    assert bool(messages) == named
    assert not load(life_table={"file": table, "ignore": "Serial Number"}).warnings


def on_file(table, reader=None):
    data = Data(life_table=frame(table), freeze_date="2024-01-31", observed_from="2024-01-12")
    return read_records(DataSpec(data, "day"), reader or Reader())


def test_failures_before_the_records_begin_count_as_running():
    reader = Reader()
    records = on_file(
        "start_date,end_date,report_date,status / 2024-01-02,2024-01-11,,F / "
        "2024-01-02,2024-01-12,,F / 2024-01-02,2024-01-05,2024-01-15,F / 2024-01-02,,,S",
        reader,
    )
    assert records.observed_from == -20
    assert records.rows.kind.tolist() == [Kind.RUNNING, Kind.FAILED, Kind.FAILED, Kind.RUNNING]
    assert records.rows.upper[0] == 29.5
    assert reader.accounts[0]["notes"] == [
        "1 row with a failure before 2024-01-12, taken as running"
    ]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("age,status / 5,S", "needs a life table with dates"),
        ("start_date,entry_date,end_date,status / 2024-01-02,2024-01-12,,S", "late entry"),
        ("start_date,end_date,status / 2024-01-02,2024-01-20,removed", "removed.*entry_date"),
    ],
)
def test_what_observed_from_cannot_go_with(table, message):
    data = {"freeze_date": "2024-01-31", "observed_from": "2024-01-12"}
    with pytest.raises(InputError, match=f"(?=.*data.observed_from).*{message}"):
        study(field(time_unit="day", data={"life_table": frame(table), **data}))
