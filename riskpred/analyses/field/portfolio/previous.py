"""The run that `portfolio.previous` names, and what came since beside what it forecast."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np

from riskpred.analyses.field.load import Loader
from riskpred.analyses.field.portfolio.ledger import paid_to_date, share_old
from riskpred.analyses.field.portfolio.parts import split_by_mode
from riskpred.analyses.field.sections import outcome
from riskpred.analyses.field.study import Study
from riskpred.analyses.result import Portfolio, load
from riskpred.analyses.run import read_config
from riskpred.boundary import require_inside
from riskpred.config.field import FieldConfig
from riskpred.errors import InputError
from riskpred.field.checks.rewind import SAME_MOMENT, known_by
from riskpred.inputs.field.clock import Clock
from riskpred.inputs.tables.labels import label_key
from riskpred.notices import Notice, Place, Remedy, quoted, warning
from riskpred.results import wording
from riskpred.results.calendar import MONTH, days_in
from riskpred.results.config import field_config
from riskpred.results.field.money import Reserve
from riskpred.results.field.portfolio import (
    FailedMode,
    FittedMode,
    ModeChange,
    ModeForecast,
    PortfolioDocument,
    Previous,
)
from riskpred.results.field.sections import CountInterval

# --------------------------------------------------------------------------------------------------
# Reading the earlier run that `portfolio.previous` names.

KEY = Place(key="portfolio.previous")
DO_NOT_COMPARE = Remedy("Or compare with no earlier run.", {"portfolio.previous": None})


@dataclass(frozen=True)
class Then:
    """What the earlier run said of one part, or of all."""

    reports: int | None  # on file at its freeze
    expected: float | None = None  # from then to this freeze
    interval: CountInterval | None = None
    reserve: float | None = None
    paid: float | None = None  # for those reports


@dataclass(frozen=True)
class Earlier:
    freeze_date: str | None
    back: float | None  # how long before this freeze that was; None if either has no date
    units: int
    oldest_age: float | None
    observed_from: str | None
    total: Then
    parts: dict[str, Then]
    alarms: list[list[str]]


def read_earlier(
    config: FieldConfig, study: Study, clock: Clock | None, is_output: Callable[[Path], bool]
) -> tuple[Earlier | None, list[Notice]]:
    if not config.portfolio or not config.portfolio.previous:
        return None, []
    folder = Path(config.portfolio.previous)
    if is_output(folder) and not (folder / "results.json").exists():
        message = (
            f"The folder for the previous run, {folder}, holds no result yet. If a run writes "
            "there, the next is compared with it."
        )
        return None, [warning("no_previous", message)]
    document = _document(folder, config)
    # A second run on the same data into the same folder must not lose the month's comparison.
    block, kept = field_config(document).portfolio, document["previous"]
    repeated = document["freeze_date"] == study.freeze_date and study.freeze_date is not None
    if kept and repeated and block and block.previous == str(folder):
        return _kept(kept, document["changes"], _back(kept["freeze_date"], study, clock)), []
    back = _back(document["freeze_date"], study, clock)
    if study.claim_costs is not None and document["modes"][0]["paid_to_date"] is None:
        _add_what_was_paid(document, folder)
    earlier = _summary(document, back)
    warnings = []
    if back is None:
        message = (
            "The time since the previous run is unknown, so only reserves and alarms are compared."
        )
        label = "Give both runs a freeze date, and a time unit such as month."
        remedy = Remedy(label, keys=("data.freeze_date", "time_unit"))
        warnings.append(warning("previous_undated", message, remedy))
    elif back and earlier.total.interval is None:
        message = (
            f"The previous run was {wording.duration(back, study.time_unit, wording.number)} ago, "
            "which is past its horizon, so it forecast nothing to compare with."
        )
        warnings.append(warning("previous_too_old", message))
    return earlier, warnings


def _document(folder: Path, config: FieldConfig) -> PortfolioDocument:
    try:
        require_inside(folder / "results.json", KEY)
        result = load(folder)
    except InputError as error:
        problem = error.problems[0]
        said = f"{KEY.key}: {replace(problem, remedies=())}"
        raise InputError.about(KEY, said, *problem.remedies, DO_NOT_COMPARE) from None
    if not isinstance(result, Portfolio):
        said = f"{KEY.key} is {folder}, which holds a result of {result.to_dict()['command']}."
        label = "Give the output folder of an earlier riskpred portfolio."
        raise InputError.about(
            KEY, said, Remedy(label, keys=("portfolio.previous",)), DO_NOT_COMPARE
        )
    document = result.to_dict()
    units = document["time_unit"], config.time_unit
    if len({days_in(unit) or unit for unit in units}) > 1:
        raise _differs("time_unit", *units)
    currencies = field_config(document).forecast.currency, config.forecast.currency
    if all(currencies) and currencies[0] != currencies[1]:
        raise _differs("forecast.currency", *currencies)
    if document["level"] != config.forecast.level:
        raise _differs("forecast.level", document["level"], config.forecast.level)
    return document


def _add_what_was_paid(document: PortfolioDocument, folder: Path) -> None:
    """To a result from before that was kept, if the files that it read are still as they were."""
    loader, path = Loader(), folder / "resolved_config.yaml"
    try:
        require_inside(path, KEY)
        book = split_by_mode(read_config(FieldConfig, path), loader, document["ends_life"])
    except InputError:
        return
    counted = dict(zip(book.names, book.reports, strict=True))
    same_claims = counted == {mode["mode"]: mode["reports"] for mode in document["modes"]}
    if same_claims and loader.reader.hashes == document["provenance"]["sha256"]:
        for mode in document["modes"]:
            mode["paid_to_date"] = paid_to_date(book, book.names.index(mode["mode"]))


def _differs(key: str, then: object, now: object) -> InputError:
    return InputError.about(
        KEY,
        f"The run in {KEY.key} has {key} {quoted(then)}, and this one has {quoted(now)}.",
        Remedy("Use the same in both.", keys=(key,)),
        DO_NOT_COMPARE,
    )


def _back(then: str | None, study: Study, clock: Clock | None) -> float | None:
    unit_days = days_in(study.time_unit)
    if then is None or study.freeze is None or unit_days is None:
        return None
    day = date.fromisoformat(then)
    if day > study.freeze:
        raise InputError.about(
            KEY,
            f"The run in {KEY.key} is frozen on {then}, after this one’s {study.freeze_date}.",
            Remedy("Correct the freeze date.", keys=("data.freeze_date",)),
            Remedy("Or give an earlier run.", keys=("portfolio.previous",)),
        )
    clock = clock or Clock(study.freeze.toordinal() + 1, unit_days, unit_days >= MONTH)
    end = day.toordinal() + clock.end - study.freeze.toordinal()
    return abs(round(float(clock.time(np.array([end], dtype=float))[0]), 9))


def _summary(document: PortfolioDocument, back: float | None) -> Earlier:
    def then(
        reports: int, paid: float | None, rows: list[ModeForecast], reserve: Reserve | None
    ) -> Then:
        amount = reserve["expected"] if reserve else None
        return replace(_forecast_at(rows, back), reports=reports, reserve=amount, paid=paid)

    parts = {
        x["mode"]: Then(x["reports"], paid=x["paid_to_date"])
        if not x["fitted"]
        else then(x["reports"], x["paid_to_date"], x["forecast"], x["reserve"])
        for x in document["modes"]
    }
    amounts = [x.paid for x in parts.values() if x.paid is not None]
    times = document["diagnostics"]["history"]["at"]
    counted = sum(x["reports"] for x in document["modes"] if x["fitted"])
    return Earlier(
        document["freeze_date"],
        back,
        document["data"]["units"],
        -times[0] if times else None,
        field_config(document).data.observed_from,
        then(
            counted,
            sum(amounts) if amounts else None,
            document["sold_forecast"],
            document["reserve"],
        ),
        parts,
        [[alarm["mode"], alarm["kind"]] for alarm in document["alarms"]],
    )


def _forecast_at(rows: list[ModeForecast], time: float | None) -> Then:
    """Between two horizons, the squared distance to each end grows evenly, as a variance does."""
    if time is None or time > rows[-1]["horizon"] * (1 + 1e-6):
        return Then(None)
    horizons = [0.0, *(row["horizon"] for row in rows)]
    means = np.array([0.0, *(row["expected"] or 0.0 for row in rows)])
    ends = np.array([[0, 0], *(row["integrated"] for row in rows)])
    mean = float(np.interp(time, horizons, means))
    gaps = ends.T - means
    squares = np.array([np.interp(time, horizons, gap * np.abs(gap)) for gap in gaps])
    lower, upper = mean + np.sign(squares) * np.sqrt(np.abs(squares))
    interval = [max(math.floor(lower + 1e-6), 0), math.ceil(upper - 1e-6)]
    return Then(None, None if rows[-1]["expected"] is None else mean, interval)


def _kept(previous: Previous, changes: list[ModeChange], back: float | None) -> Earlier:
    def then(row: ModeChange) -> Then:
        return Then(
            row["reports_before"],
            row["expected"],
            row["interval"],
            row["reserve_before"],
            row["paid_before"],
        )

    return Earlier(
        previous["freeze_date"],
        back,
        previous["units"],
        previous["oldest_age"],
        previous["observed_from"],
        then(previous["total"]),
        {row["mode"]: then(row) for row in changes if row["reports_before"] is not None},
        previous["alarms"],
    )


# --------------------------------------------------------------------------------------------------
# What came since the previous run, beside what it forecast.

TOTAL = "All parts"
RESTATED = 0.02  # the share by which the units sold by the earlier freeze may differ unremarked


@dataclass(frozen=True)
class OldUnits:
    """A part's reports from the units that had been sold by the earlier freeze."""

    in_all: int
    since: int  # by their dates


