"""What `init` makes of files whose headers say little, and of what the user says that they are."""

from datetime import date, timedelta
from itertools import cycle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from simulated_exports import FORMS, LANGUAGES, dated_units, monthly_sales, write_export
from support import assert_fit, assess, changed, cli, field, reference_data

from riskpred.analyses.check import run_check
from riskpred.cli.start import parse_source
from riskpred.errors import InputError
from riskpred.inputs.inspection.files import inspect_files


def write(folder, **tables):
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text.replace(" / ", "\n") + "\n", encoding="utf-8")
    return [folder / f"{name}.csv" for name in tables]


def case(name):
    folder = reference_data("bearing_cage.csv").parents[1] / "cases" / name
    return sorted(x for x in folder.iterdir() if x.suffix != ".yaml" and x.stem != "november")


def followed(folder, *sources):
    """The config that `init` writes, with each suggestion kept; and the keys that were marked."""
    made = cli("init", folder / "p", *(word for x in sources for word in ("--from", x)))
    assert made.exit_code == 0, made.stderr
    config = folder / "p" / "config.yaml"
    text = config.read_text(encoding="utf-8").replace("time_unit:\n", "time_unit: day\n")
    marked = [x.split()[1][:-1] for x in text.splitlines() if x.lstrip().startswith("CONFIRM")]
    config.write_text(text.replace("CONFIRM ", ""), encoding="utf-8")
    return config, marked


def counts(config, *settings):
    data = run_check(config, settings)["data"]
    return data["units"], data["failures"]


def guessed(found):
    return {
        table.kind: {name: x.chosen.header for name, x in table.roles.items() if x.chosen}
        for table in found.tables
        if table.kind
    }


@pytest.mark.parametrize(
    ("name", "units", "failures"),
    [
        ("life_taken_for_strengths", 400, 70),
        ("units_and_claims_swapped", 60, 15),
        ("erp_headers", 12_556, 174),
        ("numeric_dates", 12_556, 174),
        ("triangle_ages_in_months", 12_200, 560),
        ("failure_counts_ignored", 26, 23),
        ("failed_and_suspended_counts", 2950, 45),
        ("repair_history_as_units", 12, 27),
        ("repair_history_refused", 12, 27),
    ],
)
def test_following_init_gives_the_right_counts(tmp_path, name, units, failures):
    assert counts(followed(tmp_path, *case(name))[0]) == (units, failures)


@pytest.mark.parametrize(
    ("name", "shape", "scale"),
    [("age_is_status", 1.259, 1782), ("interval_bounds_not_found", 0.929, 11.31)],
)
def test_following_init_gives_the_right_fit(tmp_path, name, shape, scale):
    config, marked = followed(tmp_path, *case(name))
    assert marked == ["horizon"]
    steady = changed(config, model__variation=None, forecast__replicates=200)
    assert_fit(
        assess(changed(steady, model__failure={"distribution": "weibull"})), shape, scale, rel=1e-3
    )


def test_batches_of_strengths_are_lots_and_no_status(tmp_path):
    config, marked = followed(tmp_path, *case("batch_as_status"))
    checked = run_check(config)
    assert (marked, checked["data"]["values"]) == ([], 18)
    assert checked["inputs"][0]["columns"] == {"value": "strength", "lot": "batch"}


def test_coded_headers_are_marked_and_the_settings_serve_next_month(tmp_path):
    (october,) = case("sap_headers")
    config, marked = followed(tmp_path, october)
    assert {"units", "start_date", "failure_date", "report_date", "cost"} <= {*marked}
    assert counts(config) == (12_556, 174)
    (config.parent / october.name).write_bytes(october.with_stem("november").read_bytes())
    assert counts(config, "data.freeze_date=2026-11-30") == (13_076, 191)


def test_a_charts_blanks_are_asked_about_once(tmp_path):
    config, marked = followed(tmp_path, *case("chart_with_blanks"))
    assert (marked, counts(config)) == (["blank_is_zero", "freeze_date"], (15_300, 284))


