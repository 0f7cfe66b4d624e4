from html.parser import HTMLParser

import pytest
from app_support import ADDRESS, client_for, make_project

from riskpred.app import assumptions_form
from riskpred.config.examples import bundled, example_names
from riskpred.config.layers import read_tree

PAGE = "/p/demo/assumptions"


class Page(HTMLParser):
    """The values that a browser would send unchanged, and the fields marked as wrong."""

    def __init__(self, text):
        super().__init__()
        self.values, self.invalid = {}, {}
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        given = dict(attrs)
        if given.get("type") == "hidden":
            self.values[given["name"]] = given["value"]
            self.values[given["name"].removeprefix("was:")] = given["value"]
        if given.get("aria-invalid"):
            self.invalid[given["name"]] = given.get("value")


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
    assert "at most 0.999" in page
    assert "&lt;b&gt;Pump" in page
    assert project.config_path.read_text() == before
    assert not Page(save(client, {"then": "discard"}).text).invalid


def test_plans_are_added_and_removed(client, project):
    assert "recall..completion" in Page(save(client, {"new_plan": "swap"}).text).invalid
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
    tree = read_tree(bundled("configs") / f"{example}.yaml")
    fields = [
        x for section in assumptions_form.sections(project.kind, tree) for x in section.fields
    ]
    typed = {x.name: x.shown(tree) for x in fields if x.shown(tree) and x.kind != "switch"}
    typed = {x.name: typed[x.name] for x in fields if x.name in typed and x.value(tree) is not None}
    written = assumptions_form.filled(project, project.config_path.read_text(), typed)
    after = assumptions_form.effective(project, written)
    assert [x.shown(after) for x in fields] == [x.shown(tree) for x in fields]


def test_lists_and_lines_become_the_config_that_they_mean(client, project):
    typed = {
        "model.variation.season": "false",
        "model.delay.pmf": "0\t0.8\r\n1-2\t0.1",
        "sweep.grid": "model.retirement.mean: 85, 98",
        "report.sign_off": "true",
    }
    assert "comma between digits" in save(client, {"sweep.grid": "harm.probability: 0,1"}).text
    written = assumptions_form.filled(project, project.config_path.read_text(), typed)
    tree = assumptions_form.effective(project, written)
    assert tree["model"]["variation"] == {"season": "false"}
    assert tree["model"]["delay"] == {"pmf": {"0": 0.8, "1-2": 0.1}}
    assert tree["sweep"] == {"grid": {"model.retirement.mean": [85, 98]}}
    assert tree["report"] == {"sign_off": "true"}


def wait_of(project, name):
    return read_tree(project.config_path).get("model", {}).get(name, "auto")


@pytest.mark.parametrize("name", ["delay", "sales_lag"])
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
        ({switch: "none"}, None),
        ({switch: "auto"} | shares, stated),
        ({f"{switch}.pmf": ""}, "auto"),
        ({switch: "none"} | shares, None),
        (shares, stated),
    ]:
        assert "Saved." in save(client, typed).text, typed
        assert wait_of(project, name) == wait, typed
        assert (f"\n  {name}: null\n" in project.config_path.read_text()) == (wait is None)
        assert Page(client.get(PAGE).text).values[switch] == ("auto" if wait else "none")


def test_inherited_shares_that_are_cleared_leave_the_delay_to_the_data(client, project):
    assert "Saved." in save(client, {"model.delay.pmf": ""}).text
    assert wait_of(project, "delay") == "auto"


def test_an_inherited_switch_can_be_turned_either_way(client, project):
    assert "Saved." in save(client, {"model.delay": "none", "model.sales_lag": "auto"}).text
    assert (wait_of(project, "delay"), wait_of(project, "sales_lag")) == (None, "auto")
