"""Headers with abbreviations, with units, in two rows, or missing; and files that are no table."""

import sys
from datetime import date, timedelta

import pandas as pd
import pytest
from support import field, study

import riskpred
from riskpred import InputError
from riskpred.config.base import TableSpec
from riskpred.inputs.tables.reader import Reader
from riskpred.inputs.tables.resolver import Layout

ROLES = {
    "age": ("state end time",),
    "lower": (),
    "upper": (),
    "start_date": ("in service date",),
    "serial": ("serial number",),
    "count": ("quantity returned",),
    "batch": (),
}
VALUES = Layout("data", {"value": ()}, measures=("value",), required=(("value",),))


def layout(unit="hour"):
    needed = (("age", "lower", "start_date"),)
    return Layout("t", ROLES, ("age", "lower", "upper"), ("count",), unit=unit, required=needed)


@pytest.fixture
def read(tmp_path):
    def read(content, wanted=None, **block):
        path = tmp_path / "t.xls"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        reader = Reader()
        (table,) = reader.tables((TableSpec(file=path, **block), wanted or layout()))
        return table, {x.code: str(x) for x in reader.warnings}

    return read


def test_abbreviations(read):
    table, warnings = read("SerialNbr,In-Service Dt,Qty Returned\nA,2024-01-05,2\n")
    assert table.positions == {"serial": 0, "start_date": 1, "count": 2} and not warnings


def test_an_abbreviation_is_read_though_the_table_could_do_without_it(read):
    table, warnings = read("age,In-Service Dt\n5,2024-01-05\n")
    assert table.positions == {"age": 0, "start_date": 1} and not warnings


@pytest.mark.parametrize("header", ["State End Time (hr)", "Age [h]", "age_hrs", "Age in Hrs."])
def test_spellings_of_the_unit(read, header):
    table, warnings = read(f"Age (days),{header}\n1,24\n")
    assert table.numbers("age").tolist() == [24] and not warnings


@pytest.mark.parametrize("block", [{}, {"columns": {"age": "Age"}}])
@pytest.mark.parametrize("head", ["Age (days),batch", "Age,batch\n(days),", "Age,batch\ndays,-"])
def test_another_unit_is_refused(read, head, block):
    with pytest.raises(InputError, match=r"Change the unit to day.*time_unit"):
        read(f"{head}\n5,A\n", **block)
    assert read(f"{head}\n5,A\n", layout("day"), **block)[0].numbers("age").tolist() == [5]


@pytest.mark.parametrize(("header", "unit"), [("Days run", "hour"), ("Age (days)", "period")])
def test_a_unit_in_doubt_is_named(read, header, unit):
    _, warnings = read(f"{header}\n5\n", layout(unit), columns={"age": header})
    assert "names the unit day" in warnings["header_unit"]


@pytest.mark.parametrize(
    ("head", "roles"),
    [
        ("Batch,Age (h),,Count\n,Lower,Upper,", "batch lower upper count"),
        ("Returns\n\nBatch,Age,,Count\n,Lower,Upper,\n,(h),(h),(pcs)", "batch lower upper count"),
        ("Serial,State,,Quantity\nNumber,End Time,Rig,Returned", "serial age - count"),
        ("Serial,Age,Checked,\n,,By,On", "serial age - -"),
        ("serial,age,rig,count\n,-,,-", "serial age - count"),
        ("Batch,7\n,age,rig,count", "- age - count"),
        ("Batch,7\nserial,age,rig,count", "serial age - count"),
    ],
)
def test_headers_of_several_rows(read, head, roles):
    table, _ = read(f"{head}\nA,1,2,3\n")
    assert table.positions == {x: i for i, x in enumerate(roles.split()) if x != "-"}
    assert table.rows.tolist() == [head.count("\n") + 2]


@pytest.mark.parametrize("text", ["212\n340.5\n", "\n212\r\n340.5", "value\n212\n340,5\n"])
def test_values_with_no_header(read, text):
    assert read(text, VALUES)[0].numbers("value").tolist() == [212, 340.5]


