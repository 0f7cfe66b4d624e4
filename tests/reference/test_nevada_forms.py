"""Other shapes of a Nevada chart, and the remedies of its messages, followed.

The fits were computed independently with SciPy.
"""

import pytest
from support import assert_fit, assess, codes, estimates, field

from riskpred import InputError

HEAD = "Month,Shipped,2024-04,2024-05,2024-06,2024-07"
CELLS = ["3,6,8,11", ",4,7,9", ",,3,6", ",,,5"]
AGES = ["3,6,8,11", "4,7,9,", "3,6,,", "5,,,"]
UNITS = [2000, 2400, 2200, 2600]
NAMES = ["March", "April", "May", "June"]


def grid(head, row, cells=CELLS):
    rows = [
        row.format(month=f"2024-0{i + 3}", m=i + 3, name=NAMES[i], n=UNITS[i], cells=cells[i])
        for i in range(4)
    ]
    return " / ".join([head, *rows])


def pairs(head, row):
    rows = [
        row.format(
            i=i + 1,
            month=f"2024-0{i + 3}",
            n=UNITS[i],
            k=k,
            back=f"2024-0{i + 3 + k}",
            r=r,
            j=i + 1 + k,
            name=NAMES[i],
            later=[*NAMES, "July"][i + k],
        )
        for i in range(4)
        for k, r in enumerate(AGES[i].rstrip(",").split(","), 1)
    ]
    return " / ".join([head, *reversed(rows)])


CHART = grid(HEAD, "{month},{n},{cells}")
LONG = pairs("cohort,sales,lag,returns", "{i},{n},{k},{r}")
DOWN = "2000,2400,2200,2600 / 3,4,3,5 / 6,7,6, / 8,9,, / 11,,,"
TURNED = (
    ",2024-03,2024-04,2024-05,2024-06 / Shipped,2000,2400,2200,2600 / 2024-04,3,,, / "
    "2024-05,6,4,, / 2024-06,8,7,3, / 2024-07,11,9,6,5"
)
ZEROS = grid(HEAD + ",2024-08,2024-09", "{month},{n},{cells},0,0")
LATE = (
    "Month,Shipped,2024-02,2024-03,2024-04,2024-05,2024-06 / 2024-01,5000,,,18,22,25 / "
    "2024-02,5000,,,14,18,22 / 2024-03,5000,,,8,14,18 / 2024-04,5000,,,,8,14 / 2024-05,5000,,,,,8"
)


@pytest.fixture
def run(tmp_path):
    def assessed(text, block=None, **settings):
        (tmp_path / "n.csv").write_text(text.replace(" / ", "\n") + "\n")
        nevada = {"file": str(tmp_path / "n.csv"), **(block or {})}
        return assess(field(**{"time_unit": "month", "data__nevada": nevada, **settings}))

    return assessed


def check(result, shape=1.560853, expected=820.63):
    assert result["forecast"][0]["expected"] == pytest.approx(expected, rel=2e-5)
    assert estimates(result)["shape"] == pytest.approx(shape, rel=2e-5)


def notes(result):
    return "; ".join(result["inputs"][0]["notes"])


@pytest.mark.parametrize(
    "text",
    [
        grid("Ship,Month1,Month2,Month3,Month4", "{n},{cells}"),
        grid("Ship,N,Month1,Month2,Month3,Month4", "{m},{n},{cells}"),
        grid(",Delivered,April,May,June,July", "{name},{n},{cells}"),
        grid(",,April,May,June,July", "{name},{n},{cells}"),
        grid(",Pcs,1,2,3,4", "{name},{n},{cells}", AGES),
        grid("Volume,Time,04/2024,05/2024,06/2024,07/2024", "{n},0{m}/2024,{cells}"),
        grid("Volume,Time,202404,202405,202406,202407", "{n},20240{m},{cells}"),
        grid("Sold Quantity,Sold Month" + HEAD[13:], "{n},{month},{cells}"),
        grid("Quantity In-Service,Date In-Service,Subset ID" + HEAD[13:], "{n},{month},,{cells}"),
        grid("lot,units,first,second,third,fourth", "{name},{n},{cells}", AGES),
        LONG,
        pairs("Ship Month,Return Month,Units,Claims", "{month},{back},{n},{r}"),
        pairs("cohort,units,return period,returns", "{i},{n},{j},{r}"),
        pairs("ship month,units,return month,returns", "{name},{n},{later},{r}"),
        TURNED,
        "Ship1,Ship2,Ship3,Ship4 / " + DOWN,
        ",March,April,May,June / Units,2000,2400,2200,2600 / 1 month later,3,4,3,5 / "
        "2 months later,6,7,6 / 3 months later,8,9 / 4 months later,11",
    ],
)
def test_every_shape_gives_the_same_fit(run, text):
    result = run(text)
    check(result)
    assert not {"nevada_trailing_zeros", "nevada_leading_zeros"} & set(codes(result))


