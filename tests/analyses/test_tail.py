"""The tail commands as a user meets them, awkward data included."""

import numpy as np
import pandas as pd
import pytest
from support import cli, codes, estimates, pdf_pages

import riskpred
from riskpred import InputError, NoEstimateError

VALUES = 120 * np.random.default_rng(1).weibull(10, 40)


def tail(values, **settings):
    return riskpred.tail({"data": pd.DataFrame({"value": values}), "replicates": 50, **settings})


def test_ties_at_the_cut_stay_exact():
    result = tail([1, 2, 3, 4, 4, 4, 4, 4, 4, 9]).to_dict()
    assert (result["groups"][0]["kept"], result["groups"][0]["cut_value"]) == (9, 4)
    assert "ties_at_cut" in codes(result)


@pytest.mark.parametrize("family", ["weibull", "normal", "auto"])
@pytest.mark.parametrize("cut", [0.5, "auto"])
def test_constant_data(family, cut):
    with pytest.raises(NoEstimateError, match="all equal"):
        tail([7.3] * 30, distribution=family, censor_above_quantile=cut)


def test_too_few_kept():
    with pytest.raises(NoEstimateError, match="only 2 values stay exact"):
        tail([1, 2, 3, 4])


def test_values_of_zero_or_less():
    values = [0, -3, *VALUES]
    with pytest.raises(InputError, match=r"row 3: value is '-3'.*above 0"):
        tail(values)
    ranking = tail(values, distribution="auto", accept=["suspect_values"]).ranking
    assert set(ranking.dropna(subset="aic").distribution) == {"normal", "logistic", "sev", "lev"}
    assert len(ranking) == 9


@pytest.mark.parametrize("family", ["frechet", "logistic"])
@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_unit_changes_nothing(family, unit):
    one, other = (
        tail(VALUES * x, distribution=family, censor_above_quantile="auto").percentiles
        for x in (1, unit)
    )
    for column in ("estimate", "lower_bound", "bootstrap_t_lower"):
        assert (other[column] / unit).tolist() == pytest.approx(one[column].tolist(), rel=1e-5)


def test_counts_stand_for_rows():
    counted = riskpred.tail({"data": pd.DataFrame({"value": VALUES, "count": 3}), "replicates": 50})
    assert estimates(counted.to_dict()["groups"][0]) == estimates(
        tail(np.tile(VALUES, 3), accept=["repeated_rows"]).to_dict()["groups"][0]
    )


def test_a_cut_that_the_curve_never_reaches():
    table = pd.DataFrame(
        {"value": [5, 7, 9, 12, 20], "status": [*"FFFFS"], "count": [1, 1, 1, 1, 60]}
    )
    result = riskpred.tail({"data": table, "replicates": 50, "bootstrap": "parametric"}).to_dict()
    assert result["groups"][0]["cut_quantile"] is None and "cut_not_reached" in codes(result)


@pytest.mark.slow
def test_page_one_of_a_small_sample(tmp_path):
    first = pdf_pages(tail(VALUES, title="#x $y", unit="$a^{").save(tmp_path) / "report.pdf")[0]
    for words in (
        "#x $y",
        "it is at least",
        "no cut would give",
        "(1/n)",
        "Only 20 values",
        "under 100",
    ):
        assert words in first


@pytest.mark.slow
def test_the_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cli("init", "s", "--example", "strength")
    assert "500 values, 2 groups" in cli("check", "s/config.yaml").stdout
    assert cli("tail", "s/config.yaml", "--set", "replicates=100").exit_code == 0
    assert "simulated" in pdf_pages("reports/s/report.pdf")[0]
    assert len(pd.read_csv("reports/s/censored.csv")) == 500
    assert riskpred.load("reports/s") == riskpred.tail("reports/s/resolved_config.yaml")

    cli("init", "t", "--example", "tail_study")
    words = ["tail-study", "t/config.yaml", "--set", "samples=600"]
    assert (
        cli(*words, "--jobs", 1).exit_code
        == cli(*words, "--jobs", 2, "--no-report", "--out", "two").exit_code
        == 0
    )
    assert "least root-mean-square error" in pdf_pages("reports/t_tail-study/report.pdf")[0]
    assert riskpred.load("two") == riskpred.load("reports/t_tail-study")


