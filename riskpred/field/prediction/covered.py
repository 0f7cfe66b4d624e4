"""Chances where the cover differs: among batches, or between the past and the time to come.

A failure is covered by the terms that held when it happened. So the reports to come are those that
the past terms would bring, plus the failures after the freeze that only the new terms cover, less
those that only the past ones do. A unit that has failed uncovered cannot fail again, since both
sets of chances are those of a new unit's first failure.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from riskpred.field.model.assumptions import Model, Pmf
from riskpred.field.model.groups import Groups
from riskpred.field.prediction.chances import Chances, JoinedChances
from riskpred.field.prediction.remedied import Remedied
from riskpred.stats.arrays import Floats

STEPS = 24  # up to the last horizon, in which failures are followed to their reports


class UnderCover(Protocol):
    def __call__(self, model: Model, at_once: bool) -> Chances:
        """The same draws' chances if that model's cover had always held.

        `at_once` takes away the reporting delay.
        """


@dataclass(frozen=True)
class Covered:
    """Implements `Chances`."""

    own: Chances  # under the model's cover in the past
    under: UnderCover
    model: Model
    delay: Pmf  # from a failure to its report
    _made: dict[tuple[float, bool, bool], Chances] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.own)

    def reports(self, groups: Groups, horizons: Floats) -> Iterable[Floats]:
        return self._by_warranty(groups, lambda term, own: self._reports(term, own, horizons))

    def failures(self, groups: Groups, horizons: Floats) -> Iterable[Floats]:
        return self._by_warranty(groups, lambda term, own: self._past(term).failures(own, horizons))

    def failures_reported(self, groups: Groups, horizons: Floats) -> Iterable[Floats]:
        def of_term(term: float, own: Groups) -> Iterable[Floats]:
            if not self._changes(term):
                return self._past(term).failures_reported(own, horizons)
            ahead = self._chances(term, ahead=True)
            scale = ahead.unreported(own) / self._past(term).unreported(own)
            return (np.minimum(x * scale, 1.0) for x in ahead.failures_reported(own, horizons))

        return self._by_warranty(groups, of_term)

    def unreported(self, groups: Groups) -> Floats:
        (found,) = self._by_warranty(groups, lambda term, own: [self._past(term).unreported(own)])
        return found

    def failed_unreported(self, groups: Groups) -> Floats:
        (found,) = self._by_warranty(
            groups, lambda term, own: [self._past(term).failed_unreported(own)]
        )
        return found

    def waiting(self, groups: Groups) -> Floats:
        (found,) = self._by_warranty(groups, lambda term, own: [self._past(term).waiting(own)])
        return found

    def in_service(
        self, groups: Groups, times: Floats, until: float | None = None
    ) -> Iterable[Floats]:
        return self.own.in_service(groups, times, until)

    def lifetime_failure(self, groups: Groups, life: float) -> Floats:
        return self.own.lifetime_failure(groups, life)

    def affordable(self, groups: Groups, horizons: Floats) -> Groups:
        changes = self.model.from_the_freeze is not self.model and not self.delay.is_zero
        return self.own.affordable(groups, _edges(horizons)[1:] if changes else horizons)

    def _by_warranty(
        self, groups: Groups, work: Callable[[float, Groups], Iterable[Floats]]
    ) -> Iterable[Floats]:
        return by_warranty(groups, self.model.warranty, work)

    def _model(self, term: float, ahead: bool) -> Model:
        model = replace(self.model, warranty=term)
        return model.from_the_freeze if ahead else model

    def _changes(self, term: float) -> bool:
        ahead = self._model(term, ahead=True)
        return ahead.warranty != term or ahead.usage != self.model.usage

    def _past(self, term: float) -> Chances:
        return self.own if term == self.model.warranty else self._chances(term, ahead=False)

    def _chances(self, term: float, ahead: bool, at_once: bool = False) -> Chances:
        if (key := (term, ahead, at_once)) not in self._made:
            self._made[key] = self.under(self._model(term, ahead), at_once)
        return self._made[key]

    def _reports(self, term: float, groups: Groups, horizons: Floats) -> Iterable[Floats]:
        past = self._past(term)
        if not self._changes(term):
            return past.reports(groups, horizons)
        unreported = past.unreported(groups)

        def covered_failures(ends: Floats, ahead: bool) -> Iterator[Floats]:
            chances = self._chances(term, ahead, at_once=True)
            scale = chances.unreported(groups) / unreported
            return (x * scale for x in chances.reports(groups, ends))

        if self.delay.is_zero:
            return (np.minimum(x, 1.0) for x in covered_failures(horizons, ahead=True))
        edges = _edges(horizons)
        gains = map(np.subtract, *(covered_failures(edges[1:], ahead) for ahead in (True, False)))
        periods = zip(
            past.reports(groups, horizons), _filed(gains, self.delay, edges, horizons), strict=True
        )
        return (np.clip(chance + gain, 0.0, 1.0) for chance, gain in periods)


def by_warranty(
    groups: Groups, longest: float, work: Callable[[float, Groups], Iterable[Floats]]
) -> Iterable[Floats]:
    """The work for the groups of each past warranty, put back in the groups' order."""
    terms = np.minimum(groups.warranties, longest)
    if (terms == longest).all():
        return work(longest, groups)
    parts = [work(term, groups[terms == term]) for term in np.unique(terms).tolist()]
    back = np.argsort(np.argsort(terms, kind="stable"))
    return (np.concatenate(each)[back] for each in zip(*parts, strict=True))


def _edges(horizons: Floats) -> Floats:
    return np.union1d(np.linspace(0.0, horizons[-1], STEPS + 1)[:-1].round(9), horizons)


def _filed(
    steps: Iterator[Floats], delay: Pmf, edges: Floats, horizons: Floats
) -> Iterator[Floats]:
    """From the failures of each step, those that are reported in each period."""
    arrived = delay.share_arrived(edges, np.append(0.0, horizons))
    waiting: dict[int, Floats] = {}
    begun = 0
    for period, horizon in enumerate(horizons):
        while edges[begun] < horizon:
            waiting[begun], begun = next(steps), begun + 1
        shares = arrived[period + 1] - arrived[period]
        yield np.asarray(sum(float(shares[step]) * chance for step, chance in waiting.items()))
        waiting = {step: x for step, x in waiting.items() if arrived[period + 1, step] < 1 - 1e-9}


def with_cover(chances: Chances, warranty: float, limit: float | None) -> Chances:
    """A fleet's chances with this cover from the freeze on. With no `limit`, that on use stays."""
    if isinstance(chances, JoinedChances):
        return JoinedChances([with_cover(part, warranty, limit) for part in chances.parts])
    if isinstance(chances, Remedied):
        return replace(chances, unremedied=with_cover(chances.unremedied, warranty, limit))
    assert isinstance(chances, Covered)
    limit = limit or chances.model.limit_ahead
    return replace(
        chances, model=replace(chances.model, warranty_ahead=warranty, limit_ahead=limit)
    )
