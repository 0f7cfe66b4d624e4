"""report.html: its text, its order of rows and its values under the pointer."""

import shutil
from pathlib import Path

import pytest
from support import pdf_pages

import riskpred
from riskpred.report import blocks, draw, style
from riskpred.report.build import page_one_html, report_files
from riskpred.report.field.timeline import time_axis
from riskpred.report.pages import report_pages
from riskpred.report.render.html.page import ranks, whole_page
from riskpred.report.render.html.pointer import Spot, spots
from riskpred.results import wording

STORED = sorted((Path(__file__).parents[1] / "released").glob("format_*/*"))
DATED = {"command": "assess", "freeze_date": "2025-06-30", "time_unit": "month"}
MARKUP = '</script><b id="x">&amp; {{ 1 }}'


def shown(figure):
    found = {}
    for spot in spots(figure):
        found.setdefault(spot.series, []).extend(point[2:] for point in spot.points)
    return found


@pytest.mark.parametrize(
    "cells",
    [
        [wording.number(x) for x in (-12, -3, 0, 2e-7, 0.001, 9, 1200, 1.5e9)],
        [wording.expected(x) for x in (0, 2e-7, 0.0009, 0.001)],
        [wording.interval(x) for x in ((9, 80), (9, 100), (10, 20), (1000, 1001))],
        [*map(wording.one_in, (1 / 23_000, 1 / 900, 0.6)), *map(wording.chance, (0.999, 0.9999))],
        ["Lot-2", "lot-9", "lot-10", "pump", "shape 1.25", "shape 1.5"],
        ["2024-12-31", "2025-02-01", "2025-10-01"],
        [wording.long_date(x) for x in ("2024-12", "2025-02", "2025-02-03", "2025-04")],
        [wording.exact(5), "no estimate"],
    ],
)
def test_cells_sort_by_what_they_mean(cells):
    assert ranks([[cell] for cell in cells]) == [[i] for i in range(len(cells))]


def test_equal_cells_share_a_place_and_empty_ones_have_none():
    five, none, one = map(wording.exact, (5, None, 1))
    assert ranks([[five], [none], [five], [""], [one]]) == [[1], [None], [1], [None], [0]]


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: f"{folder.parent.name}/{folder.name}")
def test_every_figure_in_a_table_has_its_value(folder):
    pages = report_pages(riskpred.load(folder).to_dict())
    tables = [block for block in pages.blocks if block["kind"] == "table"]
    cells = [cell for table in tables for row in table["rows"] for cell in row[table["words"] :]]
    plain = [cell for cell in cells if not isinstance(cell, wording.Worded)]
    assert len(plain) < len(cells)
    assert [cell for cell in plain if any(map(str.isdigit, cell))] == []


def test_the_pointer_reads_lines_bands_and_bars():
    figure, (axes,) = style.panels(2)
    draw.line(axes, [1, 2, 3, 5], [12345.6, float("nan"), 0.123456, 1], label="line")
    draw.band(axes, [1, 2], ([3, 4], [5, 7]), "red", "band")
    draw.band(axes, [0, 1, 2], ([3, 3, 4], [5, 5, 7]), "red", "steps", step="pre")
    draw.band(axes, [0, 1, 2], ([3, 4, 4], [5, 7, 7]), "red", "later steps", step="post")
    draw.steps(axes, [0, 1, 2], [3, 3, 4], label="stairs")
    draw.bars(axes, [1, 2], [6, 8], 0.4, shift=-0.2, label="bars")
    draw.spans(axes, [9], ([1], [3]), label="spans")
    axes.axvline(1, label="rule")
    axes.set(xlim=(0, 4), ylim=(0, 20000))
    assert {name: set(found) for name, found in shown(figure).items()} == {
        "line": {("1", "12,346"), ("3", "0.1235")},
        "band": {("1", "3 to 5"), ("2", "4 to 7")},
        "steps": {("0 to 1", "3 to 5"), ("1 to 2", "4 to 7")},
        "later steps": {("0 to 1", "3 to 5"), ("1 to 2", "4 to 7")},
        "stairs": {("1", "3"), ("2", "4")},
        "spans": {("1 to 3", "9")},
        "bars": {("1", "6"), ("2", "8")},
    }


