"""What the field commands' charts of reports over time share."""

from datetime import date
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from riskpred.report import draw, style
from riskpred.report.field.dates import date_ticks
from riskpred.report.style import INK, Numbers
from riskpred.results import wording
from riskpred.results.calendar import date_after
from riskpred.results.field.diagnostics import History
from riskpred.results.field.sections import FieldDocument
from riskpred.stats.arrays import Floats


def from_zero(cumulative: Numbers) -> Floats:
    """Cumulative numbers or intervals, with their value of 0 at the freeze."""
    found = style.values(cumulative)
    return np.concatenate([np.zeros_like(found[:1]), found])


def time_label(document: FieldDocument) -> str:
    freeze = document["freeze_date"]
    what = f"Time from the freeze on {freeze}" if freeze else "Time from the data freeze"
    return style.unit_label(what, document["time_unit"])


def time_axis(axes: Axes, document: FieldDocument, what: str = "Date", most: int = 8) -> bool:
    """Show times from the freeze as dates, and say if that could be done. Set the limits first."""
    ticks = date_ticks(document, *axes.get_xlim(), most)
    if len(ticks) < 2:
        axes.set_xlabel(time_label(document))
        return False
    show_dates(axes, document, ticks)
    axes.set_xlabel(what)
    return True


def show_dates(axes: Axes, document: FieldDocument, ticks: dict[float, str]) -> None:
    """Set these ticks from `date_ticks`, and have the axis's times read as dates."""
    assert document["freeze_date"]
    freeze = date.fromisoformat(document["freeze_date"])
    axes.set_xticks(list(ticks), list(ticks.values()))
    draw.read_as(axes.xaxis, partial(_date_words, freeze, document["time_unit"]))


def _date_words(freeze: date, unit: str, time: float) -> str:
    return date_after(freeze, time, unit) or ""


def band_label(document: FieldDocument) -> str:
    return f"{wording.level(document['level'])} prediction interval"


def draw_history(axes: Axes, history: History, label: str = "Reported") -> None:
    times = [history["grid"][0], *history["at"]]
    counts = [0, *history["observed"]]
    end = max(history["grid"][-1], times[-1])
    draw.line(
        axes, [*times, end], [*counts, counts[-1]], drawstyle="steps-post", color=INK, label=label
    )
