"""Cells that can be misread, and tables that look wrong. All the data are simulated."""

import re
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
import yaml
from support import cli, field

from riskpred import InputError
from riskpred.analyses.check import run_check
from riskpred.config.layers import assign
from riskpred.errors import OpenQuestionsError
from riskpred.inputs.tables.dates import readings

DOUBTS = {"placeholder_date", "far_off_date", "half_converted_dates", "repeated_rows"}
DOUBTS |= {"labels_alike", "silence_before_freeze", "unused_column"}
FREEZE = "2024-12-31"


def doubts(config):
    try:
        found = [(x["code"], x["message"]) for x in run_check(config)["warnings"]]
    except OpenQuestionsError as error:
        found = [(x.code, str(x)) for x in error.problems]
    return {code: message for code, message in found if code in DOUBTS}


def life(table, freeze=FREEZE, **more):
    return field(time_unit="month", data__life_table=table, data__freeze_date=freeze, **more)


def units(**last_row):
    rows = [
        {"serial": f"U{i + 1}", "start_date": f"2023-{i % 12 + 1:02}-{i + 3:02}", "end_date": ""}
        | ({"status": "running"} if i % 3 else {"end_date": "2024-11-15", "status": "failed"})
        for i in range(18)
    ]
    rows[-1] |= last_row
    return pd.DataFrame(rows)


@pytest.mark.parametrize(
    "cell",
    [
        *("2022-08-22T23:30:00-07:00", "2022-08-22 00:30:00+09", "2022-08-22 23:30 CEST"),
        *("2022-08-22+02:00", "2022-08-22Z", "20220822T233000Z", "22 Aug 2022 23:30 GMT+2"),
        *("2022-08-22T23:30+02:00[Europe/Paris]", "Mon Aug 22 23:30:00 PDT 2022"),
        *("2022-08-22 23:30:00 +0000 UTC", "20220822.0", 20220822.0, "2022年8月22日"),
        *("２０２２年８月２２日(月)", "2022年08月22日 10時30分", "2022년 8월 22일"),
        "2022. 8. 22. 오후 3:10:00",
    ],
)
def test_a_day_is_read_as_written(cell):
    day = date(2022, 8, 22).toordinal()
    assert readings(cell) == {"": (day, day + 1)}


@pytest.mark.parametrize("cell", ["2022年8月", "2022년 8월", "202208.0"])
def test_a_month_is_read(cell):
    assert readings(cell) == {"": (date(2022, 8, 1).toordinal(), date(2022, 9, 1).toordinal())}


def test_the_year_of_an_era_is_not_guessed():
    assert readings("4年8月22日") == {}


@pytest.mark.parametrize("cell", ["9999-12-31", "31.12.9999", "12/31/9999 23:59", "99991231"])
def test_an_open_end_is_empty_only_for_a_running_unit(cell):
    assert run_check(life(units(end_date=cell)))["data"] == run_check(life(units()))["data"]
    with pytest.raises(InputError, match=r"row 19.*Only a running unit"):
        run_check(life(units(end_date=cell, status="failed")))
    with pytest.raises(InputError, match=r"row 19.*placeholder"):
        run_check(life(units(start_date=cell)))


@pytest.mark.parametrize("cell", ["0", "0001-01-01", "01/01/0001", "0000-00-00", "00:00:00"])
def test_a_placeholder_that_is_no_day_is_refused(cell):
    with pytest.raises(InputError, match=r"row 19.*placeholder"):
        run_check(life(units(start_date=cell)))


@pytest.mark.parametrize(
    ("cell", "code"),
    [(x, "placeholder_date") for x in ("1900-01-01", "1899-12-30", "1970-01-01")]
    + [(x, "far_off_date") for x in ("2004-03-05", "2042-03-05")],
)
def test_a_far_date_is_named_with_its_row(cell, code):
    assert "row 19" in doubts(life(units(start_date=cell)))[code]
    assert not doubts(life(units(start_date="2023")))  # as the remedy allows


def test_a_doubt_follows_the_error_that_it_causes():
    with pytest.raises(InputError, match=r"Also: .*row 19.*empty the cell"):
        run_check(life(units(end_date="1900-01-01")))


def test_1970_is_a_real_date_in_an_old_fleet():
    table = units().assign(start_date=[f"{1968 + 2 * i}-01-01" for i in range(18)])
    assert not doubts(life(table))


@pytest.mark.parametrize(("day", "named"), [(4, True), (24, False)])
def test_half_converted_dates(tmp_path, day, named):
    starts = [datetime(2023, 3, 1), datetime(2023, 9, day), "13/11/2023", "14/12/2023"]
    units()[:4].assign(start_date=starts).to_excel(tmp_path / "t.xlsx", index=False)
    assert ("half_converted_dates" in doubts(life(tmp_path / "t.xlsx"))) == named


def test_pasted_rows_are_named_in_any_order():
    twice = pd.concat([units(), units()], ignore_index=True)
    assert "18 rows: row 20 is row 2" in doubts(life(twice))["repeated_rows"]
    in_order = twice.sort_values("serial").drop(columns="serial")
    assert "18 rows" in doubts(life(in_order))["repeated_rows"]
    assert "row 20 is row 2" in doubts(life(twice[:19]))["repeated_rows"]
    assert not doubts(life(twice.assign(row=range(36))))


