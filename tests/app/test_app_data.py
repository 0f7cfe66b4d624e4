"""The Data screen, on simulated tables."""

import json
import subprocess

import openpyxl
import pytest
import yaml
from app_support import client_for, make_project
from page_support import Page
from support import ROOT, snapshot

from riskpred.analyses.check import run_check
from riskpred.app import config_file, runs
from riskpred.app.data.findings import button_value, remedy_edits
from riskpred.app.data.uploads import safe_name
from riskpred.app.projects import Project
from riskpred.notices import Place, Remedy, question, warning

HERE = "/p/pump/data"
READY, ASKS = "The data are ready", "Please confirm"
SALES = "sale date,units\n2024-01-15,100\n2024-02-15,200\n"
CLAIMS = (
    "sale date,failure date,closed,note\n"
    "2024-01-15,2024-03-20,2024-03-25,<script>x</script>\n"
    "2024-02-15,2024-04-21,2024-04-26,b\n"
)
CONFIG = """time_unit: month
data:
  batches: sales.csv
  failures: claims.csv
  freeze_date: 2024-04-30
forecast: {horizon: 24}
"""
IN_MAY = "2024-02-15,2024-05-20,2024-05-22,c\n"
ONE_TWICE = "claim no,sale date,failure date\n" + "".join(
    f"C{i},2024-01-15,2024-{2 + i % 3:02}-{10 + i}\n" for i in (*range(12), 9)
)
BOARDS = "strength\n" + "".join(f"{30 + i}.5\n" for i in range(20))


@pytest.fixture
def folder(tmp_path):
    return make_project(tmp_path / "projects", "pump").folder


@pytest.fixture
def page(folder):
    with client_for(folder.parent) as client:
        yield Page(client, HERE)


def confirmed(page, claims=CLAIMS):
    """The screen as it is once the first files have been confirmed."""
    folder = page.client.app.state.projects.root / "pump"
    for name, text in {"sales.csv": SALES, "claims.csv": claims, "config.yaml": CONFIG}.items():
        (folder / name).write_text(text)
    return page.open(HERE)


def checked(folder):
    return run_check(folder / "config.yaml")


def config(folder):
    return yaml.safe_load((folder / "config.yaml").read_text())


def edit(folder, **settings):
    changes = {tuple(key.split("__")): value for key, value in settings.items()}
    config_file.edit(Project(folder), changes)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(path)
    return path


def rows_shown(page):
    (notice,) = [x for x in page.of_class("notice") if any(x.all("table"))]
    return [next(row.all("th")).text for row in notice.all("tr")][1:]


# --------------------------------------------------------------------------------------------------
# The first files.


def test_files_come_one_at_a_time_and_the_freeze_is_asked(page, folder):
    assert "Give that file too" in page.drop(sales=SALES).text
    assert page["sales.csv"] == "Units sold or shipped"
    assert "needs “Failures or claims”" in page.press("Use these sheets").text
    page.drop(claims=CLAIMS)
    assert (page.heading, page["last day"]) == (ASKS, "2024-04-21")
    assert "CONFIRM" not in page.text and "<script>x" in page.text
    for typed, said in [("2024-02-31", "Give a real date"), ("", "needs an answer")]:
        page["last day"] = typed
        assert said in page.press("Confirm").of_class("problem")[0].text
        assert (page.status, page["last day"]) == (422, typed)
    page["last day"] = "2024-04-30"
    assert page.press("Confirm").heading == READY
    document = checked(folder)
    assert document["data"] == {"units": 300, "failures": 2, "batches": 2}
    assert (document["freeze_date"], document["title"]) == ("2024-04-30", "pump")


def test_sales_that_come_alone_are_not_taken_for_a_life_table(page):
    rows = (
        f"2024-{1 + i // 2:02},{'AB'[i % 2]},{300 + 97 * i},{1 + i % 2} years\n" for i in range(24)
    )
    page.drop(sales="Sales Month,Supplier,Qty Sold,Warranty\n" + "".join(rows))
    assert page["sales.csv"] == "Units sold or shipped"


