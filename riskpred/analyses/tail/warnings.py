"""The questions of a tail analysis, and the warnings that go on its page one."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from riskpred.analyses.tail.each_group import Analysed
from riskpred.analyses.tail.group import Group, upper_cut_key
from riskpred.config.tail import TailConfig
from riskpred.notices import Notice, Remedy, question, warning
from riskpred.results import wording
from riskpred.results.tail.percentiles import GroupSection, row_of
from riskpred.strength.bootstrap import MOST_PARAMETRIC
from riskpred.strength.procedure import aic_of

FEW_KEPT = 30
FEW_FOR_BOOTSTRAP = 100
HARMLESS_FAILURES = 0.005  # the share of bootstrap samples; a fifth of what an interval leaves out


def tail_warnings(groups: list[Analysed], config: TailConfig) -> Iterator[Notice]:
    """One warning of each kind, which names the groups that it concerns."""
    yield from suspect_warnings(groups)
    raised: dict[str, dict[str, Notice]] = {}
    for found in groups:
        group, section = found.group, found.section
        for notice in (
            *lot_warnings(section),
            *_warnings(group, section, config),
            *fit_warnings(found, len(groups), config),
        ):
            raised.setdefault(notice.code, {})[wording.shortened(group.name, 24)] = notice
    for by_group in raised.values():
        (name, first), *others = sorted(by_group.items(), key=lambda x: x[1].kind != "question")
        if len(by_group) == len(groups) and all(notice == first for _, notice in others):
            yield first
            continue
        finding = f"Group {name}: {first.finding}"
        if others:
            names = ", ".join(name for name, _ in others[:5]) + (", …" if len(others) > 5 else "")
            finding += f" Likewise {names}."
        yield replace(first, finding=finding)


def _warnings(group: Group, row: GroupSection, config: TailConfig) -> Iterator[Notice]:
    size, above = row["n"], config.censor_above_quantile
    if beyond := [p for p in config.probabilities if min(p, 1 - p) < 1 / size]:
        yield warning(
            "beyond_the_data",
            f"The {wording.percentile(beyond[0])} lies beyond what {size:,} values can show "
            "(1/n), so it rests on the distribution alone.",
        )
    if row["description"]["min"] > 0 and any(x["estimate"] == 0 for x in row["percentiles"]):
        yield warning(
            "below_zero",
            f"The {wording.family(group.estimate.family.name)} distribution puts a percentile "
            "below 0, though every value is above it. That percentile is shown as 0.",
            Remedy("Use the Weibull distribution, which ends at 0.", {"distribution": "weibull"}),
        )
    if row["kept"] < FEW_KEPT:
        said = f"Only {row['kept']} values are kept, so the two-sided intervals are approximate."
        if row["percentiles"][0]["bound_method"] == "profile":
            said += " The lower bound is too high more often than its level says."
        else:
            said += " The one-sided bounds allow for the sample’s size."
        yield warning("few_kept", said)
    if size < FEW_FOR_BOOTSTRAP:
        yield warning(
            "small_bootstrap",
            f"A bootstrap on {size} values, under 100, gives unreliable intervals in the tail. "
            "The percentiles’ bounds and intervals in the report do not use it.",
        )
    if (failed := row["bootstrap"]["failed"]) > HARMLESS_FAILURES * config.replicates:
        yield warning(
            "bootstrap_failed",
            f"{failed:,} of {config.replicates:,} bootstrap samples had no estimate, and are "
            "left out of the bootstrap intervals.",
        )
    if config.bootstrap == "parametric" and size > MOST_PARAMETRIC:
        yield warning(
            "bootstrap_by_rows", f"With over {MOST_PARAMETRIC:,} values, rows were resampled."
        )
    if isinstance(above, float) and above < 1 and row["cut_quantile"] is None:
        yield warning(
            "cut_not_reached",
            f"The Kaplan-Meier curve never reaches {wording.level(above)}, so nothing was cut.",
        )
    cut, below = row["cut_quantile"] or 1.0, config.censor_below_quantile or 0.0
    if group.as_rounded:
        width, other = group.as_rounded.width, group.as_rounded.estimate
        first = row["percentiles"][0]
        corrected = wording.number(other.lifetime.values_at(np.array([first["probability"]]))[0], 4)
        yield warning(
            "ties_at_cut",
            "Values tie at the cut, which biases the fit. If they were rounded to "
            f"{width:.6g}, the {wording.percentile(first['probability'])} is {corrected}. The "
            "one-sided bounds allow for that.",
            Remedy("To correct the rest, state the rounding.", {"rounding": float(f"{width:.6g}")}),
        )
    if outside := [p for p in config.probabilities if not below <= p <= cut]:
        yield warning(
            "in_censored_part",
            f"The {wording.percentile(outside[0])} lies among the values that were censored, "
            "so the fit does not follow the data there.",
            Remedy(
                "Move the cut.",
                keys=("censor_below_quantile" if outside[0] < below else upper_cut_key(config),),
            ),
        )
    if config.prior:
        fitted = (
            group.estimate.lifetime.values_at(np.array([config.prior.probability]))[0],
            1 / group.estimate.sigma,
        )
        for name, value, given in zip(
            ("percentile", "shape"),
            fitted,
            (config.prior.percentile, config.prior.shape),
            strict=True,
        ):
            if not given.range[0] <= value <= given.range[1]:
                yield warning(
                    f"prior_conflict_{name}",
                    f"The data put the {name} at {wording.number(value, 4)}, outside its "
                    "prior’s range. The Bayesian intervals follow the prior more than the data.",
                )


# --------------------------------------------------------------------------------------------------
# The warnings of a tail analysis about its values: suspects, a poor fit, and lots that differ.

CLEARLY_BETTER = 10.0  # in AIC
POOR_FIT, POOR_FIT_AMONG_MANY = 0.01, 0.002  # p-values
MATERIAL_MISFIT = 0.002  # the statistic per value; a large sample shows even a harmless misfit
FAR = 1.0  # widths of an interval; the weakest of clean samples seldom move a percentile so far
FEWEST_TO_JUDGE, GROSS = 20, 3.0  # among fewer values, a suspect must be off by this factor
LOTS_DIFFER = 0.05  # p-value
MOST_GROUPS, MOST_ROWS = 3, 5  # that a warning spells out


def suspect_warnings(found: list[Analysed]) -> Iterator[Notice]:
    """Warnings of suspect values, beginning with the groups that they move most."""
    sections = sorted((x.section for x in found if x.section["outliers"]), key=_moved, reverse=True)
    if not sections:
        return
    said = [
        (f"Group {wording.shortened(x['name'], 24)}: " if len(found) > 1 else "") + _suspects(x)
        for x in sections[:MOST_GROUPS]
    ]
    if more := len(sections[MOST_GROUPS:]):
        said.append(f"The report names the suspects of {wording.counted(more, 'more group')}.")
    yield (question if any(map(_hangs_on_suspects, found)) else warning)(
        "suspect_values",
        f"{' '.join(said)} Nothing was left out: a weak specimen that is real must stay.",
        "Check the test record, and correct a mistyped value.",
        "To leave out a faulty test, delete its row, or only its cell if each group has a column.",
    )


def _hangs_on_suspects(found: Analysed) -> bool:
    """Whether the suspects move a percentile far out of the interval that the others give it."""
    if found.without is None:
        return False
    section = found.section
    median = section["description"]["median"] or 0.0
    gross = any(not median / GROSS < x["value"] < median * GROSS for x in section["outliers"])
    if section["n"] < FEWEST_TO_JUDGE and not gross:
        return False
    estimates = [row["estimate"] for row in section["percentiles"]]
    return _lie_outside(estimates, found.without.section, FAR)


def _lie_outside(estimates: Iterable[float], section: GroupSection, widths: float = 0.0) -> bool:
    """Whether any is over so many widths away from the profile interval of its percentile."""
    lower, upper = np.array([row["profile"] for row in section["percentiles"]], dtype=float).T
    values = np.fromiter(estimates, float)
    return bool((np.maximum(lower - values, values - upper) > widths * (upper - lower)).any())


def _moved(section: GroupSection) -> float:
    if not section["without_outliers"]:
        return np.inf
    kept, without = section["percentiles"][0]["estimate"], section["without_outliers"][0]
    return abs(without["estimate"] - kept) / (abs(without["estimate"]) + abs(kept) or 1.0)


def _suspects(section: GroupSection) -> str:
    outliers = section["outliers"]
    named = [f"{wording.exact(x['value'])} in row {row_of(x)}" for x in outliers[:MOST_ROWS]]
    if more := len(outliers[MOST_ROWS:]):
        named.append(f"{more} more")
    noun, verb, them = ("value", "lies", "it") if len(outliers) == 1 else ("values", "lie", "them")
    said = f"The {noun} {wording.listed(named)} {verb} far from the rest."
    if not section["without_outliers"]:
        return f"{said} Without {them} there is no estimate."
    kept, without = section["percentiles"][0], section["without_outliers"][0]
    return (
        f"{said} The {wording.percentile(kept['probability'])} is "
        f"{wording.number(kept['estimate'], 4)} with {them}, and "
        f"{wording.number(without['estimate'], 4)} without."
    )


def fit_warnings(found: Analysed, groups: int, config: TailConfig) -> Iterator[Notice]:
    """Warnings of a poor fit, where the suspect values do not explain it."""
    raised = list(_misfits(found.group, found.section, groups))
    if found.without:
        remaining = {x.code for x in _misfits(found.without.group, found.without.section, groups)}
        raised = [x for x in raised if x.code in remaining]
    for notice in raised:
        asked = notice.code == "better_family" and _hangs_on_family(found, config)
        yield replace(notice, kind="question") if asked else notice


def _hangs_on_family(found: Analysed, config: TailConfig) -> bool:
    """Whether nobody chose the model, and the best family puts a percentile out of its interval."""
    best = next(iter(found.group.ranking.values()))
    chosen = config.model_fields_set & {"distribution", "censor_above_quantile"}
    if chosen or isinstance(best, str) or found.group.as_rounded:  # ties at the cut sway the AIC
        return False
    return _lie_outside(best.lifetime.values_at(np.array(config.probabilities)), found.section)


def _misfits(group: Group, section: GroupSection, groups: int) -> Iterator[Notice]:
    best = next(iter(group.ranking))
    if (gap := group.estimate.aic - aic_of(group.ranking[best])) > CLEARLY_BETTER:
        yield warning(
            "better_family",
            f"The {wording.family(best)} distribution fits far better than the "
            f"{wording.family(group.estimate.family.name)} (its AIC is {gap:,.0f} less).",
            Remedy(f"Use the {wording.family(best)} distribution.", {"distribution": best}),
        )
    test, level = section["fit_test"], max(POOR_FIT / groups, POOR_FIT_AMONG_MANY)
    if test and test["p_value"] <= level and test["statistic"] > MATERIAL_MISFIT * test["tested"]:
        cause = " Lots that differ can cause that." if _lots_differ(section) else ""
        yield warning(
            "poor_fit",
            f"The kept values do not follow the {wording.family(group.estimate.family.name)} "
            f"distribution (Anderson-Darling, {wording.p_value(test['p_value'])}), so the "
            f"percentiles and bounds may be wrong.{cause} See the probability plot.",
            Remedy("Try another distribution.", keys=("distribution",)),
            Remedy("Or keep less of the sample.", keys=("censor_above_quantile",)),
        )


def _lots_differ(section: GroupSection) -> bool:
    lots = section["lots"]
    return lots is not None and lots["p_value"] is not None and lots["p_value"] < LOTS_DIFFER


def _failed_lot_checks(section: GroupSection, lots: int) -> list[str]:
    """The report lists each lot's outliers at 5%. A warning needs that level over all the lots."""
    if (checks := section["lot_checks"]) is None or lots == 1:
        return []
    failed = []
    if (spread := checks["spread_p_value"]) is not None and spread < LOTS_DIFFER:
        failed.append(f"they differ in spread (Levene’s test, {wording.p_value(spread)})")
    named = {(x["row"], x["file"]) for x in section["outliers"]}
    outliers = [
        f"{wording.exact(x['value'])} in row {row_of(x)}"
        for x in checks["outliers"]
        if x["p_value"] * lots < LOTS_DIFFER and (x["row"], x["file"]) not in named
    ]
    if outliers:
        failed.append(f"some lot has an outlier ({wording.listed(outliers[:MOST_ROWS])})")
    return failed


