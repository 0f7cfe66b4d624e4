"""A question stops every command until it is answered, and the report tells of an accepted one."""

import json

import pytest
from support import cli, write_config

import riskpred

SALES = "batch,start_date,units\nA,2024-01-10,100\n"
PAID = ["2024-03-25", "2024-06-25", "2024-09-25", "2025-01-20"]
CLAIMS = "batch,mode,failure_date,Paid Date\n" + "".join(
    f"A,seal,2024-{month:02}-20,{paid}\n" for month, paid in zip((3, 6, 9, 11), PAID, strict=True)
)


@pytest.fixture
def config(tmp_path):
    (tmp_path / "sales.csv").write_text(SALES)
    (tmp_path / "claims.csv").write_text(CLAIMS)
    tables = {"batches": str(tmp_path / "sales.csv"), "failures": str(tmp_path / "claims.csv")}
    return {
        "time_unit": "month",
        "data": tables | {"freeze_date": "2024-12-31"},
        "model": {"delay": None, "variation": None},
        "forecast": {"horizon": 6, "replicates": 50},
    }


@pytest.mark.parametrize(
    ("command", "block"),
    [
        ("check", {}),
        ("assess", {}),
        ("portfolio", {}),
        ("coverage", {}),
        ("backtest", {"backtest": {"rewind": [2]}}),
        ("sweep", {"sweep": {"grid": {"model.warranty": [24, 36]}}}),
    ],
)
def test_an_open_question_stops_the_command(tmp_path, config, command, block):
    out = [] if command == "check" else ["--out", tmp_path / "out"]
    run = cli(command, write_config(tmp_path / "c.yaml", config | block), *out)
    said = " ".join(run.stderr.split())
    assert run.exit_code == 2
    assert "Paid Date" in said
    assert "accept: [paid_after_freeze]" in said
    assert not (tmp_path / "out" / "results.json").exists()


def test_accepting_one_question_keeps_the_earlier_answers(config):
    with pytest.raises(riskpred.InputError) as raised:
        riskpred.assess(config | {"accept": "repeated_rows"})
    (question,) = raised.value.problems
    assert question.kind == "question"
    assert question.remedies[-1].settings == {"accept": ["repeated_rows", "paid_after_freeze"]}


def test_the_result_tells_of_an_accepted_question(tmp_path, config):
    path = write_config(tmp_path / "c.yaml", config | {"accept": ["paid_after_freeze"]})
    run = cli("assess", path, "--out", tmp_path / "out", "--no-report", "--json")
    (told,) = (x for x in json.loads(run.stdout)["warnings"] if x["code"] == "paid_after_freeze")
    assert told["finding"].endswith("accepted this as right.")
