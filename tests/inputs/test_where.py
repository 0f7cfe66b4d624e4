"""`where` with ranges and `not`: which rows it keeps, and that it never drops one in doubt."""

from datetime import date

import pandas as pd
import pytest
from field_data import frame, load, warned
from support import changed, cli, field, product_b, study, write_config

import riskpred
from riskpred import InputError
from riskpred.analyses.check import run_check
from riskpred.config.layers import read_tree
from riskpred.field.model.fleet import Kind

# Each row's units are a power of two, so the total shows which rows were kept.
SALES = """batch,units,ship_date,torque,plant,built
a,100,2023-12-31,-1.5,A,31/12/2023
b,200,2024-01-01,2,B,01/01/2024
c,400,2024-03-01,2.5,b,01/03/2024
d,800,2024-03-31,10,1.0,02/03/2024
e,1600,2024-04-01,1e2,,01/04/2024"""


def kept(where, sales=SALES, **block):
    batches = {"file": sales, "where": where, **block}
    data = load(batches=batches, failures="batch,age", freeze_date="2024-12-31")
    return "".join(data.fleet.batches.names)


@pytest.mark.parametrize(
    ("where", "names"),
    [
        ({"torque": {"from": 2, "to": 10}}, "bcd"),
        ({"torque": {"to": 2}}, "ab"),
        ({"torque": {"from": "1e1"}}, "de"),
        ({"torque": {"from": -2, "to": None, "not": [2, 10]}}, "ace"),
        ({"Ship Date": {"from": "2024-01", "to": "2024-03"}}, "bcd"),
        ({"ship_date": {"from": date(2024, 3, 1), "to": "2024-03-30"}}, "c"),
        ({"ship_date": {"to": 2023}}, "a"),
        ({"ship_date": {"from": "2024-Q2"}}, "e"),
        ({"built": {"from": 2024, "to": "2024-03-01"}}, "bc"),
        ({"built": {"from": 2024}}, "bcde"),
        ({"plant": {"not": "B"}}, "ade"),
        ({"plant": {"not": ["a", 1, ""]}}, "bc"),
        ({"plant": "B", "torque": {"from": 2.1}}, "c"),
    ],
)
def test_the_rows_that_are_kept(where, names):
    assert kept(where) == names


def test_a_value_and_its_opposite_part_the_rows_whatever_the_spacing():
    sales = "batch,units,age,line\na,100,5,A 1\nb,200,5,a1\nc,400,5,A2"
    assert kept({"line": "A1"}, sales) == "ab"
    assert kept({"line": {"not": "A1"}}, sales) == "c"


def test_a_range_follows_the_tables_own_ways_of_writing():
    sales = frame("batch,units,age,size / a,9,5,x / b,9,5,x").assign(size=["1,5", "12,25"])
    assert kept({"size": {"to": 2}}, sales) == "a"
    sales = "batch,units,age,made / a,9,5,20231231 / b,9,5,20240101"
    assert kept({"made": {"from": 2024}}, sales) == "b"
    # Only the other column shows that the day comes first.
    sales = "batch,units,ship_date,made / a,9,25/03/2024,01/03/2024 / b,9,25/03/2024,03/01/2024"
    assert kept({"made": {"from": "2024-02"}}, sales) == "a"


MONTHS = "batch,units,ship_date,size / a,9,2024-02,1 / b,9,2024-03,big / c,9,2024-04,"


@pytest.mark.parametrize(
    ("where", "rows", "words"),
    [
        (
            {"size": {"from": 1}},
            [3, 4],
            "size is 'big', but the range of data.batches.where needs a number",
        ),
        ({"size": {"to": "2024-01"}}, [2, 3, 4], "needs a date"),
        ({"ship_date": {"from": "2024-03-15"}}, [3], "'2024-03', which lies partly inside"),
        ({"ship_date": {"from": "2024-03-02", "to": "2024-03-09"}}, [3], "partly inside"),
        ({"ship_date": {"from": "01/02/2024"}}, [None], "'01/02/2024', which cannot be read"),
        ({"ship_date": {"from": 5}}, [None], "'5', which cannot be read"),
        ({"ship_date": {"from": "2024-04", "to": "2024-03"}}, [None], "which is empty"),
        ({"ship_date": {"from": "2025"}}, [None], "keeps no row"),
        ({"batch": {"not": "z"}}, [None], "leaves out batch 'z', which no row has"),
    ],
)
def test_what_cannot_be_judged_is_refused(where, rows, words):
    with pytest.raises(InputError, match=words) as raised:
        kept(where, MONTHS)
    assert [problem.place.row for problem in raised.value.problems] == rows
    assert {problem.place.column for problem in raised.value.problems} == set(where)


def test_a_cell_that_cannot_matter_is_no_problem():
    assert kept({"size": {"from": 1, "not": ["big", ""]}}, MONTHS) == "a"
    assert kept({"size": {"from": 1}, "ship_date": {"to": "2024-02"}}, MONTHS) == "a"


