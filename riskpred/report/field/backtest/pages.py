"""The words and tables of a back-test's report."""

from riskpred.report import blocks
from riskpred.report.blocks import Block, Pages, figure, heading, note, table
from riskpred.report.field import words
from riskpred.report.field.assumptions import assumptions_table
from riskpred.report.reconciliation import provenance
from riskpred.results import wording
from riskpred.results.field.backtest import BacktestDocument, JudgedRewind, Rewind
from riskpred.results.wording import counted, exact, expected, interval

MOST_ON_PAGE_ONE = 12


def backtest_pages(document: BacktestDocument) -> Pages:
    judged = [row for row in document["rewinds"] if row["outcome"] is not None]
    summary = [blocks.lead(_answer(judged, document["level"])), figure("backtests")]
    details = []
    if len(document["rewinds"]) <= MOST_ON_PAGE_ONE:
        summary.append(_outcomes(document))
    else:
        details += [heading("Every rewind"), _outcomes(document)]
    summary += [
        assumptions_table(document, document["delay"]),
        note(
            "Each forecast uses only what had been reported by its freeze, and knows the batches "
            "that were to come. The forecasts overlap, so they are not independent trials."
        ),
    ]
    unit = document["time_unit"]
    if words.has_other_methods(judged):
        rows = [(_when(row, unit), row) for row in judged]
        details += [heading("Every method"), words.intervals_table("Rewind", rows)]
    details += provenance(document)
    return Pages(words.subtitle(document, "Back-test"), summary, details)


def _answer(judged: list[JudgedRewind], level: float) -> str:
    outcomes = [row["outcome"] for row in judged]
    over = sum(row["observed"] > row["planning_bound"] for row in judged)
    return (
        f"Of {counted(len(judged), 'forecast')} from earlier freezes, the reports that followed "
        f"fell inside the {wording.level(level)} interval for {outcomes.count('inside')}, above it "
        f"for {outcomes.count('above')} and below it for {outcomes.count('below')}. They exceeded "
        f"the planning bound for {over or 'none'}."
    )


def _when(row: Rewind, unit: str) -> str:
    return words.dated_duration(row["rewind"], row["date"], unit)


def _outcomes(document: BacktestDocument) -> Block:
    level = wording.level(document["level"])
    header = [
        "Rewind",
        "Known then",
        "Expected",
        f"{level} interval",
        "Bound",
        "Reported since",
        "Outcome",
    ]
    rows = [
        [
            _when(row, document["time_unit"]),
            exact(row["failures"]),
            expected(row["expected"]),
            wording.NONE if row["outcome"] is None else interval(row["interval"]),
            exact(row["planning_bound"]),
            exact(row["observed"]),
            row["outcome"] or "no estimate",
        ]
        for row in document["rewinds"]
    ]
    return table(header, rows)
