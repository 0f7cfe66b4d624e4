"""`riskpred init --from`: a right config or an honest question, from the user's own files."""

import re
from datetime import date, timedelta

import numpy as np
import openpyxl
import pytest
from support import ROOT, cli, reference_data, snapshot, study

import riskpred
from riskpred.analyses.check import run_check
from riskpred.inputs.inspection.files import inspect_files
from riskpred.inputs.inspection.found import suggested_answer
from riskpred.inputs.tables.resolver import Evidence

SIMULATED = ROOT / "data" / "simulated"
FREEZE = date(2025, 6, 30)
SHAPE, SCALE, MONTH = 1.5, 120, 30.4375


def write(folder, **tables):
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text.replace(" / ", "\n") + "\n", encoding="utf-8")
    return [folder / f"{name}.csv" for name in tables]


def init(folder, *paths):
    return cli("init", folder, *(word for path in paths for word in ("--from", path)))


def answer(config, **answers):
    """As a user does: on each line that check names, and on no other. Returns their keys."""
    refused = cli("check", config)
    assert refused.exit_code == 2
    lines = config.read_text(encoding="utf-8").split("\n")
    keys = []
    for number in re.findall(r"line (\d+): \S+ is not confirmed", refused.stderr):
        indent, key, value = re.fullmatch(
            r"( *)CONFIRM (\w+):(.*)", lines[int(number) - 1]
        ).groups()
        lines[int(number) - 1] = f"{indent}{key}: {answers.get(key, value)}"
        keys.append(key)
    config.write_text("\n".join(lines), encoding="utf-8")
    return keys


def asked(paths):
    return {x.code: suggested_answer(x) for x in inspect_files(paths).questions}


def erp_workbook(path, size=3000):
    """Simulated. Returns the units in service, the claims, and the true mean of 24 months more."""
    random = np.random.default_rng(12)
    book = openpyxl.Workbook()
    for row in [
        ["Warranty extract"],
        [],
        ["Run by", "Quality"],
        ["Run on", FREEZE],
        ["Site", "All"],
    ]:
        book.active.append(row)
    book.active.title = "Info"
    units, claims = book.create_sheet("Units"), book.create_sheet("Claims")
    for sheet, header in [
        (units, ["Serial No", "Build Date", "In-Service Dt", "Plant"]),
        (claims, ["Claim No", "Serial No", "Part", "Repair Dt", "Claim Paid Dt", "Qty"]),
    ]:
        for row in [[f"{sheet.title} report (simulated)"], [], header]:
            sheet.append(row)
    sold = failed = expected = 0
    for i in range(size):
        built = date(2022, 7, 1) + timedelta(int(random.integers(1090)))
        start = built + timedelta(int(random.integers(10, 120)))
        units.append([f"P{i:05}", built, start if start <= FREEZE else None, "AB"[i % 2]])
        if start > FREEZE:
            continue
        sold += 1
        repair = start + timedelta(int(SCALE * random.weibull(SHAPE) * MONTH) + 1)
        if repair <= FREEZE:
            failed += 1
            paid = min(repair + timedelta(i % 5), FREEZE)
            claims.append([f"C{failed}", f"P{i:05}", "Seal" if i % 3 else "Motor", repair, paid, 1])
        else:
            age = (FREEZE - start).days / MONTH
            expected += 1 - np.exp((age / SCALE) ** SHAPE - ((age + 24) / SCALE) ** SHAPE)
    units.append(["Total", size])
    claims.append(["Total", None, None, None, None, failed])
    book.save(path)
    return sold, failed, expected


@pytest.mark.slow
def test_an_erp_workbook_runs_after_few_edits_and_forecasts_its_truth(tmp_path):
    sold, failed, truth = erp_workbook(tmp_path / "erp.xlsx")
    made = init(tmp_path / "pumps", tmp_path / "erp.xlsx")
    assert made.exit_code == 0 and "sheet 'Info': passed over" in made.stdout
    config = tmp_path / "pumps" / "config.yaml"
    for suggestion in ("# where: {Part: Seal}", "# variation: {by: [Plant]}"):
        assert suggestion in config.read_text(encoding="utf-8")
    edits = answer(config, freeze_date=FREEZE)
    assert "freeze_date" in edits and len(edits) <= 3
    result = riskpred.assess(config).to_dict()
    assert (result["data"]["units"], result["data"]["failures"]) == (sold, failed)
    assert result["worked_out"]["delay"] == "dates"
    last = result["forecast"][-1]
    lower, upper = last["integrated"]
    assert lower < truth < upper
    assert last["expected"] == pytest.approx(truth, rel=0.25)