def test_a_half_that_passed_for_whole_data_is_joined_by_the_other(page, folder):
    (folder / "claims.csv").write_text(CLAIMS)
    (folder / "config.yaml").write_text("data: {life_table: claims.csv}\nforecast: {horizon: 24}\n")
    page.open(HERE).drop(sales=SALES)
    assert page["sales.csv"] == "Units sold or shipped"
    page.press("Use these sheets")
    assert {"batches", "failures"} <= config(folder)["data"].keys()


def test_an_unfamiliar_workbook_is_told_sheet_by_sheet_and_column_by_column(page, folder, tmp_path):
    """Its ages are words to the inspection, so that no column can be guessed."""
    lives = "q,r,s\n" + "".join(f"{age},{'ab'[age % 2]},x\n" for age in range(1, 5))
    lives += "".join(f"see note,a,y{i}\n" for i in range(4))
    page.drop(workbook(tmp_path / "odd.xlsx", One="to do\nring Bob\n", Two=lives))
    assert "Say so here" in page.text
    page["'Two'"] = "Life table"
    page.press("Use these sheets")
    page["What q is"], page["What r is"] = "Age", "Status"
    page.press("Confirm")
    page["b (2 rows)"], page["a (6 rows)"] = "Failed", "Still running"
    assert rows_shown(page.press("Apply changes")) == ["6", "7", "8", "9"]
    page.drop(workbook(tmp_path / "odd.xlsx", Two=lives.replace("see note", "9")))
    assert page.press("Use these sheets").heading == READY
    assert checked(folder)["data"] == {"units": 8, "failures": 2, "batches": 3}


def test_a_file_in_another_encoding_is_read_by_a_button_and_so_is_the_next(page, folder, tmp_path):
    path, text = tmp_path / "寿命.csv", "age,status,備考\n3,F,故障しました\n5,S,運転しています\n"
    path.write_bytes(text.encode("cp932"))
    page.drop(path)["寿命.csv"] = "Life table"
    page.press("Use these sheets").press("Read it as Japanese").press("Confirm")
    path.write_bytes((text + "7,F,故障しました\n").encode("cp932"))
    assert page.drop(path).press("Use these sheets").heading == READY
    assert checked(folder)["data"]["failures"] == 2


def test_a_question_offers_the_remedies_of_its_problem(page, folder):
    page.drop(sales=SALES, claims="sale date,failure date\n2024-01-15,03/04/2024\n")
    page["last day"], page["Which is right?"] = "2024-04-30", "Read dates day"
    page.press("Confirm")
    assert checked(folder)["inputs"][1]["date_order"] == "dmy"
    assert page["data.failures.date_order"] == "Day first"


def test_a_charts_planned_sales_are_confirmed_and_asked_again_next_month(page, folder):
    chart = "Month,Shipped,2024-04,2024-05\n2024-03,90,3,2\n2024-04,80,,4\n2024-05,70\n2024-06,95\n"
    assert page.drop(chart=chart)["Are they planned sales"] == "Yes"
    page.press("Confirm")
    assert checked(folder)["config"]["forecast"]["future_units"] == {"1": 95}
    chart = (
        "Month,Shipped,2024-04,2024-05,2024-06\n2024-03,90,3,2,1\n2024-04,80,,4,2\n"
        "2024-05,70,,,3\n2024-06,95\n2024-07,60\n"
    )
    assert page.drop(june=chart).press("Use these sheets")["last day"] == "2024-06-30"
    page.press("Confirm")
    assert checked(folder)["config"]["forecast"]["future_units"] == {"1": 60}


def test_strengths_that_are_known_by_their_two_ends(page, folder):
    page.drop(boards="lower,upper\n30,31\n33,33\n35,36\n42,inf\n")["boards.csv"] = "Strengths"
    assert page.press("Confirm").heading == READY
    assert checked(folder)["inputs"][0]["columns"] == {"lower": "lower", "upper": "upper"}


