"""Page one's sentences on what the data show."""

import pytest
from drawings import document_of

from reports import value
from riskpred.report.field.assess.variation.findings import findings

DOCUMENT = document_of("claims")
DATED = ["2023-01 to 2023-03", "2023-04 to 2023-06", "2023-07", "2023-08"]


def effect(kind, first="", last=None, against=None, matters=True, span=("a", "b")):
    contrast = {"first": first, "last": last or first, "span": list(span), "against": against}
    contrast |= {"ratio": 0.3, "interval": [0.2, 0.4]}
    return {
        "effect": "Plant" if kind == "column" else kind,
        "kind": kind,
        "size": 0.5,
        "matters": matters,
        "contrast": None if kind == "age" else contrast,
    }


def months(kind, names=DATED):
    return [value(x, 1, [0.9, 1.1], kind, time=i - len(names) + 0.5) for i, x in enumerate(names)]


def change(interval, ratio=0.5, date="2023-07-01", time=-2.0):
    row = {"date": date, "ratio": ratio, "interval": interval, "time": time}
    return row | {"reports_before": 90.0, "reports_after": 2.0}


def sentences(effects=(), levels=(), changes=()):
    variation = {"effects": list(effects), "levels": list(levels), "changes": list(changes)}
    return [item for block in findings(DOCUMENT, variation) for item in block["items"]]


@pytest.mark.parametrize(
    ("kind", "last", "span", "said"),
    [
        ("build", 3, ("July", "August"), "Builds since July fail at 0.30 times the earlier rate"),
        (
            "build",
            1,
            ("April", "June"),
            "Builds from April to June fail at 0.30 times the rate of the others",
        ),
        ("build", 2, ("July", "July"), "Builds of July fail at 0.30 times the rate of the others"),
        (
            "calendar",
            3,
            ("April", "August"),
            "Since April, the fleet has failed at 0.30 times the earlier rate",
        ),
        (
            "calendar",
            2,
            ("July", "July"),
            "In July, the fleet failed at 0.30 times the rate of other months",
        ),
    ],
)
def test_a_run_of_months(kind, last, span, said):
    found = sentences([effect(kind, DATED[1], DATED[last], span=span)], months(kind))
    assert found == [f"{said} (0.20 to 0.40)."]


def test_a_season_a_batch_and_age():
    effects = [effect("season", "July", against="January"), effect("batch", "L7"), effect("age")]
    season, batch, age = sentences(effects, [value("L7", 3, [2, 4], "batch")])
    assert "in July it is 0.30 times that in January (0.20 to 0.40)" in season
    assert batch == (
        "The worst batch, L7, fails at 0.30 times the rate of the others (0.20 to 0.40). It has "
        "12 reports from 400 units."
    )
    assert "one Weibull curve does not follow" in age


def test_a_columns_clear_values_are_set_against_its_reference():
    levels = [
        value("East", 1.2, [0.9, 1.5]),
        value("Hill", 0.5, [0.3, 0.7]),
        value("North", 1.0, [1.0, 1.0]),
        value("Plant 4", 2.0, [1.02, 3.0]),
        value("South", 3.0, [2.5, 3.6]),
        value("West", 0.25, [0.1, 0.5]),
    ]
    assert sentences([effect("column", "South")], levels)[0] == (
        "Plant South fails at 3.0 times the rate of Plant North (2.5 to 3.6); Plant 4 at 2.0 times "
        "(1.02 to 3.0); Plant West at 0.25 times (0.10 to 0.50); 1 more of the 6 differs too."
    )


def test_a_reference_that_is_the_worst_is_the_subject():
    levels = [value("A", 0.04, [0.02, 0.1]), value("B", 0.25, [0.2, 0.5]), value("C", 1, [1, 1])]
    assert sentences([effect("column", "C")], levels)[0] == (
        "Plant C fails at 25 times the rate of Plant A (10 to 50); at 4.0 times that of Plant B "
        "(2.0 to 5.0)."
    )


def test_a_column_with_no_value_clear_of_its_reference_gives_its_contrast():
    levels = [value("North", 1.0, [1.0, 1.0]), value("South", 1.5, [0.9, 2.0])]
    said = sentences([effect("column", "South")], levels)[0]
    assert said == "Plant South fails at 0.30 times the rate of the others (0.20 to 0.40)."


@pytest.mark.parametrize(
    ("row", "said"),
    [
        (change([0.4, 0.6]), "Yes, so far: builds since then fail at 0.50 times the earlier rate"),
        (change([1.2, 3], 2), "No: builds since then fail at 2.0 times the earlier rate (1.2 to"),
        (change([0.9, 1.1], 1), "There is no sign that it did"),
        (change([0.2, 1.1]), "The data cannot tell yet: on 2 reports, the estimate is 0.50 times"),
        (change(None, None), "The data cannot tell yet: they lack builds on one side"),
        (change(None, None, time=2.0), "The data cannot tell yet: it comes after the freeze"),
    ],
)
def test_did_the_change_work(row, said):
    assert sentences(changes=[row])[0].startswith(f"Did the change of 1 July 2023 work? {said}")


def test_each_of_two_changes_says_which_builds_it_compares():
    first, second = sentences(changes=[change([0.4, 0.6]), change([0.4, 0.6], time=-1.0)])
    assert "from then to the next change fail at 0.50 times the earlier rate" in first
    assert "since then fail at 0.50 times the rate just before" in second


def test_the_oldest_of_many_changes_share_a_sentence():
    intervals = [[0.4, 0.6], [0.4, 0.6], [0.4, 2], [2, 3], *[[0.4, 0.6]] * 6]
    found = sentences(changes=[change(x, time=i - 20.0) for i, x in enumerate(intervals)])
    assert len(found) == 7
    assert found[6].startswith(
        "Of 4 earlier changes, the rate clearly fell after 2 and rose after 1"
    )


@pytest.mark.parametrize(("first", "told_apart"), [("2023-07", False), ("2023-08", True)])
def test_the_step_at_a_change_is_given_once(first, told_apart):
    found = sentences([effect("build", first, "2023-08")], months("build"), [change([0.4, 0.6])])
    assert found[0].startswith("Builds since") == told_apart
    assert found[-1].startswith("Did the change")


def test_when_nothing_matters_nothing_is_said():
    effects = [effect(kind, matters=False) for kind in ("build", "season", "age")]
    assert findings(DOCUMENT, {"effects": effects, "levels": [], "changes": []}) == []


@pytest.mark.parametrize(
    ("interval", "end"), [([1.1, 1.3], "(1.1 to 1.3)."), ([0.9, 1.6], "1.6), which may be chance.")]
)
def test_a_column_that_hardly_matters_is_answered_as_its_table_has_it(interval, end):
    levels = [value("A", 1, [1, 1]), value("B", 1.2, interval), value("C", 0.9, [0.7, 1.2])]
    (said,) = sentences([effect("column", matters=False)], levels)
    assert "Plant B fails at 1.2 times the rate of Plant A" in said and said.endswith(end)
