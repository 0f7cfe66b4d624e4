"""The one table of commands: what runs each, and what reads and shows its result.

Every layer looks its own part up here. A part is named as `module:name` and imported only when it
is used, so that help and errors come at once.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from riskpred.analyses.request import Request
    from riskpred.analyses.result import Result

Analysis = Callable[["Request"], "Result"]


@dataclass(frozen=True)
class Command:
    name: str
    title: str  # of a run, in the app
    summary: str
    analysis: str  # the function from a request to a result
    result: str  # the public class of that result

    # Each of these takes the result's document.
    tables: str  # gives the rows of each CSV file
    pages: str  # gives the report's words and tables
    figures: str  # a dict with the function that draws each figure
    workbook_terms: str  # gives the units and levels in the workbook's headers
    lines: str  # gives the main figures, for the workbook and the app's comparisons

    of_field_data: bool = True  # and not of strengths
    room_for_warnings: float = math.inf  # on page one, in characters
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
        "Assessment",
        "Fit the field data, forecast further reports, and weigh recall plans.",
        analysis="riskpred.analyses.field.assess.command:run_assess",
        result="riskpred.analyses.result:Assessment",
        tables="riskpred.results.tables:assess_tables",
        pages="riskpred.report.field.assess.pages:assess_pages",
        figures="riskpred.report.figures:ASSESS",
        workbook_terms="riskpred.report.render.workbook.columns:field_terms",
        lines="riskpred.report.main_figures:assess_lines",
    ),
    Command(
        "sweep",
        "Sweep",
        "Repeat the assessment over a grid of assumptions, and rank them.",
        analysis="riskpred.analyses.field.sweep.command:run_sweep",
        result="riskpred.analyses.result:Sweep",
        tables="riskpred.results.tables:sweep_tables",
        pages="riskpred.report.field.sweep.pages:sweep_pages",
        figures="riskpred.report.figures:SWEEP",
        workbook_terms="riskpred.report.render.workbook.columns:field_terms",
        lines="riskpred.report.main_figures:sweep_lines",
        folder_suffix="_sweep",
        parallel=True,
        resumes=True,
        task="riskpred.analyses.field.sweep.cell:assess_cell",
    ),
    Command(
        "portfolio",
        "Portfolio",
        "Assess every part or failure mode at once: ranked, totalled, with alarms.",
        analysis="riskpred.analyses.field.portfolio.command:run_portfolio",
        result="riskpred.analyses.result:Portfolio",
        tables="riskpred.results.tables:portfolio_tables",
        pages="riskpred.report.field.portfolio.pages:portfolio_pages",
        figures="riskpred.report.figures:PORTFOLIO",
        workbook_terms="riskpred.report.render.workbook.columns:field_terms",
        lines="riskpred.report.main_figures:portfolio_lines",
        room_for_warnings=750,
        folder_suffix="_portfolio",
        parallel=True,
        resumes=True,
        task="riskpred.analyses.field.portfolio.part:assess_part",
    ),
    Command(
        "backtest",
        "Back-test",
        "Forecast from earlier freezes, and compare with what was then reported.",
        analysis="riskpred.analyses.field.backtest:run_backtest",
        result="riskpred.analyses.result:Backtest",
        tables="riskpred.results.tables:backtest_tables",
        pages="riskpred.report.field.backtest:backtest_pages",
        figures="riskpred.report.figures:BACKTEST",
        workbook_terms="riskpred.report.render.workbook.columns:field_terms",
        lines="riskpred.report.main_figures:backtest_lines",
        folder_suffix="_backtest",
        parallel=True,
    ),
    Command(
        "coverage",
        "Coverage",
        "Measure how often the intervals hold, on fleets simulated like this one.",
        analysis="riskpred.analyses.field.coverage:run_coverage",
        result="riskpred.analyses.result:Coverage",
        tables="riskpred.results.tables:simulation_tables",
        pages="riskpred.report.field.coverage:coverage_pages",
        figures="riskpred.report.figures:COVERAGE",
        workbook_terms="riskpred.report.render.workbook.columns:field_terms",
        lines="riskpred.report.main_figures:coverage_lines",
        folder_suffix="_coverage",
        parallel=True,
        task="riskpred.analyses.field.coverage_trials:run_trials",
    ),
    Command(
        "tail",
        "Percentiles",
        "Estimate low percentiles of strength or life by forced censoring.",
        analysis="riskpred.analyses.tail.command:run_tail",
        result="riskpred.analyses.result:Tail",
        tables="riskpred.results.tables:tail_tables",
        pages="riskpred.report.tail.pages:tail_pages",
        figures="riskpred.report.figures:TAIL",
        workbook_terms="riskpred.report.render.workbook.columns:tail_terms",
        lines="riskpred.report.main_figures:percentile_lines",
        of_field_data=False,
    ),
    Command(
        "tail-study",
        "Study of cuts",
        "Measure the error of those percentiles by cut, on simulated samples.",
        analysis="riskpred.analyses.tail.study:run_tail_study",
        result="riskpred.analyses.result:TailStudy",
        tables="riskpred.results.tables:simulation_tables",
        pages="riskpred.report.tail.study:study_pages",
        figures="riskpred.report.figures:TAIL_STUDY",
        workbook_terms="riskpred.report.render.workbook.columns:common_terms",
        lines="riskpred.report.main_figures:study_lines",
        of_field_data=False,
        folder_suffix="_tail-study",
        parallel=True,
    ),
)
BY_NAME = {command.name: command for command in COMMANDS}


def command_of(document: Mapping[str, object]) -> Command:
    """The command that made a result."""
    return BY_NAME[str(document["command"])]
