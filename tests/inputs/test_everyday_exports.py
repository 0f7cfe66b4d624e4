"""Small exports as other programs write them: one warning for a fault, and none without one."""

import pandas as pd
import pytest
from field_data import load, warned
from support import assess, cli, field

from riskpred import InputError
from riskpred.analyses.check import run_check
from riskpred.inputs.inspection.files import inspect_files
from riskpred.inputs.inspection.trial import as_tree
from riskpred.inputs.tables.numbers import parse_number
from riskpred.report.field.assumptions import assumptions_table


def written(folder, text, name="t.csv"):
    path = folder / name
    path.write_text(text.replace(" / ", "\n") + "\n", encoding="utf-8")
    return path


def chart(returns, past=""):
    """Eight monthly shipments, with these returns by age and `past` at every greater age."""
    rows = ["Month,Units," + ",".join(f"Month{k}" for k in range(1, 9))]
    for i in range(8):
        cells = [*returns, *[past] * 8][: 8 - i] + [""] * i
        rows.append(f"2024-0{i + 1},1000," + ",".join(map(str, cells)))
    return " / ".join(rows)


@pytest.mark.parametrize("past", ["", 0])
def test_returns_that_stop_at_an_age_ask_for_the_warranty(past):
    block = {"file": chart([4, 3, 6, 7], past), "blank_is_zero": True, "layout": "age"}
    data = load(nevada=block, freeze_date="2024-09-30")
    (message,) = [str(x) for x in data.warnings if x.code == "nevada_returns_stop"]
    assert "model.warranty: 4." in message
    covered = load(nevada=block, freeze_date="2024-09-30", model={"warranty": 4})
    assert "nevada_returns_stop" not in warned(covered)


def test_returns_that_die_away_do_not():
    assert "nevada_returns_stop" not in warned(load(nevada=chart([60, 25, 8, 2], 0)))


def test_trailing_zeros_get_one_warning():
    rows = [
        "Month,Units,2024-04,2024-05,2024-06,2024-07,2024-08,2024-09,2024-10",
        "2024-03,2000,3,6,8,11,0,0,0 / 2024-04,2400,,4,7,9,0,0,0",
        "2024-05,2200,,,3,6,0,0,0 / 2024-06,2600,,,,5,0,0,0",
    ]
    assert warned(load(nevada=" / ".join(rows))) - {"no_sales_lag"} == {"nevada_trailing_zeros"}


def test_rows_pasted_twice_get_one_warning():
    rows = [f"U{i},{i + 1},{'FS'[i % 2]}" for i in range(18)]
    data = load(life_table=" / ".join(["serial,age,status", *rows, *rows]))
    assert warned(data) == {"repeated_rows"}


@pytest.mark.parametrize("word", ["OK", "Active", "Still running", "No failure", "No"])
def test_a_sound_unit_is_running_once_the_failures_are_named(word):
    text = f"age,status / 2,Leak / 3,{word} / 4,S"
    data = load(life_table={"file": text, "failed_code": "Leak"})
    assert data.fleet.rows.failed.tolist() == [True, False, False]
    assert not data.warnings
    with pytest.raises(InputError, match="failed_code"):
        load(life_table=text.replace("Leak", "F"))


def test_an_exponent_shows_the_decimal_mark(tmp_path):
    path = written(tmp_path, "age;status / 2.000E+03;F / 3.000E+03;S")
    config = {"data": {"life_table": str(path)}, "forecast": {"horizon": 1}}
    assert run_check(config)["data"]["failures"] == 1
    assert parse_number("2.000E+03", ".") == parse_number("2,000E+03", ",") == 2000
    assert pd.isna(parse_number("2.000E+03", ","))


def test_check_names_no_header_row_where_there_is_none(tmp_path):
    written(tmp_path, "3.1 / 4.2 / 5.3 / 6.1")
    result = cli("check", written(tmp_path, "data: t.csv", "config.yaml"))
    assert "no header" in result.stdout
    assert "row 0" not in result.stdout


def test_naming_one_column_does_not_lose_another(tmp_path):
    head = "Number in State,Last Inspected (hr),State F or S,State End Time (hr)"
    path = written(tmp_path, f"{head} / 3,0,F,250 / 7,250,F,500 / 90,500,S,500")
    inspection = inspect_files([path])
    assert not inspection.problems
    data = run_check(as_tree(inspection))["data"]
    assert (data["units"], data["failures"]) == (100, 10)
    block = {"file": str(path), "columns": {"lower": "Last Inspected (hr)"}}
    config = {"time_unit": "hour", "data": {"life_table": block}, "forecast": {"horizon": 1}}
    assert run_check(config)["data"] == data


def test_page_one_says_which_rows_were_chosen(tmp_path):
    path = written(tmp_path, "age,status,Plant / 2,F,A / 5,F,A / 9,S,A / 4,F,B")
    block = {"file": str(path), "where": {"age": {"to": 20}}}
    result = assess(field(data__life_table=block, data__where={"Plant": "A"}))
    assert "Plant A; age to 20" in str(assumptions_table(result, result["delay"]))


def test_init_tells_of_a_charts_gaps(tmp_path):
    (problem,) = inspect_files([written(tmp_path, chart([4, 3, 6, 7]))]).problems
    assert "model.warranty: 4" in problem.advice


def test_init_asks_when_an_undated_charts_returns_begin(tmp_path):
    path = written(tmp_path, "Ship,Month1,Month2,Month3 / 900,3,5,4 / 800,,2,6 / 950,,,1")
    assert "first_return" in {x.code for x in inspect_files([path]).questions}


def test_init_has_no_need_to_offer_a_sales_lag_that_the_dates_show(tmp_path):
    units = "Serial No,Build Date,In-Service Dt / A,2024-01-05,2024-02-07 / B,2024-01-09,2024-03-04"
    claims = "Serial No,Repair Dt / A,2024-06-17"
    found = inspect_files([written(tmp_path, units), written(tmp_path, claims, "claims.csv")])
    assert ("model", "sales_lag") not in {x.key for x in found.suggestions}
