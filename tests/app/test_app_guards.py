"""Who may use the app, how much they may send, and where it may read."""

import subprocess
import sys

import httpx
import pytest
from app_support import ADDRESS, KEY, client_for, make_project, stranger
from support import ROOT

from riskpred import boundary
from riskpred.app import projects
from riskpred.app import server as guards
from riskpred.app.server import listen
from riskpred.config.base import TableSpec, validate
from riskpred.config.layers import read_tree
from riskpred.errors import InputError
from riskpred.files import read_bytes
from riskpred.notices import Place


@pytest.fixture
def root(tmp_path):
    (tmp_path / "outside.yaml").write_text("title: private\n")
    return tmp_path / "projects"


@pytest.fixture
def client(root):
    with client_for(root) as client:
        client.follow_redirects = False
        yield client


def link(path, target):
    try:
        path.symlink_to(target)
    except OSError:
        pytest.skip("this account may not make links")


def test_it_listens_on_loopback_and_explains_a_busy_port():
    with listen(0) as listener:
        host, port = listener.getsockname()
        assert host == "127.0.0.1"
        with pytest.raises(InputError, match="leave out --port"):
            listen(port)


def test_nothing_is_shown_or_done_without_the_key(root):
    make_project(root, "secret")
    client = stranger(root)
    for address in ["/", "/?key=wrong", "/?key=é", "/p/secret/rename"]:
        response = client.get(address)
        assert response.status_code == 403
        assert "secret" not in response.text
    assert client.post("/projects", data={"name": "new"}).status_code == 403
    assert not (root / "new").exists()


def test_the_key_moves_from_the_address_to_a_cookie(root):
    client = stranger(root)
    response = client.get(f"/?key={KEY}", follow_redirects=False)
    assert response.headers["location"] == "/"
    assert {"HttpOnly", "SameSite=strict"} <= set(response.headers["set-cookie"].split("; "))
    assert client.get("/").status_code == 200


@pytest.mark.parametrize(
    ("header", "value", "allowed"),
    [
        ("host", "other.invalid:8000", False),
        ("host", "127.0.0.1:8001", False),
        ("origin", "http://other.invalid", False),
        ("origin", "http://127.0.0.1:8001", False),
        ("origin", "null", False),
        ("origin", ADDRESS, True),
    ],
)
def test_only_its_own_host_and_origin_are_served(client, root, header, value, allowed):
    headers = {header: value, "cookie": f"riskpred-8000={KEY}"}
    response = client.post("/projects", data={"name": "new"}, headers=headers)
    assert response.status_code == (303 if allowed else 403)
    assert (root / "new").exists() == allowed


@pytest.mark.parametrize("address", ["/", "/missing", "/static/app.css"])
def test_every_response_forbids_inline_and_foreign_code(client, address):
    policy = client.get(address).headers["content-security-policy"].split("; ")
    assert {"default-src 'none'", "script-src 'self'", "style-src 'self'"} <= set(policy)


def test_bodies_and_uploads_are_capped_whether_or_not_they_state_a_length(client, monkeypatch):
    monkeypatch.setattr(guards, "BODY_BYTES", 100)
    monkeypatch.setattr(guards, "UPLOAD_BYTES", 1000)
    form = {"content-type": "application/x-www-form-urlencoded"}
    body = b"name=a&more=" + b"x" * 100
    assert client.post("/projects", content=body, headers=form).status_code == 413
    assert client.post("/projects", content=iter([body]), headers=form).status_code == 413
    for size, status in [(1000, 413), (500, 303)]:
        response = client.post("/projects", data={"name": "a"}, files={"file": b"x" * size})
        assert response.status_code == status


@pytest.mark.parametrize(
    "text",
    [
        "extends: ../../outside.yaml",
        "data: ../../a.csv",
        "data: {batches: '..\\..\\a.csv'}",
        "data: {failures: {file: ~/a.csv}}",
        "model: {retirement: {estimate: ../../a.csv}}",
        "usage: {rate: {sample: ../../a.csv}}",
        "portfolio: {previous: ../..}",
        "sweep: {grid: {data.failures.file: [a.csv, ../../a.csv]}}",
    ],
)
def test_a_config_may_not_reach_outside(root, text):
    project = make_project(root)
    project.config_path.write_text(text)
    with pytest.raises(InputError, match="outside the projects folder"):
        projects.check_confined(project)


def test_a_config_may_use_another_project_and_any_text(root):
    make_project(root, "first", "product_b")
    project = make_project(root)
    project.config_path.write_text("extends: ../first/config.yaml\ntitle: ../../a")
    projects.check_confined(project)
    with boundary.within(root):
        assert "data" in read_tree(project.config_path)


def test_paths_are_refused_where_they_are_resolved_and_read(root, monkeypatch):
    outside = root.parent / "outside.yaml"
    assert read_bytes(outside, Place(), 100, "")
    monkeypatch.setenv(boundary.VARIABLE, str(root))  # as in a worker
    with pytest.raises(boundary.OutsideError):
        read_bytes(outside, Place(), 100, "")
    with pytest.raises(boundary.OutsideError):
        validate(TableSpec, {"file": str(outside)}, "config")


@pytest.mark.parametrize("name", ["../other/a.csv", "/a.csv", "..\\a.csv", "aux.csv", "a:b", "a\0"])
def test_a_file_name_stays_in_its_project(root, name):
    with pytest.raises(InputError):
        make_project(root).inside(name)


def test_links_lead_nowhere_outside(client, root):
    project = make_project(root)
    link(project.folder / "reports", root.parent)
    link(root / "linked", root.parent)
    with pytest.raises(boundary.OutsideError):
        projects.check_confined(project)
    with pytest.raises(boundary.OutsideError):
        project.inside("reports/new")
    assert client.get("/p/linked").status_code == 404
    client.post("/p/demo/copy", data={"name": "copy"})
    assert [x.name for x in (root / "copy").iterdir()] == [projects.MARKER]
    assert client.post("/p/demo/delete", data={"confirm": "yes"}).status_code == 303
    assert (root.parent / "outside.yaml").exists()


@pytest.mark.slow
def test_the_command_prints_an_address_that_opens_the_app(root):
    command = [sys.executable, "-m", "riskpred", "app", str(root), "--port", "0", "--no-browser"]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = server.stdout.readline().strip()
            page = httpx.get(address, follow_redirects=True, trust_env=False, timeout=60)
        finally:
            server.terminate()
    assert "Try an example" in page.text
