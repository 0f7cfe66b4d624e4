"""Modes, costs and repeats. Expected values are counted from the tables."""

import pandas as pd
import pytest

from riskpred.analyses.field.load import Loader
from riskpred.analyses.field.portfolio.parts import split_by_mode
from riskpred.analyses.field.sections import data_section
from riskpred.config.base import validate
from riskpred.config.field import FieldConfig
from riskpred.errors import InputError
from riskpred.field.model.fleet import Kind
from riskpred.inputs.inspection.files import inspect_files
from riskpred.inputs.inspection.trial import as_tree

CLAIMS = {
    "batch": ["A", "A", "A", "B", "B"],
    "serial": ["u1", "u1", "u1", "u2", "u3"],
    "age": [2, 4, 6, 3, 5],
    "Part": ["Pump", "Fan", "pump", "Fan", ""],
    "Paid": ["$1,200.50", "$30", "$7", "", "USD 5"],
}
HISTORY = {
    "serial": ["a", "a", "a", "b"],
    "age": [3, 5, 9, 7],
    "status": ["repair", "repair", "end", "end"],
}


def config(data, **more):
    return validate(FieldConfig, {"data": data, "forecast": {"horizon": 5}, **more}, "config")


def claims(units=10, **changed):
    return {
        "batches": pd.DataFrame({"batch": ["A", "B"], "units": [units, 20], "age": [12, 8]}),
        "failures": {"file": pd.DataFrame(CLAIMS | changed), "columns": {"cost": "Paid"}},
    }


def units(study, kind):
    rows = study.fleet.rows
    return rows.count[rows.kind == kind].sum()


def test_repeats_are_judged_within_a_mode():
    loader = Loader()
    assert split_by_mode(config(claims()), Loader(), False).reports == [1, 2, 2]
    book = split_by_mode(config(claims(), model={"repeats": "first"}), loader, False)
    assert (book.names, book.reports) == (["(blank)", "Fan", "Pump"], [1, 2, 1])
    assert [units(book.study(i), Kind.RUNNING) for i in range(3)] == [29, 28, 29]
    assert [book.study(i).claim_costs.tolist() for i in range(3)] == [[5], [30], [1200.5]]
    assert data_section(book.whole.fleet) == {"units": 30, "failures": 4, "batches": 2}
    codes = {warning.code for warning in loader.reader.warnings}
    assert {"mode_blank", "cost_blank"} <= codes


def test_other_modes_are_removals_if_a_failure_ends_life():
    book = split_by_mode(config(claims()), Loader(), True)
    assert book.reports == [1, 1, 1]
    rows = book.study(2).fleet.rows
    assert sorted(rows.upper[rows.kind == Kind.REMOVED]) == [3, 5]
    assert units(book.study(2), Kind.RUNNING) == 27
    with pytest.raises(InputError, match=r"model.delay"):
        split_by_mode(config(claims(), model={"delay": {"pmf": {"1": 1}}}), Loader(), True)


def test_a_mode_column_alone_says_which_units_failed():
    table = pd.DataFrame({"age": [1, 2, 3, 4], "mode": ["Wear", "Surge", "Wear", "Suspended"]})
    book = split_by_mode(config({"life_table": table}), Loader(), True)
    assert (book.names, book.reports) == (["Surge", "Wear"], [1, 2])
    assert [units(book.study(0), kind) for kind in (Kind.REMOVED, Kind.RUNNING)] == [2, 1]


def test_a_mode_has_its_own_model_and_its_own_errors():
    models = {"pump": {"failure": {"shape": 2}, "warranty": 10}, "Fan": {"warranty": 3.5}}
    book = split_by_mode(config(claims(), portfolio={"models": models}), Loader(), False)
    assert (book.study(2).model.sigma, book.study(0).model.sigma) == (0.5, None)
    with pytest.raises(InputError, match=r"past the warranty of 3.5"):
        book.study(1)


