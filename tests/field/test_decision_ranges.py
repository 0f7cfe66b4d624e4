"""Ranges of harm and of plans, against a simulation from a posterior known in closed form."""

from functools import cache

import numpy as np
import pytest
from scipy import special
from support import assess, intervals, study

from riskpred.analyses.field.decision import weigh_plans
from riskpred.analyses.field.fitted import fit_study

UNITS, SIZE = 50_000, 400_000
WIDE = ((0.001, 0.1), (0.3, 0.9), (0.6, 0.99))


@cache
def decided(*shares):
    p, c, e = ({"range": list(x)} if isinstance(x, tuple) else x for x in shares)
    config = intervals(
        [(5, 5, 60), (10, None, UNITS)],
        40,
        model__failure__shape=1,
        forecast__cost_per_report=1,
        harm={"probability": p, "severity": 3, "service_life": 100},
        recall={"fix": {"completion": c, "effectiveness": e}},
    )
    fitted = fit_study(study(config))
    return *(found := weigh_plans(fitted)).rows, found.risk


@cache
def simulated():
    """With a shape of 1 the rate's posterior is a gamma distribution."""
    random = np.random.default_rng(1)
    rate = random.gamma(60.5, 1 / (5 * 60 + 10 * UNITS), SIZE)
    p, c, e = (
        special.expit(random.normal(x.mean(), np.ptp(x) / 5.1517, SIZE))
        for x in special.logit(WIDE)
    )
    failures = random.binomial(UNITS, -np.expm1(-40 * rate) * (1 - c * e))
    counts = {"failures": failures, "reports": failures, "harms": random.binomial(failures, p)}
    return counts | {"units_remedied": random.binomial(UNITS, c)}, rate, (p, c, e)


def test_intervals_any_harm_and_the_risk_cover_the_ranges():
    (_, plan, risk), (counts, rate, (p, _, _)) = decided(*WIDE), simulated()
    for name, count in counts.items():
        ends = np.quantile(count, [0.05, 0.95])
        assert plan[name]["interval"] == pytest.approx(ends, rel=0.005, abs=1)
    assert plan["any_harm"] == pytest.approx(np.mean(counts["harms"] > 0), abs=0.003)
    upper = np.quantile(p * -np.expm1(-100 * rate), 0.95)
    assert risk["per_unit_upper"] == pytest.approx(upper, rel=0.015)


@pytest.mark.parametrize("name", ["failures", "harms"])
def test_shares_are_those_of_the_simulated_variance(name):
    counts, rate, (p, c, e) = simulated()
    sources = {"fit": rate, "recall.fix.completion": c, "recall.fix.effectiveness": e}
    mean = UNITS * -np.expm1(-40 * rate) * (1 - c * e)
    if name == "harms":
        sources["harm.probability"], mean = p, mean * p
    alone = {k: mean[np.argsort(x)].reshape(200, -1).mean(axis=1).var() for k, x in sources.items()}
    explained = mean.var() / counts[name].var()
    expected = {k: x / sum(alone.values()) * explained for k, x in alone.items()}
    found = {x["source"]: x["share"] for x in decided(*WIDE)[1]["uncertainty"][name]}
    assert found == pytest.approx(expected | {"chance": 1 - explained}, abs=0.01)


def test_a_very_narrow_range_gives_the_fixed_values_result():
    fixed = decided(0.01, 0.6, 0.9)
    narrow = decided(*((x - 1e-9, x + 1e-9) for x in (0.01, 0.6, 0.9)))
    for one, other in zip(fixed[:2], narrow[:2], strict=True):
        assert one["uncertainty"] is None
        assert other["any_harm"] == pytest.approx(one["any_harm"])
        for name in ("failures", "failures_averted", "harms", "units_remedied", "reports"):
            assert other[name]["interval"] == one[name]["interval"]
            assert other[name]["expected"] == pytest.approx(one[name]["expected"])
    for name in ("per_unit", "per_unit_upper"):
        assert narrow[2][name] == pytest.approx(fixed[2][name], rel=0.002)


@pytest.mark.parametrize("variation", [None, "auto"])
def test_these_ranges_leave_the_forecast_of_reports_as_it_is(variation):
    def reports(p, c, e):
        config = intervals(
            [(4, 4, 10), (8, 8, 20), (10, None, UNITS)],
            forecast__step=6,
            model__variation=variation,
            harm={"probability": p, "service_life": 100},
            recall={"fix": {"completion": c, "effectiveness": e}},
        )
        result = assess(config)
        return [result[key] for key in ("headline", "bootstrap", "forecast", "periods")]

    fixed = reports(0.01, 0.6, 0.9)
    assert fixed[2][0]["calibrated"] is not None
    assert reports(*({"range": list(ends)} for ends in WIDE)) == fixed
