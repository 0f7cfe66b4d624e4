"""The workbook holds as numbers what the screen says in words."""

import io
import re

import openpyxl
import pytest
from support import ROOT

import riskpred
from riskpred.report.main_figures import lines_of
from riskpred.report.render.workbook.book import workbook_bytes

RELEASED = ROOT / "tests" / "released"
NUMBER = re.compile(r"(1 in )?(\d[\d,]*\.?\d*)(%?)")


def read_out(text):
    """The numbers that a reader takes from a figure's text."""
    for one_in, digits, percent in NUMBER.findall(text):
        number = float(digits.replace(",", ""))
        yield 1 / number if one_in else number / 100 if percent else number


@pytest.mark.parametrize("name", ["format_1/recall", "a2bf5e5/portfolio", "a2bf5e5/lots"])
def test_each_main_figure_and_its_interval_are_numbers(name):
    document = riskpred.load(RELEASED / name).to_dict()
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(document)), read_only=True)
    _, *rows = book["Main figures"].values
    shown = {label: x for label, x in lines_of(document).items() if x.shown}
    assert [row[0] for row in rows] == list(shown) and len(rows) > 3
    for label, *cells in rows:
        ends = shown[label].interval.partition(": ")[2]
        said = [*read_out(shown[label].said), *read_out(ends)]
        numbers = [x for x in cells if isinstance(x, int | float)]
        assert numbers == pytest.approx(said, rel=0.05), label
