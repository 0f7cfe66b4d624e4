"""The chart of each period's reports, past and to come."""

import numpy as np
import pandas as pd
import pytest
from drawings import assert_bands, assert_close, assert_lines, column, from_zero, vertical
from portfolios import book
from support import ROOT

from reports import plants
from riskpred.field.checks.expected import reports_between
from riskpred.field.model.assumptions import Model
from riskpred.field.model.fleet import Kind, Rows
from riskpred.report.figures import draw_figure

EDGES = np.array([-3.0, -2.0, -1.0, 0.0])


@pytest.mark.parametrize(
    ("given", "wanted"),
    [
        ({"lower": 8.5, "upper": 8.5}, [0, 6, 0]),
        ({"lower": 9, "upper": 9}, [0, 6, 0]),  # a period includes its end
        ({"lower": 2, "upper": 2}, [0, 0, 0]),
        ({"lower": 7.5, "upper": 9.5}, [1.5, 3, 1.5]),
        ({"lower": 8.5, "upper": 12}, [0, 2, 4]),  # no later than the freeze
        ({"lower": 7, "upper": 9, "failed_at": -2.5}, [6, 0, 0]),
        ({"lower": 7, "upper": 9, "failed_at": -2.5, "reported_at": -0.2}, [0, 0, 6]),
    ],
)
def test_six_reports_of_a_batch_aged_ten_are_placed_in_time(given, wanted):
    rows = Rows.of([Kind.FAILED], count=6, batch=0, batch_age=10, **given)
    assert_close(reports_between(Model(), rows, EDGES), wanted)


def test_the_past_is_the_claims_files_own_count_of_each_half_year():
    claims = pd.read_csv(ROOT / "data" / "simulated" / "simulated_plant_claims.csv")
    dates = pd.to_datetime(claims["Failure date"])
    counts = dates.groupby([dates.dt.year, dates.dt.month > 6]).size()
    past = plants()["diagnostics"]["past"]
    assert past["edges"] == list(range(-36, 1, 6)) and past["reports"] == counts.tolist()


def a_book():
    document = book()
    document["diagnostics"]["past"] = {"edges": [-2, -1, 0], "reports": [5, 7]}
    return document


@pytest.mark.parametrize("make", [plants, a_book])
def test_the_chart_has_each_period(make):
    document = make()
    (axes,) = draw_figure(document, "forecast").axes
    past, (bars,) = document["diagnostics"]["past"], axes.patches
    assert_close(bars.get_data().values, past["reports"])
    assert_close(bars.get_data().edges, past["edges"])
    edges = from_zero(document["periods"], "horizon")
    rows = [document["periods"][0], *document["periods"]]
    assert_lines(axes, ("Expected", edges, column(rows, "expected")), vertical(0))
    assert axes.lines[0].get_drawstyle() == "steps-pre"
    assert_bands(axes, (edges, *column(rows, "interval").T), step="pre")


def test_a_short_last_period_is_not_drawn_as_a_fall():
    document = a_book()
    document["periods"][-1]["horizon"] = 11.5
    assert draw_figure(document, "forecast").axes[0].get_xlim() == (-2, 11)


def test_rare_failures_are_drawn_as_a_total():
    document = a_book()
    assert draw_figure(document, "forecast").axes[0].get_ylabel() == "Reports per month"
    document["forecast"][-1] |= {"expected": 12.0, "interval": [5, 20]}
    assert draw_figure(document, "forecast").axes[0].get_ylabel() == "Reports of all parts"
