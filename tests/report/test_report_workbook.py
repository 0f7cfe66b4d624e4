"""report.xlsx, as another library reads it."""

import io
from datetime import datetime

import openpyxl
import pandas as pd
import pytest
from support import ROOT, product_b

import riskpred
from riskpred.report import blocks
from riskpred.report.render.workbook import book as workbook
from riskpred.report.render.workbook.book import workbook_bytes
from riskpred.results import wording

STORED = ROOT / "tests" / "released" / "format_1"


def stored(name):
    return riskpred.load(STORED / name).to_dict()


def opened(document):
    return openpyxl.load_workbook(io.BytesIO(workbook_bytes(document)))


def by_header(sheet):
    return {column[0].value: column[1:] for column in sheet.columns}


def numbers(rows):
    return sorted(x for row in rows for x in row if type(x) in (int, float))


def with_one_interval(rows):
    """A sheet has only the interval to use, and the planning bound if that says more."""
    left_out = ("wald", "bootstrap_t", "bootstrap_percentile", "nonparametric")
    if "planning_bound" in rows[0]:
        left_out = ("calibrated", "integrated", "plugin")
        if all(row.get("planning_bound") == row.get("interval_upper") for row in rows):
            left_out += ("planning_bound", "cost_planning_bound")
    return [{key: x for key, x in row.items() if not key.startswith(left_out)} for row in rows]


@pytest.mark.parametrize("name", sorted(folder.name for folder in STORED.iterdir()))
def test_each_table_has_a_sheet_with_all_its_numbers(name):
    document = stored(name)
    summary, _, *sheets = opened(document)
    tables = [rows for rows in workbook.tables(document).values() if rows]
    assert summary["A1"].value == document["title"]
    for sheet, rows in zip(sheets, tables, strict=True):
        headers, *found = sheet.values
        rows = with_one_interval(rows)
        assert numbers(found) == pytest.approx(numbers(row.values() for row in rows), rel=1e-14)
        assert len(set(headers)) == len(headers)
        assert not any("_" in header for header in headers)
        assert sheet.freeze_panes == "B2"


def test_dates_units_and_currency():
    document = stored("recall")
    document["config"]["forecast"]["currency"] = "EUR"
    document["forecast"][0]["date"] = "2024-02-29"
    book = opened(document)
    forecast = by_header(book["Forecast"])
    assert forecast["Date"][0].value == datetime(2024, 2, 29)
    assert "Time after the freeze (months)" in forecast
    upper = forecast["90% prediction interval, upper"][-1].value
    assert upper == document["forecast"][-1]["calibrated"][1]
    plans = by_header(book["Recall plans"])
    assert "Expected cost (EUR)" in plans
    assert plans["Chance of any harm"][0].number_format.endswith("%")
    assert 44_033 in numbers(book["Summary"].values)  # the units still in service


def test_intervals_of_ages_and_of_shares_have_their_own_columns():
    result = riskpred.assess(product_b(forecast__life={"probabilities": [0.01], "ages": [60]}))
    of_age, of_share = (row["profile"][0] for row in result.to_dict()["life"])
    life = by_header(opened(result.to_dict())["Life"])
    ages, shares = (life[f"{x}, 95% interval, lower"] for x in ("Age (months)", "Share failing"))
    assert [x.value for x in ages] == [pytest.approx(of_age), None]
    assert [x.value for x in shares] == [None, pytest.approx(of_share)]


@pytest.mark.parametrize("text", ["=1+1", "{=1+1}", "mailto:a", "007", "12", "<r>a & b</r>"])
def test_text_stays_text(text):
    document = stored("recall")
    document["title"] = document["batches"][0]["batch"] = text
    book = opened(document)
    for cell in (book["Summary"]["A1"], book["Batches"]["A2"]):
        assert (cell.value, cell.data_type, cell.hyperlink) == (text, "s", None)


def test_what_does_not_fit_in_excel_is_said(monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 3)
    document = stored("recall")
    document["batches"][0]["batch"] = "x" * 40_000
    book = opened(document)
    said = "Only 3 of 14 rows fit in Excel. batches.csv has all."
    assert book["Batches"]["A5"].value == said
    assert any(said in str(row[1]) for row in book["Summary"].values)
    assert book["Batches"]["A2"].value.endswith("Excel holds no more in a cell)")


def summary_of(monkeypatch, block):
    """The Summary sheet's rows, from that of this block on."""
    monkeypatch.setattr(workbook, "report_pages", lambda _: blocks.Pages("Subtitle", [block]))
    return list(opened(stored("tail_study"))["Summary"].iter_rows(min_row=4, max_col=4))


def test_page_ones_figures_are_their_values_and_an_interval_has_two_columns(monkeypatch):
    cells = [
        wording.with_interval(wording.expected(1200.4), wording.interval([3, 2000])),
        wording.exact(0),
        wording.expected(0.0004),
        wording.with_interval(
            wording.percent(0.02512), wording.interval([0.01, 0.04], wording.percent)
        ),
        wording.interval([None, 7]),
        wording.chance(0.99999),
    ]
    rows = summary_of(monkeypatch, blocks.table(["Harms"], [[x] for x in cells], words=0))[:7]
    assert [[cell.value for cell in row[:3]] for row in rows] == [
        ["Harms", "Harms, lower", "Harms, upper"],
        [1200.4, 3, 2000],
        [0, None, None],
        [0.0004, None, None],
        [0.02512, 0.01, 0.04],
        [None, None, 7],
        ["over 99.9%", None, None],
    ]
    formats = [row[0].number_format for row in rows[1:5]]
    assert formats == ["#,##0", "#,##0", "#,##0.00000", "#,##0.00%"]


@pytest.mark.parametrize("text", ["12", "12 to 40", "5%", "=1+1"])
def test_text_among_page_ones_figures_stays_text(monkeypatch, text):
    _, (cell, *_), *_ = summary_of(monkeypatch, blocks.table(["Name"], [[text]], words=0))
    assert (cell.value, cell.data_type) == (text, "s")


def test_a_fact_has_its_currency_or_its_upper_end_beside_it(monkeypatch):
    cost = wording.in_currency(wording.money(123_456.7), "US dollars")
    block = blocks.facts((cost, "cost"), (wording.interval([12, 40]), "reports"))
    assert [[cell.value for cell in row] for row in summary_of(monkeypatch, block)[:2]] == [
        ["cost", 123_456.7, "US dollars", None],
        ["reports", 12, "to", 40],
    ]


def test_it_is_saved_with_the_report_and_never_differs(tmp_path):
    result = riskpred.load(STORED / "tail_study")
    path = result.save(tmp_path) / "report.xlsx"
    assert path.read_bytes() == workbook_bytes(result.to_dict())
    assert openpyxl.load_workbook(path).properties.created == datetime(2000, 1, 1)
    assert len(pd.read_excel(path, "Simulation", engine="openpyxl")) == len(result.rows)
    result.save(tmp_path, report=False)
    assert not path.exists()