def old_units(study: Study, earlier: Earlier | None) -> OldUnits | None:
    """None if the data do not say which units those are."""
    if earlier is None or earlier.back is None:
        return None
    fleet = study.fleet
    if not fleet.batches.dated:
        same_units = fleet.units == earlier.units
        return OldUnits(fleet.reports, 0) if same_units else None
    counts = fleet.failures.count * share_old(fleet, earlier.back)
    later = 1 - known_by(fleet, study.model, earlier.back)
    return OldUnits(round(counts.sum()), round(float(counts @ later)))


def compare(
    earlier: Earlier,
    whole: Study,
    observed_from: str | None,
    modes: list[FittedMode | FailedMode],
    old: Mapping[str, OldUnits | None],
    reserve: Reserve | None,
) -> tuple[Previous, list[ModeChange], list[Notice]]:
    """A claim that came late, with a date before the earlier freeze, was forecast and so counts.

    Hence the difference of the two files is taken, unless they start on different days.
    """
    by_dates = observed_from != earlier.observed_from
    rows, fewer, unmatched = [], [], []
    before = {label_key(name): then for name, then in earlier.parts.items()}
    for mode in modes:
        name = mode["mode"]
        then, now, observed = before.pop(label_key(name), Then(None)), old[name], None
        if then.reports and earlier.total.reserve and (then.reserve is None) == mode["fitted"]:
            unmatched.append(name)
        if now and not by_dates:
            observed = now.in_all - (then.reports or 0)
        elif now and whole.fleet.batches.dated:
            observed = now.since
        if observed is not None and observed < 0:
            fewer.append(name)
            observed = None
        rows.append(_change(name, then, observed, None if not mode["fitted"] else mode["reserve"]))
    for name, then in earlier.parts.items():
        if label_key(name) in before:
            rows.append(_change(name, then, 0 if by_dates else None, None))
            fewer += [name] if then.reports and not by_dates else []
    known = [row["observed"] for row in rows if row["interval"] and row["observed"] is not None]
    complete = known and len(known) == sum(row["interval"] is not None for row in rows)
    units_since, restated = _units_since(earlier, whole)
    previous: Previous = {
        "freeze_date": earlier.freeze_date,
        "total": _change(TOTAL, earlier.total, sum(known) if complete else None, reserve),
        "units": earlier.units,
        "units_since": units_since,
        "oldest_age": earlier.oldest_age,
        "observed_from": earlier.observed_from,
        "alarms": earlier.alarms,
    }
    return previous, rows, [*restated, *_fewer(fewer), *_unmatched(unmatched)]