@pytest.mark.parametrize("command", ["check", "assess", "sweep", "backtest", "coverage", "tail"])
def test_every_command_names_every_marked_line(tmp_path, command):
    init(tmp_path / "p", *write(tmp_path, t="age,status,count / 5,0,2 / 80,1,90"))
    out = [] if command == "check" else ["--out", tmp_path / "out"]
    jobs = ["--jobs", 1] if command in ("sweep", "backtest", "coverage") else []
    refused = cli(command, tmp_path / "p" / "config.yaml", *out, *jobs)
    assert refused.exit_code == 2 and "3 problems" in refused.stderr
    for words in ("In what unit is 'age'", "Which means a failure?", "Suggested: 40."):
        assert words in refused.stderr


def test_answers_to_status_questions_give_the_right_counts(tmp_path):
    table = "hours,result,count / 5,leak,2 / 9,scrapped,3 / 7,fine,40 / 8,leak,1"
    init(tmp_path / "p", *write(tmp_path, t=table))
    config = tmp_path / "p" / "config.yaml"
    answer(config, failed_code="leak", running_code="fine", removed_code="scrapped")
    checked = run_check(config)
    account = checked["inputs"][0]
    assert (checked["time_unit"], account["failures"], account["removed"]) == ("hour", 3, 3)


def test_day_or_month_first_is_asked_and_no_freeze_is_suggested(tmp_path):
    table = "start_date,end_date,status / 03/04/2024,05/06/2024,F / 04/03/2024,,S"
    assert asked(write(tmp_path, t=table)) == {"date_order": None, "freeze_date": None}


def test_zeros_at_the_end_of_a_chart_do_not_move_the_suggested_freeze(tmp_path):
    chart = "Month,Shipped,2024-04,2024-05,2024-06 / 2024-03,90,3,2,0 / 2024-04,80,,4,0"
    assert asked(write(tmp_path, t=chart)) == {"freeze_date": "2024-05-31"}


def test_a_chart_that_can_be_read_in_two_ways_is_asked_about(tmp_path):
    paths = write(tmp_path, n="lot,units,1,2,3 / a,90,1,2,1 / b,90,1,1,2")
    (question,) = [x for x in inspect_files(paths).questions if x.code == "layout"]
    settings = [remedy.settings for remedy in question.remedies]
    assert settings == [{"data.nevada.layout": "calendar"}, {"data.nevada.layout": "age"}]


def test_a_second_table_of_claims_is_not_dropped_in_silence(tmp_path):
    claims = "batch,failure_date / A,2024-05-17"
    paths = write(tmp_path, s="batch,units,start_date / A,90,2024-01-09", a=claims, b=claims)
    (question,) = [x for x in inspect_files(paths).questions if x.code == "file"]
    assert (question.kind, question.place.key) == ("question", "data.failures.file")
    assert "b.csv may hold the same, and is not read" in question.finding


def test_claims_with_a_few_empty_dates_are_not_taken_for_a_life_table_in_silence(tmp_path):
    rows = " / ".join(f"2024-01-{d},{'' if d < 15 else f'2024-09-{d}'}" for d in range(11, 29))
    (claims,) = write(tmp_path, c=f"start_date,failure_date / {rows}")
    found = inspect_files([claims])
    assert found.form is None or "failure_date" in [x.code for x in found.questions]
    (sales,) = write(tmp_path, s="start_date,units / 2024-01,500")
    assert inspect_files([claims, sales]).form == "claims"


@pytest.mark.parametrize(
    ("tables", "columns"),
    [
        (["age,status,Pumps / 10,F,2 / 20,S,50"], {"count": "Pumps"}),
        (["value,Broke / 10.5,yes / 20,no"], {"status": "Broke"}),
        (
            ["Einbau;Ausfall;Status / 13.01.2024;14.05.2024;F / 14.02.2024;;S"],
            {"start_date": "Einbau", "end_date": "Ausfall"},
        ),
        (
            ["Month,Sales / 2024-01,900", "Sale date,RO open / 2024-01,2024-05-13"],
            {"start_date": "Month", "units": "Sales", "failure_date": "RO open"},
        ),
    ],
)
def test_a_column_known_by_its_cells_is_asked_about(tmp_path, tables, columns):
    found = inspect_files(write(tmp_path, **dict(zip("ab", tables, strict=False))))
    assert {
        x.code: suggested_answer(x) for x in found.questions if ".columns." in x.place.key
    } == columns


def test_the_readers_doubts_are_passed_on(tmp_path):
    table = "start_date,end_date,status / 2024-01-13,2024-05-14,F / 1900-01-01,,S / 2024-02-15,,S"
    assert "row 3: start_date is '1900-01-01'" in init(tmp_path, *write(tmp_path, t=table)).stderr


