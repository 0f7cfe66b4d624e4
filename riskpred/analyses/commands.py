"""The one table of commands. A front end offers what is listed here.

Each command's code is imported only when it runs, so that help and errors come at once.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from riskpred.runtime.progress import Progress, silent
from riskpred.runtime.workers import Runner

if TYPE_CHECKING:
    from riskpred.analyses.result import Result
    from riskpred.config.layers import Source


@dataclass(frozen=True)
class Request:
    """What a front end asks a command to do."""

    source: "Source"
    settings: Sequence[str] = ()  # key=value, laid over the config
    progress: Progress = silent
    runner: Runner = field(default_factory=Runner)
    folder: Path | None = None  # where a command that can resume keeps its finished work


Analysis = Callable[[Request], "Result"]


@dataclass(frozen=True)
class Command:
    name: str
    summary: str
    analysis: str  # the function that runs it, as module:name
    folder_suffix: str = ""  # of the default output folder
    parallel: bool = False
    resumes: bool = False
    task: str = ""  # the function that a worker runs, if it needs fewer imports than `analysis`

    def load(self) -> Analysis:
        analysis: Analysis = resolve_name(self.analysis)
        return analysis

    def load_in_worker(self) -> object:
        return resolve_name(self.task or self.analysis)


COMMANDS = (
    Command(
        "assess",
        "Fit the field data, forecast further reports, and weigh recall plans.",
        "riskpred.analyses.field.assess.command:run_assess",
    ),
    Command(
        "sweep",
        "Repeat the assessment over a grid of assumptions, and rank them.",
        "riskpred.analyses.field.sweep.command:run_sweep",
        folder_suffix="_sweep",
        parallel=True,
        resumes=True,
        task="riskpred.analyses.field.sweep.cell:assess_cell",
    ),
    Command(
        "portfolio",
        "Assess every part or failure mode at once: ranked, totalled, with alarms.",
        "riskpred.analyses.field.portfolio.command:run_portfolio",
        folder_suffix="_portfolio",
        parallel=True,
        resumes=True,
        task="riskpred.analyses.field.portfolio.part:assess_part",
    ),
    Command(
        "backtest",
        "Forecast from earlier freezes, and compare with what was then reported.",
        "riskpred.analyses.field.backtest:run_backtest",
        folder_suffix="_backtest",
        parallel=True,
    ),
    Command(
        "coverage",
        "Measure how often the intervals hold, on fleets simulated like this one.",
        "riskpred.analyses.field.coverage:run_coverage",
        folder_suffix="_coverage",
        parallel=True,
        task="riskpred.analyses.field.coverage_trials:run_trials",
    ),
    Command(
        "tail",
        "Estimate low percentiles of strength or life by forced censoring.",
        "riskpred.analyses.tail.command:run_tail",
    ),
    Command(
        "tail-study",
        "Measure the error of those percentiles by cut, on simulated samples.",
        "riskpred.analyses.tail.study:run_tail_study",
        folder_suffix="_tail-study",
        parallel=True,
    ),
)