def test_dates_that_stand_for_months_can_lie_across_an_end():
    with pytest.raises(InputError, match="row 4: ship_date is '2024-03-01', which lies partly"):
        kept({"ship_date": {"to": "2024-03-15"}}, date_precision="month")


DATED = {
    "batches": "ship_date,units / 2024-01,100 / 2024-02,200 / 2024-03,400",
    "failures": "ship_date,failure_date / 2024-01,2024-05 / 2024-02,2024-06 / 2024-03,2024-07",
    "freeze_date": "2024-12-31",
}


def test_a_shared_range_takes_units_and_claims_alike():
    data = load(**DATED, where={"ship_date": {"from": "2024-02"}})
    assert (data.fleet.batches.units.sum(), data.fleet.reports) == (600, 2)
    assert "where_drops_failures" not in warned(data)


def test_a_range_that_drops_failures_alone_is_named():
    assert "where_drops_failures" in warned(load(**DATED, where={"failure_date": {"to": 2024}}))
    own = {"file": DATED["failures"], "where": {"ship_date": {"from": 2025}}}
    assert {"where_drops_failures", "where_no_rows"} <= warned(load(**DATED | {"failures": own}))
    with pytest.raises(InputError, match=r"a batch's age in .* but a failure's"):
        study(product_b(data__where={"age": {"from": 110}}))


LIFE = "age,status,mode,heat / 3,F,leak,10 / 4,F,crack,20 / 9,S,,11 / 9,S,,21"


def test_not_on_a_failure_mode_censors_that_mode():
    rows = load(life_table=LIFE, where={"mode": {"not": "crack"}}).fleet.rows
    assert rows.kind.tolist() == [Kind.FAILED, Kind.REMOVED, Kind.RUNNING, Kind.RUNNING]


def test_a_measurement_is_not_taken_for_a_failure_mode():
    rows = load(life_table=LIFE, where={"heat": {"to": 15}}).fleet.rows
    assert rows.kind.tolist() == [Kind.FAILED, Kind.RUNNING]


def test_a_nevada_chart_and_the_tail():
    chart = "month,units,2024-02,2024-03 / 2024-01,100,2,4 / 2024-02,200,,3"
    assert load(nevada=chart, where={"month": {"to": "2024-01"}}).fleet.reports == 6
    specimens = pd.DataFrame({"value": range(1, 41), "depth": range(40)})
    config = {"data": {"file": specimens, "where": {"depth": {"from": 10, "to": 34}}}}
    assert run_check(config)["data"]["values"] == 25


@pytest.mark.parametrize(
    ("choice", "words"),
    [
        ({"form": 1}, "data.where.x has the key 'form'. Did you mean 'from'"),
        ({"from": None}, "data.where.x sets no limit"),
        ({"from": [1, 2]}, r"data.where.x holds \[1, 2\]"),
        ({"not": []}, "Give at least one value"),
        ([], "Give at least one value"),
    ],
)
def test_a_wrong_block(choice, words):
    with pytest.raises(InputError, match=words):
        study(product_b(data__where={"x": choice}))


@pytest.mark.parametrize("column", ["size", "distribution", "data", "grid"])
def test_layers_treat_every_column_alike(column):
    base = {"data": {"where": {"plant": "A", column: "old"}}}
    tree = changed(base, data__where={column: {"from": 1, "to": 5}})
    tree = read_tree(tree, [f"data.where.{column}.to=7"])
    assert tree["data"]["where"] == {"plant": "A", column: {"from": 1, "to": 7}}


def test_a_range_through_extends_set_a_sweep_and_the_resolved_config(tmp_path):
    (tmp_path / "sales.csv").write_text(SALES)
    claims = "batch,age\n" + "".join(f"{name},{age}\n" for name in "abcde" for age in (2, 5, 7))
    (tmp_path / "claims.csv").write_text(claims)
    data = {"batches": "sales.csv", "failures": "claims.csv", "freeze_date": "2024-12-31"}
    where = {"ship_date": {"from": "2023-12", "to": "2024-01"}, "batch": {"not": "c"}}
    write_config(tmp_path / "base.yaml", field(time_unit="month", data=data | {"where": where}))
    (tmp_path / "own.yaml").write_text(
        "extends: base.yaml\ndata: {where: {ship_date: {to: 2024-03}}}\n"
        "sweep: {grid: {data.where.torque: [{to: 2}, {from: 2.10}]}}"
    )
    quick = ["--jobs", 1, "--no-report", "--out"]
    setting = ["--set", "data.where.ship_date.from=2024-01-01"]
    assert cli("sweep", tmp_path / "own.yaml", *setting, *quick, tmp_path / "a").exit_code == 0
    again = tmp_path / "a" / "resolved_config.yaml"
    assert cli("sweep", again, *quick, tmp_path / "b").exit_code == 0
    for folder in "ab":
        result = riskpred.load(tmp_path / folder).to_dict()
        assert [x["units"] for x in result["inputs"] if x["table"] == "batches"] == [200, 800]
