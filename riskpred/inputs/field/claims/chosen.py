"""Which claims are on the units that `where` chose, if it chose among the units alone."""

import numpy as np
import pandas as pd

from riskpred.inputs.field.claims.placing import find_cohorts
from riskpred.inputs.field.claims.sales import NO_MATCH, Cohorts
from riskpred.inputs.field.claims.table import NO_SERIAL, NOT_CHOSEN, NOT_LISTED, Claims
from riskpred.inputs.field.rules import doubt, moves_the_answer
from riskpred.inputs.tables.table import Table
from riskpred.notices import Remedy, listed
from riskpred.results import wording
from riskpred.stats.arrays import Bools, Floats, Ints, totals

FEWEST_KNOWN = 10  # claims from which the chosen units' share of the others is taken


def on_unchosen_batches(claims: Claims, cohorts: Cohorts, every: Table, chosen: Table) -> Bools:
    """The claims on batches that `where` left out: those in `every`, but not in `chosen`."""
    table = claims.table
    if len(every) == len(chosen):
        return np.zeros(len(table), dtype=bool)
    is_chosen = np.isin(every.rows, chosen.rows)
    others = set(every.without(is_chosen).labels("batch")[0])
    gone, both = others.difference(cohorts.names), others.intersection(cohorts.names)
    row = claims.units.row if claims.units else np.full(len(table), NO_SERIAL)
    by_serial = (row >= 0) | (row == NOT_CHOSEN)
    # A serial number that no unit has is to be named.
    unchosen: Bools = claims.with_label(lambda name: name in gone) & (row != NOT_LISTED)
    unchosen = np.where(by_serial, row == NOT_CHOSEN, unchosen)
    keys = {x.key for x in chosen.conditions} - {x.key for x in table.conditions}
    known = by_serial | claims.with_label(lambda name: name not in both)
    unknown = ~known & (row != NOT_LISTED)
    if not keys or not unknown.any():
        return unchosen
    cohort = find_cohorts(claims, cohorts)
    share = _chosen_share(claims, cohorts, every, is_chosen, cohort)
    unsure = unknown & (cohort != NO_MATCH) & (share < 1)
    kept = unknown & (cohort != NO_MATCH)
    if not unsure.any():
        return np.asarray(np.where(unknown, ~kept, unchosen))
    said = (
        f"Units of {chosen.name} were chosen by {listed(sorted(keys))}, but for "
        f"{wording.counted(int(unsure.sum()), 'claim')} of {table.name}, first in row "
        f"{table.row_name(int(np.argmax(unsure)))}, nothing shows whether the unit is among them."
    )
    fill_in = f"Give those claims their serial number, their batch, or their {min(keys)}."
    if known.sum() >= max(FEWEST_KNOWN, unknown.sum()):
        wanted = unknown.sum() * (~unchosen[known]).mean() - (kept & ~unsure).sum()
        own = cohort
        if claims.units:
            own = np.where(row >= 0, claims.units.of_claims(cohorts.of_row), cohort)
        room = _has_room(own, known & ~unchosen, unsure, cohorts.units)
        taken = _evenly(share * (unsure & room), wanted)
        kept = np.where(unsure, taken, kept)
        finding = f"{said} In proportion to the other claims, {taken.sum():,} were counted."
        table.warn("claims_shared_out", finding, fill_in)
    else:
        doubt(table, moves_the_answer((1 - share[unsure]).sum(), (~unchosen).sum(), exact=True))(
            "where_one_sided",
            f"{said} All were counted against the chosen units, which raises their failure rate.",
            fill_in,
            Remedy("Or forecast all units.", _without(chosen, keys)),
        )
    return np.asarray(np.where(unknown, ~kept, unchosen))


def _without(table: Table, keys: set[str]) -> dict[str, None]:
    return dict.fromkeys(f"{x.setting}.{x.key}" for x in table.conditions if x.key in keys)


def _chosen_share(
    claims: Claims, cohorts: Cohorts, every: Table, is_chosen: Bools, cohort: Ints
) -> Floats:
    """For each claim, the share of the rows that started with its unit which were chosen."""
    start = every.columns[claims.batches_origin].codes
    used = cohorts.of_row >= 0
    of_row, starts = cohorts.of_row[used], start[is_chosen][used]
    shares = (totals(start, is_chosen * 1.0) / np.maximum(np.bincount(start), 1))[starts]
    of_cohort = totals(of_row, shares) / np.bincount(of_row)
    by_start = all(every.role_at(x.column) == claims.batches_origin for x in every.conditions)
    if not by_start and len(np.unique(starts)) > len(cohorts.names):
        of_cohort[:] = is_chosen.mean()  # the claims' dates are too rough to tell starts apart
    dated = ~np.isnan(claims.span(claims.origin)[0]) | ~claims.table.missing("batch_age")
    return np.where(dated & (cohort >= 0), of_cohort[np.maximum(cohort, 0)], is_chosen.mean())


def _has_room(cohort: Ints, taken: Bools, unsure: Bools, units: Floats) -> Bools:
    """The claims whose cohort has a unit left to fail, after those that are `taken`."""
    own = np.maximum(cohort, 0)
    left = units - np.bincount(own[taken & (cohort >= 0)], minlength=len(units))
    so_far = pd.Series(unsure & (cohort >= 0)).groupby(own).cumsum().to_numpy()
    return np.asarray((cohort < 0) | (so_far <= left[own]))


def _evenly(weights: Floats, wanted: float) -> Bools:
    """About so many rows, at even steps through the table and in proportion to their weights."""
    if not weights.any() or wanted <= 0:
        return np.zeros(len(weights), dtype=bool)
    chances = weights
    for _ in range(20):  # what is cut off at 1 goes to the others
        chances = np.minimum(chances * wanted / chances.sum(), 1.0)
    return np.asarray(np.diff(np.floor(np.cumsum(chances) + 0.5), prepend=0) > 0)
