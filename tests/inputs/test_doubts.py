"""Faults that would move the answer are asked about, and an answer leads to the right data.

All data are simulated.
"""

import numpy as np
import pandas as pd
import pytest
from support import CONFIGS, changed, cli, codes, reference_data, study

import riskpred
from benchmarks.questions import public_data
from riskpred.analyses.check import run_check
from riskpred.analyses.field.warnings import one_of_each_kind
from riskpred.config.layers import assign
from riskpred.errors import OpenQuestionsError, answered
from riskpred.notices import question, warning
from riskpred.results.common import restored, stored

FREEZE = pd.Timestamp("2025-06-30")


def simulated(size=2400, scale=1500):
    random = np.random.default_rng(1)
    start = pd.Timestamp("2023-07-01") + pd.to_timedelta(random.integers(0, 720, size), "D")
    failed = start + pd.to_timedelta(np.ceil(scale * random.weibull(1.5, size)), "D")
    units = pd.DataFrame({"serial": [f"S{i}" for i in range(size)], "start_date": start})
    units["plant"] = random.choice(["A", "B"], size)
    claims = units.assign(failure_date=failed)[failed <= FREEZE].sort_values("failure_date")
    return units.astype(str), claims.astype(str).reset_index(drop=True)


UNITS, EVERY = simulated()
SALES = UNITS.start_date.str[:7].value_counts().sort_index().reset_index(name="units")
CLAIMS, SERIALS = (EVERY[[*x, "start_date", "failure_date"]] for x in ([], ["serial"]))
N = len(CLAIMS)
AGES = (pd.to_datetime(CLAIMS.failure_date) - pd.to_datetime(CLAIMS.start_date)).dt.days


def config(batches=SALES, failures=CLAIMS, **settings):
    data = {"batches": batches, "failures": failures, "freeze_date": "2025-06-30"}
    return changed({"time_unit": "month", "data": data, "forecast": {"horizon": 12}}, **settings)


def asked(tree):
    with pytest.raises(OpenQuestionsError) as raised:
        run_check(tree)
    (found,) = raised.value.problems
    return found


def answer(tree, code):
    """The config after the first button of its one question."""
    found = asked(tree)
    assert found.code == code
    settings = next(x.settings for x in found.remedies if x.settings)
    assert "accept" not in settings
    for key, value in settings.items():
        tree = assign(tree, key, value)
    return tree


def counts(tree):
    data = run_check(tree)["data"]
    return data["units"], data["failures"]


def twice(table, *rows):
    return pd.concat([table, table.iloc[list(rows)]], ignore_index=True)


@pytest.mark.parametrize(
    ("name", "code", "right"),
    [
        ("claim_twice", "repeated_rows", (12_556, 174)),
        ("sales_month_twice", "repeated_rows", (12_556, 174)),
        ("pasted_twice", "repeated_rows", (18, 6)),
        ("where_on_claims_only", "where_one_sided", (3950, 5)),
        ("claim_contradicts_unit", "serial_contradicted", (30, 3)),
        ("warranty_extended", "claims_stop_before_warranty", (48_000, 519)),
    ],
)
def test_the_shared_cases(name, code, right):
    path = reference_data(f"../cases/{name}/config.yaml")
    assert counts(answer(changed(path), code)) == right


@pytest.mark.parametrize(
    "numbers",
    [
        {"Claim No": range(N)},
        {"QMNUM": 300_000 + 7 * np.arange(N)},
        {"Reklamation": [f"R-24/{i}" for i in range(N)]},
    ],
)
def test_one_claim_twice_under_its_number(numbers):
    tree = config(failures=twice(CLAIMS.assign(**numbers), 5))
    assert asked(tree).place.row == N + 2
    assert counts(answer(tree, "repeated_rows")) == (2400, N)


def test_a_claim_exported_again_with_another_status():
    claims = twice(CLAIMS.assign(**{"Claim #": range(1, N + 1)}), 5)
    tree = config(failures=claims.assign(State=["open"] * N + ["closed"]))
    assert counts(answer(tree, "repeated_rows")) == (2400, N)