def test_a_number_is_a_header_only_if_the_config_says_so(read):
    table, warnings = read("2024\n340\n", VALUES, columns={"value": "2024"})
    assert len(table) == 1 and "columns.value: null" in warnings["number_as_header"]
    with pytest.raises(InputError, match="has no header"):
        read("5,F\n6,S\n")
    with pytest.raises(InputError, match="Add a row of column names"):
        read("212\n340,5\n", VALUES)


@pytest.mark.parametrize(
    ("codec", "age", "batch"),
    [
        ("cp932", "使用時間", "東京工場"),
        ("gbk", "使用时间", "上海工厂"),
        ("cp950", "使用時間", "台北工廠"),
        ("cp949", "사용시간", "서울공장"),
    ],
)
def test_east_asian_encodings(read, codec, age, batch):
    content = f"{age},batch\n5,{batch}\n".encode(codec)
    with pytest.raises(InputError, match=rf"gives '{age}' \(\S+encoding: {codec}\)"):
        read(content, columns={"age": age})
    assert read(content, columns={"age": age}, encoding=codec)[0].labels("batch")[0] == [batch]


@pytest.mark.parametrize("name", ["Größe Zürich", "éléments", "São João ação", "ÄÄNEKOSKI", "5°C"])
def test_western_text_is_not_taken_for_east_asian(read, name):
    table, warnings = read(f"age,batch\n5,{name}\n".encode("cp1252"))
    assert table.columns["batch"].at(0) == name and not warnings


@pytest.mark.parametrize(
    ("text", "cause"), [("\n<html><table>", "web page"), ('<?xml version="1.0"?><a/>', "XML")]
)
def test_markup_named_as_a_workbook(read, text, cause):
    with pytest.raises(InputError, match=f"{cause}.*Save As"):
        read(text)


@pytest.mark.parametrize("name", ["t.csv", "t.XLSX", "t.txt"])
def test_a_data_file_in_place_of_a_config(tmp_path, name):
    (tmp_path / name).write_text("age,status\n5,F\n")
    with pytest.raises(InputError, match=f"riskpred init DIR --from .*{name}"):
        riskpred.assess(tmp_path / name)


def test_a_stray_nul_is_placed(read):
    with pytest.raises(InputError, match="line 2 is not text: it holds a NUL"):
        read("age,batch\n5,A\0\n")


@pytest.mark.parametrize(
    "head",
    [
        "Shipped,Units,2024-02,2024-03",
        "Returns,,,\nShipped,Units,2024-02,2024-03",
        ",,Returns,\nShipped,Units,2024-02,2024-03",
        "Shipped,Units,Returns,\n,,2024-02,2024-03",
        "Shipped,Units,2024-02,2024-03\n,(pcs),(pcs),(pcs)",
    ],
)
def test_nevada_charts_under_several_rows(tmp_path, head):
    (tmp_path / "t.csv").write_text(f"{head}\n2024-01,100,2,3\n2024-02,200,,4\n")
    fleet = study(field(time_unit="month", data__nevada=tmp_path / "t.csv")).fleet
    assert (fleet.rows.count.sum(), fleet.reports) == (300, 9)


def test_parquet(read, monkeypatch):
    frame = {
        "age": [timedelta(hours=36), None],
        "lower": pd.Series([0.1, 1.125], dtype="float32"),
        "batch": pd.Categorical(["A", None]),
        "start_date": [date(2024, 3, 5), None],
        "serial": [2**60, 2**60 + 1],
        "parts": [[1], []],
    }
    content = pd.DataFrame(frame).to_parquet()
    table, _ = read(content)
    assert {role: [x.at(0), x.at(1)] for role, x in table.columns.items()} == {
        "age": [36, ""],
        "lower": [0.1, 1.125],
        "batch": ["A", ""],
        "start_date": ["2024-03-05", ""],
        "serial": [2**60, 2**60 + 1],
    }
    with pytest.raises(InputError, match="cannot be read as Parquet"):
        read(content[:-20])
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(InputError, match="pip install pyarrow"):
        read(content)
