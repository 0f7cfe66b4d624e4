"""Runs and comparisons. They start real processes."""

import json
import re
import shutil
import time
from pathlib import Path
from urllib.parse import unquote

import psutil
import pytest
import yaml
from app_support import client_for, make_project, small_book
from typer.testing import CliRunner

from riskpred.analyses.field.sweep.command import run_sweep
from riskpred.analyses.request import Request
from riskpred.analyses.result import load
from riskpred.app import config_file, worker
from riskpred.app.comparing import side_by_side
from riskpred.app.runs import new_run, runs_of
from riskpred.app.worker import Job
from riskpred.cli.main import app
from riskpred.report.main_figures import Figure, lines_of, risk_lines
from riskpred.results import wording
from riskpred.runtime.workers import Runner

RESULTS = "/p/demo/results"
RELEASED = Path(__file__).parents[1] / "released"


def small(root, example="product_b"):
    project = make_project(root, example=example)
    for path in project.folder.glob("*.yaml"):
        text = path.read_text(encoding="utf-8").replace("replicates: 10000", "replicates: 200")
        path.write_text(text.replace("horizon: 300", "horizon: 20"), encoding="utf-8")
    return project


def command_line(project, *settings, command="assess"):
    folder = project.folder / "reports" / f"typed{len(settings)}"
    words = [command, str(project.config_path), "--no-report", "--out", str(folder)]
    done = CliRunner().invoke(app, words + [f"--set={setting}" for setting in settings])
    assert done.exit_code == 0, done.output
    return json.loads((folder / "results.json").read_bytes())


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def finish(client, started):
    address = started.url.path
    wait_for(lambda: not client.get(f"{address}/progress").json()["running"])
    return client.get(address)


@pytest.mark.slow
def test_a_run_gives_the_numbers_of_the_command_line(tmp_path):
    project = small(tmp_path)
    with client_for(tmp_path) as client:
        page = finish(client, client.post(f"{RESULTS}/run", data={"command": "assess"}))
        assert "Download PDF" in page.text
        files = f"{page.url.path}/files"
        assert client.get(f"{files}/report.pdf").content.startswith(b"%PDF")
        assert client.get(f"{files}/results.json").json() == command_line(project)
        assert client.get(f"{files}/run.json").status_code == 404


def with_stored_book(root):
    """A book to June 2025, with a finished run on the data to March."""
    project = small_book(root)
    shutil.copytree(RELEASED / "a2bf5e5" / "portfolio", project.folder / "reports" / "book")
    return project


def buttons(page, name="command"):
    return re.findall(rf'<button[^>]* name="{name}" value="([^"]*)"', page)


def test_one_click_assesses_a_part_and_the_what_if_follows_the_screen(tmp_path, started):
    project = with_stored_book(tmp_path)
    written = project.config_path.read_bytes()
    with client_for(tmp_path) as client:
        page = client.get(RESULTS).text
        assert "Door seal" in buttons(page, "part") and "what-if?analysis=portfolio" in page
        page = client.post(f"{RESULTS}/run", data={"command": "assess", "part": "Door seal"}).text
    assert [run.note.part for run, _ in started] == ["Door seal"]
    assert "Assessment of Door seal" in page and "analysis=assess&amp;part=Door+seal" in page
    assert project.config_path.read_bytes() == written


@pytest.mark.parametrize(
    ("example", "commands"),
    [
        ("product_b", ["assess", "coverage"]),
        ("product_b_table_vi", ["assess", "sweep", "coverage"]),
        ("recall", ["assess"]),  # no fleet is simulated with a recall under way
        ("strength", ["tail"]),
    ],
)
def test_only_analyses_that_suit_the_project_are_offered(tmp_path, example, commands):
    make_project(tmp_path, example=example)
    with client_for(tmp_path) as client:
        assert [x for x in buttons(client.get(RESULTS).text) if x != "backtest"] == commands
        assert client.post(f"{RESULTS}/run", data={"command": "portfolio"}).status_code == 400


@pytest.mark.parametrize(
    ("harm", "first"), [(None, "portfolio"), ({"observed": 1, "service_life": 96}, "assess")]
)
def test_priced_parts_are_a_book_with_no_setting_for_one(tmp_path, harm, first):
    path = small_book(tmp_path).config_path
    config = yaml.safe_load(path.read_text(encoding="utf-8")) | {"portfolio": None, "harm": harm}
    path.write_text(json.dumps({k: x for k, x in config.items() if x}, default=str))
    with client_for(tmp_path) as client:
        page = client.get(RESULTS).text
    assert buttons(page)[0] == first and f"what-if?analysis={first}" in page


