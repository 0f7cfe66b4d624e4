"""No screen but the YAML view shows a config key, or YAML, whatever the notice."""

import ast
import re

import pytest
from app_support import client_for, make_project
from page_support import Page
from support import ROOT

from riskpred.app import runs
from riskpred.app.assumptions import saving
from riskpred.app.assumptions.fields import Form
from riskpred.app.data import screen as data_screen
from riskpred.app.data.reading import Reading
from riskpred.app.readiness import Readiness
from riskpred.inputs.inspection.sheets import layout_of
from riskpred.notices import Notice, Place, Remedy

TABLE = {"file": "a.csv"}
FIELD_DATA = Form(
    {
        "data": dict.fromkeys(["batches", "failures", "life_table", "nevada"], TABLE),
        "model": {"retirement": {"estimate": TABLE}, "usage": {"rate": {"sample": TABLE}}},
        "forecast": {},
        "recall": {"x": {"progress": TABLE}},
    }
)
FORMS = [FIELD_DATA, Form({"data": TABLE}), Form({"population": {}})]
NAMES = [name.split(".") for form in FORMS for name in form.fields]
# A message may tell the user to head a column with one of our names.
HEADERS = {x for kind in ("batches", "failures", "life_table") for x in layout_of(kind).columns}
BLOCKS = "|".join({steps[0] for steps in NAMES if len(steps) > 1})
JOINED = "|".join({x for steps in NAMES for x in steps if "_" in x} - HEADERS)
KEY_OR_YAML = re.compile(
    rf"(?<![\w/.])({BLOCKS})\.(?!csv|xlsx|json|yaml)[a-z]\w*|(?<![\w/])({JOINED})\b(?!\.csv)"
    r"|\{\w+: |\bnull\b|\bCONFIRM\b|`riskpred \w+"
)

# --------------------------------------------------------------------------------------------------
# Every message in the source, whether or not a test can bring it about.

# The app shows their messages only in the YAML view, or never.
ELSEWHERE = (
    *("cli/", "report/", "runtime/cluster.py", "config/yaml_io.py", "config/layers.py"),
    *("config/manual.py", "config/examples.py", "analyses/init.py", "inspection/suggestions.py"),
)


def piece(node):
    if isinstance(node, ast.Constant):
        return str(node.value)
    return "model" if ast.unparse(node.value) == "model" else "x"


def texts_in(node):
    """Each text of several words, with "x" for what is filled in. No docstring is among them."""
    if isinstance(node, ast.Constant | ast.JoinedStr):
        parts = node.values if isinstance(node, ast.JoinedStr) else [node]
        text = "".join(map(piece, parts))
        if " " in text:
            yield node.lineno, text.replace("{model}", "model")
    elif not (
        (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant))
        or (isinstance(node, ast.keyword) and node.arg in ("manual", "in_yaml"))
        or (isinstance(node, ast.Call) and ast.unparse(node.func) in ("Setting", "re.compile"))
    ):
        for child in ast.iter_child_nodes(node):
            yield from texts_in(child)


def test_no_message_has_a_key_once_it_is_in_the_forms_words():
    found, count = [], 0
    for path in sorted((ROOT / "riskpred").rglob("*.py")):
        if not any(part in path.as_posix() for part in ELSEWHERE):
            for line, text in texts_in(ast.parse(path.read_text(encoding="utf-8"))):
                count += 1
                if KEY_OR_YAML.search(text):
                    for form in FORMS:
                        text = form.in_labels(text)
                    found += [f"{path.name}:{line}: {text}"] * bool(KEY_OR_YAML.search(text))
    assert count > 2000 and not found, "\n".join(found)


# --------------------------------------------------------------------------------------------------
# The screens, which must put each notice in those words, and print none of its remedies' keys.

SCREENS = ("data", "assumptions", "results", "results/what-if")


def leaks(page):
    assert page.status == 200
    return [found[0] for found in KEY_OR_YAML.finditer(page.words)]


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with client_for(tmp_path_factory.mktemp("projects")) as client:
        yield client


@pytest.mark.parametrize("kind", ["error", "question"])
def test_no_screen_shows_the_keys_of_a_notice(client, monkeypatch, kind):
    project = make_project(client.app.state.projects.root, kind, "recall")
    names = list(saving.form_of(project, project.config_path.read_text()).fields)
    names = [name for name in names if "." in name and not name.startswith("recall..")]
    remedies = (
        Remedy("Set data.freeze_date.", {"data.freeze_date": None}, in_yaml="Write null."),
        *(Remedy(f"Give {name}.", keys=(name,)) for name in names),
    )
    finding = f"Telltale: {', '.join(names)}."
    places = [Place("config.yaml", line=3, key="model.warranty"), Place("a.csv", row=2)]
    notices = [Notice(kind, "any", x, finding, remedies, place_first=True) for x in places]
    run = runs.new_run(project, "assess")
    runs.write_note(run.folder, runs.Note("assess", 0, "failed", notices))
    monkeypatch.setattr(data_screen, "checked", lambda tree: Reading(None, notices))
    monkeypatch.setattr(saving, "readiness", lambda *_, **__: Readiness(notices))
    for screen in SCREENS:
        page = Page(client, f"/p/{kind}/{screen}")
        assert "Telltale" in page.text and leaks(page) == [], screen


@pytest.mark.parametrize("example", ["recall", "nevada", "strength", "tail_study"])
def test_no_screen_of_an_example_shows_a_key(client, example):
    make_project(client.app.state.projects.root, example, example)
    for screen in SCREENS[:3]:
        assert leaks(Page(client, f"/p/{example}/{screen}")) == [], screen


def test_no_screen_shows_the_marks_of_open_questions(client):
    make_project(client.app.state.projects.root, "open")
    page = Page(client, "/p/open/data").drop(life="time,status\n1,1\n2,2\n3,2\n")
    for screen in SCREENS:
        assert leaks(page.open(f"/p/open/{screen}")) == [], screen
