"""The Data screen, on simulated tables."""

import html
import json
import re

import pytest
import yaml
from app_support import client_for, make_project

from riskpred.analyses.check import run_check
from riskpred.app import server
from riskpred.app.data import screen as data_screen
from riskpred.app.data.answers import button_value
from riskpred.app.data.uploads import safe_name
from riskpred.notices import Remedy

HERE = "/p/pump/data"
SALES = "sale date,units\n2024-01-15,100\n2024-02-15,200\n"
CLAIMS = (
    "sale date,failure date,closed,note\n"
    "2024-01-15,2024-03-20,2024-03-25,<script>x</script>\n"
    "2024-02-15,2024-04-21,2024-04-26,b\n"
)


@pytest.fixture
def folder(tmp_path):
    return make_project(tmp_path, "pump").folder


@pytest.fixture
def client(folder, monkeypatch):
    monkeypatch.setattr(server, "SCREENS", [data_screen])
    with client_for(folder.parent) as client:
        yield client


def drop(client, **tables):
    files = [("files", (f"{name}.csv", text.encode())) for name, text in tables.items()]
    return client.post(f"{HERE}/upload", files=files)


def post(client, action, values):
    return client.post(f"{HERE}/{action}", data=values)


def started(client, claims=CLAIMS):
    drop(client, sales=SALES, claims=claims)
    return post(client, "answer", {"data.freeze_date": "2024-04-30"})


def buttons(page):
    """What each remedy's button posts, by its label."""
    found = re.findall(r'<button name="remedy" value="(.*?)">(.*?)</button>', page)
    return {label: html.unescape(value) for value, label in found}


def checked(folder):
    return run_check(folder / "config.yaml")


def test_files_come_one_at_a_time_and_the_freeze_is_asked(client, folder):
    assert "Give that file too" in drop(client, sales=SALES).text
    page = drop(client, claims=CLAIMS).text
    assert 'value="2024-04-21"' in page
    assert "CONFIRM" not in page
    assert "&lt;script&gt;x" in page
    assert "not a real date" in post(client, "answer", {"data.freeze_date": "2024-02-31"}).text
    assert "are ready" in post(client, "answer", {"data.freeze_date": "2024-04-30"}).text
    assert checked(folder)["data"] == {"units": 300, "failures": 2, "batches": 2}
    assert checked(folder)["freeze_date"] == "2024-04-30"


def test_a_role_moves_to_another_column(client, folder):
    started(client)
    post(client, "columns", {"table": "failures", "column2": "failure_date"})
    assert checked(folder)["inputs"][1]["columns"]["failure_date"] == "closed"
    twice = {"table": "failures", "column1": "mode", "column3": "mode"}
    assert "same meaning" in post(client, "columns", twice).text


def test_a_problem_is_at_its_cell_and_its_remedy_is_a_button(client, folder):
    page = started(client, CLAIMS + "2024-02-15,2024-01-20,2024-04-26,c\n").text
    assert 'class="faulty">2024-01-20<' in page
    post(client, "remedy", {"remedy": buttons(page)["Leave out claims from before service"]})
    assert checked(folder)["data"]["failures"] == 2


def test_a_warning_has_buttons_too_and_only_those_on_offer_work(client, folder):
    started(client)
    (folder / "claims.csv").write_text(CLAIMS.replace("closed", "report dates"))
    page = client.get(HERE).text
    before = (folder / "config.yaml").read_text()
    for settings in ({"data.failures": "sales.csv"}, {"model.warranty": 3}, {}):
        assert post(client, "remedy", {"remedy": json.dumps(settings)}).status_code == 422
    assert (folder / "config.yaml").read_text() == before
    post(client, "remedy", {"remedy": buttons(page)["If it is the report date, use it"]})
    assert checked(folder)["inputs"][1]["columns"]["report_date"] == "report dates"


@pytest.mark.parametrize("key", ["data.failures", "data.failures.file", "extends"])
def test_a_remedy_that_names_a_file_gets_no_button(key):
    assert not button_value(Remedy("Read another.", {key: "../other.csv"}))


def test_a_sheet_left_on_a_text_file_is_removed_by_a_button(client, folder):
    started(client)
    config = yaml.safe_load((folder / "config.yaml").read_text())
    config["data"]["failures"]["sheet"] = "Claims"
    (folder / "config.yaml").write_text(yaml.safe_dump(config))
    (value,) = buttons(client.get(HERE).text).values()
    assert "are ready" in post(client, "remedy", {"remedy": value}).text


def test_a_question_offers_the_remedies_of_its_problem(client, folder):
    page = drop(client, sales=SALES, claims="sale date,failure date\n2024-01-15,03/04/2024\n").text
    assert '<option value="dmy">Read dates day' in page
    post(client, "answer", {"data.freeze_date": "2024-04-30", "data.failures.date_order": "dmy"})
    assert checked(folder)["inputs"][1]["date_order"] == "dmy"


