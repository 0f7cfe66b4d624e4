"""What Windows does differently, simulated so that it is tested on every system."""

import builtins
import errno
import io
import itertools
import mimetypes
import os
import shutil
import stat
from dataclasses import replace
from pathlib import Path

import pytest
from app_support import client_for, make_project
from page_support import Page
from support import ROOT, snapshot

from riskpred import files
from riskpred.app import config_file, runs
from riskpred.errors import InputError
from riskpred.runtime.lock import locked
from riskpred.runtime.output_folder import write_folder


def denied(path):
    return PermissionError(errno.EACCES, "Access is denied", str(path))


@pytest.fixture
def demo(tmp_path):
    return make_project(tmp_path, example="life_table")


@pytest.fixture
def client(tmp_path):
    with client_for(tmp_path) as client:
        yield client


@pytest.fixture
def hold(monkeypatch):
    """Holds a file open: it cannot be moved or replaced, and nor can its folders.

    It is let go after so many refusals. With `unreadable`, it cannot be opened either.
    """
    monkeypatch.setattr(files, "PAUSES", [0] * len(files.PAUSES))
    real_replace, real_open = os.replace, io.open

    def hold(held, refusals=1000, unreadable=False):
        tries = itertools.count()

        def moved(source, target):
            if (held.is_relative_to(source) or held == Path(target)) and next(tries) < refusals:
                raise denied(source)
            real_replace(source, target)

        def opened(file, *arguments, **keywords):
            if unreadable and not isinstance(file, int) and Path(file) == held:
                raise denied(file)
            return real_open(file, *arguments, **keywords)

        for module, name, stand_in in [
            (os, "replace", moved),
            (os, "rename", moved),
            (io, "open", opened),
            (builtins, "open", opened),
        ]:
            monkeypatch.setattr(module, name, stand_in)

    return hold


@pytest.fixture
def keeps_read_only_files(monkeypatch):
    real = os.unlink

    def unlink(path, *, dir_fd=None):
        if not os.lstat(path, dir_fd=dir_fd).st_mode & stat.S_IWUSR:
            raise denied(path)
        real(path, dir_fd=dir_fd)

    monkeypatch.setattr(os, "unlink", unlink)


@pytest.mark.parametrize(("name", "kind"), [("data.js", "javascript"), ("app.css", "css")])
def test_scripts_and_styles_get_their_type_whatever_the_registry_says(tmp_path, name, kind):
    mimetypes.add_type("text/plain", Path(name).suffix)  # the app puts it right again
    with client_for(tmp_path) as client:
        assert client.get(f"/static/{name}").headers["content-type"].startswith(f"text/{kind}")


def test_a_saved_config_keeps_the_folders_permissions(demo, monkeypatch):
    """On Windows a file has those of the folder in which it was made, wherever it is moved."""
    real, made_in = os.replace, []
    monkeypatch.setattr(os, "replace", lambda a, b: (made_in.append(Path(a).parent), real(a, b)))
    demo.config_path.chmod(0o666)
    config_file.edit(demo, {("title",): "Shared"})
    assert made_in == [demo.folder]
    assert stat.S_IMODE(demo.config_path.stat().st_mode) == 0o666


def test_a_config_is_saved_after_a_brief_reader_and_stays_whole_beside_a_lasting_one(demo, hold):
    hold(demo.config_path, refusals=3)
    config_file.edit(demo, {("title",): "First"})
    before = snapshot(demo.folder)
    hold(demo.config_path)
    with pytest.raises(InputError, match="Close any program"):
        config_file.edit(demo, {("title",): "Second"})
    assert config_file.read(demo)["title"] == "First" and snapshot(demo.folder) == before


def test_a_finished_run_is_done_though_its_note_was_being_read(started, client, demo, hold):
    first, second = (runs.new_run(demo, "assess") for _ in range(2))
    hold(first.folder / runs.NOTE, refusals=3)
    runs.write_note(first.folder, replace(first.note, state="done"))
    hold(second.folder / runs.NOTE)
    (stored,) = (ROOT / "tests/released/a2bf5e5/project/reports").glob("*/results.json")
    shutil.copy(stored, second.folder)
    with pytest.raises(PermissionError):
        runs.write_note(second.folder, replace(second.note, state="done"))
    assert [run.note.state for run in runs.runs_of(demo)] == ["done", "done"]
    assert "interrupted" not in client.get(f"/p/demo/results/runs/{second.id}").text.lower()


def test_a_lock_is_taken_on_a_drive_that_gives_a_new_inode_at_every_look(tmp_path, monkeypatch):
    looks = itertools.count(1)

    def with_new_inode(real):
        def look(*arguments, **keywords):
            found, inode = real(*arguments, **keywords), next(looks)
            assert inode < 1000, "taking the lock loops"
            return os.stat_result((found[0], inode, *found[2:]))

        return look

    with monkeypatch.context() as patch:
        for name in ("stat", "lstat", "fstat"):
            patch.setattr(os, name, with_new_inode(getattr(os, name)))
        with locked(tmp_path / "out"):
            (tmp_path / "out" / "result").touch()
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["result"]


def test_a_project_with_a_read_only_file_is_deleted_whole(client, demo, keeps_read_only_files):
    demo.config_path.chmod(0o444)
    assert client.post("/p/demo/delete", data={"confirm": "yes"}).status_code == 200
    assert list(demo.folder.parent.iterdir()) == []


def test_a_read_only_report_is_replaced_with_nothing_left_over(tmp_path, keeps_read_only_files):
    write_folder(tmp_path, {"report.pdf": b"old"})
    (tmp_path / "report.pdf").chmod(0o444)
    write_folder(tmp_path, {"report.pdf": b"new"})
    assert sorted(path.name for path in tmp_path.iterdir()) == ["manifest.json", "report.pdf"]


@pytest.mark.parametrize("action", ["delete", "rename", "copy", "data"])
def test_a_file_that_excel_holds_gets_a_plain_message(client, demo, hold, monkeypatch, action):
    (table,) = demo.folder.glob("*.csv")
    before = snapshot(demo.folder.parent)
    hold(table, unreadable=True)
    if action == "data":
        page = client.get("/p/demo/data")
    else:
        page = client.post(f"/p/demo/{action}", data={"confirm": "yes", "name": "other"})
    monkeypatch.undo()
    assert "open in Excel" in page.text and "Errno" not in page.text
    assert snapshot(demo.folder.parent) == before


def test_a_project_is_copied_beside_an_open_workbooks_owner_file(client, demo, hold):
    (demo.folder / "~$book.xlsx").touch()
    hold(demo.folder / "~$book.xlsx", unreadable=True)
    client.post("/p/demo/copy", data={"name": "other"})
    assert (demo.folder.parent / "other/config.yaml").exists()


@pytest.mark.parametrize("held", ["simulated_life_table.csv", "config.yaml"])
def test_a_mended_file_waits_while_the_old_one_or_the_config_is_held(
    client, demo, hold, monkeypatch, held
):
    table = demo.folder / "simulated_life_table.csv"
    mended = table.read_text() + "5,F,1\n"
    page = Page(client, "/p/demo/data").drop(simulated_life_table=mended)
    before = snapshot(demo.folder)
    hold(demo.folder / held)
    said = page.press("Use these sheets").of_class("error")[0].text
    assert "Nothing was changed" in said and held in said and "Close" in said
    monkeypatch.undo()
    assert snapshot(demo.folder) == before
    page.press("Use these sheets")
    assert table.read_text() == mended
