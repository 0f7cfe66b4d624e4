"""A client of the app that holds the key, and projects for it to work on."""

import warnings
from contextlib import contextmanager

from riskpred.app.projects import Projects
from riskpred.app.server import create_app
from riskpred.config.examples import write_example

with warnings.catch_warnings():
    warnings.filterwarnings("ignore", "Using `httpx`")  # newer Starlettes prefer its successor
    from starlette.testclient import TestClient

KEY = "the-key"
PORT = 8000
ADDRESS = f"http://127.0.0.1:{PORT}"


def stranger(root):
    """A client without the key. It calls the app directly, and opens no socket."""
    root.mkdir(parents=True, exist_ok=True)
    return TestClient(create_app(root, KEY, PORT), base_url=ADDRESS)


@contextmanager
def client_for(root):
    with stranger(root) as client:
        client.get(f"/?key={KEY}", follow_redirects=False)
        yield client


def make_project(root, name="demo", example=None):
    root.mkdir(parents=True, exist_ok=True)
    project = Projects(root.resolve()).create(name)
    if example:
        write_example(example, project.folder)
    return project


def small_book(root, name="demo"):
    """The portfolio example with two of its parts."""
    project = make_project(root, name, "portfolio")
    two = "data:\n  where: {Part: [Door seal, Control board]}\n"
    text = project.config_path.read_text(encoding="utf-8")
    project.config_path.write_text(text.replace("data:\n", two, 1), encoding="utf-8")
    return project
