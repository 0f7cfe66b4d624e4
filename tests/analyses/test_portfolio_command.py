"""`riskpred portfolio`, as a user runs it from month to month."""

import json

import numpy as np
import pandas as pd
import pytest
from shapes import mismatches
from support import changed, cli, codes, reference_data, write_config

import riskpred
from riskpred.analyses.field.portfolio import command
from riskpred.results.field.portfolio import PortfolioDocument
from riskpred.runtime import journal

MONTHS = np.datetime64("2023-01") + np.arange(18)
UNITS = 2000


def simulated_claims(rates):
    """Each part's claims come at a steady monthly rate, which may differ by build."""
    random, rows = np.random.default_rng(5), []
    for mode, rate in rates.items():
        for build, month in enumerate(MONTHS):
            for later in MONTHS[build:]:
                for _ in range(random.poisson(UNITS * np.broadcast_to(rate, 18)[build])):
                    day = later.astype("datetime64[D]") + random.integers(1, 28)
                    rows.append((str(month), str(day), mode, 100.0 * len(mode)))
    return pd.DataFrame(rows, columns=["batch", "failure_date", "mode", "paid"])


CLAIMS = simulated_claims({"Fan": 0.002, "Compressor": 0.001})


def book(freeze="2024-06-30", claims=CLAIMS, **settings):
    """With steady rates, which are quick to fit."""
    sold = [str(month) for month in MONTHS if str(month) < freeze]
    sales = pd.DataFrame({"batch": sold, "start_date": [f"{x}-01" for x in sold], "units": UNITS})
    batches = {"file": sales, "date_precision": "day"}  # all were sold on the first
    failures = {"file": claims[claims.failure_date <= freeze], "columns": {"cost": "paid"}}
    config = {
        "time_unit": "month",
        "data": {"batches": batches, "failures": failures, "freeze_date": freeze},
        "model": {"variation": None, "repeats": "count", "warranty": 24, "failure": {"shape": 1}},
        "forecast": {"horizon": 6},
    }
    return changed(config, **settings)


def on_disk(folder, config):
    for table, name in (("batches", "sales.csv"), ("failures", "claims.csv")):
        config["data"][table]["file"].to_csv(folder / name, index=False)
        config["data"][table]["file"] = name
    return write_config(folder / "book.yaml", config)


def run(config):
    return riskpred.portfolio(config, jobs=1)


def run_into(out, config):
    done = cli("portfolio", config, "--out", out, "--jobs", 1, "--no-report", "--json")
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


def from_old_builds(claims, freeze, until="2024-06-30"):
    dates = claims.failure_date
    chosen = (claims.batch < freeze) & (dates > freeze) & (dates <= until)
    return claims[chosen]["mode"].value_counts().to_dict()


@pytest.fixture(scope="module")
def march(tmp_path_factory):
    return run(book("2024-03-31")).save(tmp_path_factory.mktemp("march"), report=False)


def test_device_g(tmp_path):
    """Meeker and Escobar (1998). The values are integrals of h_k S / S(300), by quadrature."""
    table = pd.read_csv(reference_data("device_g.csv"))
    table["status"] = np.where(table["mode"].isin(["Surge", "Wearout"]), "failed", "running")
    table.to_csv(tmp_path / "g.csv", index=False)
    config = {
        "data": {"life_table": {"file": "g.csv", "columns": {"age": "kilocycles"}}},
        "model": {"variation": None},
        "forecast": {"horizon": 100, "step": 50},
    }
    result = run_into(tmp_path / "out", write_config(tmp_path / "g.yaml", config))
    expected = {mode["mode"]: mode["expected"] for mode in result["modes"]}
    assert expected == pytest.approx({"Surge": 0.72880, "Wearout": 5.65252}, abs=2e-5)
    assert result["forecast"][-1]["expected"] == pytest.approx(6.38132, abs=2e-5)
    assert result["forecast"][-1]["integrated"][1] <= 8
    assert result["ends_life"]


