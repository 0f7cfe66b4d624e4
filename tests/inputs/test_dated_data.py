"""Sales and claims with dates, on simulated fleets whose truth is known."""

import fleets
import numpy as np
import pandas as pd
import pytest
from support import assess, changed, cli, codes, estimates, field, pdf_pages, study, write_config

from benchmarks.questions import clean_export
from riskpred import InputError
from riskpred.analyses.check import run_check

approx = pytest.approx


def config(sales, claims, **settings):
    data = {"batches": sales, "failures": claims, "freeze_date": "2024-12-31"}
    return field(time_unit="month", data=data, **settings)


def sold(sales, role="start_date"):
    return sales[["batch", "units", "date"]].rename(columns={"date": role})


def assert_true_shape_and_scale(result):
    for name, truth in (("shape", 2.0), ("scale", 120.0)):
        found = result["fit"]["parameters"][name]
        assert abs(found["estimate"] - truth) < 3 * found["std_error"] < 0.25 * truth


@pytest.mark.slow
def test_one_fleet_in_every_form(tmp_path):
    sales, claims = fleets.dated(units=500)
    plain = assess(
        field(
            data={"batches": sales[["batch", "units", "age"]], "failures": claims[["batch", "age"]]}
        )
    )
    with pd.ExcelWriter(tmp_path / "w.xlsx") as book:
        sold(sales).to_excel(book, sheet_name="Sales", index=False, startrow=2, startcol=1)
        claims[["start_date", "failure_date"]].to_excel(book, sheet_name="Claims", index=False)
    book = tmp_path / "w.xlsx"
    survivors = (
        sales.units - claims.batch.value_counts().reindex(sales.batch, fill_value=0).to_numpy()
    )
    units = pd.concat(
        [
            claims[["start_date"]].assign(end_date=claims.failure_date, status="F", count=1),
            pd.DataFrame({"start_date": sales.date, "status": "S", "count": survivors}),
        ],
        ignore_index=True,
    )
    monthly = {"file": claims[["start_date", "failure_date"]], "date_precision": "month"}
    forms = [
        (config(sold(sales), claims[["batch", "failure_date"]]), 0.003),
        (config({"file": book, "sheet": "Sales"}, {"file": book, "sheet": "Claims"}), 0.003),
        (field(time_unit="month", data={"life_table": units, "freeze_date": "2024-12-31"}), 0.003),
        (config(sold(sales), monthly), 0.02),
        (config({"file": sold(sales), "date_precision": "month"}, monthly), 0.02),
    ]
    for form, rounding in forms:
        result = assess(form)
        assert result["data"] == plain["data"]
        assert estimates(result)["shape"] == approx(estimates(plain)["shape"], rel=rounding)
        assert result["forecast"][0]["expected"] == approx(
            plain["forecast"][0]["expected"], rel=rounding
        )
        assert result["forecast"][0]["date"] == "2025-12-31"


@pytest.mark.parametrize(
    "columns",
    [
        ["batch", "age"],
        ["ship_date", "start_date", "failure_date"],
        ["ship_date", "failure_date"],
        ["batch", "report_date"],
        ["start_date", "failure_date"],
    ],
)
def test_months_in_the_shop(columns):
    sales, claims = fleets.dated(units=4000, shelf=range(2, 10), delay=(0, 1))
    waits = {"sales_lag": {"pmf": {"2-9": 0.125}}, "delay": {"pmf": {"0-1": 0.5}}}
    result = assess(config(sold(sales, "ship_date"), claims[columns], model=waits))
    assert_true_shape_and_scale(result)
    assert "no_sales_lag" not in codes(result)


def test_shipments_without_a_sales_lag_are_warned_of():
    sales, claims = fleets.dated(shelf=range(2, 10))
    result = assess(config(sold(sales, "ship_date"), claims[["batch", "failure_date"]]))
    assert "no_sales_lag" in codes(result)
    assert result["fit"]["parameters"]["shape"]["profile"][0] > 2.5