def test_a_column_of_lots_is_taken_and_can_be_set_aside(page, folder):
    rows = "".join(f"{30 + i}.5,L{i // 5}\n" for i in range(20))
    assert page.drop(boards=f"strength,Lot No\n{rows}")["What Lot No is"] == "Lot"
    (folder / "boards.csv").write_text(f"strength,Lot No\n{rows}50.5,\n")
    assert "Give every row its lot" in page.open(HERE).text
    page["What Lot No is"] = "Not used"
    page.press("Apply changes")
    assert checked(folder)["inputs"][0]["columns"] == {"value": "strength"}


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ("../../a.csv", "a.csv"),
        ("C:\\x\\b.csv", "b.csv"),
        ("..", "table"),
        ("nul.csv", "nul_.csv"),
        ("a?b\n.csv", "a_b_.csv"),
        ("Größe 東.csv", "Größe 東.csv"),
        ("é" * 300 + ".csv", "é" * 80 + ".csv"),
    ],
)
def test_an_upload_keeps_only_its_own_name(given, kept):
    assert safe_name(given) == kept


# --------------------------------------------------------------------------------------------------
# Answers, and changing them.


def test_one_button_applies_every_change(page, folder):
    confirmed(page)
    page["What closed is"], page["last day"] = "Failure date", "2024-05-02"
    page["data.batches.date_precision"] = "exact days"
    page.press("Apply changes")
    document = checked(folder)
    assert document["inputs"][1]["columns"] == {"start_date": "sale date", "failure_date": "closed"}
    assert document["freeze_date"] == "2024-05-02"
    assert config(folder)["data"]["batches"]["date_precision"] == "day"
    assert page["What failure date is"] == "Not used"


def test_a_refused_change_saves_none_and_keeps_all(page, folder):
    confirmed(page)
    before = snapshot(folder)
    page["What closed is"] = page["What note is"] = "Part or mode"
    page["last day"] = "2024-05-02"
    assert "same meaning" in page.press("Apply changes").text
    page["What closed is"], page["data.failures.header_row"] = "Not used", "0"
    assert "at least 1" in page.press("Apply changes").of_class("problem")[0].text
    assert (page["What note is"], page["last day"]) == ("Part or mode", "2024-05-02")
    assert snapshot(folder) == before


def test_a_remedy_keeps_other_changes_confirms_nothing_and_can_be_taken_back(page, folder):
    page.drop(sales=SALES, claims=CLAIMS + "2024-02-15,2024-01-20,2024-04-26,c\n")
    assert [x.text for x in page.of_class("faulty")] == ["2024-01-20"]
    page["What note is"] = "Part or mode"
    assert page.press("Leave out claims from before service").heading == ASKS
    page.press("Confirm")
    assert checked(folder)["data"]["failures"] == 2
    assert checked(folder)["inputs"][1]["columns"]["mode"] == "note"
    page.press("Take back: Claims to leave out: Claims from before service")
    assert page.heading == "The data need attention" and "leave_out" not in config(folder)["data"]


def test_a_warning_has_buttons_too_and_only_those_on_offer_work(page, folder):
    confirmed(page)
    (folder / "claims.csv").write_text(CLAIMS.replace("closed", "report dates"))
    before = snapshot(folder)
    for settings in ({"data.failures": "sales.csv"}, {"model.warranty": 3}, {}):
        for address in (HERE, f"{HERE}/remedy"):
            assert page.client.post(address, data={"remedy": json.dumps(settings)}).is_client_error
    assert snapshot(folder) == before
    page.open(HERE).press("If it is the report date, use it")
    assert checked(folder)["inputs"][1]["columns"]["report_date"] == "report dates"


@pytest.mark.parametrize("key", ["data.failures", "data.failures.file", "extends"])
def test_a_remedy_that_names_a_file_gets_no_button(key):
    assert not button_value(Remedy("Read another.", {key: "../other.csv"}))


def test_a_remedy_keeps_a_filters_other_columns_and_later_answers():
    remedy = Remedy("", {"data.where": {"plant": ["N", ""]}, "accept": ["a"]})
    tree = {"data": {"where": {"plant": "N", "part": "seal"}}, "accept": ["b"]}
    assert remedy_edits(button_value(remedy), [warning("", "", remedy)], tree) == {
        ("data", "where"): {"plant": ["N", ""], "part": "seal"},
        ("accept",): ["b", "a"],
    }


