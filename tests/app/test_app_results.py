"""Runs and comparisons. They start real processes."""

import json
import shutil
import time
from pathlib import Path

import psutil
import pytest
from app_support import client_for, make_project
from typer.testing import CliRunner

from riskpred.app.results_lines import Figure, side_by_side
from riskpred.app.runs import new_run, runs_of
from riskpred.app.worker import Job
from riskpred.cli.main import app

RESULTS = "/p/demo/results"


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


def test_a_portfolio_offers_its_parts_and_a_click_asks_for_one(tmp_path, monkeypatch):
    project, asked = make_project(tmp_path, example="portfolio"), []
    stored = Path(__file__).parents[1] / "released" / "a2bf5e5" / "portfolio"
    shutil.copytree(stored, project.folder / "reports" / "book")
    monkeypatch.setattr(Job, "__init__", lambda job, project, run: asked.append(run))
    monkeypatch.setattr(Job, "running", False)
    with client_for(tmp_path) as client:
        assert '<option value="Door seal">' in client.get(RESULTS).text
        page = client.post(f"{RESULTS}/run", data={"command": "assess", "part": "Door seal"})
    assert [run.note.part for run in asked] == ["Door seal"]
    assert "Assessment of Door seal" in page.text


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
        page = client.get(f"{RESULTS}/compare?old=typed0&new=typed1").text
    assert "retirement mean</th><td>98</td><td>60</td>" in page
    assert "Further reports within 20 months" in page and "<td>down " in page


def test_lines_are_paired_by_what_they_count():
    old = {"a": Figure(40, ""), "b": Figure(1, "", shown=False), "c": Figure(2, "")}
    new = {"a": Figure(50, "", shown=False), "b": Figure(1, "", shown=False)}
    assert [(x.label, x.change) for x in side_by_side(old, new)] == [("a", "up 25%"), ("c", "–")]