@pytest.mark.parametrize(
    "other", [{}, {"Dealer": [f"D{i % 30}" for i in range(N)]}, {"Amount": np.arange(N) + 0.25}]
)
def test_two_equal_claims_with_no_number_are_two(other):
    assert counts(config(failures=twice(CLAIMS.assign(**other), 5))) == (2400, N + 1)


def test_a_month_of_sales_twice_but_not_two_equal_orders():
    by_plant = UNITS.assign(start_date=UNITS.start_date.str[:7]).groupby(["start_date", "plant"])
    for sales in (SALES, by_plant.size().reset_index(name="units")):
        assert counts(answer(config(twice(sales, 7)), "repeated_rows")) == (2400, N)
    assert counts(config(UNITS[["start_date"]].assign(units=1))) == (2400, N)


def test_two_pasted_blocks_are_both_left_out():
    tree = config(failures=twice(CLAIMS, *range(100, 130), *range(10, 30)))
    assert counts(answer(tree, "repeated_rows")) == (2400, N)


COSTS = np.random.default_rng(2).lognormal(5, 0.6, N).round(2)


def priced(costs, claims=CLAIMS, **settings):
    table = {"file": claims.assign(cost=costs), "columns": {"cost": "cost"}}
    return config(failures=table, **settings)


@pytest.mark.parametrize(("amount", "rows"), [(99_999_999, 1), (9999.99, 60), (45_123, 1)])
def test_a_placeholder_cost(amount, rows):
    tree = priced(np.where(np.arange(N) < rows, amount, COSTS))
    assert asked(tree).place.row == 2
    assert run_check(answer(tree, "cost_placeholder"))["costs"]["mean"] == pytest.approx(
        COSTS[rows:].mean()
    )


@pytest.mark.parametrize("amount", [0, 0.01])
def test_the_newest_claims_cost_nothing_yet(amount):
    is_open = (CLAIMS.failure_date > "2025-05-15") & (np.arange(N) % 4 > 0)
    tree = answer(priced(np.where(is_open, amount, COSTS)), "cost_of_open_claims")
    assert run_check(tree)["costs"]["mean"] == pytest.approx(COSTS[~is_open].mean())


def test_free_repairs_at_all_times_are_free():
    costs = COSTS * (np.arange(N) % 4 > 0)
    assert run_check(priced(costs))["costs"] == pytest.approx(
        {"claims": N, "total": costs.sum(), "mean": costs.mean(), "largest": costs.max()}
    )


def test_the_lines_of_one_repair_cost_their_sum():
    found = run_check(priced([*COSTS, 30, 12], twice(SERIALS, 3, 3)))["costs"]
    assert (found["claims"], found["total"]) == pytest.approx((N, COSTS.sum() + 42))


def test_a_price_beside_a_count_is_asked_about_but_a_total_is_not():
    count = 1 + np.arange(N) % 3
    assert asked(priced(COSTS, CLAIMS.assign(count=count))).code == "cost_of_several"
    assert "cost_of_several" in codes(run_check(priced(COSTS * count, CLAIMS.assign(count=count))))


def test_check_prints_the_costs(tmp_path):
    (tmp_path / "t.csv").write_text("age,status,cost\n5,F,1000.5\n7,F,20\n9,S,\n")
    (tmp_path / "c.yaml").write_text(
        "data: {life_table: {file: t.csv, columns: {cost: cost}}}\nforecast: {horizon: 1}"
    )
    said = " ".join(cli("check", tmp_path / "c.yaml").output.split())
    assert "2 counted claims: total 1,020.50, mean 510.25, largest 1,000.50" in said


def test_an_export_that_ends_early_or_starts_late():
    early = CLAIMS[CLAIMS.failure_date < "2025-01"]
    tree = answer(config(failures=early), "silence_before_freeze")
    assert run_check(tree)["freeze_date"] == early.failure_date.max()
    late = CLAIMS[CLAIMS.failure_date > "2025-01"]
    tree = answer(config(failures=late), "claims_start_late")
    assert (tree["data"]["observed_from"], counts(tree)[1]) == ("2025-01-01", len(late))


