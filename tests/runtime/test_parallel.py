"""The same results.json however the work is shared out, and whatever happens to the workers."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import psutil
import pytest
from support import cli

import riskpred.analyses.field.sweep.command
from riskpred.runtime.journal import NAME
from riskpred.runtime.workers import Runner

GRID = "sweep.grid={model.retirement.mean: [80, 85, 90, 98], model.retirement.shape: [1.5, 2, 3]}"
SWEEP = [
    "sweep",
    "b/config.yaml",
    "--set",
    GRID,
    "--set",
    "forecast.replicates=5000",
    "--no-report",
]
OUT = Path("reports/b_sweep")

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


@pytest.fixture
def serial(project):
    assert cli(*SWEEP, "--jobs", 1, "--out", "serial").exit_code == 0
    return Path("serial/results.json").read_bytes()


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def finished_cells():
    return (OUT / NAME).read_bytes().count(b"\n") - 1 if (OUT / NAME).exists() else 0


def started(*words, patience=30):
    """The sweep in a process of its own, once it has finished two cells."""
    code = f"import riskpred.runtime.cluster as c; c.RETURN_SECONDS = {patience}; "
    code += "from riskpred.cli.main import main; main()"
    command = [sys.executable, "-c", code, *SWEEP, *words]
    process = psutil.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True)
    wait_for(lambda: finished_cells() >= 2 or process.poll() is not None)
    return process


def assert_ends_with(process, results):
    errors = process.communicate(timeout=120)[1]
    assert process.returncode == 0, errors
    assert (OUT / "results.json").read_bytes() == results
    assert not (OUT / NAME).exists()


@pytest.mark.slow
def test_two_jobs_one_of_which_is_killed(serial):
    process = started("--jobs", "2")
    next(p for p in process.children() if "popen_loky" in " ".join(p.cmdline())).kill()
    assert_ends_with(process, serial)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
def test_an_interrupted_sweep_resumes_unless_the_data_changed(serial, monkeypatch):
    process = started("--jobs", "2")
    os.killpg(process.pid, signal.SIGINT)
    errors = process.communicate(timeout=60)[1]
    assert process.returncode == 130 and "to resume" in errors and "Traceback" not in errors
    done, journal = finished_cells(), (OUT / NAME).read_bytes() + b'[11, {"torn'
    assess_cell, calls = riskpred.analyses.field.sweep.command.assess_cell, []
    monkeypatch.setattr(
        "riskpred.analyses.field.sweep.command.assess_cell",
        lambda *x: calls.append(x) or assess_cell(*x),
    )
    (OUT / NAME).write_bytes(journal)
    cli(*SWEEP, "--jobs", 1)
    assert len(calls) == 12 - done and (OUT / "results.json").read_bytes() == serial

    calls.clear()
    (OUT / NAME).write_bytes(journal)
    with Path("b/failures.csv").open("a") as file:
        file.write("1,50\n")
    cli(*SWEEP, "--jobs", 1)
    assert len(calls) == 12


def running(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def workers_of(process):
    return [p for p in process.children() if "popen_loky" in " ".join(p.cmdline())]


@pytest.mark.slow
def test_workers_end_with_a_killed_parent_whose_folder_is_then_free(project):
    process = started("--jobs", "2")
    workers = workers_of(process)
    process.kill()
    process.communicate(timeout=60)
    assert len(workers) == 2
    wait_for(lambda: not any(map(running, workers)))
    assert cli(*SWEEP, "--jobs", 1).exit_code == 0
    assert not list(OUT.glob(".*"))


@pytest.mark.slow
@pytest.mark.parametrize("delay", [0, 0.1, 0.5])
@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
def test_ctrl_c_held_down_while_the_workers_start(project, delay):
    command = [sys.executable, "-m", "riskpred", *SWEEP, "--jobs", "2"]
    process = psutil.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True)
    wait_for(lambda: workers_of(process))
    time.sleep(delay)
    for _ in range(5):
        os.killpg(process.pid, signal.SIGINT)
        time.sleep(0.02)
    errors = process.communicate(timeout=60)[1]
    # `python -m` ends by the signal itself if that fell inside an exec(). Shells show 130 too.
    assert process.returncode in (130, -signal.SIGINT) and errors.startswith("Interrupted"), errors
    assert errors.count("\n") == 1, errors


@pytest.mark.slow
def test_workers_limit_accelerate():
    task = partial(os.getenv, "VECLIB_MAXIMUM_THREADS")
    assert Runner(2).all(lambda index: task, 2, lambda share: None) == ["1", "1"]


@pytest.mark.slow
def test_a_worker_does_not_import_pandas():
    code = (
        "import sys; from riskpred.commands import COMMANDS\n"
        "[x.load_in_worker() for x in COMMANDS if x.task]; print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "riskpred.analyses.field.sweep.cell" in loaded and "pandas" not in loaded


class Cluster:
    """A Dask scheduler and its workers on loopback, in a folder with none of the user's files."""

    def __init__(self, folder):
        self.folder, self.members = folder, []

    def start(self, kind, *words):
        shared = ["--scheduler-file", "s.json", "--host", "127.0.0.1", "--no-dashboard"]
        shared += ["--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", f"distributed.cli.dask_{kind}", *shared, *words]
        self.members.append(subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL))

    def with_workers(self, count, *words):
        from distributed import Client

        self.start("scheduler", "--port", "0")
        for _ in range(count):
            self.start("worker", "--nthreads", "1", "--no-nanny", *words)
        file = self.folder / "s.json"
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        with Client(address) as client:
            client.wait_for_workers(count, timeout=120)
        return address


@pytest.fixture
def cluster(tmp_path):
    (tmp_path / "cluster").mkdir()
    cluster = Cluster(tmp_path / "cluster")
    yield cluster
    for member in cluster.members:
        member.kill()
        member.wait()


@pytest.mark.slow
def test_a_dask_cluster_that_loses_a_worker(serial, cluster):
    process = started("--scheduler", cluster.with_workers(2))
    cluster.members[-1].kill()
    assert_ends_with(process, serial)


@pytest.mark.slow
@pytest.mark.parametrize(("member", "message"), [(1, "lost its last worker"), (0, "still running")])
def test_a_dask_cluster_that_dies_gives_one_error(project, cluster, member, message):
    process = started("--scheduler", cluster.with_workers(1), patience=1)
    cluster.members[member].kill()
    errors = process.communicate(timeout=120)[1]
    assert process.returncode == 1 and errors.startswith("Error") and message in errors, errors
    assert "Traceback" not in errors and finished_cells() >= 2


@pytest.mark.slow
def test_a_dask_worker_with_another_python_is_named(project, cluster):
    (cluster.folder / "pretend.py").write_text(
        "import distributed.versions as v\n"
        "info = v.get_system_info() | {'python': '3.99.0.final.0'}\n"
        "v.get_system_info = lambda: info\n"
    )
    process = started("--scheduler", cluster.with_workers(1, "--preload", "pretend.py"))
    errors = process.communicate(timeout=120)[1]
    assert process.returncode == 2 and errors.startswith("Error") and "Python 3.99" in errors


def test_bad_runner_options(project):
    assert "jobs is 0" in cli(*SWEEP, "--jobs", 0).stderr
    run = cli(*SWEEP, "--scheduler", "nonsense://")
    assert run.exit_code == 2 and "No Dask scheduler answers" in run.stderr
