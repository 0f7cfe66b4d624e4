"""Sales and claims as a business system exports them. All data here are simulated."""

import numpy as np
import pandas as pd
import pytest
from support import changed, codes, field, pdf_pages, study

import riskpred
from riskpred.analyses.check import run_check
from riskpred.errors import InputError, OpenQuestionsError

FREEZE = np.datetime64("2024-12-31")
MONTH = 365.25 / 12
DAY = 1 / MONTH  # the simulated lags are whole months only to the nearest day
LAG = np.array([0.1, 0.2, 0.3, 0.2, 0.1, 0.05, 0.05])
ESTIMATE = {"estimate": {"longest": 6}}


def export(size=3000, days=730, scale=60, shape=1.5, seed=1):
    random = np.random.default_rng(seed)
    built = FREEZE - random.integers(0, days, size)
    sold = built + np.round(random.choice(7, size, p=LAG) * MONTH).astype(int)
    failed = sold + np.ceil(scale * MONTH * random.weibull(shape, size)).astype(int)
    units = pd.DataFrame(
        {
            "Serial No": [f"SN{i:06}" for i in range(size)],
            "Build Date": built.astype(str),
            "In-Service Dt": np.where(sold <= FREEZE, sold.astype(str), ""),
            "Plant": random.choice(["North", "South"], size),
        }
    )
    claims = pd.DataFrame(
        {
            "Claim No": np.arange(size),
            "Serial No": units["Serial No"],
            "Part": "Pump",
            "Repair Dt": failed.astype(str),
            "Claim Paid Dt": failed.astype(str),
            "Qty": random.integers(1, 4, size),
        }
    )
    return units, claims[failed <= FREEZE]


def config(units, claims, **settings):
    data = {"batches": units, "failures": claims, "freeze_date": str(FREEZE)}
    return changed(field(time_unit="month", data=data), **settings)


def check(*tables, **settings):
    return run_check(config(*tables, **settings))


def asked(*tables, **settings):
    with pytest.raises(OpenQuestionsError) as raised:
        check(*tables, **settings)
    return str(raised.value)


def said(result, code):
    return next(x["message"] for x in result["warnings"] if x["code"] == code)


def table(text):
    header, *rows = (line.split(",") for line in text.split())
    return pd.DataFrame(rows, columns=header)


UNITS, CLAIMS = export()
SOLD = UNITS["In-Service Dt"] != ""
SHIPMENTS = table("ship_date,units 2024-01,900 2024-04,1100 2024-10,950")
HEAD = "ship_date,start_date,failure_date,plant 2024-01,2024-02-03,2024-07-19,North "
STATED = {"model__sales_lag": {"pmf": {0: 0.4, 1: 0.4, 2: 0.2}}}


def test_an_export_is_read_with_its_stock_and_without_multiplying_by_qty():
    result = check(UNITS, CLAIMS)
    units, claims = result["inputs"]
    assert (units["units"], units["unsold"]) == (SOLD.sum(), (~SOLD).sum())
    assert "forecast leaves out" in units["notes"][0] and "Build Date" in units["unused_columns"]
    assert claims["failures"] == len(CLAIMS) and "counts parts" in claims["notes"][-1]
    assert claims["columns"]["failure_date"] == "Repair Dt" and claims["columns"]["mode"] == "Part"
    assert not result["warnings"]


def test_a_claim_takes_its_age_and_plant_from_its_unit():
    both = CLAIMS.merge(UNITS)
    days = (pd.to_datetime(both["Repair Dt"]) - pd.to_datetime(both["In-Service Dt"])).dt.days
    typed = CLAIMS.assign(**{"Serial No": CLAIMS["Serial No"].str.lower()})
    fleet = study(config(UNITS, typed, model__variation={"by": ["Plant"]})).fleet
    rows = fleet.failures
    assert (rows.lower + rows.upper) / 2 * MONTH == pytest.approx(days.to_numpy())
    assert [fleet.batches.attributes["Plant"][i] for i in rows.batch] == both["Plant"].tolist()
    north = check(UNITS, CLAIMS, data__where={"Plant": "North"})
    assert north["data"]["failures"] == (both["Plant"] == "North").sum() and not north["warnings"]


