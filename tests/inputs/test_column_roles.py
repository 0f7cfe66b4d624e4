"""A column means the same under every known header, to the readers and to `init` alike."""

import re
from dataclasses import replace

import pandas as pd
import pytest
from support import field, study

from riskpred.analyses.check import run_check
from riskpred.config.base import TableSpec
from riskpred.config.data import Data
from riskpred.errors import InputError
from riskpred.inputs.field import layouts
from riskpred.inputs.field.life.layout import life_table
from riskpred.inputs.field.read import read_records
from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.inspection.files import inspect_files
from riskpred.inputs.inspection.sheets import layout_of
from riskpred.inputs.tables.headers import ABBREVIATIONS
from riskpred.inputs.tables.profiles import ColumnProfile
from riskpred.inputs.tables.reader import Reader
from riskpred.inputs.tables.resolver import Clue, Evidence, Resolver

FREEZE = "2024-12-31"
MONTH = 365.25 / 12


def table(text):
    header, *rows = (line.split(",") for line in text.split(" / "))
    return pd.DataFrame(rows, columns=header)


UNITS = table(
    "serial,batch,ship_date,start_date / 1,A,2024-01-05,2024-02-10 / 2,A,2024-01-09,2024-03-01"
    " / 3,B,2024-04-02,2024-05-20 / 4,B,2024-04-03,2024-06-11"
)
CLAIMS = table("serial,failure_date,report_date,mode / 1,2024-06-01,2024-08-15,a")
SALES = table("batch,units,start_date / A,50,2024-02 / B,70,2024-05")
COUNTED = table(
    "batch,start_date,failure_date,report_date,count / A,2024-02-03,2024-06-01,2024-08-15,1"
)
AGED = table("age,status,count,entry,start_date / 5,F,2,1,2024-01-05 / 9,S,30,0,2024-03-05")
DATED = table("serial,start_date,failure_date / 1,2024-01-05,2024-06-01 / 2,2024-03-05,")
FORMS = [
    {"batches": UNITS, "failures": CLAIMS},
    {"batches": SALES, "failures": COUNTED},
    {"life_table": AGED},
    {"life_table": DATED},
]


def known_headers(layout, role):
    substitutes = [name for x, names in layout.substitutes if x == role for name in names]
    return [role.replace("_", " "), *layout.columns[role], *substitutes]


def spellings(layout, role, name):
    """A header in other cases, with each abbreviation, and with its unit."""
    yield from (name, name.title().replace(" ", ""), name.upper().replace(" ", "_"))
    for short, word in ABBREVIATIONS.items():
        yield re.sub(rf"\b{word}\b", short, name).title()
    if role in layout.measures:
        yield from (f"{name} (mo)", f"{name} in months")


@pytest.mark.parametrize("make", [layouts.batches, layouts.failures, life_table])
def test_every_spelling_is_sure_whatever_other_columns_there_are(make):
    layout = make("month")
    for role in layout.columns:
        others = [x for x in layout.columns if x != role]
        for name in known_headers(layout, role):
            for header in set(spellings(layout, role, name)):
                for beside in ([], others):
                    assert Resolver([header, *beside], layout).sure.get(role) == [0], header


def outcome(tables):
    """All that a fit takes from these tables, with the roles that were used."""
    reader = Reader()
    records = read_records(DataSpec(Data(**tables, freeze_date=FREEZE), "month"), reader)
    records.problems.raise_any()
    used = [sorted(account["columns"]) for account in reader.accounts]
    return repr(records.rows), repr(records.batches), used, [x.code for x in reader.warnings]


@pytest.mark.parametrize(
    ("tables", "kind"), [(tables, kind) for tables in FORMS for kind in tables]
)
def test_every_known_header_gives_what_naming_the_column_gives(tables, kind):
    layout, expected = layout_of(kind, "month"), outcome(tables)
    for role in tables[kind].columns:
        if role == "status":  # its header may say what its codes mean
            continue
        names = [role, *(alias for alias, meant in layout.aliases.items() if meant == role)]
        blocks = [
            {"file": tables[kind].rename(columns={role: "X1"}), "columns": {name: "X1"}}
            for name in names
        ]
        blocks += [
            {"file": tables[kind].rename(columns={role: header})}
            for header in (
                min(spellings(layout, role, x), key=len) for x in known_headers(layout, role)
            )
        ]
        for block in blocks:
            assert outcome(tables | {kind: block}) == expected, list(block["file"].columns)


def config(units, claims, **settings):
    data = {"batches": units, "failures": claims, "freeze_date": FREEZE}
    return field(time_unit="month", data=data, **settings)


@pytest.mark.parametrize("reported", ["report_date", "Paid Date"])
def test_a_repair_date_gives_the_age_whatever_stands_beside_it(reported):
    claims = CLAIMS.rename(columns={"failure_date": "Repair Date", "report_date": reported})
    rows = study(config(UNITS, claims, model__delay=None)).fleet.failures
    assert (rows.lower + rows.upper) / 2 * MONTH == pytest.approx([112])  # from 10 Feb to 1 June


def test_a_substitute_gives_way_to_a_known_header():
    claims = CLAIMS.assign(**{"Repair Date": "2024-07-01", "Part #": "7", "Part": "Fan"})
    account = run_check(config(UNITS, claims.drop(columns="mode")))["inputs"][1]
    assert account["unused_columns"] == ["Repair Date", "Part #"]


