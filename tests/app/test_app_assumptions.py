import json
from html.parser import HTMLParser
from typing import Annotated, Literal, get_args
from urllib.parse import unquote

import pytest
from app_support import ADDRESS, client_for, make_project

from riskpred.app.assumptions import fields as assumptions_sections
from riskpred.app.assumptions.fields import Form
from riskpred.app.assumptions.saving import effective, filled
from riskpred.config.about import About, Section
from riskpred.config.base import Block
from riskpred.config.examples import example_names
from riskpred.config.field import FieldConfig
from riskpred.config.layers import read_tree

PAGE = "/p/demo/assumptions"


class Page(HTMLParser):
    """The values that a browser would send unchanged, and the fields marked as wrong."""

    def __init__(self, text):
        super().__init__()
        self.values, self.invalid, self.remedies, self.editors = {}, {}, [], {}
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        given = dict(attrs)
        if given.get("type") == "hidden":
            self.values[given["name"]] = given["value"]
            self.values[given["name"].removeprefix("was:")] = given["value"]
        if given.get("name") == "remedy":
            self.remedies.append(given["value"])
        if given.get("aria-invalid"):
            self.invalid[unquote(given["id"].removeprefix("field-"))] = given.get("value")
        if editor := given.get("data-editor"):
            self.editors[given["name"]] = json.loads(editor)


@pytest.fixture
def client(tmp_path):
    with client_for(tmp_path) as client:
        yield client


@pytest.fixture
def project(tmp_path):
    return make_project(tmp_path, example="product_b_recall")


def save(client, typed, page=PAGE):
    values = Page(client.get(page).text).values
    return client.post(page, data=values | typed, headers={"Origin": ADDRESS})


def rows(*cells):
    """The text of a field that holds ticks or a table."""
    return json.dumps(cells)


def offered(spec):
    return [option[0] for option in spec["options"]]


def with_typed(project, typed):
    """The config that saving would make."""
    written = project.config_path.read_text()
    return effective(project, filled(project, written, Form(effective(project, written)), typed))


def test_saving_changes_only_what_was_typed(client, project):
    before = project.config_path.read_text()
    assert "Saved." in save(client, {"harm.probability": "0.01 to 0.1"}).text
    after = before.replace("probability: 0.05", "probability: {range: [0.01, 0.1]}")
    assert project.config_path.read_text() == after


def test_a_problem_stands_by_its_field_and_outlasts_a_reload(client, project):
    before = project.config_path.read_text()
    save(client, {"forecast.level": "90", "title": "<b>Pump</b>"})
    page = client.get(PAGE).text
    assert Page(page).invalid == {"forecast.level": "90"}
    assert "Interval level is 90." in page and "at most 0.999" in page
    assert "&lt;b&gt;Pump" in page
    assert project.config_path.read_text() == before
    assert not Page(save(client, {"then": "discard"}).text).invalid


def test_plans_are_added_and_removed(client, project):
    assert list(Page(save(client, {"new_plan": "swap"}).text).invalid) == ["recall..completion"]
    save(client, {"new_plan": "swap", "recall..completion": "0.7", "remove:letter": "on"})
    plans = read_tree(project.config_path)["recall"]
    assert list(plans) == ["campaign", "oldest batches", "swap"]
    assert plans["swap"] == {"completion": 0.7}


def test_inherited_values_outlast_a_new_family_and_can_be_cleared(client, project):
    before = read_tree(project.config_path)["model"]["retirement"]
    save(client, {"model.retirement.distribution": "lognormal"})
    after = read_tree(project.config_path)["model"]["retirement"]
    assert after == before | {"distribution": "lognormal"}
    cleared = {"model.retirement.mean": "", "model.retirement.shape": ""}
    save(client, cleared | {"harm.service_life": "120"})
    assert read_tree(project.config_path)["model"]["retirement"] is None


def test_a_suggestion_is_confirmed_only_when_asked(client, project):
    with project.config_path.open("a") as file:
        file.write("model:\n  # Is it five years?\n  CONFIRM warranty: 600\n")
    assert "Is it five years?" in save(client, {"title": "Pump"}).text
    save(client, {"confirm:model.warranty": "on"})
    assert project.config_path.read_text().endswith("years?\n  warranty: 600\n")


def test_no_cut_is_not_the_default_cut(client, tmp_path):
    project = make_project(tmp_path, example="strength")
    save(client, {"censor_above_quantile": "none"})
    assert read_tree(project.config_path)["censor_above_quantile"] is None


