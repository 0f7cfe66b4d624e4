"""A figure keeps its style while other reports are drawn, and the user's settings come back."""

import io
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager

import matplotlib
import numpy as np
import pytest
from drawings import document_of, result_of
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import LinearLocator
from PIL import Image

TIMEOUT = 60
USERS_OWN = {"font.size": 20, "axes.grid": False, "axes.facecolor": "red", "xtick.labelsize": 30}


@pytest.fixture(scope="module")
def result():
    """Its unit would be an error as mathematics."""
    return result_of("backtest", document_of("backtest") | {"time_unit": r"$\bad{$"})


@pytest.fixture(scope="module")
def in_the_report(result, tmp_path_factory):
    folder = result.save(tmp_path_factory.mktemp("report"))
    return pixels(folder / "figures" / "backtests.png")


def pixels(file):
    with Image.open(file) as image:
        return np.asarray(image.convert("RGB"))


def assert_styled(figure, in_the_report):
    stream = io.BytesIO()
    FigureCanvasAgg(figure).print_png(stream)
    assert np.array_equal(pixels(stream), in_the_report)
    assert not any(text.get_parse_math() for text in figure.findobj(Text))


@pytest.fixture
def halfway(monkeypatch):
    """Starts work in a thread, and holds it at its first figure until the block ends."""
    own, subplots = threading.local(), Figure.subplots

    def held(*args, **options):
        if hasattr(own, "arrived"):
            own.arrived.set()
            assert own.released.wait(TIMEOUT)
        return subplots(*args, **options)

    @contextmanager
    def start(work):
        arrived, released = threading.Event(), threading.Event()

        def run():
            own.arrived, own.released = arrived, released
            return work()

        with ThreadPoolExecutor(1) as pool:
            job = pool.submit(run)
            try:
                assert arrived.wait(TIMEOUT)
                yield job
            finally:
                released.set()

    monkeypatch.setattr(Figure, "subplots", held)
    with matplotlib.rc_context():
        yield start


def test_two_threads_take_turns_and_each_keeps_the_style(result, in_the_report, halfway, tmp_path):
    before = matplotlib.rcParams["font.size"]
    with ThreadPoolExecutor(1) as pool, halfway(lambda: result.save(tmp_path)) as saving:
        drawing = pool.submit(result.figures)
        assert not wait([drawing], timeout=0.5).done
    assert np.array_equal(pixels(saving.result() / "figures" / "backtests.png"), in_the_report)
    assert_styled(drawing.result()["backtests"], in_the_report)
    assert matplotlib.rcParams["font.size"] == before


def test_the_user_keeps_their_settings_and_we_keep_ours(result, in_the_report):
    with matplotlib.rc_context(USERS_OWN):
        figure = result.figures()["backtests"]
        assert {key: matplotlib.rcParams[key] for key in USERS_OWN} == USERS_OWN
    assert_styled(figure, in_the_report)


def test_a_figure_that_is_used_later_looks_as_in_the_report(result, in_the_report):
    figure = result.figures()["backtests"]
    with matplotlib.rc_context(USERS_OWN):
        labels = figure.axes[0].get_yticklabels()
        assert {(label.get_fontsize(), label.get_parse_math()) for label in labels} == {(8, False)}
        assert_styled(figure, in_the_report)


def test_ticks_that_are_made_while_the_user_draws_are_plain_text(result):
    figure = result.figures()["backtests"]
    axis = figure.axes[0].xaxis
    axis.set_major_locator(LinearLocator(25))
    axis.set_major_formatter(lambda value, position: r"$\bad{$")
    figure.savefig(io.BytesIO(), bbox_inches="tight")
    assert [label.get_parse_math() for label in axis.get_ticklabels()] == [False] * 25


def test_the_user_still_chooses_how_a_figure_is_saved(result):
    stream = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        result.figures()["backtests"].savefig(stream, format="svg")
    assert ">Planning bound</text>" in stream.getvalue()


def test_only_our_own_missing_glyphs_are_not_warned_of(tmp_path):
    missing = "\U0010fffd"
    result_of("backtest", document_of("backtest") | {"time_unit": missing}).save(tmp_path)
    theirs = Figure()
    theirs.text(0, 0, missing)
    with pytest.raises(UserWarning, match=r"Glyph .* missing"):  # the tests make warnings errors
        theirs.savefig(io.BytesIO())
