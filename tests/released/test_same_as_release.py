"""Same as the release: what it saved still opens, draws and saves, and gives the same numbers."""

import csv
import json
from pathlib import Path

import pytest
from support import cli, pdf_pages

import riskpred
from riskpred.config.layers import read_tree

FOLDERS = sorted(Path(__file__).parent.glob("format_*/*"))
# Words may be improved, and paths differ once a DataFrame has become a file.
NOT_NUMBERS = ("warnings", "inputs", "config", "provenance", "diagnostics", "error")
GAIN_COLUMNS = (
    "life.csv",
    "forecast.csv",
    "periods.csv",
    "cells.csv",
    "rewinds.csv",
    "groups.csv",
    "percentiles.csv",
)

each_folder = pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)


def stored(folder):
    return json.loads((folder / "results.json").read_bytes())


def assert_holds(new, old, place=""):
    """Every value of the old result is in the new one. Keys may have been added."""
    if isinstance(old, dict):
        for key in old.keys() - NOT_NUMBERS:
            assert_holds(new[key], old[key], f"{place}.{key}")
    elif isinstance(old, list):
        assert len(new) == len(old), place
        for i, item in enumerate(old):
            assert_holds(new[i], item, f"{place}[{i}]")
    elif isinstance(old, float):
        assert new == pytest.approx(old, rel=1e-5, abs=1e-7), place
    else:
        assert new == old, place


def assert_kept(new, old, place=""):
    """The same, but exactly, and of words too."""
    if isinstance(old, dict):
        for key in old:
            assert_kept(new[key], old[key], f"{place}.{key}")
    elif isinstance(old, list):
        assert len(new) == len(old), place
        for i, item in enumerate(old):
            assert_kept(new[i], item, f"{place}[{i}]")
    else:
        assert (type(new), new) == (type(old), old), place


def cells(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_every_command_has_a_stored_folder():
    commands = {stored(folder)["command"] for folder in FOLDERS}
    assert commands == {"assess", "sweep", "backtest", "coverage", "tail", "tail-study"}


@each_folder
@pytest.mark.slow
def test_it_loads_draws_and_saves_again(folder, tmp_path):
    result = riskpred.load(folder)
    assert_kept(result.to_dict(), stored(folder))
    result.save(tmp_path)
    for name in json.loads((folder / "manifest.json").read_bytes())["files"]:
        if name == "results.json":
            assert stored(tmp_path) == result.to_dict()
        elif name == "resolved_config.yaml":
            assert_kept(read_tree(tmp_path / name), read_tree(folder / name), name)
        elif name in GAIN_COLUMNS:
            assert_kept(cells(tmp_path / name), cells(folder / name), name)
        else:
            assert (tmp_path / name).read_bytes() == (folder / name).read_bytes(), name
    assert result.title in pdf_pages(tmp_path / "report.pdf")[0]
    assert list((tmp_path / "figures").glob("*.png"))
    assert "data:image/png" in (tmp_path / "report.html").read_text(encoding="utf-8")


@each_folder
@pytest.mark.slow
def test_its_resolved_config_gives_the_same_numbers(folder, tmp_path):
    old = stored(folder)
    words = [old["command"], folder / "resolved_config.yaml", "--no-report", "--out", tmp_path]
    if old["command"] not in ("assess", "tail"):
        words += ["--jobs", 1]
    if "model" in old["config"]:
        words += ["--set", "model.variation=null"]  # the upgrade step
    if "model" in old["config"] and (old["config"]["model"]["delay"] or {}).get("estimate"):
        # An estimate is no longer rounded to whole time units, so state the one that was.
        pmf = {f"{row['delay']:g}": row["probability"] for row in old["delay"]}
        words += ["--set", f"model.delay={json.dumps({'pmf': pmf, 'estimate': None})}"]
    assert cli(*words).exit_code == 0
    if old["command"] == "assess" and old["config"]["model"]["sales_lag"]:
        # Corrected since: the failures of unsold units were divided by the units in service.
        for row in old["batches"]:
            del row["failures_per_unit"], row["rank"]
    if old["command"] == "assess" and old["config"]["forecast"]["step"] != 1:
        del old["waiting"]  # its waits were whole steps, and are now round lengths of time
    for part in (old, *old.get("cells", [])):
        if part.get("headline") == "calibrated" and part.get("risk"):
            # Changed since: beside harms and plans, the count and its cost are integrated too.
            del part["headline"]
            for row in (*part["forecast"], *part.get("periods", [])):
                row.get("cost", {}).pop("interval", None)
    if old["command"] == "tail":
        # Corrected since: the profile's one-sided bounds missed their level in small samples.
        for row in (row for group in old["groups"] for row in group["percentiles"]):
            del row["lower_bound"], row["upper_bound"]
    assert_holds(stored(tmp_path), old)
