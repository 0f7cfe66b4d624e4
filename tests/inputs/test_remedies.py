"""Faulty files, the notices that they get, and that the remedies' settings put them right."""

import re

import pandas as pd
import pytest
from support import changed, cli, field, write_config

from riskpred.analyses.check import run_check
from riskpred.config.layers import assign
from riskpred.errors import InputError
from riskpred.notices import Place
from riskpred.results.common import restored

KEY = re.compile(
    r"\b(data|model|forecast|portfolio|recall)\.(?!csv)[a-z]|`|\b(time_unit|header_row|date_order"
    r"|date_precision|first_return|blank_is_zero|leave_out|freeze_date|\w+_code)\b"
    r"|\b(columns|ignore|sheet|encoding|decimal|layout|cumulative|transposed): "
)
LIFE = "age,status / 5,F / 7,F / 9,S"
SALES = "batch,start_date,units / A,2024-01-15,100 / B,2024-02-15,100"
CLAIMS = "batch,failure_date / A,2024-03-20"
CHART = "ship,units,2024-02,2024-03,2024-04 / 2024-01,90,1,2,1 / 2024-02,90,,1,2 / 2024-03,90,,,1"
LONG = "ship month,units,period,returns / 1,90,1,1 / 1,90,2,2 / 2,90,1,1"
TRACKED = {"batches": SALES, "failures": CLAIMS, "sample": "age;status / 1.250;F / 3;F / 5;S"}
LOTS = "value,Lot,Batch / " + " / ".join(f"{30 + i},{i // 4},{i // 2}" for i in range(12))
RISING = "units," + ",".join(map(str, range(1, 13))) + " / 900," + ",".join(map(str, range(12)))


def claims(text, sales=SALES):
    return {"batches": sales, "failures": text}


# The notice's code, the tables, and further settings
CASES = [
    ("decimal_unclear", {"life_table": "age;status / 1.250;F / 3;S"}, {}),
    ("decimal_unclear", TRACKED, {}),
    ("date_order_unclear", claims("batch,failure_date / A,03/04/2024"), {}),
    ("status_unclear", {"life_table": "age,status / 5,0 / 7,1"}, {}),
    ("status_unclear", {"life_table": "age,status / 5,1 / 7,2"}, {}),
    (
        "status_assumed",
        {"life_table": "age,status / 5,a / 7,b"},
        {"data__life_table__failed_code": "a"},
    ),
    ("bad_input", {"life_table": f"{LIFE} / 4,"}, {}),
    ("several_columns", {"life_table": "age,status,qty,freq / 5,F,1,2 / 7,S,3,4"}, {}),
    ("several_columns", {"data": LOTS}, {}),
    ("missing_column", {"data": "A,B / 1.5,2.5 / 3.5,4.5"}, {}),
    (
        "unused_column",
        {"life_table": "age,status,cuont,x / 5,F,2,a / 7,S,3,b"},
        {"data__life_table__ignore": "x"},
    ),
    ("unused_column", {"life_table": "age,status,Last Inspected / 5,F,3 / 7,S,7"}, {}),
    (
        "unused_column",
        {"life_table": "age,status,entry_date / 5,F,2024-01-09 / 7,S,2024-01-09"},
        {},
    ),
    ("unused_column", {"data": "value,lot size / 1,5 / 2,5 / 3,6 / 4,6"}, {}),
    ("start_may_be_entry", {"life_table": "start time,end time,status / 1,5,F / 2,7,S"}, {}),
    ("number_as_header", {"data": "2024 / 1 / 2"}, {"data__columns": {"value": "2024"}}),
    ("bad_input", {"life_table": LIFE}, {"data__life_table__encoding": "klingon"}),
    ("before_service", claims(f"{CLAIMS} / B,2024-01-20"), {"data__leave_out": "past_warranty"}),
    ("past_warranty", claims(f"{CLAIMS} / A,2024-11-20"), {"model__warranty": 6}),
    ("quantity_as_units", claims("claim no,batch,failure_date,Qty / 1,A,2024-03-20,2"), {}),
    ("bad_input", claims("batch,failure_date,age / A,2024-03-20,9"), {}),
    (
        "bad_input",
        claims("batch,Report Date,Repair Date / A,2024-03-20,2024-03-20 / A,2024-03-20,2024-03-21"),
        {},
    ),
    (
        "paid_after_freeze",
        claims("batch,failure_date,Paid Date / A,2024-03-20,2024-03-20 / A,2024-03-20,2030-01-20"),
        {"model__delay": {"pmf": {"1": 1}}},
    ),
    ("bad_input", claims(CLAIMS), {"model__sales_lag": {"pmf": {"0": 0.5, "1": 0.5}}}),
    ("bad_input", claims("batch,age,count / A,2,3", "batch,age,units / A,9,2"), {}),
    ("where_one_sided", claims("batch,age,plant / A,2,N / A,3,S"), {"data__where": {"plant": "N"}}),
    (
        "delay_ignored",
        claims("batch,failure_date,report_date / A,2024-03-20,2024-05-20"),
        {"model__delay": None},
    ),
    ("bad_input", {"nevada": CHART}, {"data__freeze_date": "2024-04-15"}),
    ("nevada_blanks", {"nevada": CHART.replace("1,2,1", "1,,1")}, {}),
    ("bad_input", {"nevada": CHART}, {"data__nevada__cumulative": True}),
    ("nevada_first_return", {"nevada": "lot,units,1,2 / a,90,1,2 / b,90,,1"}, {}),
    ("nevada_never_falls", {"nevada": RISING}, {}),
    ("no_effect", {"life_table": LIFE}, {"data__life_table__sheet": "Units"}),
    ("no_effect", {"life_table": "lower,upper / 1,2 / 3,"}, {"data__life_table__failed_code": "x"}),
    ("no_effect", {"data": "value,broke / 1,y / 2,n"}, {"data__failed_code": "y"}),
    ("no_effect", {"nevada": CHART}, {"data__rounding": 1}),
    ("no_effect", {"nevada": CHART}, {"data__nevada__date_precision": "day"}),
    ("no_effect", {"nevada": LONG}, {"data__nevada__transposed": True}),
]


