"""Stored results, and the numbers that their figures draw."""

from functools import cache

import numpy as np
from matplotlib.collections import FillBetweenPolyCollection, LineCollection
from matplotlib.patches import StepPatch
from support import ROOT

import riskpred
from riskpred.report import settings, style
from riskpred.report.figures import draw_figure
from riskpred.report.pages import report_pages

STORED = ROOT / "tests" / "released" / "format_1"


def document_of(name):
    """A copy, which a test may change."""
    return riskpred.load(STORED / name).to_dict()


def result_of(name, document):
    """The stored result, with this document in place of its own."""
    return type(riskpred.load(STORED / name))(document)


class Drawn:
    """A report's figures by name. Only one that is asked for is drawn."""

    def __init__(self, document):
        self._document, self.names = document, report_pages(document).figure_names

    def __getitem__(self, name):
        assert name in self.names
        with settings.applied({**settings.DEFAULTS, **style.SETTINGS}):
            return draw_figure(self._document, name)


@cache
def figures_of(name):
    return Drawn(document_of(name))


def column(rows, key):
    return np.array([row[key] for row in rows], dtype=float)


def from_zero(rows, key):
    found = column(rows, key)
    return np.concatenate([np.zeros_like(found[:1]), found])


def weibull_paper(shares):
    return np.log(-np.log1p(-np.clip(np.array(shares, dtype=float), 1e-15, 1 - 1e-12)))


def assert_close(found, wanted):
    found, wanted = np.array(found, dtype=float), np.array(wanted, dtype=float)
    assert found.shape == wanted.shape
    np.testing.assert_allclose(found, wanted, rtol=1e-9, atol=1e-12)


def assert_lines(axes, *wanted):
    """Every line and set of marks, as (label, x, y). With no legend entry, the label is None."""
    labels = [None if x.get_label().startswith("_") else x.get_label() for x in axes.lines]
    assert labels == [label for label, _, _ in wanted]
    for line, (_, x, y) in zip(axes.lines, wanted, strict=True):
        assert_close(line.get_xdata(), x)
        assert_close(line.get_ydata(), y)


def vertical(x, label=None):
    return label, [x, x], [0, 1]


def horizontal(y, label=None):
    return label, [0, 1], [y, y]


def assert_bands(axes, *wanted, step=None):
    """Every band, as (x, lower, upper). A stepped one has a corner between each two points."""
    bands = [x for x in axes.collections if isinstance(x, FillBetweenPolyCollection)]
    for band, (x, lower, upper) in zip(bands, wanted, strict=True):
        points = np.array([x, lower, upper], dtype=float)
        x, lower, upper = points[:, np.isfinite(points).all(axis=0)]
        corners = []
        for y in (lower, upper):
            corners += zip(x, y, strict=True)
            if step == "pre":
                corners += zip(x[:-1], y[1:], strict=True)
            if step == "post":
                corners += zip(x[1:], y[:-1], strict=True)
        (outline,) = band.get_paths()
        assert_close(_distinct(outline.vertices), _distinct(corners))


def _distinct(points):
    return np.unique(np.round(points, 9), axis=0)


def bars(axes):
    """By label: each bar's middle, bottom and top."""
    return {
        group.get_label(): np.array(
            [(x.get_center()[0], x.get_y(), x.get_y() + x.get_height()) for x in group.patches]
        ).T
        for group in axes.containers
        if hasattr(group, "patches")
    }


def assert_bars(axes, *wanted):
    """Every set of bars that stand on 0, as (label, places, heights)."""
    found = bars(axes)
    assert list(found) == [label for label, _, _ in wanted]
    for label, places, heights in wanted:
        assert_close(found[label], [places, np.zeros(len(places)), heights])


def assert_histograms(axes, *wanted):
    """Every histogram, as (heights, edges)."""
    found = [x.get_data() for x in axes.patches if isinstance(x, StepPatch)]
    for histogram, (heights, edges) in zip(found, wanted, strict=True):
        assert_close(histogram.values, heights)
        assert_close(histogram.edges, edges)


def segments(axes):
    """For each collection of lines, the points of each line."""
    return [x.get_segments() for x in axes.collections if isinstance(x, LineCollection)]


def tick_labels(axis):
    return [label.get_text() for label in axis.get_ticklabels()]


def assert_weibull_axis(axes):
    """Each label of the vertical axis stands at its own share."""
    shares = [float(label.removesuffix("%")) / 100 for label in tick_labels(axes.yaxis)]
    assert len(shares) > 2
    assert_close(axes.get_yticks(), weibull_paper(shares))