def add_new_units(
    total: ModeChange, rows: list[ModeChange], shares: Mapping[str, float | None]
) -> None:
    """Say how much of each reserve is for the units sold since, from each part's share."""
    amounts = []
    for row in rows:
        share, reserve = shares.get(row["mode"]), row["reserve_now"]
        row["reserve_new_units"] = None if share is None or reserve is None else share * reserve
        amounts += [row["reserve_new_units"]] if row["mode"] in shares else []
    total["reserve_new_units"] = None if None in amounts else sum(x or 0.0 for x in amounts)


def _change(name: str, then: Then, observed: int | None, reserve: Reserve | None) -> ModeChange:
    judged = None if observed is None or not then.interval else outcome(observed, *then.interval)
    return {
        "mode": name,
        "observed": observed,
        "expected": then.expected,
        "interval": then.interval,
        "outcome": judged,
        "reserve_before": then.reserve,
        "reserve_now": reserve["expected"] if reserve else None,
        "reports_before": then.reports,
        "reserve_new_units": None,
        "paid_before": then.paid,
        "roll_forward": None,
    }


def _units_since(earlier: Earlier, whole: Study) -> tuple[int | None, list[Notice]]:
    batches = whole.fleet.batches
    if earlier.back is None:
        return None, []
    if not batches.dated:
        if whole.fleet.units == earlier.units:
            return 0, []
        message = (
            "The units differ from those of the previous run, and the data do not say when each "
            "started. So the reports since cannot be set beside its forecast."
        )
        return None, [warning("previous_undated", message, "Add start dates.")]
    new = batches.ages <= earlier.back + SAME_MOMENT
    old, warnings = batches.units[~new].sum(), []
    if abs(old - earlier.units) > RESTATED * earlier.units:
        message = (
            f"These data have {wording.counted(old, 'unit')} sold by the previous freeze, and that "
            f"run had {earlier.units:,}. Its forecast was for those, so the comparison is not of "
            "like with like."
        )
        remedy = "Check that both runs cover the same products."
        warnings.append(warning("previous_units_differ", message, remedy))
    return int(batches.units[new].sum()), warnings


def _fewer(names: list[str]) -> list[Notice]:
    if not names:
        return []
    message = (
        f"Reports that the previous run had are gone from {wording.counted(len(names), 'part')}, "
        f"such as “{wording.shortened(names[0], 60)}”, so what came since is unknown there and in "
        "the total."
    )
    remedy = "Check whether claims were withdrawn or recoded, or the export is cut short."
    return [warning("previous_reports_gone", message, remedy)]


def _unmatched(names: list[str]) -> list[Notice]:
    if not names:
        return []
    message = (
        f"Only one of the two runs has an estimate for {wording.counted(len(names), 'part')}, such "
        f"as “{wording.shortened(names[0], 60)}”. That accounts for some of the reserve’s change."
    )
    return [warning("previous_parts_differ", message)]
