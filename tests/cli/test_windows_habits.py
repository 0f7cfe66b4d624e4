"""Paths, quotes and workbooks as Windows has them, and commands that every shell reads alike."""

import io
import re
import struct
import subprocess
import zipfile

import openpyxl
import pytest
from support import ROOT, field, study

import riskpred
from riskpred import InputError
from riskpred.config.layers import read_tree
from riskpred.inputs.tables.workbook.extent import Extent, oversized

ROWS = [["age", "status", "count"], [5, "F", 2], [12, "S", 100]]


def config_with(tmp_path, path):
    config = tmp_path / "c.yaml"
    text = f'data:\n  life_table: {path}\ntitle: "T"\nforecast: {{horizon: 12, replicates: 20}}\n'
    config.write_text(text, encoding="utf-8")
    return config


@pytest.mark.parametrize(
    "path",
    [
        r'"C:\new\table.csv"',
        r'"C:\Users\me\t.csv"',
        r'"C:\data\t.csv"',
        r'"\\nas\team\a.csv"',
        r'"data\North.csv"',
        r'"data\_old.csv"',
        r'"data\01.csv"',
        r'"data\xlsx\a.xlsx"',
        r'"data\U20240101.csv"',
        r'"C:\new\"',
    ],
)
def test_a_path_in_double_quotes(tmp_path, path):
    with pytest.raises(InputError, match=f"line 2: .*{re.escape(path)}.*single quotes"):
        study(config_with(tmp_path, path))


@pytest.mark.parametrize("path", [r"'new\t.csv'", r"new\t.csv", r'"new\\t.csv"', '"new/t.csv"'])
def test_the_advice_works(tmp_path, path):
    with pytest.raises(InputError, match="Check the path"):
        study(config_with(tmp_path, path))
    (tmp_path / "new").mkdir()
    (tmp_path / "new" / "t.csv").write_text("age,status,count\n5,F,2\n12,S,100\n")
    assert riskpred.assess(config_with(tmp_path, path)).to_dict()["data"]["units"] == 102


def test_extends_in_double_quotes(tmp_path):
    (tmp_path / "c.yaml").write_text(r'extends: "..\base.yaml"')
    with pytest.raises(InputError, match=r"base\.yaml.*single quotes"):
        read_tree(tmp_path / "c.yaml")


def test_single_quotes_that_cmd_passes_on():
    with pytest.raises(InputError, match="Use double quotes"):
        read_tree({}, ["'backtest.rewind=[12,24]'"])


def test_the_manual_needs_no_posix_shell():
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md")]
    lines = [line for page in pages for line in page.read_text(encoding="utf-8").splitlines()]
    commands = [line for line in lines if re.match(r"riskpred \S+ \S*(/| --)|source \.", line)]
    assert len(commands) > 10
    assert [x for x in commands if re.search(r"""^source|#|&&|\$|\\$|^[^"]*'""", x)] == []


@pytest.fixture
def no_resource(tmp_path, monkeypatch):
    """The process that reads a workbook cannot limit its memory."""
    (tmp_path / "sitecustomize.py").write_text("import sys\nsys.modules['resource'] = None\n")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))


def workbook(path, far, value="x"):
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("Stray")):
        for row in ROWS:
            sheet.append(row)
    for cell in far:
        sheet[cell] = value
        sheet[cell].number_format = "0.00"
    book.save(path)
    return path


@pytest.mark.parametrize("far", [["XFD1048576"], ["T1000000"], ["XFD2", "A900"]])
def test_a_stray_cell_is_named_without_a_limit_on_memory(tmp_path, no_resource, far):
    path = workbook(tmp_path / "a.xlsx", far)
    with pytest.raises(InputError, match=f"'Stray' has a used range.*cell {far[0]}"):
        study(field(data__life_table=path))
    config = field(data__life_table={"file": path, "sheet": "Sheet"})
    assert riskpred.assess(config).to_dict()["data"]["units"] == 102


def test_a_far_format_is_no_stray_cell(tmp_path):
    path = workbook(tmp_path / "a.xlsx", ["XFD1048576"], value=None)
    config = field(data__life_table={"file": path, "sheet": "Stray"})
    assert riskpred.assess(config).to_dict()["data"]["units"] == 102


def zipped(parts):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return stream.getvalue()


def test_a_stray_cell_in_ods_never_reaches_the_library(tmp_path, monkeypatch):
    def book(last):
        return zipped(
            {
                "content.xml": '<d><table name="S"><table-row number-rows-repeated="999999"/>'
                f'<table-row><c number-columns-repeated="701"/>{last}</table-row></table></d>'
            }
        )

    assert oversized(book("<c/>"), 100) == {}
    (tmp_path / "a.ods").write_bytes(book('<c value-type="float"/>'))
    monkeypatch.delattr(subprocess, "run")
    with pytest.raises(InputError, match="cell ZZ1000000"):
        study(field(data__life_table=tmp_path / "a.ods"))


@pytest.mark.parametrize(("kind", "found"), [(b"\x05", {"S": Extent("Z900000")}), (b"\x01", {})])
def test_a_stray_cell_in_xlsb(kind, found):
    def record(kind, body):
        return kind + bytes([len(body)]) + body

    title = bytes(8) + b"\1\0\0\0r\0" + b"\1\0\0\0S\0"
    parts = {
        "xl/workbook.bin": record(b"\x9c\x01", title),
        "xl/_rels/workbook.bin.rels": '<a><b Id="r" Target="s.bin"/></a>',
        "xl/s.bin": record(b"\x94\x01", struct.pack("<4I", 0, 899_999, 0, 25))
        + record(b"\x00", struct.pack("<I", 899_999))
        + record(kind, struct.pack("<2Id", 25, 0, 1.0)),
    }
    assert oversized(zipped(parts), 10_000_000) == found