@pytest.mark.parametrize("levels", [3, 30, 3000])
def test_equal_rows_by_chance_are_no_pasted_block(levels):
    random = np.random.default_rng(levels)
    table = pd.DataFrame({"value": random.integers(1, levels + 1, 2000)})
    table["group"] = random.integers(0, 20, 2000)
    for order in ([], ["group"], ["value"], ["group", "value"]):
        assert not doubts({"data": table.sort_values(order).reset_index(drop=True)})
    pasted = pd.concat([table, table[500:540]], ignore_index=True)
    assert "to row 2041" in doubts({"data": pasted})["repeated_rows"]


def test_labels_in_two_cases_are_named_and_kept_apart():
    config = {"data": pd.DataFrame({"value": range(1, 9), "group": list("AAaaBBBB")})}
    assert "'A', 'a'" in doubts(config)["labels_alike"]
    assert run_check({**config, "accept": ["labels_alike"]})["data"]["groups"] == 3


AGES = pd.DataFrame({"lower": [1, 2, 3, 4], "upper": [2, 3, None, None]})


@pytest.mark.parametrize(
    ("header", "cells"),
    [(x, [2, 3, 4, 2]) for x in ("cage", "country", "county", "patch", "Unit price")]
    + [(x, list("abcd")) for x in ("country", "Entry clerk", "ages")],
)
def test_a_column_is_not_offered_for_a_role_that_it_cannot_have(header, cells):
    assert not doubts(field(data__life_table=AGES.assign(**{header: cells})))


@pytest.mark.parametrize("header", ["cuont", "# of units", "Units, total"])
def test_the_advice_on_an_unused_column_can_be_pasted(header):
    table = AGES.assign(**{header: [2, 3, 4, 2]})
    config = field(data__life_table=table)
    advice = re.search(r"\((data.+?)\)\.", doubts(config)["unused_column"])[1]
    ((key, value),) = yaml.safe_load(advice).items()
    assert run_check(assign(config, key, value))["data"]["units"] == 11


@pytest.mark.parametrize("cell", ["-2", "(2)", "2-"])
def test_a_negative_count_is_named(cell):
    with pytest.raises(InputError, match=r"row 5.*credit note"):
        run_check(field(data__life_table=AGES.assign(count=[1, 1, 9, cell])))
    assert run_check(field(data__life_table=AGES.assign(count=[1, 1, 7, 0])))["data"]["units"] == 9


def test_where_1_chooses_1_point_0():
    table = AGES.assign(plant=["1.0", "1", "1.0", "1.1"])
    assert run_check(field(data__life_table=table, data__where={"plant": 1}))["data"]["units"] == 3


@pytest.mark.parametrize("condition", ["plnat: 1", "plant: 7", "plant: {from: 3, to: 1}"])
def test_an_error_in_where_has_its_line(tmp_path, condition):
    AGES.assign(plant=1).to_csv(tmp_path / "t.csv", index=False)
    text = f"data:\n  life_table: t.csv\n  where:\n    {condition}\nforecast: {{horizon: 1}}"
    (tmp_path / "c.yaml").write_text(text)
    with pytest.raises(InputError, match=r"c\.yaml, line 4"):
        run_check(tmp_path / "c.yaml")


@pytest.mark.parametrize(
    ("setting", "advice"),
    [
        ({"model__reported_fraction": "0.5%"}, "write 0.005"),
        ({"model__reported_fraction": 80}, "write 0.8"),
        ({"model__warranty": "2 years"}, "Convert a time to the config's time unit"),
        ({"model__warranty": "1,000"}, "write 1000"),
    ],
)
def test_advice_on_a_number_keeps_its_meaning(setting, advice):
    with pytest.raises(InputError, match=advice):
        run_check(field(data__life_table=AGES, **setting))


def fleet(seed, shape=1.5, scale=3000, sold=700, end=1095, cover=np.inf, wait=0, weak=1, n=3000):
    """Units sold from 2022 on, in days, with the failures that were on file by day `end`."""
    random = np.random.default_rng(seed)
    start = random.integers(0, sold, n)
    age = np.ceil(scale * random.weibull(shape, n)).clip(1, 9000).astype(int)
    failed = (start + age + wait <= end) & (age < cover) & (random.random(n) < weak)
    zero = np.datetime64("2022-01-01")
    claims = pd.DataFrame({"start_date": zero + start, "failure_date": zero + start + age})
    sales = claims.groupby("start_date").size().rename("units").reset_index()
    data = {"batches": sales, "failures": claims[failed].reset_index(drop=True)}
    return {"time_unit": "day", "data": data | {"freeze_date": FREEZE}}


def test_an_export_older_than_the_freeze_is_named():
    stale = field(**fleet(1, end=910))
    assert "after 2024-06" in doubts(stale)["silence_before_freeze"]
    assert not doubts(field(**fleet(1, end=910), data__freeze_date="2024-06-29"))


@pytest.mark.parametrize(
    ("simulated", "model"),
    [
        ({}, {}),
        ({"sold": 300, "cover": 365}, {"warranty": 366}),
        ({"wait": 120}, {"delay": {"pmf": {120: 1}}}),
        ({"shape": 1, "scale": 30, "weak": 0.1}, {}),
    ],
)
def test_a_silence_with_a_reason_is_not(simulated, model):
    assert not doubts(field(**fleet(2, **simulated), model=model))


def test_check_gives_no_all_clear_beside_a_warning(tmp_path):
    (tmp_path / "t.csv").write_text("value,group\n1,A\n2,a\n")
    (tmp_path / "c.yaml").write_text("data: t.csv\naccept: [labels_alike]")
    output = cli("check", tmp_path / "c.yaml").output
    assert "1 warning" in output
    assert "No problems" not in output
