"""The what-if. The slow tests start its process."""

import json
from contextlib import closing

import pytest
from app_support import client_for, make_project, small_book
from support import cli

from riskpred.analyses import run
from riskpred.analyses.field.portfolio.alone import config_to_assess
from riskpred.analyses.request import Request
from riskpred.app.assumptions.fields import Form
from riskpred.app.assumptions.saving import effective, filled
from riskpred.app.projects import Projects
from riskpred.app.what_if import Answer, WhatIfs
from riskpred.report.main_figures import lines_of

PAGE = "/p/demo/results/what-if"
ANSWER = f"{PAGE}/answer"


def small(root, example="product_b"):
    project = make_project(root, example=example)
    for path in project.folder.glob("*.yaml"):
        text = path.read_text(encoding="utf-8").replace("replicates: 10000", "replicates: 200")
        path.write_text(text.replace("horizon: 300", "horizon: 20"), encoding="utf-8")
    return project


@pytest.fixture
def asked(monkeypatch):
    """The configs that the page asks about. No process answers them."""
    trees = []
    monkeypatch.setattr(WhatIfs, "warm", lambda self: None)
    monkeypatch.setattr(
        WhatIfs, "ask", lambda self, project, command, tree: trees.append(tree) or Answer()
    )
    return trees


@pytest.fixture(scope="module")
def what_ifs():
    """One process answers for every project, as in the app."""
    with closing(WhatIfs()) as started:
        yield started


@pytest.mark.slow
@pytest.mark.parametrize(
    ("example", "typed", "settings"),
    [
        (
            "product_b_recall",
            {"model.retirement.mean": "70 to 130", "harm.probability": "0.3"},
            ["model.retirement.mean={range: [70, 130]}", "harm.probability=0.3"],
        ),
        (
            "claims",
            {
                "forecast.warranty": "36",
                "forecast.cost_per_report": "100",
                "forecast.discount": "0.05",
                "forecast.spares.stock": "50",
                "forecast.terms": '[["12", ""]]',
            },
            [
                "forecast={warranty: 36, cost_per_report: 100, discount: 0.05}",
                "forecast={spares: {stock: 50}, terms: [12]}",
            ],
        ),
        (
            "nevada",
            {
                "forecast.horizon": "6",
                "forecast.life.probabilities": "0.001, 0.5",
                "forecast.life.ages": "6",
            },
            ["forecast={horizon: 6, life: {probabilities: [0.001, 0.5], ages: [6]}}"],
        ),
        (
            "claims",
            {"model.failure.distribution": "lognormal"},
            ["model.failure.distribution=lognormal"],
        ),
        ("strength", {"censor_above_quantile": "0.3"}, ["censor_above_quantile=0.3"]),
    ],
)
def test_it_gives_the_numbers_of_the_command_line(tmp_path, what_ifs, example, typed, settings):
    project = small(tmp_path, example)
    written = project.config_path.read_text(encoding="utf-8")
    changed = filled(project, written, Form(effective(project, written)), typed)
    command, out = "tail" if example == "strength" else "assess", tmp_path / "out"
    answer = what_ifs.ask(project, command, effective(project, changed))
    flags = [f"--set={setting}" for setting in settings]
    assert cli(command, project.config_path, "--no-report", "--out", out, *flags).exit_code == 0
    lines = lines_of(json.loads((out / "results.json").read_bytes()))
    assert answer.lines.keys() == lines.keys()
    assert ("Failed by 6 months" in lines) == (example == "nevada")
    for name, line in answer.lines.items():
        assert (line.said, line.interval) == (lines[name].said, lines[name].interval)
        assert line.value == pytest.approx(lines[name].value)
    assert project.config_path.read_text(encoding="utf-8") == written


def test_it_is_saved_only_if_it_will_run(tmp_path, started):
    project = small(tmp_path)
    written = project.config_path.read_text(encoding="utf-8")
    with client_for(tmp_path) as client:
        for name, text in [("model.retirement.mean", "-5"), ("forecast.limit", "5000")]:
            page = client.post(PAGE, data={name: text})
            assert 'role="alert"' in page.text and f'value="{text}"' in page.text
            assert project.config_path.read_text(encoding="utf-8") == written
        client.post(PAGE, data={"model.retirement.mean": "80"})
    assert [run.note.command for run, _ in started] == ["assess"]
    saved = project.config_path.read_text(encoding="utf-8")
    assert saved == written.replace("mean: 98", "mean: 80")