@pytest.mark.parametrize(
    "text",
    [
        "Shipped 2010,Shipped 2011,Shipped 2012,Shipped 2013 / " + DOWN,
        grid(
            "Year Shipped,Quantity Shipped,Returned 2014,Returned 2015,Returned 2016,Returned 2017",
            "201{m},{n},{cells}",
        ),
    ],
)
def test_minitabs_years_are_years_in_a_config_in_months(run, text):
    check(run(text, horizon=144))


def test_labels_in_digits_are_dates_only_if_the_cells_agree(run):
    skipping = "Month,Shipped,1,2,3,4 / 202301,2000,3,6,8,11 / 202303,2200,3,6 / 202304,2600,5"
    check(run(skipping), 1.589943, 636.996)
    lots = grid("Lot,Shipped,1,2,3,4", "20230{m},{n},{cells}", AGES)
    check(run(lots.replace("202306", "202309")))
    check(run(lots, time_unit="week"))


@pytest.mark.parametrize(
    ("text", "message", "block"),
    [
        ("A,B,C,D / " + DOWN, "transposed: true", {"transposed": True}),
        (
            grid("N,Month1,Month2,Month3,Month4", "{n},{cells}"),
            "data.nevada.columns.units",
            {"columns": {"units": "N"}},
        ),
        (
            grid("lot,units,Price,1,2,3,4", "{name},{n},9,{cells}", AGES),
            "'Price' is not a period.*ignore",
            {"ignore": ["Price"]},
        ),
        (
            grid("Month" + HEAD[13:] + ",Shipped", "{month},{cells},{n}"),
            "data.nevada.columns.units",
            {"columns": {"units": "Shipped"}},
        ),
        (
            pairs("a,b,c,d", "{i},{n},{k},{r}"),
            "batch, units, period and returns",
            {"columns": {"batch": "a", "units": "b", "period": "c", "returns": "d"}},
        ),
    ],
)
def test_what_is_not_understood_is_asked_for(run, text, message, block):
    with pytest.raises(InputError, match=message):
        run(text)
    check(run(text, block))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,hours,failed / 1,500,1 / 2,700,0 / 3,900,", "does not name periods"),
        ("batch,units,age / A,100,3 / B,200,2", "does not name periods"),
        ("start,end,count / 0,1,7 / 1,2,5 / 2,,900", "does not name periods"),
        ("serial,ship date,return date,qty / 7,2024-01,2024-03,1", "does not name periods"),
        ("batch,units,age,failures / A,100,3,2 / B,200,2,1", "one row for each shipment"),
        (grid("Month" + HEAD[13:], "{month},{cells}"), "headed as the units"),
        (LONG + " / 1,2000,2,6", "row 12.*as in row 10"),
        (LONG.replace("1,2000,2,6", "1,1997,2,6"), "not those that are left"),
        (LONG.replace(" / 1,2000,2,6", ""), "'1' has no row for the period '2'.*blank_is_zero"),
    ],
)
def test_tables_that_are_refused(run, text, message):
    with pytest.raises(InputError, match=message):
        run(text)


@pytest.mark.parametrize("cell", ["x", ""])
def test_a_transposed_charts_problems_point_into_the_file(run, cell):
    with pytest.raises(InputError) as error:
        run(TURNED.replace("8,7,3", f"8,{cell},3"))
    place = error.value.problems[0].place
    assert (place.row, place.column) == (5, "2024-04")


def test_zeros_in_periods_to_come(run):
    with pytest.raises(InputError, match=r"freeze_date: 2024-07-31.*nevada_trailing_zeros"):
        run(ZEROS)
    mended = run(ZEROS, data__freeze_date="2024-07-31")
    check(mended)
    few = run(grid(HEAD, "{month},{n},{cells}", ["1,0,1,0", ",0,1,0", ",,1,0", ",,,0"]))
    assert "nevada_trailing_zeros" not in [*codes(mended), *codes(few)]


