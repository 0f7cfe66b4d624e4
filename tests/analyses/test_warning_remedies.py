"""An analysis keeps a finding apart from its remedies, and a remedy's settings put it right."""

import pickle

import numpy as np
import pandas as pd
import pytest
from support import CONFIGS, changed

import riskpred
from riskpred.analyses.check import run_check
from riskpred.analyses.run import reason_of
from riskpred.config.layers import assign, read_tree

USAGE = {"rate": 1000, "drives": ["failure", "retirement"]}
UNITS = pd.DataFrame({"age": [3, 5, 9], "status": ["failed", "failed", "running"]})
TABLE = {"data": {"life_table": UNITS}, "forecast": {"horizon": 6}}
REFUSED = {
    "use drives a retirement that is not there": TABLE | {"model": {"usage": USAGE}},
    "changes with no dates": TABLE | {"model": {"variation": {"changes": "2024-01"}}},
    "inflation with no years": TABLE | {"forecast": {"horizon": 6, "inflation": 0.1}},
    "a portfolio with a harm": TABLE
    | {
        "data": {"life_table": UNITS.assign(mode=["A", "B", ""])},
        "portfolio": {},
        "harm": {"probability": 0.1, "service_life": 9},
    },
}


def applied(config, settings):
    tree = read_tree(config)
    for key, value in settings.items():
        tree = assign(tree, key, value)
    return tree


@pytest.mark.parametrize("name", REFUSED)
def test_the_settings_of_an_error_make_the_config_acceptable(name):
    with pytest.raises(riskpred.InputError) as raised:
        run_check(REFUSED[name])
    (problem,) = raised.value.problems
    (settings,) = (remedy.settings for remedy in problem.remedies if remedy.settings)
    assert run_check(applied(REFUSED[name], settings))["data"]["units"] == 3


def test_the_settings_of_a_warning_end_it():
    values = 5 * np.round(20 * np.random.default_rng(1).weibull(8, 400))
    config = {"data": pd.DataFrame({"value": values}), "replicates": 20}
    (item,) = (x for x in riskpred.tail(config).warnings if x["code"] == "ties_at_cut")
    (remedy,) = item["remedies"]
    assert remedy["settings"] == {"rounding": 5} and "rounding:" not in item["finding"]
    after = riskpred.tail(applied(config, remedy["settings"])).warnings
    assert "ties_at_cut" not in [x["code"] for x in after]


def test_having_no_estimate_names_its_key_as_data_even_from_a_worker():
    config = changed(CONFIGS / "product_b.yaml", backtest={"rewind": [500]})
    with pytest.raises(riskpred.NoEstimateError) as raised:
        riskpred.backtest(config, jobs=1)
    reason = reason_of(pickle.loads(pickle.dumps(raised.value)))
    assert [remedy.keys for remedy in reason.remedies] == [("backtest.rewind",)]
    assert "backtest.rewind" in str(raised.value) and "backtest.rewind" not in reason.finding
