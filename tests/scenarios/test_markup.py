"""Users' text stays text."""

import csv

import pandas as pd
from support import cli, field, pdf_pages, write_config

import riskpred

TITLE = r"#panic() *b* $x^{ [red]r[/blue] <a> @b \frac"
NAMES = ["=1+2", r"$\bad{$", "#read(1)", "NA", "007", "_[/x]"]


def test_markup_is_shown_and_never_run(tmp_path):
    pd.DataFrame({"batch": NAMES, "units": 900, "age": 24}).to_csv(tmp_path / "b.csv", index=False)
    pd.DataFrame({"batch": NAMES, "age": range(5, 23, 3)}).to_csv(tmp_path / "f.csv", index=False)
    config = field(title=TITLE, time_unit="$h^{", data={"batches": "b.csv", "failures": "f.csv"})
    out = tmp_path / "out"
    run = cli("assess", write_config(tmp_path / "c.yaml", config), "--out", out)
    assert run.exit_code == 0 and TITLE in run.stdout
    pages = pdf_pages(out / "report.pdf")
    assert TITLE in pages[0] and "only 6 failures" in pages[0]
    assert all(name in " ".join(pages) for name in NAMES)
    with (out / "batches.csv").open() as file:
        assert [row["batch"] for row in csv.DictReader(file)] == ["'=1+2", *NAMES[1:]]
    labels = riskpred.load(out).figures()["events"].axes[0].get_yticklabels()
    assert [label.get_text() for label in labels] == NAMES
    assert not any(label.get_parse_math() for label in labels)


def test_terminal_escapes_are_not_passed_on(project):
    run = cli("assess", "b/config.yaml", "--no-report", "--set", r'title="a\e[2Jb"')
    assert "a\ufffd[2Jb" in run.stdout