def test_a_sheet_left_on_a_text_file_is_removed_by_a_button(page, folder):
    confirmed(page)
    edit(folder, data__failures__sheet="Claims")
    assert page.open(HERE).press("Remove what has no effect").heading == READY


def test_a_question_shows_its_rows_and_each_answer_can_be_changed(page, folder):
    confirmed(page, ONE_TWICE)
    assert (page.heading, rows_shown(page)) == ("The data raise a question", ["11", "14"])
    page.press("Or say that the data are right as they are")
    assert (page.heading, rows_shown(page)) == (READY, ["11", "14"])
    assert checked(folder)["data"]["failures"] == 13
    page.press("Take back: Doubts accepted: Repeated rows").press("count each once")
    assert checked(folder)["data"]["failures"] == 12
    page["data.failures.leave_out_copies"] = "No"
    assert page.press("Apply changes").heading == "The data raise a question"


def test_a_question_is_answered_before_a_run(page, folder):
    confirmed(page, ONE_TWICE)
    assert rows_shown(page.open("/p/pump/results")) == ["11", "14"]
    assert "Run assessment" in page.press("count each once").text
    assert checked(folder)["data"]["failures"] == 12


def test_a_run_that_stopped_at_a_question_starts_again_with_its_answer(started, page, folder):
    """Only a fit finds some questions, so the run's note is all that knows of them."""
    confirmed(page)
    remedy = Remedy("Give cover for a year.", {"model.warranty": 12})
    asked = question("doubt", "A doubt.", remedy, place=Place("claims.csv", row=3, column="note"))
    run = runs.new_run(Project(folder), "assess")
    runs.write_note(run.folder, runs.Note("assess", 0, "failed", [asked]))
    assert "stopped at a question" in page.open("/p/pump/results").text
    assert (rows_shown(page), page.of_class("faulty")[0].text) == (["3"], "b")
    page.press("Give cover for a year")
    assert config(folder)["model"]["warranty"] == 12
    assert [again.note.command for again, _ in started] == ["assess"]


def test_the_meaning_of_statuses_is_asked_and_can_be_changed(page, folder):
    page.drop(life="hours,status\n10,kaputt\n20,heil\n30,kaputt\n40,heil\n50,heil\n60,weg\n")
    page["kaputt"] = "Failed"
    assert "needs an answer" in page.press("Confirm").text
    page["heil"], page["weg"] = "Still running", "Left service"
    page.press("Confirm")
    assert [checked(folder)["inputs"][0][x] for x in ("failures", "removed")] == [2, 1]
    assert page["weg (1 row)"] == "Left service without this failure"
    page["weg"] = "Failed"
    page.press("Apply changes")
    assert checked(folder)["data"]["failures"] == 3


def test_statuses_that_were_understood_unasked_can_be_overruled(page, folder):
    page.drop(life="hours,censored\n10,0\n20,1\n30,0\n40,1\n50,1\nTotal,\n").press("Confirm")
    assert (page["0 (2 rows)"], page["1 (3 rows)"]) == ("Failed", "Still running")
    page["0 (2 rows)"], page["1 (3 rows)"] = "Still running", "Failed"
    page.press("Apply changes")
    assert checked(folder)["data"]["failures"] == 3


# --------------------------------------------------------------------------------------------------
# Mended files, and later exports.


def test_a_mended_file_keeps_the_freeze_and_its_name(page, folder):
    faulty = CLAIMS + "2024-02-15,soon,,c\n" + IN_MAY  # its last claim is after the freeze
    confirmed(page, faulty)
    page.drop(claims=faulty.replace("soon", "2024-04-29")).press("Use these sheets")
    assert page.heading == READY and "stays as it was" in page.text
    document = checked(folder)
    assert (document["data"]["failures"], document["freeze_date"]) == (3, "2024-04-30")
    assert document["inputs"][1]["file"] == "claims.csv"
    assert (folder / "claims (earlier).csv").read_text() == faulty


