"""One table read from several files or sheets. All data are simulated."""

from datetime import date

import openpyxl
import pytest

from riskpred import InputError, boundary
from riskpred.analyses.check import run_check
from riskpred.config.base import TableSpec, validate
from riskpred.config.layers import assign, read_tree
from riskpred.inputs.field import layouts
from riskpred.inputs.tables.date_columns import read_dates
from riskpred.inputs.tables.reader import Reader


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def text(name, rows, encoding="utf-8"):
    with open(name, "wb") as file:  # noqa: PTH123
        file.write(rows.replace(" / ", "\n").encode(encoding))
    return name


def book(name, **sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    workbook.save(name)
    return name


def read(file, **block):
    """Each claim's batch, age and day of failure; and the reader."""
    reader = Reader()
    spec = validate(TableSpec, {"file": file, **block}, "config")
    table = reader.selected(*reader.tables((spec, layouts.failures("month"))))
    names, label = table.labels("batch")
    ages, days = table.numbers("age"), read_dates(table, ["failure_date"])
    reader.problems.raise_any()
    failed = [str(date.fromordinal(int(x))) for column in days.values() for x in column.first]
    return [names[i] for i in label if i >= 0], ages.tolist(), failed, reader


def followed(error, remedy):
    settings = error.value.problems[0].remedies[remedy].settings
    return {key.removeprefix("data.failures."): value for key, value in settings.items()}


def test_each_file_is_read_in_its_own_way():
    files = [
        text("a.csv", "batch,age,failure_date / Süd,1.5,03/04/2023 / B,2,03/25/2023 / Total,,"),
        text(
            "b.csv",
            "Claims / Failure Date;AGE;Batch / 03.04.2024;2,5;Süd / 25.03.2024;1;B",
            "cp1252",
        ),
        book("c.xlsx", S=[["age", "batch", "failure_date"], [3.5, "Süd", date(2025, 1, 2)]]),
    ]
    stated = {"encoding": "cp1252", "separator": ";", "decimal": ",", "date_order": "dmy"}
    for block in ({}, stated):
        batches, ages, failed, reader = read(files, **block)
        assert batches == ["Süd", "B", "Süd", "B", "Süd"]
        assert ages == [1.5, 2, 2.5, 1, 3.5]
        assert failed == ["2023-03-04", "2023-03-25", "2024-04-03", "2024-03-25", "2025-01-02"]
    assert list(reader.hashes) == [f"failures ({name})" for name in files]
    assert "2 rows of data from b.csv (header in row 2)" in reader.accounts[0]["notes"]
    assert "dates month first in a.csv" in reader.accounts[0]["notes"]


def test_one_file_does_not_settle_the_date_order_of_another():
    files = [
        text("a.csv", "age,failure_date / 1,03/25/2023"),
        text("b.csv", "age,failure_date / 1,03/04/2024"),
    ]
    with pytest.raises(InputError, match=r"^b\.csv, row 2: '03/04/2024' could be read") as error:
        read(files)
    assert read(files, **followed(error, 0))[2] == ["2023-03-25", "2024-04-03"]


def test_each_problem_is_placed_in_its_own_file(tmp_path):
    for year in ("2023", "2024"):
        (tmp_path / year).mkdir()
    old = text("2023/c.csv", "batch,age / A,1 / A,x /  / Exported by the service desk")
    new = text("2024/c.csv", "Claims /  / age,batch / -1,A")
    with pytest.raises(InputError) as error:
        read([old, new])
    assert [str(x.place) for x in error.value.problems] == [
        "2023/c.csv, row 3",
        "2024/c.csv, row 4",
    ]
    broken = book("d.xlsx", S=[["age", "batch"], [1, "A"], ["#REF!", "A"]])
    with pytest.raises(InputError, match=r"d\.xlsx, sheet 'S', row 3: cell A3 \(age\)"):
        read([old, broken])


def test_files_must_have_the_same_columns():
    plain = text("a.csv", "batch,age / A,1")
    noted = [plain, text("b.csv", "batch,age,remark / A,2,leak")]
    with pytest.raises(InputError, match=r"a\.csv, row 1 has no column 'remark'") as error:
        read(noted)
    assert read(noted, **followed(error, 1))[1] == [1, 2]
    with pytest.raises(InputError, match="no column 'count'") as error:
        read([plain, text("c.csv", "batch,age,count / A,2,5")])
    assert not any(x.settings for x in error.value.problems[0].remedies)
    with pytest.raises(InputError, match="has no column 'age \\(days\\)'"):
        read([text("d.csv", "age (days) / 1"), text("e.csv", "age (months) / 1")])


def test_sheets():
    one = book("one.xlsx", A=[["age"], [1]], B=[["age"], [2]])
    with pytest.raises(InputError, match="each could hold") as error:
        read(one)
    assert read(one, **followed(error, -1))[1] == [1, 2]
    files = [text("a.csv", "age / 3"), one]
    with pytest.raises(InputError, match="each could hold") as error:
        read(files)
    assert read(**followed(error, -1))[1] == [3, 1, 2]
    two = book("two.xlsx", B=[["age"], [4]])
    _, ages, _, reader = read([one, two], sheet=["A", "B"])
    assert ages == [1, 4] and [x.code for x in reader.warnings] == ["sheet_not_read"]


@pytest.mark.parametrize(
    ("block", "message"),
    [
        ({"file": ["a.csv", "./a.csv"]}, "'a.csv' twice"),
        ({"file": "a.xlsx", "sheet": [2023, "2023"]}, "twice"),
        ({"file": ["a", "b"], "sheet": [1, 2, 3]}, "2 files but 3 sheets"),
        ({"file": []}, "Give the path"),
    ],
)
def test_lists_that_are_refused(block, message):
    with pytest.raises(InputError, match=message):
        validate(TableSpec, block, "config")


def test_rows_that_two_files_share_are_found_however_they_are_written():
    rows = [(f"B{i}", i + 0.5, date(2024, 1, i)) for i in range(1, 29)]
    lines = [f"{day:%d.%m.%Y};{batch};{str(age).replace('.', ',')}" for batch, age, day in rows]
    old = book("a.xlsx", S=[["batch", "age", "failure_date"], *rows[:20]])
    for start, expected in ((20, []), (8, ["b.csv, row 2"])):
        new = text("b.csv", " / ".join(["failure_date;batch;age", *lines[start:]]))
        assert [str(x.place) for x in read([old, new])[3].warnings] == expected


def test_a_list_in_a_config(tmp_path):
    text("a.csv", "age,status / 1,F / 5,S")
    text("b.csv", "status,age / F,2 / F,3")
    config = {
        "data": {"life_table": {"file": "a.csv", "failed_code": "F"}},
        "forecast": {"horizon": 3},
    }
    tree = read_tree(config, ["data.life_table=[a.csv, b.csv]"])
    short = assign(
        config | {"data": {"life_table": ["a.csv", "b.csv"]}}, "data.life_table.failed_code", "F"
    )
    for given in (tree, short):
        assert run_check(given)["data"]["failures"] == 3
    (tmp_path / "project").mkdir()
    outside = assign(config, "data.life_table", ["project/a.csv", "b.csv"])
    with boundary.within(tmp_path / "project"), pytest.raises(InputError, match="lies outside"):
        run_check(outside)
