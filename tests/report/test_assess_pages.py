"""What an assessment's pages say, with variation and without."""

import io

import pytest
from drawings import Drawn, document_of
from support import assess, intervals, pdf_pages

from reports import details, figure_names, levels, page_one, plants, value
from riskpred.report.build import report_files
from riskpred.report.pages import report_pages
from riskpred.report.render import terminal
from riskpred.results import wording


def test_page_one_with_variation():
    document = plants()
    without_harm = document | {"warnings": [], "risk": None}
    kinds = [block["kind"] for block in report_pages(without_harm).summary]
    assert kinds[:4] == ["lead", "facts", "figure", "table"]
    said = page_one(document)
    for words in (
        "Plant South fails at",
        "Did the change of 1 January 2024 work? Yes",
        "Failure rate | may vary by Plant, build date",
        "future drift, a wear-out mode that has not shown yet and late claims",
    ):
        assert words in said
    steady = document["variation"]["steady"]
    assert f"would expect about {steady['expected']:,.0f} more" in details(document)
    assert wording.interval(steady["interval"]) not in said + details(document)
    for words in ("Its parameters", "steady", "model.", "safe"):
        assert words not in said


def test_the_note_names_what_is_not_covered():
    document = plants()
    document["config"]["model"]["variation"]["age"] = False
    effects = document["variation"]["effects"]
    effects[:] = [effect for effect in effects if effect["kind"] != "calendar"]
    said = page_one(document)
    assert "do not cover future drift, a new failure mode or" in said and "wear-out" not in said


def test_the_worst_groups_risk_stands_beside_the_mean():
    document = plants()
    document["risk"] |= {"per_unit": 2e-5, "category": "medium"}
    document["risk"]["worst"] |= {
        "group": "G",
        "units": 70,
        "per_unit": 2e-3,
        "category": "serious",
    }
    said = page_one(document)
    assert "over its whole life | 1 in 50,000, medium" in said
    assert "worst group: G (70 units) | 1 in 500, serious" in said


def test_the_terminal_shows_the_findings(capsys):
    terminal.show(report_pages(plants()).summary)
    assert "\n- Did the change of 1 January 2024 work?" in capsys.readouterr().out


def test_the_details_with_variation():
    document = plants()
    said = details(document)
    for row in levels(document, "column"):
        assert f"\n{row['level']} | {row['units']:,} | {row['reports']:,.0f} | " in said
    (change,) = document["variation"]["changes"]
    counts = f"{change['reports_before']:,.0f} | {change['reports_after']:,.0f}"
    assert f"1 January 2024 | {counts} | {change['ratio']:.2f} | " in said
    assert "Each has its own rate" in said and "Shape β" in said
    for words in ("Calibrated", "Plug-in", "bootstrap", "alike but for age", "by age alone"):
        assert words not in said


@pytest.mark.parametrize(
    ("where", "said"),
    [
        ({}, "all units"),
        ({"Plant": ["A", "B"], "Size": {"to": "5"}}, "Plant A or B; Size up to 5"),
        ({"Size": {"from": "1", "to": "5", "not": ["3"]}}, "Size from 1, up to 5, not 3"),
    ],
)
def test_the_plans_table_says_what_each_covers(where, said):
    document = document_of("recall")
    document["config"]["recall"]["letter"]["where"] = where
    assert f"letter | {said} | in 3 months" in details(document)


@pytest.mark.parametrize("name", ["recall", "no_failures"])
def test_page_one_without_variation_states_its_assumption(name):
    lead = report_pages(document_of(name)).summary[0]["text"]
    assert lead.endswith("assumes a steady rate and alike units.")


@pytest.mark.parametrize("stands_out", [False, True])
def test_figures_that_treat_an_odd_batch_as_ordinary_move_to_the_details(stands_out):
    document = document_of("recall")
    document["batches"][2]["stands_out"] = stands_out
    pages = report_pages(document)
    first, rest = page_one(document), details(document)
    for words in ("Harms averted", "whole life", "“medium”"):
        assert (words in first) != stands_out
    assert "Failures averted" in rest and ("whole life" in rest) == stands_out
    assert "recall" in figure_names(pages.details if stands_out else pages.summary)
    assert ("under “Recall plans” and “Risk per unit”" in first) == stands_out
    assert rest.count("treat batch “3” as ordinary") == (2 if stands_out else 0)


def test_with_variation_an_odd_batch_moves_nothing():
    document = plants()
    document["batches"][0]["stands_out"] = True
    assert "Harms averted" in page_one(document) and "as ordinary" not in details(document)


def test_the_scope_of_a_recall_without_variation():
    document = document_of("recall")
    document["scope"] = [
        {"units": 100.0, "failures": 30.0, "batches": ["a"]},
        {"units": 150.0, "failures": 40.0, "batches": ["b", "c"]},
        {"units": 250.0, "failures": 55.0, "batches": ["d"]},
        {"units": 1000.0, "failures": 100.0, "batches": ["e"]},
    ]
    said = details(document)
    assert "the worst 250 units (25% of 1,000) covers 55% of the 100 failures" in said
    assert "ranked by age alone" in said and "Do not scope" not in said
    rows = ["a | 100 | 10% | 30 | 30%", "b; c and 1 more | 250 | 25% | 55 | 55%"]
    assert "\n".join([*rows, "e | 1,000 | 100% | 100 | 100%"]) in said
    document["batches"][2]["stands_out"] = True
    assert "Do not scope a recall by them" in details(document)
    for row in document["scope"]:  # no batch is worse than another
        row["failures"] = row["units"] / 10
    assert "covers 25% of" in details(document) and "Batches added" not in details(document)


def test_a_report_with_no_steady_fit():
    document = assess(intervals([(24, 24, 1), (24, None, 5000)], model__variation="auto"))
    assert document["fit"] is None and "It gives no forecast" in details(document)
    figures = Drawn(document)
    assert all(figures[name].axes for name in figures.names)


@pytest.mark.slow
def test_a_crowded_page_one_stays_one_page():
    document = plants()
    variation = document["variation"]
    column = next(effect for effect in variation["effects"] if effect["kind"] == "column")
    for i in range(7):
        name = f"#panic() $x^{{ {i}"
        variation["effects"].append(column | {"effect": name})
        variation["levels"] += [
            value(f"_*{j}* supplier with a long name", j, [j**0.9, j**1.1], effect=name)
            for j in range(1, 29)
        ]
    variation["changes"] *= 20
    lag = {"basis": "dates", "mean": 2.5, "unsold": 12_345.0, "starts_unknown": True}
    parts = {"column": "W" * 60, "count": 1200}
    document["worked_out"] |= {"sales_lag": lag, "repeat_claims": 1234, "parts": parts}
    late = {"basis": "inferred", "mean_delay": 1.5, "expected": 1234.0, "interval": [900, 1700]}
    document["late_reports"] |= late
    first, second, *_ = pdf_pages(io.BytesIO(report_files(document)["report.pdf"]))
    assert "#panic() $x^{ 6 _*28* supplier" in first and "interval’s upper end" in first
    assert "Worked out from the data" in first and "still on their way" in first
    assert second.startswith("Facts for a notification")
