"""Measured coverage. An interval that is too narrow, too wide or off centre fails here."""

import numpy as np
import pytest
from oracle import FROZEN, Oracle
from support import CONFIGS, changed, cli, codes, intervals, pdf_pages, product_b, study

import riskpred
from riskpred.analyses.field.coverage import _fitted_truth
from riskpred.field.checks.simulation import Design, simulate


def coverage(config, **block):
    return riskpred.coverage(changed(config, coverage={"replicates": 300, **block}), jobs=1)


@pytest.mark.slow
def test_product_b_shows_the_known_pattern():
    """The shares were measured independently, on at least 1,500 fleets; both errors count."""
    rows = coverage(product_b(), fleets=400, horizons=[200]).rows.set_index("method")
    known = {"plugin": (0.34, 0.32), "calibrated": (0.003, 0.116), "integrated": (0.056, 0.054)}
    for method, shares in known.items():
        for side, share in zip(("below", "above"), shares, strict=True):
            error = np.sqrt(share * (1 - share) * (1 / 400 + 1 / 1500))
            assert rows[side][method] == pytest.approx(share, abs=3 * error)
    assert rows.above["planning_bound"] <= rows.above["integrated"]


def test_the_price_of_a_wrong_assumption():
    truth = {"failure": {"shape": 2.8, "scale": 1670}}
    result = coverage(product_b(), fleets=20, horizons=[200], truth=truth)
    assert result.rows.set_index("method").above["planning_bound"] > 0.8
    assert codes(result.to_dict()) == {"bound_exceeded", "truth_lacks"}


@pytest.mark.slow
def test_fleets_without_an_estimate_are_counted():
    truth = {"failure": {"shape": 2, "scale": 12 * np.sqrt(5000)}}  # one failure is expected
    result = coverage(
        intervals([(12, None, 5000)], model__failure__shape=2), fleets=100, truth=truth
    )
    missing, fleets = result.simulated["no_estimate"], result.rows.set_index("method").fleets
    assert missing == pytest.approx(100 / np.e, abs=12)
    assert (fleets["planning_bound"], fleets["no_failure_bound"]) == (100 - missing, missing)


@pytest.mark.slow
def test_the_simulator_agrees_with_quadrature():
    found = study(product_b(model={"reported_fraction": 0.5, "warranty": 150}))
    truth, random = _fitted_truth(found), np.random.default_rng(1)
    design = Design.of(found.fleet, found.future, 1.0, random)
    runs = [simulate(design, truth, found.model.lag, np.array([60.0]), random) for _ in range(1500)]
    delay = dict(zip(found.model.delay.values, found.model.delay.masses, strict=True))
    leaving = FROZEN["weibull"](np.log(108.558), 1 / 1.5)
    oracle = Oracle(FROZEN["weibull"](truth.mu, truth.model.sigma), leaving, delay, 1.0, 0.5, 150)
    now, later = (
        design.units @ [oracle.reported_by(age + s) for age in design.ages] for s in (0, 60)
    )
    assert np.mean([fleet.reports for fleet, _ in runs]) == pytest.approx(now, abs=0.5)
    assert np.mean([count for _, count in runs]) == pytest.approx(later - now, abs=0.5)


@pytest.mark.parametrize("name", ["claims", "nevada", "life_table", "units"])
@pytest.mark.slow
def test_every_form_of_data_can_be_simulated(name):
    steady = changed(CONFIGS / f"{name}.yaml", model__variation=None)
    result = coverage(steady, fleets=20, replicates=50)
    assert result.simulated["no_estimate"] <= 1
    assert result.simulated["mean_failures"] == pytest.approx(
        result.to_dict()["data"]["failures"], rel=0.12
    )
    row = result.rows.set_index("method").loc["integrated"]
    assert row.below + row.above <= 0.3


@pytest.mark.slow
def test_the_report_and_two_jobs(project):
    words = ["coverage", "b/config.yaml", "--set", "coverage={fleets: 25, replicates: 50}"]
    assert cli(*words, "--jobs", 1).exit_code == 0
    assert "In 25 simulated fleets" in pdf_pages("reports/b_coverage/report.pdf")[0]
    cli(*words, "--jobs", 2, "--no-report", "--out", "two")
    assert riskpred.load("two") == riskpred.load("reports/b_coverage")


def test_fleets_that_the_model_rules_out_are_named():
    truth = {"failure": {"shape": 2.8, "scale": 1670}, "warranty": None}
    result = coverage(product_b(model__warranty=112), fleets=30, truth=truth)
    assert "ruled_out" in codes(result.to_dict()) and 0 < result.simulated["no_estimate"] < 30
