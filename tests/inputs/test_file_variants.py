"""The same table as people, Windows and spreadsheets save it; and files past the limits."""

import zipfile
from datetime import date

import openpyxl
import pytest
from support import field, study

import riskpred
from riskpred import InputError, limits
from riskpred.inputs.tables.dates import readings

CLEAN = "batch,age,status,count\nZürich,5.5,F,2\nZürich,12.25,S,1500\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
VARIANTS = {
    "BOM and CRLF": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "old Mac line ends": CLEAN.replace("\n", "\r").encode(),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "decimal commas": SEMICOLONS.replace("1500", "1.500").encode(),
    "separator hint": ("sep=;\n" + SEMICOLONS).encode(),
    "thousands": CLEAN.replace("1500", '"1,500"').encode(),
    "title and empty rows": ("Returns, 2024\n\n" + CLEAN.replace("2\n", "2\n,,,\n\n")).encode(),
    "total and note": (CLEAN + "Total,,,1502\n\nSource: service desk\n").encode(),
    "pivot totals": (CLEAN + "2024 Total,,,1502\nTotal units,,,1502\n").encode(),
    "headers": CLEAN.replace(
        "batch,age,status,count", " BATCH , Age (months),Status,Freq"
    ).encode(),
    "padding and quotes": CLEAN.replace(",F,", ', "failed",').replace("5.5", " 5.5 ").encode(),
    "repeated header": CLEAN.replace("2\n", "2\nbatch,age,status,count\n").encode(),
}


def read(path, **block):
    return study(field(time_unit="month", data__life_table={"file": path, **block})).fleet


def assert_clean(fleet):
    found = fleet.batches.names, fleet.rows.upper.tolist(), fleet.rows.count.tolist(), fleet.reports
    assert found == (("Zürich",), [5.5, 12.25], [2, 1500], 2)


@pytest.mark.parametrize("name", VARIANTS)
def test_text_variants(tmp_path, name):
    (tmp_path / "t.csv").write_bytes(VARIANTS[name])
    assert_clean(read(tmp_path / "t.csv"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age;status\n1.250;F\n2.500;S", "decimal mark or a thousands"),
        ("age,status\n5,F\n1,5,F", "beyond the last header"),
        ('age,status\n"5,F\n6,S', "quotation mark"),
        ("age,Age,status\n5,6,F", "age"),
        ('age,status,note\n3,F,"hose\n4,F,ok\n6,S,a 3" pipe\n', "line 2 opens a quotation mark"),
        ("," * 6000 + "\nage,status\n1,F", "6,001 columns"),
        ("", "no header"),
    ],
)
def test_what_is_unclear_is_refused(tmp_path, text, message):
    (tmp_path / "t.csv").write_text(text.replace("age,Age", "AGE,Age"))
    with pytest.raises(InputError, match=message):
        read(tmp_path / "t.csv")


@pytest.mark.parametrize(
    "cell",
    [
        "2024-03-05",
        "2024/3/5 14:30",
        "20240305",
        "5 March 2024",
        "Tue, Mar 5th, 2024",
        "05-Mar-24",
        "05MAR2024",
        "5. März 2024",
        "2024-03-05T23:10:00Z",
        "45356",
        45356.5,
    ],
)
def test_days(cell):
    day = date(2024, 3, 5).toordinal()
    assert readings(cell) == {"": (day, day + 1)}


@pytest.mark.parametrize("cell", ["2024-02", "2/2024", "Feb 2024", "Feb-24", "202402", "2024M02"])
def test_months(cell):
    assert readings(cell) == {"": (date(2024, 2, 1).toordinal(), date(2024, 3, 1).toordinal())}


def workbook(path, *titles, far=None):
    book = openpyxl.Workbook()
    book.active.append(["Notes on these data"])
    for title in titles:
        sheet = book.create_sheet(title)
        for row in (
            ["batch", "age", "status", "count"],
            ["Zürich", 5.5, "F", 2],
            ["Zürich", 12.25, "S", 1500],
        ):
            sheet.append(row)
        if far:
            sheet[far] = "x"
    book.save(path)
    return path


def test_a_sheet_is_chosen_only_when_it_is_the_one_that_fits(tmp_path):
    assert_clean(read(workbook(tmp_path / "a.xlsx", "2023")))
    both = workbook(tmp_path / "b.xlsx", "2023", "2024")
    assert_clean(read(both, sheet=2024))
    with pytest.raises(InputError, match=r"'2023', '2024', and each.*sheet: '2023'.*sheet: '2024'"):
        read(both)
    with pytest.raises(InputError, match="no sheet '2025'"):
        read(both, sheet=2025)


@pytest.mark.parametrize("far", ["XFD1048576", "T1000000"])
def test_a_stray_far_cell(tmp_path, far):
    with pytest.raises(InputError, match="used range"):
        read(workbook(tmp_path / "a.xlsx", "Data", far=far))


def test_a_damaged_workbook(tmp_path):
    path = workbook(tmp_path / "a.xlsx", "Data")
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match="cannot be read as a workbook"):
        read(path)


def test_limits_on_tables(tmp_path, monkeypatch):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(limits.TABLE_BYTES + 1)
    (tmp_path / "long.csv").write_text("age,status\n" + "1,F\n" * (limits.TABLE_ROWS + 100))
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 10**6)
    with zipfile.ZipFile(tmp_path / "dense.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * 2 * 10**6)
    for name in ("big.csv", "long.csv", "dense.xlsx"):
        with pytest.raises(InputError, match="over the limit"):
            read(tmp_path / name)


ALIASES = "a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(30))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ALIASES, "aliases"),
        ("a: &a [*a]", "aliases"),
        ("#" * (limits.YAML_BYTES + 1), "over the limit"),
        ("forecast: {horizon: 1e9, step: 1}", "2,000 rows"),
        ("forecast: {horizon: 1, replicates: 1e9}", "at most 200,000"),
    ],
    ids=range(5),
)
def test_limits_on_configs(tmp_path, text, message):
    (tmp_path / "c.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        riskpred.assess(tmp_path / "c.yaml")
