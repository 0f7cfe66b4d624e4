"""A quick part of `python -m benchmarks.random_runs`."""

import pandas as pd
import pytest
from support import assess, codes, field

from benchmarks.random_runs import trial
from riskpred import NoEstimateError
from riskpred.report.pages import report_pages


def check(seeds):
    found = {seed: trial(seed) for seed in seeds}
    assert {seed: faults for seed, (_, faults) in found.items() if faults} == {}
    assert sum(ending == "result" for ending, _ in found.values()) >= len(seeds) / 2


@pytest.mark.slow
@pytest.mark.parametrize("first", [1, 25])
def test_random_runs_keep_the_rules(first):
    check(range(first, first + 24))


def small(units, ages, **settings):
    batches = pd.DataFrame({"batch": ["a"], "units": units, "age": 12})
    failures = pd.DataFrame({"batch": "a", "age": ages})
    return field(240, data={"batches": batches, "failures": failures}, **settings)


def test_no_more_than_the_reported_fraction_is_ever_reported():
    model = {"reported_fraction": 0.2, "variation": "auto"}
    result = assess(small(1000, [6, 8, 9, 10, 10.5, 11, 11.5, 11.8], model=model))
    assert result["forecast"][0]["planning_bound"] <= 230  # the 99th percentile of (1000, 0.2)


def test_more_failures_than_the_assumptions_allow_are_named():
    model = {"reported_fraction": 0.2, "variation": "auto"}
    config = small(100, [x / 2 for x in range(1, 24)], model=model)
    config["data"]["batches"].loc[1] = ["b", 5000, 12]
    assert "assumptions_exceeded" in codes(assess(config))


def test_a_level_likelihood_is_no_crash():
    model = {"variation": None, "reported_fraction": 0.2, "failure": {"shape": 0.5}}
    with pytest.raises(NoEstimateError):
        assess(small(20, [0.2] * 6, model=model, data__rounding=0.5))


def test_an_expected_count_outside_its_interval_is_not_the_answer():
    result = assess(small(1000, [3, 6, 9, 11]))
    result["forecast"][-1] |= {"expected": 987.0, "calibrated": [1, 50], "interval": [1, 50]}
    page = str(report_pages(result).summary)
    assert "too thin" in page and "987" not in page
