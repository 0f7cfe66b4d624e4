"""A forecast under changed settings, from a process that is kept warm. Nothing is saved."""

import json
import threading
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess

from riskpred import boundary
from riskpred.analyses import run
from riskpred.analyses.request import Request
from riskpred.app import worker
from riskpred.app.projects import Project
from riskpred.app.results_lines import Lines, forecast_lines, percentile_lines, recall_lines
from riskpred.app.runs import stopped
from riskpred.config.base import validate
from riskpred.config.field import FieldConfig
from riskpred.config.layers import Tree, is_of_strengths
from riskpred.errors import NoEstimateError
from riskpred.notices import Notice
from riskpred.results.common import restored

LONGEST_SECONDS = 120
REMEMBERED = 32


@dataclass(frozen=True)
class Answer:
    lines: Lines = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    faults: list[Notice] = field(default_factory=list)


class WhatIfs:
    """The server's end of the process that answers what-ifs, one at a time."""

    def __init__(self) -> None:
        self._worker: tuple[BaseProcess, Connection] | None = None
        self._lock = threading.RLock()

    def warm(self) -> None:
        if self._lock.acquire(blocking=False):  # else it is at work, and so is warm
            try:
                if not self._worker or not self._worker[0].is_alive():
                    self._worker = worker.spawn(_serve)
            finally:
                self._lock.release()

    def ask(self, project: Project, tree: Tree) -> Answer:
        """The answer for this config, which may read only what lies in the projects folder."""
        with self._lock:
            self.warm()
            assert self._worker
            pipe = self._worker[1]
            try:
                pipe.send((project, tree))
                if pipe.poll(LONGEST_SECONDS):
                    answer: Answer = pipe.recv()
                    return answer
                text = "This takes too long for a what-if. Change it under Assumptions, and run it."
            except (EOFError, OSError):
                text = "The what-if was stopped, perhaps for lack of memory. Try it again."
            self.close()
            return Answer(faults=[stopped(text)])

    def close(self) -> None:
        started, self._worker = self._worker, None
        if started:
            worker.stop(started[0])


def _serve(pipe: Connection) -> None:
    import riskpred.analyses.field.sweep.cell  # noqa: F401  # while the user reads the screen

    known: dict[str, Answer] = {}
    while True:
        project, tree = pipe.recv()
        try:
            with boundary.within(project.folder.parent):
                answer = _percentiles(tree) if is_of_strengths(tree) else _forecast(tree, known)
        except Exception as error:
            answer = Answer(faults=worker.faults_of(error))
        pipe.send(answer)
        if len(known) > REMEMBERED:
            del known[next(iter(known))]


def _percentiles(tree: Tree) -> Answer:
    from riskpred.analyses.tail.command import run_tail

    document = run_tail(Request(tree)).to_dict()
    return Answer(percentile_lines(document), [x["message"] for x in document["warnings"]])


def _forecast(tree: Tree, known: dict[str, Answer]) -> Answer:
    """The work of one cell of a sweep: an assessment's forecast and plans, without its checks."""
    from riskpred.analyses.field.load import Loader
    from riskpred.analyses.field.sweep.cell import assess_cell
    from riskpred.runtime.process import one_thread

    config, loader = validate(FieldConfig, tree, "What-if"), Loader()
    study = loader.study(config)
    settings = run.resolved(config)
    key = json.dumps([settings, loader.reader.hashes])
    if key in known:
        known[key] = known.pop(key)  # the last to be forgotten
        return known[key]
    with one_thread():
        row = assess_cell({"settings": {}, "scenario": None}, study)["row"]
    if not row["fitted"]:
        raise NoEstimateError(row["error"])
    level = config.forecast.level
    lines = forecast_lines(row["forecast"], level, study.time_unit)
    cautions = run.common_keys(config, 0, loader.reader, map(restored, row["warnings"]))["warnings"]
    known[key] = Answer(
        lines | recall_lines(row["recall"], level), [item["message"] for item in cautions]
    )
    return known[key]
