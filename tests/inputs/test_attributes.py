"""`by` and the plans' `where`: batches split by the user's columns, on every form of data."""

from dataclasses import replace

import numpy as np
import pytest
from field_data import frame, load, model_of, warned
from support import changed, field, study

from riskpred import InputError
from riskpred.analyses.field.fitted import fit_study
from riskpred.field.checks.rewind import rewind
from riskpred.field.model.fleet import Kind
from riskpred.inputs.tables.reader import Reader

FREEZE = {"freeze_date": "2024-06-30"}
MONTHLY = "ship_date,Plant,units / 2024-01,A,100 / 2024-01,B,200 / 2024-02,a,300 / 2024-02,B ,400"
CLAIMS = (
    "ship_date,plant,failure_date / 2024-01,b,2024-03 / 2024-01,B,2024-05 / 2024-02,A,2024-04 / "
    "2024-01,A,2024-06"
)
UNITS = """start_date,end_date,status,count,plant
2024-01-05,2024-03-01,F,2,A
2024-01-05,2024-05-01,F,1,B
2024-01-05,,S,50,A
2024-02-05,,S,70,B
2024-02-05,2024-04-01,removed,3,B"""
AGES = "age,status,count,plant / 2,F,1,1 / 3,F,2,2.0 / 6,F,1,1.0 / 6,S,40,1 / 9,S,60,2"
CHART = "2024-02,2024-03 / 2024-01,A,100,1,2 / 2024-01,B,200,3,4 / 2024-02,A,300,,5"

# For each form: its data, and each batch's name, plant, units and failures
FORMS = {
    "claims by month and plant": (
        {"batches": MONTHLY, "failures": CLAIMS} | FREEZE,
        ["2024-01 A 100 1", "2024-01 B 200 2", "2024-02 A 300 1", "2024-02 B 400 0"],
    ),
    "named batches that the claims would merge": (
        {
            "batches": "batch,ship_date,plant,units / x,2024-01,A,100 / y,2024-01,B,200 / "
            "z,2024-01,B,50 / w,2024-02,A,300",
            "failures": CLAIMS,
        }
        | FREEZE,
        ["x A 100 1", "y + z B 250 2", "w A 300 1"],
    ),
    "daily sales and monthly claims": (
        {
            "batches": "ship_date,plant,units / 2024-01-02,A,100 / 2024-01-29,B,200 / "
            "2024-02-09,A,300",
            "failures": CLAIMS,
        }
        | FREEZE,
        ["2024-01-02 A 100 1", "2024-01-02 B 200 2", "2024-02-09 A 300 1"],
    ),
    "claims by name alone": (
        {
            "batches": "batch,age,units,plant / x,9,100,A / y,7,200,B",
            "failures": "batch,age / x,2 / y,3 / y,6",
        },
        ["x A 100 1", "y B 200 2"],
    ),
    "a dated life table": (
        {"life_table": UNITS} | FREEZE,
        ["2024-01-05 A 52 2", "2024-01-05 B 1 1", "2024-02-05 B 73 0"],
    ),
    "a life table of ages": ({"life_table": AGES}, ["1 1 42 2", "2 2 62 2"]),
    "a part with no running row": (
        {
            "life_table": "batch,age,status,count,plant / x,2,F,1,A / x,3,F,2,B / x,6,S,40,A / "
            "y,4,F,1,B / y,9,S,60,B",
            "model": {"retirement": {"mean": 20, "shape": 2}},
        },
        ["x A 41 1", "x B 2 2", "y B 61 1"],
    ),
    "a Nevada chart": (
        {"nevada": f"month,plant,units,{CHART}"},
        ["2024-01 A 100 3", "2024-01 B 200 7", "2024-02 A 300 5"],
    ),
}