@pytest.mark.parametrize(("unit", "stated", "seen"), [("month", 36, 12), ("day", 730, 366)])
def test_claims_that_stop_long_before_the_warranty(unit, stated, seen):
    goodwill = AGES.index == AGES.idxmax()
    tree = config(failures=CLAIMS[(AGES < 365) | goodwill], time_unit=unit, model__warranty=stated)
    tree = answer(tree, "claims_stop_before_warranty")
    assert (tree["model"]["warranty"], counts(tree)[1]) == (seen, (AGES < 365).sum())


def test_claims_past_a_warranty_that_runs_from_shipment():
    sales, claims = (x.rename(columns={"start_date": "ship_date"}) for x in (SALES, CLAIMS))
    tree = config(sales, claims, model__warranty=9, data__leave_out="past_warranty")
    assert asked(tree).code == "cover_from_shipment"


@pytest.mark.parametrize("terms", [[9], [9, 12]])
def test_claims_past_their_own_batchs_warranty_from_shipment(terms):
    sales, claims = (x.rename(columns={"start_date": "ship_date"}) for x in (SALES, CLAIMS))
    sales = sales.assign(warranty=np.resize(terms, len(sales)))
    tree = config(sales, claims, data__leave_out="past_warranty")
    assert asked(tree).code == "cover_from_shipment"


def test_many_unlisted_serials_are_asked_about_and_a_few_are_not():
    sold = UNITS.assign(start_date=UNITS.start_date.str[:7])
    tree = answer(config(sold[sold.plant == "A"], SERIALS), "serial_not_found")
    assert counts(tree) == ((UNITS.plant == "A").sum(), (EVERY.plant == "A").sum())
    few = config(sold[~sold.serial.isin(EVERY.serial[:2])], SERIALS)
    assert "serial_not_found" in codes(run_check(few))


def test_claims_with_no_serial_are_shared_out_among_the_plants():
    claims = SERIALS.assign(serial=SERIALS.serial.where(np.arange(N) % 4 > 0, ""))
    found = run_check(config(UNITS, claims, data__where={"plant": "A"}))
    # Each of N / 4 claims is of either plant by chance.
    assert found["data"]["failures"] == pytest.approx(
        (EVERY.plant == "A").sum(), abs=np.sqrt(N / 4)
    )
    assert "claims_shared_out" in codes(found)


def test_units_chosen_by_what_no_claim_shows():
    sold = UNITS.assign(start_date=UNITS.start_date.str[:7])
    tree = answer(config(sold, data__where={"plant": "A"}), "where_one_sided")
    assert counts(tree) == (2400, N)
    by_date = config(data__batches={"file": SALES, "where": {"start_date": {"from": "2024-01"}}})
    assert counts(by_date)[1] == (CLAIMS.start_date > "2024").sum()


@pytest.mark.parametrize("model", [{}, {"variation": None, "sales_lag": None, "delay": None}])
def test_a_claim_that_contradicts_its_unit(model):
    claims = SERIALS.copy()
    claims.loc[N - 1, "start_date"] = "2022-01-05"
    found = asked(config(UNITS, claims, model=model))
    assert (found.code, found.place.row) == ("serial_contradicted", N + 1)


def ages(tree):
    failures = study(tree).fleet.failures
    return np.sort(failures.lower + failures.upper) / 2


@pytest.mark.parametrize(("units", "claims"), [(UNITS, SERIALS), (SALES, CLAIMS)])
def test_the_first_of_a_month_gives_way_to_the_day_of_sale(units, claims):
    tree = config(units.assign(start_date=units.start_date.str[:7] + "-01"), claims)
    assert ages(tree).mean() == pytest.approx(AGES.mean() / 30.4375, abs=0.02)
    assert not codes(run_check(tree))


