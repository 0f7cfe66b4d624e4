"""What goes on page one, in the body and in the appendix, and that the figures fit."""

import io
from functools import cache

import pytest
from drawings import document_of
from portfolios import book
from support import CASE_A, assess, intervals, pdf_pages

import riskpred
from reports import details, figure_names, page_one, plants, value, words
from riskpred.report.build import draw_figures, report_files
from riskpred.report.figures import draw_figure
from riskpred.report.pages import report_pages
from riskpred.report.reconciliation import PROVENANCE

STORED = ["recall", "no_failures", "claims", "sweep", "backtest", "coverage", "tail", "tail_study"]
HARM = {"probability": 0.1, "severity": 3, "service_life": 60}


@pytest.mark.parametrize("name", [*STORED, "plants", "book"])
def test_page_one_has_one_chart_and_the_appendix_the_provenance(name):
    made = {"plants": plants, "book": book}
    document = made[name]() if name in made else document_of(name)
    pages = report_pages(document | {"warnings": []})  # the release stored them with their keys
    assert len(figure_names(pages.summary)) == 1 and PROVENANCE in pages.appendix
    assert len(set(pages.figure_names)) == len(pages.figure_names)
    for said in ("safe ", "no recall needed", "model.", "forecast."):
        assert said not in words(pages.summary).replace("forecast.\n", "").lower()


@pytest.mark.slow
def test_the_body_of_the_plants_example_is_at_most_four_pages():
    files = report_files(plants())
    pages = pdf_pages(io.BytesIO(files["report.pdf"]))
    assert any(page.startswith("Appendix") for page in pages[:5])
    before, after = " ".join(pages).split("Appendix")
    assert "steady" not in before and "The steady model" in after
    body, appendix = files["report.html"].decode().split('<section id="appendix">')
    assert "How wide a recall?</h2>" in body and "The steady model, for comparison</h2>" in appendix


def test_groups_are_drawn_if_they_are_too_many_to_see_in_a_table():
    document = plants()
    assert "rate_by_group" not in report_pages(document).figure_names
    document["variation"]["levels"] += [value(name, 2, [1.5, 3]) for name in "XY"]
    assert "rate_by_group" in report_pages(document).figure_names


def test_a_rate_is_drawn_only_where_it_varies_or_was_asked_about():
    document = plants()
    document["variation"]["changes"] = []
    for matters in (False, True):
        for effect in document["variation"]["effects"]:
            effect["matters"] = matters
        names = figure_names(report_pages(document).details)
        assert "The rate by group" in words(report_pages(document).details)
        assert ("rate_by_build" in names) == ("rate_by_calendar" in names) == matters


@pytest.mark.slow
@pytest.mark.parametrize("name", ["recall", "backtest"])
def test_no_label_is_cut_off_and_no_legend_hides_a_panel(name):
    for title, figure in draw_figures(document_of(name)).items():
        figure.draw_without_rendering()
        for axes in figure.axes:
            box = axes.get_tightbbox(for_layout_only=True)
            assert all(figure.bbox.padded(1).contains(*x) for x in (box.min, box.max)), title
            assert not any(x.get_window_extent().overlaps(axes.bbox) for x in figure.legends), title


# --------------------------------------------------------------------------------------------------
# The question that page one answers


@cache
def priced():
    ahead = {"terms": [{"warranty": 12}, {"warranty": 36}], "spares": {"stock": 3}, "warranty": 36}
    settings = {f"forecast__{key}": value for key, value in ahead.items()}
    price = {"forecast__cost_per_report": 100, "forecast__step": 3}
    return assess(intervals(CASE_A, time_unit="month", model__warranty=30, **price, **settings))


def lead(document):
    return report_pages(document).summary[0]["text"]


def test_with_costs_the_answer_is_money():
    document = priced()
    cost = document["forecast"][-1]["cost"]
    lower, upper = cost["interval"]
    assert lead(document).startswith(
        f"The failure reports of the next 12 months will cost about {cost['expected']:.0f} (90% "
    )
    assert f" to {upper:,.0f})" in lead(document) and lower < upper
    said = page_one(document)
    assert "after 30 months so far, and after 36 months from the freeze on" in said
    assert "36 months (beyond the data) |" in said and "12 months |" in said
    sentence = f"{document['spares']['needed']} spares will cover"
    assert sentence in said and sentence not in details(document)


@pytest.mark.parametrize(
    ("observed", "start"),
    [
        (None, "With no action, expect about 3.6 harms in the next 300 months (90% interval 0 to"),
        (0, "After no harm so far, and with no action, expect about 3.6 harms in"),
        (2, "After 2 harms so far, and with no action, expect about 3.6 more in"),
    ],
)
def test_with_harm_the_answer_is_safety(observed, start):
    document = document_of("recall")
    document["risk"] |= {"observed": observed, "level": "medium", "level_upper": "high"}
    assert lead(document).startswith(start)
    assert "; the risk level is “medium”, and “high” at the upper bound." in lead(document)
    assert figure_names(report_pages(document).summary) == ["recall"]


def test_with_harm_and_no_plan_the_chart_is_of_the_reports():
    document = document_of("recall")
    del document["recall"][1:]
    assert figure_names(report_pages(document).summary) == ["forecast"]


def test_a_sweep_with_harm_gives_the_levels_and_what_moves_the_harms():
    grid = {"harm.probability": [0.0001, 0.5], "model.reported_fraction": [0.5, 1]}
    result = riskpred.sweep(intervals(CASE_A, harm=HARM, sweep={"grid": grid}), jobs=1)
    document = result.to_dict()
    found = [cell["risk"]["level"] for cell in document["cells"]]
    assert found[0] != found[-1] and result.cells.highest_level.tolist() == found
    assert all(f"“{level}”" in lead(document) for level in found)
    assert "What matters most for the harms is harm probability" in page_one(document)
    assert f" | {found[2]} | " in page_one(document)
    harms = [cell["recall"][0]["harms"]["expected"] for cell in document["cells"]]
    bar = draw_figure(document, "tornado").axes[0].patches[0]
    ends = bar.get_x(), bar.get_x() + bar.get_width()
    assert ends == pytest.approx((sum(harms[:2]) / 2, sum(harms[2:]) / 2))
