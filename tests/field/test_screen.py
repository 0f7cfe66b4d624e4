"""The screen of unused columns: what it names, how often it is wrong, and what it never tries."""

import numpy as np
import pandas as pd
import pytest
from field_data import frame, load, model_of
from scipy import stats
from support import reference_data

from riskpred.field.checks.screen import screen
from riskpred.field.model.fleet import Batches, Candidate, Fleet, Kind, Rows

approx = pytest.approx
DELAY = {"delay": {"pmf": {"0-3": 0.25}}}
AGES = np.repeat(np.arange(1.0, 13.0), 4)  # four batches a month


def findings(**data):
    read = load(**data)
    return screen(read.fleet, model_of(**data.get("model", {})), read.candidates)


def tried(**data):
    return [candidate.column for candidate in load(**data).candidates]


def simulated(random, form, units, share, shape):
    """The rows of alike units, of which `share` fail by the oldest batch's age."""
    batch = np.repeat(np.arange(len(AGES)), random.binomial(units, share, len(AGES)))
    age = 12 * random.random(len(batch)) ** (1 / shape)
    wait = random.integers(0, 4, len(batch)) if form == "delay" else 0
    seen = age + wait <= AGES[batch]
    batch, age = batch[seen], age[seen]
    lower, upper = {
        "monthly": (np.floor(age), np.ceil(age)),
        "inspected once": (0.0, AGES[batch]),
    }.get(form, (age, age))
    if form != "late entry":
        return Rows.of(Kind.FAILED, lower, upper, 1, batch, AGES[batch]), np.full(len(AGES), units)
    entry = np.maximum(AGES - 4, 0)  # the records begin four months before the freeze
    left = units - np.bincount(batch, minlength=len(AGES))
    rows = Rows.join(
        Rows.of(Kind.FAILED, age, age, 1, batch, AGES[batch], entry[batch])[age > entry[batch]],
        Rows.of(Kind.RUNNING, AGES, AGES, left, np.arange(len(AGES)), entry=entry),
    )
    return rows, np.bincount(rows.batch, rows.count)


def false_alarm(random, form, units, share, shape):
    """Whether any of five columns of noise is named. Three of them follow the batches' ages."""
    rows, totals = simulated(random, form, units, share, shape)
    model = model_of(**DELAY) if form == "delay" else model_of()
    size = len(AGES)
    columns = [
        random.integers(0, 2, size),
        random.integers(0, 8, size),
        AGES + random.normal(0, 2, size) > 6,
        np.digitize(AGES + random.normal(0, 1, size), [3, 6, 9]),
        AGES > 4,
    ]
    names = tuple(map(str, range(size)))
    candidates = [
        Candidate("x", Batches(names, AGES, totals, {"x": tuple(map(str, values))}), rows)
        for values in columns
    ]
    fleet = Fleet.of_batches(Batches(names, AGES, totals), rows, model.lag)
    return bool(screen(fleet, model, candidates))


@pytest.mark.parametrize(
    ("form", "units", "share", "shape", "fleets"),
    [
        ("exact", 100, 0.005, 3, 60),  # about seven failures
        ("exact", 100, 0.05, 0.5, 60),
        ("monthly", 100, 0.6, 3, 60),
        ("delay", 300, 0.3, 1.5, 60),
        ("late entry", 200, 0.1, 0.5, 60),
        ("inspected once", 300, 0.2, 2, 20),
        ("exact", 5000, 0.5, 5, 2),  # so many ages that they are put in bands
    ],
)
@pytest.mark.slow
def test_noise_is_seldom_named(form, units, share, shape, fleets):
    random = np.random.default_rng(1)
    alarms = sum(false_alarm(random, form, units, share, shape) for _ in range(fleets))
    assert alarms <= stats.binom.ppf(0.9, fleets, 0.05)


def test_a_case_worked_by_hand():
    """Nine failures at one age, eight of them in the fifth of the units that is plant B."""
    table = (
        "age,status,count,plant,shift / 5,F,8,B,1 / 5,F,1,A,2 / 9,S,96,B,1 / 9,S,96,B,2 / "
        "9,S,700,A,1 / 9,S,99,A,2 / 4,S,5000,B,2"
    )
    (found,) = findings(life_table=table)
    assert (found.column, found.worst, found.best) == ("plant", "B", "A")
    assert (found.worst_failures, found.best_failures) == (8, 1)
    assert found.ratio == approx((8 / 200) / (1 / 800))
    assert found.p_value == approx(stats.binom.sf(7, 9, 0.2) * 2 * 2)  # two tails, two columns


def monthly(rates, units=2000):
    """A row for each month and plant, and claims that have a ship date and a plant."""
    sales, claims = [], []
    for month in range(1, 7):
        for plant, rate in rates.items():
            row = {"ship_date": f"2024-{month:02}", "plant": plant}
            sales.append(row | {"units": units, "site": plant.lower(), "order": len(sales)})
            for later in range(month + 1, 8):
                claims.append(row | {"report_date": f"2024-{later:02}", "count": units * rate})
    tables = {"batches": pd.DataFrame(sales), "failures": pd.DataFrame(claims)}
    return tables | {"freeze_date": "2024-07-31"}