@pytest.mark.parametrize("header", ["report_date", "Paid Date"])
def test_the_repair_date_gives_the_age_beside_any_later_date(header):
    claims = {"start_date": ["2023-08-10"], "Repair Date": "2023-12-01", header: "2024-04-01"}
    assert ages(config(failures=pd.DataFrame(claims))) == pytest.approx([3.7], abs=0.05)


def test_a_claim_whose_payment_is_pending_counts():
    paid = pd.to_datetime(CLAIMS.failure_date) + pd.Timedelta(days=20)
    paid = paid.astype(str).where(paid <= FREEZE, "Pending")
    assert counts(config(failures=CLAIMS.assign(**{"Paid Date": paid}))) == (2400, N)


def test_a_long_delay_that_the_model_denies():
    reported = pd.to_datetime(CLAIMS.failure_date) + pd.Timedelta(days=90)
    claims = CLAIMS.assign(report_date=reported.astype(str))[reported <= FREEZE]
    tree = answer(config(failures=claims, model={"delay": None}), "delay_ignored")
    assert study(tree).model.delay.mean == pytest.approx(3, abs=0.1)


def test_the_question_of_one_part_is_not_hidden_by_the_warning_of_another():
    raised = [[restored(stored(make("doubt", "So.")))] for make in (warning, question)]
    with pytest.raises(OpenQuestionsError, match="In Valve: So"):
        answered(one_of_each_kind(raised, "part", ["Pump", "Valve"]), [])


@pytest.mark.parametrize("path", sorted(CONFIGS.glob("*.yaml")), ids=lambda path: path.stem)
def test_no_example_raises_a_question(path):
    assert not run_check(path)["config"].get("accept")


def test_no_public_data_raise_a_question():
    for name, tree in public_data(reference_data("real_forecasts.csv").parent):
        assert run_check(tree)["inputs"], name


def test_a_question_that_only_a_cells_fit_raises_stops_the_sweep():
    failures = pd.DataFrame({"batch": "A", "age": np.linspace(9, 12, 20)})
    tree = {
        "data": {"batches": pd.DataFrame({"batch": ["A"], "age": 13, "units": 200})},
        "model": {"retirement": {"mean": {"range": [2, 40]}, "shape": 4}},
        "forecast": {"horizon": 3, "step": 3, "replicates": 20},
        "sweep": {"grid": {"model.failure.distribution": ["weibull"]}},
    }
    with pytest.raises(OpenQuestionsError, match="ranges_partly_ruled_out"):
        riskpred.sweep(changed(tree, data__failures=failures), jobs=1)


def test_a_sales_month_that_comes_again_with_other_figures_is_asked_about():
    sales = twice(SALES, 3).assign(plant="A")
    sales.loc[len(SALES), "units"] += 7
    sales["revenue"] = 12.5 * sales.units
    found = asked(config(sales))
    assert found.code == "period_repeated" and "2023-10" in str(found)
    both = (sales.units.sum(), N)
    assert counts(config(sales, accept=["period_repeated"])) == both
    sales.loc[len(SALES), "plant"] = "B"
    assert counts(config(sales)) == both


def test_sales_as_running_totals_are_asked_about_but_a_ramp_is_not():
    found = asked(config(SALES.assign(units=SALES.units.cumsum())[::-1]))
    assert found.code == "sales_never_fall" and "2,400 units in all" in str(found)
    ramp = 100 * np.arange(1, len(SALES) + 1)
    assert counts(config(SALES.assign(units=ramp))) == (ramp.sum(), N)


def test_sales_for_the_year_to_date_are_asked_about():
    months = pd.period_range(end=SALES.start_date.max(), periods=30, freq="M")
    units = pd.Series(np.random.default_rng(1).integers(200, 400, 30))
    to_date = units.groupby(months.year).cumsum()
    found = asked(config(pd.DataFrame({"start_date": months.astype(str), "units": to_date})))
    assert found.code == "sales_never_fall" and f"{units.sum():,} units in all" in str(found)