def test_a_build_date_alone_stands_for_shipment_and_asks_for_a_lag():
    result = check(UNITS.drop(columns="In-Service Dt"), CLAIMS)
    assert result["data"]["units"] == len(UNITS) and "no_sales_lag" in codes(result)


def test_a_paid_date_is_the_report_date_and_a_build_date_gives_way_to_shipment():
    claims = table(HEAD).assign(**{"Claim Paid Dt": "2025-03-01", "Model": "X", "Part": "a"})
    units, claims = check(SHIPMENTS.assign(**{"Build Date": "?"}), claims, **STATED)["inputs"]
    assert units["unused_columns"] == ["Build Date"]
    assert claims["left_out"] == {"after the freeze": 1}


def test_serial_numbers_that_are_unknown_or_repeated_are_named():
    stray = CLAIMS.copy()
    stray.iloc[0, 1] = "ZZ1"
    with pytest.raises(InputError, match=r"ZZ1.*No unit"):
        check(UNITS, stray)
    stray["In-Service Dt"] = CLAIMS.merge(UNITS)["In-Service Dt"].to_numpy()
    assert "ZZ1" in said(check(UNITS, stray), "serial_not_found")
    twice = pd.concat([UNITS, UNITS[:1]])
    with pytest.raises(InputError, match="An earlier row has it too"):
        check(twice, CLAIMS)
    assert "SN000000" in said(check(twice.assign(Qty=1), CLAIMS[1:]), "serial_repeated")


def test_a_claim_on_unsold_stock_is_before_service():
    stock = CLAIMS[:1].assign(**{"Serial No": UNITS["Serial No"][~SOLD].iloc[0]})
    claims = pd.concat([CLAIMS, stock])
    with pytest.raises(InputError, match="before_service"):
        check(UNITS, claims)
    account = check(UNITS, claims, data__leave_out="before_service")["inputs"][1]
    assert account["left_out"] == {"before service": 1}


def test_another_part_is_no_repeat_and_many_repeats_are_named():
    later = CLAIMS.assign(**{"Part": "Fan", "Repair Dt": FREEZE, "Claim Paid Dt": FREEZE})
    claims = pd.concat([CLAIMS, later.astype(str)])
    fans = check(UNITS, claims, data__where={"Part": "Fan"}, accept="claims_start_late")
    assert fans["data"]["failures"] == len(CLAIMS) and "where_one_sided" not in codes(fans)
    assert check(UNITS, claims)["data"]["failures"] == 2 * len(CLAIMS)
    result = check(UNITS, claims, model__repeats="first")
    assert f"{len(CLAIMS)} later claims" in said(result, "several_modes")
    assert "many_repeats" not in codes(result)
    assert "many_repeats" in codes(check(UNITS, claims.assign(Part="Pump"), model__repeats="first"))


def test_qty_on_numbered_claims_without_serials_is_questioned():
    claims = table(HEAD).assign(**{"Claim No": 1, "Qty": 3})
    assert "ignore: [Qty]" in asked(SHIPMENTS, claims)
    followed = check(SHIPMENTS, {"file": claims, "ignore": ["Qty"]})
    assert followed["data"]["failures"] == 1


def test_claims_chosen_by_a_column_that_the_units_lack_are_named():
    claims, where = table(HEAD + "2024-04,2024-04-20,2024-12-05,South"), {"plant": "North"}
    assert "columns.mode: plant" in asked(SHIPMENTS, claims, data__where=where, **STATED)
    as_mode = {"file": claims, "columns": {"mode": "plant"}}
    assert not check(SHIPMENTS, as_mode, data__where=where, **STATED)["warnings"]


