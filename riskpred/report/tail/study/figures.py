"""The figure of a tail study."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from riskpred.report import draw, style
from riskpred.report.style import BLUE, GREEN, GREY, ORANGE, values
from riskpred.report.tail.study.pages import by_probability
from riskpred.results import wording
from riskpred.results.tail.study import StudyRow, TailStudyDocument

MOST_PANELS = 6


def errors(document: TailStudyDocument) -> Figure:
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
