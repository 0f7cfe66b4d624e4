"""The types in results/ describe the real documents, and reports read them only through those."""

import ast
import json
from copy import deepcopy
from typing import get_args

import pandas as pd
import pytest
from drawings import STORED, document_of
from shapes import hints, mismatches, typed_dicts
from support import CONFIGS, ROOT, changed, cli, product_b

import riskpred
from riskpred.commands import COMMANDS
from riskpred.results import tables
from riskpred.results.document import Document
from riskpred.results.upgrade import ADDED, upgrade

TYPES = {get_args(hints(kind)["command"])[0]: kind for kind in get_args(Document)}
RELEASED = sorted(STORED.parent.rglob("results.json"))
QUICK = {"horizon": 12, "step": 6, "replicates": 20}
NO_FAILURES = pd.DataFrame(columns=["batch", "age"])
SIGNED = pd.DataFrame({"value": range(-5, 25), "status": ["failed", "failed", "running"] * 10})


def example(name, **settings):
    return changed(CONFIGS / f"{name}.yaml", **settings)


def quick(name, **settings):
    return example(name, **{f"forecast__{key}": x for key, x in QUICK.items()}, **settings)


# Between them, these take the branches that give a result other keys, or None for a number.
FRESH = {
    "claims": lambda: riskpred.assess(quick("claims")),
    "steady claims": lambda: riskpred.assess(quick("claims", model__variation=None)),
    "plants": lambda: riskpred.assess(quick("plants")),
    "nevada": lambda: riskpred.assess(quick("nevada")),
    "life table": lambda: riskpred.assess(
        quick("life_table", model__failure__defective_fraction="estimate")
    ),
    "units": lambda: riskpred.assess(quick("units")),
    "recall": lambda: riskpred.assess(quick("product_b_recall")),
    "no failures": lambda: riskpred.assess(
        quick("product_b_recall", model__failure__shape=3, data__failures=NO_FAILURES)
    ),
    "portfolio": lambda: riskpred.portfolio(
        STORED.parent / "a2bf5e5/portfolio/resolved_config.yaml", jobs=1
    ),
    "pooled sweep": lambda: riskpred.sweep(quick("product_b_table_v"), jobs=1),
    "sweep with a failed cell": lambda: riskpred.sweep(
        quick(
            "product_b_recall",
            data__failures=NO_FAILURES,
            sweep={"grid": {"model.failure.shape": [None, 3]}, "scenarios": [{"name": "a"}]},
        ),
        jobs=1,
    ),
    "backtest with a failed rewind": lambda: riskpred.backtest(
        product_b(forecast=QUICK, backtest={"rewind": [12, 500]}), jobs=1
    ),
    "coverage": lambda: riskpred.coverage(
        product_b(
            forecast=QUICK,
            coverage={
                "fleets": 2,
                "replicates": 20,
                "truth": {"failure": {"distribution": "lognormal", "mu": 7, "sigma": 0.8}},
            },
        ),
        jobs=1,
    ),
    "tail": lambda: riskpred.tail(example("strength", replicates=20)),
    "tail with failed families": lambda: riskpred.tail(
        {"data": SIGNED, "distribution": "auto", "censor_above_quantile": None, "replicates": 20}
    ),
    "tail study": lambda: riskpred.tail_study(example("tail_study", samples=10), jobs=1),
}


def problems(document):
    return mismatches(document, TYPES[document["command"]])


@pytest.mark.parametrize(
    "path", RELEASED, ids=lambda path: str(path.parent.relative_to(STORED.parent))
)
def test_a_stored_result_has_exactly_its_type_once_loaded(path):
    document = riskpred.load(path).to_dict()
    no_longer_drawn = ".diagnostics.variation.steady_expected is unknown"
    assert set(problems(document)) <= {no_longer_drawn}
    again = deepcopy(document)
    upgrade(again)
    assert again == document


def test_no_key_of_a_result_is_optional():
    assert not {key for kind in typed_dicts(Document) for key in kind.__optional_keys__}


def test_every_command_has_a_type_and_an_upgrade():
    assert {command.name for command in COMMANDS} == TYPES.keys() - {"check"} == ADDED.keys()


@pytest.mark.parametrize("name", FRESH)
@pytest.mark.slow
def test_a_fresh_result_has_its_type(name):
    assert not problems(FRESH[name]().to_dict())


@pytest.mark.parametrize("name", ["claims", "product_b_table_v", "strength", "tail_study"])
def test_what_check_prints_has_its_type(name):
    assert not problems(json.loads(cli("check", CONFIGS / f"{name}.yaml", "--json").stdout))


def test_a_document_that_drifts_from_its_type_is_caught():
    document = document_of("recall")
    document["forecast"][0]["bound"] = document["forecast"][0].pop("planning_bound")
    document["risk"]["per_unit_upper"] = None
    document["data"]["units"] = 1.5
    document["headline"] = "plugin"
    assert sorted(problems(document)) == [
        ".data.units is 1.5",
        ".forecast[].bound is unknown",
        ".forecast[].planning_bound is missing",
        ".headline is 'plugin'",
        ".risk.per_unit_upper is None",
    ]


def test_the_keys_that_shape_the_tables_exist():
    keys = {key for kind in typed_dicts(Document) for key in hints(kind)}
    assert {*tables.INTERVALS, *tables.AMOUNTS, *tables.GROUP_SECTIONS} <= keys


def unchecked_keys(source):
    """mypy checks a key in [], but accepts any in `.get` and before `in`."""
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Call(ast.Attribute(attr="get"), [ast.Constant(str(key)), *_]):
                yield key
            case ast.Compare(ast.Constant(str(key)), [ast.In() | ast.NotIn()]):
                if key.isidentifier():
                    yield key


def test_reports_never_ask_whether_a_key_is_there():
    paths = [x for name in ("report", "results") for x in (ROOT / "riskpred" / name).rglob("*.py")]
    paths.remove(ROOT / "riskpred" / "results" / "upgrade.py")  # it reads what has no type yet
    found = {
        (path.name, key)
        for path in paths
        for key in unchecked_keys(path.read_text(encoding="utf-8"))
    }
    assert found == {
        # Among a fit's parameters, a table's columns, or the methods that were used
        ("assumptions.py", "defective_fraction"),
        ("assumptions.py", "shape"),
        ("fit.py", "shape"),
        ("pages.py", "shape"),
        ("pages.py", "cost"),
        ("pages.py", "mode"),
        ("pages.py", "warranty"),
        ("assumptions.py", "warranty"),
        ("recall.py", "harms"),
        ("coverage.py", "calibrated"),
        ("pages.py", "lots"),
        ("life_unit.py", "failure"),  # among what use drives
        ("fonts.py", "sans"),  # part of a file's name
        ("columns.py", "planning_bound"),  # columns of a flat table
        ("columns.py", "interval_upper"),
    }


def test_an_unchecked_key_is_caught():
    source = 'row.get("cost"); "cots" in row; "eror" not in row; "cost" in row'
    assert list(unchecked_keys(source)) == ["cost", "cots", "eror", "cost"]
