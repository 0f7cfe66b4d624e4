"""A what-if in the app, from the request to the finished page."""

from collections.abc import Iterator
from itertools import count
from pathlib import Path

import psutil
from starlette.testclient import TestClient

from benchmarks.harness import Ratio, children_cpu, import_baseline, medians
from riskpred.app.server import create_app
from riskpred.config.examples import write_example

CHANGED = {"product_b": "model.retirement.mean", "claims": "forecast.warranty"}


def measure(folder: Path) -> Iterator[Ratio]:
    """The client calls the app directly, and opens no socket."""
    with TestClient(create_app(folder, "key", 8000), base_url="http://127.0.0.1:8000") as client:
        client.get("/?key=key")
        for example in CHANGED:
            write_example(example, folder / example)
            yield from _what_if(client, example)


def _what_if(client: TestClient, example: str) -> Iterator[Ratio]:
    values = count(80)  # a new one each time, since answers are remembered

    def ask() -> None:
        page = client.post(
            f"/p/{example}/results/what-if/answer", data={CHANGED[example]: next(values)}
        )
        assert "What if</th>" in page.text

    base, ours = medians(import_baseline, ask, rounds=3)
    yield Ratio(f"A what-if on `{example}`", ours, "import baseline", base, 0.5)
    base, ours = medians(import_baseline, ask, rounds=3, warm=False, clock=_cpu)
    yield Ratio("Its CPU time", ours, "import baseline", base, 0.5)


def _cpu() -> float:
    """Of this process, its living workers and the commands that have ended."""
    family = [psutil.Process(), *psutil.Process().children()]
    return children_cpu() + sum(sum(member.cpu_times()[:2]) for member in family)
