"""The manual: its links lead somewhere, its commands run, and give the figures that it quotes."""

import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest
from support import cli

import riskpred

ROOT = Path(__file__).parents[1]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    return re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))


def test_every_link_of_the_manual_leads_somewhere():
    broken = []
    for page in [ROOT / "README.md", ROOT / "data/README.md", *ROOT.glob("docs/*.md")]:
        for path, anchor in links(page):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert broken == []


def test_the_readme_leads_to_every_page():
    linked = {ROOT / path for path, _ in links(ROOT / "README.md")}
    assert set(ROOT.glob("docs/*.md")) <= linked


def blocks(page, language):
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def commands(page):
    """tests/app starts the app, and tests/runtime a cluster."""
    lines = [shlex.split(line) for block in blocks(page, "sh") for line in block.splitlines()]
    return [x[1:] for x in lines if x[0] == "riskpred" and not {"app", "--scheduler"} & set(x)]


# Fewer draws and no pages. Other tests look at those.
QUICK = {
    "assess": ["--set", "forecast.replicates=200"],
    "portfolio": ["--jobs", 1],
    "sweep": ["--jobs", 1, "--set", "forecast.replicates=20"],
    "backtest": ["--jobs", 1, "--set", "forecast.replicates=20"],
    "coverage": ["--jobs", 1, "--set", "coverage.fleets=10", "--set", "coverage.replicates=20"],
    "tail": ["--set", "replicates=50"],
    "tail-study": ["--jobs", 1, "--set", "samples=100"],
}
FIGURES = {
    "docs/forecast.md": (
        "pumps",
        r"about (\d+) more reports",
        lambda x: x["forecast"][-1]["expected"],
    ),
    "docs/recall.md": (
        "heater",
        r"About (\d+) more harms",
        lambda x: x["recall"][0]["harms"]["expected"],
    ),
    "docs/close.md": ("june", r"Closing \| ([\d,]+)", lambda x: x["reserve"]["expected"]),
    "docs/life.md": ("valves", r"fail by ([\d.]+) months", lambda x: x["life_by_group"][6]["age"]),
    "docs/strength.md": (
        "boards",
        r"at least (\d+) kPa",
        lambda x: x["groups"][1]["percentiles"][0]["lower_bound"],
    ),
}
PAGES = ["README.md", *(f"docs/{page.name}" for page in sorted(ROOT.glob("docs/*.md")))]


def write_the_readers_files():
    """The files that stand for a reader's own."""
    simulated = ROOT / "data" / "simulated"
    sales, claims = (
        pd.read_csv(simulated / f"simulated_plant_{x}.csv") for x in ("sales", "claims")
    )
    sales.to_csv("sales.csv", index=False)
    sales.to_excel("export.xlsx", sheet_name="VBRP", index=False)
    claims.to_csv("claims 2025.csv", index=False)
    claims.to_excel("claims.xlsx", index=False)
    strengths = pd.read_csv(simulated / "simulated_strength.csv")
    for name, sheets in {
        "warranty.xlsx": {"Sales": sales, "Claims": claims},
        "tests.xlsx": {"Final": strengths, "Draft": strengths[:20]},
    }.items():
        with pd.ExcelWriter(name) as book:
            for sheet, table in sheets.items():
                table.to_excel(book, sheet_name=sheet, index=False)


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)])
def test_every_command_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if any("--from" in words for words in commands(page)):
        write_the_readers_files()
    for words in commands(page):
        quick = [*QUICK[words[0]], "--no-report"] if words[0] in QUICK else []
        done = cli(*words, *quick)
        assert done.exit_code == 0, (words, done.output)
        if "--from" in words:  # the reader confirms what was suggested
            config = Path(words[1], "config.yaml")
            config.write_text(config.read_text("utf-8").replace("CONFIRM ", ""), "utf-8")
    if page in FIGURES:
        folder, pattern, figure = FIGURES[page]
        quoted = re.search(pattern, (ROOT / page).read_text(encoding="utf-8"))[1].replace(",", "")
        found = figure(riskpred.load(f"reports/{folder}").to_dict())
        assert float(quoted) == pytest.approx(found, rel=0.05)


@pytest.mark.slow
def test_the_python_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for folder in ("configs", "data/product_b"):
        shutil.copytree(ROOT / folder, folder)
    exec("".join(blocks("docs/results.md", "python")), {})
    assert "planning_bound" in capsys.readouterr().out and Path("reports/mine/report.pdf").exists()
