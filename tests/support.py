"""Configs and tables for tests."""

import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import riskpred
from riskpred.analyses.field.fitted import fit_study
from riskpred.analyses.field.load import Loader
from riskpred.cli.main import app
from riskpred.config.base import validate
from riskpred.config.field import FieldConfig
from riskpred.config.layers import assign, read_tree
from riskpred.field.prediction.forecast import forecast
from riskpred.runtime.process import one_thread

ROOT = Path(__file__).resolve().parent.parent
CONFIGS = ROOT / "configs"
PRODUCT_B = CONFIGS / "product_b.yaml"


def changed(config, **settings):
    """The config with keys set; `model__delay` stands for `model.delay`."""
    tree = read_tree(config)
    for key, value in settings.items():
        tree = assign(tree, key.replace("__", "."), value)
    return tree


def product_b(horizon=200, **settings):
    """Product B with one horizon and few replicates, unless the settings say otherwise."""
    quick = {"horizon": horizon, "step": horizon, "replicates": 200, "life": None}
    return changed(PRODUCT_B, **{"forecast": quick, **settings})


def field(horizon=12, **settings):
    """A config for the steady model, unless the settings give `model__variation`."""
    forecast = {"horizon": horizon, "step": horizon, "replicates": 200}
    return changed({"forecast": forecast, "model": {"variation": None}}, **settings)


def intervals(rows, horizon=12, **settings):
    """A config for (lower, upper, count) rows; an upper age of None means running."""
    table = pd.DataFrame(rows, columns=["lower", "upper", "count"])
    return field(horizon, data__life_table=table, **settings)


CASE_A = [*((age, age, 1) for age in (7, 11, 16, 19, 23)), (24, None, 50_000)]


def study(config):
    return Loader().study(validate(FieldConfig, read_tree(config), "config"))


def assess(config):
    return riskpred.assess(config).to_dict()


def forecast_of(config):
    """Each horizon's expected count and interval, without an assessment's checks and sections."""
    with one_thread():
        fitted = fit_study(study(config), with_steady=False)
        found = forecast(fitted.predictor, fitted.at_risk, fitted.study.horizons)
    return np.column_stack([found.expected, *found.interval])


def estimates(result):
    """The parameter estimates by name, and the log-likelihood as `ll`."""
    fit = result["fit"]
    return {k: x["estimate"] for k, x in fit["parameters"].items()} | {"ll": fit["log_likelihood"]}


def assert_fit(result, shape, scale, ll=None, rel=2e-5):
    found = estimates(result)
    assert (found["shape"], found["scale"]) == pytest.approx((shape, scale), rel=rel)
    if ll is not None:
        assert found["ll"] == pytest.approx(ll, abs=2e-5)


def codes(result):
    return {warning["code"] for warning in result["warnings"]}


def reference_data(name):
    folder = os.environ.get("RISKPRED_REFERENCE_DATA")
    if not folder:
        pytest.skip("RISKPRED_REFERENCE_DATA is not set")
    path = Path(folder) / name
    assert path.is_file(), f"{path} is missing"
    return path


def cli(*words):
    return CliRunner().invoke(app, [str(word) for word in words], catch_exceptions=False)


def write_config(path, tree):
    path.write_text(json.dumps(tree), encoding="utf-8")
    return path


def pdf_pages(path):
    from pypdf import PdfReader

    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def snapshot(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}
