"""From plans that have begun, and their tables of remedies, to a study that allows for them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from riskpred.analyses.field.study import Counted, Study, UnderWay
from riskpred.config.base import Range
from riskpred.config.decision import Plan
from riskpred.field.checks.expected import calendar_time
from riskpred.field.fitting.progress import LOG_RATIOS, Comparison, outlook
from riskpred.field.model.campaigns import Campaign, Campaigns, Curve, Progress
from riskpred.field.model.fleet import Kind, Rows
from riskpred.notices import Place, Remedy, Warn, question, quoted
from riskpred.results import wording
from riskpred.results.calendar import MONTH, days_in
from riskpred.stats.arrays import Bools, Floats, Ints, group_rows, totals
from riskpred.stats.fitting.prior import Belief

if TYPE_CHECKING:  # a worker reads no table, and need not import pandas
    from riskpred.inputs.field.safety import RemedyLog

KNOTS, PERIODS = 48, 18  # of a log, at most: for the past, and for the fit of its future
LEVELS = 10  # of the share remedied, that tell batches apart where serial numbers give it
PRIOR_UNITS = 10  # a smaller batch is taken to be much like the mean
TOO_MANY = 1.02  # remedies, over the units that were left
NEXT_TO_NONE = 1e-3


def with_plans_under_way(
    study: Study, logs: Mapping[str, RemedyLog], remedied: Bools | None, warn: Warn
) -> Study:
    """`remedied` is what the claims' column says of the fleet's first rows, if they have one."""
    starts = {name: float(plan.start or 0.0) for name, plan in study.plans.items()}
    starts |= {name: log.start for name, log in logs.items()}
    begun = sorted((name for name in starts if starts[name] < 0), key=lambda name: starts[name])
    if not begun:
        return study
    classes, covers = _classes(study, begun, logs)
    fleet = replace(study.fleet, batches=replace(study.fleet.batches, classes=classes))
    study = replace(study, fleet=fleet)
    plans: list[Campaign] = []
    counted = {}
    for name, covered in zip(begun, covers, strict=True):
        plan = study.plans[name]
        course: Curve | Progress = Curve(
            starts[name], plan.completion or 0.0, plan.half_time or 0.0
        )
        if name in logs:
            course, counted[name] = _progress(study, logs[name], covered, tuple(plans), warn)
        plans.append(Campaign(name, covered, course))
    campaigns = Campaigns(tuple(plans))
    comparison = _comparison(study, campaigns, logs, remedied)
    study = replace(
        study,
        model=replace(study.model, campaigns=campaigns),
        under_way=UnderWay(counted, comparison),
    )
    _ask_if_contradicted(study := _with_effectiveness(study), warn)
    return study


def rewound(study: Study, back: float) -> Study:
    """The plans at an earlier freeze. They go on as they did, with the claims known by then."""
    if not (study.model.campaigns and study.under_way):
        return study
    comparison = study.under_way.comparison
    earlier = replace(
        study,
        model=replace(study.model, campaigns=study.model.campaigns.rewound(back)),
        under_way=replace(study.under_way, comparison=comparison and comparison.known_by(back)),
    )
    return _with_effectiveness(earlier)


# --------------------------------------------------------------------------------------------------
# The classes of units, and the share of each that a log has reached.


def _classes(
    study: Study, begun: list[str], logs: Mapping[str, RemedyLog]
) -> tuple[Ints, list[Bools]]:
    """Each batch's class, and for each plan the classes that it covers."""
    units = study.fleet.batches.units
    scopes = [study.covered_by(name) for name in begun]
    keys = [np.ones(len(units), dtype=bool) if x is None else x for x in scopes]
    levels = []
    for log in logs.values():
        if log.batches is not None:
            done = totals(np.maximum(log.batches, 0), log.counts, len(units))
            share = (done + PRIOR_UNITS * done.sum() / units.sum()) / (units + PRIOR_UNITS)
            levels.append(np.round(share * LEVELS))
    first, classes = group_rows(*keys, *levels) if len(units) else np.zeros((2, 0), dtype=np.int64)
    covers = [np.append(scope is None, x[first]) for scope, x in zip(scopes, keys, strict=True)]
    return classes + 1, covers


def _in_service(study: Study, times: Floats, size: int) -> Floats:
    """Of the units with no report now, those not retired at each time, as [time, class]."""
    running = study.fleet.running
    first, group = group_rows(classes := study.fleet.batches.class_of(running), running.upper)
    units, kept = totals(group, running.count), study.model.at_failure().share_covered
    ages = np.maximum(running.upper[first] - study.model.sales_lag.mean + times[:, None], 0.0)
    return np.array([totals(classes[first], units * kept(x), size) for x in ages])


