"""The `variation` section, and the numbers behind its figures."""

import numpy as np

from riskpred.analyses.field.fitted import Fitted
from riskpred.analyses.field.names import Names
from riskpred.analyses.sections import brief
from riskpred.field.checks.by_age import by_age, rate_by_age
from riskpred.field.checks.findings import Profile, change_ratios, profiles
from riskpred.field.fitting.variation.fit import VaryingFit
from riskpred.field.prediction.forecast import Forecast
from riskpred.field.prediction.parts import StrataForecast
from riskpred.results.field import variation as shapes
from riskpred.stats.arrays import Floats, Ints

FIXED_AGES = (1, 3, 6, 12, 24, 36, 60, 120)  # in months
MOST_AGES, MOST_GROUPS = 4, 8


def variation_sections(
    fitted: Fitted, fit: VaryingFit, steady: Forecast | None, dates: list[str]
) -> tuple[shapes.VariationSection, shapes.VariationDiagnostics]:
    """`steady` is the steady model's forecast, and `dates` are those of the stated changes."""
    study, level, names = fitted.study, fitted.predictor.level, Names(fit)
    found, last = list(profiles(fit)), len(study.horizons) - 1
    ahead = StrataForecast(
        fitted.predictor, fitted.sold, len(fit.layout.strata), study.forecast.horizon
    )
    section: shapes.VariationSection = {
        "steady": {
            "expected": steady.expected[last] if steady else None,
            "interval": steady.integrated[:, last].tolist() if steady else None,
        },
        "effects": [_effect_row(profile, names, level) for profile in found],
        "levels": [
            row for x in found if x.kind != "age" for row in _level_rows(x, names, ahead, level)
        ],
        "changes": _change_rows(fit, dates, level),
    }
    grouped_by, labels, group = _grouping(found, names, dates)
    ages, rate, band = rate_by_age(fit, level)
    return section, {
        "claims_at_age": _claims_at_age(fit, found),
        "grouped_by": grouped_by,
        "groups": _group_curves(fit, labels, group),
        "rate_by_age": {"ages": brief(ages), "rate": brief(rate), "band": brief(band)},
    }


def _labels(profile: Profile, names: Names) -> list[str]:
    if profile.column is not None:
        return names.fit.layout.strata.labels[profile.column]
    if profile.kind == "build":
        return names.builds
    if profile.kind == "batch":
        return names.lots[: len(profile.reports)]
    return names.periods if profile.kind == "calendar" else names.seasons


def _effect_row(profile: Profile, names: Names, level: float) -> shapes.EffectRow:
    contrast: shapes.Contrast | None = None
    if profile.kind != "age" and len(profile.reports) > 1:
        labels, (these, others) = _labels(profile, names), profile.plainest()
        weights = profile.expected / np.exp(profile.log_rates[:, 0])
        ratio = profile.ratio(these * weights, others * weights, level)
        inside, outside = np.flatnonzero(these), np.flatnonzero(others)
        contrast = {
            "first": labels[inside[0]],
            "last": labels[inside[-1]],
            "span": names.span(profile.kind, int(inside[0]), int(inside[-1])),
            "against": labels[outside[0]] if len(outside) == 1 else None,
            "ratio": ratio.estimate,
            "interval": list(ratio.interval),
        }
    return {
        "effect": profile.column or profile.kind,
        "size": profile.size,
        "matters": profile.matters,
        "kind": profile.kind,
        "contrast": contrast,
    }