def test_shipments_whose_wait_would_use_up_the_warranty_are_asked_about():
    def checked(shelf, shape=1.0, **model):
        sales, claims = fleets.dated(months=12, units=4000, shape=shape, shelf=shelf)
        given = config(sold(sales, "ship_date"), claims[["batch", "failure_date"]])
        return run_check({**given, "model": {"warranty": 12, **model}})

    with pytest.raises(InputError, match=r"few claims come soon after.*no_sales_lag"):
        checked(range(2, 6))
    assert "no_sales_lag" in codes(checked([0]))
    assert "no_sales_lag" in codes(checked([0], shape=2.0))  # wear-out is no sign of a wait
    assert "no_sales_lag" in codes(checked(range(2, 6), sales_lag=None))
    assert not codes(checked(range(2, 6), sales_lag={"pmf": {"2-5": 0.25}}))


def test_a_weak_few_that_wear_out_are_not_taken_for_a_wait():
    chart = clean_export(111)  # a tenth of the units can fail, with shape 2.6; none waits
    assert "no_sales_lag" in codes(run_check(chart))


@pytest.mark.parametrize("precision", ["day", "month"])
def test_the_delay_is_corrected_for_truncation(precision):
    sales, claims = fleets.dated(units=10_000, delay=range(12))
    claims = claims[["batch", "failure_date", "report_date"]]
    table = {"file": claims, "date_precision": precision}
    result = assess(config(sold(sales), table, model__delay__estimate__longest=11))
    assert [row["probability"] for row in result["delay"]] == approx([1 / 12] * 12, abs=0.02)
    assert result["diagnostics"]["raw_delay"][0] > 0.12
    assert_true_shape_and_scale(result)
    with pytest.raises(InputError, match="delay_ignored"):
        study(config(sold(sales), claims, model__delay=None))
    unasked = assess(config(sold(sales), table))
    assert "delay_ignored" not in codes(unasked)
    assert_true_shape_and_scale(unasked)


SALES = "batch,start date,units,plant\nA,2024-01-15,500,X\nB,2024-02-15,600,Y\nC,2025-02-15,70,X\n"
CLAIMS = """Serial No,Batch,Failure Date,mode,age
1,A,20/06/2024,leak,
1,A,20/03/2024,leak,
2,B,25/09/2024,leak,
3,A,20/01/2025,leak,
4,A,20/05/2024,fire,
,,,leak,6
"""


@pytest.fixture
def files(tmp_path):
    def written(sales=SALES, claims=CLAIMS, **settings):
        (tmp_path / "sales.csv").write_text(sales)
        (tmp_path / "claims.csv").write_text(claims)
        return config(str(tmp_path / "sales.csv"), str(tmp_path / "claims.csv"), **settings)

    return written


def test_check_and_the_report_account_for_every_row(files, tmp_path):
    leaks = files(data__where={"mode": "leak"}, model__repeats="first")
    path = write_config(tmp_path / "c.yaml", leaks)
    run = cli("check", path)
    assert cli("assess", path, "--out", tmp_path / "out").exit_code == run.exit_code == 0
    for shown in (run.stdout, pdf_pages(tmp_path / "out" / "report.pdf")[-1]):
        for words in (
            "failure_date from “Failure Date”",
            "dates day first",
            "1,100 units",
            "6 rows, 3 failures",
            "1 row (started after the freeze)",
            "1 row (after the freeze)",
            "1 row (not chosen by where)",
            "1 row (repeat claim on a serial number)",
            "1 failure with an age but no batch",
        ):
            assert words in shown
    ages = study(leaks).fleet.failures.upper
    assert np.sort(ages) == approx([65.5 / fleets.MONTH, 6, 223.5 / fleets.MONTH])


def test_where_on_sales_takes_their_claims_along(files):
    claims = CLAIMS.replace(",,,leak,6\n", "")
    fleet = study(files(claims=claims, data__where={"Plant": "x"}, model__repeats="first")).fleet
    assert (fleet.batches.names, fleet.reports) == (("A",), 2)


def test_a_comeback_makes_no_claims_of_the_lines_of_a_repair(files):
    lines = "1,A,20/03/2024,leak\n1,A,20/03/2024,fire\n2,B,25/09/2024,leak\n" * 2
    both = files(claims=f"serial,batch,failure_date,mode\n{lines}1,A,20/06/2024,leak\n")
    found = study(both)
    assert (found.fleet.reports, found.noticed.repeat_claims) == (4, 2)
    assert study(changed(both, model__repeats="count")).fleet.reports == 7


