"""Field-failure forecasts and risk assessments. The public API is `__all__`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from riskpred.errors import InputError, NoEstimateError, RiskpredError
from riskpred.version import __version__

if TYPE_CHECKING:
    from riskpred.analyses.assess import assess
    from riskpred.analyses.result import Assessment, Sweep, load
    from riskpred.analyses.sweep import sweep
    from riskpred.stats.poisson_binomial import PoissonBinomial

__all__ = [
    "Assessment",
    "InputError",
    "NoEstimateError",
    "PoissonBinomial",
    "RiskpredError",
    "Sweep",
    "__version__",
    "assess",
    "load",
    "sweep",
]

# Imported on first use, so that the command line starts at once.
_HOMES = {
    "Assessment": "analyses.result",
    "PoissonBinomial": "stats.poisson_binomial",
    "assess": "analyses.assess",
    "load": "analyses.result",
    "Sweep": "analyses.result",
    "sweep": "analyses.sweep",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'riskpred' has no attribute {name!r}")
    return getattr(import_module(f"riskpred.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
