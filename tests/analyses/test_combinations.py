"""Every row of the table of refusals is raised by some config, and its remedies get past it."""

import pytest
from field_data import frame
from support import changed

import riskpred
from riskpred.analyses.field.combinations import REFUSALS
from riskpred.analyses.field.load import Loader
from riskpred.analyses.field.portfolio.book import open_book
from riskpred.config.base import validate
from riskpred.config.field import FieldConfig
from riskpred.config.layers import assign

WAIT, RETIREMENT = {"pmf": {"0": 0.5, "1": 0.5}}, {"mean": 60, "shape": 2}
HARM = {"probability": 0.1, "service_life": 100}
USAGE = {"rate": 1000, "drives": ["failure", "retirement"]}
TRUE_LIFE = {"shape": 2, "scale": 100}
FAILED = "3,failed,1,A,x / 5,failed,1,A,y / 8,failed,1,A,x / 9,running,50,A,"


def config(unit="month", freeze=None, **tables):
    data = {name: frame(text) for name, text in tables.items()} | {"freeze_date": freeze}
    return {"time_unit": unit, "data": data, "forecast": {"horizon": 6}}


LIFE = config(life_table=f"age,status,count,batch,mode / {FAILED}")
UNDATED = config(life_table="age,status,mode / 3,failed,x / 5,failed,y / 9,running, / 12,running,")
REMOVED = config(life_table=f"age,status,count,batch,mode / {FAILED} / 4,removed,2,A,")
ENTERED = config(life_table="age,status,batch,entry / 3,failed,A,0 / 5,failed,A,2 / 9,running,A,0")
IN_USE = changed(
    config(life_table="mileage,status / 3000,failed / 5000,failed / 9000,running"),
    model__usage={"rate": 1000},
)
STARTS = config(
    freeze="2024-12-31", life_table="start_date,failure_date / 2024-01-10,2024-05-20 / 2024-02-10,"
)
DATED_ENTRY = config(
    freeze="2024-12-31",
    life_table="start_date,entry_date,failure_date / 2024-01-10,2024-02-01,2024-05-20 / "
    "2024-02-10,2024-02-10,",
)
DATED_REMOVAL = config(
    freeze="2024-12-31",
    life_table="start_date,end_date,status / 2024-01-10,2024-04-20,removed / "
    "2024-03-10,2024-05-20,failed / 2024-03-10,2024-12-31,running",
)
CLAIMS = config(
    freeze="2024-12-31",
    batches="batch,start_date,units / A,2024-01-10,100",
    failures="batch,failure_date,mode / A,2024-05-20,x / A,2024-08-20,y",
)
TERMS = config(
    freeze="2024-12-31",
    batches="batch,start_date,units,warranty / A,2024-01-10,100,12 / B,2024-03-10,100,24",
    failures="batch,start_date,failure_date,mode / B,2024-03-10,2024-05-20,x",
)
STOCK = config(
    freeze="2024-12-31",
    batches="batch,ship_date,units / A,2024-01-10,100",
    failures="batch,start_date,failure_date,mode / A,2024-02-20,2024-05-20,x / "
    "A,2024-03-05,2024-08-20,y",
)
CHART = config(nevada="Month,Units,2024-02,2024-03 / 2024-01,100,1,2 / 2024-02,100,,1")
AT_ZERO = changed(
    config(life_table=f"age,status,count,batch,mode / 0,failed,1,A,x / {FAILED}"),
    model__variation=None,
)
ENDING = changed(CLAIMS, portfolio={"ends_life": True})
HARMFUL = changed(CLAIMS, data__failures__columns__harm="mode")
BEGUN = {"recall.fix": {"start": -2, "completion": 0.5}}
CHANGES = {"model.variation.changes": "2024-06"}


def of_a_mode(**model):
    return {"portfolio": {"ends_life": False, "models": {"x": model}}}


def truth(**block):
    return {"coverage.truth": {"failure": TRUE_LIFE} | block}