def test_an_inherited_cut_that_is_cleared_takes_the_default(tmp_path):
    project = make_project(tmp_path, example="strength")
    (project.folder / "base.yaml").write_text("data: values.csv\ncensor_above_quantile: 0.3\n")
    project.config_path.write_text("extends: base.yaml\n")
    assert with_typed(project, {"censor_above_quantile": ""})["censor_above_quantile"] == 0.5


def test_the_yaml_view_saves_only_a_sound_config(client, project, tmp_path_factory):
    before, view = project.config_path.read_text(), f"{PAGE}/yaml"
    outside = tmp_path_factory.mktemp("outside") / "base.yaml"
    outside.write_text("title: elsewhere\n")
    for text, said in [
        (before + "titel: x\n", "Did you mean"),
        ("a: [", "not valid YAML"),
        (f"extends: {outside}\n", "outside the projects folder"),
    ]:
        assert said in save(client, {"text": text}, view).text
    assert "changed elsewhere" in save(client, {"text": before, "was:text": "old"}, view).text
    assert project.config_path.read_text() == before
    save(client, {"text": before + "# checked\n"}, view)
    assert project.config_path.read_text() == before + "# checked\n"


@pytest.mark.parametrize("example", example_names())
def test_each_example_is_drawn_and_its_fields_read_back(client, tmp_path, example):
    project = make_project(tmp_path, example=example)
    page = client.get(PAGE)
    assert page.status_code == 200
    assert "notice error" not in page.text
    tree = read_tree(project.config_path)
    fields = Form(tree).fields.values()
    typed = {x.name: x.shown(tree) for x in fields if x.value(tree) is not None}
    after = with_typed(project, typed)
    assert [x.shown(after) for x in fields] == [x.shown(tree) for x in fields]
    assert Form(after).validated() == Form(tree).validated()


def test_lists_and_lines_become_the_config_that_they_mean(client, project):
    typed = {
        "model.variation": "auto",
        "model.variation.season": "false",
        "model.delay.pmf": "0\t0.8\r\n1-2\t0.1",
        "sweep.grid": rows(["model.retirement.mean", "85, 98"]),
        "report.sign_off": "true",
    }
    doubtful = {"sweep.grid": rows(["harm.probability", "0,1"])}
    assert "comma between digits" in save(client, doubtful).text
    tree = with_typed(project, typed)
    assert tree["model"]["variation"] == {"season": "false"}
    assert tree["model"]["delay"] == {"pmf": {"0": 0.8, "1-2": 0.1}}
    assert tree["sweep"] == {"grid": {"model.retirement.mean": [85, 98]}}
    assert tree["report"] == {"sign_off": "true"}


def wait_of(project, name):
    return read_tree(project.config_path).get("model", {}).get(name, "auto")


@pytest.mark.parametrize("name", ["delay", "sales_lag"])
@pytest.mark.slow
def test_a_wait_is_switched_off_and_on_and_given_shares(client, tmp_path, name):
    project, switch = make_project(tmp_path, example="claims"), f"model.{name}"
    shares = {f"{switch}.pmf": "0: 0.75\n1: 0.25"}
    stated = {"pmf": {"0": 0.75, "1": 0.25}}
    assert Page(client.get(PAGE).text).values[switch] == "auto"
    for typed, wait in [
        ({switch: "none"}, None),
        ({"title": "Pump"}, None),
        ({switch: "auto"}, "auto"),
        (shares, stated),
        ({switch: "none", f"{switch}.pmf": ""}, None),
        ({switch: "auto"} | shares, stated),
        ({f"{switch}.pmf": ""}, "auto"),
    ]:
        assert "Saved." in save(client, typed).text, typed
        assert wait_of(project, name) == wait, typed
        assert (f"\n  {name}: null\n" in project.config_path.read_text()) == (wait is None)
        assert Page(client.get(PAGE).text).values[switch] == ("auto" if wait else "none")


def test_inherited_shares_that_are_cleared_leave_the_delay_to_the_data(client, project):
    assert "Saved." in save(client, {"model.delay.pmf": ""}).text
    assert wait_of(project, "delay") == "auto"


def test_an_inherited_switch_can_be_turned_either_way(client, project):
    typed = {"model.delay": "none", "model.delay.pmf": "", "model.sales_lag": "auto"}
    assert "Saved." in save(client, typed).text
    assert (wait_of(project, "delay"), wait_of(project, "sales_lag")) == (None, "auto")


def test_a_remedy_is_a_button_that_keeps_what_else_was_typed(client, project):
    typed = {"title": "Pump", "new_plan": "swap", "recall..completion": "70"}
    (remedy,) = Page(save(client, typed).text).remedies
    assert "Saved." in save(client, typed | {"remedy": remedy}).text
    tree = read_tree(project.config_path)
    assert (tree["title"], tree["recall"]["swap"]) == ("Pump", {"completion": 0.7})


