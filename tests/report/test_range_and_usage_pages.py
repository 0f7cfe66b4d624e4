"""Reports with ranges, estimated retirement and usage say and draw what the result holds."""

from copy import deepcopy
from functools import cache

import numpy as np
import pandas as pd
import pytest
from drawings import assert_bands, assert_close, assert_lines, document_of, tick_labels
from scipy import stats
from shapes import mismatches
from support import CONFIGS, assess, changed, field, product_b

from reports import details, figure_names, page_one
from riskpred.report.figures import draw_figure
from riskpred.report.pages import report_pages
from riskpred.results.field.assess import AssessDocument
from riskpred.results.tables import tables


@cache
def ranged():
    return assess(
        product_b(
            model__retirement={"mean": {"range": [70, 130]}, "shape": 1.5},
            model__failure__shape={"range": [1, 2.5]},
            harm={"probability": {"range": [0.01, 0.2]}},
            recall={"all": {"completion": {"range": [0.3, 0.8]}}},
        )
    )


@cache
def vehicles():
    quick = {"forecast__step": 12, "forecast__replicates": 20, "model__variation": None}
    return assess(changed(CONFIGS / "vehicles.yaml", **quick))


def test_page_one_says_what_is_covered():
    said = page_one(ranged())
    assert "Retirement | Weibull, mean 70 to 130 months, shape 1.5 | range" in said
    assert "Harm | 1% to 20% of failures cause harm | range" in said
    assert "the uncertainty of the failure shape and mean retirement age. They do not" in said
    assert "also cover the uncertainty of the share causing harm and recall completion" in said
    assert "uncertainty of" not in page_one(document_of("recall"))


def test_with_a_range_nothing_is_said_of_a_bootstrap():
    said = details(ranged())
    assert "bootstrap" not in said.lower() and "calibrated" not in said.lower()
    assert "30% to 80%" in said and "all: harms" in said


def test_the_bars_are_the_shares():
    document = deepcopy(ranged())
    shares = {"chance": 0.5, "model.failure.shape": 0.05, "fit": 0.15, "model.retirement.mean": 0.3}
    document["uncertainty"] = [{"source": key, "share": x} for key, x in shares.items()]
    (axes,) = draw_figure(document, "uncertainty").axes
    names = ["Mean retirement age", "Failure shape", "Chance", "The fit to the failures"]
    assert tick_labels(axes.yaxis) == names
    assert_close([x.get_center()[1] for x in axes.patches], axes.get_yticks())
    assert_close([x.get_width() for x in axes.patches], [0.3, 0.05, 0.5, 0.15])
    assert "the mean retirement age matters most, with 30%" in details(document)
    assert "uncertainty" in figure_names(report_pages(document).details)
    document["uncertainty"][-1]["share"] = 0.05
    assert "uncertainty" in figure_names(report_pages(document).appendix)


def test_only_a_range_that_moved_is_drawn():
    document = deepcopy(ranged())
    moved, other = document["ranges"]
    moved["moved"], other["moved"] = True, False
    (axes,) = draw_figure(document, "ranges").axes
    assert axes.get_xlabel() == "Failure shape"
    assert_lines(
        axes,
        ("As given", moved["values"], moved["prior"]["density"]),
        ("With the data", moved["values"], moved["posterior"]["density"]),
    )


@pytest.mark.parametrize("make", [ranged, vehicles])
def test_the_result_has_its_type_and_flat_tables(make):
    assert not mismatches(make(), AssessDocument)
    cells = [x for rows in tables(make()).values() for row in rows for x in row.values()]
    assert not [cell for cell in cells if isinstance(cell, list | dict)]


@pytest.mark.slow
def test_estimated_retirement_is_scipys():
    ages = [30, 45, 52, 60, 71, 80, 88, 95, 110, 130]
    sample = pd.DataFrame({"age": ages, "status": "retired"})
    document = assess(product_b(model__retirement={"estimate": sample}))
    shape, _, scale = stats.weibull_min.fit(ages, floc=0)
    mean = stats.weibull_min(shape, scale=scale).mean()
    said = page_one(document)
    assert f"mean {mean:.1f} months, shape {shape:.2f}; 10 of 10 units seen to retire" in said
    assert "the uncertainty of the estimated retirement" in said


def test_use_is_drawn_against_age():
    found = vehicles()["usage"]
    (axes,) = draw_figure(vehicles(), "use_by_age").axes
    line = np.array(axes.get_xlim())
    assert_lines(
        axes,
        ("Claims", found["points"]["age"], found["points"]["reading"]),
        ("The fleet’s mean rate", line, 1100 * line),
        ("End of cover", [0, 36, 36], [36_000, 36_000, 0]),
    )
    assert_bands(axes, (line, *np.outer(found["rates"]["fleet_band"], line)))
    assert axes.get_ylabel() == "Use at failure (miles)"


def test_a_life_in_use_has_its_unit():
    assert draw_figure(vehicles(), "probability_plot").axes[0].get_xlabel() == "Use (miles)"
    assert "after 36 months or 36,000 miles" in page_one(vehicles())
    assert "with use in miles" in details(vehicles())
    assert "Use by which 1% fail" in details(vehicles())
    assert "Use explains the failures better than age" in details(vehicles())


def test_a_life_table_in_use_shows_no_ages():
    rows = {"usage": [300, 700, 900, 1000], "status": ["failed"] * 3 + ["running"]}
    table = pd.DataFrame(rows | {"count": [1, 1, 1, 200]})
    document = assess(field(data__life_table=table, model__usage={"unit": "hour", "rate": 25}))
    names = {"events", "fraction_failing", "probability_plot", "reports_over_time"}
    assert names <= set(report_pages(document).figure_names)
    for name in names:
        assert draw_figure(document, name).axes[0].get_xlabel().endswith("(hours)"), name


@pytest.mark.slow
def test_a_range_on_the_fraction_takes_the_place_of_its_test():
    document = assess(product_b(model__failure__defective_fraction={"range": [0.001, 0.1]}))
    assert document["comparison"] is None and "A few defective units" not in details(document)
    assert len(document["families"]) == 4


def test_with_no_failures_a_ranged_shape_is_not_called_an_estimate():
    none = pd.DataFrame(columns=["batch", "age"])
    document = assess(product_b(data__failures=none, model__failure__shape={"range": [1.5, 3]}))
    assert "Its parameters | scale at least" in page_one(document)
    assert "takes the failure shape at one central value" in details(document)
