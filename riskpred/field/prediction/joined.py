"""The draws of several models side by side, as one set of chances."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from riskpred.field.model.groups import Groups
from riskpred.field.prediction.chances import Chances
from riskpred.stats.arrays import Floats


@dataclass(frozen=True)
class JoinedChances:
    """Implements `Chances`."""

    parts: Sequence[Chances]

    def __len__(self) -> int:
        return sum(map(len, self.parts))

    def reports(self, groups: Groups, horizons: Floats) -> Iterator[Floats]:
        return _in_step([part.reports(groups, horizons) for part in self.parts])

    def failures(self, groups: Groups, horizons: Floats) -> Iterator[Floats]:
        return _in_step([part.failures(groups, horizons) for part in self.parts])

    def failures_reported(self, groups: Groups, horizons: Floats) -> Iterator[Floats]:
        return _in_step([part.failures_reported(groups, horizons) for part in self.parts])

    def unreported(self, groups: Groups) -> Floats:
        return np.hstack([part.unreported(groups) for part in self.parts])

    def failed_unreported(self, groups: Groups) -> Floats:
        return np.hstack([part.failed_unreported(groups) for part in self.parts])

    def waiting(self, groups: Groups) -> Floats:
        return np.hstack([part.waiting(groups) for part in self.parts])

    def in_service(
        self, groups: Groups, times: Floats, until: float | None = None
    ) -> Iterator[Floats]:
        return _in_step([part.in_service(groups, times, until) for part in self.parts])

    def lifetime_failure(self, groups: Groups, life: float) -> Floats:
        return np.hstack([part.lifetime_failure(groups, life) for part in self.parts])

    def affordable(self, groups: Groups, horizons: Floats) -> Groups:
        return self.parts[0].affordable(groups, horizons)


def _in_step(parts: Sequence[Iterable[Floats]]) -> Iterator[Floats]:
    return (np.concatenate(period, axis=1) for period in zip(*parts, strict=True))
