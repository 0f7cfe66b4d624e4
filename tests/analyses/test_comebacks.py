"""Simulated units whose repairs do not always hold, through the public commands."""

import numpy as np
import pandas as pd
import pytest

import riskpred
from riskpred.report.pages import report_pages


def comebacks(seed, each=1500, **model):
    """A config, and the claims of the next year. Three in ten repairs come back within weeks."""
    random, ages = np.random.default_rng(seed), np.arange(1.0, 25)
    batch = np.repeat(np.arange(24), each)
    life, found = random.exponential(300, len(batch)), []
    while len(batch):
        found.append(pd.DataFrame({"batch": batch, "age": life}))
        soon = random.random(len(batch)) < 0.3
        life = life + random.exponential(np.where(soon, 0.3, 300))
        batch, life = batch[life < 40], life[life < 40]
    claims = pd.concat(found, ignore_index=True)
    ahead = claims.age - ages[claims.batch]
    batches = pd.DataFrame({"batch": range(24), "batch_age": ages, "units": each})
    config = {
        "time_unit": "month",
        "data": {"batches": batches, "failures": claims[ahead <= 0]},
        "model": {"repeats": "count", **model},
        "forecast": {"horizon": 12, "replicates": 100},
    }
    return config, int(ahead.between(0, 12).sum())


def test_the_forecast_counts_comebacks_and_the_report_says_so():
    config, to_come = comebacks(1, variation=None)
    document = riskpred.assess(config).to_dict()
    assert document["forecast"][-1]["expected"] == pytest.approx(to_come, rel=0.12)
    assert document["fleet"]["in_service"] == pytest.approx(36_000)
    pages = str(report_pages(document))
    assert "every claim counts" in pages
    assert "mean_count" in pages
    assert "probability_plot" not in pages


def test_the_default_interval_holds_the_comebacks():
    config, to_come = comebacks(1)
    lower, upper = riskpred.assess(config).to_dict()["forecast"][-1]["interval"]
    assert lower < to_come < upper


def test_a_truth_must_count_what_the_model_counts():
    config, _ = comebacks(1, each=50)
    config["coverage"] = {"truth": {"failure": {"shape": 1, "scale": 5}, "repeats": "first"}}
    with pytest.raises(riskpred.InputError, match="count different things"):
        riskpred.coverage(config, jobs=1)
