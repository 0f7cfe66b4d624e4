"""Public data sets against their published fits. docs/validation.md credits each one."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import assert_fit, assess, codes, estimates, field, reference_data, study

approx = pytest.approx


def life_table(name, age, horizon=12, **settings):
    table = {"file": str(reference_data(name)), "columns": {"age": age}}
    return field(horizon, data__life_table=table, **settings)


def test_bearing_cage():
    result = assess(life_table("bearing_cage.csv", "hours", 300))
    assert_fit(result, 2.035319, 11792.18, -76.436896)
    assert result["forecast"][0]["expected"] == approx(5.058, abs=1e-3)
    assert result["forecast"][0]["plugin"] == [2, 9]


def test_integrated_circuits_with_a_plain_weibull():
    found = estimates(assess(life_table("lfp1370.csv", "hours")))
    assert (found["shape"], found["ll"]) == approx((0.200166, -303.031625), abs=2e-6)


def test_shock_absorbers():
    found = estimates(assess(life_table("shock_absorber.csv", "km")))
    assert (found["mu"], found["sigma"]) == approx((10.22986, 0.316409), abs=1e-5)
    config = life_table("shock_absorber.csv", "km", model__failure__distribution="lognormal")
    assert estimates(assess(config)) == approx(
        {"mu": 10.144771, "sigma": 0.530068, "ll": -124.60855}, abs=1e-5
    )


def test_other_failure_modes_are_censored_not_dropped():
    table = pd.read_csv(reference_data("shock_absorber.csv")).rename(columns={"km": "age"})
    chosen = assess(field(data={"life_table": table, "where": {"mode": "Mode1"}}))
    censored = table.assign(failed=(table["mode"] == "Mode1").astype(int))
    assert estimates(chosen) == approx(estimates(assess(field(data__life_table=censored))))
    assert chosen["data"]["units"] == 38


def test_circuit_breakers_with_late_entry():
    config = life_table("relife_circuit_breaker.csv", "years")
    assert "unused_column" in codes(assess(config | {"accept": ["unused_column"]}))
    config["data"]["life_table"]["columns"]["entry"] = "entry_years"
    result = assess(config)
    assert_fit(result, 3.726745, 1 / 0.01232326)
    assert result["fit"]["aic"] == approx(2493.72, abs=0.01)


def test_backblaze_drives():
    drives = pd.read_csv(reference_data("backblaze_2013.csv"), parse_dates=[1, 2])
    drives = drives[drives.first_date > "2013-04-10"]
    aged = drives.assign(age=(drives.last_date - drives.first_date).dt.days + 0.5)
    found = estimates(assess(field(data__life_table=aged)))
    assert (found["shape"], found["ll"]) == approx((0.625916, -1018.5931), rel=2e-6)

    table = {"file": drives, "columns": {"start_date": "first_date", "end_date": "last_date"}}
    result = assess(field(time_unit="day", data={"life_table": table, "freeze_date": "2013-12-31"}))
    days, failed = aged.age - 0.5, drives.failed == 1
    peer = stats.CensoredData(
        right=np.repeat(aged.age[~failed], drives["count"][~failed]),
        interval=np.repeat(
            np.c_[np.maximum(days - 0.5, 0), days + 0.5][failed], drives["count"][failed], axis=0
        ),
    )
    shape, _, scale = stats.weibull_min.fit(peer, 0.6, floc=0, scale=1e5)
    assert_fit(result, shape, scale, rel=1e-3)
    assert result["data"]["units"] == 7877
    running = drives["count"][~failed & (drives.last_date == "2013-12-31")].sum()
    assert result["fleet"]["in_service"] == approx(running)


def test_the_delay_estimate_in_the_middle_of_an_outbreak():
    cases = pd.read_csv(reference_data("hus_reporting_delay.csv"), parse_dates=[0, 1])
    delays = (cases.report_date - cases.event_date).dt.days

    def mean_delay(freeze):
        data = {
            "batches": pd.DataFrame({"start_date": ["2011-05-01"], "units": [100_000]}),
            "failures": {"file": cases, "columns": {"failure_date": "event_date"}},
            "freeze_date": freeze,
        }
        config = field(time_unit="day", data=data, model__delay__estimate__longest=15)
        return study(config).model.delay.mean

    complete = np.average(delays, weights=cases["count"])
    assert mean_delay("2011-12-31") == approx(complete) == approx(7.4, abs=0.05)

    # The same estimate as a Poisson regression of the reporting triangle, by iterative scaling
    seen = cases.report_date <= "2011-06-01"
    room = (pd.Timestamp("2011-06-01") - cases.event_date[seen]).dt.days
    triangle = np.zeros((room.max() + 1, 16))
    np.add.at(triangle, (room, delays[seen]), cases["count"][seen])
    observable, pmf = np.arange(16) <= np.arange(len(triangle))[:, None], np.ones(16)
    for _ in range(5000):
        totals = triangle.sum(axis=1) / np.maximum(observable @ pmf, 1e-300)
        pmf = triangle.sum(axis=0) / (totals @ observable)
    assert mean_delay("2011-06-01") == approx(np.arange(16) @ pmf / pmf.sum(), rel=1e-6)
    raw = np.average(delays[seen], weights=cases["count"][seen])
    assert abs(mean_delay("2011-06-01") - complete) < complete - raw


def test_integrated_circuits_with_a_defective_fraction():
    result = assess(
        life_table("lfp1370.csv", "hours", model__failure__defective_fraction="estimate")
    )
    assert_fit(result, 0.495976, 28.367, rel=1e-4)
    assert estimates(result)["defective_fraction"] == approx(0.006744, rel=1e-4)
