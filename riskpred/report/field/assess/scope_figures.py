"""The scope curve: the failures that a recall covers, against its size."""

from matplotlib.figure import Figure

from riskpred.report import draw, style
from riskpred.report.field.assess.scope_pages import halfway
from riskpred.report.field.timeline import from_zero
from riskpred.report.style import BLUE, GREY, RED
from riskpred.results.field.assess import AssessDocument


def scope(document: AssessDocument) -> Figure:
    rows = document["scope"]
    figure, (axes,) = style.panels(2.4)
    units = from_zero([row["units"] for row in rows])
    total = rows[-1]["failures"]
    shares = from_zero([row["failures"] for row in rows]) / total
    draw.line(axes, units, shares, color=BLUE, label="Worst batches first", clip_on=False)
    draw.line(axes, [0, units[-1]], [0, 1], "--", color=GREY, lw=1.0, label="Units taken at random")
    half = halfway(rows)
    label = f"The worst {round(half['units']):,}"
    draw.line(
        axes, half["units"], half["failures"] / total, "o", color=RED, label=label, clip_on=False
    )
    axes.set(xlabel="Units recalled", ylabel="Failures covered", xlim=(0, units[-1]), ylim=(0, 1))
    style.as_percent(axes.yaxis)
    style.whole_ticks(axes.xaxis)
    style.legend(figure)
    return figure