@pytest.mark.parametrize(
    ("models", "said"),
    [({"Pmup": {}}, "Pmup"), ({"Fan": {"waranty": 1}}, "portfolio.models.Fan.waranty")],
)
def test_wrong_models_are_named(models, said):
    with pytest.raises(InputError, match=said):
        split_by_mode(config(claims(), portfolio={"models": models}), Loader(), False)


def test_counted_repeats_leave_every_unit_running():
    study = Loader().study(config(claims(units=2), model={"repeats": "count"}))
    assert data_section(study.fleet) == {"units": 22, "failures": 5, "batches": 2}
    assert units(study, Kind.RUNNING) == 22
    assert study.claim_costs.tolist() == [1200.5, 30, 7, 5]


@pytest.mark.parametrize(
    ("cell", "said"),
    [("-$4", "negative"), ("($4.00)", "negative"), ("4 €", "currencies"), ("tbd", "an amount")],
)
def test_wrong_costs_are_named(cell, said):
    with pytest.raises(InputError, match=f"row 6.*{said}"):
        Loader().study(config(claims(Paid=["$1", "$1", "$1", "$1", cell])))


def test_the_cost_of_a_row_is_shared_among_its_claims():
    paid = ["1.200,50 €", "30 €", "7 €", "€ -", "5 EUR"]
    study = Loader().study(config(claims(serial=[""] * 5, count=[1, 2, 0, 1, 1], Paid=paid)))
    assert study.claim_costs.tolist() == [1200.5, 15, 15, 0, 5]


def test_a_repair_history():
    data = {"life_table": pd.DataFrame(HISTORY)}
    study = Loader().study(config(data, model={"repeats": "count"}))
    assert (study.fleet.units, study.fleet.reports) == (2, 2)
    assert Loader().study(config(data)).fleet.units == 2  # unasked, too


@pytest.mark.parametrize(
    ("changed", "said"),
    [
        ({"age": [3, 10, 9, 7]}, "after the end"),
        ({"serial": ["a", "c", "a", "b"]}, "no unfailed row"),
        ({"serial": ["a"] * 4}, "unfailed row already"),
    ],
)
def test_a_wrong_history_is_named(changed, said):
    data = {"life_table": pd.DataFrame(HISTORY | changed)}
    with pytest.raises(InputError, match=said):
        Loader().study(config(data, model={"repeats": "count"}))


def test_init_recognises_a_history_and_its_cost(tmp_path):
    path = tmp_path / "repairs.csv"
    path.write_text(
        "engine,days,event,Repair Cost\nE1,3,replacement,$5\nE1,5,replacement,$8\n"
        "E1,9,end,\nE2,7,end,\n"
    )
    found = inspect_files([path])
    tree = as_tree(found)
    assert tree["model"]["repeats"] == "count"
    assert tree["data"]["life_table"]["columns"]["serial"] == "engine"
    assert tree["data"]["life_table"]["columns"]["cost"] == "Repair Cost"
    assert "cost" in [x.code for x in found.questions]
    assert not found.problems


def test_a_chart_may_have_more_repeats_than_units_and_is_one_part():
    cells = {"ship": ["2020-01", "2020-02"], "units": 3, "2020-02": [3, None], "2020-03": [2, 1]}
    counting = config(
        {"nevada": pd.DataFrame(cells)}, time_unit="month", model={"repeats": "count"}
    )
    assert data_section(Loader().study(counting).fleet) == {"units": 6, "failures": 6, "batches": 2}
    assert split_by_mode(counting, Loader(), False).reports == [6]


def test_a_stated_code_keeps_one_unit_to_a_row():
    table = pd.DataFrame({"age": [3, 5, 9], "status": ["failed", "failed", "end"]})
    study = Loader().study(config({"life_table": {"file": table, "running_code": "end"}}))
    assert (study.fleet.units, study.fleet.reports) == (3, 2)
