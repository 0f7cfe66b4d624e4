"""The table of a strength analysis, as it was fitted."""

import pandas as pd

import riskpred


def test_an_interval_is_listed_as_one():
    table = pd.DataFrame({"lower": [1, 2, 3, 4, 5, 6], "upper": [1, 2, 3.5, 4, 5, 6]})
    config = {"data": table, "censor_above_quantile": None, "replicates": 20}
    rows = riskpred.tail(config).to_dict()["censored"]
    assert [row["status"] == "in an interval" for row in rows] == [i == 2 for i in range(6)]
    assert rows[2]["interval"] == [3, 3.5]