def test_a_bad_plant_in_merged_cohorts_is_named_and_by_then_works():
    data = monthly({"A": 0.001, "B": 0.003, "C": 0.0015})
    assert tried(**data) == ["plant"]  # the claims have no site or order
    (found,) = findings(**data)
    assert (found.worst, found.best, found.worst_failures) == ("B", "A", 21 * 6)
    assert found.ratio == approx(3, rel=0.01)
    assert not findings(**data, by=["plant"])


def test_a_column_is_not_named_for_what_by_already_explains():
    data = monthly({"A": 0.001, "B": 0.005})
    data["failures"]["site"] = data["failures"].plant
    assert [found.column for found in findings(**data)] == ["plant", "site"]
    assert tried(**data, by=["plant"]) == ["site"]
    assert not findings(**data, by=["plant"])


def test_a_huge_fleet_does_not_flag_a_trifle():
    assert not findings(**monthly({"A": 0.001, "B": 0.0011}, units=10**7))
    assert findings(**monthly({"A": 0.001, "B": 0.0014}, units=10**7))


def test_a_nevada_chart():
    chart = (
        "month,plant,units,2024-02,2024-03,Gesamt / 2024-01,A,1000,1,2,3 / "
        "2024-01,B,1000,12,14,26 / 2024-02,A,1000,,0,0 / 2024-02,B,1000,,13,13"
    )
    (found,) = findings(nevada=chart)
    assert (found.worst, found.worst_failures, found.best_failures) == ("B", 39, 3)


def test_claims_that_only_the_column_places():
    data = {
        "batches": "plant,age,units / A,9,900 / B,9,900",
        "failures": "age,plant,count / 2,B,20",
    }
    (found,) = findings(**data)
    assert (found.worst, found.ratio) == ("B", np.inf)


def test_the_columns_of_a_life_table_that_are_never_tried():
    age = np.tile(np.arange(1, 31), 10)
    failed = np.arange(300) % 7 == 0
    lot = np.arange(300) // 60
    plant = np.arange(300) % 2
    table = pd.DataFrame(
        {
            "age": age,
            "failed": failed,
            "batch": lot,
            "plant": plant,
            "passed_over": plant,
            "copy of the lot": [f"L{x}" for x in lot],
            "constant": "x",
            "serial": np.arange(300),
            "with gaps": np.where(plant, "a", ""),
            "what broke": np.where(failed, np.where(plant, "leak", "crack"), "none"),
            "fate": np.where(failed & (age > 3), "binned", "kept"),
            "EUR": np.where(failed, 100 + plant, 0),
            "band": age // 12,
            "reading": age * 3 + plant * 5,
            "last seen": np.where(plant, "2024-01-05", "2024-03-09"),
            "RepairCost": plant,
        }
    )
    assert tried(life_table={"file": table, "ignore": "passed_over"}) == ["plant"]


def test_the_columns_of_batches_that_are_never_tried():
    failures = [0, 1, 1, 2, 0, 9, 9, 2]
    batches = pd.DataFrame({"batch": list("abcdefgh"), "age": [9, 9, 8, 8, 7, 7, 6, 6]})
    batches = batches.assign(units=500, line=[1, 2] * 4, RMA=failures, wave=list("ppqqrrss"))
    claims = pd.DataFrame({"batch": batches.batch, "age": 3, "count": failures, "dealer": "x"})
    assert tried(batches=batches, failures=claims) == ["line"]
    # One claim contradicts its batch, so `by` would be refused.
    assert tried(batches=batches, failures=claims.assign(line=[1, 2, 1, 2, 1, 2, 1, 1])) == []


def test_unused_columns_are_not_read_until_they_are_asked_for(monkeypatch):
    looked = []
    monkeypatch.setattr("riskpred.inputs.field.grouping._holds_groups", lambda *x: looked.append(x))
    data = load(life_table=frame("age,status,plant / 1,F,A / 2,S,A / 2,S,B"))
    assert not looked
    assert (data.candidates, len(looked)) == ([], 1)


def test_titans_cages():
    data = {
        "life_table": reference_data("titan_gpus.csv"),
        "where": {"lot": "old"},
        "freeze_date": "2016-03-31",
    }
    found = {finding.column: finding for finding in findings(**data)}
    assert set(found) == {"cage", "fleet"}  # the fleets are named after the cages
    assert (found["cage"].worst, found["cage"].best) == ("2", "0")
    assert found["cage"].ratio == approx(26.61, rel=0.1)  # a Weibull regression's
    assert not findings(**data, by=["cage"])


def test_the_bleed_systems_base():
    table = {"file": reference_data("bleed_system.csv"), "columns": {"age": "hours"}}
    (found,) = findings(life_table=table)
    assert (found.column, found.worst) == ("base", "D")
    assert found.ratio == approx(8.766, rel=0.3)  # a Weibull regression's
