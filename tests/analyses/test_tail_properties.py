"""What holds for `tail` on any sample with any options. The samples are simulated."""

import re

import numpy as np
import pandas as pd
import pytest

import riskpred
from riskpred import InputError, NoEstimateError
from riskpred.stats.families import FAMILIES

REFUSALS = "above 0|stay exact|keep nothing|below the lower cut|prior cannot be used"
ANY_SIGN = ("sev", "normal", "logistic", "lev")
INTERVALS = (
    "wald",
    "profile",
    "bootstrap_t",
    "bootstrap_percentile",
    "bayesian",
    "nonparametric",
    "nonparametric_bootstrap_t",
    "nonparametric_bootstrap_percentile",
)


def random_config(seed):
    random = np.random.default_rng(seed)

    def one_of(*options):
        return options[random.integers(len(options))]

    size, scale = one_of(5, 12, 40, 40, 150), one_of(1e-6, 1.0, 100.0, 1e9)
    values = one_of(
        random.weibull(one_of(0.4, 2, 30), size),
        random.lognormal(0, one_of(0.01, 1, 3), size),
        random.normal(1, one_of(0.1, 0.6), size),
        random.weibull(10, size) * random.choice([0.01, 1, 50], size, p=[0.1, 0.85, 0.05]),
    )
    width = one_of(0, 0, 0.02, 0.3)
    table = pd.DataFrame({"value": scale * (np.round(values / width) * width if width else values)})
    if random.random() < 0.3:
        table["group"] = random.choice(list("abc")[: one_of(2, 3)], size)
    if random.random() < 0.3:
        table["status"] = np.where(random.random(size) < one_of(0.1, 0.7), "censored", "failed")
    if random.random() < 0.3:
        table["count"] = random.integers(1, one_of(3, 500), size)
    config = {
        "data": table,
        "rounding": one_of(0, width * scale, width * scale),
        "distribution": one_of("auto", "weibull", *FAMILIES),
        "censor_above_quantile": one_of(None, None, 0.2, 0.5, 0.9, "auto"),
        "censor_below_quantile": one_of(None, None, None, 0.1, 0.4),
        "probabilities": one_of([0.01, 0.1], [1e-5, 0.5], [0.9, 0.999]),
        "level": one_of(0.6, 0.95, 0.999),
        "bound_level": one_of(0.6, 0.95, 0.999),
        "bootstrap": one_of("rows", "parametric"),
        "replicates": 50,
        "seed": seed,
    }
    if random.random() < 0.2:
        config["prior"] = {
            "probability": 0.1,
            "percentile": {
                "distribution": one_of("loguniform", "lognormal"),
                "range": [0.05 * scale, 2 * scale],
            },
            "shape": {"distribution": one_of("loguniform", "lognormal"), "range": [0.5, 20]},
        }
    return config


def assert_ordered(name, *values):
    """An end that does not exist is null."""
    known = [value for value in values if value is not None]
    assert known == sorted(known), name


def check(document):
    assert document["groups"]
    for group in document["groups"]:
        rows = group["percentiles"]
        assert 3 <= group["kept"] <= group["n"]
        assert_ordered("percentiles", *(row["estimate"] for row in rows))
        for row in rows:
            assert row["estimate"] is not None
            assert_ordered("bounds", row["lower_bound"], row["estimate"], row["upper_bound"])
            for name in INTERVALS:
                assert_ordered(name, *row[name] or [])
            for name in ("wald", "profile"):
                assert_ordered(name, row[name][0], row["estimate"], row[name][1])
        for row in group["cuts"]:
            assert_ordered("by cut", row["wald"][0], row["estimate"], row["wald"][1])
    for row in document["differences"]:
        assert_ordered("difference", *row["interval"])
        assert_ordered("difference with no model", *row["nonparametric"])
    if shared := document["common_shape"]:
        for row in shared["percentiles"]:
            assert_ordered("common shape", row["profile"][0], row["estimate"], row["profile"][1])
    assert all(0 <= row["failed"] <= 1 for row in document["kaplan_meier"])
    assert all(row["p_value"] is None or 0 <= row["p_value"] <= 1 for row in document["tests"])


def causes_for_refusal(config):
    """What the manual lets `tail` refuse, judged from the config alone."""
    table, family = config["data"], config["distribution"]
    above, below = config["censor_above_quantile"], config["censor_below_quantile"] or 0
    top = {None: 1, "auto": 0.5}.get(above, above)
    failed = table[table["status"] == "failed"] if "status" in table else table
    groups = failed.groupby("group") if "group" in table else [("all", failed)]
    exact = min(
        rows["value"][rows["value"].between(*rows["value"].quantile([below, top]))].nunique()
        for _, rows in groups
    )
    causes = {
        "no logarithm": family not in ("auto", *ANY_SIGN) and table["value"].min() <= 0,
        "too few exact values": exact <= 3,
        "censored below the lower cut": below and "status" in table,
        "a prior on another scale": "prior" in config and family in ("auto", *ANY_SIGN),
    }
    return [cause for cause, holds in causes.items() if holds]


SOUND = [seed for seed in range(48) if not causes_for_refusal(random_config(seed))]
DOUBTFUL = [seed for seed in range(24) if seed not in SOUND]


def test_many_of_the_configs_must_be_answered():
    assert len(SOUND) >= 15


@pytest.mark.parametrize("seed", SOUND)
@pytest.mark.slow
def test_a_sound_config_has_an_ordered_answer(seed):
    check(riskpred.tail({**random_config(seed), "accept": ["suspect_values"]}).to_dict())


@pytest.mark.parametrize("seed", DOUBTFUL)
@pytest.mark.slow
def test_a_doubtful_config_has_an_ordered_answer_or_a_plain_refusal(seed):
    refusal = None
    try:
        check(riskpred.tail(random_config(seed)).to_dict())
    except (InputError, NoEstimateError) as error:
        refusal = str(error)
    assert refusal is None or re.search(REFUSALS, refusal)