def test_an_unreadable_file_replaces_nothing(page, folder):
    confirmed(page)
    before = snapshot(folder)
    assert "claims.csv has no" in page.drop(claims="").text
    assert page["claims.csv (present)"] == "Failures or claims"
    assert page.press("Discard the new files").heading == READY
    assert snapshot(folder) == before


def test_next_months_sheets_are_matched_as_last_months_were(page, folder, tmp_path):
    rejected = CLAIMS.splitlines()[0] + "\n2024-01-15,2024-02-02,2024-02-03,no fault\n"
    page.drop(workbook(tmp_path / "april.xlsx", A=rejected, B=SALES, C=CLAIMS))
    page["'A'"], page["'C'"] = "Not used", "Failures or claims"
    page.press("Confirm")["What closed is"] = "Failure date"
    page["last day"] = "2024-04-30"
    page.press("Confirm")
    edit(folder, model__warranty=12)
    page.drop(workbook(tmp_path / "may.xlsx", C=CLAIMS + IN_MAY, A=rejected, B=SALES))
    assert [page[f"may.xlsx, sheet '{x}'"][:8] for x in "ABC"] == [
        "Not used",
        "Units so",
        "Failures",
    ]
    page.press("Use these sheets")
    assert (page.heading, page["last day"]) == (ASKS, "2024-05-22")
    page.press("Confirm")
    document = checked(folder)
    assert (document["data"]["failures"], document["config"]["model"]["warranty"]) == (3, 12)
    assert document["inputs"][1]["columns"]["failure_date"] == "closed"

    page.press("Use april.xlsx").press("Use these sheets")  # May's freeze would make May look quiet
    assert (page.heading, page["last day"]) == (ASKS, "2024-04-26")
    assert sorted(x.name for x in folder.glob("*.xlsx")) == ["april.xlsx", "may.xlsx"]


def test_a_workbook_is_opened_again_only_once_it_has_changed(page, folder, tmp_path, monkeypatch):
    page.drop(workbook(tmp_path / "boards.xlsx", Boards=BOARDS))
    with monkeypatch.context() as patch:
        patch.delattr(subprocess, "run")
        assert page.open(HERE).of_class("data-totals")[0].text.startswith("Values 20")
    workbook(folder / "boards.xlsx", Boards=BOARDS + "55.5\n")
    assert page.open(HERE).of_class("data-totals")[0].text.startswith("Values 21")


def test_an_export_of_one_month_alone_is_added(page, folder):
    confirmed(page).drop(may=CLAIMS.splitlines()[0] + "\n" + IN_MAY)
    page.press("Use these sheets").press("Confirm")
    assert checked(folder)["data"]["failures"] == 3
    page.drop(whole=CLAIMS + IN_MAY + IN_MAY.replace("05-", "06-"))
    page.press("Use these sheets").press("Confirm")
    assert (checked(folder)["data"]["failures"], config(folder)["data"]["failures"]) == (
        4,
        {"file": "whole.csv"},
    )


def test_claims_in_two_files_are_confirmed_as_one_table_and_replaced_one_by_one(page, folder):
    more = CLAIMS.replace("03-20", "03-02").replace("04-21", "04-22")
    assert "Are the right sheets" in page.drop(sales=SALES, north=CLAIMS, south=more).text
    page.press("Confirm")
    assert checked(folder)["data"]["failures"] == 4
    page.drop(later=CLAIMS + IN_MAY).press("Use these sheets").press("Confirm")
    assert config(folder)["data"]["failures"]["file"] == ["south.csv", "later.csv"]
    assert checked(folder)["data"]["failures"] == 5


def test_a_column_that_was_renamed_is_asked_about_and_a_lost_one_is_not_dropped(page, folder):
    confirmed(page)["What note is"] = "Part or mode"
    page.press("Apply changes")
    renamed = "sale date,AUSVN,closed\n2024-01-15,2024-03-20,\n2024-02-15,2024-04-21,\n"
    page.drop(claims=renamed).press("Use these sheets")
    assert (page.heading, page["What AUSVN is"]) == (ASKS, "Failure date")
    assert "has no column 'note'" in page.press("Confirm").text
    assert page.press("Or do without that column").heading == READY


