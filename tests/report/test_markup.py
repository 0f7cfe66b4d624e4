"""Users' text stays text."""

import csv
import io
import struct
from itertools import pairwise

import pandas as pd
import pytest
from drawings import Drawn
from pypdf import PdfReader
from support import cli, field, pdf_pages, write_config

import riskpred
from riskpred.report import blocks
from riskpred.report.render.fonts import fonts_for
from riskpred.report.render.pdf import typeset
from riskpred.results.csv_files import csv_bytes

TITLE = r"#panic() *b* $x^{ [red]r[/blue] <a> @b \frac"
NAMES = ["=1+2", r"$\bad{$", "#read(1)", "NA", "007", "_[/x]"]


@pytest.mark.slow
def test_markup_is_shown_and_never_run(tmp_path):
    pd.DataFrame({"batch": NAMES, "units": 900, "age": 24}).to_csv(tmp_path / "b.csv", index=False)
    pd.DataFrame({"batch": NAMES, "age": range(5, 23, 3)}).to_csv(tmp_path / "f.csv", index=False)
    config = field(title=TITLE, time_unit="$h^{", data={"batches": "b.csv", "failures": "f.csv"})
    out = tmp_path / "out"
    run = cli("assess", write_config(tmp_path / "c.yaml", config), "--out", out)
    assert run.exit_code == 0 and TITLE in run.stdout
    pages = pdf_pages(out / "report.pdf")
    assert TITLE in pages[0] and "only 6 failures" in pages[0]
    assert all(name in " ".join(pages) for name in NAMES)
    with (out / "batches.csv").open() as file:
        assert [row["batch"] for row in csv.DictReader(file)] == ["'=1+2", *NAMES[1:]]
    labels = Drawn(riskpred.load(out).to_dict())["events"].axes[0].get_yticklabels()
    assert [label.get_text() for label in labels] == [f"{name} (900)" for name in NAMES]
    assert not any(label.get_parse_math() for label in labels)


def test_terminal_escapes_are_not_passed_on(project):
    run = cli("assess", "b/config.yaml", "--no-report", "--set", r'title="a\e[2Jb"')
    assert "a\ufffd[2Jb" in run.stdout


FORMULAS = ["x;=1+1", "\uff1d1+1", "y; \uff0bA1", 'z;"@A1', "a\t-A1", "b\n=A1", "=1;=2", "O'Neil;5"]


@pytest.mark.parametrize("separator", ",;\t")
def test_no_cell_starts_a_formula_whatever_the_separator(separator):
    content = csv_bytes([{"n": 1, "c;=1": name} for name in FORMULAS]).decode("utf-8-sig")
    rows = csv.reader(io.StringIO(content, newline=""), delimiter=separator)
    starts = {cell.lstrip(' "')[:1] for row in rows for cell in row}
    assert starts and not starts & set("=+-@\uff1d\uff0b")


def test_numbers_and_plain_text_are_saved_as_they_are():
    row = {"a": -1.5, "b": "-2", "c": "x=1", "d": "a - b"}
    assert csv_bytes([row]) == b"a,b,c,d\r\n-1.5,-2,x=1,a - b\r\n"


def test_guarded_text_reads_back_as_it_was(tmp_path):
    names = [name for name in FORMULAS if name.isprintable()]
    batches = pd.DataFrame({"batch": names, "units": 900, "age": 24})
    failures = pd.DataFrame({"batch": names, "age": range(5, 5 + len(names))})
    result = riskpred.assess(field(data={"batches": batches, "failures": failures}))
    result.save(tmp_path, report=False)
    assert "x;'=1+1" in (tmp_path / "inputs" / "batches.csv").read_text(encoding="utf-8")
    for found in (result, riskpred.assess(tmp_path / "resolved_config.yaml")):
        assert [row["batch"] for row in found.to_dict()["batches"]] == names


@pytest.mark.parametrize("name", ["W" * 27, "W" * 200, "Works number nine " * 25])
@pytest.mark.parametrize(("size", "words"), [(3, 1), (9, 3)])
def test_long_names_stay_in_their_columns(name, size, words):
    figures = ["123,456"] * (size - words)
    tables = [
        blocks.table(["h"] * size, [[name] * words + figures], words),
        blocks.table([name] * size, [["a"] * words + figures], words),
        blocks.table(["h"] * size, [["a"] * words + figures, [name] * size], words),
        blocks.facts(*[(name[:27], name[:27])] * size),
    ]
    pdf = typeset("t", blocks.Pages("s", [], tables), {}, fonts_for(""))
    for page in PdfReader(io.BytesIO(pdf)).pages:
        runs = sorted(printed_runs(page))
        assert runs and max(right for _, _, right in runs) < 545  # the margin, in points
        for (line, _, right), (next_line, left, _) in pairwise(runs):
            assert line != next_line or right < left + 0.5


def printed_runs(page):
    """The height, left end and right end of each run of text, by the PDF's own glyph widths."""
    runs, state = [], {}

    def visit(operator, operands, outer, inner):
        if operator == b"Tf":
            font = page["/Resources"]["/Font"][operands[0]]["/DescendantFonts"][0].get_object()
            listed = font.get("/W", [])
            spans = zip(listed[::3], listed[1::3], listed[2::3], strict=True)
            widths = {code: width for a, b, width in spans for code in range(a, b + 1)}
            state.update(widths=widths, size=operands[1])
        elif operator in (b"TJ", b"Tj"):
            width = 0
            for item in operands[0] if operator == b"TJ" else operands:
                if isinstance(item, int | float):
                    width -= item
                else:
                    codes = struct.iter_unpack(">H", item.original_bytes)
                    width += sum(state["widths"][code] for (code,) in codes)
            left = outer[4] + inner[4]
            runs.append((round(outer[5] + inner[5]), left, left + width * state["size"] / 1000))

    page.extract_text(visitor_operand_before=visit)
    return runs
