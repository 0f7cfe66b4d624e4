"""Figures of the uncertain assumptions."""

from matplotlib.figure import Figure

from riskpred.report import draw, style
from riskpred.report.field.assess import uncertainty_pages as pages
from riskpred.report.field.ranges import SHARES
from riskpred.report.field.usage import usage_of
from riskpred.report.style import BLUE, GREY, ORANGE
from riskpred.results import wording
from riskpred.results.field.assess import AssessDocument


def uncertainty(document: AssessDocument) -> Figure:
    rows = pages.shares_of(document)
    figure, (axes,) = style.panels(0.6 + 0.26 * len(rows))
    shares = [row["share"] for row in rows]
    colours = [GREY if row["source"] in pages.NOT_ASSUMED else BLUE for row in rows]
    bars = draw.lying_bars(axes, range(len(rows)), shares, 0.65, color=colours)
    axes.bar_label(bars, [pages.whole_percent(share) for share in shares], padding=3)
    style.named_ticks(axes.yaxis, [pages.label(row["source"]) for row in rows], 30)
    axes.set(xlabel="Share of the variance", xlim=(0, 1.1 * max(shares)))
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.grid(axis="y", visible=False)
    style.as_percent(axes.xaxis)
    return figure


def ranges(document: AssessDocument) -> Figure:
    moved = [found for found in document["ranges"] if found["moved"]]
    figure, panels = style.grid(len(moved), 2.1, 3)
    for axes, found in zip(panels, moved, strict=True):
        values, after = found["values"], found["posterior"]["density"]
        draw.line(axes, values, found["prior"]["density"], "--", color=ORANGE, label="As given")
        draw.line(axes, values, after, color=BLUE, label="With the data")
        axes.fill_between(values, 0, after, color=BLUE, alpha=0.18, lw=0)
        axes.set(xlabel=_axis_label(document, found["key"]), ylabel="Density")
        style.named_ticks(axes.yaxis, [])  # a density's height means little
        axes.set(xlim=(min(values), max(values)), ylim=(0, None))
        axes.locator_params(axis="x", nbins=5)
        if found["key"] in SHARES:
            style.as_percent(axes.xaxis)
    style.legend(figure)
    return figure


def _axis_label(document: AssessDocument, key: str) -> str:
    unit, usage = document["time_unit"], usage_of(document)
    if key in ("model.retirement.mean", "model.retirement.sd"):
        return style.unit_label(pages.label(key), unit)
    if usage and key == "model.usage.rate.mean":
        return style.unit_label(pages.label(key), f"{wording.plural(usage.unit)} per {unit}")
    return pages.label(key)
