"""The report of `tail-study`: the percentiles' errors by cut."""

from __future__ import annotations

from typing import TYPE_CHECKING

from riskpred.report import blocks, draw, style
from riskpred.report.blocks import Block, Pages, figure, note, table
from riskpred.report.reconciliation import provenance
from riskpred.report.style import BLUE, GREEN, GREY, ORANGE, values
from riskpred.results import wording
from riskpred.results.config import study_config
from riskpred.results.tail.study import StudyRow, TailStudyDocument, UpperCut
from riskpred.results.wording import number, percentile

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# --------------------------------------------------------------------------------------------------
# The words and tables of a tail study's report.

PERCENTILES_ACROSS = 4


def study_pages(document: TailStudyDocument) -> Pages:
    config = study_config(document)
    columns = by_probability(document)
    population = wording.setting({k: v for k, v in config.population if v is not None})
    first, *others = (_errors(part) for part in blocks.in_parts(columns, PERCENTILES_ACROSS))
    summary = [
        blocks.lead(_answer(columns)),
        blocks.text(
            f"{config.samples:,} simulated samples of {config.size:,} values, each fitted by "
            f"a {wording.family(config.distribution)} distribution. Population: "
            f"{population.replace('_', ' ')}."
        ),
        figure("study_errors"),
        first,
        note(
            "Errors are in percent of the true percentile. A positive bias overstates the strength."
        ),
    ]
    return Pages("Forced censoring on simulated samples", summary, others, provenance(document))


def by_probability(document: TailStudyDocument) -> list[list[StudyRow]]:
    """For each probability, its row at every cut."""
    size = len(study_config(document).probabilities)
    return [document["rows"][i::size] for i in range(size)]


def _cut_name(cut: UpperCut) -> str:
    if cut is None or cut == 1:
        return "no cut"
    if cut == "auto":
        return "auto"
    return f"keep {wording.level(cut)}"


def _answer(columns: list[list[StudyRow]]) -> str:
    said = []
    for rows in columns[:3]:
        if known := [(row["scaled_rmse"], row) for row in rows if row["scaled_rmse"] is not None]:
            least, best = min(known, key=lambda pair: pair[0])
            said.append(
                f"{number(least)}% for the {percentile(best['probability'])} "
                f"({_cut_name(best['cut_quantile'])})"
            )
    return f"The least root-mean-square error is {', '.join(said) or 'undefined'}."


def _errors(columns: list[list[StudyRow]]) -> Block:
    header = ["RMSE (bias), in %", *(percentile(rows[0]["probability"]) for rows in columns)]
    body = []
    for i in range(len(columns[0])):
        at_cut = [rows[i] for rows in columns]
        cells = [
            wording.worded(
                f"{number(x['scaled_rmse'])} ({number(x['scaled_bias'], 2)})", x["scaled_rmse"]
            )
            for x in at_cut
        ]
        body.append([_cut_name(at_cut[0]["cut_quantile"]), *cells])
    return table(header, body)


# --------------------------------------------------------------------------------------------------
# The figure of a tail study.

MOST_PANELS = 6


def errors_figure(document: TailStudyDocument) -> Figure:
    columns = by_probability(document)[:MOST_PANELS]
    figure, panels = style.grid(len(columns), 2.5, 3)
    for axes, rows in zip(panels, columns, strict=True):
        _panel(axes, rows)
    panels[0].set_ylabel("Error (% of the true value)")
    style.legend(figure)
    return figure


def _panel(axes: Axes, rows: list[StudyRow]) -> None:
    fixed = [(row["cut_quantile"] or 1, row) for row in rows if row["cut_quantile"] != "auto"]
    fixed.sort(key=lambda pair: pair[0])
    cuts = [cut for cut, _ in fixed]
    rmse = values([row["scaled_rmse"] for _, row in fixed])
    bias = values([row["scaled_bias"] for _, row in fixed])
    draw.line(axes, cuts, rmse, "o-", color=BLUE, ms=3, label="RMSE")
    draw.line(axes, cuts, bias, "s--", color=ORANGE, ms=3, label="Bias")
    for row in rows:
        if row["cut_quantile"] == "auto" and row["scaled_rmse"] is not None:
            axes.axhline(row["scaled_rmse"], color=GREEN, ls=":", label="RMSE of the automatic cut")
    axes.axhline(0, color=GREY, lw=0.8)
    axes.set(
        title=wording.capitalised(wording.percentile(rows[0]["probability"])),
        xlabel="Cut (100% is none)",
        xlim=(0, 1.05),
    )
    style.as_percent(axes.xaxis)
