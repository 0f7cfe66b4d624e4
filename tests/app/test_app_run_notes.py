"""The note that says how a run ended."""

import json
from dataclasses import replace

from app_support import client_for, make_project

from riskpred.app.runs import NOTE, new_run, runs_of, step_of, write_note
from riskpred.app.worker import faults_of
from riskpred.errors import Problems
from riskpred.limits import PROBLEMS_SHOWN
from riskpred.notices import Notice, Place, Remedy, warning


def test_a_failed_run_keeps_its_notices(tmp_path):
    project, problems, place = make_project(tmp_path, "pump"), Problems(), Place("a.csv", row=3)
    problem = Notice.at(place, "it is wrong.", Remedy("Leave it out.", {"data.leave_out": ["x"]}))
    problems.extend([problem] * PROBLEMS_SHOWN, PROBLEMS_SHOWN + 2)
    problems.warn(warning("odd", "It is odd.", place=place))
    run, faults = new_run(project, "assess"), faults_of(problems.error())
    write_note(run.folder, replace(run.note, state="failed", faults=faults))
    assert runs_of(project)[0].note.faults == faults
    assert [step_of(x) for x in faults[-3:]] == ["data", None, "data"]
    assert "2 more" in faults[-2].finding


def test_a_failed_run_of_the_first_release_is_shown(tmp_path):
    project = make_project(tmp_path, "pump")
    run, steps = new_run(project, "assess"), ["data", "assumptions", None]
    faults = [{"text": f"Fault of {step}.", "step": step} for step in steps]
    note = {"command": "assess", "started": 1.7e9, "state": "failed", "faults": faults}
    (run.folder / NOTE).write_text(json.dumps(note))
    assert [step_of(x) for x in runs_of(project)[0].note.faults] == steps
    with client_for(tmp_path) as client:
        page = client.get(f"/p/pump/results/runs/{run.id}").text
    assert "Fault of data." in page and "Mend it under Data" in page
