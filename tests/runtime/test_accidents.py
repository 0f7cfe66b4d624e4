"""Two runs at once, kills, full disks and awkward streams lose nothing and say what happened."""

import errno
import io
import itertools
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support import ROOT, cli, product_b, snapshot

import riskpred
from riskpred.runtime import interrupts, journal, lock
from riskpred.runtime.output_folder import claimed, write_folder

OLD = {"results.json": b"old", "gone.csv": b"old", "figures/a.png": b"old"}
NEW = {"results.json": b"new", "added.csv": b"new", "figures/a.png": b"new"}
ASSESS = ["assess", "b/config.yaml", "--no-report"]


def python(*words, encoding="utf-8", **options):
    env = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONIOENCODING": encoding}
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.Popen([sys.executable, *words], env=env, **options)


def disk_full(*_, **__):
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_folder_in_use_refuses_the_command_and_save(project):
    result = riskpred.assess(product_b())
    with claimed(Path("out")), ThreadPoolExecutor(1) as other:
        run = other.submit(cli, *ASSESS, "--out", "out").result()
        assert run.exit_code == 2 and "Another riskpred run" in run.stderr
        with pytest.raises(riskpred.InputError, match="Another riskpred run"):
            other.submit(result.save, "out", report=False).result()
    assert not Path("out").exists()
    assert not (result.save("out", report=False) / lock.NAME).exists()


@pytest.mark.slow
def test_a_dead_run_holds_no_lock(tmp_path):
    code = (
        "import pathlib, sys; from riskpred.runtime.lock import locked\n"
        "with locked(pathlib.Path(sys.argv[1])): print(flush=True); input()"
    )
    with python("-c", code, tmp_path, stdin=subprocess.PIPE) as holder:
        holder.stdout.readline()
        with pytest.raises(riskpred.InputError, match="Another"):
            write_folder(tmp_path, NEW)
        holder.kill()
    assert (tmp_path / lock.NAME).exists()
    write_folder(tmp_path, NEW)
    assert not (tmp_path / lock.NAME).exists()


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP])
def test_a_drive_without_locks_is_still_written_to(tmp_path, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refuse)
    write_folder(tmp_path, NEW)
    assert (tmp_path / "results.json").read_bytes() == b"new"
    assert not list(tmp_path.glob(".*"))


def states_during(action, folder, copies):
    """What a kill would leave, just before and after each rename."""
    replace, numbers = Path.replace, itertools.count()

    def copying(source, target):
        shutil.copytree(folder, copies / str(next(numbers)))
        replace(source, target)
        shutil.copytree(folder, copies / str(next(numbers)))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Path, "replace", copying)
        action(folder)
    return [copies / str(i) for i in range(next(numbers))]


def claim(folder):
    with claimed(folder):
        pass


@pytest.mark.parametrize("first_run", [False, True])
def test_a_kill_at_any_rename_is_undone_and_so_is_a_kill_while_undoing(tmp_path, first_run):
    folder = tmp_path / "out"
    (folder / ".writing-notes").mkdir(parents=True)
    (folder / ".writing-notes" / "mine.txt").write_text("mine")
    if not first_run:
        write_folder(folder, OLD)
    before = snapshot(folder)
    killed = states_during(lambda x: write_folder(x, NEW), folder, tmp_path / "killed")
    assert len(killed) >= 10
    again = states_during(claim, killed[-3], tmp_path / "again")
    for state in killed + again:
        claim(state)
        assert snapshot(state) == before
        write_folder(state, NEW)
        assert snapshot(state) == snapshot(folder)
        assert len(list(state.glob(".*"))) == 1


def test_recovery_spares_a_file_made_since_the_kill(tmp_path):
    write_folder(tmp_path / "out", OLD)
    killed = states_during(lambda x: write_folder(x, NEW), tmp_path / "out", tmp_path / "killed")
    state = next(x for x in killed if not (x / "gone.csv").exists())
    (state / "gone.csv").write_text("mine")
    with pytest.raises(riskpred.InputError, match="move that file"):
        claim(state)
    assert (state / "gone.csv").read_text() == "mine"


