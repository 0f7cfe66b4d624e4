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


class ReportFigure(Figure):
    """A figure that knows its series, and the words for each axis's coordinates.

    It keeps the settings that it was made under, since drawing it makes more ticks.
    """

    def __init__(self, size: tuple[float, float], dpi: float) -> None:
        self._settings = _applied.get()
        super().__init__(figsize=size, dpi=dpi, layout="constrained")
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
