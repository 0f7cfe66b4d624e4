"""The cover from the freeze on, warranties by batch, and the price of terms."""

import numpy as np
import pandas as pd
import pytest
from drawings import segments, tick_labels
from shapes import mismatches
from support import changed, codes, forecast_of, reference_data, study

import riskpred
from benchmarks.terms_validation import COVERS, Cover, simulate, true_price
from riskpred.analyses.field.costs import reserve
from riskpred.analyses.field.fitted import fit_study
from riskpred.report.field.assess.pages import page_one
from riskpred.report.figures import draw_figure
from riskpred.results.field.assess import AssessDocument

BY_BATCH = simulate(1, COVERS["12 or 24 months, by batch"], 200)[0]


def problem_of(config):
    with pytest.raises(riskpred.InputError) as raised:
        study(config)
    return raised.value.problems[0]


def with_cells(config, cells, header="warranty"):
    """The config with other cells for its warranties of 12 and 24 months."""
    tables = {}
    for name in ("batches", "failures"):
        table = config["data"][name]
        table = table.assign(warranty=table.warranty.map(dict(zip((12, 24), cells, strict=True))))
        tables[f"data__{name}"] = table.rename(columns={"warranty": header})
    return changed(config, **tables)


def test_an_extended_warranty_is_asked_about_and_then_holds_the_simulations_truth():
    config = changed(reference_data("../cases/warranty_extended/config.yaml"))
    settings = problem_of(config).remedies[1].settings
    assert settings == {"model.warranty": 12, "forecast.warranty": 36}
    last = riskpred.assess(
        changed(config, model__warranty=12, forecast__warranty=36, forecast__replicates=20)
    ).to_dict()["forecast"][-1]
    assert last["interval"][0] < 2700 < last["interval"][1]
    assert last["expected"] == pytest.approx(2700, rel=0.2)
    unstated = changed(config, model__warranty=None, forecast__terms=[36])
    assert problem_of(unstated).code == "claims_stop_before_warranty"


@pytest.mark.slow
def test_with_the_past_unchanged_a_longer_cover_never_costs_less():
    config = changed(simulate(2, Cover((12,)), 150)[0], forecast__cost_per_report=10)
    config = changed(
        config, model__retirement={"mean": 30, "shape": 4}
    )  # so late months add little
    reserves = [
        reserve(fit_study(study(changed(config, forecast__warranty=months)), quick=True))
        for months in (1, 11.9, None, 12.1, 44, 45, 46)
    ]
    amounts = np.array([[x["expected"], *x["interval"]] for x in reserves])
    assert (np.diff(amounts, axis=0) >= 0).all()
    assert amounts[-1, 0] > 3 * amounts[2, 0] > amounts[0, 0] > 0


@pytest.mark.slow
@pytest.mark.parametrize("name", list(COVERS)[1:])
def test_a_large_fleets_forecast_and_prices_are_those_of_the_simulation(name):
    config, came = simulate(3, cover := COVERS[name], 6000)
    plain = {"calendar": False, "season": False, "build": False, "age": False}
    config = changed(config, forecast__terms=[12, 36], model__variation=plain)
    found = riskpred.assess(changed(config, model__failure__distribution="weibull")).to_dict()
    assert found["forecast"][-1]["expected"] == pytest.approx(came, rel=0.08)
    assert found["variation"]["steady"]["expected"] == pytest.approx(came, rel=0.08)
    for term in found["terms"]:
        price = true_price(term["warranty"], cover.limit_ahead)
        assert term["claims_per_unit"]["expected"] == pytest.approx(price, rel=0.08)


def test_terms_are_priced_marked_and_drawn():
    config = changed(BY_BATCH, forecast__terms=[12, {"warranty": 36}], forecast__cost_per_report=80)
    document = riskpred.assess(config).to_dict()
    assert not mismatches(document, AssessDocument)
    short, long = document["terms"]
    assert (short["extrapolated"], long["extrapolated"]) == (False, True)
    for term in (short, long):
        claims, cost = term["claims_per_unit"], term["cost_per_unit"]
        assert claims["interval"][0] < true_price(term["warranty"], None) < claims["interval"][1]
        assert cost["expected"] == pytest.approx(80 * claims["expected"])
    assert "36 months (beyond the data)" in str(page_one(document))
    (axes,) = draw_figure(document, "terms").axes
    assert tick_labels(axes.yaxis) == ["12 months", "36 months"]
    drawn = np.array(segments(axes))[..., 0].reshape(2, 2)
    assert drawn == pytest.approx(np.array([x["cost_per_unit"]["interval"] for x in (short, long)]))