def test_reports_come_from_a_folder_with_the_usual_permissions(tmp_path):
    """On Windows a moved file keeps the permissions of the folder in which it was made."""
    folder = tmp_path / "out"
    state = states_during(lambda x: write_folder(x, NEW), folder, tmp_path / "states")[0]
    assert next(state.glob(".writing-*")).stat().st_mode == folder.stat().st_mode


def test_a_full_disk_in_the_output_folder(tmp_path, monkeypatch):
    write_folder(tmp_path, OLD)
    before = snapshot(tmp_path)
    monkeypatch.setattr(Path, "write_bytes", disk_full)
    with pytest.raises(riskpred.InputError, match="Free some space"):
        write_folder(tmp_path, NEW)
    assert snapshot(tmp_path) == before


def test_a_full_disk_in_the_journal_keeps_the_finished_cells(tmp_path, monkeypatch):
    class Small(io.FileIO):
        def write(self, data):
            room = 60 - self.tell()
            return super().write(data[:room]) if room > 0 else disk_full()

    def fill():
        with journal.open_journal(tmp_path, "run") as cells:
            cells[0] = "kept"
            cells[1] = "torn" * 20

    with monkeypatch.context() as patch:
        patch.setattr(journal, "_open", lambda path: io.BufferedRandom(Small(path, "a+")))
        with pytest.raises(riskpred.InputError, match=r"jsonl cannot be written: No space"):
            fill()
    with journal.open_journal(tmp_path, "run") as cells:
        assert cells[0] == "kept" and 1 not in cells


def test_a_full_disk_in_the_scratch_folder(project, monkeypatch):
    monkeypatch.setattr(shutil, "copyfile", disk_full)
    run = cli("assess", "b/config.yaml")
    assert run.exit_code == 2 and f"in {tempfile.gettempdir()}: No space" in run.stderr


def test_ctrl_c_after_saving_does_not_claim_that_nothing_changed(project, monkeypatch):
    monkeypatch.setattr(
        "riskpred.cli.execute.announce", lambda *_: signal.raise_signal(signal.SIGINT)
    )
    run = cli(*ASSESS)
    assert run.exit_code == 130 and "new results were saved" in run.stderr


def test_ctrl_c_can_be_postponed():
    steps = []

    def work():
        with interrupts.postponed():
            signal.raise_signal(signal.SIGINT)
            steps.append("finished")

    with pytest.raises(KeyboardInterrupt):
        work()
    assert steps == ["finished"]


@pytest.mark.slow
@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("words", [["--help"], [*ASSESS, "--json"]])
def test_full_standard_output(project, words):
    with Path("/dev/full").open("w") as full, python("-m", "riskpred", *words, stdout=full) as run:
        errors = run.communicate()[1].decode()
    assert run.returncode == 1 and "Standard output cannot be written: No space" in errors
    assert "Traceback" not in errors and "Exception" not in errors


@pytest.mark.slow
def test_a_closed_pipe_loses_neither_results_nor_warnings(project):
    with python("-m", "riskpred", *ASSESS) as run:
        run.stdout.close()
        errors = run.stderr.read().decode()
    assert run.returncode == 0 and "Warning" in errors and "Error" not in errors
    assert riskpred.load("reports/b").title


@pytest.mark.slow
def test_text_that_cp1252_lacks_is_escaped(project):
    with python("-m", "riskpred", *ASSESS, "--set", "title=é ≥ 東", encoding="cp1252") as run:
        output = run.communicate()[0].decode("cp1252")
    assert run.returncode == 0 and output.startswith("é \\u2265 \\u6771")


@pytest.mark.slow
def test_the_command_expands_no_pattern_and_limits_accelerate():
    code = (
        "import os, riskpred.cli.main as m\n"
        "m.app = lambda **x: print(x['windows_expand_args'], os.getenv('VECLIB_MAXIMUM_THREADS'))\n"
        "m.main()"
    )
    with python("-c", code) as run:
        assert run.communicate()[0].split() == [b"False", b"1"]
