"""Same as the release: a project that a2bf5e5 made opens on every screen, with its run."""

import json
import shutil

import pytest
from app_support import client_for
from support import ROOT, snapshot

STORED = ROOT / "tests" / "released" / "a2bf5e5" / "project"
(RUN,) = (STORED / "reports").iterdir()


@pytest.fixture
def client(tmp_path):
    shutil.copytree(STORED, tmp_path / "project")
    with client_for(tmp_path) as client:
        yield client


def test_the_project_is_shown_and_left_as_it_was(client, tmp_path):
    for address, words in [
        ("/", 'href="/p/project'),
        ("/p/project/data", "simulated_nevada.csv"),
        ("/p/project/assumptions", "Controller returns (simulated data)"),
    ]:
        page = client.get(address)
        assert page.status_code == 200 and words in page.text, address
    assert snapshot(tmp_path / "project") == snapshot(STORED)


def test_its_run_is_shown_with_the_stored_forecast(client):
    document = json.loads((RUN / "results.json").read_bytes())
    address = f"/p/project/results/runs/{RUN.name}"
    compared = f"/p/project/results/compare?old={RUN.name}&new={RUN.name}"
    lower, upper = document["forecast"][-1][document["headline"]]
    for page in map(client.get, ["/p/project/results", address, compared]):
        assert page.status_code == 200 and f"{lower:,} to {upper:,}" in page.text
    assert client.get(f"{address}/files/results.json").json() == document