@pytest.mark.parametrize(
    ("name", "asked"),
    [
        ("relife_circuit_breaker", ["horizon"]),
        ("valve_seats", ["horizon"]),
        ("nist_ceramic", []),
        ("backblaze_2013", ["start_date", "freeze_date"]),  # drives were first seen, not new
    ],
)
def test_public_data_need_no_question_that_their_cells_settle(name, asked):
    assert [x.code for x in inspect_files([reference_data(f"{name}.csv")]).questions] == asked


@pytest.mark.parametrize(("form", "language"), list(zip(FORMS, cycle(LANGUAGES[::-1]))))
def test_columns_are_found_under_any_headers(tmp_path, form, language):
    paths, roles = write_export(tmp_path, form, language)
    found = inspect_files(paths)
    assert (guessed(found), found.problems) == (roles, [])


@pytest.mark.parametrize(
    ("form", "language", "seed"), [(dated_units, "coded", 54), (monthly_sales, "numbered", 65)]
)
def test_dates_as_numbers_are_no_ages_and_a_shared_header_may_be_chance(
    tmp_path, form, language, seed
):
    paths, roles = write_export(tmp_path, form, language, seed)
    assert guessed(inspect_files(paths)) == roles


def test_amounts_are_no_dates_and_identifiers_no_counts(tmp_path):
    sales, claims = map(pd.DataFrame, monthly_sales(np.random.default_rng(1), "").values())
    assert sales.revenue.between(33_000, 46_500).all()  # as day numbers, 1990 to 2027
    sales[["revenue", "document", "start_date", "units"]].set_axis([*"KLMP"], axis=1).to_csv(
        tmp_path / "a.csv", index=False
    )
    claims[["start_date", "failure_date"]].set_axis([*"XY"], axis=1).to_csv(
        tmp_path / "b.csv", index=False
    )
    found = inspect_files([tmp_path / "b.csv", tmp_path / "a.csv"])
    assert guessed(found)["batches"] == {"start_date": "M", "units": "P"}


SALES = "sale date,units / 2023-01-15,100 / 2023-02-15,200"


def claims(first, size):
    days = (date(2023, 3, 1) + timedelta(17 * i) for i in range(first, first + size))
    return " / ".join(["sale date,failure date", *(f"2023-01-15,{day}" for day in days)])


def test_claims_of_successive_times_are_joined_and_an_earlier_export_is_not(tmp_path):
    sales, early, late, whole = write(
        tmp_path, s=SALES, a=claims(0, 8), b=claims(8, 5), c=claims(0, 11)
    )
    config, marked = followed(tmp_path, sales, early, late)
    assert (marked, counts(config)) == (["freeze_date"], (300, 13))
    config, marked = followed(tmp_path / "again", sales, early, whole)
    assert (marked, counts(config)) == (["file", "freeze_date"], (300, 11))


def test_sheets_get_the_roles_that_the_user_gives(tmp_path):
    book = tmp_path / "a=b.xlsx"
    with pd.ExcelWriter(book) as writer:
        for title, text in {
            "S": SALES,
            "N": claims(0, 4),
            "E=1": claims(4, 3),
            "Void": claims(7, 2),
        }.items():
            header, *rows = (line.split(",") for line in text.split(" / "))
            pd.DataFrame(rows, columns=header).to_excel(writer, sheet_name=title, index=False)
    config, marked = followed(tmp_path, f"claims={book}", f"sales={book}:s", f"unused={book}:Void")
    assert (marked, counts(config)) == (["freeze_date"], (300, 7))
    refused = cli("init", tmp_path / "q", "--from", f"chart={book}:Sheet9")
    assert refused.exit_code == 2 and "Name one of 'S', 'N'" in refused.stderr