def test_a_remedy_can_clear_a_block(client, project):
    typed = {"model.delay.estimate.longest": "5"}
    page = Page(save(client, typed).text)
    assert page.invalid == typed
    assert "Saved." in save(client, typed | {"remedy": page.remedies[1]}).text
    assert list(wait_of(project, "delay")) == ["pmf"]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("model.warranty", "0.001"),
        ("data.where", rows(["Colour", "", ["red"]])),
        ("model.variation.by", rows("Colour")),
        ("data.failures", "nowhere.csv"),
        ("backtest.rewind", "12, 500"),
        ("forecast.limit", "60000"),
        ("harm.scenarios", rows(["", "0.1", "", "", "", ""])),
    ],
)
def test_a_change_that_would_not_run_is_refused_at_its_field(client, project, name, text):
    before = project.config_path.read_text()
    also = {"model.variation": "auto"} if "variation" in name else {}
    page = save(client, {name: text, "title": "Pump"} | also).text
    assert "Nothing was saved" in page and list(Page(page).invalid) == [name]
    assert project.config_path.read_text() == before


def test_beside_faulty_data_a_change_is_kept_but_not_called_saved(client, project):
    (project.folder / "failures.csv").write_text("batch,age\n1,soon\n")
    page = save(client, {"title": "Pump"}).text
    assert "will not run yet" in page and "Saved." not in page
    assert read_tree(project.config_path)["title"] == "Pump"


def test_a_bad_value_of_a_sweep_marks_the_sweep(client, project):
    page = Page(save(client, {"sweep.grid": rows(["harm.probability", "0.1, 20"])}).text)
    assert (list(page.invalid), page.remedies) == (["sweep.grid"], [])


def test_a_table_keeps_how_it_is_read_when_its_file_changes(client, project):
    (project.folder / "new.csv").write_bytes((project.folder / "failures.csv").read_bytes())
    assert "Saved." in save(client, {"data.failures.decimal": "."}).text
    assert "Saved." in save(client, {"data.failures": "new.csv"}).text
    assert read_tree(project.config_path)["data"]["failures"] == {"file": "new.csv", "decimal": "."}


def test_a_line_that_is_deleted_from_an_inherited_block_no_longer_holds(project):
    with (project.folder / "base.yaml").open("w") as file:
        file.write("extends: product_b.yaml\ndata: {where: {batch: [1, 2], age: {to: 200}}}\n")
    project.config_path.write_text("extends: base.yaml\n")
    config = Form(with_typed(project, {"data.where": rows(["batch", "", ["1"]])})).validated()
    assert config.data.where == {"batch": ["1"]}


def test_a_new_key_of_a_schema_gets_its_field(client, project, monkeypatch):
    class Longer(FieldConfig):
        reserve: Annotated[Literal["low", "high"], About("Reserve", section=Section.COSTS)] = "low"

    monkeypatch.setattr(assumptions_sections, "FieldConfig", Longer)
    costs = client.get(PAGE).text.partition('id="costs"')[2].partition("</details>")[0]
    assert 'name="reserve"' in costs and '<option value="low" selected>Low' in costs
    assert with_typed(project, {"reserve": "high"})["reserve"] == "high"


def keys_in(schema, path=()):
    """Every key that holds a value, by pydantic's own account. A user's name is "x"."""
    for name, info in schema.model_fields.items():
        inner = next(blocks_in(info.annotation), None)
        step = (name, "x") if name == "recall" else (name,)
        yield from keys_in(inner, (*path, *step)) if inner else [(*path, name)]


def blocks_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, Block):
        yield annotation
    for argument in get_args(annotation):
        yield from blocks_in(argument)


TABLES = ("batches", "failures", "life_table", "nevada")
WITH_EVERY_TABLE = {
    "data": dict.fromkeys(TABLES, "a.csv"),
    "model": {"retirement": {"estimate": "a.csv"}, "usage": {"rate": {"sample": "a.csv"}}},
    "recall": {"x": {"progress": "a.csv"}},
}