def test_a_sweep_of_the_warranty_changes_the_future_one_and_says_so():
    config = changed(simulate(2, Cover((12,)), 150)[0], model__variation=None)
    swept = riskpred.sweep(changed(config, sweep={"grid": {"model.warranty": [12, 36]}}), jobs=1)
    assert "cover_swept_from_now_on" in codes(swept.to_dict())
    alone = forecast_of(changed(config, forecast__warranty=36))
    assert swept.forecast.expected.iloc[-1] == pytest.approx(alone[0, 0])
    assert swept.forecast.expected.iloc[-1] > 3 * swept.forecast.expected.iloc[0]


@pytest.mark.parametrize(
    ("cells", "header"),
    [
        (("12", "24"), "Warranty Term"),
        (("1 year", "24 months"), "Warranty"),
        ((1, 2), "Warranty (years)"),
        (("12,0", "24,0"), "warranty_months"),
    ],
)
def test_warranties_are_read_in_the_unit_that_they_name(cells, header):
    found, plain = study(with_cells(BY_BATCH, cells, header)), study(BY_BATCH)
    assert found.model.warranty == 24
    assert sorted(found.fleet.batches.warranties) == sorted(plain.fleet.batches.warranties)
    assert set(plain.fleet.batches.warranties) == {12, 24}


@pytest.mark.parametrize("cells", [("Yes", "No"), (0, 1), ("2026-01-31", "2027-01-31")])
def test_a_column_headed_warranty_that_holds_no_terms_is_left_unused(cells):
    assert study(with_cells(BY_BATCH, cells)).fleet.batches.warranties is None


def test_doubtful_warranties_stop_the_run():
    assert problem_of(with_cells(BY_BATCH, (365, 730))).code == "warranties_unusual"
    assert problem_of(changed(BY_BATCH, model__warranty=36)).code == "warranties_disagree"
    blank = with_cells(BY_BATCH, (12, ""))
    assert "warranty is empty" in problem_of(blank).finding
    unsaid = changed(BY_BATCH, data__failures=BY_BATCH["data"]["failures"].drop(columns="warranty"))
    assert "different warranties" in problem_of(unsaid).finding


def test_a_claim_finds_its_warranty_by_a_column_that_settles_it():
    sales, claims = (BY_BATCH["data"][name] for name in ("batches", "failures"))
    sales, claims = (x.assign(Market=x.warranty.map({12: "US", 24: "EU"})) for x in (sales, claims))
    config = changed(BY_BATCH, data__batches=sales, data__failures=claims.drop(columns="warranty"))
    fleet = study(config).fleet
    terms = fleet.batches.warranty_of(fleet.failures)
    assert fleet.failures.count @ (terms == 12) == (claims.warranty == 12).sum()


def test_a_claim_past_its_own_batchs_warranty_is_named_or_left_out():
    late = {"start_date": "2022-01-10", "failure_date": "2023-07-10", "report_date": "2023-07-20"}
    claims = pd.concat([BY_BATCH["data"]["failures"], pd.DataFrame([late | {"warranty": 12}])])
    config = changed(BY_BATCH, data__failures=claims.reset_index(drop=True))
    assert study(config).fleet.reports == study(BY_BATCH).fleet.reports
    assert problem_of(changed(config, data__leave_out=[])).code == "past_warranty"


def test_future_units_have_the_warranty_of_the_newest():
    sales = pd.DataFrame({"age": [30, 2], "units": 500, "warranty": [36, 12], "batch": ["A", "B"]})
    claims = pd.DataFrame({"batch": "A", "age": [5, 9, 20]})
    config = {"time_unit": "month", "data": {"batches": sales, "failures": claims}}
    config["forecast"] = {"horizon": 6, "future_units": {"1": 100}}
    assert study(config).future.warranties.tolist() == [12]


@pytest.mark.slow
def test_units_with_a_short_warranty_are_not_taken_to_age_as_the_others_do():
    random, months = np.random.default_rng(3), np.datetime64("2023-01") + np.arange(30)
    sales, claims, came = [], [], 0
    for term, shape, scale in ((12, 2.2, 75), (24, 1.0, 600)):
        start = np.repeat(months.astype("M8[D]") + 14, 1000)
        age = np.minimum(scale * random.weibull(shape, len(start)), 600)
        failed = start + (age * 30.4375).astype(int)
        past = failed <= np.datetime64("2025-06-30")
        came += (~past & (age < 36) & (failed <= np.datetime64("2027-06-30"))).sum()
        rows = pd.DataFrame({"start_date": start, "failure_date": failed, "warranty": term})
        claims.append(rows[past & (age < term - 0.1)])
        sales.append(pd.DataFrame({"start_date": start[::1000], "units": 1000, "warranty": term}))
    data = {"batches": pd.concat(sales), "failures": pd.concat(claims), "freeze_date": "2025-06-30"}
    forecast = {"horizon": 24, "step": 24, "warranty": 36, "replicates": 20}
    result = riskpred.assess({"time_unit": "month", "data": data, "forecast": forecast})
    assert result.forecast.expected.item() == pytest.approx(came, rel=0.25)