@pytest.mark.parametrize("variation", [None, "auto"])
def test_a_unit_known_by_month_may_have_started_on_any_day_of_it(variation):
    claims = table(HEAD + "2024-04,2024-04-20,2024-12-05,S 2024-10,2024-10-04,2024-12-31,S")
    result = riskpred.assess(config(SHIPMENTS, claims, model__variation=variation, **STATED))
    assert result.to_dict()["data"]["failures"] == 3
    sales = table("batch,start_date,units A,2024-10,100")
    assert check(sales, table("batch,age A,2.9"))["data"]["failures"] == 1
    with pytest.raises(InputError, match="past its batch"):
        check(sales, table("batch,age A,3.1"))


def test_claims_out_of_cover_are_left_out_as_the_errors_offer():
    claims = table(HEAD + "2024-01,2024-01-22,2024-11-20,N 2024-04,2024-08-19,2024-08-13,S")
    settings = {"model__warranty": 9, **STATED}
    with pytest.raises(InputError) as error:
        check(SHIPMENTS, claims, **settings)
    reasons = ["before_service", "past_warranty"]
    assert all(f"data.leave_out: [{reason}]" in str(error.value) for reason in reasons)
    account = check(SHIPMENTS, claims, data__leave_out=reasons, **settings)["inputs"][1]
    assert account["left_out"] == {"before service": 1, "past the warranty": 1}
    assert account["failures"] == 1


@pytest.mark.parametrize(
    ("sales", "claims"),
    [
        ("age,units old,100 5,100", "age 3 9"),
        ("start_date,units soon,100 2024-10-02,100", "start_date,age 2024-01-05,9 ,4"),
    ],
)
def test_an_unreadable_batch_is_the_only_problem(sales, claims):
    with pytest.raises(InputError) as error:
        check(table(sales), table(claims))
    assert len(error.value.problems) == 1


@pytest.mark.parametrize("source", ["units", "claims"])
def test_the_estimated_lag_is_the_simulated_one(source):
    units, claims = export(30_000, days=330, scale=15)
    if source == "claims":
        claims = claims.merge(units[["Serial No", "In-Service Dt"]])
        units = units.drop(columns="In-Service Dt")
        both = claims.merge(units)
        raw = pd.to_datetime(both["In-Service Dt"]) - pd.to_datetime(both["Build Date"])
        assert raw.dt.days.mean() / MONTH < LAG @ np.arange(7) - 0.5  # truncation matters here
    lag = study(config(units, claims, model__sales_lag=ESTIMATE)).model.sales_lag
    error = 0.01 if source == "units" else 0.04
    assert lag.cdf(np.arange(7) + DAY) == pytest.approx(np.cumsum(LAG), abs=error)


def test_stock_shows_the_share_of_lags_that_are_too_long_to_have_ended():
    units, claims = export(20_000, days=115)
    lag = study(config(units, claims, model__sales_lag=ESTIMATE)).model.sales_lag
    assert lag.cdf(np.arange(4) + DAY) == pytest.approx(np.cumsum(LAG)[:4], abs=0.03)


def test_a_rewound_lag_is_the_one_that_the_earlier_freeze_gives():
    now = study(config(UNITS, CLAIMS, model__sales_lag=ESTIMATE))
    then = study(config(UNITS, CLAIMS, model__sales_lag=ESTIMATE, data__freeze_date="2023-12-31"))
    rewound = now.lag_sample.rewound(366 / MONTH).estimate()
    assert rewound.masses == pytest.approx(then.model.sales_lag.masses, abs=1e-3)
    assert rewound.masses != pytest.approx(now.model.sales_lag.masses, abs=1e-3)


