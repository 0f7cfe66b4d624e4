"""The app in real Chromium, as its user meets it. The tests share one app and one browser."""

import json
import re
import time

import openpyxl
import pandas as pd
import psutil
import pytest
from app_support import make_project
from browser_support import (
    ROOT,
    WAIT_MS,
    App,
    create,
    download,
    drop,
    find_browser,
    finished,
    follow,
    go_to,
    launch,
    press,
    reopen,
    run,
)
from playwright.sync_api import expect, sync_playwright
from support import cli, pdf_pages, write_config

from riskpred.config.layers import read_tree
from riskpred.results import wording

pytestmark = [pytest.mark.browser, pytest.mark.slow]

QUICK = {"forecast": {"horizon": 200, "step": 100, "replicates": 200}}
ENDLESS = {"coverage": {"fleets": 10_000, "replicates": 10_000}}


@pytest.fixture(scope="module")
def browser():
    path = find_browser()
    expect.set_options(timeout=WAIT_MS)
    with sync_playwright() as playwright, launch(playwright, path) as browser:
        yield browser


@pytest.fixture(scope="module")
def app(browser, tmp_path_factory):
    app = App(tmp_path_factory.mktemp("projects"))
    yield app
    app.stop()


@pytest.fixture
def page(browser, app):
    """The first screen. A script's error, a breach of the policy or a far request fails a test."""
    faults, addresses = [], []
    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        context.set_default_timeout(WAIT_MS)
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda x: "Content Security Policy" in x.text and faults.append(x.text))
        page.on("request", lambda request: addresses.append(request.url))
        page.goto(app.address)
        yield page
    assert faults == []
    assert [x for x in addresses if not x.startswith(("http://127.0.0.1:", "data:"))] == []


def example(app, name, example="product_b", **settings):
    """A project that is a shipped example with these settings laid over it."""
    project = make_project(app.root, name, example)
    project.config_path.rename(project.folder / "base.yaml")
    write_config(project.config_path, {"extends": "base.yaml", **settings})
    return project


def results_in(project_folder, command):
    (path,) = project_folder.glob(f"reports/*_{command}/results.json")
    return json.loads(path.read_bytes())


def warranty_workbook(path):
    with pd.ExcelWriter(path, engine="openpyxl") as book:
        for sheet, table in [("Sales", "plant_sales"), ("Claims", "plant_claims")]:
            rows = pd.read_csv(ROOT / f"data/simulated/simulated_{table}.csv")
            rows.to_excel(book, sheet_name=sheet, index=False)
    return path


def test_from_a_dropped_workbook_to_a_report_and_a_spreadsheet(page, app, tmp_path):
    create(page, "Valves & seals")
    drop(page, warranty_workbook(tmp_path / "warranty.xlsx"))
    expect(page.get_by_role("heading", name="Please confirm")).to_be_visible()
    page.get_by_label("last day").fill("2025-06-30")
    press(page, "Confirm")
    expect(page.get_by_role("heading", name="The data are ready")).to_be_visible()
    units = pd.read_csv(ROOT / "data/simulated/simulated_plant_sales.csv")["Units"].sum()
    expect(page.locator("main")).to_contain_text(f"{units:,}")
    follow(page, "Go on to the assumptions")
    page.locator("[name='forecast.horizon']").fill("12")
    page.reload()
    expect(page.locator("[name='forecast.horizon']")).to_have_value("12")
    press(page, "Save and go to results")
    run(page, "assess")
    report = finished(page)

    folder = app.root / "Valves & seals"
    assert read_tree(folder / "config.yaml")["forecast"]["horizon"] == 12
    direct = cli("assess", folder / "config.yaml", "--no-report", "--out", tmp_path / "direct")
    assert direct.exit_code == 0
    forecast = json.loads((tmp_path / "direct/results.json").read_bytes())["forecast"]
    assert results_in(folder, "assess")["forecast"] == forecast
    expect(report).to_contain_text(f"{units:,}")
    assert f"{units:,}" in pdf_pages(download(page, "report.pdf", tmp_path))[0]
    book = openpyxl.load_workbook(download(page, "report.xlsx", tmp_path))
    cells = [cell for sheet in book for row in sheet.values for cell in row]
    assert pytest.approx(forecast[-1]["expected"]) in cells


def test_a_what_if_changes_nothing_until_it_is_saved(page, app):
    project = example(app, "What if", **QUICK)
    before = project.config_path.read_bytes()
    reopen(page, app, project.name)
    follow(page, "What if")
    answer, mean = page.locator("#answer"), page.get_by_label("Mean service life")
    expect(answer).to_contain_text("68")  # from the parameters in the paper's Table IV
    mean.fill("-5")
    expect(mean).to_have_attribute("aria-invalid", "true")
    mean.fill("85")
    mean.press("Enter")  # which asks, and does not save
    expect(answer).to_contain_text("85 (saved: 98)")
    expect(answer).to_contain_text("68")
    page.get_by_text("Add a recall plan").click()
    page.get_by_label("Name", exact=True).fill("swap")
    page.get_by_label("Share remedied").fill("0.5")
    page.reload()
    expect(mean).to_have_value("85")
    expect(answer).to_contain_text("Swap: failures")
    assert project.config_path.read_bytes() == before

    page.route("**/answer", lambda route: None)  # so that it is saved while it is updating
    mean.fill("90")
    page.get_by_role("button", name="Save these changes and run").dblclick()
    expect(finished(page)).to_contain_text("Product B")
    tree = read_tree(project.config_path)
    assert (tree["model"]["retirement"]["mean"], list(tree["recall"])) == (90, ["swap"])


