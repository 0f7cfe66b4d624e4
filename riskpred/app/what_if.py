"""A forecast under changed settings, from a process that is kept warm. Nothing is saved."""

import threading
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess

from riskpred import boundary
from riskpred.analyses import run
from riskpred.analyses.field import costs
from riskpred.analyses.field.assess.life import life_sections
from riskpred.analyses.field.decision import weigh_plans
from riskpred.analyses.field.fitted import fit_study
from riskpred.analyses.field.load import Loader
from riskpred.analyses.field.sections import data_section, predictions
from riskpred.analyses.field.spares import spares_section
from riskpred.analyses.field.terms import term_rows
from riskpred.analyses.field.warnings import forecast_warnings
from riskpred.analyses.request import Request
from riskpred.app import worker
from riskpred.app.assumptions.fields import schema_of
from riskpred.app.projects import Project
from riskpred.app.readiness import fingerprint
from riskpred.app.runs import stopped
from riskpred.commands import BY_NAME
from riskpred.config.base import validate
from riskpred.config.field import FieldConfig
from riskpred.config.layers import Tree
from riskpred.field.prediction.forecast import forecast
from riskpred.notices import Notice
from riskpred.report.main_figures import (
    Assessed,
    Lines,
    asks_for_lives,
    assessed_lines,
    life_lines,
    lines_of,
)
from riskpred.results.document import SavedDocument, plain
from riskpred.runtime.process import one_thread

LONGEST_SECONDS = 300
REMEMBERED = 32


@dataclass(frozen=True)
class Answer:
    lines: Lines = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    faults: list[Notice] = field(default_factory=list)

    @classmethod
    def of(cls, document: SavedDocument) -> "Answer":
        return cls(lines_of(document), [x["finding"] for x in document["warnings"]])


class WhatIfs:
    """The server's end of the process that answers what-ifs, one at a time."""

    def __init__(self) -> None:
        self._worker: tuple[BaseProcess, Connection] | None = None
        self._lock = threading.RLock()
        self._known: dict[tuple[str, str], Answer] = {}  # the last used comes last

    def warm(self) -> None:
        if self._lock.acquire(blocking=False):  # else it is at work, and so is warm
            try:
                if not self._worker or not self._worker[0].is_alive():
                    self._worker = worker.spawn(_serve)
            finally:
                self._lock.release()

    def ask(self, project: Project, command: str, tree: Tree) -> Answer:
        """The answer for this valid config. It may read only what lies in the projects folder."""
        with boundary.within(project.folder.parent):
            key = command, fingerprint(validate(schema_of(tree), tree, "What-if"))
        with self._lock:
            answer = self._known.pop(key, None) or self._worked_out(project, command, tree)
            if not answer.faults:
                self._known[key] = answer
            if len(self._known) > REMEMBERED:
                del self._known[next(iter(self._known))]
        return answer

    def _worked_out(self, project: Project, command: str, tree: Tree) -> Answer:
        self.warm()
        assert self._worker
        pipe = self._worker[1]
        try:
            pipe.send((project, command, tree))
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
    while True:
        project, command, tree = pipe.recv()
        try:
            with boundary.within(project.folder.parent):
                if command == "assess":
                    answer = _assessed(tree)
                else:
                    answer = Answer.of(BY_NAME[command].load()(Request(tree)).to_dict())
        except Exception as error:
            answer = Answer(faults=worker.faults_of(error))
        pipe.send(answer)


@one_thread()
def _assessed(tree: Tree) -> Answer:
    """An assessment's main figures, without its checks of the model and its charts."""
    config, loader = validate(FieldConfig, tree, "What-if"), Loader()
    fitted = fit_study(loader.study(config))
    study = fitted.study
    found = forecast(fitted.predictor, fitted.at_risk, study.horizons)
    rows = costs.priced_rows(fitted, predictions(found))
    decision = weigh_plans(fitted, rows[-1])
    assessed: Assessed = {
        "level": config.forecast.level,
        "time_unit": study.time_unit,
        "data": data_section(study.fleet),
        "forecast": rows,
        "reserve": costs.reserve(fitted, rows[-1]["cost"]),
        "spares": spares_section(study, found),
        "terms": term_rows(fitted),
        "recall": decision.rows,
        "risk": decision.risk,
    }
    doubts = [*forecast_warnings(fitted, found), *costs.cost_warnings(study)]
    warnings = run.common_keys(config, 0, loader.reader, doubts)["warnings"]
    lives = life_sections(config, loader, fitted)["life_by_group"] if asks_for_lives(config) else []
    lines = assessed_lines(plain(assessed)) | life_lines(plain(lives), study.time_unit)
    return Answer(lines, [x["finding"] for x in warnings])