def test_a_new_export_keeps_the_settings_and_a_bad_one_changes_nothing(client, folder):
    started(client)
    post(client, "columns", {"table": "failures", "column2": "failure_date"})
    before = (folder / "config.yaml").read_text()
    values = {"failures": "claims.csv", "data.freeze_date": "2024-05-31"}
    assert "claims.csv has no" in drop(client, claims="").text
    drop(client, claims=CLAIMS + "2024-02-15,2024-05-20,soon,c\n")
    assert "Nothing was replaced" in post(client, "replace", values).text
    drop(client, claims=CLAIMS + "2024-02-15,2024-05-20,2024-05-22,c\n")
    assert "needs an answer" in post(client, "replace", {"failures": "claims.csv"}).text
    assert (folder / "config.yaml").read_text() == before
    post(client, "replace", values)
    document = checked(folder)
    assert (document["data"]["failures"], document["freeze_date"]) == (3, "2024-05-31")
    assert document["inputs"][1]["columns"]["failure_date"] == "closed"
    assert (folder / "claims.csv").read_text() == CLAIMS


def test_strengths_start_afresh_and_the_old_config_is_kept(client, folder):
    started(client)
    drop(client, boards="strength\n" + "".join(f"{30 + i}.5\n" for i in range(20)))
    assert "Strengths" in post(client, "start", {}).text
    assert checked(folder)["data"]["values"] == 20
    assert "failures" in yaml.safe_load((folder / "config-earlier.yaml").read_text())["data"]


def test_the_user_says_what_each_table_is(client, folder):
    drop(client, rods="hours,failed\n10,1\n20,0\n30,1\n", notes="a,b\n1,x\n2,y\n")
    assert '<option value="life_table" selected>' in client.get(f"{HERE}/uses").text
    before = (folder / "config.yaml").read_text()
    refused = post(client, "uses", {"rods.csv": "strengths", "notes.csv": "nevada"})
    assert refused.status_code == 422 and "do not go together" in refused.text
    assert (folder / "config.yaml").read_text() == before
    post(client, "uses", {"rods.csv": "strengths", "notes.csv": "unused"})
    post(client, "answer", {"data.columns.value": "hours"})
    assert checked(folder)["data"]["values"] == 3


def test_a_question_of_check_is_shown_and_a_button_accepts_it(client, folder):
    rows = [f"C{i},2024-01-15,2024-{2 + i % 3:02}-{10 + i}\n" for i in range(12)]
    page = started(client, "claim no,sale date,failure date\n" + "".join([*rows, rows[3]])).text
    assert "The data raise a question" in page and "<strong>Question.</strong>" in page
    accept = buttons(page)["Or say that the data are right as they are"]
    assert "are ready" in post(client, "remedy", {"remedy": accept}).text
    assert checked(folder)["data"]["failures"] == 13


def test_claims_in_two_files_are_confirmed_as_one_table(client, folder):
    more = CLAIMS.replace("03-20", "03-02").replace("04-21", "04-22")
    page = drop(client, sales=SALES, north=CLAIMS, south=more).text
    (answer,) = re.findall(r'<option value="(Read north.*?)" selected>', page)
    post(client, "answer", {"data.freeze_date": "2024-04-30", "data.failures.file": answer})
    assert checked(folder)["data"]["failures"] == 4
    drop(client, north=CLAIMS + "2024-02-15,2024-05-20,2024-05-22,c\n", south=more)
    post(client, "replace", {"failures": "north.csv", "data.freeze_date": "2024-05-31"})
    assert checked(folder)["data"]["failures"] == 5


def test_a_charts_planned_sales_are_confirmed(client, folder):
    chart = "Month,Shipped,2024-04,2024-05\n2024-03,90,3,2\n2024-04,80,,4\n2024-05,70\n2024-06,95\n"
    assert "Are they planned sales" in drop(client, chart=chart).text
    answers = {"data.freeze_date": "2024-05-31", "forecast.future_units": "Yes: forecast them too"}
    post(client, "answer", answers)
    assert checked(folder)["config"]["forecast"]["future_units"] == {"1": 95}


def test_unknown_status_words_are_asked_about(client, folder):
    drop(client, life="hours,status\n10,kaputt\n20,heil\n30,kaputt\n40,heil\n50,heil\n")
    block = "data.life_table"
    codes = {f"{block}.failed_code": "kaputt", f"{block}.running_code": "heil"}
    post(client, "answer", codes | {"forecast.horizon": "25"})
    assert checked(folder)["data"]["failures"] == 2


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


def test_a_column_of_lots_is_taken_and_can_be_set_aside(client, folder):
    rows = "".join(f"{30 + i}.5,L{i // 5}\n" for i in range(20))
    drop(client, boards=f"strength,Lot No\n{rows}")
    assert checked(folder)["inputs"][0]["columns"]["lot"] == "Lot No"
    (folder / "boards.csv").write_text(f"strength,Lot No\n{rows}50.5,\n")
    assert "Give every row its lot" in client.get(HERE).text
    post(client, "columns", {"table": "strengths", "column1": ""})
    assert checked(folder)["inputs"][0]["columns"] == {"value": "strength"}
