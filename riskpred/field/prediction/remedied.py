"""Chances in a fleet with a recall under way: those of unremedied units, thinned by a share."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from riskpred.field.model.assumptions import Model, Pmf
from riskpred.field.model.campaigns import Campaigns, Share
from riskpred.field.model.groups import Groups
from riskpred.field.prediction.chances import Chances, JoinedChances, by_period
from riskpred.stats.arrays import Floats

WAITS = 8  # to which a delay is condensed
MIDDLES = (np.arange(16) + 0.5) / 16  # over which a past share is averaged


@dataclass(frozen=True)
class Remedied:
    """Implements `Chances`."""

    unremedied: Chances
    model: Model
    campaigns: Campaigns
    delay: Pmf  # from a failure to its report
    share: Share | None = None  # whose events count; None for the whole fleet

    def __len__(self) -> int:
        return len(self.unremedied)

    def reports(self, groups: Groups, horizons: Floats) -> Iterator[Floats]:
        edges = self._edges(horizons, self.delay.values)
        steps = self.unremedied.reports(groups, edges[1:])
        return self._thinned(steps, groups, edges, horizons, self.delay)

    def failures(self, groups: Groups, horizons: Floats) -> Iterator[Floats]:
        edges = self._edges(horizons)
        return self._thinned(self.unremedied.failures(groups, edges[1:]), groups, edges, horizons)

    def failures_reported(self, groups: Groups, horizons: Floats) -> Iterator[Floats]:
        edges = self._edges(horizons)
        steps = self.unremedied.failures_reported(groups, edges[1:])
        return self._thinned(steps, groups, edges, horizons)

    def unreported(self, groups: Groups) -> Floats:
        return self.unremedied.unreported(groups)

    def failed_unreported(self, groups: Groups) -> Floats:
        """Failures that will never be reported are taken to be spread evenly over a unit's life."""
        unreported = self.unreported(groups)
        waiting = self.unremedied.waiting(groups) * unreported
        never = np.maximum(self.unremedied.failed_unreported(groups) - waiting, 0.0)
        own = np.arange(len(groups)), groups.classes
        past = np.mean([self._shares(-x * groups.ages, 1)[own] for x in MIDDLES], axis=0)
        return np.asarray(never * past + self.waiting(groups) * unreported)

    def waiting(self, groups: Groups) -> Floats:
        waiting, delay = self.unremedied.waiting(groups), self.delay
        if delay.is_zero:
            return waiting
        # A failure that is still waiting lies within its delay of the freeze.
        shares = np.mean([self._shares(-x * delay.values) for x in MIDDLES], axis=0)
        mean = np.tensordot(delay.masses * delay.values / delay.mean, shares, 1)
        return np.asarray(waiting * mean[groups.classes])

    def in_service(
        self, groups: Groups, times: Floats, until: float | None = None
    ) -> Iterator[Floats]:
        serving = self.unremedied.in_service(groups, times, until)
        if self.share:
            shares = self._shares(times)
            return (x * share[groups.classes] for x, share in zip(serving, shares, strict=True))
        if self.model.repeats or not times.any():
            return iter(serving)
        return map(np.add, serving, self._spared(groups, times))

    def lifetime_failure(self, groups: Groups, life: float) -> Floats:
        return self.unremedied.lifetime_failure(groups, life)

    def affordable(self, groups: Groups, horizons: Floats) -> Groups:
        return self.unremedied.affordable(groups, self._edges(horizons)[1:])

    def _spared(self, groups: Groups, times: Floats) -> Iterator[Floats]:
        """At each time, the chance that a new unit is in service only because of its remedy."""
        edges = self._edges(times[times > 0])
        middles = (edges[1:] + edges[:-1]) / 2
        log_kept = self.model.retiring_from_new.log_not_retired
        steps = zip(self.unremedied.failures(groups, edges[1:]), self._shares(middles), strict=True)
        unreported, step = self.unreported(groups), 0
        spared = np.zeros_like(unreported)
        for time in times:
            while edges[step] < time:
                chance, share = next(steps)
                start, middle, end = (
                    log_kept(groups.ages + x)[:, None]
                    for x in (edges[step], middles[step], edges[step + 1])
                )
                added = chance * (1 - share[groups.classes]) * np.exp(end - middle)
                spared, step = spared * np.exp(end - start) + added, step + 1
            yield spared * unreported

    def _shares(self, times: Floats, draws: int | None = None) -> Floats:
        return (self.share or Campaigns.can_fail)(self.campaigns, times, draws or len(self))

    def _edges(self, horizons: Floats, waits: Floats | None = None) -> Floats:
        """The edges of the time steps. Reports show a change only after these waits."""
        edges = np.union1d(self.campaigns.edges(0.0, horizons[-1]), horizons)
        return edges if waits is None else np.union1d(edges, waits[waits < horizons[-1]])

    def _thinned(
        self,
        steps: Iterable[Floats],
        groups: Groups,
        edges: Floats,
        horizons: Floats,
        wait: Pmf | None = None,
    ) -> Iterator[Floats]:
        """Each period's events. Those of a step take the share that held one wait earlier."""
        wait, middles = wait or Pmf(), (edges[1:] + edges[:-1]) / 2
        pairs = zip(wait.values, wait.masses, strict=True)
        shares = np.sum([mass * self._shares(middles - x) for x, mass in pairs], axis=0)
        thinned = (
            chance * share.astype(chance.dtype)[groups.classes]
            for chance, share in zip(steps, shares, strict=True)
        )
        return by_period(thinned, edges, horizons)


def remedied(chances: Chances, model: Model, delay: Pmf) -> Chances:
    """The chances under the model's campaigns, if it has any."""
    if model.campaigns is None:
        return chances
    return Remedied(chances, model, model.campaigns, delay.condensed(WAITS))


def has_campaigns(chances: Chances) -> bool:
    first = chances.parts[0] if isinstance(chances, JoinedChances) else chances
    return isinstance(first, Remedied)


def among(chances: Chances, share: Share) -> Chances:
    """The chances that an unremedied unit would have, times this share of the units.

    With no recall under way they stay as they are.
    """
    if isinstance(chances, JoinedChances):
        return JoinedChances([among(part, share) for part in chances.parts])
    return replace(chances, share=share) if isinstance(chances, Remedied) else chances
