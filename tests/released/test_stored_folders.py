"""Same as the release: the folders that a2bf5e5 saved open whole, draw, and can be built upon.

Stored values are compared with themselves after loading. No fit is repeated to match them.
"""

import csv
import html
import json
import shutil
from pathlib import Path

import openpyxl
import pytest
from support import changed, cli, pdf_pages

import riskpred

STORED = Path(__file__).parent / "a2bf5e5"
(RUN,) = (STORED / "project" / "reports").iterdir()
FOLDERS = {name: STORED / name for name in ("portfolio", "variation", "ranges", "usage", "lots")}
# For each result, words of its report about what is particular to it
WORDS = {
    "portfolio": ["Door seal", "Compressor", "Reserve"],
    "variation": ["South", "Recall"],
    "ranges": ["70 to 130"],
    "usage": ["36,000", "USD"],
    "lots": ["lots"],
    "run": ["Controller returns"],
}

each_result = pytest.mark.parametrize("name", WORDS)


def folder_of(name):
    return FOLDERS.get(name, RUN)


def stored(folder):
    return json.loads((folder / "results.json").read_bytes())


def cells(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def assert_kept(new, old, place=""):
    """Every stored value is still there, exactly. Keys may have been added."""
    if isinstance(old, dict):
        for key in old:
            assert key in new, f"{place}.{key}"
            assert_kept(new[key], old[key], f"{place}.{key}")
    elif isinstance(old, list):
        assert len(new) == len(old), place
        for i, item in enumerate(old):
            assert_kept(new[i], item, f"{place}[{i}]")
    else:
        assert new == old, place


def assert_whole(new, old):
    """An upgrade raises `format`, and loses nothing else."""
    assert new["format"] >= old["format"]
    assert_kept(new, old | {"format": new["format"]})


@each_result
def test_it_opens_whole_and_saves_whole(name, tmp_path):
    folder = folder_of(name)
    result = riskpred.load(folder)
    assert_whole(result.to_dict(), stored(folder))
    result.save(tmp_path, report=False)
    assert_whole(stored(tmp_path), stored(folder))
    for table in folder.glob("*.csv"):
        old, new = cells(table), cells(tmp_path / table.name)
        assert_kept(new, old, table.name)
        assert new[0].keys() - old[0].keys() <= {
            "interval_lower",
            "interval_upper",
            "extrapolated",
        }, table.name
    for table in folder.glob("inputs/*"):
        assert (tmp_path / "inputs" / table.name).read_bytes() == table.read_bytes()


@each_result
@pytest.mark.slow
def test_it_draws_a_pdf_a_page_and_a_workbook(name, tmp_path):
    title = stored(folder_of(name))["title"]
    riskpred.load(folder_of(name)).save(tmp_path)
    pages = pdf_pages(tmp_path / "report.pdf")
    page = html.unescape((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert title in pages[0] and title in page
    for words in WORDS[name]:
        assert words in " ".join(pages) and words in page, words
    assert "data:image/png" in page and list((tmp_path / "figures").glob("*.png"))
    book = openpyxl.load_workbook(tmp_path / "report.xlsx")
    cells = [cell for sheet in book for row in sheet.values for cell in row]
    assert title in cells
    if name == "lots":
        headline = stored(folder_of(name))["groups"][0]["percentiles"][0]["lower_bound"]
    else:
        headline = stored(folder_of(name))["forecast"][-1]["expected"]
    assert pytest.approx(headline) in cells


@pytest.mark.parametrize("name", FOLDERS)
def test_its_resolved_config_still_reads_its_data(name):
    run = cli("check", FOLDERS[name] / "resolved_config.yaml")
    assert run.exit_code == 0, run.output
    old = stored(FOLDERS[name])
    units = old["groups"][0]["n"] if name == "lots" else old["data"]["units"]
    assert f"{units:,}" in run.output


def test_the_project_and_its_run_still_read_their_data(tmp_path):
    project = shutil.copytree(STORED / "project", tmp_path / "project")
    resolved = (RUN / "resolved_config.yaml").read_text(encoding="utf-8")
    (project / "run.yaml").write_text(resolved.replace("/projects/project/", ""), encoding="utf-8")
    for config in ("config.yaml", "run.yaml"):
        run = cli("check", project / config)
        assert run.exit_code == 0, run.output
        assert f"{stored(RUN)['data']['units']:,}" in run.output


@pytest.mark.slow
def test_the_portfolio_serves_as_the_previous_run():
    folder = FOLDERS["portfolio"]
    config = changed(
        folder / "resolved_config.yaml",
        data__freeze_date="2025-06-30",
        portfolio__previous=str(folder),
    )
    new, old = riskpred.portfolio(config, jobs=1).to_dict(), stored(folder)
    assert new["previous"]["freeze_date"] == "2025-03-31"
    changes = {row["mode"]: row for row in new["changes"]}
    for part in old["modes"]:
        (ahead,) = (row for row in part["forecast"] if row["horizon"] == 3)
        change = changes[part["mode"]]
        assert change["reports_before"] == part["reports"]
        assert change["expected"] == pytest.approx(ahead["expected"])
        assert change["reserve_before"] == part["reserve"]["expected"]