@pytest.mark.parametrize(
    "family",
    [
        "weibull",
        "lognormal",
        "loglogistic",
        "frechet",
        "exponential",
        "normal",
        "logistic",
        "sev",
        "lev",
    ],
)
def test_every_family_recovers_its_own_percentile(family):
    plain = family in ("normal", "logistic", "sev", "lev")
    given = (
        {"scale": 50}
        if family == "exponential"
        else {"mu": 100 if plain else 4, "sigma": 5 if plain else 0.1}
    )
    config = {"population": {"distribution": family, **given}, "distribution": family, "size": 1000}
    rows = riskpred.tail_study(
        config | {"samples": 100, "cut_quantiles": [0.5, "auto"]}, jobs=1
    ).rows
    assert (rows.scaled_bias.abs() < 0.4 * rows.scaled_rmse).all() and not rows.failed.any()


def test_a_population_with_the_wrong_parameters():
    with pytest.raises(InputError, match="For normal, give mu and sigma"):
        riskpred.tail_study({"population": {"distribution": "normal", "shape": 2, "scale": 3}})


def test_coarse_rounding_does_not_lift_the_lower_bound():
    values = np.round(20 * (-np.log1p(-(np.arange(2000) + 0.5) / 2000)) ** (1 / 8)) * 5
    truth = 100 * (-np.log(0.99)) ** (1 / 8)
    plain, told = (tail(values, rounding=width).to_dict() for width in (0, 5))
    assert plain["warnings"][0]["remedies"][0]["settings"] == {"rounding": 5} and not codes(told)
    assert plain["groups"][0]["percentiles"][0]["lower_bound"] < truth
    assert told["groups"][0]["percentiles"][0]["estimate"] == pytest.approx(truth, rel=0.005)


def test_an_upper_tail(tmp_path):
    settings = {
        "censor_above_quantile": None,
        "censor_below_quantile": 0.5,
        "probabilities": [0.95],
    }
    assert "it is at most" in pdf_pages(tail(VALUES, **settings).save(tmp_path) / "report.pdf")[0]
    table = pd.DataFrame({"value": [1, *VALUES], "failed": [0] + [1] * 40})
    with pytest.raises(InputError, match="censored at 1, below the lower cut"):
        riskpred.tail({"data": table, **settings})


@pytest.mark.slow
def test_groups_on_several_cores_give_the_same_numbers(monkeypatch):
    monkeypatch.setattr("riskpred.analyses.tail.each_group.WORTH_SHARING", 0)
    values = 120 * np.random.default_rng(2).weibull(10, 7000)
    table = pd.DataFrame({"value": values, "group": np.arange(7000) % 2})
    config = {"data": table, "replicates": 50}
    assert riskpred.tail(config, jobs=2).to_dict() == riskpred.tail(config).to_dict()
    table.loc[table.group == 1, "value"] = 7.0
    with pytest.raises(NoEstimateError, match="all equal"):
        riskpred.tail(config, jobs=2)


@pytest.mark.parametrize("unit", [100, 1e4, 1e7])
def test_a_prior_that_the_data_rule_out(unit):
    """The shape of `sev` is 1/σ in the data's unit, so a Weibull's range is far off."""
    prior = {
        "probability": 0.1,
        "percentile": {"distribution": "loguniform", "range": [50 * unit, 200 * unit]},
        "shape": {"distribution": "loguniform", "range": [5, 20]},
    }
    with pytest.raises(InputError, match="prior cannot be used"):
        tail(VALUES * unit, distribution="sev", prior=prior)
    prior["shape"]["range"] = [0.01 / unit, 1 / unit]
    (row,) = tail(VALUES * unit, distribution="sev", prior=prior, probabilities=[0.1]).to_dict()[
        "groups"
    ][0]["percentiles"]
    assert row["bayesian"][0] < row["estimate"] < row["bayesian"][1]
