"""Each error says where it lies, as data, and gives its message apart from its remedy."""

import pickle

import openpyxl
import pytest
from support import field, product_b, study

import riskpred
from riskpred import InputError
from riskpred.analyses.check import run_check
from riskpred.notices import Place


def error_of(work, *arguments):
    with pytest.raises(InputError) as raised:
        work(*arguments)
    return raised.value


@pytest.fixture
def read(tmp_path):
    """The error from tables given as text; other keywords are settings."""

    def error(tables, **settings):
        for name, text in tables.items():
            (tmp_path / f"{name}.csv").write_text(text)
        data = {name: str(tmp_path / f"{name}.csv") for name in tables}
        return error_of(study, field(time_unit="month", data=data, **settings))

    return error


def test_a_cell(read):
    error = read({"life_table": "Title\nAge (months),status\n3,F\n-5,S\n"})
    (problem,) = error.problems
    assert problem.place == Place("life_table.csv", row=4, column="Age (months)")
    assert problem.finding == "Age (months) is '-5'."
    assert "cannot be negative" in problem.advice
    assert str(error) == f"life_table.csv, row 4: {problem.finding} {problem.advice}"


SALES = "batch,Qty,age\nA,100,10\nB,1,5\n"
CHART = "lot,Shipped,2024-02,2024-03,2024-04\n2024-01,100,2,4,5\n2024-02,100,,3,4\n"
FREEZE = {"data__freeze_date": "2024-12-31"}
RETIRING = {"model__retirement": {"mean": 50, "shape": 2}}


@pytest.mark.parametrize(
    ("tables", "settings", "place", "remedy"),
    [
        (
            {"batches": SALES, "failures": "batch,Age\nA,3\nA,12"},
            {},
            Place("failures.csv", row=3, column="Age"),
            "Correct the age",
        ),
        (
            {"batches": SALES, "failures": "batch,age,Date Failed\nA,3,\nA,,2024-12-20"},
            FREEZE | {"model__warranty": 6},
            Place("failures.csv", row=3, column="Date Failed"),
            "Leave out claims past",
        ),
        (
            {"batches": SALES, "failures": "batch,age\nB,1\nB,2"},
            {},
            Place("batches.csv", row=3, column="Qty"),
            "Units must include",
        ),
        (
            {"batches": SALES, "failures": "batch,Date Failed\nA,03/04/2024"},
            FREEZE,
            Place("failures.csv", row=2, column="Date Failed"),
            "Read dates day first",
        ),
        (
            {"batches": SALES, "failures": "batch,failure_date\nA,2024-05-05"},
            {},
            Place("failures.csv", key="data.freeze_date"),
            "Give that day",
        ),
        (
            {"batches": SALES, "failures": "batch,cost\nA,3"},
            {},
            Place("failures.csv", row=1),
            "Add or rename one",
        ),
        (
            {"nevada": CHART.replace("2,4,5", "2,,5")},
            {},
            Place("nevada.csv", row=2, column="2024-03"),
            "If a blank means none",
        ),
        (
            {"nevada": CHART.replace(",3,4", ",3,0")},
            {"model__warranty": 2},
            Place("nevada.csv", row=2, column="2024-04"),
            "Remove the failure",
        ),
        (
            {"life_table": "age,status,Entry Age\n3,F,1\n9,S,"},
            RETIRING,
            Place("life_table.csv", row=2, column="Entry Age", key="model.retirement"),
            "Do without it (model.retirement: null)",
        ),
        (
            {"life_table": "age;status\n7;F\n1.250;S"},
            {},
            Place("life_table.csv", row=3, column="age"),
            "Read a point",
        ),
        (
            {"life_table": "age,State\n7,0\n9,1"},
            {},
            Place("life_table.csv", column="State"),
            "Read 0 as a failure",
        ),
        (
            {"life_table": 'age,status,note\n3,F,"hose\n4,F,ok\n6,S,a 3" pipe\n'},
            {},
            Place("life_table.csv", line=2),
            "Remove it",
        ),
    ],
)
def test_places_in_tables(read, tables, settings, place, remedy):
    (problem,) = read(tables, **settings).problems
    assert problem.place == place
    assert problem.advice.startswith(remedy) and remedy not in problem.finding


def test_a_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Lives"
    for row in (["age", "status"], [3, "F"], [5, "lost"]):
        book.active.append(row)
    book.save(tmp_path / "w.xlsx")
    error = error_of(study, field(data__life_table=tmp_path / "w.xlsx"))
    assert error.problems[0].place == Place("w.xlsx", "Lives", row=3, column="status")
    assert str(error).startswith("w.xlsx, sheet 'Lives', row 3: status is 'lost'.")


def test_keys_of_a_config(tmp_path):
    path = tmp_path / "c.yaml"
    path.write_text("data: {life_table: t.csv}\nmodel:\n  delay: {pmf: {0: 0.5}}\n  waranty: 3\n")
    pmf, typo, horizon = error_of(run_check, path, ["forecast.horizon=soon"]).problems
    assert pmf.place == Place(str(path), line=3, key="model.delay.pmf")
    assert pmf.finding == "model.delay.pmf sums to 0.5, not 1."
    assert pmf.advice.startswith("Correct the probabilities")
    assert typo.place == Place(str(path), line=4, key="model.waranty")
    assert typo.advice == "Did you mean 'warranty'?"
    assert horizon.place == Place("--set", key="forecast.horizon")


def test_a_sweep_keeps_the_places_and_names_the_cell():
    config = product_b(sweep__grid={"model.retirement.mean": [85, -1]})
    (problem,) = error_of(riskpred.sweep, config).problems
    assert problem.place.key == "model.retirement.mean"
    assert problem.advice == "It must be greater than 0."
    assert problem.note == "(In the cell retirement mean -1.)"


def test_the_problems_are_those_that_the_text_lists(read):
    error = read({"life_table": "age,status\n" + "x,F\n" * 25})
    heading, *items = str(error).split("\n- ")
    assert heading == "25 problems (the first 20 are shown):"
    assert [str(problem) for problem in error.problems] == items
    assert [problem.place.row for problem in error.problems] == list(range(2, 22))


def test_an_error_from_text_alone():
    (problem,) = InputError("It is wrong.").problems
    assert (problem.place, str(problem)) == (Place(), "It is wrong.")


def test_problems_survive_pickling(read):
    error = read({"life_table": "age,status\nx,F\n5,lost\n"})
    copy = pickle.loads(pickle.dumps(error))
    assert (type(copy), str(copy)) == (InputError, str(error))
    assert copy.problems == error.problems and len(copy.problems) == 2
