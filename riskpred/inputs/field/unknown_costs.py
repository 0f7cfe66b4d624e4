"""Amounts that stand for no cost: a placeholder, or the 0 of a claim that is still open."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import xlogy

from riskpred.inputs.field.records import Records
from riskpred.notices import Place, Remedy, question
from riskpred.results import wording
from riskpred.stats.arrays import Bools, Floats, totals

NINES = re.compile(r"9{4,}\.(00|90|99)")
ABOVE_NINES = 2  # times the dearest other claim
APART, APART_AMONG_FEW, FEW = 30, 300, 20  # times the dearest other claim; and how many are few
DEVIATIONS = 6  # of the logarithms, from their median
MOST_AMOUNTS = 3  # more different amounts are a class of dear repairs
CLEAR = 11  # the logarithm of a likelihood ratio that chance gives under once in 1,000 files
NOTICEABLE = 0.03  # of the total cost


def with_credible_costs(records: Records, unknown: Sequence[str]) -> Records:
    """Asks about the amounts that may stand for no cost, unless the config says they do."""
    if records.costs is None or records.problems:
        return records
    costs, origins, count = records.costs, records.origins, records.rows.count

    def where(found: Bools) -> str:
        first = origins.place(int(np.argmax(found)))
        return f"{wording.counted(count[found].sum(), 'claim')}, first in {first.at_column(None)}"

    def ask(code: str, kind: str, found: Bools, finding: str, label: str, edit: str) -> None:
        remedy = Remedy(label, {"data.unknown_costs": [*unknown, kind]})
        place = Place.first_of(map(origins.place, np.flatnonzero(found).tolist())).at_column(None)
        records.problems.warn(question(code, finding, remedy, edit, place=place))

    absurd = _placeholders(costs, count)
    rest = np.where(absurd, np.nan, costs)
    if "placeholders" in unknown:
        costs = rest
    elif absurd.any():
        ask(
            "cost_placeholder",
            "placeholders",
            absurd,
            f"The cost is as high as {costs[absurd].max():,.2f} for {where(absurd)}, though no "
            f"other is above {np.nanmax(rest):,.2f}. That was taken as a real cost.",
            "If it is a placeholder or a slip, price such claims like the others.",
            "Or correct the cell.",
        )
    unsettled = _open_claims(rest, count, records.rows.latest_times)
    if "open_claims" in unknown:
        costs = np.where(unsettled, np.nan, costs)
    elif unsettled.any():
        ask(
            "cost_of_open_claims",
            "open_claims",
            unsettled,
            f"The cost is 0, or next to it, for {where(unsettled)}. They are among the newest, and "
            "older claims seldom cost so little. They were taken as free, which lowers the price "
            "of every future claim.",
            "If they are still open, price them like the others.",
            "Or empty the cost of each open claim.",
        )
    return replace(records, costs=costs)


def _placeholders(costs: Floats, count: Floats) -> Bools:
    """The costs that are all nines and stand out, or that lie far above any other."""
    paid = (costs > 0) & (count > 0)
    amounts = np.unique(costs[paid])
    large = amounts[amounts >= 9999]
    nines = large[[bool(NINES.fullmatch(f"{x:.2f}")) for x in large]] if len(large) else large
    amounts = np.setdiff1d(amounts, nines)
    if not len(amounts):
        return np.zeros(len(costs), dtype=bool)
    logs = np.log(costs[paid & ~np.isin(costs, nines)])
    middle, high = np.quantile(logs, [0.5, 0.84], method="lower")
    top = amounts[-MOST_AMOUNTS - 1 :]
    apart = top[1:] > top[:-1] * (APART if len(logs) >= FEW else APART_AMONG_FEW)
    apart &= np.log(top[1:]) > middle + DEVIATIONS * (high - middle)
    dearest = top[np.argmax(apart)] if apart.any() else top[-1]
    stands_out = np.isin(costs, nines) & (costs > ABOVE_NINES * dearest)
    return np.asarray(paid & (stands_out | ((costs > dearest) & ~np.isin(costs, nines))))


def _open_claims(costs: Floats, count: Floats, times: Floats) -> Bools:
    """The free claims since the time from which their share is clearly higher than before."""
    none = np.zeros(len(costs), dtype=bool)
    known = ~np.isnan(costs) & (count > 0) & np.isfinite(times)
    if not (costs[known] > 1).any():
        return none
    free = known & (costs <= min(1.0, float(np.median(costs[known & (costs > 1)])) / 50))
    if not free.any():
        return none
    moments, moment = np.unique(times[known], return_inverse=True)
    claims = np.cumsum(totals(moment, count[known]))
    zeros = np.cumsum(totals(moment, (count * free)[known]))
    if len(moments) < 2:
        return none
    early, late = (zeros[:-1], claims[:-1]), (zeros[-1] - zeros[:-1], claims[-1] - claims[:-1])
    excess = late[0] - late[1] * early[0] / early[1]
    evidence = _fit(*early) + _fit(*late) - _fit(zeros[-1:], claims[-1:])
    best = int(np.argmax(evidence * (excess > 0)))
    if evidence[best] < CLEAR or excess[best] < NOTICEABLE * claims[-1]:
        return none
    return np.asarray(free & (times > moments[best]))


def _fit(some: Floats, of: Floats) -> Floats:
    """The binomial log-likelihood at its best."""
    return np.asarray(xlogy(some, some / of) + xlogy(of - some, 1 - some / of))
