"""The warnings of a tail analysis about its values: suspects, a poor fit, and lots that differ."""

from collections.abc import Iterator

import numpy as np

from riskpred.analyses.tail.each_group import Analysed
from riskpred.analyses.tail.group import Group
from riskpred.notices import Notice, Remedy, warning
from riskpred.results import wording
from riskpred.results.tail.group import GroupSection
from riskpred.strength.ranking import aic_of

CLEARLY_BETTER = 10.0  # in AIC
POOR_FIT, POOR_FIT_AMONG_MANY = 0.01, 0.002  # p-values
MATERIAL_MISFIT = 0.002  # the statistic per value; a large sample shows even a harmless misfit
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
    yield warning(
        "suspect_values",
        f"{' '.join(said)} Nothing was left out: a weak specimen that is real must stay.",
        "Check the test record, and correct a mistyped value.",
        "To leave out a faulty test, delete its row, or only its cell if each group has a column.",
    )


def _moved(section: GroupSection) -> float:
    if not section["without_outliers"]:
        return np.inf
    kept, without = section["percentiles"][0]["estimate"], section["without_outliers"][0]
    return abs(without["estimate"] - kept) / (abs(without["estimate"]) + abs(kept) or 1.0)


def _suspects(section: GroupSection) -> str:
    outliers = section["outliers"]
    named = [f"{wording.exact(x['value'])} in row {x['row']}" for x in outliers[:MOST_ROWS]]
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


def fit_warnings(found: Analysed, groups: int) -> Iterator[Notice]:
    """Warnings of a poor fit, where the suspect values do not explain it."""
    raised = list(_misfits(found.group, found.section, groups))
    if found.without:
        remaining = {x.code for x in _misfits(found.without.group, found.without.section, groups)}
        raised = [x for x in raised if x.code in remaining]
    yield from raised


def _misfits(group: Group, section: GroupSection, groups: int) -> Iterator[Notice]:
    best = next(iter(group.ranking))
    if (gap := group.estimate.aic - aic_of(group.ranking[best])) > CLEARLY_BETTER:
        yield warning(
            "better_family",
            f"The {wording.family(best)} distribution fits far better (its AIC "
            f"is {gap:,.0f} less). See the probability plot.",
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


def lot_warnings(section: GroupSection) -> Iterator[Notice]:
    if (lots := section["lots"]) is None:
        return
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
