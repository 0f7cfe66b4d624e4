"""Our Matplotlib settings in place of the user's, for as long as we draw.

Matplotlib reads the global `rcParams` whenever it makes or draws an artist, so our threads take
turns. A thread of the user's that draws meanwhile sees our settings.
"""

import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, cast

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.layout_engine import TightLayoutEngine
from matplotlib.transforms import Bbox

from riskpred.report.draw import Series, Words

Settings = Mapping[str, object]

# How to show or save a figure stays the user's choice.
OUTPUT_KEYS = ("backend", "interactive", "savefig.", "pdf.", "pgf.", "ps.", "svg.")
DEFAULTS: Settings = {
    key: value
    for key, value in matplotlib.rcParamsDefault.items()
    if not key.startswith(OUTPUT_KEYS)
}

_drawing = threading.RLock()
_applied: ContextVar[Settings | None] = ContextVar("matplotlib_settings", default=None)


@contextmanager
def applied(settings: Settings | None) -> Iterator[None]:
    """Have Matplotlib use these settings until the block ends, and then the user's again."""
    if settings is _applied.get():  # as when a report draws its own figures
        yield
        return
    with _drawing, matplotlib.rc_context(cast(Any, settings)):
        token = _applied.set(settings)
        try:
            yield
        finally:
            _applied.reset(token)


class _BelowLegend(TightLayoutEngine):
    """Fits the panels under the figure's legend, from one measurement of their labels.

    The constrained layout measures twice, as does this one's `rect`. Once is enough, since
    `style.panels` gives no axis ticks that depend on its length.
    """

    def execute(self, fig: Figure) -> None:
        super().execute(fig)
        taken = sum(legend.get_window_extent().height for legend in fig.legends)
        fig.subplots_adjust(top=fig.subplotpars.top - taken / fig.bbox.height)


class ReportFigure(Figure):
    """A figure that knows its series, and the words for each axis's coordinates.

    It keeps the settings that it was made under, since drawing it makes more ticks.
    """

    def __init__(self, size: tuple[float, float], dpi: float) -> None:
        self._settings = _applied.get()
        super().__init__(figsize=size, dpi=dpi, layout=_BelowLegend(pad=0.6, h_pad=1.2, w_pad=1.2))
        self.series: dict[Axes, list[Series]] = {}
        self.words: dict[Axis, Words] = {}

    def draw(self, renderer: RendererBase) -> None:
        with applied(self._settings):
            super().draw(renderer)

    def get_tightbbox(
        self,
        renderer: RendererBase | None = None,
        *,
        bbox_extra_artists: Iterable[Artist] | None = None,
    ) -> Bbox:
        with applied(self._settings):
            return super().get_tightbbox(renderer, bbox_extra_artists=bbox_extra_artists)
