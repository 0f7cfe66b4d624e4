"""Sweeps: their cells, their pooling and their report."""

import numpy as np
import paper
import pytest
from scipy import stats
from support import CONFIGS, assess, changed, cli, codes, pdf_pages, product_b

import riskpred
from riskpred.stats.counts.mixture import Mixture

approx = pytest.approx
MEAN = "model.retirement.mean"


def sweep(config):
    return riskpred.sweep(config, jobs=1).to_dict()


def shipped(name):
    return sweep(changed(CONFIGS / f"product_b_table_{name}.yaml", forecast__replicates=200))


def test_table_v():
    result = shipped("v")
    for cell, ((mean, shape), row) in zip(result["cells"], paper.TABLE_V.items(), strict=True):
        assert cell["settings"] == {"model.retirement.shape": shape, MEAN: mean}
        paper.check_table_v(cell, row)
    top, second = result["sensitivity"]
    counts = np.array([row[-1] for row in paper.TABLE_V.values()]).reshape(2, 3)
    assert (top["key"], top["lowest_at"], second["key"]) == ("model.retirement.shape", "2", MEAN)
    assert [top["highest"], top["lowest"]] == approx(counts.mean(axis=1), abs=1e-3)


def test_tables_vi_and_vii():
    cells = shipped("vi")["cells"] + shipped("vii")["cells"]
    for cell, row in zip(cells, paper.TABLES_VI_VII.values(), strict=True):
        paper.check_tables_vi_vii(cell, row)
    assert cells[6]["forecast"][-1]["expected"] == approx(88.680, abs=1e-3)


def test_a_cell_is_the_assessment_with_those_settings():
    blocks = [None, {"distribution": "lognormal", "mean": 90, "sd": 50}]
    cells = sweep(product_b(sweep__grid={"model.retirement": blocks}))["cells"]
    for cell, block in zip(cells, blocks, strict=True):
        alone = assess(product_b(model__retirement=block))
        (row,) = alone["forecast"]
        assert cell["fit"] == alone["fit"]
        assert cell["forecast"] == [row | {"expected": approx(row["expected"], rel=1e-12)}]


def test_scenarios_are_crossed_with_the_grid_and_weighted():
    scenarios = [
        {"name": "base"},
        {"name": "harsh", "set": {"model.retirement": None}, "weight": 2},
    ]
    result = sweep(product_b(300, sweep={"grid": {MEAN: [85, 98]}, "scenarios": scenarios}))
    assert [cell["scenario"] for cell in result["cells"]] == ["base", "base", "harsh", "harsh"]
    weights = np.exp(437 - np.array([436.927, 437.047, 437.751, 437.751])) * [1, 1, 2, 2]
    weights /= weights.sum()
    assert [cell["weight"] for cell in result["cells"]] == approx(weights, rel=1e-3)
    counts = [cell["forecast"][0]["expected"] for cell in result["cells"]]
    assert result["pooled"][0]["expected"] == approx(weights @ counts, rel=1e-3)
    assert "scenario_overrides_grid" in codes(result)


def test_pooling_equal_cells_gives_their_own_interval():
    (row,) = sweep(product_b(sweep__grid={MEAN: [98, 98]}))["pooled"]
    assert row["integrated"] == approx([31, 138], abs=1)


def test_pooling_many_mixtures_matches_the_plain_sum_of_their_cdfs():
    random = np.random.default_rng(0)
    means = random.lognormal(random.normal(4, 0.6, (300, 1)), 0.3, (300, 64))
    shares = random.dirichlet(np.ones(300))
    parts = [Mixture(np.full((1, 64), 1 / 64), row[None], row[None], 10**6) for row in means]
    pooled = Mixture.pooled(zip(parts, shares, strict=True))
    cdf = [shares @ stats.poisson.cdf(n, means).mean(axis=1) for n in range(250)]
    assert [pooled.quantile(p)[0] for p in (0.05, 0.95)] == np.searchsorted(
        cdf, [0.05, 0.95]
    ).tolist()


def test_cells_with_other_data_are_not_pooled_and_one_without_an_estimate_stops_nothing(project):
    (project / "none.csv").write_text("batch,age\n")
    text = "extends: b/config.yaml\nsweep: {grid: {data.failures: [b/none.csv, b/failures.csv]}}"
    (project.parent / "s.yaml").write_text(text)
    assert cli("sweep", "s.yaml", "--jobs", 1, "--no-report").exit_code == 0
    result = riskpred.load("reports/s_sweep")
    empty, whole = result.to_dict()["cells"]
    assert "no failure" in empty["error"] and whole["forecast"][-1]["planning_bound"] == 149
    assert result.pooled.empty and {"no_estimate", "not_pooled"} <= codes(result.to_dict())
    again = riskpred.sweep("reports/s_sweep/resolved_config.yaml", jobs=1)
    assert again.cells.expected.iloc[1] == result.cells.expected.iloc[1]


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ({MEAN: [85, -1]}, r"mean is -1.*In the cell retirement mean -1"),
        ({"model.retirement.maen": [85]}, "Did you mean 'mean'"),
        ({"model.delay.pmf": [{"0": 1}, {"50": 1}]}, "could not have been reported"),
        ({MEAN: []}, "at least one value"),
        ({MEAN: 85}, "Give a list"),
        ({f"key{i}": list(range(10)) for i in range(6)}, "1,000,000 cells, over the limit"),
    ],
)
def test_every_cell_is_checked_before_any_is_fitted(grid, message, monkeypatch):
    monkeypatch.setattr("riskpred.analyses.field.sweep.command.assess_cell", None)
    with pytest.raises(riskpred.InputError, match=message):
        sweep(product_b(sweep__grid=grid))


def test_a_cycle_of_extends(tmp_path):
    (tmp_path / "a.yaml").write_text("extends: b.yaml")
    (tmp_path / "b.yaml").write_text("extends: a.yaml")
    with pytest.raises(riskpred.InputError, match=r"a\.yaml -> b\.yaml -> a\.yaml"):
        riskpred.assess(tmp_path / "a.yaml")


@pytest.mark.slow
def test_the_report(project):
    cli("init", "v", "--example", "product_b_table_v")
    assert (
        cli("sweep", "v/config.yaml", "--jobs", 1, "--set", "forecast.replicates=200").exit_code
        == 0
    )
    first, *rest = pdf_pages("reports/v_sweep/report.pdf")
    assert "expect 27 to 72 more" in first and "retirement shape 1.5; retirement mean 98" in first
    assert "matters most for the reports is retirement shape" in first
    assert "2.995 (0.449)" in " ".join(rest)
    assert set(riskpred.load("reports/v_sweep").figures()) == {"forecasts", "tornado", "heat_map"}
