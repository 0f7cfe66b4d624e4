"""Harm and recall plans as a user meets them."""

import pandas as pd
import pytest
from support import CONFIGS, assess, changed, codes, field, intervals, pdf_pages, product_b

import riskpred
from riskpred.field.prediction.harm import PRISM, category

RECALL = changed(CONFIGS / "product_b_recall.yaml", forecast={"step": 100, "replicates": 200})


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"recall__a": {"completion": 1.2}}, r"recall\.a\.completion is 1\.2.*at most 1"),
        ({"recall__a": {"completion": 0.5, "start": "soon"}}, "start is .soon."),
        ({"recall__a": {"completion": 0.5, "batches": [99]}}, "unknown batch '99'.*'1', '2'"),
        ({"recall": {"a.b": {"completion": 0.5}}}, "no dot"),
        ({"recall": {"No action": {"completion": 0.5}}}, "always there"),
        (
            {"harm": {"probability": 0.1}, "model__retirement": None},
            "harm.service_life",
        ),
        ({"harm": {"probability": 0.1, "severity": 5}}, "at most 4"),
        ({"model__warranty": 100}, "past the warranty of 100"),
        ({"model__failure": {"shape": 2, "sigma": 0.5}}, "both shape and sigma"),
        ({"model__failure__defective_fraction": 0}, "above 0"),
        ({"forecast__future_units": {"-1": 5}}, "from 0 up"),
    ],
)
def test_impossible_settings(settings, message):
    with pytest.raises(riskpred.InputError, match=message):
        assess(product_b(**settings))


@pytest.mark.parametrize(
    ("chance", "severity", "level"),
    [
        (0.5, 1, "high"),
        (1e-3, 2, "high"),
        (9.9e-4, 2, "medium"),
        (1e-6, 4, "medium"),
        (9e-7, 4, "low"),
    ],
)
def test_prism(chance, severity, level):
    assert category(PRISM, chance, severity) == level


def test_a_matrix_of_the_users_own():
    matrix = [{"at_least": 0, "categories": [*"abcd"]}, {"at_least": 6e-5, "categories": [*"ABCD"]}]
    risk = assess(changed(RECALL, harm__matrix=matrix))["risk"]
    assert (risk["category"], risk["category_upper"]) == ("c", "C")


def test_page_one(tmp_path):
    quick = changed(RECALL, forecast__step=60, forecast__replicates=200)
    first = pdf_pages(riskpred.assess(quick).save(tmp_path) / "report.pdf")[0]
    for words in (
        "no action",
        "letter 1.9 (0 to 5) 1.7",
        "20,282",
        "1 in 23,000",
        "PRISM",
        "Two models fit",
    ):
        assert words in first


def test_the_report_with_no_failures(tmp_path):
    config = intervals(
        [(12, None, 5000)],
        model__failure__shape=2,
        harm={"probability": 0.1, "severity": 3, "service_life": 60},
        recall={"all": {"completion": 0.9, "cost_per_unit": 3}},
        forecast={"cost_per_report": 10, "life": {"probabilities": [0.1], "ages": [24]}},
    )
    result = riskpred.assess(config)
    first = pdf_pages(result.save(tmp_path) / "report.pdf")[0]
    assert (
        "no expected count" in first and "planning bound is 10" in first and "at least 490" in first
    )
    assert result.risk["per_unit"] is None and result.recall.failures_expected.isna().all()


def test_plan_keys_can_be_swept(tmp_path):
    result = riskpred.sweep(
        changed(RECALL, sweep__grid={"recall.letter.completion": [0, 0.5]}), jobs=1
    )
    left = result.recall.query("name == 'letter'").failures_expected
    assert left.tolist() == pytest.approx([71.344, 37.327], abs=2e-3)
    assert "failures under “letter”" in pdf_pages(result.save(tmp_path) / "report.pdf")[0]


def test_a_fleet_too_young_to_have_shown_a_failure():
    data = {
        "batches": pd.DataFrame({"units": [1000], "age": [2]}),
        "failures": pd.DataFrame({"age": []}),
    }
    with pytest.raises(riskpred.NoEstimateError, match="no unit is old enough"):
        assess(field(data=data, model={"failure": {"shape": 3}, "delay": {"pmf": {"3": 1}}}))


def test_a_service_life_that_the_fleet_has_outlived():
    assert "short_service_life" in codes(assess(changed(RECALL, harm__service_life=10)))


def test_units_that_come_after_the_horizon_are_not_remedied():
    letter = assess(changed(RECALL, forecast__future_units={"400": 100_000}))["recall"][1]
    assert letter["units_remedied"]["expected"] == pytest.approx(20_282, abs=1)
