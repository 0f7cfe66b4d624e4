"""One Nevada chart in every form. The fits were computed independently with SciPy."""

import pytest
from support import assert_fit, assess, codes, field

from riskpred import InputError

ROWS = "2024-01,1000,2,4,5,7\n2024-02,1200,,3,4,6\n2024-03,1100,,,2,5\n2024-04,1300,,,,3\n"
CHART = "shipped in,units,2024-02,2024-03,2024-04,2024-05\n" + ROWS
BY_AGE = "lot,units,1,2,3,4\nA,1000,2,4,5,7\nB,1200,3,4,6,\nC,1100,2,5,,\nD,1300,3,,,\n"
WAIT = {"pmf": {"0": 0.6, "1": 0.3, "2": 0.1}}


@pytest.fixture
def run(tmp_path):
    def assessed(text, block=None, **settings):
        (tmp_path / "n.csv").write_text(text)
        nevada = {"file": str(tmp_path / "n.csv"), **(block or {})}
        return assess(field(**{"time_unit": "month", "data__nevada": nevada, **settings}))

    return assessed


def check(result, shape, scale, expected, rel=2e-5):
    assert_fit(result, shape, scale, rel=rel)
    assert result["forecast"][0]["expected"] == pytest.approx(expected, rel=rel)


@pytest.mark.parametrize(
    ("text", "block"),
    [
        (CHART, {}),
        (BY_AGE, {}),
        ("lot,units,P1,P2,P3,P4\n" + ROWS.replace("2024-0", "L"), {}),
        (CHART.replace(",,,,", ",-,*,-,").replace(",,,", ",-,-,"), {}),
        (CHART.replace(",,,,", ",0,0,0,").replace(",,,", ",0,0,").replace(",,", ",0,"), {}),
        (CHART.replace("2024-01", "Jan-24").replace("2024-02", "1 Feb 2024"), {}),
        (CHART.replace("2024-05", "2024-05,2024-06") + "2024-05,0\n", {}),
        (
            "Returns\n\n"
            + CHART.replace("-05\n", "-05,Total\n").replace("7\n", "7,18\n")
            + "Total,4600,2,7,11,21",
            {},
        ),
        (
            "lot,units,1,2,3,4\nA,1000,2,6,11,18\nB,1200,3,7,13\nC,1100,2,7\nD,1300,3",
            {"cumulative": True},
        ),
        ("m,n,2024-02,2024-03,2024-04,2024-05\n" + "".join(reversed(ROWS.splitlines(True))), {}),
    ],
)
def test_intervals(run, text, block):
    check(run(text, block), 1.537944, 54.6987, 514.86)


def test_exact_ages(run):
    result = run(CHART, {"ages": "exact"})
    check(result, 2.3588, 20.17, 1637.3, rel=2.5e-4)
    assert result["inputs"][0]["ages"] == "exact"


@pytest.mark.parametrize(
    ("text", "block"),
    [
        ("m,units,2024-01,2024-02,2024-03,2024-04\n" + ROWS, {}),
        (BY_AGE.replace("1,2,3,4", "0,1,2,3"), {}),
        (BY_AGE, {"first_return": "shipment_period"}),
    ],
)
def test_returns_in_the_shipment_period(run, text, block):
    check(run(text, block), 1.1228, 130.26, 317.6, rel=2e-4)


@pytest.mark.parametrize("key", ["model__delay", "model__sales_lag"])
def test_with_a_wait(run, key):
    result = run(CHART, **{key: WAIT})
    check(result, 1.299910, 77.9271, 424.10)
    assert ("no_sales_lag" in codes(result)) == (key == "model__delay")


