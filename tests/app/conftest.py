import pytest

from riskpred.app.what_if import WhatIfs
from riskpred.app.worker import Job


@pytest.fixture
def started(monkeypatch):
    """Each run that the app starts, with its settings. No process does them, nor any what-if."""
    runs = []
    monkeypatch.setattr(
        Job, "__init__", lambda job, _, run, flags, inputs: runs.append((run, flags))
    )
    monkeypatch.setattr(Job, "running", False)
    monkeypatch.setattr(WhatIfs, "warm", lambda self: None)
    return runs
