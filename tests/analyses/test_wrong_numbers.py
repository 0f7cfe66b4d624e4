"""Kinds of wrong number and false alarm, each with its right result."""

import numpy as np
import pandas as pd
import pytest
from support import CONFIGS, assess, changed, codes, estimates, field, intervals

from riskpred.field.prediction.forecast import never_falling
from riskpred.results import wording


@pytest.mark.parametrize("warranty", [None, 1000])
def test_survival_at_entry_may_underflow_far_out_on_the_profile(warranty):
    rows = [(10, 20, 248), (20, 23, 17), (23, 26, 7), (26, 29, 7), (29, 32, 7), (32, None, 10)]
    table = pd.DataFrame(rows, columns=["lower", "upper", "count"]).assign(entry=10)
    model = {"failure": {"distribution": "lognormal"}, "warranty": warranty}
    found = estimates(assess(field(3, data__life_table=table, model=model)))
    assert (found["mu"], found["sigma"]) == pytest.approx((0.596834, 0.95709), abs=1e-4)
    assert found["ll"] == pytest.approx(-206.3083, abs=1e-4)


def test_falling_bounds_are_mended_outwards():
    mended = never_falling(np.array([[3, 4, 2, 6], [20, 50, 48, 49]]))
    assert mended.tolist() == [[2, 2, 2, 6], [20, 50, 50, 50]]


def test_no_bound_on_a_cumulative_count_falls():
    ages = [0.1, 0.3, 1, 1.5, 3, *np.linspace(18, 26, 45)]
    rows = [*((age, age, 1) for age in ages), (26, None, 6000)]
    forecast = assess(intervals(rows, 60, forecast__step=3))["forecast"]
    for method in ("calibrated", "integrated", "plugin"):
        assert (np.diff([row[method] for row in forecast], axis=0) >= 0).all()


def test_a_batch_below_the_mean_is_not_accused():
    counts = {"A": 5, "B": 27, "C": 120}
    failed = [(name, age) for name, n in counts.items() for age in np.linspace(1, 23, n)]
    data = {
        "batches": pd.DataFrame({"batch": list(counts), "age": 24, "units": 5000}),
        "failures": pd.DataFrame(failed, columns=["batch", "age"]),
    }
    assert [x["batch"] for x in assess(field(data=data))["batches"] if x["stands_out"]] == ["C"]


@pytest.mark.parametrize("recorded", [np.ceil, lambda age: np.floor(age) + 0.5])
def test_whole_periods_given_as_exact_ages_raise_no_false_alarm(recorded):
    lives = 60 * np.random.default_rng(4).weibull(1.4, (5, 8000))
    batch, unit = np.nonzero(lives < np.arange(1, 6)[:, None])
    data = {
        "batches": pd.DataFrame({"batch": range(5), "age": range(1, 6), "units": 8000}),
        "failures": pd.DataFrame({"batch": batch, "age": recorded(lives[batch, unit])}),
    }
    found = codes(assess(field(4, data=data)))
    assert found <= {"ages_in_steps"}
    assert found or recorded is not np.ceil


def test_the_advice_on_ages_in_steps_leads_to_the_true_forecast():
    lives = 300 * np.random.default_rng(4).weibull(0.5, 20_000)
    ages = np.round(lives[lives < 4.5])
    table = pd.DataFrame({"age": [*np.maximum(ages, 1), 4.5], "status": "F", "count": 1})
    table.iloc[-1, 1:] = "S", (lives >= 4.5).sum()
    assert "ages_in_steps" in codes(assess(field(data__life_table=table)))
    table["age"] = [*ages, 4.5]
    result = assess(field(data__life_table=table, data__rounding=1))
    came = ((lives >= 4.5) & (lives < 16.5)).sum()
    assert result["forecast"][0]["expected"] == pytest.approx(came, rel=0.1)
    assert "ages_in_steps" not in codes(result)


@pytest.mark.parametrize(
    ("share", "said"),
    [(0.997, "99.7%"), (0.9996, "99.96%"), (0.9999999, "over 99.999%"), (1, "100%"), (0.5, "50%")],
)
def test_a_share_is_never_rounded_to_the_whole(share, said):
    assert wording.percent(share, 2) == said


def test_the_newest_batch_does_not_rank_first_for_its_unsold_units():
    config = changed(CONFIGS / "claims.yaml", model__variation=None, model__warranty=None)
    batches = assess(changed(config, forecast__replicates=20, forecast__step=24))["batches"]
    assert max(batches, key=lambda x: x["rank"]) == max(batches, key=lambda x: x["batch"])