@pytest.mark.parametrize("text", ["1,5", "nan", "other.csv", ""])
def test_a_bad_value_is_refused_at_its_field(tmp_path, asked, text):
    small(tmp_path)
    with client_for(tmp_path) as client:
        page = client.post(ANSWER, data={"model.retirement.mean": text}).text
    assert 'role="alert"' in page and 'href="#field-model.retirement.mean"' in page
    assert [tree["model"]["retirement"]["mean"] for tree in asked] == [98]


def test_likely_fields_come_first_and_any_other_assumption_can_be_tried(tmp_path, asked):
    project = small(tmp_path, "product_b_recall")
    written = project.config_path.read_bytes()
    typed = {"new_plan": "swap", "recall..completion": "0.7", "remove:letter": "on"}
    with client_for(tmp_path) as client:
        page = client.get(PAGE).text
        client.post(ANSWER, data=typed | {"data.failures": "other.csv"})
    first, _, others = page.partition("Other assumptions")
    for name in ("forecast.horizon", "forecast.warranty", "new_plan", "model.retirement.mean"):
        assert f'name="{name}"' in first and f'name="{name}"' not in others
    assert 'name="model.delay.pmf"' in others
    old, new = asked
    assert list(new["recall"]) == ["campaign", "oldest batches", "swap"]
    assert new["data"] == old["data"]
    assert project.config_path.read_bytes() == written


def test_it_reads_no_table_outside_the_projects_folder(tmp_path, asked):
    small(tmp_path / "projects")
    (tmp_path / "rates.csv").write_text("rate\n1\n2\n")
    with client_for(tmp_path / "projects") as client:
        page = client.post(ANSWER, data={"model.usage.rate.sample": "../../rates.csv"}).text
    assert "outside the projects folder" in page
    assert len(asked) == 1


def test_only_the_warranty_from_now_on_can_be_tried_and_the_answer_says_so(tmp_path, asked):
    small(tmp_path, "claims")
    with client_for(tmp_path) as client:
        assert 'name="model.warranty"' not in client.get(PAGE).text
        page = client.post(ANSWER, data={"forecast.warranty": "36", "model.warranty": "6"}).text
    old, new = asked
    assert (new.get("model"), new["forecast"]["warranty"]) == (old.get("model"), 36)
    assert "holds from the freeze on" in page


def test_a_part_is_saved_as_its_own_project_and_the_book_stays(tmp_path, asked, started):
    book = small_book(tmp_path)
    written, of_part = book.config_path.read_bytes(), {"analysis": "assess", "part": "Door seal"}
    harm = {"harm.probability": "0.01", "harm.service_life": "120"}
    with client_for(tmp_path) as client:
        assert 'name="harm.probability"' not in client.get(PAGE).text  # a book weighs none
        assert 'value="2024-01-01"' in client.get(PAGE, params=of_part).text  # the part's own fix
        client.post(PAGE, data=of_part | harm)
    assert book.config_path.read_bytes() == written
    own = Projects(tmp_path).find("Door seal of demo")
    assert [x.folder.parents[1] for x, _ in started] == [own.folder]
    made = run.resolved(config_to_assess(Request(own.config_path)))
    wanted = run.resolved(config_to_assess(Request(book.config_path, part="Door seal")))
    assert (made["model"], made["harm"]["probability"]) == (wanted["model"], 0.01)
    assert made["data"]["failures"]["where"] == {"Part": ["Door seal"]}


def test_a_run_stands_for_the_saved_answer_only_until_the_data_change(tmp_path, asked):
    project = small(tmp_path)
    out = project.folder / "reports" / "first"
    assert cli("assess", project.config_path, "--no-report", "--out", out).exit_code == 0
    with client_for(tmp_path) as client:
        assert "Further reports within 20 months" in client.post(ANSWER).text and not asked
        with (project.folder / "failures.csv").open("a") as file:
            file.write("1,50\n")
        client.post(ANSWER)
    assert len(asked) == 1
