"""`model.variation` in every command, and the advice that leads to it.

The `plants` example is simulated: the South plant's hazard is 3 times the others', and that of
units sold from January 2024 is 0.3 times.
"""

import re

import numpy as np
import pandas as pd
import pytest
from ruamel.yaml import YAML
from support import CONFIGS, ROOT, assess, changed, codes, field, intervals

import riskpred
from riskpred.report.pages import report_pages

SALES = pd.read_csv(ROOT / "data" / "simulated" / "simulated_plant_sales.csv")


def plants(**settings):
    quick = {"horizon": 12, "step": 12, "replicates": 200}
    return changed(CONFIGS / "plants.yaml", **{"forecast": quick, **settings})


def true_failures(sales=SALES):
    """In the 12 months after the freeze, from the simulation's own parameters."""
    sold = pd.PeriodIndex(sales["Sale date"], freq="M")
    age = pd.Period("2025-07").ordinal - sold.asi8 - 0.45
    rate = np.where(sales["Plant"] == "South", 3, 1) * np.where(sold >= "2024-01", 0.3, 1)
    alive, later = (np.exp(-rate * (x / 400) ** 1.5) for x in (age, age + 12))
    return sales["Units"] @ (alive - later)


def message(result, code):
    [found] = [x["message"] for x in result["warnings"] if x["code"] == code]
    return found


def advised(text):
    """The setting that a warning gives, as `changed` takes it."""
    key, value = re.search(r"(model\.variation[.\w]*): (auto|\{.*?\}|\[.*?\])", text).groups()
    return {key.replace(".", "__"): YAML(typ="safe").load(value)}


@pytest.fixture(scope="module")
def example():
    return assess(plants())


@pytest.mark.slow
def test_the_example_finds_its_bad_plant_and_its_fix(example):
    [south] = [x for x in example["variation"]["levels"] if x["level"] == "South"]
    [fix] = example["variation"]["changes"]
    assert south["interval"][0] < 3 < south["interval"][1] < 4
    assert fix["interval"][0] < 0.3 < fix["interval"][1] < 0.6
    assert example["forecast"][0]["expected"] == pytest.approx(true_failures(), rel=0.15)
    assert "South" in example["risk"]["worst"]["group"]


@pytest.mark.slow
def test_the_parts_of_a_forecast_add_up(example):
    total = example["forecast"][0]["expected"]
    by_plant = [x["expected"] for x in example["variation"]["levels"] if x["effect"] == "Plant"]
    assert sum(by_plant) == pytest.approx(total, rel=1e-3)
    assert sum(x["expected"] for x in example["batches"]) == pytest.approx(total, rel=1e-3)


@pytest.mark.slow
def test_with_no_delay_the_widest_scope_has_as_many_failures_as_reports():
    result = assess(plants(model__delay=None))
    total = result["forecast"][0]["expected"]
    assert result["scope"][-1]["failures"] == pytest.approx(total, rel=1e-3)


@pytest.mark.slow
def test_a_scoped_plan_averts_its_own_units_failures():
    where = {"Plant": "South", "Sale date": {"to": "2023-12"}}
    result = assess(plants(recall=None) | {"recall": {"p": {"completion": 1, "where": where}}})
    scoped = SALES[(SALES["Plant"] == "South") & (SALES["Sale date"] <= "2023-12")]
    averted = result["recall"][1]["failures_averted"]["expected"]
    assert averted == pytest.approx(true_failures(scoped), rel=0.15)


def two_batches(**settings):
    """Equal batches of one age, with 4 and 150 failures."""
    failed = [("good", age) for age in (4, 9, 15, 21)]
    failed += [("bad", age) for age in np.linspace(0.1, 23.9, 150)]
    data = {
        "batches": pd.DataFrame({"batch": ["good", "bad"], "age": 24, "units": 2000}),
        "failures": pd.DataFrame(failed, columns=["batch", "age"]),
    }
    plans = {name: {"completion": 1, "batches": [name]} for name in ("good", "bad")}
    return changed(field(time_unit="month", data=data, recall=plans), **settings)


def test_the_warning_of_an_odd_batch_leads_to_its_own_rate():
    advice = advised(message(assess(two_batches()), "batch_stands_out"))
    result = assess(two_batches(**advice))
    good, bad = (row["failures_averted"]["expected"] for row in result["recall"][1:])
    assert bad > 10 * good
    assert bad == pytest.approx(1850 * (1 - (1850 / 2000) ** 0.5), rel=0.25)
    assert "batch_stands_out" not in codes(result)


def test_a_steady_sweep_warns_of_an_odd_batch_too():
    config = two_batches(sweep={"grid": {"model.failure.shape": [1, 1.2]}})
    assert "batch_stands_out" in codes(riskpred.sweep(config, jobs=1).to_dict())


