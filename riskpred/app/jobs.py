"""The runs that are going on now, each in its own process."""

import threading
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from riskpred.app import worker
from riskpred.app.projects import Project
from riskpred.app.runs import Run, State, new_run, stopped, write_note

KILLED = stopped("The run was stopped from outside, perhaps for lack of memory.", "Run it again.")


class Job:
    def __init__(self, project: Project, run: Run) -> None:
        self.run, self.stage, self.share = run, "Starting", 0.0
        self._stopped_as: State | None = None
        self.process, self._pipe = worker.spawn(
            worker.perform, project, run.note.command, run.folder
        )
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    @property
    def running(self) -> bool:
        return self._listener.is_alive()

    def stop(self, state: State) -> None:
        self._stopped_as = state
        worker.stop(self.process)
        self._listener.join(worker.STOP_SECONDS)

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

    def start(self, project: Project, command: str) -> Run:
        """Start a run, unless that command is running already, as after a double click."""
        with self._lock:
            self._jobs = {folder: job for folder, job in self._jobs.items() if job.running}
            if job := self._find(project, command):
                return job.run
            run = new_run(project, command)
            self._jobs[run.folder] = Job(project, run)
            return run

    def cancel(self, project: Project, command: str) -> None:
        with self._lock:
            if job := self._find(project, command):
                job.stop("cancelled")

    def _find(self, project: Project, command: str) -> Job | None:
        for folder, job in self._jobs.items():
            same = folder.is_relative_to(project.folder) and job.run.note.command == command
            if same and job.running:
                return job
        return None

    def running(self) -> dict[Path, Job]:
        """The jobs that are going on now.

        By folder. Ask before reading the notes, or a run that just ended looks interrupted.
        """
        with self._lock:
            return {folder: job for folder, job in self._jobs.items() if job.running}

    def close(self) -> None:
        for job in self.running().values():
            job.stop("unfinished")
