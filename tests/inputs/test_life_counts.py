"""Life tables with columns of counts, and repair histories that no key announces."""

import pytest
from field_data import frame, load
from support import assess, codes, estimates, field, reference_data

from riskpred import InputError
from riskpred.analyses.check import run_check


def config(table, unit="month", model=None, **block):
    file = table and frame(table)
    settings = {f"model__{key}": value for key, value in (model or {}).items()}
    return field(time_unit=unit, data__life_table={"file": file, **block}, **settings)


def checked(*given, **block):
    return run_check(config(*given, **block))


def counted(*given, **block):
    result = checked(*given, **block)
    assert not codes(result)
    return result["inputs"][0]["units"], result["inputs"][0]["failures"]


def problems(*given, **block):
    with pytest.raises(InputError) as error:
        checked(*given, **block)
    return error.value.problems


@pytest.mark.parametrize(
    ("case", "unit", "totals", "fit"),
    [
        ("failure_counts_ignored/test.csv", "hour", (26, 23), {"shape": 4.246}),
        (
            "failed_and_suspended_counts/ages.csv",
            "month",
            (2950, 45),
            {"shape": 2.782, "scale": 18.40},
        ),
        ("repair_history_as_units/repairs.csv", "day", (12, 27), {"shape": 1.3}),
        ("repair_history_refused/repairs.csv", "day", (12, 27), {"shape": 1.3}),
    ],
)
def test_the_shared_cases(case, unit, totals, fit):
    file = str(reference_data(f"../cases/{case}"))
    assert counted(None, unit, file=file) == totals
    result = assess(config(None, unit, file=file))
    assert {name: estimates(result)[name] for name in fit} == pytest.approx(fit, rel=4e-4)


@pytest.mark.parametrize(
    ("table", "block", "totals"),
    [
        ("Age,No. Failed,Number of Suspensions / 1,2, / 2,,40 / 3,1,7", {}, (50, 3)),
        ("Time,Failed,Suspended / 1,1,1 / 2,0,0 / 3,0,1 / 4,1,0", {}, (4, 2)),
        ("Age,Failures,Survivors,Qty / 1,2,10,12 / 2,3,20,23 / Total,5,30,35", {}, (35, 5)),
        ("From,To,Failed,Censored / 0,6,2,5 / 6,12,3,0 / 12,,0,30", {}, (40, 5)),
        ("Start,End,Failed,Running,Removed / 0,6,2,0,1 / 6,12,3,30,4", {}, (40, 5)),
        ("age,A,B / 1,2,10 / 2,3,20", {"columns": {"failed": "A", "running": "B"}}, (35, 5)),
        ("age,A,Censored / 1,2,1 / 2,3,0", {"columns": {"failed": "A"}}, (6, 5)),
        ("age,F,S,Site / 1,2,10,N / 2,3,20,W / 3,1,5,N", {"where": {"Site": "N"}}, (18, 3)),
        # Those left after each age, and those at risk before it
        ("age,Failed,Surviving / 1,2,98 / 2,3,95 / 3,1,94 / 4,4,90", {}, (100, 10)),
        ("age,Failed,In service / 1,2,100 / 2,3,98 / 3,1,95 / 4,4,94", {}, (100, 10)),
        # A status
        ("age,Failed,count / 1,1,2 / 2,0,30", {}, (32, 2)),
        ("age,Failed,Running / 1,yes,no / 2,no,yes / 3,no,yes", {}, (3, 1)),
        ("age,Failed,Running,count / 1,1,0,2 / 2,0,1,30", {}, (32, 2)),
        ("age,Failed,Claims,OK / 1,1,2,0 / 2,0,0,1", {"ignore": ["Claims"]}, (2, 1)),
    ],
)
def test_columns_of_counts(table, block, totals):
    assert counted(table, **block) == totals


@pytest.mark.parametrize(
    ("table", "block", "code"),
    [
        ("age,Failed,Surviving / 1,2,98 / 2,3,90 / 3,1,84 / 4,4,70", {}, "running_may_be_at_risk"),
        ("age,A / 1,2 / 2,3", {"columns": {"failed": "A"}}, "no_survivors"),
    ],
)
def test_doubtful_counts_are_asked_about(table, block, code):
    assert [(x.kind, x.code) for x in problems(table, **block)] == [("question", code)]


