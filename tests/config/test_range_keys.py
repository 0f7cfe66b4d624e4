"""Ranges in a config."""

import pickle

import pytest

from riskpred.analyses.field.load import ranges_of
from riskpred.analyses.field.setup import build_model
from riskpred.analyses.run import read_config, resolved
from riskpred.config.field import FieldConfig
from riskpred.errors import InputError

BASE = {
    "data": {"life_table": "units.csv"},
    "model": {"retirement": {"mean": {"range": [50, 200]}, "shape": 1.5}},
    "forecast": {"horizon": 12},
    "recall": {"letter": {"completion": {"range": [0.5, 0.9]}}},
}


def config(*settings):
    return read_config(FieldConfig, BASE, settings)


def test_a_range_is_its_centre_and_is_saved_as_a_range():
    found = pickle.loads(pickle.dumps(config()))
    assert found.model.retirement.mean == pytest.approx(100)
    assert found.recall["letter"].completion == pytest.approx(0.75)  # odds of 1 and 9 give 3
    assert resolved(found)["model"]["retirement"]["mean"] == {"range": [50, 200]}
    assert ranges_of(read_config(FieldConfig, resolved(found))) == {
        "model.retirement.mean": (50, 200),
        "recall.letter.completion": (0.5, 0.9),
    }


def test_a_setting_turns_a_range_into_a_number_and_back():
    found = config("model.retirement.mean=90", "model.retirement.shape={range: [1, 2]}")
    assert list(ranges_of(found)) == ["model.retirement.shape", "recall.letter.completion"]


def test_ranges_of_the_failure_distribution_are_left_to_the_fit():
    found = config("model.failure.shape.range=[1, 3]")
    assert build_model(found.model).sigma is None
    found = config("model.failure.defective_fraction.range=[0.01, 0.2]")
    assert build_model(found.model).defective_fraction is None


@pytest.mark.parametrize(
    ("setting", "said"),
    [
        ("model.retirement.mean=[85, 110]", "(model.retirement.mean: {range: [85, 110]})"),
        ("model.retirement.mean.range=[110, 85]", "lower end first"),
        ("model.retirement.mean.range=[0, 85]", "greater than 0"),
        ("model.retirement.mean.range=[85]", "{range: [low, high]}"),
        ("model.reported_fraction.range=[0.8, 1]", "such as 0.98"),
        ("recall.letter.completion.range=[0, 0.5]", "such as 0.05"),
        ("recall.letter.completion.range=[50, 90]", "For 50%, write 0.5"),
        ("model.warranty.range=[30, 40]", "takes no range"),
        ("coverage.truth.failure={scale: 9, shape: {range: [1, 2]}}", "range for failure.shape"),
    ],
)
def test_a_wrong_range_is_explained(setting, said):
    with pytest.raises(InputError) as error:
        config(setting)
    assert said in str(error.value)