def test_steady_parts_have_their_closed_form(tmp_path):
    result = run(book(forecast__currency="EUR"))
    ages = np.arange(18, 0, -1) - 0.5 / pd.DatetimeIndex(MONTHS).days_in_month.to_numpy()  # noon
    rates = CLAIMS["mode"].value_counts() / (UNITS * ages.sum())
    modes = result.modes.set_index("mode")
    assert list(modes.index) == ["Compressor", "Fan"]  # fewer claims, but dearer
    assert modes.expected.to_dict() == pytest.approx((rates * 18 * UNITS * 6).to_dict(), rel=1e-4)
    months_left = UNITS * (24 - ages).sum()
    reserve = months_left * (300 * rates["Fan"] + 1000 * rates["Compressor"])
    assert result.reserve["expected"] == pytest.approx(reserve, rel=1e-4)
    assert result.periods.expected.sum() == pytest.approx(modes.expected.sum())
    assert "no_alarm_tests" in codes(result.to_dict())
    assert not mismatches(result.to_dict(), PortfolioDocument)
    assert riskpred.load(result.save(tmp_path, report=False)) == result
    assert list(pd.read_csv(tmp_path / "modes.csv")["mode"]) == list(modes.index)


def test_a_cost_column_that_is_not_named_is_pointed_out():
    config = book(claims=CLAIMS.rename(columns={"paid": "Claim cost"}))
    config["data"]["failures"]["columns"] = {}
    assert "cost_column_unused" in codes(run(config).to_dict())
    config["data"]["failures"]["columns"] = {"cost": "Claim cost"}
    assert "cost_column_unused" not in codes(run(config).to_dict())


def test_a_part_that_fails_is_named_and_left_out():
    table = pd.DataFrame(
        {
            "age": [2, 5, 7, 9, 12, 12],
            "status": ["failed"] * 5 + ["running"],
            "count": [1, 1, 1, 1, 1, 500],
            "mode": ["Fan"] * 4 + ["Hinge", ""],
        }
    )
    config = {
        "data": {"life_table": table},
        "model": {"variation": None},
        "forecast": {"horizon": 6},
    }
    result = run(config).to_dict()
    assert [("error" in mode, mode["mode"]) for mode in result["modes"]] == [
        (False, "Fan"),
        (True, "Hinge"),
    ]
    assert result["forecast"][-1]["expected"] == result["modes"][0]["expected"]
    assert "“Hinge”, with 1 report" in result["warnings"][0]["message"]
    assert "few_failures" in codes(result["modes"][0])
    mended = run(changed(config, portfolio={"models": {"Hinge": {"failure": {"shape": 2}}}}))
    assert mended.modes.error.isna().all()


def test_what_came_since_leaves_out_the_units_sold_since(march):
    result = run(book(portfolio={"previous": str(march)}))
    changes, then = result.changes.set_index("mode"), riskpred.load(march)
    assert changes.observed.to_dict() == from_old_builds(CLAIMS, "2024-03-31")
    total, row = result.previous["total"], then.to_dict()["forecast"][2]
    assert (total["expected"], total["interval"]) == (row["expected"], row["integrated"])
    assert total["observed"] == changes.observed.sum()
    assert total["reserve_before"] == then.reserve["expected"]
    assert result.previous["units_since"] == 3 * UNITS
    months_left = 24 - np.arange(1, 19)
    share = months_left[:3].sum() / months_left.sum()
    assert total["reserve_new_units"] == pytest.approx(share * total["reserve_now"], rel=1e-3)
    assert not mismatches(result.to_dict(), PortfolioDocument)


def test_future_units_are_not_in_the_forecast_that_is_judged(march, tmp_path):
    run(book("2024-03-31", forecast__future_units={0: 50_000})).save(tmp_path, report=False)
    plain, planned = (run(book(portfolio={"previous": str(x)})) for x in (march, tmp_path))
    assert list(planned.changes.expected) == pytest.approx(list(plain.changes.expected))


def test_a_part_is_known_again_in_another_spelling(march):
    claims = CLAIMS.assign(mode=CLAIMS["mode"].str.upper())
    changes = run(book(claims=claims, portfolio={"previous": str(march)})).changes
    assert dict(changes[["mode", "observed"]].values) == from_old_builds(claims, "2024-03-31")


