"""A model's parameters: their names, their bounds, and which of them vary."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from riskpred.stats.arrays import Floats

# Every location-scale model starts with these two. Any other parameter is found by its name.
LOCATION_SCALE = ("position", "log_sigma")
LOG_FRACTION = "log_defective_fraction"
UNBOUNDED = (-np.inf, np.inf)
Bounds = tuple[float, float]


@dataclass(frozen=True)
class Space:
    """Each name is one axis of theta[parameter, problem]."""

    names: tuple[str, ...]
    free: tuple[int, ...]
    lower: Floats
    upper: Floats

    @classmethod
    def location_scale(
        cls, log_sigma: Bounds, others: Mapping[str, Bounds] | None = None
    ) -> "Space":
        """A parameter whose two bounds are equal is fixed."""
        bounds = dict(zip(LOCATION_SCALE, (UNBOUNDED, log_sigma), strict=True)) | dict(others or {})
        lower = np.array([low for low, _ in bounds.values()])
        upper = np.array([high for _, high in bounds.values()])
        return cls(tuple(bounds), tuple(np.flatnonzero(lower != upper).tolist()), lower, upper)

    def axis(self, name: str) -> int | None:
        """The parameter's place in theta; None if the model has no such parameter."""
        return self.names.index(name) if name in self.names else None

    def without(self, axis: int) -> "Space":
        return replace(self, free=tuple(i for i in self.free if i != axis))

    def bounded(self, axis: int, lower: float, upper: float) -> "Space":
        lowers, uppers = self.lower.copy(), self.upper.copy()
        lowers[axis], uppers[axis] = lower, upper
        return replace(self, lower=lowers, upper=uppers)

    def clip(self, theta: Floats) -> Floats:
        return np.minimum(np.maximum(theta, self.lower[:, None]), self.upper[:, None])

    def fractions(self, theta: Floats, assumed: float) -> Floats:
        """Each problem's defective fraction: its own if that is a parameter, else as assumed."""
        axis = self.axis(LOG_FRACTION)
        if axis is None:
            return np.full(theta.shape[1], assumed)
        share: Floats = np.exp(theta[axis])
        return share
