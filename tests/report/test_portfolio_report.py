"""A portfolio's pages and figures say and draw what its result says."""

import io

import numpy as np
import pytest
from drawings import assert_bands, assert_close, segments, tick_labels
from portfolios import alarm, book, change, crowded, failed, warned, with_alarms
from support import pdf_pages

from reports import words
from riskpred.report.build import report_files
from riskpred.report.field.portfolio import figures
from riskpred.report.field.portfolio.pages import portfolio_pages
from riskpred.report.render.terminal import show


def page_one(document):
    return words(portfolio_pages(document).summary)


def details(document):
    pages = portfolio_pages(document)
    return words(pages.details + pages.appendix)


def facts(document):
    return next(x["items"] for x in portfolio_pages(document).summary if x["kind"] == "facts")


def cards(document):
    """Those of the alarms, if there are any, and those of the parts."""
    return [x["items"] for x in portfolio_pages(document).blocks if x["kind"] == "cards"]


def marks(card):
    return {mark["kind"]: mark["points"] for mark in card["chart"]["marks"]}


def unpriced(document):
    for row in document["forecast"] + document["periods"]:
        row["cost"] = None
    for part in document["modes"]:
        part["cost"] = part["reserve"] = None
    return document | {"reserve": None}


def test_page_one_has_the_total_the_reserve_and_the_ranking():
    document = book()
    said = page_one(document)
    assert "reports of the 12 months to 30 June 2026 will cost about 18,000 USD." in said
    assert [(value, label.split(": ")[1]) for value, label in facts(document)] == [
        ("72", "50 to 101"),
        ("18,000 USD", "10,800 to 27,000"),
        ("30,000 USD", "18,000 to 45,000"),
    ]
    assert "1. Pump | 72 | 36 | 9,000 | 5,400 to 13,500 | 50.0%" in said
    assert "Total | 144 | 72 | 50 to 101 | 18,000 | 10,800 to 27,000 |  | 30,000" in details(
        document
    )
    assert "No alarms" in said


def test_without_costs_parts_are_ranked_by_their_reports():
    document = unpriced(book())
    assert "2. Valve | 48 | 24 | 16 to 34 | 33.3%" in page_one(document)
    assert "USD" not in page_one(document) + details(document)
    assert "expect about 72 more failure reports in the 12 months" in page_one(document)


def test_the_parts_beyond_page_one_are_summed_without_an_interval():
    # The last three have 3, 2 and 1 of the 78 reports a month.
    said = page_one(book([f"Part {i}" for i in range(12)]))
    assert "3 other parts | 144 | 72 | 18,000 |  | 7.7%" in said


def test_a_part_that_failed_to_fit_is_named_beside_the_total():
    document = book()
    document["modes"].append(failed("Hose", 7))
    document["diagnostics"]["panels"].append(None)
    assert (
        "This leaves out “Hose” (7 reports so far)" in portfolio_pages(document).summary[0]["text"]
    )
    assert "Hose | No fit. | 7" in details(document)


def test_an_expected_value_outside_its_interval_is_not_shown():
    document = book()
    document["modes"][2]["expected"] = 900.0
    document["forecast"][-1]["expected"] = 999.0
    said = page_one(document)
    assert "3. Seal | 24 | – | 8 to 17" in details(document)
    assert "too thin" in said
    assert "999" not in said


def test_a_rare_part_keeps_its_expected_cost():
    document = book()
    document["modes"][2] |= {"expected": 0.04, "integrated": [0, 0]}
    document["modes"][2]["cost"] |= {"expected": 10.0, "interval": [0.0, 0.0]}
    assert "3. Seal | 24 | 0.040 | 10 | 0 to 0" in page_one(document)


def test_alarms_give_their_evidence_and_new_ones_come_first():
    document = with_alarms(book(), [alarm("Pump", new=False), alarm("Seal", "recent", new=True)])
    assert (
        "NEW · Seal: 41 reports came since April 2025 against 10 expected, 4.0 times as many.\n"
        "Pump: units built since April 2025 have had 41 reports against 10 expected"
    ) in page_one(document)
    assert [card["flag"] for card in cards(document)[1]] == ["alarm", "", "new alarm"]


def test_an_alarm_with_no_dates_counts_back_from_the_freeze():
    document = with_alarms(book(), [alarm("Pump", since=None)])
    assert "units built in the last 3 months" in page_one(document)


def test_an_alarms_chart_marks_the_periods_that_raised_it():
    ((card,), _) = cards(with_alarms(book(), [alarm("Pump")]))
    middles = {k: np.reshape(x, (-1, 2, 2)).mean(axis=1) for k, x in marks(card).items()}
    assert_close(middles["bars"], [(-5.5, 6), (-4.5, 4), (-3.5, 5)])
    assert_close(middles["alarming bars"], [(-2.5, 20), (-1.5, 14), (-0.5, 7)])
    assert_close(middles["expected"][:, 1], [5.5, 5.0, 4.8, 4.4, 3.6, 2.2])
    assert (-4.0, "Mar 2025") in card["chart"]["x_ticks"]