def test_late_new_and_lost_claims(march):
    late = [["2023-02", "2024-01-15", mode, 300.0] for mode in ("Fan", "Hinge")]
    claims = pd.concat([CLAIMS[CLAIMS["mode"] == "Fan"], pd.DataFrame(late, columns=list(CLAIMS))])
    result = run(book(claims=claims, portfolio={"previous": str(march)})).to_dict()
    observed = {row["mode"]: row["observed"] for row in result["changes"]}
    since = from_old_builds(CLAIMS, "2024-03-31")["Fan"]
    assert observed == {"Fan": since + 1, "Hinge": 1, "Compressor": None}
    assert result["previous"]["total"]["observed"] is None
    assert "previous_reports_gone" in codes(result)


def test_the_previous_run_may_be_the_folder_being_written(tmp_path):
    def month(freeze):
        config = on_disk(tmp_path, book(freeze, portfolio={"previous": "out"}))
        return run_into(tmp_path / "out", config)

    first = month("2024-04-30")
    assert first["previous"] is None
    assert "no_previous" in codes(first)
    second = month("2024-06-30")
    assert second["previous"]["total"]["observed"] == sum(
        from_old_builds(CLAIMS, "2024-04-30").values()
    )
    assert month("2024-06-30") == second


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"harm": {"probability": 0.1, "service_life": 99}}, "has harm, which a portfolio"),
        ({"recall": {"all": {"completion": 0.5}}}, "has recall, which a portfolio"),
        ({"time_unit": "quarter"}, "has time_unit"),
        ({"forecast__level": 0.8}, "has forecast.level"),
        ({"freeze": "2024-01-31"}, "frozen on 2024-03-31, after"),
        ({"portfolio": {"previous": "nowhere"}}, "cannot be read"),
    ],
)
def test_refusals(march, settings, said):
    with pytest.raises(riskpred.InputError, match=said):
        run(book(**{"portfolio": {"previous": str(march)}} | settings))


def test_check_counts_the_parts(tmp_path):
    config = on_disk(tmp_path, book(portfolio={}))
    assert "2 parts" in cli("check", config).stdout
    found = json.loads(cli("check", config, "--json").stdout)
    assert found["modes"] == CLAIMS["mode"].value_counts().to_dict()


def test_an_interrupted_run_resumes(tmp_path, monkeypatch):
    config, out, assessed = on_disk(tmp_path, book()), tmp_path / "out", []
    whole, assess_part = run_into(tmp_path / "whole", config), command.assess_part

    def stopping(name, *rest):
        assessed.append(name)
        if len(assessed) == 2:
            raise KeyboardInterrupt
        return assess_part(name, *rest)

    monkeypatch.setattr(command, "assess_part", stopping)
    assert cli("portfolio", config, "--out", out, "--jobs", 1).exit_code == 130
    assert run_into(out, config) == whole
    assert assessed == ["Compressor", "Fan", "Fan"]
    assert not (out / journal.NAME).exists()


@pytest.mark.slow
def test_rates_vary_by_default_and_a_new_alarm_is_marked_on_any_number_of_jobs(tmp_path):
    claims = simulated_claims({"Fan": 0.002, "Pump": np.where(np.arange(18) < 14, 0.001, 0.005)})
    run(book("2024-02-29", claims)).save(tmp_path, report=False)
    config = book(claims=claims, portfolio={"previous": str(tmp_path)})
    del config["model"]["variation"]
    result = run(config)
    assert set(result.alarms["mode"]) == {"Pump"}
    rates = result.part_rates.set_index("level")
    assert set(rates["mode"]) == {"Pump"}
    assert 3 < rates.ratio["2024-04"] / rates.ratio["2023-06"] < 7  # it is 5
    assert rates.reports.sum() == pytest.approx((claims["mode"] == "Pump").sum())
    builds = result.alarms.set_index("kind").loc["builds"]
    assert (builds.since, builds.new) == ("2024-03-01", True)
    assert riskpred.portfolio(config, jobs=2) == result