def described(fleet, column="plant"):
    batches, failures = fleet.batches, fleet.failures
    assert (fleet.rows.batch >= 0).all()
    assert np.bincount(fleet.rows.batch, fleet.rows.count).tolist() == batches.units.tolist()
    failed = np.bincount(failures.batch, failures.count, len(batches))
    rows = zip(batches.names, batches.attributes[column], batches.units, failed, strict=True)
    return [f"{name} {value} {units:g} {n:g}" for name, value, units, n in rows]


@pytest.mark.parametrize("form", FORMS)
def test_each_batch_has_one_value(form):
    data, batches = FORMS[form]
    assert described(load(**data, by=["plant"]).fleet) == batches


@pytest.mark.parametrize("form", FORMS)
def test_the_steady_fit_is_the_same(form):
    data, _ = FORMS[form]
    blank = replace(
        study(field(data__life_table=frame(AGES))), model=model_of(**data.get("model", {}))
    )
    one, other = (
        fit_study(replace(blank, fleet=load(**data, by=by).fleet)).fit.steady
        for by in ([], ["plant"])
    )
    assert one.lifetime.cdf(np.array([3.0, 30.0])) == pytest.approx(
        other.lifetime.cdf(np.array([3.0, 30.0])), rel=1e-9
    )


def test_a_name_may_come_again_with_another_value():
    batches = "batch,age,units,plant / x,9,100,A / x,9,200,B / y,7,300,A / y,5,400,B"
    failures = "batch,age,plant / x,2,B / y,6,A / y,1,B / y,2,B"
    fleet = load(batches=batches, failures=failures, by=["plant"]).fleet
    assert described(fleet) == ["x A 100 0", "x B 200 1", "y A 300 1", "y B 400 2"]
    assert fleet.failures.batch_age.tolist() == [9, 7, 5, 5]
    with pytest.raises(InputError, match=r"row 6: batch is 'x'. An earlier row has that name"):
        load(batches=batches + " / x,8,5,B", failures=failures, by=["plant"])


def test_a_value_that_only_one_batch_has_places_a_claim():
    data = {"batches": "plant,age,units / A,9,100 / B,7,200", "failures": "age,plant / 2,B"}
    assert load(**data).fleet.failures.kind.tolist() == [Kind.UNPLACED]
    assert described(load(**data, by=["plant"]).fleet) == ["1 A 100 0", "2 B 200 1"]


def test_a_repeat_claim_needs_no_value():
    claims = "serial,ship_date,plant,failure_date / 7,2024-01,B,2024-03 / 7,2024-01,,2024-05"
    assert load(batches=MONTHLY, failures=claims, **FREEZE, by=["plant"]).fleet.reports == 1


def test_two_columns_and_the_spellings_of_a_value():
    table = (
        "age,status,line,version / 2,F,Line 1,1.1 / 5,S,line1,1.1 / 5,S,LINE  1,1.10 / 5,S,2,1.1"
    )
    batches = load(life_table=table, by=["LINE", "version"]).fleet.batches
    assert batches.names == ("Line 1, 1.1", "Line 1, 1.10", "2, 1.1")
    assert batches.attributes["LINE"] == ("Line 1", "Line 1", "2")


@pytest.mark.parametrize(
    ("chart", "ages"),
    [
        ("period,units,line,1,2 / 1,100,1,1,2 / 1,200,2,3,4 / 2,300,1,,5", [2, 2, 1]),
        ("period,line,units,1,2 / 1,1,100,1,2 / 2,1,300,,5 / 1,2,200,3,4", [2, 1, 2]),
        ("line,month,units,Feb,Mar / 1,Jan,100,1,2 / 1,Feb,300,,5 / 2,Jan,200,3,4", [2, 1, 2]),
        ("lot,line,units,1,2 / x,1,100,1,2 / x,2,300,,5", [2, 1]),
    ],
)
def test_the_periods_of_a_chart_without_dates(chart, ages):
    assert load(nevada=chart, by=["line"]).fleet.batches.ages.tolist() == ages


def test_the_account_names_the_column_as_used():
    reader = Reader()
    table = AGES.replace("plant", "port of entry")
    assert "unused_column" in warned(load(life_table=table))
    assert not warned(load(life_table=table, by=["port of entry"], reader=reader))
    (account,) = reader.accounts
    assert (account["grouped_by"], account["unused_columns"]) == (["port of entry"], [])