def _progress(
    study: Study, log: RemedyLog, covers: Bools, earlier: tuple[Campaign, ...], warn: Warn
) -> tuple[Progress, Counted]:
    ends = np.unique(log.times[log.times > log.start])
    ends = ends[np.unique(np.linspace(0, len(ends) - 1, KNOTS).round().astype(np.int64))]
    times, period = np.append(log.start, ends), np.searchsorted(ends, log.times)
    units = _in_service(study, (times[1:] + times[:-1]) / 2, len(covers)) * covers
    counts = log.counts
    if log.has_failed is not None and not study.model.repeats:  # shares are of the other units
        counts = counts * ~log.has_failed
    by_class = np.zeros(units.shape)
    if log.batches is not None and (classes := study.fleet.batches.classes) is not None:
        _ask_if_outside(log, covers[classes[log.batches]], warn)
        counts = counts * covers[classes[log.batches]]
        np.add.at(by_class, (period, classes[log.batches]), counts)
    done = totals(period, counts, len(ends))
    overall = done / np.maximum(units.sum(axis=1), 1e-9)
    rises = np.where(
        by_class.any() & (units > 0), by_class / np.maximum(units, 1e-9), overall[:, None]
    )

    now = _in_service(study, np.zeros(1), len(covers))[0] * covers
    left = Campaigns(earlier).unreached(times[-1:])[0, :, 0] if earlier else np.ones(len(covers))
    most = max(float(np.average(left, weights=now + 1e-9 * covers)), NEXT_TO_NONE)
    if overall.sum() > TOO_MANY * most:
        _ask_of_too_many(log, overall.sum() / most, warn)
    kept = _periods(times, study.time_unit)
    random = np.random.default_rng([study.forecast.seed, 7])
    shares, numbers = (np.add.reduceat(x, kept[:-1]) for x in (overall + 1e-12, done + 1e-9))
    found = outlook(times[kept] - log.start, shares, numbers, most, random)
    so_far = found.shares[0, 0]
    futures = (found.shares - so_far) / max(1 - so_far, NEXT_TO_NONE)
    course = Progress(
        times,
        np.minimum(np.cumsum(np.pad(rises, [(1, 0), (0, 0)]), axis=0), 1.0),
        log.start + found.times,
        np.column_stack([np.median(futures, axis=1), futures]),
    )
    return course, Counted(int(log.counts.sum()), found)


def _periods(times: Floats, unit: str) -> Ints:
    """The places of the times that bound periods of about a month or more, and not too many."""
    span = times[-1] - times[0]
    shortest = max(min(0.9 * MONTH / (days_in(unit) or MONTH), span / 3), span / PERIODS)
    kept = [0]
    for i, time in enumerate(times[:-1]):
        if min(time - times[kept[-1]], times[-1] - time) >= shortest * (1 - 1e-9):
            kept.append(i)
    return np.array([*kept, len(times) - 1])


def _ask_if_outside(log: RemedyLog, covered: Bools, warn: Warn) -> None:
    if outside := int(log.counts @ ~covered):
        key = log.table.block.key.removesuffix(".progress")
        finding = (
            f"{log.table.name} has {wording.counted(outside, 'unit')} that its plan does not "
            "cover. Those remedies were left out."
        )
        remedy = Remedy("Let the plan cover them.", keys=(f"{key}.where", f"{key}.batches"))
        warn(question("remedies_outside_plan", finding, remedy, place=log.table.place))


def _ask_of_too_many(log: RemedyLog, ratio: float, warn: Warn) -> None:
    table = log.table
    finding = (
        f"{table.name} has {wording.ratio(ratio)} times as many remedies as there were units in "
        "service for the plan to reach. All of those were taken to be remedied."
    )
    remedies = [
        Remedy("If units stay longer than assumed, say so.", keys=("model.retirement",)),
        table.block.asks("If it has other products too, choose its rows.", "where"),
    ]
    if "serial" not in table:
        remedies.insert(0, table.block.sets("The counts are running totals.", cumulative=True))
    warn(question("too_many_remedies", finding, *remedies, place=table.place))


# --------------------------------------------------------------------------------------------------
# The effectiveness: as stated, or from the claims on remedied units.

SURPRISING = np.array([0.0005, 0.9995])
LEAST, MOST = 0.005, 0.9995  # of an estimate's quantiles, so that it has a logit


def _failed_at(study: Study, rows: Rows) -> Floats:
    delay = np.where(rows.kind == Kind.REPORTED, study.model.delay.mean, 0.0)
    return np.where(
        np.isnan(rows.failed_at), calendar_time(study.model, rows) - delay, rows.failed_at
    )


def _share_at(campaigns: Campaigns, study: Study, rows: Rows, of_failing: bool = False) -> Floats:
    """The share of each failure's class that was unremedied, or could fail, at its time."""
    edges = campaigns.edges(campaigns.start * (1 + 1e-6), 0.0)
    shares = (campaigns.can_fail if of_failing else campaigns.unreached)(edges)[..., 0]
    times, classes = _failed_at(study, rows), study.fleet.batches.class_of(rows)
    found = np.ones(len(rows))
    for i in np.unique(classes):
        found[classes == i] = np.interp(times[classes == i], edges, shares[:, i])
    return found