@pytest.mark.parametrize("family", ["weibull", "lognormal", "loglogistic"])
def test_the_pointer_reads_dates_and_probability_paper(family):
    figure, (axes,) = style.panels(2)
    draw.line(axes, [6, 7], style.paper(family)([0.02, 0.4]), label="line")
    axes.set_xlim(0, 12)
    time_axis(axes, DATED)
    style.paper_axis(axes, family, 0.001, 0.9)
    assert shown(figure) == {"line": [("2025-12-31", "2%"), ("2026-01-31", "40%")]}


def test_the_pointer_gives_names_and_never_their_coordinates():
    figure, (axes,) = style.panels(2)
    draw.line(axes, [5, 6], [1, 0.2], label="line")
    style.named_ticks(axes.yaxis, ["2023", "2024"])
    axes.set(xlim=(0, 9), ylim=(-1, 2))
    assert shown(figure) == {"line": [("5", "2024"), ("6", "2023")]}


@pytest.mark.slow
def test_a_result_always_gives_the_same_page_and_its_page_one_stands_alone():
    document = next(d for f in STORED if (d := riskpred.load(f).to_dict())["command"] == "coverage")
    assert report_files(document)["report.html"] == report_files(document)["report.html"]
    piece = page_one_html({**document, "title": MARKUP})
    assert "&lt;/script&gt;&lt;b" in piece
    assert "<script" not in piece and "<style>" in piece


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_the_page_in_a_browser(tmp_path):
    from PIL import Image
    from playwright.sync_api import sync_playwright

    Image.new("RGB", (800, 200), "white").save(tmp_path / "f.png")
    card = {"title": MARKUP, "flag": MARKUP, "lines": [MARKUP], "chart": None, "warnings": [MARKUP]}
    counts = {"a": 1000, "b": None, MARKUP: 9, "Total": 1009}
    rows = [[name, wording.exact(count)] for name, count in counts.items()]
    summary = [blocks.figure("f", MARKUP), *[blocks.text(MARKUP)] * 36]
    details = [
        blocks.heading(MARKUP),
        blocks.table([MARKUP, "n"], rows, has_total=True),
        blocks.cards([card], 2),
    ]
    details.insert(1, blocks.table(["Repeated", "Header"], [["x", "y"]] * 60, words=2))
    path = tmp_path / "report.html"
    pictures = {"f": (tmp_path / "f.png").read_bytes()}
    values = {"f": [Spot(MARKUP, "Age", "Count", [(5000, 5000, "3", "7")])]}
    path.write_bytes(whole_page(MARKUP, blocks.Pages(MARKUP, summary, details), pictures, values))
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        fetched = []
        page.on("request", lambda request: fetched.append(request.url))
        page.goto(path.as_uri())
        assert page.title() == MARKUP and page.locator("b").count() == 0
        page.locator("img").hover()
        assert page.locator(".rp-tip").inner_text() == f"{MARKUP}\nAge: 3\nCount: 7"
        page.locator("nav a").last.click()
        assert page.locator(":target").inner_text() == MARKUP
        for order in (["9", "1,000", "–"], ["1,000", "9", "–"], ["1,000", "–", "9"]):
            page.get_by_role("button").last.press("Enter")
            assert page.locator("td.rp-number").all_inner_texts() == [*order, "1,009"]
        page.pdf(path=tmp_path / "printed.pdf", format="Letter")
    assert fetched == [path.as_uri()]
    first, *rest = pdf_pages(tmp_path / "printed.pdf")
    assert "Repeated" not in first
    assert ["Repeated" in text for text in rest] == [True, True]