def test_a_parts_chart_goes_on_from_its_reports_so_far():
    card = cards(book())[0][1]
    drawn = marks(card)
    assert card["title"] == "2. Valve"
    assert drawn["reported"][:5] == [(-23, 0), (-23, 0), (-23, 2), (-22, 2), (-22, 4)]
    assert drawn["reported"][-1] == (0, 48)
    assert drawn["expected"] == [(0, 48), (6, 60), (12, 72)]
    assert drawn["band"] == [(0, 48), (6, 65), (12, 82), (12, 64), (6, 56)]
    assert card["chart"]["top"] >= 82
    assert card["chart"]["y_ticks"] == [(0, "0"), (50, "50")]
    assert card["chart"]["x_ticks"] == [(-18, "2024"), (-6, "2025"), (6, "2026")]


def test_a_shared_warning_is_said_once():
    document = book()
    shared, own = (warned(text, text) for text in ("Common trouble.", "Own trouble."))
    document["modes"][0]["warnings"] = [shared, own]
    document["modes"][2]["warnings"] = [shared]
    pump, valve, seal = (" ".join(card["warnings"]) for card in cards(document)[0])
    assert "Own trouble." in pump
    assert ["W1" in said for said in (pump, valve, seal)] == [True, False, True]
    assert (details(document) + pump + seal).count("Common trouble.") == 1


def test_a_part_keeps_its_own_figures_of_a_shared_warning():
    document = book()
    for part, count in zip(document["modes"], (5, 4, 1), strict=True):
        part["warnings"] = [warned("few", f"Only {count} failed.", "Take care.")]
    said = [card["warnings"] for card in cards(document)[0]]
    assert said == [["W1: Only 5 failed."], ["W1: Only 4 failed."], ["W1: Only 1 failed."]]
    assert "W1 | As for Pump: Only 5 failed. Take care. | 3" in details(document)


def test_parts_that_were_not_tested_are_not_called_quiet():
    document = book() | {"warnings": [warned("no_alarm_tests", "Not tested.")]}
    assert "No part could be tested" in page_one(document)
    assert "No alarms" not in page_one(document)


def test_a_narrow_terminal_keeps_each_interval_on_one_line(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    show(portfolio_pages(book(["A part with a rather long name", "Seal"])).summary)
    said = capsys.readouterr().out
    assert "3,600 to 9,000" in said
    assert "9,000 USD cost in 12 months (90% interval: 5,400 to 13,500)" in said


def test_the_previous_run_is_set_beside_what_came():
    document = book()
    total = change("", 80, "above", 25_000, 30_000)
    document["previous"] = {"freeze_date": "2025-05-31", "total": total, "units_since": None}
    document["changes"] = [
        change("Pump", 40, "inside", 9e3, 8e3),
        change("Seal", 75, "above", 1, 1),
    ]
    assert "80 reports came" in page_one(document)
    assert "above its forecast of 50 (35 to 71)" in page_one(document)
    assert "rose from 25,000 USD to 30,000 USD" in page_one(document)
    said = details(document)
    assert "Pump | 40 | 50 | 35 to 71 | inside | 9,000 | 8,000 | −1,000" in said
    assert said.index("Seal | 75") < said.index("Pump | 40")


def test_the_total_is_drawn_on_dates():
    (axes,) = figures.forecast(book()).axes
    reported, expected, _ = axes.lines
    months = np.arange(13)
    assert_close(reported.get_xydata()[2::2], [(month - 24, 6 * month) for month in range(1, 25)])
    assert_close(expected.get_xydata().T, [months, 144 + 6 * months])
    lower, upper = np.array([[0, 0]] + [row["integrated"] for row in book()["forecast"]]).T
    assert_bands(axes, (months, 144 + lower, 144 + upper))
    assert dict(zip(tick_labels(axes.xaxis), axes.get_xticks(), strict=True))["Jan 2026"] == 6


def test_the_accrual_is_listed_in_money():
    assert "2025-09-30 | 6.0 | 4 to 9 | 1,500 | 900 to 2,250 | 4,500" in details(book())


def test_the_ranking_draws_each_cost_beside_its_name():
    (axes,) = figures.ranking(with_alarms(book(), [alarm("Valve")])).axes
    names = tick_labels(axes.yaxis)
    drawn = {
        group.get_label(): {names[round(x.get_center()[1])]: x.get_width() for x in group}
        for group in axes.containers
    }
    assert drawn == {"Expected": {"Pump": 9000, "Seal": 3000}, "With an alarm": {"Valve": 6000}}
    assert_close(segments(axes)[0][1], [(3600, 1), (9000, 1)])


@pytest.mark.slow
def test_page_one_stays_one_page_and_names_stay_text(monkeypatch):
    # This made-up book has only what its pages need.
    monkeypatch.setattr("riskpred.report.build.workbook_bytes", lambda document: b"")
    pages = pdf_pages(io.BytesIO(report_files(crowded(45))["report.pdf"]))
    assert "40 alarms, 20 new" in pages[0]
    assert pages[1].startswith("Alarms")
    whole = " ".join(pages)
    assert all(f"{i + 1}. {i} #[*$x_ <b>" in whole for i in range(45))
    assert all(f"{i}: Look." in whole for i in range(9))


def test_long_tables_end_in_one_row_for_the_other_parts():
    document = crowded(45)
    said = details(document)
    # The last 20 parts have 210 reports a month: 20 months of them, at 250 each, are reserved.
    assert "20 other parts | 5,040 | 2,520 |  | 630,000 |  | 20.3% | 1,050,000" in said
    assert "33 other parts | 2,970,000.00 | 33,000.00 | −66,000.00 | −297,000.00 |" in said
    assert "Reserve before" not in said  # the roll-forward has it