@pytest.mark.parametrize("variation", [None, {"changes": ["2024-01-01"]}])
@pytest.mark.slow
def test_the_screens_advice_gives_the_column_its_rates(variation):
    config = changed(plants(recall=None, model__variation=None), model__variation=variation)
    result = assess(changed(config, **advised(message(assess(config), "column_matters"))))
    assert "column_matters" not in codes(result)
    assert [x["matters"] for x in result["variation"]["effects"] if x["effect"] == "Plant"] == [
        True
    ]


@pytest.mark.slow
def test_a_plan_scoped_by_a_column_with_no_rate_says_so(example):
    config = plants(model__variation__by=[])
    result = assess(changed(config, **advised(message(assess(config), "scope_has_no_rate"))))
    assert result["recall"] == example["recall"]


@pytest.mark.slow
def test_a_sweep_cell_is_the_assessment(example):
    grid = {"model.variation.by": [["Plant"]], "model.failure.shape": [None, 1.5]}
    result = riskpred.sweep(plants(sweep={"grid": grid}), jobs=1).to_dict()
    free, fixed = (cell["forecast"][0] for cell in result["cells"])
    assert free["expected"] == pytest.approx(example["forecast"][0]["expected"])
    assert free["integrated"] == example["forecast"][0]["integrated"]
    [pooled] = result["pooled"]
    evidence = np.array([x["log_bayes_factor"] - x["fit"]["aic"] / 2 for x in result["cells"]])
    weights = np.exp(evidence - np.logaddexp(*evidence))
    assert [cell["weight"] for cell in result["cells"]] == pytest.approx(weights)
    assert pooled["expected"] == pytest.approx(weights @ [free["expected"], fixed["expected"]])
    assert "pooled_by_priors" not in codes(result)


@pytest.mark.slow
def test_a_backtest_is_the_assessment_at_the_earlier_freeze():
    """With no delay, so that a failure's date says whether it was on file by then."""
    config = plants(model__delay=None, backtest={"rewind": [6]})
    [row] = riskpred.backtest(config, jobs=1).to_dict()["rewinds"]
    later = SALES[SALES["Sale date"] >= "2025-01"].groupby("Sale date")["Units"].sum()
    then = changed(
        config,
        data__freeze_date="2024-12-31",
        forecast={"horizon": 6, "step": 6, "future_units": dict(enumerate(later.tolist()))},
    )
    assert row["expected"] == pytest.approx(assess(then)["forecast"][0]["expected"], rel=0.03)
    assert (row["headline"], row["outcome"]) == ("integrated", "inside")


@pytest.mark.slow
def test_coverage_simulates_from_the_rate_that_varies(example):
    result = riskpred.coverage(plants(coverage={"fleets": 8}), jobs=1).to_dict()
    [row] = [x for x in result["rows"] if x["method"] == "integrated"]
    assert row["fleets"] == 8 and row["below"] + row["above"] <= 0.25
    failures = example["data"]["failures"]
    assert result["simulated"]["mean_failures"] == pytest.approx(failures, rel=0.05)


def test_future_units_and_a_warranty_count_as_in_the_steady_model():
    off = {"calendar": False, "season": False, "build": False, "age": False}
    settings = {"model__warranty": 30, "forecast__future_units": {"0-5": 5000}}
    settings["model__failure__distribution"] = "weibull"  # that of the steady model
    result = assess(
        changed(CONFIGS / "claims.yaml", model__variation=off, forecast__step=24, **settings)
    )
    steady = result["variation"]["steady"]["expected"]
    assert result["forecast"][-1]["expected"] == pytest.approx(steady, rel=0.03)


def test_a_forecast_exists_where_the_steady_fit_has_none():
    config = intervals([(30, 30, 1), (12, None, 200), (24, None, 200)], model__variation="auto")
    result = assess(config)
    assert result["fit"] is None and result["variation"]["steady"]["expected"] is None
    assert result["forecast"][0]["integrated"][1] >= 1
    assert {"shape_from_prior", "no_calendar"} <= codes(result)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"model__variation": "on"}, "Give auto"),
        ({"model__failure__defective_fraction": "estimate"}, "age effect covers failures"),
        ({"model__variation__changes": ["2001-01-01"]}, "no batch started before"),
        ({"model__variation__by": ["Factory"]}, "Factory"),
        (
            {"coverage__truth": {"failure": {"shape": 2, "scale": 9}, "variation": "auto"}},
            "a stated truth is steady",
        ),
    ],
)
def test_refusals_name_their_cause(settings, words):
    with pytest.raises(riskpred.InputError, match=words):
        assess(plants(**settings))


def test_changes_need_dates():
    with pytest.raises(riskpred.InputError, match=r"no date.*\(data\.freeze_date\)"):
        assess(two_batches(model__variation={"changes": ["2024-01-01"]}))


def test_a_sweep_of_ranges_is_not_said_to_vary():
    shape = {"model.failure.shape": [{"range": [0.8, 1.5]}, 1]}
    result = riskpred.sweep(two_batches(recall=None, sweep={"grid": shape}), jobs=1).to_dict()
    assert "may vary" not in str(report_pages(result).summary)
