"""The app as a process of its own, and what a user does to it in a browser."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
WAIT_MS = 120_000
BROWSERS = ["chromium", "chromium-browser", "google-chrome", "chrome"]
NO_NETWORK = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
CARRY = """([name, bytes]) => {
    const carried = new DataTransfer();
    carried.items.add(new File([new Uint8Array(bytes)], name));
    return carried;
}"""


def find_browser():
    if named := os.environ.get("RISKPRED_BROWSER"):
        return shutil.which(named) or pytest.fail(f"RISKPRED_BROWSER: there is no {named}")
    found = [path for name in BROWSERS if (path := shutil.which(name))]
    return found[0] if found else pytest.skip("there is no Chromium; set RISKPRED_BROWSER")


def launch(playwright, path):
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0  # Chromium's sandbox refuses root
    return playwright.chromium.launch(
        executable_path=path, args=NO_NETWORK, chromium_sandbox=not is_root
    )


class App:
    def __init__(self, root):
        self.root = root
        self.start()

    def start(self):
        words = ["app", str(self.root), "--port", "0", "--no-browser"]
        self.process = subprocess.Popen(
            [sys.executable, "-m", "riskpred", *words], cwd=ROOT, stdout=subprocess.PIPE, text=True
        )
        self.address = self.process.stdout.readline().strip()
        assert self.address.startswith("http://127.0.0.1:")

    def stop(self):
        self.process.send_signal(signal.SIGTERM if os.name == "nt" else signal.SIGINT)
        try:
            self.process.communicate(timeout=30)
        finally:
            self.process.kill()


def open_by(page, control):
    """Click, and wait until the next page has loaded.

    Until then its scripts may not have run, and Chromium may still move the focus.
    """
    with page.expect_navigation():
        control.click()


def follow(page, link):
    open_by(page, page.get_by_role("link", name=link).first)


def press(page, name):
    open_by(page, page.get_by_role("button", name=name, exact=True))


def go_to(page, step):
    open_by(page, page.get_by_role("navigation", name="Steps").get_by_role("link", name=step))


def create(page, name):
    page.get_by_label("Start with your own data").fill(name)
    press(page, "Create project")


def reopen(page, app, name):
    page.goto(app.address)
    open_by(page, page.get_by_role("link", name=name, exact=True))
    go_to(page, "Results")


def drop(page, path):
    carried = page.evaluate_handle(CARRY, [path.name, list(path.read_bytes())])
    with page.expect_navigation():
        page.dispatch_event("main", "drop", {"dataTransfer": carried})


def run(page, command):
    open_by(page, page.locator(f"button[name=command][value={command}]").first)


def finished(page):
    """The report on the screen, once the run has ended."""
    page.locator("iframe, [role=alert]").first.wait_for()
    assert page.get_by_role("alert").all_inner_texts() == []
    return page.frame_locator("iframe").locator("body")


def download(page, name, folder):
    with page.expect_download() as started:
        page.locator(f"a[download][href$='/{name}']").click()
    started.value.save_as(folder / name)
    return folder / name
