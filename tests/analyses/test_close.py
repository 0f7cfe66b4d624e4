"""The monthly close, the reserve's splits, spares, and a part by itself, on simulated books."""

import io
import json
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import stats
from shapes import mismatches
from support import changed, codes

import riskpred
from benchmarks.books import WARRANTY, simulate
from benchmarks.close_validation import fleet
from riskpred.analyses.field.portfolio.alone import config_to_assess
from riskpred.analyses.request import Request
from riskpred.report.field.portfolio.pages import portfolio_pages
from riskpred.report.render.workbook.book import workbook_bytes
from riskpred.results.field.portfolio import PortfolioDocument

UNITS, MAY, JUNE = 1000, 15, 16
PARTS = {"Pump": (1, 0.06, 300.0), "Board": (1, 0.03, 200.0)}
BOOK = simulate(1, JUNE, UNITS, PARTS)
BOOK.claims.loc[len(BOOK.claims)] = ["Pump", 15.2, 15.6, 15.9, 310.0]  # on a unit sold in June
CLAIMS, STEADY = BOOK.claims, {"model__variation": None, "model__failure__shape": 1}


def export(month, claims=CLAIMS, dates=1, **settings):
    return changed(
        replace(BOOK, claims=claims).export(month, dates),
        **STEADY | {"forecast__step": 6} | settings,
    )


def run(config):
    return riskpred.portfolio(config, jobs=1)


def closed(previous, claims=CLAIMS, **settings):
    """June's result, which must add up."""
    result = run(export(JUNE, claims, portfolio__previous=str(previous), **settings))
    document = result.to_dict()
    rows = [document["roll_forward"], *(x["roll_forward"] for x in document["changes"])]
    amounts = 100 * pd.DataFrame(rows)
    cents = amounts.round().astype(int)
    assert np.abs(amounts - cents).max(axis=None) < 1e-6
    moved = cents.opening + cents.new_sales - cents.paid + cents.change_in_estimate
    assert list(moved) == list(cents.closing)
    assert list(cents.iloc[1:].sum()) == list(cents.iloc[0])
    assert rows[0]["closing"] == round(result.reserve["expected"], 2)
    assert rows[0]["opening"] == round(riskpred.load(previous).reserve["expected"], 2)
    return document


def by_part(document, key):
    return {x["mode"]: x["roll_forward"][key] for x in document["changes"]}


def filed_in_june(claims=CLAIMS):
    return claims[claims.filed.between(MAY, JUNE)].groupby("part").cost.sum().to_dict()


@pytest.fixture(scope="module")
def may(tmp_path_factory):
    return run(export(MAY)).save(tmp_path_factory.mktemp("may"), report=False)


@pytest.fixture(scope="module")
def june(may):
    return closed(may, forecast__discount=0.1, portfolio__stock={"pump": 440})


def test_paid_is_the_ledger_and_new_sales_are_the_new_units(june):
    assert (CLAIMS.filed.between(MAY, JUNE) & (CLAIMS.failed < MAY)).sum() > 20  # back-dated
    assert by_part(june, "paid") == pytest.approx(filed_in_june(), abs=0.005)
    left = WARRANTY + 0.5 - np.arange(1, JUNE + 1)
    on_new_units = CLAIMS.cost[(CLAIMS.sold > MAY) & (CLAIMS.filed < JUNE)].sum()
    sales = june["reserve"]["expected"] * left[0] / left.sum() + on_new_units
    assert june["roll_forward"]["new_sales"] == pytest.approx(sales, rel=2e-3)
    assert not mismatches(june, PortfolioDocument)


def test_restated_withdrawn_and_new_claims_are_in_what_was_paid(may):
    claims, old = CLAIMS.copy(), CLAIMS.index[(CLAIMS.filed < 10) & (CLAIMS.part == "Pump")]
    claims.loc[old[0], "cost"] += 123.45
    hose = pd.DataFrame({"part": ["Hose"], "sold": 2.5, "failed": 9.0, "filed": 15.5, "cost": 77.7})
    document = closed(may, pd.concat([claims.drop(old[1]), hose]))
    paid = filed_in_june() | {"Hose": 77.7}
    paid["Pump"] += 123.45 - CLAIMS.cost[old[1]]
    assert by_part(document, "paid") == pytest.approx(paid, abs=0.005)
    assert by_part(document, "opening")["Hose"] == 0


