"""The shared cases that turn on a forecast, from their files to a finished run, by the app's forms.

    pytest -n0 benchmarks/app_cases.py -o pythonpath="tests tests/app ."

RISKPRED_REFERENCE_DATA must be set. The right results are those of the cases' README: a
simulation's truth, or an independent fit. tests/app/test_app_cases.py has the other cases.
"""

import pytest
from app_support import client_for
from case_support import FREEZE, HORIZON, UNIT, Case

JUNE = {FREEZE: "2025-06-30"}
A_YEAR = {HORIZON: "12"}
STEADY = {"model.variation": "It is steady"}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with client_for(tmp_path_factory.mktemp("cases")) as client:
        yield client


@pytest.mark.parametrize(
    ("name", "answers", "assumptions", "truth"),
    [
        ("late_claims_one_date", JUNE, A_YEAR, 1023),
        ("late_claims_two_dates", JUNE, A_YEAR, 990),
        ("stock_before_sale", JUNE, A_YEAR, 962),
        ("stale_export", {}, A_YEAR, 583),
        ("start_known_if_failed", {}, A_YEAR, 335),
        ("lognormal_fleet", {UNIT: "month", HORIZON: "24"}, {}, 161_570),
        ("claims_near_warranty_end", JUNE, A_YEAR | {"model.warranty": "24"}, 535),
    ],
)
def test_the_interval_holds_the_truth(client, name, answers, assumptions, truth):
    assert Case(client, name, answers).assume(assumptions).holds(truth)


@pytest.mark.parametrize(
    ("name", "answers", "assumptions", "expected"),
    [
        ("dates_from_1904", JUNE, STEADY, 66.08),
        ("parquet_int96", JUNE, STEADY, 66.08),
        ("parquet_uuid", JUNE, STEADY, 66.08),
        ("nevada_future_zeros", {}, STEADY | A_YEAR, 820.63),
    ],
)
def test_the_steady_forecast(client, name, answers, assumptions, expected):
    case = Case(client, name, answers).assume(assumptions)
    assert case.forecast["expected"] == pytest.approx(expected, abs=0.01)