@pytest.mark.parametrize("tree", [WITH_EVERY_TABLE, {"data": "a.csv"}, {"population": {}}])
def test_every_key_has_a_field_and_none_takes_yaml(tree):
    form, lacking = Form(tree), []
    for key in keys_in(form.schema):
        field = form.holder_of(".".join(key))
        inner = ".".join(key[len(field.key) :]) if field else None
        if inner == "" or (inner == "file" and field.kind == "table"):
            continue
        editor = field and field.editor
        in_cells = [x.name for x in getattr(editor, "fields", [])] + [
            *getattr(editor, "targets", [])
        ]
        if not (key[:2] == ("sweep", "scenarios") or f"{inner}." in [f"{x}." for x in in_cells]):
            lacking.append(".".join(key))
    # A stated truth estimates nothing, so it refuses a table.
    refused = ("coverage.truth.retirement.estimate.", "coverage.truth.usage.rate.sample.")
    assert [x for x in lacking if not x.startswith(refused)] == []
    assert [
        x.name for x in form.fields.values() if x.kind in ("yaml", "grid") and not x.editor
    ] == []


def test_groups_scopes_and_sweeps_are_chosen_from_the_data(client, tmp_path):
    make_project(tmp_path, example="plants")
    page = Page(client.get(PAGE).text)
    assert offered(page.editors["model.variation.by"]) == ["Plant"]
    column, _, values = page.editors["recall..where"]["columns"]
    assert ["Plant", "Plant"] in column["options"]
    assert offered(values["inputs"]["Plant"]) == ["East", "North", "South"]
    scope = json.loads(page.values["recall.South before the fix.where"])
    assert scope == [["Plant", "", ["South"]], ["Sale date", "to", "2023-12"]]
    swept = offered(page.editors["sweep.grid"]["columns"][0])
    assert {"forecast.warranty", "recall.everything.completion"} <= set(swept)
    assert "model.warranty" not in swept


def test_nothing_is_dropped_unasked(client, tmp_path):
    project = make_project(tmp_path, example="plants")
    before = project.config_path.read_text()
    emptied = {"recall.everything.completion": "", "recall.everything.half_time": ""}
    typed = {"model.variation": "none"} | emptied
    text = save(client, typed).text
    assert "“Separate rates by” and “Design changes” would be lost" in text
    assert "has nothing left in it" in text and project.config_path.read_text() == before
    drop_groups, _, remove_plan = map(json.loads, Page(text).remedies)
    assert "Saved." in save(client, typed | drop_groups | remove_plan).text
    tree = read_tree(project.config_path)
    assert (tree["model"], list(tree["recall"])) == ({"variation": None}, ["South before the fix"])


def test_a_double_click_saves_once(client, project):
    sent = Page(client.get(PAGE).text).values | {"new_plan": "swap", "recall..completion": "0.7"}
    for _ in range(2):
        assert "Saved." in client.post(PAGE, data=sent).text


def test_the_recall_example_can_be_made_by_form_alone(client, tmp_path):
    project = make_project(tmp_path, example="recall")
    wanted = Form(read_tree(project.config_path)).validated()
    bare = project.config_path.read_text().partition("harm:\n")[0].replace("columns:", "#")
    project.config_path.write_text(bare)
    roles = Page(client.get(PAGE).text).editors["data.failures.columns"]["columns"]
    assert "harm" in offered(roles[0]) and "Harm" in offered(roles[1])
    typed = {
        "data.failures.columns": rows(["harm", "Harm"]),
        "harm.scenarios": rows(["burn", "", "", "2", "", ""], ["fire", "", "", "4", "", ""]),
        "new_plan": "first letter",
        "recall..progress": "simulated_heater_remedies.csv",
        "recall..cost_per_unit": "35",
    }
    assert "Saved." in save(client, typed).text
    made = Form(read_tree(project.config_path)).validated()
    assert (made.data, made.harm) == (wanted.data, wanted.harm)
    assert made.recall == {"first letter": wanted.recall["first letter"]}


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        (
            "forecast.terms",
            rows(["24", ""], ["60", "100000"]),
            [{"warranty": 24}, {"warranty": 60, "limit": 100000}],
        ),
        (
            "harm.scenarios",
            rows(["fire", "", "", "4", "", "0.2, 0.01 to 0.1"]),
            {"fire": {"severity": 4, "steps": [0.2, {"range": [0.01, 0.1]}]}},
        ),
        ("portfolio.stock", rows(["Door seal", "120"]), {"Door seal": "120"}),
        (
            "portfolio.models",
            rows(["Fan", "failure.shape", "2.8"]),
            {"Fan": {"failure": {"shape": 2.8}}},
        ),
        (
            "sweep.scenarios",
            rows(["short", "2", "model.retirement.mean", "85"]),
            [{"name": "short", "set": {"model.retirement.mean": 85}, "weight": "2"}],
        ),
    ],
)
def test_a_table_of_the_form_becomes_its_value_and_back(name, text, value):
    field = Form({}).fields[name]
    assert field.parse(text) == value
    assert json.loads(field.text_of(value)) == json.loads(text)