def claims(failures, batches=MONTHLY):
    return {"batches": batches, "failures": failures} | FREEZE


@pytest.mark.parametrize(
    ("data", "row", "words"),
    [
        (claims("ship_date,age / 2024-02,1"), 2, "'2024-02' .* plant may be 'A', 'B'. Give"),
        (claims("ship_date,age,plant / 2024-02,1,A / 2024-02,1,"), 3, "plant may be"),
        (claims("ship_date,age,plant / 2024-02,1,C"), 2, "plant is 'C', but batch '2024-02'"),
        (claims("age,plant / 1,A"), 2, "the claim has no batch"),
        (claims("ship_date,age,plant,count / 2024-01,1,A,101"), 2, "100 units but 101 failures"),
        (claims(CLAIMS, MONTHLY.replace(",a,", ",,")), 4, "Plant is empty"),
        (claims(CLAIMS, MONTHLY.replace("Plant", "site")), None, "unknown for the units that did"),
        ({"life_table": "age,status,site / 1,S,A"}, 1, "no columns called 'plant'.*'site'"),
        ({"life_table": "age,status,plant / 1,F,x / 2,S,"}, None, "'x', are known only for failed"),
        ({"life_table": "age,status,plant / 1,F,x / 2,S,ok"}, None, "known only for failed"),
        ({"life_table": "age,status,plant / 1,F,x / 2,S,x / 2,S, / 3,S,"}, None, "only for failed"),
        (
            {"life_table": {"file": "plant,status / 1,S", "columns": {"age": "plant"}}},
            None,
            "age of",
        ),
        (
            {"life_table": "age,status,plant" + "".join(f" / 1,S,{i}" for i in range(201))},
            None,
            "201 values",
        ),
        ({"nevada": f"month,plant,units,{CHART.replace(',B,', ',,')}"}, 3, "plant is empty"),
        (
            {"nevada": "period,plant,units,1,2 / 2,A,9,,5 / 1,B,9,3,4 / 2,B,9,,1"},
            4,
            "order of the periods is unclear",
        ),
        (
            {
                "nevada": {
                    "file": "lot,plant,units,1,2 / x,A,9,1,5 / x,B,9,,4",
                    "blank_is_zero": True,
                }
            },
            3,
            "blanks do not show",
        ),
    ],
)
def test_what_by_cannot_do(data, row, words):
    with pytest.raises(InputError, match=words) as raised:
        load(**data, by=["plant"])
    (problem,) = raised.value.problems
    assert problem.place.row == row
    assert problem.advice


def covered(data, where, **more):
    """The running units that a plan covers."""
    fleet = load(**data, scopes={"fix": where}, **more).fleet
    return fleet.running.count @ fleet.batches.scopes["fix"][fleet.running.batch]


SERIALS = claims(
    "serial,start_date,age / 102,2024-01-09,1",
    "serial,start_date" + "".join(f" / {100 + i},2024-01-09" for i in range(6)),
)


@pytest.mark.parametrize(
    ("data", "where", "units"),
    [
        (claims(CLAIMS), {"plant": "b"}, 198 + 400),
        (claims(CLAIMS), {"ship_date": {"from": "2024-02"}}, 299 + 400),
        (claims(CLAIMS), {"ship_date": {"to": "2024-01"}, "plant": {"not": "B"}}, 99),
        (
            claims("ship_date,age / 2024-01,1"),
            {"ship_date": {"from": "2024-02"}, "plant": "A"},
            300,
        ),
        (FORMS["claims by name alone"][0], {"batch": "y"}, 198),
        (FORMS["claims by name alone"][0], {"age": {"from": 8}}, 99),
        (SERIALS, {"serial": {"from": 102, "to": 104}}, 2),
        ({"life_table": UNITS} | FREEZE, {"plant": "B"}, 70),
        ({"life_table": UNITS} | FREEZE, {"start_date": {"to": "2024-01"}}, 50),
        ({"life_table": AGES}, {"plant": "2.0"}, 60),
        ({"life_table": AGES}, {"age": {"to": 8}}, 40),
        (FORMS["a Nevada chart"][0], {"plant": "A"}, 97 + 295),
        (FORMS["a Nevada chart"][0], {"ship_date": {"to": "2024-01"}}, 97 + 193),
        ({"nevada": "site,lot,units,1,2 / p,x,9,1,2 / p,y,9,,5"}, {"lot": "y"}, 4),
    ],
)
def test_the_units_that_a_plan_covers(data, where, units):
    assert covered(data, where) == units


