"""The app's other processes: what they do, and the runs that are going on in them."""

import logging
import os
import shutil
import signal
import threading
import time
import traceback
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from multiprocessing import get_context
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any

from riskpred import boundary
from riskpred.analyses.request import Request
from riskpred.app import projects
from riskpred.app.projects import Project
from riskpred.app.runs import NOTE, Run, State, new_run, runs_of, stopped, write_note
from riskpred.commands import COMMANDS
from riskpred.errors import InputError, NoEstimateError, RiskpredError
from riskpred.notices import Notice
from riskpred.runtime import journal
from riskpred.runtime.interrupts import hidden_from_children
from riskpred.runtime.process import end_with, tune_process
from riskpred.runtime.progress import Advance
from riskpred.runtime.workers import ONE_THREAD

# --------------------------------------------------------------------------------------------------
# What the app's other processes do: one whole run, or one what-if after another.

REPORT_SECONDS = 0.1
STOP_SECONDS = 2
BEFORE_REPORT = 0.85  # of the progress bar


def spawn(work: Callable[..., None], *arguments: object) -> tuple[BaseProcess, Connection]:
    """Start `work(pipe, *arguments)` in a new process. Gives it, and our end of the pipe."""
    context = get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_enter, args=(os.getpid(), work, theirs, *arguments))
    with hidden_from_children():
        process.start()
    theirs.close()
    return process, ours


def stop(process: BaseProcess) -> None:
    """End a process. Its own workers end with it."""
    process.terminate()
    process.join(STOP_SECONDS)
    process.kill()
    process.join()


def _enter(parent: int, work: Callable[..., None], *arguments: Any) -> None:
    os.environ.update(ONE_THREAD)
    logging.disable()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that a run cleans up
    end_with(parent)
    tune_process()
    with suppress(KeyboardInterrupt, EOFError, ConnectionError):
        work(*arguments)


class Progress:
    """One share for a whole run, which never falls, and the stage that it is in.

    A command names all its stages before it works on any. They take equal parts of the bar.
    """

    def __init__(self, tell: Callable[[tuple[str, float]], None]) -> None:
        self._tell, self._told = tell, 0.0
        self._done: dict[str, float] = {}
        self._share = 0.0

    def __call__(self, stage: str) -> Advance:
        self._done[stage] = 0.0
        if len(self._done) == 1:
            self._tell((stage, self._share))

        def advance(share: float) -> None:
            self._done[stage] = min(self._done[stage] + share, 1.0)
            mean = sum(self._done.values()) / len(self._done)
            self._share = max(self._share, BEFORE_REPORT * mean)
            if time.monotonic() > self._told + REPORT_SECONDS:
                self._told = time.monotonic()
                self._tell((stage, self._share))

        return advance


def perform(
    pipe: Connection,
    project: Project,
    name: str,
    folder: Path,
    part: str | None = None,
    settings: Sequence[str] = (),
) -> None:
    """Run a command. It sends (stage, share) as it goes, and last a list of any errors."""
    from riskpred.runtime.output_folder import claimed

    command = next(command for command in COMMANDS if command.name == name)
    try:
        projects.check_confined(project)
        if not (folder / NOTE).exists():
            return
        with boundary.within(project.folder.parent), claimed(folder):
            progress = Progress(pipe.send)
            request = Request(project.config_path, settings, progress, folder=folder, part=part)
            result = command.load()(request)
            pipe.send(("Report", BEFORE_REPORT))
            if (folder / NOTE).exists():  # else saving would bring back a deleted project
                result.save(folder)
                (folder / journal.NAME).unlink(missing_ok=True)
    except Exception as error:
        pipe.send(faults_of(error))
    else:
        pipe.send([])


def faults_of(error: Exception) -> list[Notice]:
    if isinstance(error, InputError):
        more = [stopped(f"There are {error.unlisted:,} more problems.")] if error.unlisted else []
        return [*error.problems, *more, *error.warnings]
    if isinstance(error, NoEstimateError):
        return list(error.problems)
    if isinstance(error, RiskpredError):
        return [stopped(str(error))]
    traceback.print_exception(error)
    return [
        stopped(
            f"riskpred met a fault of its own ({type(error).__name__}: {error}).",
            "The window that started the app has the details; please report them.",
        )
    ]


# --------------------------------------------------------------------------------------------------
# The runs that are going on now, each in its own process.

KILLED = stopped("The run was stopped from outside, perhaps for lack of memory.", "Run it again.")


class Job:
    def __init__(
        self, project: Project, run: Run, settings: Sequence[str] = (), inputs: str = ""
    ) -> None:
        self.run, self.inputs, self.stage, self.share = run, inputs, "Starting", 0.0
        self._stopped_as: State | None = None
        self.process, self._pipe = spawn(
            perform, project, run.note.command, run.folder, run.note.part, settings
        )
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    @property
    def running(self) -> bool:
        return self._listener.is_alive()

    def stop(self, state: State) -> None:
        self._stopped_as = state
        stop(self.process)
        self._listener.join(STOP_SECONDS)

    def _listen(self) -> None:
        state: State
        try:
            while isinstance(message := self._pipe.recv(), tuple):
                self.stage, self.share = message
            state, faults = "failed" if message else "done", message
        except (EOFError, OSError):
            state, faults = (self._stopped_as, []) if self._stopped_as else ("failed", [KILLED])
        self._pipe.close()
        with suppress(OSError):  # the project may have been renamed or deleted
            write_note(self.run.folder, replace(self.run.note, state=state, faults=faults))


class Jobs:
    def __init__(self) -> None:
        self._jobs: dict[Path, Job] = {}
        self._lock = threading.Lock()

    def start(
        self,
        project: Project,
        command: str,
        part: str | None = None,
        settings: Mapping[str, str] | None = None,
        inputs: str = "",
    ) -> Run:
        """Start a run, unless the same is running already, as after a double click.

        `settings` switch off what the command has no use for: each is `key=value`, by its label.
        `inputs` is any text that changes with the project's settings and files.
        """
        with self._lock:
            self._jobs = {folder: job for folder, job in self._jobs.items() if job.running}
            for folder, job in self._jobs.items():
                same = (job.run.note.command, job.run.note.part, job.inputs) == (
                    command,
                    part,
                    inputs,
                )
                if same and folder.is_relative_to(project.folder):
                    return job.run
            last = next((x for x in runs_of(project) if x.note.command == command), None)
            run = new_run(project, command, part, list(settings or {}))
            if last and last.folder not in self._jobs and last.can_resume:
                with suppress(OSError):  # the run takes from it only if nothing has changed
                    shutil.copyfile(last.folder / journal.NAME, run.folder / journal.NAME)
            self._jobs[run.folder] = Job(project, run, list((settings or {}).values()), inputs)
            return run

    def running(self) -> dict[Path, Job]:
        """The jobs that are going on now.

        By folder. Ask before reading the notes, or a run that just ended looks interrupted.
        """
        with self._lock:
            return {folder: job for folder, job in self._jobs.items() if job.running}

    def close(self) -> None:
        for job in self.running().values():
            job.stop("unfinished")