@pytest.mark.parametrize("dated", [0, 30])
def test_starts_of_service_need_no_shipment_beside_them(dated):
    sales, claims = fleets.dated(units=200)
    claims = claims[["batch", "failure_date"]]
    shipped = sales.date.where(sales.index < dated) - pd.Timedelta(days=9)
    one, other = (
        assess(config(x, claims)) for x in (sold(sales), sold(sales).assign(ship_date=shipped))
    )
    assert one["forecast"] == other["forecast"]


@pytest.mark.parametrize(("late", "on_file"), [(1, False), (1000, True)])
def test_a_failure_from_before_the_file_counts_only_with_a_delay(late, on_file):
    sales, claims = fleets.dated(units=200)
    claims = claims[claims.failure_date.between("2024-02-20", "2024-11-15")]
    claims = claims[["batch", "failure_date"]].sort_values("failure_date", ignore_index=True)
    reported = claims.failure_date.where(claims.index < late) + pd.Timedelta(days=40)
    start = claims.failure_date[0] + pd.Timedelta(days=1)
    late_file = config(sold(sales), claims.assign(report_date=reported), data__observed_from=start)
    late_file["accept"] = "silence_before_freeze"
    assert study(late_file).fleet.reports == (on_file | (claims.failure_date >= start)).sum()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"claims": CLAIMS.replace("25/09/2024", "25/01/2024")},
            r"claims.csv, row 4.*25/01/2024.*2024-02-15",
        ),
        (
            {"claims": "start_date,failure_date\n2024-01-15,2024-01-02"},
            r"row 2.*2024-01-02.*2024-01-15",
        ),
        ({"claims": "batch,failure_date\nA,03/04/2024"}, r"row 2: '03/04/2024'.*date_order: dmy"),
        ({"claims": CLAIMS.replace("25/09/2024", "09/25/2024")}, r"row 4.*day first"),
        ({"claims": CLAIMS.replace("25/09/2024", "31/09/2024")}, r"row 4.*Write a date"),
        ({"claims": CLAIMS.replace("fire,", "fire,126")}, r"row 6: age is '126', but the dates"),
        ({"claims": "batch,failure_date\nA,24/05/10\nA,24/06/28\nA,24/08/15"}, "date_order: ymd"),
        ({"claims": "failure_date\n2024-05-05"}, "a date but no start"),
        ({"claims": "start_date,failure_date\n2024-01-20,2024-05-05"}, "does not match"),
        ({"data__freeze_date": None}, "never inferred"),
        ({"data__freeze_date": "2024-02-30"}, "Give a real date"),
        ({"data__where": {"mode": "leek"}}, "no row has. The values are 'leak', 'fire'"),
        ({"data__where": {"colour": "red"}}, "no table has"),
        ({"model__sales_lag__pmf": {"1": 1}}, "count the wait twice"),
        ({"model__delay__estimate__longest": 3}, "no claim has both"),
    ],
)
def test_mistakes(files, change, message):
    with pytest.raises(InputError, match=message):
        study(files(**change))


def test_all_problems_come_at_once(files):
    claims = "batch,failure_date\n" + "A,never\n" * 15 + "Z,2024-05-05\n" * 15
    with pytest.raises(InputError, match=r"31 problems \(the first 20") as raised:
        study(files(SALES.replace("600", "-6"), claims))
    assert all(x in str(raised.value) for x in ("'-6'", "'never'", "'Z'"))


def test_status_codes_are_never_guessed():
    table = pd.DataFrame({"age": [5, 8, 12], "status": [0, 0, 1], "freq": [1, 2, 90]})
    with pytest.raises(InputError, match="failed_code"):
        study(field(data__life_table=table))
    assert study(field(data__life_table={"file": table, "failed_code": 0})).fleet.reports == 3
    assert (
        study(field(data__life_table=table.rename(columns={"status": "censored"}))).fleet.reports
        == 3
    )


