"""Each mistake gets its place, its value and a remedy, and costs no earlier result."""

import pytest
from support import cli, snapshot


@pytest.mark.parametrize(
    ("file", "old", "new", "said"),
    [
        ("batches.csv", "5795", "-5", ["batches.csv, row 2", "'-5'", "cannot be negative"]),
        ("batches.csv", "12100,116", "12100,", ["row 3", "age is empty", "Give a plain number"]),
        ("batches.csv", "5795", "1", ["row 2", "1 units but 2 failures", "must include"]),
        ("batches.csv", "5795", "57.5", ["row 2", "'57.5'", "whole number"]),
        ("batches.csv", "\n2,", "\n1,", ["row 3", "An earlier row has that name"]),
        (
            "batches.csv",
            "units",
            "sold things",
            ["no units or serial column", "data.batches.columns.units"],
        ),
        ("failures.csv", "1,76", "1,176", ["failures.csv, row 2", "175.5", "age of 118"]),
        ("failures.csv", "1,76", "99,76", ["row 2", "'99'", "batches.csv has only"]),
        ("config.yaml", "0: 0.62", "0: 0.52", ["config.yaml, line", "sums to 0.9,", "Correct"]),
        ("config.yaml", "mean: 98", "maen: 98", ["line", "maen", "Did you mean 'mean'"]),
        ("config.yaml", "mean: 98", "mean: -1", ["line", "mean is -1", "greater than 0"]),
        ("config.yaml", "level: 0.90", "level: 90", ["level is 90", "at most 0.999"]),
        ("config.yaml", "seed: 1", "level: 0.8", ["'level' is given twice"]),
        ("config.yaml", "title: Product B", "title: [B", ["not valid YAML"]),
        ("config.yaml", ": batches.csv", ": nowhere.csv", ["nowhere.csv", "Check the path"]),
    ],
)
def test_mistake(project, file, old, new, said):
    out = project.parent / "reports"
    assert cli("assess", "b/config.yaml", "--no-report").exit_code == 0
    before, path = snapshot(out), project / file
    path.write_text(path.read_text().replace(old, new, 1))
    run = cli("assess", "b/config.yaml")
    assert run.exit_code == 2
    for words in said:
        assert words in run.stderr
    assert snapshot(out) == before


def test_a_mistyped_setting_names_the_flag(project):
    run = cli("assess", "b/config.yaml", "--set", "forecast.horizn=5")
    assert "--set: forecast.horizn is not a known key. Did you mean 'horizon'?" in run.stderr
