"""report.xlsx, as another library reads it."""

import io
from datetime import datetime

import openpyxl
import pandas as pd
import pytest
from support import ROOT, product_b

import riskpred
from riskpred.report.render import workbook
from riskpred.report.render.workbook import workbook_bytes
from riskpred.report.render.workbook_summary import _split

STORED = ROOT / "tests" / "released" / "format_1"


def stored(name):
    return riskpred.load(STORED / name).to_dict()


def opened(document):
    return openpyxl.load_workbook(io.BytesIO(workbook_bytes(document)))


def by_header(sheet):
    return {column[0].value: column[1:] for column in sheet.columns}


def numbers(rows):
    return sorted(x for row in rows for x in row if type(x) in (int, float))


def without_the_repeated_interval(row):
    """`interval` is a copy of one method's, and a sheet shows it once."""
    if "integrated_lower" not in row or "interval_lower" not in row:
        return row
    row = dict(row)
    ends = row.pop("interval_lower"), row.pop("interval_upper")
    assert ends in [(row[f"{x}_lower"], row[f"{x}_upper"]) for x in ("calibrated", "integrated")]
    return row


@pytest.mark.parametrize("name", sorted(folder.name for folder in STORED.iterdir()))
def test_each_table_has_a_sheet_with_all_its_numbers(name):
    document = stored(name)
    summary, *sheets = opened(document)
    tables = [rows for rows in workbook.tables(document).values() if rows]
    assert summary["A1"].value == document["title"]
    for sheet, rows in zip(sheets, tables, strict=True):
        headers, *found = sheet.values
        rows = [without_the_repeated_interval(row) for row in rows]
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
    assert 120_921 in numbers(book["Summary"].values)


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


def test_page_ones_figures_become_numbers():
    found = _split("Harms", ["1,200 (3 to 2,000)", "0", "< 0.001", "2.5%\n(1% to 4%)"])
    assert [x.header for x in found] == ["Harms", "Harms, lower", "Harms, upper"]
    values = [[getattr(cell, "value", cell) for cell in x.cells] for x in found]
    assert values == [[1200, 0, "< 0.001", 0.025], [3, None, None, 0.01], [2000, None, None, 0.04]]


def test_it_is_saved_with_the_report_and_never_differs(tmp_path):
    result = riskpred.load(STORED / "tail_study")
    path = result.save(tmp_path) / "report.xlsx"
    assert path.read_bytes() == workbook_bytes(result.to_dict())
    assert openpyxl.load_workbook(path).properties.created == datetime(2000, 1, 1)
    assert len(pd.read_excel(path, "Simulation", engine="calamine")) == len(result.rows)
    result.save(tmp_path, report=False)
    assert not path.exists()
