"""What came since the previous run, beside what it forecast."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from riskpred.analyses.field.outcome import outcome
from riskpred.analyses.field.portfolio.previous import Earlier, Then
from riskpred.analyses.field.study import Study
from riskpred.field.checks.rewind import SAME_MOMENT, known_by
from riskpred.inputs.tables.labels import label_key
from riskpred.notices import Notice, warning
from riskpred.results import wording
from riskpred.results.field.portfolio import FailedMode, FittedMode, ModeChange, Previous
from riskpred.results.field.sections import Reserve
from riskpred.stats.arrays import Floats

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
    counts = fleet.failures.count * _share_old(study, earlier.back)
    later = 1 - known_by(fleet, study.model, earlier.back)
    return OldUnits(round(counts.sum()), round(float(counts @ later)))


def _share_old(study: Study, back: float) -> Floats:
    """For each failure. One of no known batch goes by the units that are old enough to have it."""
    batches, rows = study.fleet.batches, study.fleet.failures
    old = batches.ages > back + SAME_MOMENT
    order = np.argsort(batches.ages)
    at_least = np.append(np.cumsum(batches.units[order][::-1])[::-1], 0.0)
    able = at_least[np.searchsorted(batches.ages[order], (rows.lower + rows.upper) / 2)]
    share = np.minimum(batches.units[old].sum() / np.maximum(able, 1.0), 1.0)
    return np.where(rows.batch >= 0, old[rows.batch], share)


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