def test_a_sheet_gets_another_use_and_the_assumptions_stay(page, folder):
    confirmed(page)
    edit(folder, model__warranty=12)
    page.drop(rods="hours,failed\n10,1\n20,0\n30,1\n").press("Use these sheets")
    assert (page.heading, page["time_unit"]) == (ASKS, "hour")
    page.press("Confirm")
    assert list(config(folder)["data"]) == ["life_table"]
    assert config(folder)["model"]["warranty"] == 12
    page["rods.csv"] = "Strengths"
    page.press("Apply changes")
    assert page["What hours is"] == "Strength" and "model" not in config(folder)
    assert "warranty: 12" in (folder / "config-earlier.yaml").read_text()


def test_sheets_that_do_not_go_together_change_nothing(page, folder):
    confirmed(page)
    before = snapshot(folder)
    page["sales.csv"] = "Nevada chart"
    assert "do not go together" in page.press("Apply changes").text
    assert page["sales.csv"] == "Nevada chart" and snapshot(folder) == before


def test_other_data_may_start_afresh(page, folder):
    confirmed(page)
    edit(folder, model__warranty=12)
    page.drop(rods="hours,failed\n10,1\n20,0\n30,1\n")["start all settings"] = True
    page.press("Use these sheets").press("Confirm")
    assert checked(folder)["config"]["model"]["warranty"] is None
    page.drop(boards=BOARDS).press("Use these sheets")
    assert checked(folder)["data"]["values"] == 20


# --------------------------------------------------------------------------------------------------
# Tables beside the data.

HEATER = [
    ROOT / f"data/simulated/simulated_heater_{x}.csv" for x in ("sales", "claims", "remedies")
]


def remedies_read(folder):
    return next(x["units"] for x in checked(folder)["inputs"] if x["table"].startswith("recall"))


def test_remedies_come_with_the_data_and_again_next_month(page, folder):
    text = HEATER[2].read_text()
    done = [int(line.split(",")[1]) for line in text.splitlines()[1:]]
    assert page.drop(*HEATER)["remedies.csv"] == "Remedies of a recall under way"
    page.press("Use these sheets")["last day"] = "2025-06-30"
    assert (page.press("Confirm").heading, page["What Remedies is"]) == (READY, "Count")
    assert remedies_read(folder) == sum(done)
    page.drop(dealers=text.replace(str(done[-1]), str(done[-1] + 5))).press("Use these sheets")
    assert (page.heading, remedies_read(folder)) == (READY, sum(done) + 5)
    page["dealers.csv"] = "Not used"
    assert page.press("Apply changes").heading == READY and "recall" not in config(folder)


def test_remedies_with_unknown_headers_are_picked_and_take_a_stated_shares_place(page, folder):
    confirmed(page)
    edit(folder, recall={"letter": {"start": -2, "completion": 0.5, "cost_per_unit": 3}})
    page.drop(log="Wann,Wieviel\n2024-03,40\n2024-04,25\n")["log.csv"] = "Remedies of letter"
    page.press("Use these sheets")
    page["What Wann is"], page["What Wieviel is"] = "Date", "Count"
    assert page.press("Empty “Share remedied”").heading == READY
    assert remedies_read(folder) == 65 and config(folder)["recall"]["letter"]["cost_per_unit"] == 3


def test_tracked_retirements_have_statuses_of_their_own(page, folder):
    confirmed(page).drop(tracked="age,status\n30,scrapped\n50,scrapped\n70,scrapped\n60,running\n")
    page["sales.csv (present)"], page["claims.csv (present)"] = "Units sold", "Failures or"
    page["tracked.csv"] = "Tracked retirements"
    assert page.press("Use these sheets")["scrapped (3 rows)"] == "Retired"
    assert 3 in [x["retired"] for x in checked(folder)["inputs"]]
