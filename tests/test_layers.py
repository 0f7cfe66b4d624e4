"""The layering that docs/architecture.md describes, at every depth."""

import ast

import pytest
from support import ROOT

PACKAGE = ROOT / "riskpred"
# For each folder, its rows from the top down. Parts on one row do not import each other.
# "*" stands for the files that lie directly in the folder.
LAYERS = {
    "": [
        "cli",
        "app",
        "analyses",
        "report",
        "inputs",
        "results",
        "config",
        "field strength",
        "stats",
        "runtime",
        "*",
    ],
    "analyses": ["check", "field tail", "*"],
    "report": ["pages figures build render", "field tail", "*"],
    "inputs": ["assembly inspection", "field strengths", "*", "tables"],
    "field": ["checks", "prediction", "fitting", "model"],
    "stats": ["fitting counts", "*"],
}
# Folders whose top row is one layer, since its parts call each other
JOINED = {"report"}
# The public names and the table of commands point upwards, and import late.
ENTRY_POINTS = {"__init__", "__main__", "commands"}
# Reading a file needs no model, and a table knows nothing of fleets.
NEVER = [
    ("inputs", "field.fitting"),
    ("inputs", "field.prediction"),
    ("inputs", "field.checks"),
    ("inputs.field", "config.field"),
    ("inputs.field", "field.model.assumptions"),
    ("inputs.field", "field.model.delay"),
    ("inputs.field", "field.model.observations"),
    ("inputs.field", "field.model.windows"),
    ("inputs.status", "field"),
    ("inputs.strengths", "field"),
    ("inputs.tables", "config.data"),
    ("inputs.tables", "config.field"),
    ("inputs.tables", "field"),
    ("inputs.tables", "strength"),
    ("report", "field"),
    ("report", "strength"),
]


def imports_in(source, module):
    """The modules below riskpred that this source imports, in any form and at any indent."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            parents = ["riskpred", *module.split(".")][: -node.level] if node.level else []
            base = ".".join([*parents, *filter(None, [node.module])])
            names = [f"{base}.{alias.name}" for alias in node.names]
        else:
            continue
        yield from (x.removeprefix("riskpred.") for x in names if x.startswith("riskpred."))


def place(module, folder):
    """The module's part of this folder and that part's row; None if it lies elsewhere."""
    if folder and not module.startswith(f"{folder}."):
        return None
    part = module.removeprefix(f"{folder}.").split(".")[0]
    rows = {name: i for i, row in enumerate(LAYERS[folder]) for name in row.split()}
    if part in rows:
        return part, rows[part]
    assert not (PACKAGE / folder / part).is_dir(), f"{folder}/{part} has no row"
    return "*", rows["*"]


def allowed(module, used):
    if any(f"{module}.".startswith(f"{a}.") and f"{used}.".startswith(f"{b}.") for a, b in NEVER):
        return False
    for folder in LAYERS:
        own, other = place(module, folder), place(used, folder)
        if own and other and own[0] != other[0]:
            return other[1] > own[1] or (folder in JOINED and own[1] == other[1] == 0)
    return True


def test_a_folder_imports_only_from_those_below_it():
    found = set()
    for path in PACKAGE.rglob("*.py"):
        module = ".".join(path.relative_to(PACKAGE).with_suffix("").parts)
        if module not in ENTRY_POINTS:
            found |= {(module, x) for x in imports_in(path.read_text(encoding="utf-8"), module)}
    assert any(module.count(".") == 3 for module, _ in found)
    assert not sorted(pair for pair in found if not allowed(*pair))


@pytest.mark.parametrize(
    ("module", "source"),
    [
        ("stats.counts.dft", "from riskpred.field.model.fleet import Fleet"),
        ("field.model.fleet", "def late():\n    import riskpred.field.fitting.fit"),
        ("field.model.fleet", "from ..checks import goodness"),
        ("field.checks.goodness", "from riskpred import strength"),
        ("analyses.field.assess.command", "from riskpred.cli import main"),
        ("inputs.field.claims", "from riskpred.field.fitting.likelihood import Likelihood"),
        ("inputs.field.nevada", "from riskpred.field.model.assumptions import Model"),
        ("inputs.field.records", "from riskpred.config.field import FieldConfig"),
        ("inputs.field.read", "from riskpred.inputs.assembly.fleet import assemble"),
        ("inputs.tables.resolver", "from riskpred.inputs.vocabulary import COUNT"),
    ],
)
def test_an_import_that_breaks_the_layers_is_caught(module, source):
    (used,) = imports_in(source, module)
    assert not allowed(module, used)