def config_for(folder, tables, settings):
    paths = {name: str(folder / f"{name}.csv") for name in tables}
    for name, text in tables.items():
        content = text if isinstance(text, bytes) else text.encode()
        (folder / f"{name}.csv").write_bytes(content.replace(b" / ", b"\n"))
    if "data" in paths:
        return changed(paths, **settings)
    if "sample" in paths:
        settings = {"model__retirement__estimate": paths.pop("sample"), **settings}
    if "batches" in paths:
        paths["freeze_date"] = "2024-12-31"
    return field(data=paths, time_unit="month", **settings)


def notices(config):
    try:
        return [restored(warning) for warning in run_check(config)["warnings"]]
    except InputError as error:
        return list(error.problems)


def remedied(config, remedy):
    for key, value in remedy.settings.items():
        config = assign(config, key, value)
    return config


@pytest.mark.parametrize(("code", "tables", "settings"), CASES)
def test_the_settings_of_each_remedy_remove_its_notice(tmp_path, code, tables, settings):
    config = config_for(tmp_path, tables, settings)
    found = notices(config)
    notice = next(x for x in found if x.code == code)
    assert (tmp_path / notice.place.file).is_file()
    remedies = [remedy for remedy in notice.remedies if remedy.settings]
    assert remedies
    for remedy in remedies:
        after = notices(remedied(config, remedy))
        assert all(x.kind == "warning" for x in after), (remedy, after)
        assert all(x.code != code or "accept" in remedy.settings for x in after)
        found += after
    texts = [x.finding for x in found if x.kind == "warning"]
    texts += [remedy.label for x in found for remedy in x.remedies]
    assert not [text for text in texts if KEY.search(text)]


def test_a_named_repair_date_gives_way_to_the_failure_date(tmp_path):
    tables = claims("batch,failure_date,X / A,2024-03-20,2024-04-20")
    config = config_for(tmp_path, tables, {"data__failures__columns": {"repair_date": "X"}})
    assert run_check(config)["inputs"][1]["columns"]["failure_date"] == "failure_date"


def test_a_remedy_keeps_what_its_list_holds_already(tmp_path):
    tables, stated = claims(f"{CLAIMS} / B,2024-01-20"), {"data__leave_out": "past_warranty"}
    (problem,) = notices(config_for(tmp_path, tables, stated))
    assert problem.remedies[1].settings == {"data.leave_out": ["past_warranty", "before_service"]}


def test_a_warning_has_its_cell_and_follows_an_error_that_it_may_cause(tmp_path):
    table = {"life_table": "age,status,batch / 5,F,a / 7,S,A / x,S,a"}
    with pytest.raises(InputError, match="Also: batch") as error:
        run_check(config_for(tmp_path, table, {}))
    (warning,) = error.value.warnings
    assert warning.place == Place("life_table.csv", row=3, column="batch")


@pytest.mark.parametrize(
    ("kind", "block"),
    [
        ("xlsx", {"encoding": "cp1252", "separator": ";"}),
        ("parquet", {"sheet": "a", "header_row": 2}),
        ("frame", {"sheet": "a", "encoding": "cp1252"}),
    ],
)
def test_keys_for_another_kind_of_file_are_refused(tmp_path, kind, block):
    file = table = pd.DataFrame({"age": [5, 7], "status": ["F", "S"]})
    if kind != "frame":
        file = tmp_path / f"units.{kind}"
        (table.to_excel if kind == "xlsx" else table.to_parquet)(file, index=False)
    config = field(data__life_table={"file": file, **block})
    (problem,) = notices(config)
    (remedy,) = problem.remedies
    assert remedy.settings == {f"data.life_table.{name}": None for name in block}
    assert not notices(remedied(config, remedy))


def test_text_laid_over_a_workbook_has_a_way_on(tmp_path):
    config = field(data__life_table={"file": "units.xlsx", "sheet": "Units"})
    (tmp_path / "new.csv").write_text(LIFE.replace(" / ", "\n"))
    words = ["check", write_config(tmp_path / "c.yaml", config)]
    words += ["--set", f"data.life_table={tmp_path / 'new.csv'}"]
    assert "data.life_table.sheet: null" in " ".join(cli(*words).stderr.split())
    assert cli(*words, "--set", "data.life_table.sheet=null").exit_code == 0