# A config that is accepted, and the settings that get it refused. The key is the row's code, or
# for a setting that has no effect, that setting.
CASES = {
    "variation_with_estimated_fraction": (
        LIFE,
        {"model.variation": "auto", "model.failure.defective_fraction": "estimate"},
    ),
    "repeats_with_fraction": (
        CLAIMS,
        {"model.repeats": "count", "model.failure.defective_fraction": 0.5},
    ),
    "variation_with_steep_shape": (LIFE, {"model.failure.shape": {"range": [40, 90]}}),
    "use_drives_no_retirement": (LIFE, {"model.usage": USAGE}),
    "use_drives_estimated_retirement": (
        REMOVED,
        {"model.usage": USAGE, "model.retirement.estimate": "removed"},
    ),
    "data.rounding": (CHART, {"data.rounding": 1}),
    "harm.matrix": (
        LIFE,
        {"harm": HARM | {"matrix": [{"at_least": 0, "categories": list("abcd")}]}},
    ),
    "harm": (HARMFUL, {}),
    "harms_counted_twice": (HARMFUL, {"harm": HARM | {"observed": 1}}),
    "plan_needs_a_calendar": (LIFE, {"recall.fix": {"start": "2024-06", "completion": 0.5}}),
    "plan_under_way_with_observed_from": (CLAIMS, BEGUN | {"data.observed_from": "2024-03-01"}),
    "plan_under_way_with_ages_in_use": (IN_USE, BEGUN),
    "plan_under_way_with_coverage": (CLAIMS, BEGUN | {"coverage.fleets": 10}),
    "limit_needs_usage": (LIFE, {"forecast.limit": 60000}),
    "warranties_with_observed_from": (TERMS, {"data.observed_from": "2024-02-01"}),
    "warranties_with_coverage": (TERMS, {"coverage.fleets": 10}),
    "warranties_with_a_modes_own": (TERMS, of_a_mode(warranty=24)),
    "past_with_warranty": (CLAIMS, {"forecast.warranty": 24}),
    "past_with_limit": (CLAIMS, {"forecast.limit": 60000, "model.usage.rate": 1000}),
    "terms_need_an_assessment": (CLAIMS, {"forecast.terms": [24], "portfolio.ends_life": False}),
    "ages_in_use_with_cover_by_age": (IN_USE, {"forecast.terms": [24]}),
    "removals_need_a_life_table": (CLAIMS, {"model.retirement.estimate": "removed"}),
    "no_removals": (LIFE, {"model.retirement.estimate": "removed"}),
    "lag_estimate_needs_dates": (CHART, {"model.sales_lag.estimate.longest": 3}),
    "exact_ages_with_waits": (
        CHART,
        {"data.nevada": {"file": CHART["data"]["nevada"], "ages": "exact"}, "model.delay": WAIT},
    ),
    "start_dates_with_sales_lag": (STARTS, {"model.sales_lag": WAIT}),
    "removal_with_delay": (REMOVED, {"model.delay": WAIT}),
    "removal_with_sales_lag": (REMOVED, {"model.sales_lag": WAIT}),
    "removal_with_use_driving_retirement": (
        REMOVED,
        {"model.usage": USAGE, "model.retirement": RETIREMENT},
    ),
    "late_entry_with_delay": (ENTERED, {"model.delay": WAIT}),
    "late_entry_with_sales_lag": (ENTERED, {"model.sales_lag": WAIT}),
    "late_entry_with_retirement": (ENTERED, {"model.retirement": RETIREMENT}),
    "late_entry_with_observed_from": (DATED_ENTRY, {"data.observed_from": "2024-03-01"}),
    "removal_with_observed_from": (DATED_REMOVAL, {"data.observed_from": "2024-03-01"}),
    "undated_failures_with_delay": (UNDATED, of_a_mode(delay=WAIT)),
    "undated_failures_with_retirement": (UNDATED, of_a_mode(retirement=RETIREMENT)),
    "ages_in_use_with_retirement": (IN_USE, {"model.retirement": RETIREMENT}),
    "ages_in_use_with_delay": (IN_USE, {"model.delay": WAIT}),
    "ages_in_use_with_sales_lag": (IN_USE, {"model.sales_lag": WAIT}),
    "ages_in_use_with_warranty": (IN_USE, {"model.warranty": 36}),
    "ages_in_use_with_variation": (IN_USE, {"model.variation.season": False}),
    "ages_in_use_with_drives": (IN_USE, {"model.usage.drives": []}),
    "inflation_needs_years": (LIFE, {"time_unit": "cycle", "forecast.inflation": 0.1}),
    "discount_needs_years": (LIFE, {"time_unit": "cycle", "forecast.discount": 0.1}),
    "study_with_discount": (LIFE, {"forecast.discount": 0.1}),
    "study_with_spares": (LIFE, {"forecast.spares.stock": 5}),
    "changes_need_starts": (UNDATED, CHANGES),
    "changes_need_a_time_unit": (LIFE, CHANGES | {"time_unit": "cycle"}),
    "changes_need_a_freeze_date": (LIFE, CHANGES),
    "age_zero_with_future_units": (AT_ZERO, {"forecast.future_units": {"1": 10}}),
    "age_zero_with_terms": (AT_ZERO, {"forecast.terms": [12]}),
    "age_zero_with_delay": (AT_ZERO, {"model.delay": WAIT}),
    "age_zero_with_sales_lag": (AT_ZERO, {"model.sales_lag": WAIT}),
    "age_zero_with_harm": (AT_ZERO, {"harm": HARM}),
    "age_zero_with_backtest": (AT_ZERO, {"backtest": {"rewind": [2]}}),
    "backtest_needs_starts": (UNDATED, {"backtest.rewind": [1]}),
    "truth_counts_otherwise": (CLAIMS, truth(repeats="count")),
    "truth_repeats_with_fraction": (
        CLAIMS,
        {"model.repeats": "count"} | truth(failure=TRUE_LIFE | {"defective_fraction": 0.5}),
    ),
    "coverage.truth.usage.drives": (CLAIMS, truth(usage=USAGE)),
    "truth_needs_ages": (IN_USE, truth()),
    "portfolio_with_harm": (ENDING, {"harm": HARM}),
    "portfolio_with_recall": (ENDING, {"recall.fix.completion": 0.5}),
    "ends_life_with_repeats": (ENDING, {"model.repeats": "count"}),
    "ends_life_with_retirement": (ENDING, {"portfolio.models.x.retirement": RETIREMENT}),
    "ends_life_with_delay": (ENDING, {"model.delay": WAIT}),
    "ends_life_with_sales_lag": (STOCK, {"portfolio.ends_life": True, "model.sales_lag": WAIT}),
    "ends_life_with_reported_fraction": (ENDING, {"portfolio.models.x.reported_fraction": 0.5}),
    "ends_life_with_observed_from": (ENDING, {"data.observed_from": "2024-03-01"}),
    "ends_life_with_usage": (ENDING, {"model.usage": {"rate": 1000}}),
    "ends_life_with_stock": (STOCK, {"portfolio.ends_life": True}),
}


