"""Chances where removals were seen, so that retirement applies only from the freeze on.

A running unit of age A is known to be in service, and has not retired u later with the chance
S_R(A + u) / S_R(A). Removals are only taken with no sales lag, so A is its age in service.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from riskpred.field.model.assumptions import Model
from riskpred.field.model.groups import Groups
from riskpred.field.prediction.chances import Chances, by_period
from riskpred.field.prediction.steady import SteadyChances
from riskpred.stats.arrays import Floats
from riskpred.stats.lifetime import Lifetime

STEPS = 96
# The log of S_R(A) under which dividing by it would show the error of G, for draws and for one fit
RARE_IN_DRAWS, RARE = -8.0, -200.0

# Picks the chances of one kind of event, such as `reports`, for each period
Events = Callable[[Chances], Callable[[Groups, Floats], Iterable[Floats]]]


@dataclass(frozen=True)
class Retiring:
    """Implements `Chances`, by thinning the events of units that would never retire."""

    staying: Chances
    model: Model
    # The same fleet with retirement from new. Where that is known, it gives the answer in one step.
    from_new: Chances | None = None

    def __len__(self) -> int:
        return len(self.staying)

    def reports(self, groups: Groups, horizons: Floats) -> Iterator[Floats]:
        return self._thinned(lambda chances: chances.reports, groups, horizons)

    def failures(self, groups: Groups, horizons: Floats) -> Iterator[Floats]:
        return self._thinned(lambda chances: chances.failures, groups, horizons)

    def failures_reported(self, groups: Groups, horizons: Floats) -> Iterator[Floats]:
        return self._thinned(lambda chances: chances.failures_reported, groups, horizons)

    def in_service(
        self, groups: Groups, times: Floats, until: float | None = None
    ) -> Iterator[Floats]:
        kept = self._not_retired(groups.ages, times)
        return map(np.multiply, self.staying.in_service(groups, times, until), kept)

    def unreported(self, groups: Groups) -> Floats:
        return self.staying.unreported(groups)

    def failed_unreported(self, groups: Groups) -> Floats:
        return self.staying.failed_unreported(groups)

    def waiting(self, groups: Groups) -> Floats:
        return self.staying.waiting(groups)

    def lifetime_failure(self, groups: Groups, life: float) -> Floats:
        return self.staying.lifetime_failure(groups, life)

    def affordable(self, groups: Groups, horizons: Floats) -> Groups:
        return self.staying.affordable(groups, horizons)

    def _not_retired(self, ages: Floats, times: Floats) -> Floats:
        """The chance of not retiring between the freeze and each time, as [time, group, 1]."""
        log_kept = self.model.retiring_from_new.log_not_retired
        return np.exp(log_kept(ages + times[:, None]) - log_kept(ages))[:, :, None]

    def _thinned(self, events: Events, groups: Groups, horizons: Floats) -> Iterator[Floats]:
        log_kept = self.model.retiring_from_new.log_not_retired(groups.ages)[:, None]
        least = RARE if len(self) == 1 else RARE_IN_DRAWS
        if self.from_new is not None and log_kept.min(initial=0.0) >= least:
            scale = self.from_new.unreported(groups) / self.unreported(groups) / np.exp(log_kept)
            return (np.clip(x * scale, 0.0, 1.0) for x in events(self.from_new)(groups, horizons))
        # The oldest units may retire soon, so the steps are shortest at first.
        edges = np.union1d(horizons[-1] * np.linspace(0, 1, STEPS + 1) ** 2, horizons)
        kept = self._not_retired(groups.ages, (edges[1:] + edges[:-1]) / 2)
        steps = map(np.multiply, events(self.staying)(groups, edges[1:]), kept)
        return by_period(steps, edges, horizons)


def retiring(chances: Chances, model: Model, from_new: Chances | None = None) -> Chances:
    """The chances with the model's retirement from the freeze on, if it has any."""
    return chances if model.retirement_ahead is None else Retiring(chances, model, from_new)


def steady_chances(model: Model, lifetime: Lifetime, since: float = -np.inf) -> Chances:
    """The chances of a steady fleet whose reports are on file from the time `since`."""
    from_new = SteadyChances(model.retiring_from_new, lifetime, since)
    return retiring(SteadyChances(model, lifetime, since), model, from_new)