@pytest.mark.parametrize(
    ("text", "settings", "remedy"),
    [
        (LATE, {}, "data.observed_from: 2024-04-01"),
        (LATE.replace("2024-02,2024-03,", "").replace("0,,,", "0,"), {}, "from: 2024-04-01"),
        (ZEROS.replace(",0,0", ",,"), {"data__freeze_date": "2024-09-30"}, "date: 2024-07-31"),
        (CHART, {"data__freeze_date": "2024-09-30"}, "data.freeze_date: 2024-07-31"),
        (CHART.replace("8,11", ",").replace("7,9", "7,"), {}, "model.warranty: 2"),
        ("lot,units,1,2,3,4 / A,2000,3,6,8,11 / C,2200,3,6 / D,2600,5", {}, "with dates"),
        (grid(HEAD, "{name},{n},{cells}").replace(",3,6,8", ",,6,8"), {}, "from: 2024-05-01"),
    ],
)
def test_blanks_that_are_no_zeros_get_their_own_remedy(run, text, settings, remedy):
    with pytest.raises(InputError, match=remedy) as error:
        run(text, **settings)
    assert "blank_is_zero" not in str(error.value)


def test_blanks_taken_for_zeros_do_not_hide_a_skipped_period(run):
    text = "lot,units,1,2,3,4 / A,2000,3,6,8,11 / C,2200,3,6 / D,2600,5"
    with pytest.raises(InputError, match=r"accept: \[nevada_rows_slip"):
        run(text, {"blank_is_zero": True})
    sparse = grid("lot,units,1,2,3,4", "{name},{n},{cells}", AGES).replace("4,7,9", "4,,9")
    assert "nevada_rows_slip" not in codes(run(sparse, {"blank_is_zero": True}))


def test_numbered_periods_of_return_show_when_returns_begin(run):
    text = pairs("cohort,units,return period,returns", "{i},{n},{j},{r}")
    assert (
        run(text + " / 1,2000,1,1 / 2,2400,2,0 / 3,2200,3,0 / 4,2600,4,0", {"cumulative": False})[
            "inputs"
        ][0]["ages"]
        == "mid_period"
    )


def test_a_row_of_no_units_stands_for_a_period_without_a_shipment(run):
    text = "lot,units,1,2,3,4 / A,2000,3,6,8,11 / B,0,0,0,0 / C,2200,3,6 / D,2600,5"
    check(run(text), 1.589943, 636.996)


@pytest.mark.parametrize(
    ("text", "start", "earlier"),
    [
        (LATE, "2024-04-01", None),
        (LATE.replace("2024-02,2024-03,", "").replace("0,,,", "0,"), "2024-04", None),
        (LATE.replace("5000,,,18", "5000,,4,18"), "2024-03-20", 4),
    ],
)
def test_records_that_start_late(run, text, start, earlier):
    result = run(text, data__observed_from=start)
    assert result["inputs"][0].get("returns_before_records") == earlier
    assert "counted from 2024-04-01" in notes(result)
    assert_fit(result, 1.499393, 74.388)


def test_running_totals_that_start_late_count_by_their_rises(run):
    totals = (
        "Month,Shipped,2024-03,2024-04,2024-05,2024-06 / 2024-01,5000,20,38,60,85 / "
        "2024-02,5000,9,23,41,63 / 2024-03,5000,,8,22,40 / 2024-04,5000,,,8,22 / 2024-05,5000,,,,8"
    )
    for start in ("2024-03-01", "2024-04-01"):
        result = run(totals, {"cumulative": True}, data__observed_from=start)
        assert_fit(result, 1.499393, 74.388)


def test_blanks_taken_for_zeros_before_the_records_are_named(run):
    with pytest.raises(InputError, match=r"accept: \[nevada_leading_zeros"):
        run(LATE, {"blank_is_zero": True})


def test_a_start_of_records_that_cannot_be_placed(run):
    with pytest.raises(InputError, match="no whole period"):
        run(LATE, data__observed_from="2024-06-02")
    with pytest.raises(InputError, match="no dates"):
        run(LONG, data__observed_from="2024-06-01")