def test_each_bad_row_of_counts_is_named_once():
    found = problems("age,Failed,Running / x,2,10 / 2,y,20 / 3,1,5 / 4,1,-5")
    assert sorted((x.place.row, x.place.column) for x in found) == [
        (2, "age"),
        (3, "Failed"),
        (5, "Running"),
    ]


HISTORY = " / a,3,{0} / a,5,{0} / a,9,{1} / b,8,{1} / c,7,{1} / c,2,{0}"


@pytest.mark.parametrize(
    ("table", "block"),
    [
        ("Machine,age,event" + HISTORY.format(1, 0), {}),
        ("serial,age,status" + HISTORY.format("F", "S"), {}),
        ("Pumpe,age,status" + HISTORY.format("repair", "end"), {}),
        ("Unit,age,Repairs" + HISTORY.format(1, 0), {}),
        ("Unit,age,count" + HISTORY.format(1, 0), {}),
        ("A,age,B" + HISTORY.format(1, 0), {"columns": {"serial": "A", "count": "B"}}),
        ("Unit,age,status,count" + HISTORY.format("F,1", "S,0"), {}),
    ],
)
def test_a_history_is_known_by_its_cells(table, block):
    assert counted(table, **block) == (3, 3)
    assert counted(table, "month", {"repeats": "first"}, **block) == (3, 2)


def test_groups_of_units_are_no_history():
    assert counted("Rig,age,event" + HISTORY.format(1, 0)) == (6, 3)
    assert counted("Unit,age,event" + HISTORY.format(1, 0), ignore=["Unit"]) == (6, 3)
    assert counted("Unit,age,event,count" + HISTORY.format("1,1", "0,10")) == (33, 3)


def test_a_bad_cell_of_a_history_hides_no_other_unit():
    found = problems("serial,age,status / a,3,repair / a,x,end / b,9,repair / b,5,end / c,1,repair")
    assert sorted(x.place.row for x in found) == [3, 4, 6]


def dated(*rows):
    return "start_date,end_date,status,count / 2024-01-05,2024-02-01,F,4 / " + " / ".join(rows)


SPREAD = " / ".join(f"u{i},{i + 1},{'FS'[i % 2]}" for i in range(20))


@pytest.mark.parametrize(
    ("table", "code", "kind"),
    [
        (dated("2024-01-05,2024-05-28,S,90"), "ended_before_freeze", "question"),
        (dated("2024-01-05,2024-03-01,S,3", "2024-01-05,,S,90"), "ended_before_freeze", "warning"),
        (dated(",,S,90", "2024-01-05,,S,3"), "unsold_left_out", "question"),
        (dated(",,S,9", "2024-01-05,,S,90"), "unsold_left_out", "warning"),
        (f"serial,age,status / {SPREAD} / u0,30,F", "serial_repeated", "warning"),
        (
            f"serial,age,status / {SPREAD}" + "".join(f" / u0,{x},F" for x in range(30, 36)),
            "serial_repeated",
            "question",
        ),
        ("age,status,Last inspection / 10,F,5 / 20,F,10 / 30,S,", "unused_column", "question"),
        ("age,status,Previous owners / 10,F,1 / 20,F,2 / 30,S,1", "unused_column", "warning"),
        ("Start time,End time,status / 1,5,F / 2,7,S", "start_may_be_entry", "question"),
        ("start_date,failure_date / 2024-01-02,2024-01-12", "no_survivors", "question"),
    ],
)
def test_a_doubt_is_a_question_where_it_moves_the_answer(table, code, kind):
    found = load(life_table=table, freeze_date="2024-06-30").warnings
    assert [(x.code, x.kind) for x in found] == [(code, kind)]


def test_assumed_codes_are_asked_about():
    table = "age,status / 120,2 / 260,2 / 700,1"
    (asked,) = problems(table, failed_code=1)
    assert (asked.kind, asked.code) == ("question", "status_assumed")
    assert counted(table, failed_code=2, running_code=1) == (3, 2)