def test_an_age_in_another_unit_that_is_not_needed_is_only_named():
    claims = CLAIMS.rename(columns={"failure_date": "Repair Dt"}).assign(**{"Age (days)": "112"})
    found = [
        x for x in run_check(config(UNITS, claims))["warnings"] if x["code"] == "unused_column"
    ]
    assert len(found) == 1 and "columns.age: Age (days)" in found[0]["message"]


@pytest.mark.parametrize("variation", [None, "auto"])
@pytest.mark.parametrize(
    "own", [{"batch": "B"}, {"batch": "Z"}, {"start_date": "2024-05-20"}, {"start_date": "2023-11"}]
)
def test_a_claim_that_contradicts_its_unit_is_refused(own, variation):
    claims = CLAIMS.assign(**own)
    with pytest.raises(InputError) as error:
        run_check(config(UNITS, claims, model__variation=variation))
    (problem,) = error.value.problems
    assert (problem.code, problem.place.row) == ("serial_contradicted", 2)
    assert problem.remedies[1].settings == {"data.failures.ignore": [*own]}
    assert outcome({"batches": UNITS, "failures": {"file": claims, "ignore": [*own]}}) == outcome(
        FORMS[0]
    )


@pytest.mark.parametrize(
    ("listed", "own", "days", "warned"),
    [
        ("2024-02-10", "2024-02-20", 112, True),
        ("2024-02-10", "2024-02", 112, False),
        ("2024-02", "2024-02-20", 102, False),
    ],
)
def test_a_units_date_leads_unless_the_claims_is_within_it(listed, own, days, warned):
    units = table(f"serial,start_date / 1,{listed} / 2,{listed}")
    tree = config(units, table(f"serial,start_date,failure_date / 1,{own},2024-06-01"))
    tree["accept"] = ["serial_contradicted"]
    rows = study(tree).fleet.failures
    assert (rows.lower + rows.upper) / 2 * MONTH == pytest.approx([days], abs=0.6)
    assert ("serial_contradicted" in [x["code"] for x in run_check(tree)["warnings"]]) == warned


@pytest.mark.parametrize(
    "texts",
    [
        [
            "Qty,Sale Dt / 50,2024-02-14",
            "Repair Dt,Age (months),Rtn Dt / 2024-06-03,3.5,2024-06-14",
        ],
        ["Age (days),Units / 300,50", "Age (days),Qty Returned,Return Date / 70,2,2024-06-14"],
        ["Run hours,Entry (hours),State,Cnt / 50,1,F,2 / 90,2,S,30"],
        ["Time,Hours,Status / 2024-01-14,50,failed / 2024-01-17,90,running"],
        ["Start,End,Status / 2024-01-14,2024-06-15,failed / 2024-01-17,2024-08-19,running"],
    ],
)
def test_init_shows_the_columns_that_the_readers_take(tmp_path, texts):
    paths = [tmp_path / f"{i}.csv" for i in range(len(texts))]
    for path, text in zip(paths, texts, strict=True):
        table(text).to_csv(path, index=False)
    found = inspect_files(paths)
    shown = [
        {name: x.chosen.header for name, x in t.roles.items() if x.chosen} for t in found.tables
    ]
    assert shown == [account["columns"] for account in found.accounts]
    used = {header for roles in shown for header in roles.values()}
    assert used == {header for text in texts for header in table(text).columns} - {"Time"}


def test_a_new_clue_leads_to_a_warning():
    clue = Clue("batch", Evidence.LIKELY, lambda column: column.header == "Charge")
    layout = replace(layouts.failures("month"), clues=(clue,))
    reader = Reader()
    reader.tables((TableSpec(file=table("age,Charge / 5,A")), layout))
    (warning,) = reader.warnings
    assert warning.remedies[0].settings == {"data.failures.columns.batch": "Charge"}


def test_reading_samples_no_column_whose_header_suggests_nothing(monkeypatch):
    monkeypatch.setattr(ColumnProfile, "sample", property(lambda x: pytest.fail(x.header)))
    claims = CLAIMS.assign(Dealer="North", Amount="12")
    assert outcome({"batches": UNITS, "failures": claims}) == outcome(FORMS[0])


@pytest.mark.parametrize(
    ("settings", "key"),
    [
        ({"model__variation": {"by": ["plant"]}}, "model.variation.by"),
        ({"recall": {"fix": {"where": {"plant": "A"}, "completion": 1}}}, "recall.fix.where"),
    ],
)
def test_an_unknown_column_is_placed_at_the_key_that_names_it(settings, key):
    with pytest.raises(InputError) as error:
        run_check(config(UNITS, CLAIMS, **settings))
    assert error.value.problems[0].place.key == key


@pytest.mark.parametrize(("header", "suggested"), [("Lot No", []), ("Furnace", ["Furnace"])])
def test_init_does_not_suggest_lots_as_groups(tmp_path, header, suggested):
    path = tmp_path / "t.csv"
    table(f"strength,{header} / 1.5,P / 2.5,P / 3.5,Q / 4.5,Q").to_csv(path, index=False)
    assert [x.value for x in inspect_files([path]).suggestions] == suggested


def test_an_abbreviation_keeps_a_charts_periods_as_ages():
    def read(header):
        chart = table(f"Lot,Units,{header},Returns / 1,90,1,1 / 1,90,2,2 / 2,80,1,4 / 2,80,2,3")
        reader = Reader()
        read_records(DataSpec(Data(nevada=chart), "month"), reader)
        return reader.accounts[0]["layout"]

    assert read("Months in Svc") == read("Months in Service") == "age"