def test_candidates_are_ranked_and_problems_have_their_place(tmp_path):
    found = inspect_files(write(tmp_path, t="Report / cost,Run time,status / 7,5,F / 8,-9,S"))
    (table,) = found.tables
    assert (table.kind, table.header_row, table.preview[0]) == ("life_table", 2, ("7", "5", "F"))
    age = table.roles["age"]
    assert [(x.header, x.evidence) for x in age.candidates] == [
        ("Run time", Evidence.FIT),
        ("cost", Evidence.KIND),
    ]
    assert age.doubtful and not table.roles["status"].doubtful
    assert [(x.place.row, x.place.column) for x in found.problems] == [(4, "Run time")]


def test_a_header_with_an_empty_corner_is_found(tmp_path):
    found = inspect_files(write(tmp_path, t='"","time","status" / "1",120,2 / "2",260,1'))
    assert (found.form, found.tables[0].header_row) == ("life_table", 1)


def test_users_text_stays_text_in_the_config(tmp_path):
    header = "load: #1 {a}\nmodel: \u2028'x'"
    init(tmp_path / "p", *write(tmp_path, **{"a #b": f'"{header}",n / 1.5,1 / 2.5,1 / 3.5,1'}))
    config = tmp_path / "p" / "config.yaml"
    answer(config)
    assert run_check(config)["inputs"][0]["columns"]["value"] == header


@pytest.mark.parametrize(
    ("names", "units", "failures"),
    [
        (["plant_claims", "plant_sales"], 69_156, 1010),
        (["nevada"], 13_671, 103),
        (["units"], 400, 31),
    ],
)
def test_the_examples_files_need_only_their_freeze(tmp_path, names, units, failures):
    init(tmp_path, *(SIMULATED / f"simulated_{name}.csv" for name in names))
    assert answer(tmp_path / "config.yaml", freeze_date=FREEZE) == ["freeze_date"]
    data = run_check(tmp_path / "config.yaml")["data"]
    assert (data["units"], data["failures"]) == (units, failures)


def test_each_suggestion_works_when_switched_on(tmp_path):
    init(tmp_path, SIMULATED / "simulated_claims.csv", SIMULATED / "simulated_shipments.csv")
    config = tmp_path / "config.yaml"
    answer(config)
    keys = "where|delay|sales_lag|warranty"
    text, count = re.subn(rf"# ({keys}):", r"\1:", config.read_text(encoding="utf-8"))
    config.write_text(text, encoding="utf-8")
    assert count == 2 and cli("check", config).exit_code == 0
    found = study(config)  # the waits need no suggestion
    assert not found.model.delay.is_zero and not found.model.sales_lag.is_zero


def test_the_bearing_cage_needs_only_a_horizon(tmp_path):
    init(tmp_path, reference_data("bearing_cage.csv"))
    assert answer(tmp_path / "config.yaml") == ["horizon"]
    checked = run_check(tmp_path / "config.yaml")
    assert (checked["time_unit"], checked["data"]["units"]) == ("hour", 1703)


def test_nothing_is_overwritten(tmp_path):
    (path,) = write(tmp_path, t="value / 1.5 / 2.5")
    folder = tmp_path / "p"
    folder.mkdir()
    (folder / "t.csv").write_text("another")
    assert init(folder, path).exit_code == 0
    assert (folder / "t.csv").read_text() == "another"
    assert run_check(folder / "config.yaml")["data"]["values"] == 2
    before = snapshot(tmp_path)
    assert "exists already" in init(folder, path).stderr
    assert snapshot(tmp_path) == before
    assert init(tmp_path, path).exit_code == 0  # in the files' own folder
    assert len(snapshot(tmp_path)) == len(before) + 1


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (None, "t.csv"),
        (b"", "t.csv"),
        (b"PK\x03\x04 broken", "t.csv"),
        (bytes(range(256)), "t.csv"),
        (b"age,status\n", "t.csv"),
        (b"name,colour\nx,red\n", "no columns that make a known table"),
        ((SIMULATED / "simulated_claims.csv").read_bytes(), "no table lists the units"),
    ],
    ids=["absent", "empty", "broken", "binary", "no rows", "words", "claims alone"],
)
def test_files_with_no_form_are_refused_and_nothing_is_written(tmp_path, content, words):
    if content is not None:
        (tmp_path / "t.csv").write_bytes(content)
    refused = init(tmp_path / "p", tmp_path / "t.csv")
    assert refused.exit_code == 2 and words in refused.stderr
    assert not (tmp_path / "p").exists()
