"""The four failure distributions side by side, and the warnings that they give."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from support import CASE_A, assess, codes, intervals

from reports import details, page_one

PEERS = {
    "weibull": lambda mu, sigma: stats.weibull_min(1 / sigma, scale=np.exp(mu)),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    "loglogistic": lambda mu, sigma: stats.fisk(1 / sigma, scale=np.exp(mu)),
    "frechet": lambda mu, sigma: stats.invweibull(1 / sigma, scale=np.exp(mu)),
}
WARNINGS = {"families_disagree", "other_family_fits_better"}


@cache
def far_ahead(name="weibull", **failure):
    return assess(intervals(CASE_A, 240, model__failure={"distribution": name, **failure}))


def by_name(document):
    return {row["distribution"]: row for row in document["families"]}


def message(document):
    (found,) = [x["message"] for x in document["warnings"] if x["code"] in WARNINGS]
    return found


@pytest.mark.parametrize("name", PEERS)
def test_each_row_is_scipys_fit(name):
    def loss(x):
        life = PEERS[name](x[0], np.exp(x[1]))
        return -life.logpdf([7, 11, 16, 19, 23]).sum() - 50_000 * life.logsf(24)

    options = {"xatol": 1e-6, "fatol": 1e-9}
    best = optimize.minimize(loss, [9, 1], method="Nelder-Mead", options=options)
    life, row = PEERS[name](best.x[0], np.exp(best.x[1])), by_name(far_ahead())[name]
    assert row["aic"] == pytest.approx(4 + 2 * best.fun, abs=1e-3)
    assert row["expected"] == pytest.approx(50_000 * (1 - life.sf(264) / life.sf(24)), rel=2e-3)


def test_page_one_warns_far_ahead_and_not_near():
    assert "Fréchet distribution fits about as well" in page_one(far_ahead())
    assert "Weibull (used) | about as good" in details(far_ahead())
    assert not codes(assess(intervals(CASE_A, 6))) & WARNINGS


@pytest.mark.parametrize("failure", [{}, {"sigma": 4.0}])
def test_the_advice_gives_the_higher_forecast(failure):
    low = far_ahead("frechet", **failure)
    ((remedy,),) = (x["remedies"] for x in low["warnings"] if x["code"] in WARNINGS)
    given = {key.removeprefix("model.failure."): x for key, x in remedy["settings"].items()}
    name = given.pop("distribution")
    assert given.keys() == ({"shape", "sigma"} if failure else set())
    high = far_ahead(name, **given)
    promised = by_name(low)[name]["expected"]
    assert promised > 2 * low["forecast"][-1]["expected"]
    assert high["forecast"][-1]["expected"] == pytest.approx(promised, rel=0.02)


def test_a_family_that_fits_better_is_named_unless_the_rate_varies_by_age():
    ages = 60 * (-np.log1p(-(np.arange(200) + 0.5) / 20_000)) ** (1 / 4)  # Weibull quantiles
    rows = [*((age, age, 1) for age in ages), (19, None, 19_800)]
    wrong = {"distribution": "frechet"}
    assert "distribution: weibull" in message(assess(intervals(rows, model__failure=wrong)))
    varying = assess(intervals(rows, model={"failure": wrong, "variation": "auto"}))
    assert not codes(varying) & WARNINGS
    assert "All four are steady models" in details(varying)


@pytest.mark.parametrize("model", [{"repeats": "count"}, {"reported_fraction": 0.5}])
def test_a_row_is_what_an_assessment_with_that_family_gives(model):
    model = {**model, "variation": None}
    config = intervals([], model=model)
    config["data"] = {
        "batches": pd.DataFrame({"batch": ["a"], "units": [40], "age": [24]}),
        "failures": pd.DataFrame({"batch": "a", "age": [3, 7, 11, 16, 19, 21, 22, 23.5]}),
    }
    row = by_name(assess(config))["lognormal"]
    other = assess(config | {"model": {**model, "failure": {"distribution": "lognormal"}}})
    assert row["aic"] == pytest.approx(other["fit"]["aic"], abs=1e-3)
    assert row["expected"] == pytest.approx(other["forecast"][-1]["expected"], rel=2e-3)
