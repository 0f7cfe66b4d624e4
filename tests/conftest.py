import gc
import os
import signal

import pytest
from hypothesis import settings

# Before NumPy loads: the workers' spare threads would only spin against each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# A shell's background job starts with Ctrl-C ignored, and some tests press it.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)
pytest.register_assert_rewrite("support", "paper", "drawings")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=15, database=None)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Run as the command does. All that is imported by now stays, so the collector may skip it."""
    from riskpred.runtime.process import tune_process

    tune_process()
    gc.freeze()


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A working folder in which `riskpred init` has written a quick Product B to `b/`."""
    from support import cli

    monkeypatch.chdir(tmp_path)
    assert cli("init", "b").exit_code == 0
    config = tmp_path / "b" / "config.yaml"
    text = config.read_text().replace("replicates: 10000", "replicates: 200")
    config.write_text(text.replace("step: 1 ", "step: 60"))
    return config.parent