def test_a_plan_for_one_plant_and_a_sweep_are_chosen_and_not_typed(page, app):
    project = example(app, "Chosen", "plants", model={"variation": None})
    reopen(page, app, project.name)
    follow(page, "choose what to vary")
    grid = page.get_by_role("group", name="Values to try")
    expect(grid).to_be_focused()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    page.locator("select:focus").select_option("forecast.warranty")
    page.keyboard.press("Tab")
    page.keyboard.type("24, -1")
    plan = page.locator("#new-plan")
    plan.get_by_text("Add a recall plan").click()
    plan.get_by_label("Name").fill("North")
    plan.get_by_label("Share remedied").fill("0.5")
    plan.get_by_role("button", name="Add a condition").click()
    plan.get_by_label("Column").select_option("Plant")
    plan.get_by_label("North").check()
    press(page, "Save")
    expect(grid).to_have_attribute("aria-invalid", "true")
    expect(plan.get_by_label("North")).to_be_checked()
    grid.get_by_label("Values").fill("24, 36")
    page.locator("#plan-1").get_by_role("button", name="Remove this row").last.click()
    page.get_by_role("button", name="Save", exact=True).dblclick()
    expect(page.get_by_text("Saved.", exact=True)).to_be_visible()
    expect(page.locator("#unsaved")).to_be_empty()
    tree = read_tree(project.config_path)
    assert tree["sweep"] == {"grid": {"forecast.warranty": [24, 36]}}
    assert tree["recall"]["North"] == {"completion": 0.5, "where": {"Plant": ["North"]}}
    assert tree["recall"]["South before the fix"]["where"]["Sale date"] is None
    page.set_viewport_size({"width": 400, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") == 400


@pytest.mark.parametrize(
    ("command", "name", "settings", "said"),
    [
        (
            "sweep",
            "product_b",
            {**QUICK, "sweep": {"grid": {"model.retirement.mean": [85, 98]}}},
            "Product B",
        ),
        ("backtest", "product_b", {**QUICK, "backtest": {"rewind": [12]}}, "Product B"),
        (
            "coverage",
            "product_b",
            {**QUICK, "coverage": {"fleets": 20, "replicates": 100}},
            "Product B",
        ),
        (
            "portfolio",
            "portfolio",
            {
                "data": {"where": {"Part": ["Door seal", "Control board"]}},
                "forecast": {"replicates": 200},
            },
            "Control board",
        ),
        ("tail", "strength", {"replicates": 200, "prior": None}, "kPa"),
        ("tail-study", "tail_study", {"samples": 100, "cut_quantiles": [None, 0.5]}, "two-regime"),
    ],
)
def test_each_other_analysis(page, app, command, name, settings, said):
    project = example(app, command, name, **settings)
    reopen(page, app, project.name)
    run(page, command)
    expect(finished(page)).to_contain_text(said)
    assert results_in(project.folder, command)["command"] == command
    if command == "portfolio":  # whose what-if starts from the book, and not from one big part
        reserve = wording.money(results_in(project.folder, command)["reserve"]["expected"])
        follow(page, "What if")
        expect(page.locator("#answer").get_by_role("row", name="Reserve").first).to_contain_text(
            reserve
        )


def test_a_bad_file_is_explained_and_a_mended_one_takes_its_place(page, tmp_path):
    create(page, "Bad files")
    broken = tmp_path / "broken.xlsx"
    broken.write_bytes(warranty_workbook(broken).read_bytes()[:2000])
    drop(page, broken)
    expect(page.get_by_role("alert").first).to_contain_text("broken.xlsx")
    press(page, "Discard broken.xlsx")
    expect(page.get_by_role("alert")).to_have_count(0)

    table = tmp_path / "life.csv"
    rows = "Age (months),Status,Count\n3,failed,1\n5,failed,2\n<b>7</b>,failed,1\n9,running,1230\n"
    table.write_text(rows)
    drop(page, table)
    expect(page.locator("td.faulty")).to_have_text("<b>7</b>")
    table.write_text(rows.replace("<b>7</b>", "7"))
    drop(page, table)
    press(page, "Use these sheets")
    expect(page.get_by_role("heading", name="The data are ready")).to_be_visible()
    expect(page.locator("main")).to_contain_text("1,234")


def start_long_run(page, app, name):
    """Gives the processes that do it, once it shows progress."""
    reopen(page, app, example(app, name, **QUICK, **ENDLESS).name)
    earlier = set(psutil.Process(app.process.pid).children(recursive=True))
    run(page, "coverage")
    expect(page.get_by_role("status")).not_to_have_text("Starting")
    started = set(psutil.Process(app.process.pid).children(recursive=True)) - earlier
    workers = [x for x in started if "_tracker" not in " ".join(x.cmdline())]
    assert workers
    return workers


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def assert_ended(processes):
    deadline = time.monotonic() + 30
    while any(map(is_alive, processes)):
        assert time.monotonic() < deadline
        time.sleep(0.1)


def test_a_long_run_survives_a_reload_and_can_be_cancelled(page, app):
    workers = start_long_run(page, app, "Cancelled")
    page.reload()
    expect(page.get_by_role("progressbar")).to_be_visible()
    press(page, "Cancel")
    expect(page.get_by_text("This run was cancelled")).to_be_visible()
    assert_ended(workers)
    assert list(app.root.glob("Cancelled/reports/*/results.json")) == []


def test_a_restart_keeps_the_projects_and_says_what_was_interrupted(page, app):
    workers = start_long_run(page, app, "Restarted")
    earlier_key, form = app.address.partition("?")[2], page.context.new_page()
    reopen(form, app, "Restarted")
    go_to(form, "Assumptions")
    form.get_by_label("Horizon (months)").press_sequentially("1")
    with form.expect_event("dialog") as asked:
        form.evaluate("setTimeout(() => location.assign('/'))")
    assert asked.value.type == "beforeunload"
    asked.value.dismiss()
    app.stop()
    try:
        form.get_by_label("Horizon (months)").fill("150")
        form.get_by_role("button", name="Save", exact=True).click()
        expect(form.locator("#unsaved")).to_contain_text("Not saved: the app does not answer")
        expect(page.get_by_role("status")).to_contain_text("The app does not answer")
        assert_ended(workers)
    finally:
        app.start()
    page.context.clear_cookies(name=re.compile("^riskpred-"))
    assert page.goto(f"{app.address.partition('?')[0]}?{earlier_key}").status in (401, 403)
    reopen(page, app, "Restarted")
    expect(page.get_by_text("This run was interrupted")).to_be_visible()
    expect(page.get_by_role("button", name="Run again")).to_be_visible()
    go_to(page, "Assumptions")
    expect(page.get_by_label("Horizon (months)")).to_have_value("150")
    press(page, "Discard changes")
    expect(page.get_by_label("Horizon (months)")).to_have_value("200")


def test_the_data_screen_by_keyboard_with_no_change_lost(page, app):
    project = make_project(app.root, "Keys")
    for name, text in {
        "sales.csv": "sale date,units\n2024-01-15,100\n2024-02-15,200\n",
        "claims.csv": 'sale date,failure date,"closed ""on"""\n2024-01-15,2024-03-20,2024-03-25\n',
        "config.yaml": "time_unit: month\nforecast: {horizon: 12}\n"
        "data: {batches: sales.csv, failures: claims.csv, freeze_date: 2024-04-30}\n",
    }.items():
        (project.folder / name).write_text(text)
    page.reload()
    follow(page, "Keys")
    failed, closed = (page.get_by_label(f"What {x}") for x in ("failure date", "closed"))
    closed.focus()
    while closed.input_value() != "report_date":  # past the meanings that other columns have
        page.keyboard.press("ArrowDown")
    expect(failed).to_have_value("failure_date")
    page.keyboard.press("ArrowUp")
    expect(failed).to_have_value("")
    expect(page.get_by_text("not in use yet")).to_be_visible()
    asked = []
    page.once("dialog", lambda dialog: (asked.append(dialog.type), dialog.dismiss()))
    page.get_by_role("link", name="Projects").click(no_wait_after=True)
    page.get_by_label("last day").fill("2024-05-31")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    assert asked == ["beforeunload"]
    data = read_tree(project.config_path)["data"]
    assert data["failures"]["columns"] == {"failure_date": 'closed "on"'}
    assert data["freeze_date"] == "2024-05-31"
    page.set_viewport_size({"width": 400, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 400


def test_a_dropped_file_keeps_what_was_picked_and_a_new_sheet_replaces_the_old(page, app, tmp_path):
    project = make_project(app.root, "Replaced", "life_table")
    page.reload()
    follow(page, "Replaced")
    page.get_by_label("removed (").select_option(label="Still running")
    (tmp_path / "odd.csv").write_text("q,r\nx,y\n")
    drop(page, tmp_path / "odd.csv")
    assert "removed" in read_tree(project.config_path)["data"]["life_table"]["running_code"]
    page.get_by_role("combobox", name="odd.csv").select_option(label="Life table")
    expect(page.get_by_label("(present)")).to_have_value("")
    page.get_by_role("button", name="Use these sheets").dblclick()
    page.get_by_label("What q is").wait_for()
    assert read_tree(project.config_path)["data"]["life_table"] == {"file": "odd.csv"}