@pytest.mark.parametrize(
    ("given", "parsed"),
    [
        ("C:\\data\\a.csv", ("C:\\data\\a.csv", None, None)),
        ("claims=C:\\data\\a.csv", ("C:\\data\\a.csv", None, "failures")),
        ("claims=C:a.csv", ("C:a.csv", None, "failures")),
        (
            "Life-Table=C:\\year=2024\\a.xlsx:My sheet",
            ("C:\\year=2024\\a.xlsx", "My sheet", "life_table"),
        ),
    ],
)
def test_a_role_and_a_sheet_are_told_from_a_windows_path(given, parsed):
    assert parse_source(given) == (Path(parsed[0]), *parsed[1:])


@pytest.mark.parametrize(
    ("roles", "words"),
    [
        (["clams"], "no known role"),
        (["chart", "strengths"], "two roles"),
        (["life_table"], "no column could be its status"),
        (["unused"], "Every table is set aside"),
    ],
)
def test_a_role_that_cannot_hold_is_refused(tmp_path, roles, words):
    (path,) = write(tmp_path, t="load / 1.5 / 2.5")
    refused = cli(
        "init", tmp_path / "p", *(x for role in roles for x in ("--from", f"{role}={path}"))
    )
    assert refused.exit_code == 2 and words in refused.stderr


def test_a_charts_planned_sales_are_offered(tmp_path):
    chart = "Month,Shipped,2024-04,2024-05 / 2024-03,90,3,2 / 2024-04,80,,4 / 2024-05,70,,"
    chart += " / 2024-06,95,,"
    config, marked = followed(tmp_path, *write(tmp_path, t=chart))
    assert "future_units" in marked
    assert run_check(config)["config"]["forecast"]["future_units"] == {"1": 95}


def test_one_column_in_two_roles_is_an_error_in_a_written_config():
    table = pd.DataFrame({"hours": [5, 9], "failed": [1, 0]})
    block = {"file": table, "columns": {"age": "failed", "status": "failed"}}
    with pytest.raises(InputError) as error:
        run_check(field(time_unit="hour", data={"life_table": block}))
    (problem,) = error.value.problems
    assert (problem.code, problem.place.column) == ("column_in_two_roles", "failed")
    block["columns"] = {"status": "failed"}
    assert problem.remedies[1].settings == {"data.life_table.columns.age": None}
    assert counts(field(time_unit="hour", data={"life_table": block})) == (2, 1)


@pytest.mark.parametrize("header", ["How many", "Pezzi", "Häufigkeit"])
def test_small_counts_are_found_by_their_header(tmp_path, header):
    rows = f"Cycles,State,{header} / 100,F,2 / 200,F,5 / 300,S,8 / 400,F,1 / 500,S,6"
    config, _ = followed(tmp_path, *write(tmp_path, life=rows))
    assert counts(config) == (22, 8)


def test_years_and_months_of_the_calendar_are_not_taken_for_ages(tmp_path):
    sales = "Year,Month,Units / 2021,11,500 / 2021,12,640 / 2022,1,580"
    claims = "Sale Date,Failure Date / 2021-11-04,2022-05-06 / 2022-01-08,2023-09-10"
    files = write(tmp_path, sales=sales, claims=claims)
    made = cli("init", tmp_path / "p", "--from", files[0], "--from", files[1])
    assert made.exit_code == 2 and "calendar years" in made.stderr
    write(tmp_path, sales="start_date,Units / 2021,1140 / 2022,580")
    assert counts(followed(tmp_path, *files)[0]) == (1720, 2)


@pytest.mark.parametrize(("cells", "units"), [((1, 3, 1, 5, 1, 2, 4, 9), 26), ((1, 2, 3) * 3, 8)])
def test_small_counts_under_a_coded_header_are_offered_but_groups_are_not(tmp_path, cells, units):
    rows = zip((120, 340, 410, 560, 700, 820, 900, 1500), "FFSFFSFS", cells, strict=False)
    table = "hours,status,ZX7 / " + " / ".join(",".join(map(str, row)) for row in rows)
    config, marked = followed(tmp_path, *write(tmp_path, life=table))
    assert (counts(config)[0], "count" in marked) == (units, units > 8)
