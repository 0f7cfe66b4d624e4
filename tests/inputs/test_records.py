"""Files are read with no model; one reading then serves every model."""

import pytest
from support import field, product_b, study

from riskpred import InputError
from riskpred.analyses.check import run_check
from riskpred.analyses.field.load import Loader
from riskpred.config.base import validate
from riskpred.config.data import Data
from riskpred.config.field import FieldConfig
from riskpred.files import read_bytes
from riskpred.inputs.field.read import read_records
from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.tables.reader import Reader

SALES = "batch,units,age\nA,100,10\nB,200,5\n"
CHART = "lot,units,1,2,3\nA,100,2,4,\nB,100,3,1,\nC,100,2,,\n"
LAG = {"sales_lag": {"pmf": {"0-1": 0.5}}}


@pytest.fixture
def data(tmp_path):
    def block(**tables):
        for name, text in tables.items():
            (tmp_path / f"{name}.csv").write_text(text)
        return {name: str(tmp_path / f"{name}.csv") for name in tables}

    return block


@pytest.fixture
def opened(monkeypatch):
    """The names of the tables that have been read."""
    names = []

    def counting(path, *rest):
        names.append(path.name)
        return read_bytes(path, *rest)

    monkeypatch.setattr("riskpred.inputs.tables.reader.read_bytes", counting)
    return names


def load(loader, data, **model):
    config = field(time_unit="month", data=data, model=model)
    return loader.study(validate(FieldConfig, config, "config"))


def test_records_come_from_the_data_block_alone(data):
    block = data(batches=SALES, failures="batch,age\nB,2\n\nA,x\nA,7\n")
    records = read_records(DataSpec(Data(**block), "month"), Reader())
    assert (records.batches.names, records.batches.units.tolist()) == (("A", "B"), [100, 200])
    assert (records.rows.batch.tolist(), records.rows.upper.tolist()) == ([1, 0], [2, 7])
    assert records.origins.rows.tolist() == [2, 5]
    assert [problem.place.row for problem in records.problems.error().problems] == [4]


def test_a_sweep_over_models_reads_each_file_once(opened):
    grid = {"model.warranty": [150, 200], "model.delay.pmf": [{"0": 1}, {"0-1": 0.5}]}
    assert run_check(product_b(sweep__grid=grid))["cells"] == 4
    assert sorted(opened) == ["batches.csv", "failures.csv"]


def test_a_model_leaves_no_mark_on_the_records(data, opened):
    block = data(batches=SALES, failures="batch,age\nA,7\n")
    loader = Loader()
    with pytest.raises(InputError, match="past the warranty"):
        load(loader, block, warranty=6)
    assert load(loader, block, warranty=8).fleet.reports == 1
    assert len(opened) == 2


def test_the_warranty_decides_whether_a_blank_is_a_problem(data, opened):
    block = data(nevada=CHART)
    block["nevada"] = {"file": block["nevada"], "layout": "age"}
    loader = Loader()
    assert load(loader, block, warranty=2).fleet.reports == 12
    with pytest.raises(InputError, match="row 2: column '3' is empty"):
        load(loader, block, warranty=3)
    assert len(opened) == 1


def test_a_sales_lag_withdraws_the_warning_for_its_own_model_only(data, opened):
    block = data(nevada=CHART.replace("2,4,", "2,4,1"))
    loader = Loader()
    load(loader, block, **LAG)
    assert not loader.reader.warnings
    load(loader, block)
    assert [item.code for item in loader.reader.warnings] == ["no_sales_lag"]
    assert len(opened) == 1


def test_problems_of_the_file_and_of_the_model_come_together(data):
    block = data(batches=SALES.replace("200", "1"), failures="batch,age\nA,7\nA,x\nB,1\nB,2\n")
    with pytest.raises(InputError, match=r"(?s)3 problems.*'x'.*past the warranty.*1 units but 2"):
        study(field(data=block, model__warranty=6))


def test_a_dated_life_table_with_no_row_that_can_be_read(data):
    rows = "01/02/2024,03/04/2024,F\n01/02/2024,,S\n"
    block = data(life_table="start_date,end_date,status\n" + rows) | {"freeze_date": "2024-12-31"}
    with pytest.raises(InputError, match=r"^life_table.csv, row 2: '01/02/2024' could be read"):
        load(Loader(), block)


def test_a_return_past_the_limit_on_use_is_not_blamed_on_a_wait(data):
    block = data(nevada=CHART)
    block["nevada"] = {"file": block["nevada"], "layout": "age", "blank_is_zero": True}
    with pytest.raises(InputError, match="even the slowest rate of use"):
        load(Loader(), block, usage={"rate": 100, "drives": [], "limit": 50})