def _level_rows(
    profile: Profile, names: Names, ahead: StrataForecast, level: float
) -> list[shapes.LevelRow]:
    layout, (ratios, intervals) = names.fit.layout, profile.ratios(level)
    rows: list[shapes.LevelRow] = [
        {
            "effect": profile.column or profile.kind,
            "level": label,
            "units": None,
            "reports": round(profile.reports[i], 6),
            "ratio": ratios[i],
            "interval": intervals[i].tolist(),
            "expected": None,
            "integrated": None,
            "kind": profile.kind,
            "time": None,
        }
        for i, label in enumerate(_labels(profile, names))
    ]
    if profile.of_stratum is not None:
        members: Floats = (profile.of_stratum == np.arange(len(rows))[:, None]).astype(float)
        expected, bounds = ahead.of(members)
        for i, row in enumerate(rows):
            units = members[i] * layout.strata.units
            row["units"], row["expected"] = int(units.sum()), expected[i]
            row["integrated"] = bounds[:, i].tolist()
            if profile.kind == "build":
                weights = units + 1e-9 * members[i]  # a build may have no units
                row["time"] = float(np.average(layout.strata.starts, weights=weights))
    if profile.kind == "calendar":
        for i, row in enumerate(rows):
            row["time"] = (layout.times[i] + layout.times[i + 1]) / 2
    return rows


def _change_rows(fit: VaryingFit, dates: list[str], level: float) -> list[shapes.ChangeRow]:
    changes = zip(dates, fit.variation.changes, change_ratios(fit, level), strict=True)
    return [
        {
            "date": date,
            "ratio": ratio.estimate if ratio else None,
            "interval": list(ratio.interval) if ratio else None,
            "time": time,
            "reports_before": round(before, 6),
            "reports_after": round(after, 6),
        }
        for date, time, (ratio, before, after) in changes
    ]


def _claims_at_age(fit: VaryingFit, found: list[Profile]) -> list[shapes.ClaimsAtAge]:
    build = next((x.of_stratum for x in found if x.kind == "build"), None)
    if build is None or fit.variation.months is None:
        return []
    counted, rows = by_age(fit, build), []
    for age in np.array(FIXED_AGES) * fit.variation.months.length:
        band = min(int(np.searchsorted(counted.ages, age)), len(counted.ages) - 1)
        known = counted.mature[:, band]
        if age <= counted.ages[-1] and known.sum() >= 2:
            shares = np.array([np.interp(age, counted.ages, own) for own in counted.observed])
            row: shapes.ClaimsAtAge = {
                "age": age,
                "per_thousand": brief(np.where(known, 1000 * shares, np.nan)),
            }
            rows.append(row)
    return rows[-MOST_AGES:]


def _grouping(found: list[Profile], names: Names, dates: list[str]) -> tuple[str, list[str], Ints]:
    """What tells groups apart best: its name, the groups' labels, and each stratum's group."""
    strata = names.fit.layout.strata
    named = [x for x in found if x.kind == "column" or (x.kind == "batch" and x.matters)]
    if profile := max(named, key=lambda x: x.size, default=None):
        assert profile.of_stratum is not None
        return profile.column or "batch", _labels(profile, names), profile.of_stratum
    if dates:
        labels = [f"before {dates[0]}", *(f"from {date}" for date in dates)]
        return "build", labels, np.where(strata.of_data, strata.changes_passed, -1)
    if len(names.builds) < 2:
        return "", [], np.zeros(0, dtype=np.int64)
    thirds = np.array_split(np.arange(len(names.builds)), min(len(names.builds), 3))
    labels = [names.of_builds(int(run[0]), int(run[-1])) for run in thirds]
    third = np.searchsorted([run[-1] for run in thirds], strata.build)
    return "build", labels, np.where(strata.of_data, third, -1)


def _group_curves(fit: VaryingFit, labels: list[str], group: Ints) -> list[shapes.GroupCurve]:
    """The curves by age of the groups with the most reports."""
    if not labels:
        return []
    counted = by_age(fit, group)
    reports = counted.reports.sum(axis=1)
    curves: list[shapes.GroupCurve] = []
    for i in np.sort(np.argsort(-reports, kind="stable")[:MOST_GROUPS]):
        points = (counted.reports[i] > 0) & (counted.observed[i] > 0)
        line = (counted.watched[i] > 0) & (counted.fitted[i] > 0)
        points[: fit.layout.first_band] = line[: fit.layout.first_band] = False  # off a log scale
        if points.any():
            curves.append(
                {
                    "label": labels[i],
                    "ages": brief(counted.ages[points]),
                    "shares": brief(counted.observed[i, points]),
                    "line": brief(counted.ages[line]),
                    "fitted": brief(counted.fitted[i, line]),
                }
            )
    return curves