def test_a_part_that_is_gone_is_released_and_not_refunded(may):
    document = closed(may, CLAIMS[CLAIMS.part == "Pump"])
    assert by_part(document, "paid") == pytest.approx(filed_in_june() | {"Board": 0}, abs=0.005)
    assert (
        by_part(document, "change_in_estimate")["Board"] == -by_part(document, "opening")["Board"]
    )
    assert "paid_by_dates" in codes(document)


@pytest.mark.parametrize("name", ["Pump", "Controller"])
def test_a_part_that_is_merged_or_renamed_is_not_paid_twice(may, name):
    document = closed(may, CLAIMS.replace({"part": {"Board": name}}))
    assert document["roll_forward"]["paid"] == pytest.approx(BOOK.paid(MAY, JUNE), abs=0.005)
    assert "claims_recoded" in codes(document)


def test_an_export_that_has_dropped_its_oldest_month_goes_by_dates(tmp_path):
    claims = CLAIMS.assign(filed=CLAIMS.failed)
    previous, kept = run(export(MAY, claims)).save(tmp_path, report=False), claims[claims.sold > 1]
    sales = export(JUNE)["data"]["batches"][1:]
    document = closed(previous, kept, data__batches=sales)
    assert by_part(document, "paid") == pytest.approx(filed_in_june(kept), abs=0.005)
    assert "paid_by_dates" in codes(document)


def test_a_result_with_no_ledger_has_its_files_read_again_or_else_is_estimated(may, tmp_path):
    folder = riskpred.load(may).save(tmp_path, report=False)
    stored = json.loads((folder / "results.json").read_bytes())
    for mode in stored["modes"]:
        del mode["paid_to_date"]
    (folder / "results.json").write_text(json.dumps(stored), encoding="utf-8")
    assert by_part(closed(folder), "paid") == pytest.approx(filed_in_june(), abs=0.005)
    (folder / "inputs" / "failures.csv").unlink()
    document = closed(folder)
    assert by_part(document, "paid") == pytest.approx(filed_in_june(), rel=0.15)
    assert "paid_estimated" in codes(document)


def test_a_book_with_no_parts_and_one_price_closes(tmp_path):
    def plain(month):
        table = export(month)["data"]["failures"]["file"].drop(columns=["part", "cost"])
        return {"data__failures": {"file": table, "columns": None}, "forecast__cost_per_report": 50}

    previous = run(export(MAY, **plain(MAY))).save(tmp_path, report=False)
    document = closed(previous, **plain(JUNE))
    assert by_part(document, "paid") == {"All failures": 50 * CLAIMS.filed.between(MAY, JUNE).sum()}


def test_the_close_is_on_page_one_and_its_sheet_adds_up(june):
    said = str(portfolio_pages(june).summary)
    assert f"−{BOOK.paid(MAY, JUNE):,.2f}" in said
    changes = by_part(june, "change_in_estimate")
    assert f"changed most for “{max(changes, key=lambda x: abs(changes[x]))}”" in said
    sheet = openpyxl.load_workbook(io.BytesIO(workbook_bytes(june)))["Roll-forward"]
    sections = [[]]
    for _, amount in sheet.values:
        if isinstance(amount, str):
            sections.append([])
        elif amount is not None:
            sections[-1].append(round(100 * amount))
    assert len(sections[1:]) == 5
    assert all(sum(lines) == total for *lines, total in sections[1:])
    assert sections[1][2] == -round(100 * BOOK.paid(MAY, JUNE))


def test_the_splits_and_the_discount_have_their_closed_form(june):
    """A unit with t months left costs a constant rate until then."""
    left, force = WARRANTY + 0.5 - np.arange(1, JUNE + 1), np.log(1.1) / 12
    alone = riskpred.assess(export(JUNE, forecast__discount=0.1)).reserve
    for reserve in (alone, june["reserve"], june["modes"][1]["reserve"]):
        rate = reserve["expected"] / left.sum()
        assert reserve["within_a_year"] == pytest.approx(rate * left.clip(0, 12).sum(), rel=2e-3)
        worth = rate * (1 - np.exp(-force * left)).sum() / force
        assert reserve["discounted"]["expected"] == pytest.approx(worth, rel=3e-4)
        assert reserve["within_a_year"] + reserve["later"] == pytest.approx(reserve["expected"])