def test_removed_units_inform_the_fit_but_not_the_forecast():
    table = pd.DataFrame({"age": [5, 8, 12, 12], "status": [*"FFSS"], "count": [1, 2, 90, 90]})
    whole = assess(field(data__life_table=table))
    table.loc[3, "status"] = "removed"
    half = assess(field(data__life_table=table))
    assert estimates(half) == approx(estimates(whole))
    assert half["forecast"][0]["expected"] == approx(whole["forecast"][0]["expected"] / 2)
    with pytest.raises(InputError, match=r"row 5.*Removal cannot be combined"):
        study(field(data__life_table=table, model__delay__pmf={"1": 1}))


@pytest.mark.parametrize(
    ("table", "settings", "units", "code"),
    [
        (
            "age,status,count,mode\n3,F,2,seal\n7,F,1,seal\n9,F,1,\n20,S,100,-",
            {"where": {"mode": "seal"}},
            104,
            "other_modes_censored",
        ),
        (
            "age,status,count,mode\n3,F,2,seal\n7,F,1,seal\n9,F,1,x\n20,S,100,x",
            {"where": {"mode": "seal"}},
            3,
            "where_no_survivors",
        ),
        (
            "age,status,plant\n3,F,A\n7,F,\n5,F,A\n20,S,A",
            {"where": {"plant": "A"}},
            3,
            "where_blank",
        ),
        (
            "age,status,Number of units\n1,F,3\n3,F,2\n5,F,1\n7,F,4\n9,F,7\n12,S,5000",
            {},
            6,
            "unused_column",
        ),
        (
            "start_date,end_date,status\n2024-01-10,2024-05-05,F\n2024-01-10,2024-12-29,S\n2024-01-10,,S",
            {"freeze_date": "2024-12-31"},
            3,
            "ended_before_freeze",
        ),
    ],
)
def test_a_doubtful_life_table_is_warned_of(tmp_path, table, settings, units, code):
    (tmp_path / "t.csv").write_text(table)
    data = {"life_table": tmp_path / "t.csv", **settings}
    result = assess(field(time_unit="month", data=data, accept=[code]))
    assert result["data"]["units"] == units and code in codes(result)


def test_a_start_date_places_a_failure_of_known_age():
    table = pd.DataFrame(
        {"start_date": ["2024-01", "2024-03", "2024-01"], "age": [3, 6, 11.5], "status": [*"FFS"]}
    )
    data = {"life_table": table, "freeze_date": "2024-12-31"}
    fleet = study(
        field(time_unit="month", data=data, model__retirement={"mean": 50, "shape": 2})
    ).fleet
    assert fleet.failures.batch_age == approx([11.5, 9.5])


def test_serial_numbers_that_name_no_one_unit(files):
    claims = "s/n,batch,age\n3.56938E+14,A,1\n3.56938E+14,A,2\n17,A,3\n17,B,4\nab1,B,5\nAB1,,6\n"
    result = assess(files(claims=claims, model__repeats="first"))
    assert result["data"]["failures"] == 5 and "serial_not_unique" in codes(result)


@pytest.mark.parametrize(
    "change",
    [
        {
            "sales": SALES.replace("plant", "Plant Code"),
            "claims": "batch,age,plant\nA,3,X\nA,5,X\nB,4,Y",
        },
        {"claims": "batch,age\nA,3\nA,5\n,4"},
    ],
)
def test_a_where_that_reaches_only_one_side(files, change):
    with pytest.raises(InputError, match="where_one_sided"):
        study(files(**change, data__where={"plant": "X"}))


def test_another_path_keeps_the_tables_block(files):
    config = files()
    path = config["data"]["failures"]
    config["data"]["failures"] = {"file": "old.csv", "where": {"mode": "fire"}}
    assert study(changed(config, data__failures=path)).fleet.reports == 1


def test_sales_with_a_row_for_each_unit(files):
    sales = "serial,sale date\n1,2024-01-15\n2,2024-01-15\n3,2024-02-15\n"
    assert study(files(sales, "age\n3")).fleet.batches.units.tolist() == [2, 1]


def test_monthly_dates_raise_no_false_alarm():
    months = [f"2024-{m:02}" for m in range(1, 13)]
    cells = [(a, b, 10 if a == b else 20) for a in months for b in months if a <= b]
    claims = pd.DataFrame(cells, columns=["start_date", "failure_date", "count"])
    assert not codes(
        assess(config(pd.DataFrame({"start_date": months, "units": 10_000}), claims, horizon=6))
    )