@pytest.mark.slow
def test_an_estimated_lag_serves_every_command(tmp_path):
    tree = config(
        *export(400, scale=30),
        model__sales_lag=ESTIMATE,
        backtest={"rewind": [6]},
        coverage={"fleets": 3, "replicates": 20},
        sweep={"grid": {"model.sales_lag.estimate.longest": [6, 8]}},
    )
    riskpred.assess(tree).save(tmp_path)
    pages = " ".join(pdf_pages(tmp_path / "report.pdf"))
    mean = study(tree).model.sales_lag.mean
    assert mean == pytest.approx(LAG @ np.arange(7), abs=0.25)
    assert f"Sales lag mean {mean:.1f} months estimated" in pages
    assert riskpred.backtest(tree, jobs=1).to_dict()["rewinds"][0]["expected"] > 0
    assert riskpred.coverage(tree, jobs=1).to_dict()["simulated"]["no_estimate"] == 0
    assert not any("error" in x for x in riskpred.sweep(tree, jobs=1).to_dict()["cells"])


def paid_after(days):
    paid = CLAIMS["Repair Dt"].to_numpy("datetime64[D]") + days
    return CLAIMS.assign(**{"Claim Paid Dt": paid.astype(str)})


def test_the_delay_that_the_warning_asks_for_rules_out_no_claim():
    claims = paid_after(np.resize([17, 20, 25, 40], len(CLAIMS)))
    denied = check(UNITS, claims, model__delay=None, accept="paid_after_freeze")
    assert "model.delay: auto" in said(denied, "delay_ignored")
    for delay in ("auto", {"estimate": {"longest": 2}}):
        result = check(UNITS, claims, model__delay=delay)
        assert result["data"]["failures"] == (claims["Claim Paid Dt"] <= str(FREEZE)).sum()
        assert "delay_ignored" not in codes(result)


def test_a_late_file_does_not_lengthen_the_estimated_delay():
    claims = paid_after(np.resize([0, 91], len(CLAIMS)))
    settings = {"model__delay": {"estimate": {"longest": 3}}, "data__observed_from": "2024-06-01"}
    found = study(config(UNITS, claims, **settings))
    old_enough = claims[claims["Repair Dt"].between("2024-06-01", "2024-10-01")]
    at_once = (old_enough["Repair Dt"] == old_enough["Claim Paid Dt"]).mean()
    for model in (found.model, found.with_fleet(found.fleet).model):
        assert model.delay.masses[0] == pytest.approx(at_once, abs=1e-9)


def test_with_no_delay_a_late_file_goes_by_the_failure_date():
    claims = paid_after(20)
    inside = (claims["Repair Dt"] >= "2024-06-01") & (claims["Claim Paid Dt"] <= str(FREEZE))
    late = config(UNITS, claims, data__observed_from="2024-06-01")
    denied = changed(late, model__delay=None, accept="paid_after_freeze")
    assert run_check(denied)["data"]["failures"] == inside.sum()
    paid = claims["Claim Paid Dt"].between("2024-06-01", str(FREEZE))
    assert run_check(late)["data"]["failures"] == paid.sum()


def test_claims_that_start_late_lead_to_observed_from():
    on_file = CLAIMS[CLAIMS["Claim Paid Dt"] >= "2024-06-01"]
    assert "observed_from: 2024-06-01" in asked(UNITS, on_file)
    result = check(UNITS, CLAIMS, data__observed_from="2024-06-01")
    assert result["inputs"][1]["left_out"] == {
        "before the records begin": len(CLAIMS) - len(on_file)
    }
    assert "claims_start_late" not in codes(result)


@pytest.mark.parametrize(("shape", "scale"), [(0.6, 900), (1, 100), (3, 30), (8, 18)])
def test_complete_claims_never_seem_to_start_late(shape, scale):
    units, claims = export(scale=scale, shape=shape)
    assert "claims_start_late" not in codes(check(units, claims))
    late_builds = units["Serial No"][units["Build Date"] > "2023-09"]
    assert "claims_start_late" not in codes(
        check(units, claims[claims["Serial No"].isin(late_builds)])
    )