def name_of(code, key):
    return key if code == "no_effect" else code


def applied(tree, settings):
    for key, value in settings.items():
        tree = assign(tree, key, value)
    return tree


def load(tree, command):
    if tree.get("portfolio") is None:
        Loader().study(validate(FieldConfig, tree, "config"), command)
    else:
        open_book(tree, "config", Loader(), lambda folder: True)


def test_every_row_has_a_case():
    assert sorted(name_of(row.code, row.key) for row in REFUSALS) == sorted(CASES)


@pytest.mark.parametrize("name", CASES)
def test_a_row_is_raised_and_each_of_its_buttons_gets_past_it(name):
    refused = applied(*CASES[name])
    command = {"study": "sweep", "past": "backtest"}.get(name.partition("_")[0], "check")
    with pytest.raises(riskpred.InputError) as raised:
        load(refused, command)
    (problem,) = raised.value.problems
    assert name_of(problem.code, problem.place.key) == name
    assert problem.remedies and "{" not in problem.finding
    for remedy in problem.remedies:
        if remedy.settings and not remedy.keys:
            load(applied(refused, remedy.settings), command)


@pytest.mark.parametrize(
    ("command", "name", "block"),
    [
        ("assess", "removal_with_delay", {}),
        ("sweep", "removal_with_delay", {"sweep": {"grid": {"model.warranty": [36, 48]}}}),
        ("sweep", "study_with_spares", {"sweep": {"grid": {"model.warranty": [36, 48]}}}),
        ("backtest", "backtest_needs_starts", {}),
        ("coverage", "truth_needs_ages", {}),
        ("portfolio", "ends_life_with_delay", {}),
    ],
)
def test_each_command_goes_by_the_table(command, name, block):
    with pytest.raises(riskpred.InputError) as raised:
        getattr(riskpred, command)(applied(*CASES[name]) | block)
    assert {problem.code for problem in raised.value.problems} == {name}


def test_another_commands_block_is_not_held_against_an_assessment():
    tree = applied(*CASES["backtest_needs_starts"])
    assert Loader().study(validate(FieldConfig, tree, "config")).fleet.reports == 2