def test_an_open_question_is_shown_before_a_run(tmp_path):
    with small(tmp_path).config_path.open("a") as file:
        file.write("# Is it the pump?\nCONFIRM title: Pump\n")
    with client_for(tmp_path) as client:
        page = client.get(RESULTS).text
    assert "Not confirmed yet: “Title”" in page and buttons(page) == []


def test_a_study_is_run_without_what_it_has_no_use_for_and_says_so(tmp_path, started):
    project = small(tmp_path)
    config_file.edit(project, {("forecast", "terms"): [24], ("forecast", "warranty"): 200})
    with client_for(tmp_path) as client:
        page = client.post(f"{RESULTS}/run", data={"command": "coverage"}).text
    assert started[0][1] == ["forecast.warranty=null", "forecast.terms=[]"]
    assert "Warranty from now on (months); Warranty terms to price" in page


def test_runs_are_listed_renamed_and_deleted_and_name_their_downloads(tmp_path, started):
    project, address = with_stored_book(tmp_path), f"{RESULTS}/runs/book"
    document = json.loads((project.folder / "reports/book/results.json").read_bytes())
    (project.folder / "reports/book/my notes.txt").write_text("mine")
    with client_for(tmp_path) as client:
        listed = client.post(f"{address}/rename", data={"title": "<March>"}).text
        listed = listed.partition('aria-label="Runs"')[2].partition("</section>")[0]
        assert "&lt;March&gt;" in listed and "2025-03-31" in listed
        assert f"Reserve: {wording.money(document['reserve']['expected'])}" in listed
        named = client.get(f"{address}/files/modes.csv").headers["content-disposition"]
        assert unquote(named).endswith("demo portfolio 2025-03-31 modes.csv")
        assert "Delete this run?" in client.get(f"{address}/delete").text and runs_of(project)
        client.post(f"{address}/delete")
    assert [x.name for x in (project.folder / "reports/book").iterdir()] == ["my notes.txt"]


def test_the_close_starts_from_a_chosen_run_until_that_is_deleted(tmp_path, started):
    project = with_stored_book(tmp_path)
    with client_for(tmp_path) as client:
        assert (
            '<option value="reports/book">Portfolio, data to 2025-03-31' in client.get(RESULTS).text
        )
        client.post(f"{RESULTS}/close", data={"previous": "reports/book"})
        assert config_file.read(project)["portfolio"]["previous"] == "reports/book"
        assert [run.note.command for run, _ in started] == ["portfolio"]
        client.post(f"{RESULTS}/runs/book/delete")
    assert "previous" not in config_file.read(project)["portfolio"]


def test_new_settings_start_a_new_run_and_a_double_click_does_not(tmp_path, monkeypatch):
    def begin(job, project, run, settings, inputs):
        job.run, job.inputs, job.stage, job.share = run, inputs, "", 0.0

    monkeypatch.setattr(Job, "__init__", begin)
    monkeypatch.setattr(Job, "running", True)
    monkeypatch.setattr(Job, "stop", lambda job, state: None)
    project, counts = small(tmp_path), []
    with client_for(tmp_path) as client:
        for horizon in (20, 20, 30):
            config_file.edit(project, {("forecast", "horizon"): horizon})
            client.post(f"{RESULTS}/run", data={"command": "assess"})
            counts.append(len(runs_of(project)))
    assert counts == [1, 1, 2]


def test_a_cancelled_sweep_goes_on_from_its_finished_cells(tmp_path, started):
    project, stages = small(tmp_path), []
    config_file.edit(project, {("sweep", "grid"): {"model.retirement.mean": [85, 98]}})

    def cancel_after_a_cell(share):
        if share:
            raise KeyboardInterrupt

    def sweep_in(run, advance):
        def progress(stage):
            stages.append(stage)
            return advance

        run_sweep(Request(project.config_path, (), progress, Runner(1), run.folder))

    first = new_run(project, "sweep")
    with pytest.raises(KeyboardInterrupt):
        sweep_in(first, cancel_after_a_cell)
    with client_for(tmp_path) as client:
        client.post(f"{RESULTS}/run", data={"command": "sweep"})
    sweep_in(started[0][0], lambda share: None)
    assert stages == ["Cells", "Cells (resuming after 1)"]


def test_progress_never_falls(monkeypatch):
    monkeypatch.setattr(worker, "REPORT_SECONDS", -1)
    told = []
    progress = worker.Progress(told.append)
    first, second = progress("Bootstrap"), progress("Intervals")
    for advance in (first, first, second, second, progress("Later")):
        advance(0.5)
    shares = [share for _, share in told]
    assert shares == sorted(shares) and 0 < shares[1] < shares[3] < 1