def test_claims_on_their_way_are_those_of_the_delay():
    """With a wait of one month, they are a month's failures of the units then in service."""
    claims = CLAIMS.assign(filed=CLAIMS.failed + 1)
    config = export(JUNE, claims, model__delay={"pmf": {1: 1}})
    known, ages = claims[claims.filed < JUNE], np.arange(JUNE) + 0.5
    waiting = known.cost.sum() * ages.clip(0, 1).sum() / (ages - 1).clip(0).sum()
    for reserve in (riskpred.assess(config).reserve, run(config).reserve):
        assert reserve["on_their_way"] == pytest.approx(waiting, rel=0.01)
        assert reserve["failures_to_come"] == pytest.approx(reserve["expected"] - waiting, rel=0.01)


def test_spares_are_the_quantile_and_the_tail_of_a_negative_binomial(june):
    """A Poisson count whose rate has a gamma posterior."""
    ages = np.arange(JUNE) + 0.5
    reports = ((CLAIMS.part == "Pump") & (CLAIMS.filed < JUNE)).sum()
    ahead = np.array([(WARRANTY - ages).clip(0, month).sum() for month in (6, 12)])
    counts = stats.nbinom(reports + 0.5, ages.sum() / (ages.sum() + ahead))
    pump, board = (x["spares"] for x in june["modes"])
    alone = riskpred.assess(export(JUNE, portfolio={"stock": {"Pump": 440}}), part="PUMP").spares
    for spares in (pump, alone):
        assert spares["needed"] == pytest.approx(counts.ppf(0.95)[-1], abs=2)
        assert [x["chance"] for x in spares["runs_out"]] == pytest.approx(counts.sf(440), abs=0.02)
    assert 0.1 < pump["runs_out"][-1]["chance"] < 0.9
    assert (board["stock"], board["runs_out"]) == (None, [])


def test_a_large_fleet_of_the_benchmark_agrees_with_its_units():
    found = fleet(0, units=10_000, steady=True)
    for name in ("Discounted", "Effect of discounting", "Due in twelve months", "Stock needed"):
        said, came = found[name]
        assert said == pytest.approx(came, rel=0.08), name


def test_modes_that_compete_share_the_units_that_need_spares():
    """Each of 100 units will fail, by either of two alike modes: a beta-binomial count."""
    table = {"age": [1, 1, 1], "mode": ["A", "B", "running"], "count": [200, 200, 100]}
    config = {
        "data": {"life_table": pd.DataFrame(table)},
        "model": {"variation": None, "failure": {"shape": 1}},
        "forecast": {"horizon": 20, "spares": {}},
    }
    needed = stats.betabinom(100, 200.5, 200.5).ppf(0.95)
    assert list(run(config).spares.needed) == pytest.approx([needed] * 2, abs=2)


def test_a_life_table_with_no_modes_may_retire():
    table = {"age": [3, 9], "status": ["failed", "running"], "count": [20, 500], "batch": "A"}
    config = {
        "data": {"life_table": pd.DataFrame(table)},
        "model": {"retirement": {"mean": 60, "shape": 2}},
        "forecast": {"horizon": 6, "step": 6, "cost_per_report": 10, "replicates": 20},
    }
    config = changed(config, **STEADY)
    alone = riskpred.assess(config).reserve["expected"]
    assert run(config).reserve["expected"] == pytest.approx(alone, rel=1e-4)


def test_a_discount_with_no_reserve_is_pointed_out():
    config = export(JUNE, model__warranty=None, forecast__discount=0.05)
    assert "discount_unused" in codes(run(config).to_dict())


def test_a_part_is_assessed_under_its_own_model():
    harm = {"probability": 0.1, "service_life": 60}
    config = export(JUNE, portfolio={"models": {"board": {"warranty": 30}}}, harm=harm)
    own = config_to_assess(Request(config, part="Board"))
    assert own.title.startswith("Board: ")
    assert (own.model.warranty, own.data.failures.where) == (30, {"part": ["Board"]})
    assert config_to_assess(Request(config, part="Pump")).model.warranty == WARRANTY
    with pytest.raises(riskpred.InputError, match="Did you mean 'Board'"):
        config_to_assess(Request(config, part="Bord"))
    with pytest.raises(riskpred.InputError, match=r"portfolio\.stock names 'Bord'"):
        run(export(JUNE, portfolio={"stock": {"Bord": 1}}))