def lot_warnings(section: GroupSection) -> Iterator[Notice]:
    if (lots := section["lots"]) is None:
        return
    if failed := _failed_lot_checks(section, lots["count"]):
        yield warning(
            "lot_checks",
            f"The bounds take the lots to differ only in level, but {' and '.join(failed)}.",
            "Check the test records of those lots.",
        )
    if 1 < lots["count"] < 5:
        yield warning(
            "few_lots",
            f"With only {lots['count']} lots, the bounds hold a little less often than stated.",
        )
    if lots["count"] == 1:
        yield warning(
            "one_lot", "All values are from one lot, so the bounds hold for that lot alone."
        )
    elif lots["p_value"] is not None and _lots_differ(section):
        first = section["percentiles"][0]
        said = f"The {lots['count']:,} lots differ ({wording.p_value(lots['p_value'])})."
        bound, pooled = first["lower_bound"], first["pooled_lower_bound"]
        if first["bound_method"] == "lots" and bound is not None and pooled is not None:
            said += (
                f" The lower bound of the {wording.percentile(first['probability'])}, "
                f"{wording.number(bound, 4)}, allows for that; pooling would give "
                f"{wording.number(pooled, 4)}."
            )
        yield warning(
            "lots_differ",
            f"{said} The two-sided intervals and the tests between groups pool the lots, and "
            "overstate the evidence. More lots help more than more specimens from each.",
        )