def _comparison(
    study: Study, campaigns: Campaigns, logs: Mapping[str, RemedyLog], remedied: Bools | None
) -> Comparison | None:
    by_serial = [log.of_claims for log in logs.values() if log.of_claims is not None]
    if remedied is None and len(by_serial) < len(campaigns.plans):
        return None
    rows = study.fleet.rows[: len(by_serial[0] if remedied is None else remedied)]
    times, left = _failed_at(study, rows), _share_at(campaigns, study, rows)
    if remedied is None:  # a unit that is remedied on the day of its claim failed before that
        remedied = np.min(by_serial, axis=0) < times
    kept = np.flatnonzero(rows.failed & (rows.count > 0) & (left < 1) & (left > 0))
    kept = kept[np.argsort(times[kept], kind="stable")]
    rows, remedied, left = rows[kept], remedied[kept], left[kept]
    # The shares are of units that have not failed since, and those that have were at risk too.
    covered = np.any([plan.covers for plan in campaigns.plans], axis=0)
    units = _in_service(study, np.array([campaigns.start / 2]), len(covered))[0] @ covered
    later = np.cumsum((rows.count * ~remedied * (not study.model.repeats))[::-1])[::-1]
    odds = (1 - left) / (left + later / max(units, 1.0))
    return Comparison(odds, remedied, rows.count, np.fmin(rows.latest_times, 0.0))


def _with_effectiveness(study: Study) -> Study:
    """An estimate becomes a range, so that every interval covers its error."""
    assert study.model.campaigns and study.under_way
    values, ranges = {}, dict(study.ranges)
    for campaign in study.model.campaigns.plans:
        key, plan = f"recall.{campaign.name}.effectiveness", study.plans[campaign.name]
        value = 1.0 if plan.effectiveness is None else plan.effectiveness
        levels = np.array([0.05, 0.5, 0.95])
        if (found := estimated_effectiveness(plan, study.under_way.comparison, levels)) is not None:
            low, centre, high = special.logit(np.clip(found, LEAST, MOST))
            # The side away from 0 and 1 says most. A range has 99% between its ends.
            half = max(centre - low if centre > 0 else high - centre, 0.01) * 2.576 / 1.645
            value = Range(special.expit(centre - half), special.expit(centre + half), share=True)
        ranges.pop(key, None)
        ranges |= {key: value.ends} if isinstance(value, Range) else {}
        values[key] = float(value)
    model = replace(study.model, campaigns=study.model.campaigns.with_values(values))
    return replace(study, model=model, ranges=ranges)


def estimated_effectiveness(plan: Plan, claims: Comparison | None, levels: Floats) -> Floats | None:
    """Its quantiles. None if the plan states a number, or if no claim bears on it."""
    if claims is None or not len(claims.odds):
        return None
    if not isinstance(plan.effectiveness, Range):
        return claims.effectiveness(levels) if plan.effectiveness is None else None
    belief = Belief.of_range(plan.effectiveness.ends, share=True)
    values = np.maximum(-np.expm1(LOG_RATIOS), 1e-300)
    scores = (belief.scaled(values) - belief.centre) / belief.spread
    return claims.effectiveness(levels, -(scores**2) / 2 - np.log(values))


def _ask_if_contradicted(study: Study, warn: Warn) -> None:
    campaigns, failures = study.model.campaigns, study.fleet.failures
    assert campaigns and study.under_way
    claims = study.under_way.comparison
    for name in (x.name for x in campaigns.plans):
        stated, key = study.plans[name].effectiveness, f"recall.{name}.effectiveness"
        if stated is None or isinstance(stated, Range) or claims is None or not len(claims.odds):
            continue
        low, middle, high = claims.effectiveness(np.insert(SURPRISING, 1, 0.5))
        if not low - 0.02 <= stated <= high + 0.02:
            finding = (
                f"The remedy of {quoted(name)} is taken to prevent {wording.level(stated)} of "
                f"failures, but the claims on remedied units show about "
                f"{wording.percent(max(middle, 0.0), 2)}."
            )
            remedy = Remedy("Go by the claims.", {key: None})
            warn(question("effectiveness_contradicted", finding, remedy, place=Place(key=key)))
    failing = _share_at(campaigns, study, failures, of_failing=True)
    if count := int(failures.count @ (failing < NEXT_TO_NONE)):
        key = f"recall.{campaigns.plans[-1].name}"
        finding = (
            f"{wording.counted(count, 'failure')} came after the recall is taken to have left no "
            "unit that can fail. The forecast has no more from those units."
        )
        remedy = Remedy(
            "Lower the share remedied, or the effectiveness.",
            keys=(f"{key}.completion", f"{key}.effectiveness"),
        )
        warn(question("failures_after_recall", finding, remedy, place=Place(key=key)))