@pytest.mark.slow
def test_cancelling_ends_the_run_and_its_workers(tmp_path):
    project = make_project(tmp_path, example="product_b")
    job = Job(project, new_run(project, "coverage"))
    try:
        wait_for(lambda: job.share > 0 and job.stage != "Bootstrap")
        family = psutil.Process(job.process.pid).children(recursive=True)
    finally:
        job.stop("cancelled")
    assert not job.process.is_alive()
    _, alive = psutil.wait_procs(family, timeout=5)
    assert all(process.status() == psutil.STATUS_ZOMBIE for process in alive)
    assert runs_of(project)[0].note.state == "cancelled"


@pytest.mark.slow
def test_a_failed_run_links_to_the_step_that_mends_it(tmp_path):
    (small(tmp_path).folder / "failures.csv").write_text("batch,age\n1,<b>soon\n")
    with client_for(tmp_path) as client:
        page = finish(client, client.post(f"{RESULTS}/run", data={"command": "assess"})).text
    assert "&lt;b&gt;soon" in page and "Mend it under Data" in page


def test_a_run_is_interrupted_by_closing_the_app(tmp_path):
    project = small(tmp_path)
    with client_for(tmp_path) as client:
        for _ in range(2):
            client.post(f"{RESULTS}/run", data={"command": "coverage"})
        assert "Cancel" in client.get(RESULTS).text
    assert len(runs_of(project)) == 1
    with client_for(tmp_path) as client:
        page = client.get(RESULTS).text
        assert "was interrupted" in page and "Run again" in page
        assert client.post(f"{RESULTS}/run", data={"command": "tail"}).status_code == 400


def test_two_runs_are_compared(tmp_path):
    project = small(tmp_path)
    command_line(project)
    command_line(project, "model.retirement.mean=60")
    with client_for(tmp_path) as client:
        chosen = re.findall(r'value="(\w+)" selected', client.get(RESULTS).text)
        page = client.get(f"{RESULTS}/compare?old=typed0&new=typed1").text
    assert chosen == ["typed0", "typed1"]
    assert "Retirement · Mean service life (months)</th><td>98</td><td>60</td>" in page
    assert "Further reports within 20 months" in page and "<td>down " in page
    assert "upper end down" in page


def test_lines_are_paired_by_what_they_count():
    old = {"a": Figure(40, ""), "b": Figure(1, "", shown=False), "c": Figure(2, "")}
    new = {"a": Figure(50, "", shown=False), "b": Figure(1, "", shown=False)}
    assert [(x.label, x.change) for x in side_by_side(old, new)] == [("a", "up 25%"), ("c", "–")]


def changes(old, new):
    return {x.label: x.change for x in side_by_side(lines_of(old), lines_of(new))}


def test_a_book_is_compared_by_reserve_and_part_but_not_across_currencies():
    old, new = (load(RELEASED / "a2bf5e5" / "portfolio").to_dict() for _ in range(2))
    new["reserve"]["expected"] *= 1.5
    gone = new["modes"].pop()["mode"]
    new["alarms"] = [{"mode": "Fan", "kind": "recent", "observed": 30, "expected": 10.0}]
    found = changes(old, new)
    assert (found["Reserve"], found["Fan: alarm on recent reports"]) == ("up 50%", "new")
    assert found[f"{gone}: reserve"] == "gone"
    new["reserve"]["currency"] = "JPY"
    assert changes(old, new)["Reserve"] == "not comparable"


def test_plans_are_not_compared_across_horizons_and_the_risk_level_is():
    old, new = (load(RELEASED / "format_1" / "recall").to_dict() for _ in range(2))
    new["recall"][1]["horizon"] = 24
    new["risk"]["level"] = "serious"
    found = changes(old, new)
    assert (found["Letter: harms"], found["Campaign: harms"]) == ("not comparable", "same")
    assert found["Risk level"] == "changed"


def test_the_main_figures_have_the_group_that_sets_the_risk_level():
    risk = load(RELEASED / "format_1" / "recall").to_dict()["risk"]
    risk["in_service"] = {"per_unit": 0.0005, "per_unit_upper": 0.0008}
    risk["worst_in_service"] = {"group": "Plant B", "per_unit": 0.004, "per_unit_upper": 0.008}
    lines, label = risk_lines(risk), "Chance of harm from an unremedied unit in service"
    assert lines[label].value == 0.0005
    assert lines[f"{label}, in the worst group (Plant B)"].value == 0.004


def test_a_strengths_bound_has_a_row_of_its_own():
    document = load(RELEASED / "a2bf5e5" / "lots").to_dict()
    bounds = [x.value for label, x in lines_of(document).items() if "lower bound" in label]
    rows = [row for group in document["groups"] for row in group["percentiles"]]
    assert bounds and bounds == [x["lower_bound"] for x in rows if x["lower_bound"] is not None]
