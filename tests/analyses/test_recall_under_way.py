"""A recall that began before the freeze: stated, by counts, or by serial numbers."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from support import CONFIGS, changed, field, pdf_pages, reference_data, study

import riskpred
from benchmarks.recall_validation import KINDS, judged
from benchmarks.recalled_fleets import RecalledFleet, Truth
from riskpred.analyses.field.decision import weigh_plans
from riskpred.analyses.field.fitted import fit_study, steady_fit
from riskpred.field.fitting.progress import Comparison, outlook

AGES = [3.0, 6.5, 8.0, 9.5, 11.0, 12.0, 13.5, 16.0, 21.0]
UNITS, LEFT = 2000, 2000 - len(AGES)


def one_batch(**plans):
    data = {
        "batches": pd.DataFrame({"batch": ["A"], "units": [UNITS], "age": [24]}),
        "failures": pd.DataFrame({"batch": "A", "age": AGES}),
        "freeze_date": "2025-06-30",
    }
    return field(data=data, time_unit="month", recall=plans)


def weighed(config):
    return weigh_plans(fit_study(study(config), with_steady=False, quick=True)).rows


def remedies(dates, counts, header="count", **block):
    return {"progress": {"file": pd.DataFrame({"date": dates, header: counts}), **block}}


@pytest.mark.parametrize("start", [-10, "2024-09-01"])
def test_a_working_remedy_censors_its_unit_and_a_further_plan_takes_what_is_left(start):
    def loss(logs):
        life = stats.weibull_min(np.exp(logs[0]), scale=np.exp(logs[1]))
        return -life.logpdf(AGES).sum() - LEFT * (0.56 * life.logsf(14) + 0.44 * life.logsf(24))

    best = optimize.minimize(loss, [0.3, 6], method="Nelder-Mead", options={"xatol": 1e-7}).x
    life = stats.weibull_min(np.exp(best[0]), scale=np.exp(best[1]))
    each = 1 - life.sf(36) / life.sf(24)
    first = {"start": start, "completion": 0.7, "effectiveness": 0.8}
    nothing, begun, further = weighed(one_batch(first=first, second={"completion": 0.5}))
    found = [
        nothing["failures"],
        begun["failures_averted"],
        further["failures_averted"],
    ]
    shares = [0.44, 0.56, 0.3 * 0.5]
    assert [x["expected"] for x in found] == pytest.approx(LEFT * each * np.array(shares), rel=1e-4)
    assert further["units_remedied"]["expected"] == pytest.approx(LEFT * 0.15)
    assert (begun["under_way"], further["under_way"]) == (True, False)
    assert begun["progress"]["unremedied"] == pytest.approx(LEFT * 0.3)


def test_the_case_of_a_recall_a_year_old():
    path = reference_data("../cases/recall_under_way/config.yaml")
    config = changed(
        path, recall__first={"start": -12, "completion": 0.7}, forecast__replicates=100
    )
    found = riskpred.assess(config).to_dict()
    assert found["fleet"]["unremedied"] == pytest.approx(10_783, rel=0.01)
    assert found["forecast"][-1]["expected"] == pytest.approx(242, rel=0.1)


@pytest.mark.parametrize(
    "plan",
    [
        remedies(["2025-03-31", "2025-06-30"], [600, 300]),
        remedies(["2025-01-01", "2025-04-01"], [600, 300], date_precision="day"),
        remedies(["2025-Q1", "2025-Q2", "2025-Q3"], [600, 300, 100]),
        remedies(["2025-03-31", "2025-06-30"], [600, 900], cumulative=True),
        remedies(["2025-03-31", "2025-06-30"], [600, 900], header="Cumulative"),
    ],
)
def test_each_way_of_writing_two_quarters_counts_gives_the_same_past(plan):
    campaigns = study(one_batch(first=plan)).model.campaigns
    (reached,) = campaigns.reached(np.array([-6.0, -3.0, 0.0]))
    assert reached[:, 1, 0] * LEFT == pytest.approx([0, 600, 900], abs=1e-3)


@pytest.mark.parametrize(
    ("plan", "code"),
    [
        (remedies(["2025-03-31", "2025-06-30"], [600, 900]), "remedies_never_fall"),
        (remedies(["2025-03-31", "2025-06-30"], [1900, 900]), "too_many_remedies"),
        ({"start": -10, "completion": 1}, "failures_after_recall"),
    ],
)
def test_a_doubt_about_the_remedies_is_a_question(plan, code):
    with pytest.raises(riskpred.InputError) as raised:
        study(one_batch(first=plan))
    assert ("question", code) in [(x.kind, x.code) for x in raised.value.problems]


@pytest.mark.parametrize(
    "dates",
    [
        ["2024-09-30", "2024-12-31", "2025-03-31", "2025-06-30"],
        ["2024-07-01", "2024-10-01", "2025-01-01", "2025-04-01"],
        ["2024-09", "2024-12", "2025-03", "2025-06"],
        ["2024-07", "2024-10", "2025-01", "2025-04"],
        ["2024-Q3", "2024-Q4", "2025-Q1", "2025-Q2"],
    ],
)
def test_four_quarters_counts_span_a_year_however_they_are_dated(dates):
    config = one_batch(first=remedies(dates, [500, 300, 200, 100]))
    (plan,) = study(config).model.campaigns.plans
    assert plan.course.times == pytest.approx([-12, -9, -6, -3, 0], abs=0.05)


def test_with_half_the_units_remedied_the_effectiveness_follows_from_a_beta():
    claims = Comparison(np.ones(2), np.array([True, False]), np.array([6.0, 40.0]), np.zeros(2))
    share = stats.beta(6.5, 40.5).ppf([0.95, 0.5, 0.05])
    found = claims.effectiveness(np.array([0.05, 0.5, 0.95]))
    assert found == pytest.approx(1 - share / (1 - share), abs=1e-3)


@pytest.fixture(scope="module")
def by_serial():
    fleet = RecalledFleet(Truth(units=6000, scale=90, began=12), np.random.default_rng(1))
    return fleet, changed(fleet.config(by_serial=True), model__variation=None)


def test_serial_numbers_give_the_share_and_the_effectiveness(by_serial):
    fleet, config = by_serial
    found = study(config)
    (plan,) = found.model.campaigns.plans
    assert plan.effectiveness == pytest.approx(fleet.truth.works, abs=0.1)
    running = found.fleet.running
    left = found.model.campaigns.unreached(np.zeros(1))[0, found.fleet.batches.class_of(running), 0]
    assert 1 - np.average(left, weights=running.count) == pytest.approx(
        fleet.share_remedied(0), abs=0.02
    )
    assert 1 / steady_fit(found).estimate.sigma == pytest.approx(1.5, rel=0.1)
    with pytest.raises(riskpred.InputError, match="claims on remedied units show"):
        study(changed(config, recall__first__effectiveness=0.2))


def test_a_back_test_and_a_sweep_allow_for_the_recall():
    fleet = RecalledFleet(Truth(scale=150, began=12, half_time=1), np.random.default_rng(1))
    plan = {"start": -12, "completion": 0.6, "half_time": 1, "effectiveness": 0.8}
    config = changed(
        fleet.config(by_serial=False) | {"recall": {"first": plan}},
        model__variation=None,
        forecast__replicates=100,
    )
    for row in riskpred.backtest(config | {"backtest": {"rewind": [8, 14]}}, jobs=1).to_dict()[
        "rewinds"
    ]:
        assert row["expected"] == pytest.approx(row["observed"], rel=0.15)
    grid = {"sweep": {"grid": {"recall.first.completion": [0.55, 0.6]}}}
    fewer, true = riskpred.sweep(config | grid, jobs=1).to_dict()["cells"]
    failures = [x["recall"][0]["failures"]["expected"] for x in (fewer, true)]
    assert failures[0] > failures[1] == pytest.approx(fleet.to_come(False)[0], rel=0.15)


@pytest.mark.slow
def test_one_fleet_of_the_benchmark():
    failures, _, effectiveness, share = judged(*KINDS["The same, with a slow tail"], seed=0)
    assert all(held and abs(error) < 0.25 for error, held in (failures, effectiveness, share))


@pytest.mark.slow
def test_the_example_leads_with_safety_and_then_gives_the_facts(tmp_path):
    config = changed(CONFIGS / "recall.yaml", forecast__step=6)
    del config["recall"]["home visits"]
    result = riskpred.assess(config)
    first, second, *rest = pdf_pages(result.save(tmp_path) / "report.pdf")
    claims = pd.read_csv(CONFIGS.parent / "data/simulated/simulated_heater_claims.csv")
    assert f"After {claims['Harm'].count()} harms so far" in first
    assert f"in {len(claims)} failures reported" in first
    assert "may presume a serious risk" in first and "The remedy prevents" in first
    assert "Facts for a notification" in second and "2022-01 to 2024-09" in second
    assert any("“second letter” beats “adverts” on both" in page for page in rest)
    averted = result.to_dict()["recall"][1]["harms_averted"]["expected"]
    assert f"Harms that it averts within 24 months {averted:.0f} (" in second


@pytest.mark.parametrize("half_time", [4.0, 5.5, 7.0])
def test_the_outlook_covers_a_campaign_that_starts_slowly(half_time):
    edges = np.array([0.0, 3.0, 6.0, 9.0, 21.0])
    true = 0.6 * (1 - 0.5 ** ((edges / half_time) ** 2))
    shares = np.diff(true[:-1])
    found = outlook(edges[:-1], shares, 27_000 * shares, 1.0, np.random.default_rng(0))
    ahead = [np.interp(edges[-1], found.times, future) for future in found.shares.T]
    lower, upper = np.quantile(ahead, [0.05, 0.95])
    assert lower < true[-1] < upper
