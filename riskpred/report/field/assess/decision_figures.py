"""The figure of the recall plans."""

from matplotlib.figure import Figure

from riskpred.report import draw, style
from riskpred.report.field.assess.decision_pages import AMOUNT_NAMES, AmountKey
from riskpred.report.field.timeline import from_zero, time_axis
from riskpred.report.style import INK
from riskpred.results import wording
from riskpred.results.field.assess import AssessDocument


def recall(document: AssessDocument) -> Figure:
    rows = document["recall"]
    # An interval of the failures with no action would compete with the headline's.
    key: AmountKey = "failures_averted" if document["data"]["failures"] else "failures"
    figure, (left, right) = style.panels(max(1.8, 0.8 + 0.16 * len(rows)), 2)
    for i, (row, course) in enumerate(zip(rows, document["diagnostics"]["recall"], strict=True)):
        colour = style.SERIES[(i - 1) % 6] if i else INK
        dashes = style.DASHES[i % 4]
        amount = row[key]
        assert amount is not None
        if (expected := amount["expected"]) is not None:
            times, failures = from_zero(course["times"]), from_zero(course["failures"])
            draw.line(left, times, failures, name=row["name"], color=colour, ls=dashes)
            draw.line(right, expected, i, "o", name="Expected", color=colour, clip_on=False)
        draw.line(
            right, amount["interval"], [i, i], name="End of the interval", color=colour, ls=dashes
        )
    left.set(ylabel="Failures to come", xmargin=0.0, ylim=(0, None))
    time_axis(left, document, most=4)
    style.named_ticks(right.yaxis, [row["name"] for row in rows], 20)
    label = f"{AMOUNT_NAMES[key]}, {wording.level(document['level'])} interval"
    right.set(xlabel=label, xlim=(0, None), ylim=(len(rows) - 0.5, -0.5))
    right.locator_params(axis="x", nbins=5)
    if not document["data"]["failures"]:
        right.set_subplotspec(figure.add_gridspec(1, 1)[0])
        left.remove()
    return figure