def test_claims_with_only_a_report_month_are_nevada_cells(tmp_path):
    rows = [line.split(",") for line in ROWS.splitlines()]
    (tmp_path / "s.csv").write_text("ship_date,units\n" + "".join(f"{r[0]},{r[1]}\n" for r in rows))
    cells = [f"{r[0]},2024-0{k},{n}\n" for r in rows for k, n in enumerate(r[2:], 1) if n]
    (tmp_path / "c.csv").write_text("ship_date,report_date,count\n" + "".join(cells))
    for freeze in ("2024-04-30", "2024-05-01"):
        data = {
            "batches": tmp_path / "s.csv",
            "failures": tmp_path / "c.csv",
            "freeze_date": freeze,
        }
        check(assess(field(time_unit="month", data=data)), 1.1228, 130.26, 317.6, rel=2e-4)


def test_dates_give_the_periods_length_and_the_freeze(run):
    result = run(CHART, time_unit="year", horizon=1)
    check(result, 1.537944, 54.6987 / 12, 514.86)
    assert (result["freeze_date"], result["forecast"][0]["date"]) == ("2024-05-31", "2025-05-31")
    earlier = run(CHART, data__freeze_date="2024-04-30")
    assert (earlier["data"]["failures"], earlier["inputs"][0]["returns_after_freeze"]) == (20, 21)


def test_a_blank_inside_the_triangle(run):
    with pytest.raises(InputError, match=r"row 3: column '2024-04' is empty.*blank_is_zero"):
        run(CHART.replace("3,4,6", "3,,6"))
    filled = run(CHART.replace("3,4,6", "3,,6"), {"blank_is_zero": True})
    assert filled["fit"] == run(CHART.replace("3,4,6", "3,0,6"))["fit"]


@pytest.mark.parametrize(
    ("text", "block", "message"),
    [
        (CHART.replace("1300,,", "1300,9,"), {}, "before returns can begin"),
        (CHART.replace("2024-05", "2024-07"), {}, "does not follow"),
        (CHART.replace("1000", "10"), {}, "10 units have 18 returns"),
        (CHART.replace("5,7", "5,4"), {"cumulative": True}, "cannot fall"),
        (ROWS, {}, "not the header"),
        (
            BY_AGE.replace(",,,\n", ",0,0,0\n").replace(",,\n", ",0,0\n").replace(",\n", ",0\n"),
            {},
            "layout",
        ),
        (BY_AGE.replace(",,,\n", ",0,0,0\n"), {"layout": "age"}, "blank, not 0"),
    ],
)
def test_mistakes(run, text, block, message):
    with pytest.raises(InputError, match=message):
        run(text, block)


NAMED = """Month,Shipped,Feb,Mar,Apr,May
Jan,1000,2,4,5,7
Feb,1200,,3,4,6
Mar,1100,,,2,5
Apr,1300,,,,3
"""


def with_last_column(text, *cells):
    return "".join(f"{line},{cell}\n" for line, cell in zip(text.split(), cells, strict=True))


@pytest.mark.parametrize(
    "text",
    [
        NAMED,
        "m,units,Feb,Mar,Apr,May\n" + ROWS,
        "m,units" + "".join(f",Returns 2024-0{k}" for k in range(2, 6)) + "\n" + ROWS,
        with_last_column(NAMED, "Returns", 18, 13, 7, 3),
        with_last_column(NAMED, "Remarks", "late", "", "", ""),
        "".join(
            line.replace(",", ",Model," if i == 0 else ",X1,", 1)
            for i, line in enumerate(CHART.splitlines(True))
        ),
    ],
)
def test_months_are_known_for_months_in_a_config_in_years(run, text):
    check(run(text, time_unit="year", horizon=1), 1.537944, 54.6987 / 12, 514.86)


def test_what_the_headers_say_of_the_periods(run):
    years = BY_AGE.replace("1,2,3,4", "Year 1,Year 2,Year 3,Year 4")
    check(run(years, horizon=144), 1.537944, 54.6987 * 12, 514.86)
    check(run("m,units,January,Feb,Mar,Apr\n" + ROWS), 1.1228, 130.26, 317.6, rel=2e-4)
    with pytest.raises(InputError, match="'Cost' is not a period"):
        run(with_last_column(NAMED, "Cost", 1, 2, 3, 4))
    assert "nevada_first_return" in codes(
        run("lot,units,P1,P2,P3,P4\n" + ROWS.replace("2024-0", "L"))
    )
