"""A column headed lot or batch is the lot. The strengths are simulated."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import cli, codes

import riskpred
from riskpred.analyses.check import run_check
from riskpred.errors import InputError
from riskpred.inputs.inspection.files import inspect_files
from riskpred.inputs.inspection.found import answers_to
from riskpred.report.tail.pages import page_one

RANDOM = np.random.default_rng(1)
GRID = RANDOM.normal(100, 10, (5, 1)) + RANDOM.normal(0, 3, (5, 8))
VALUES, LOTS = GRID.ravel(), np.repeat(list("ABCDE"), 8)
UNCUT = {"distribution": "normal", "censor_above_quantile": None}


def factor(size):
    return stats.nct.ppf(0.95, size - 1, stats.norm.ppf(0.99) * size**0.5) / size**0.5


def by_anova(grid):
    """The A-basis of CMH-17, for lots of one size."""
    k, m = grid.shape
    between, within = m * grid.mean(axis=1).var(ddof=1), grid.var(axis=1, ddof=1).mean()
    spread = np.sqrt(between / m + within * (m - 1) / m)
    w = np.sqrt(between / (between + (m - 1) * within))
    k0, k1 = factor(k * m), factor(k)
    return grid.mean() - spread * (k0 - k1 / m**0.5 + (k1 - k0) * w) / (1 - m**-0.5)


BY_LOT = pytest.approx(by_anova(GRID))
POOLED = pytest.approx(VALUES.mean() - factor(40) * VALUES.std(ddof=1))


def config(table, **block):
    return {"data": {"file": pd.DataFrame(table), **block}}


def tail(table, settings=UNCUT, **block):
    given = config(table, **block) | settings | {"probabilities": [0.01], "replicates": 20}
    return riskpred.tail(given).to_dict()


def bound(result, group=0):
    return result["groups"][group]["percentiles"][0]["lower_bound"]


def said(result):
    return " ".join(block.get("text", "") for block in page_one(result))


def lot_column(table, **block):
    return run_check(config({"value": VALUES} | table, **block))["inputs"][0]["columns"].get("lot")


def test_the_lots_count_unless_they_are_ignored():
    table = {"value": VALUES, "Lot": LOTS}
    result, ignored = tail(table), tail(table, ignore="Lot")
    assert (bound(result), bound(ignored)) == (BY_LOT, POOLED)
    assert "lots were taken from the column “Lot”, and the bounds allow" in said(result)
    assert result["inputs"][0]["unused_columns"] == []
    assert "lots were taken" not in said(ignored)


@pytest.mark.parametrize(
    "header",
    [
        "lot",
        "Lot No.",
        "BATCH",
        "batch_id",
        "Lot #",
        "LotNumber",
        "LOTID",
        "Lot/Batch",
        "Resin lot",
    ],
)
def test_the_usual_headers(header):
    assert lot_column({header: LOTS}) == header


@pytest.mark.parametrize("header", ["plot", "Slot no", "Lot size", "Batch date", "Place in lot"])
def test_other_headers(header):
    assert lot_column({header: np.tile(list("ABCDE"), 8)}) is None


def test_a_header_that_only_mentions_lots_is_asked_about_if_they_differ():
    mixed = np.tile(list("ABCDE"), 8)
    assert "unused_column" in codes(run_check(config({"value": VALUES, "Batch date": mixed})))
    with pytest.raises(InputError, match=r"'Batch date'.*accept: \[unused_column"):
        run_check(config({"value": VALUES, "Batch date": LOTS}))
    with pytest.raises(InputError, match=r"'Charge'.*accept: \[unused_column"):
        run_check(config({"value": VALUES, "Charge": LOTS}))


def test_many_specimens_of_unknown_lots_are_asked_about():
    with pytest.raises(InputError, match=r"accept: \[lot_unknown"):
        run_check(config({"value": VALUES, "Lot": ["unknown"] * 16 + [*LOTS[16:]]}))


def test_a_bad_value_does_not_hide_an_empty_lot():
    with pytest.raises(InputError) as error:
        run_check(config({"value": ["x", *VALUES[1:]], "Lot": [*LOTS[:-1], ""]}))
    assert [x.place.row for x in error.value.problems] == [2, 41]


def test_the_group_is_no_lot_but_a_filter_or_an_order_is():
    assert lot_column({"Lot": LOTS}, columns={"group": "Lot"}) is None
    assert lot_column({"Lot": np.repeat(range(5), 8)}, columns={"order": "Lot"}) == "Lot"
    chosen = tail({"value": VALUES, "Lot": LOTS}, where={"Lot": list("ABCD")})
    assert bound(chosen) == pytest.approx(by_anova(GRID[:4]))


def test_a_lot_and_a_batch():
    table = {"value": VALUES, "Batch": np.repeat(range(10), 4), "Lot": LOTS}
    with pytest.raises(InputError, match=r"'Batch', 'Lot' .* could each be the lot"):
        tail(table)
    assert bound(tail(table, columns={"lot": "Lot"})) == BY_LOT
    for idle in ("x", range(40), ""):
        assert lot_column({"Batch": idle, "Lot": LOTS}) == "Lot"
    assert lot_column({"Batch": np.repeat(range(5), 8), "Lot": LOTS}) == "Batch"


def test_lots_that_cannot_be_compared():
    own, one = (tail({"value": VALUES, "Lot": lots}) for lots in (range(40), "A"))
    assert (bound(own), bound(one)) == (POOLED, POOLED)
    assert "cannot be compared" in said(own)
    assert "only one" in said(one) and "one_lot" in codes(one)


def test_empty_and_unknown_lots():
    table = {"value": VALUES, "Lot": ["", *LOTS[1:]]}
    with pytest.raises(InputError, match=r"row 2.*ignore: \[Lot\]"):
        tail(table)
    assert bound(tail(table, ignore=["Lot"])) == POOLED
    assert lot_column({"Lot": ""}) is None
    assert "lot_unknown" in codes(run_check(config(table | {"Lot": ["unknown", *LOTS[1:]]})))


def test_groups_and_a_wide_table():
    long = {"value": [*VALUES, *VALUES + 7], "group": np.repeat(["x", "y"], 40), "Lot": [*LOTS] * 2}
    wide = {"x": VALUES, "y": VALUES + 7, "Lot": LOTS}
    for result in (tail(long), tail(wide, group_columns=["x", "y"])):
        assert (bound(result), bound(result, 1) - 7) == (BY_LOT, BY_LOT)


def test_a_cut_and_censored_rows_are_as_with_the_column_named():
    status = np.where(np.arange(40) % 7, "failed", "censored")
    table = {"value": VALUES, "status": status, "Lot": LOTS}
    found = bound(tail(table, {}))
    assert found == bound(tail(table, {}, columns={"lot": "Lot"}))
    assert found < bound(tail(table, {}, ignore="Lot"))


def test_intervals_are_refused_with_remedies_that_work():
    table = {"lower": np.floor(VALUES), "upper": np.ceil(VALUES), "Lot": LOTS}
    with pytest.raises(InputError, match=r"group: Lot.*ignore: \[Lot\]"):
        run_check(config(table))
    assert run_check(config(table, ignore=["Lot"]))["data"]["groups"] == 1
    assert run_check(config(table, columns={"group": "Lot"}))["data"]["groups"] == 5
    assert run_check(config(table | {"Lot": "A"}))["data"]["values"] == 40


def test_init_takes_the_lots_and_asks_between_two_columns(tmp_path):
    path = tmp_path / "coupons.csv"
    table = pd.DataFrame({"batch": LOTS, "strength": VALUES})
    table.to_csv(path, index=False)
    assert cli("init", tmp_path / "s", "--from", path).exit_code == 0
    (account,) = run_check(tmp_path / "s" / "config.yaml")["inputs"]
    assert account["columns"] == {"value": "strength", "lot": "batch"}
    table.assign(Lot=np.repeat(range(10), 4)).to_csv(path, index=False)
    (question,) = inspect_files([path]).questions
    assert (question.place.key, [*answers_to(question)]) == ("data.columns.lot", ["batch", "Lot"])
