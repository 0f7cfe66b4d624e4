"""No status word or code is given a meaning by default, and the advice about them is right."""

import pytest
from field_data import frame, load, warned
from support import assess, field

from riskpred import InputError
from riskpred.field.model.fleet import Kind
from riskpred.inputs.status import Status, classify
from riskpred.inputs.tables.reader import Reader

LETTERS = {Kind.FAILED: "F", Kind.RUNNING: "S", Kind.REMOVED: "R"}


def read(words, header="status", reader=None, **block):
    rows = " / ".join(f"{i + 1},{word}" for i, word in enumerate(words.split(",")))
    return load(life_table={"file": f"age,{header} / {rows}", **block}, reader=reader)


def kinds(data):
    return "".join(LETTERS[kind] for kind in data.fleet.rows.kind)


@pytest.mark.parametrize(
    ("words", "block", "expected"),
    [
        ("Uncensored,Censored", {"failed_code": 0}, "FS"),
        ("Exact,In service,Right-censored", {}, "FSS"),
        ("leak,,leak", {"failed_code": "leak"}, "FSF"),
        ("leak,none", {"failed_code": "leak"}, "FS"),
        ("F,,S", {"running_code": ""}, "FSS"),
        ("Wear,Surge,Suspended", {"failed_code": "wear", "removed_code": "Surge"}, "FRS"),
        ("Wear,Surge,Suspended", {"failed_code": ["Wear", "Surge"]}, "FFS"),
        ("2,1", {"failed_code": 2, "running_code": 1}, "FS"),
        ("2,1", {"failed_code": 1, "running_code": 2}, "SF"),
        ("0,1", {"running_code": 1}, "FS"),
        ("0,1", {"running_code": 0}, "SF"),
        ("Yes,No", {"failed_code": True}, "FS"),
        ("C,S", {"failed_code": "C"}, "FS"),
    ],
)
def test_words_that_are_known_or_stated(words, block, expected):
    data = read(words, **block)
    assert (kinds(data), warned(data)) == (expected, set())


@pytest.mark.parametrize(
    ("words", "block", "message"),
    [
        ("Wear,Surge,Suspended", {"failed_code": "Wear"}, "row 3: status is 'Surge'.*removed_code"),
        ("leak,,crack", {"failed_code": "leak"}, "status is 'crack'"),
        ("kaputt,Censored", {"failed_code": 0}, "status is 'kaputt'"),
        ("0,1,2", {"failed_code": 1}, "status is '2'"),
        ("0,1,", {"failed_code": 1}, r"status is empty.*running_code: \[''\]"),
        ("F,", {}, "status is empty"),
        ("1,2", {}, "Read 2 as a failure, as R does"),
        ("1,2", {"header": "event"}, "Read 2 as a failure, as R does"),
        ("Left,Right,Suspended", {}, "status is 'Left'"),
        ("Interval,Right", {}, "life_table.columns.lower"),
        ("a,b", {"failed_code": "a", "running_code": ["A", "b"]}, "two meanings"),
    ],
)
def test_words_that_are_not(words, block, message):
    with pytest.raises(InputError, match=message):
        read(words, **block)


@pytest.mark.parametrize(
    ("words", "failed", "advice"),
    [("1,2", 1, "Read 2 as a failure, as R does"), ("Wear,Surge", "Wear", "removed_code: [Surge]")],
)
def test_the_other_of_two_values_is_running_with_a_warning(words, failed, advice):
    data = read(words, failed_code=failed)
    (warning,) = data.warnings
    assert (kinds(data), warning.code) == ("FS", "status_assumed")
    assert advice in str(warning)


def test_what_was_decided_is_in_the_account():
    reader = Reader()
    read("leak,,worn", reader=reader, failed_code="leak", removed_code="worn")
    (account,) = reader.accounts
    assert account["failed_code"] == "leak"
    assert account["notes"] == ["an empty status means running", "status 'worn' means removed"]


@pytest.mark.parametrize(
    ("left", "right", "block"),
    [("Left", "Right", {}), ("L", "R", {"left_censored_code": "L", "running_code": "R"})],
)
def test_units_that_were_inspected_once(left, right, block):
    counts = {3: (2, 900), 6: (9, 880), 9: (22, 850), 12: (41, 800)}
    rows = " / ".join(f"{t},{left},{a} / {t},{right},{b}" for t, (a, b) in counts.items())
    result = assess(field(data__life_table={"file": frame(f"age,event,count / {rows}"), **block}))
    assert result["fit"]["parameters"]["shape"]["estimate"] == pytest.approx(2.275389, rel=1e-5)
    assert result["forecast"][-1]["expected"] == pytest.approx(423.715, rel=1e-5)


def test_words_are_classified_without_a_table():
    assert classify("Censored", [0.0, "yes", "Surge", ""]) == {
        "0": Status.FAILED,
        "yes": Status.RUNNING,
        "Surge": Status.UNREAD,
        "": Status.UNREAD,
    }


MODES = (
    "age,status,count,{} / 4,F,1,seal / 8,F,1,seal / 9,F,1,motor / 13,F,1,seal / 16,F,1,motor / "
    "18,F,1,seal / 23,F,1,seal / 12,S,400,none / 24,S,600,none / 10,S,1,seal"
)


def test_a_mode_on_an_unfailed_row_loses_no_survivors():
    result = assess(
        field(data={"life_table": frame(MODES.format("mode")), "where": {"mode": "seal"}})
    )
    assert result["data"]["units"] == 1008
    assert result["fit"]["parameters"]["shape"]["estimate"] == pytest.approx(1.567195, rel=1e-5)
    assert result["forecast"][-1]["expected"] == pytest.approx(5.3927, rel=1e-4)


def test_a_filter_that_drops_most_survivors_is_named():
    table = MODES.format("part")
    (warning,) = load(life_table=table, where={"part": "seal"}).warnings
    assert "5 of the 7 failures" in str(warning) and "1 of the 1,001" in str(warning)
    advised = load(life_table=table.replace("S,1,seal", "S,1,"), where={"part": "seal"})
    assert advised.fleet.rows.count.sum() == 1008


@pytest.mark.parametrize(("here", "elsewhere"), [(40, 60), (2, 0)])
def test_a_small_or_bad_plant_is_not(here, elsewhere):
    table = f"age,status,count,plant / 5,F,{here},A / 6,F,{elsewhere},B / 9,S,100,A / 9,S,900,B"
    assert not load(life_table=table, where={"plant": "A"}).warnings
