"""A what-if in the app, from the last key to the drawn answer. It needs Chromium."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path

import psutil
from playwright.sync_api import Page, sync_playwright

from benchmarks.harness import Ratio, import_baseline, medians
from riskpred.config.examples import write_example

CHANGED = {"product_b": "model.retirement.mean", "claims": "forecast.warranty"}
TARGET = 0.6
# Sets the field as a key would, and ends with the first frame that shows the answer.
TYPE_AND_WAIT = """async (field, value) => {
    const frame = () => new Promise(requestAnimationFrame);
    const answer = document.getElementById("answer");
    field.value = value;
    field.dispatchEvent(new Event("input", {bubbles: true}));
    await new Promise((done) => {
        const check = () => answer.ariaBusy === "false" && done();
        new MutationObserver(check).observe(answer, {attributes: true});
    });
    await frame();
    await frame();
    return answer.querySelector(".changes strong").textContent;
}"""


def measure(folder: Path) -> Iterator[Ratio]:
    words = [sys.executable, "-m", "riskpred", "app", str(folder), "--port", "0", "--no-browser"]
    path = shutil.which(os.environ.get("RISKPRED_BROWSER", "chromium"))
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as app:
        try:
            assert app.stdout
            address = app.stdout.readline().strip()
            with (
                sync_playwright() as driver,
                driver.chromium.launch(executable_path=path) as browser,
            ):
                page = browser.new_page()
                page.goto(address)
                for example in CHANGED:
                    write_example(example, folder / example)
                    page.goto(f"{address.partition('?')[0]}p/{example}/results/what-if")
                    yield from _what_if(page, example)
        finally:
            app.terminate()


def _what_if(page: Page, example: str) -> Iterator[Ratio]:
    values = map(str, count(80))  # a new one each time, since answers are remembered
    field = page.locator(f"[name='{CHANGED[example]}']")

    def ask() -> None:
        value = next(values)
        assert field.evaluate(TYPE_AND_WAIT, value) == value

    base, ours = medians(import_baseline, ask, rounds=5)
    yield Ratio(f"A what-if on `{example}`", ours, "import baseline", base, TARGET)
    base, ours = medians(import_baseline, ask, rounds=3, warm=False, clock=_cpu)
    yield Ratio("Its CPU time, with the browser's", ours, "import baseline", base, TARGET)


def _cpu() -> float:
    """Of this process, all that live below it, and those that have ended."""
    total = 0.0
    for member in (psutil.Process(), *psutil.Process().children(recursive=True)):
        with suppress(psutil.Error):
            total += sum(member.cpu_times()[:4])
    return total
