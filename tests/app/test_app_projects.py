"""Creating, reopening, copying, renaming and deleting projects."""

import html

import pytest
from app_support import client_for, make_project

from riskpred.app.projects import MARKER, Project
from riskpred.app.projects_screen import EXAMPLES
from riskpred.config.examples import example_names


@pytest.fixture
def client(tmp_path):
    with client_for(tmp_path) as client:
        client.follow_redirects = False
        yield client


def held(folder):
    return sorted(path.name for path in folder.iterdir() if path.name != MARKER)


def test_every_example_is_offered():
    assert sorted(EXAMPLES) == example_names()


@pytest.mark.parametrize(
    ("example", "kind"),
    [("product_b_recall", "field"), ("strength", "tail"), ("tail_study", "tail-study")],
)
def test_an_example_opens_as_a_new_project_each_time(client, tmp_path, example, kind):
    for _ in range(2):
        client.post("/examples", data={"example": example})
    title = EXAMPLES[example][0]
    assert held(tmp_path) == [title, f"{title} 2"]
    assert Project(tmp_path / title).kind == kind


def test_a_name_stays_text_in_pages_and_addresses(client):
    address = client.post("/projects", data={"name": "R&D #1 é"}).headers["location"]
    assert address == "/p/R%26D%20%231%20%C3%A9/data"
    assert client.get(address.removesuffix("/data")).headers["location"] == address
    assert "R&amp;D #1 é" in client.get("/").text


@pytest.mark.parametrize(
    "name", ["", "..", "../x", "a\\b", "C:x", "NUL", "com1.txt", "x.", "a\nb", "x" * 81, "DEMO"]
)
def test_a_bad_name_is_refused_and_stays_in_its_field(client, tmp_path, name):
    make_project(tmp_path, "demo")
    make_project(tmp_path, "other")
    for address in ["/projects", "/p/other/rename", "/p/other/copy"]:
        response = client.post(address, data={"name": name})
        assert response.status_code == 400
        assert f'value="{name}"' in html.unescape(response.text)
    assert held(tmp_path) == ["demo", "other"]


def test_a_copy_has_the_data_and_a_renamed_project_has_everything(client, tmp_path):
    (make_project(tmp_path, example="product_b").folder / "reports").mkdir()
    client.post("/p/demo/copy", data={"name": "second"})
    client.post("/p/demo/rename", data={"name": "Demo"})
    assert held(tmp_path) == ["Demo", "second"]
    assert held(tmp_path / "second") == ["batches.csv", "config.yaml", "failures.csv"]
    assert held(tmp_path / "Demo") == [*held(tmp_path / "second"), "reports"]


def test_deleting_asks_first(client, tmp_path):
    make_project(tmp_path, example="product_b")
    assert "cannot be undone" in client.get("/p/demo/delete?confirm=yes").text
    client.post("/p/demo/delete")
    assert held(tmp_path) == ["demo"]
    client.post("/p/demo/delete", data={"confirm": "yes"})
    assert held(tmp_path) == []
    assert client.get("/p/demo").status_code == 404


@pytest.mark.parametrize(
    ("files", "is_ours"),
    [
        ({}, False),
        ({"budget.xlsx": ""}, False),
        ({"config.yaml": "title: My blog\ntheme: dark\n"}, False),
        ({"config.yaml": "data: {path: images}\nmodel: {layers: 3}\nseed: 1\n"}, False),
        ({"config.yaml": "data: a.csv\nepochs: 3\nrate: 0.1\n"}, False),
        ({"config.yaml": "- a\n- b\n"}, False),
        ({"config.yaml": "data: boards.csv\n"}, True),
        ({"config.yaml": "{data: {life_table: a.csv}, forcast: {horizon: 3}, model: {}}"}, True),
        ({"config.yaml": "time_unit: month\nforecast: {horizon: [\n"}, True),
        ({"config.yaml": "extends: base.yaml\n"}, True),
        ({"incoming/sales.csv": ""}, True),
    ],
)
def test_only_our_own_folders_are_listed_and_can_be_changed(client, tmp_path, files, is_ours):
    folder = tmp_path / "folder"
    folder.mkdir()
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    assert ("/p/folder" in client.get("/").text) == is_ours
    client.post("/p/folder/rename", data={"name": "renamed"})
    assert held(tmp_path) == ["renamed" if is_ours else "folder"]
    client.post(f"/p/{held(tmp_path)[0]}/delete", data={"confirm": "yes"})
    assert held(tmp_path) == ([] if is_ours else ["folder"])


def test_a_new_project_may_take_an_empty_folder_but_no_other(client, tmp_path):
    (tmp_path / "empty").mkdir()
    (tmp_path / "photos" / "2024").mkdir(parents=True)
    assert client.post("/projects", data={"name": "empty"}).status_code == 303
    assert client.post("/projects", data={"name": "photos"}).status_code == 400
    page = client.get("/").text
    assert "/p/empty" in page and "/p/photos" not in page


@pytest.mark.parametrize(("title", "later"), [("demo", "third"), ("My own", "My own")])
def test_a_title_that_is_the_projects_name_follows_it(client, tmp_path, title, later):
    make_project(tmp_path).config_path.write_text(f"title: {title}\n")
    client.post("/p/demo/copy", data={"name": "second"})
    client.post("/p/second/rename", data={"name": "third"})
    assert (tmp_path / "third/config.yaml").read_text() == f"title: {later}\n"
