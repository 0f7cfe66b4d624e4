"""The command line and the output folder, as a user meets them."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from support import cli, pdf_pages, snapshot

import riskpred
from riskpred.config.examples import bundled

OUT = Path("reports/b")


def test_version():
    assert cli("--version").stdout == f"riskpred {riskpred.__version__}\n"


def test_the_examples_are_found():
    assert (bundled("configs") / "product_b.yaml").is_file()
    assert (bundled("data") / "product_b" / "batches.csv").is_file()


def test_init_then_assess_writes_a_report(project):
    run = cli("assess", "b/config.yaml")
    assert run.exit_code == 0
    assert "Expect about 72 more" in run.stdout and "Warning" in run.stderr
    first, *_, last = pdf_pages(OUT / "report.pdf")
    for words in ("Product B", "about 72", "planning bound is 149", "120,921", "44,033", "assumed"):
        assert words in first
    assert "3.5 times the oldest age" in first and "safe" not in first
    assert "SHA-256" in last
    assert {path.stem for path in OUT.glob("figures/*.png")} == set(riskpred.load(OUT).figures())
    before = snapshot(OUT)
    cli("assess", "b/config.yaml")
    assert snapshot(OUT) == before


@pytest.mark.slow
def test_json_is_all_that_is_printed_and_matplotlib_is_not_imported(project):
    words = [
        "-X",
        "importtime",
        "-m",
        "riskpred",
        "assess",
        "b/config.yaml",
        "--json",
        "--no-report",
    ]
    run = subprocess.run([sys.executable, *words], capture_output=True, text=True, check=True)
    assert json.loads(run.stdout) == json.loads((OUT / "results.json").read_text())
    assert "numpy" in run.stderr and "matplotlib" not in run.stderr


def test_the_resolved_config_and_python_give_the_same_result(project):
    cli("assess", "b/config.yaml", "--no-report", "--set", "model.retirement.mean=85")
    saved = riskpred.load(OUT)
    assert saved.config["model"]["retirement"]["mean"] == 85
    assert saved == riskpred.assess(OUT / "resolved_config.yaml")
    assert saved.forecast.expected.iloc[-1] == pytest.approx(54.905, abs=1e-3)
    assert (
        saved.forecast.calibrated_upper.iloc[-1] == saved.to_dict()["forecast"][-1]["calibrated"][1]
    )


def test_dataframes_are_saved_so_that_the_run_repeats(tmp_path):
    from support import CASE_A, intervals

    result = riskpred.assess(intervals(CASE_A))
    result.save(tmp_path, report=False)
    assert riskpred.assess(tmp_path / "resolved_config.yaml").fit == result.fit


def test_a_new_run_replaces_only_what_riskpred_wrote(project):
    cli("assess", "b/config.yaml", "--no-report")
    (OUT / "notes.txt").write_text("mine")
    cli("assess", "b/config.yaml", "--no-report", "--set", "forecast.life=null")
    assert (OUT / "notes.txt").read_text() == "mine"
    assert not (OUT / "life.csv").exists()
    (OUT / "life.csv").write_text("mine too")
    before = snapshot(OUT)
    run = cli("assess", "b/config.yaml", "--no-report")
    assert run.exit_code == 2 and "was not written by riskpred" in run.stderr
    assert snapshot(OUT) == before


def test_an_interrupt_while_saving_leaves_the_earlier_results(project, monkeypatch):
    cli("assess", "b/config.yaml", "--no-report")
    before, replace, calls = snapshot(OUT), Path.replace, iter(range(1000))

    def interrupted(source, target):
        if next(calls) == len(before) + 2:
            raise KeyboardInterrupt
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", interrupted)
    assert cli("assess", "b/config.yaml", "--no-report", "--set", "title=New").exit_code == 130
    assert snapshot(OUT) == before


def test_init_overwrites_nothing(project):
    before = snapshot(project)
    assert cli("init", "b").exit_code == 2
    assert snapshot(project) == before
    assert "Did you mean 'product_b'" in cli("init", "c", "--example", "productb").stderr


def test_no_estimate_exits_3(project):
    (project / "failures.csv").write_text("batch,age\n")
    run = cli("assess", "b/config.yaml")
    assert run.exit_code == 3 and "no failure has been reported" in run.stderr


@pytest.mark.parametrize(
    "content", ["", "{}", '{"format": 1, "command": "assess"}', '{"format": 99}']
)
def test_load_refuses_what_is_not_a_result(tmp_path, content):
    (tmp_path / "results.json").write_text(content)
    with pytest.raises(riskpred.InputError, match=r"results\.json"):
        riskpred.load(tmp_path)