def test_a_plan_changes_no_name_and_places_no_claim():
    data, _ = FORMS["named batches that the claims would merge"]
    assert load(**data, scopes={"fix": {"plant": "B"}}).fleet.batches.names == (
        *["x + y + z"] * 2,
        "w",
    )
    data = {"batches": "plant,age,units / A,9,100 / B,7,200", "failures": "age,plant / 2,B"}
    assert load(**data, scopes={"fix": {"plant": "B"}}).fleet.failures.batch.tolist() == [-1]


def test_scopes_and_attributes_outlast_a_rewind():
    fleet = load(**claims(CLAIMS), by=["plant"], scopes={"fix": {"plant": "B"}}).fleet
    earlier = rewind(fleet, model_of(), 5).fleet.batches
    assert earlier.attributes == {"plant": ("A", "B")}
    assert earlier.scopes["fix"].tolist() == [False, True]


def test_the_columns_of_a_scope_that_are_neither_name_nor_date():
    scopes = {"one": {"Ship Date": "2024-01", "PLANT": "A"}, "two": {"ship_date": "2024-02"}}
    assert load(**claims(CLAIMS), scopes=scopes).scope_columns == {"one": ("PLANT",), "two": ()}
    assert load(**claims(CLAIMS), scopes=scopes, by=["plant"]).scope_columns["one"] == ("plant",)
    chart, _ = FORMS["a Nevada chart"]
    assert load(**chart, scopes={"one": {"month": "2024-01"}}).scope_columns == {"one": ()}


@pytest.mark.parametrize(
    ("data", "where", "words"),
    [
        (claims(CLAIMS), {"plant": ["A", "C"]}, "recall.fix.where asks for plant 'C', which no"),
        (claims(CLAIMS), {"plnt": "A"}, "no columns called 'plnt', which recall.fix.where names"),
        (claims(CLAIMS), {"ship_date": {"from": 2025}}, "recall.fix.where covers no unit"),
        (claims(CLAIMS), {"ship_date": {"to": "2024-01-20"}}, "row 2: .* partly inside"),
        (claims(CLAIMS), {"failure_date": {"to": 2025}}, "unknown for the units that did not"),
        (claims("ship_date,age / 2024-01,1"), {"plant": "A"}, "row 2: .* covers only a part"),
        (claims("ship_date,age,plant / 2024-01,1,Aa"), {"plant": "A"}, "row 2: plant is 'Aa'"),
        ({"life_table": "age,status,mode / 1,F,x / 2,S,"}, {"mode": "x"}, "covers no unit"),
    ],
)
def test_a_wrong_scope(data, where, words):
    with pytest.raises(InputError, match=words):
        covered(data, where)


def test_a_scope_names_the_rows_that_it_passes_over_as_empty():
    table = "age,status,plant / 1,F,A / 2,S,A / 2,S,"
    assert "where_blank" in warned(load(life_table=table, scopes={"fix": {"plant": "A"}}))


def test_a_plans_where_is_layered_like_the_rest():
    config = field(data__life_table=frame(AGES), recall={"fix": {"completion": 1}})
    config = changed(config, recall__fix__where={"age": {"from": 1}}, recall__fix__where__age__to=7)
    assert study(config).plans["fix"].where == {"age": {"from": "1", "to": "7"}}
