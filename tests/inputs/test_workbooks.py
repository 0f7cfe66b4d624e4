"""What a workbook holds beside plain cells: errors, merges, durations, and hidden parts."""

import zipfile
from datetime import time, timedelta

import openpyxl
import pytest
import xlwt
from openpyxl.chart import BarChart

from riskpred import InputError
from riskpred.config.base import TableSpec
from riskpred.inputs.tables.reader import Reader
from riskpred.inputs.tables.resolver import Layout

HEADER = ["batch", "age", "count", "remark"]


def read(path, unit="hour", **block):
    roles = dict.fromkeys(HEADER[:3], ())
    layout = Layout("failures", roles, ("age",), ("count",), unit=unit, required=(("age",),))
    reader = Reader()
    (table,) = reader.tables((TableSpec(file=path, **block), layout))
    table = reader.selected(table)
    reader.problems.raise_any()
    rows = [tuple(table.columns[role].at(i) for role in roles) for i in range(len(table))]
    return rows, {x.code: str(x) for x in reader.warnings}


@pytest.fixture
def saved(tmp_path):
    def saved(*rows, merged=(), change=lambda book: None):
        book = openpyxl.Workbook()
        for row in (HEADER, *rows):
            book.active.append(row)
        for cells in merged:
            book.active.merge_cells(cells)
        change(book)
        book.save(tmp_path / "t.xlsx")
        return tmp_path / "t.xlsx"

    return saved


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["B", "#REF!", 1], r"B3 \(age\) holds #REF!"),
        (["#NAME?", 6, 1], r"A3 \(batch\) holds #NAME"),
        (["B", "=B2+1", 1], "B3 .* never worked out"),
        (["=A2", "=B2", "=C2"], "A3 .* never worked out"),
    ],
)
def test_a_cell_with_no_value_is_named(saved, row, message):
    with pytest.raises(InputError, match=message):
        read(saved(["A", 5, 1], row))


def test_a_formula_saved_with_a_stand_in_of_zero(saved, tmp_path):
    path = tmp_path / "zero.xlsx"
    with zipfile.ZipFile(saved(["A", "=2+3", 1])) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            part = old.read(name).replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")
            new.writestr(name, part.replace(b"<v></v>", b"<v>0</v>"))
    with pytest.raises(InputError, match="never worked out"):
        read(path)


def test_errors_that_are_not_used_do_no_harm(saved):
    path = saved(["A", 5, 1, "#REF!"], ["B", "#DIV/0!", 1], ["Total", None, "=SUM(C2:C3)"])
    assert read(path, where={"batch": "A"}) == ([("A", 5, 1)], {})
    with pytest.raises(InputError, match="D2"):
        read(path, where={"remark": {"not": ""}})


def test_not_available_is_empty_with_a_warning(saved):
    rows, warnings = read(saved(["A", "#N/A", 1]))
    assert rows == [("A", "", 1)] and "B2" in warnings["not_available"]


def test_merged_labels_fill_down(saved):
    rows = [["A", 5, 1], [None, 6, 2], [None, "Total", 3], ["B", 7, 4], [], [None, 8, 1]]
    found, _ = read(saved(*rows, merged=["A2:A4", "A5:A6", "B5:B6", "C5:C6"]))
    assert found == [("A", 5, 1), ("A", 6, 2), ("B", 7, 4), ("", 8, 1)]


def test_merged_cells_multiply_nothing(saved):
    with pytest.raises(InputError, match="row 3: count is '9' in a cell merged"):
        read(saved(["A", 5, 9], ["A", 6], merged=["C2:C3"]))
    with pytest.raises(InputError, match="row 3: every cell that is used is merged"):
        read(saved(["A", 5, None, "hose"], [None, None, None, "clip"], merged=["A2:A3", "B2:B3"]))


def test_durations(saved):
    path = saved(["A", timedelta(hours=36), 1], ["A", time(6), 1])
    assert read(path, "day")[0] == [("A", 1.5, 1), ("A", 0.25, 1)]
    with pytest.raises(InputError, match="'cycle', which is no length of time"):
        read(path, "cycle")
    with pytest.raises(InputError, match="plain number 2 among durations"):
        read(saved(["A", timedelta(hours=36), 1], ["A", 2, 1]))


def test_hidden_parts_and_charts(saved):
    def change(book):
        book.active.row_dimensions[3].hidden = True
        old = book.create_sheet("Failures")
        old.append(HEADER)
        old.append(["old", 1, 1])
        old.sheet_state = "hidden"
        book.create_chartsheet("Chart").add_chart(BarChart())

    path = saved(["A", 5, 1], ["B", 6, 1], change=change)
    rows, warnings = read(path)
    assert rows == [("A", 5, 1), ("B", 6, 1)] and "1 row hidden" in warnings["hidden_rows"]
    assert read(path, sheet="Failures") == ([("old", 1, 1)], {})
    assert "hidden_sheet" in read(path, sheet="2")[1]
    with pytest.raises(InputError, match="no cells in 'Chart'"):
        read(path, sheet="Chart")


def test_xls(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("S")
    for i, row in enumerate([HEADER, [None, 5, 1], [None, 6, 1], ["B", None, 1]]):
        for j, cell in enumerate(row):
            if cell:
                sheet.write(i, j, cell)
    sheet.write_merge(1, 2, 0, 0, "A")
    sheet.row(2).hidden = True
    sheet.row(3).set_cell_error(1, "#REF!")
    book.save(tmp_path / "t.xls")
    assert_marked(tmp_path / "t.xls")


def test_ods(tmp_path):
    def cell(text, more=""):
        kind = f'"float" office:value="{text}"' if isinstance(text, int) else '"string"'
        return f"<table:table-cell office:value-type={kind} {more}><text:p>{text}</text:p></table:table-cell>"  # noqa: E501

    rows = [
        ("", "".join(map(cell, HEADER))),
        ("", cell("A", 'table:number-rows-spanned="2"') + cell(5) + cell(1)),
        ('table:visibility="filter"', "<table:covered-table-cell/>" + cell(6) + cell(1)),
        ("", cell("B") + cell("#REF!", 'table:formula="of:=#REF!"') + cell(1)),
    ]
    body = "".join(f"<table:table-row {more}>{cells}</table:table-row>" for more, cells in rows)
    spaces = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text"))
    with zipfile.ZipFile(tmp_path / "t.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><table:table table:name="S">{body}</table:table>'
            "</office:document-content>",
        )
    assert_marked(tmp_path / "t.ods")


def assert_marked(path):
    rows, warnings = read(path, where={"batch": "A"})
    assert rows == [("A", 5, 1), ("A", 6, 1)] and "(3)" in warnings["hidden_rows"]
    with pytest.raises(InputError, match=r"B4 \(age\) holds #REF!"):
        read(path)
