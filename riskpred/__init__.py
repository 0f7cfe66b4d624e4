"""Field-failure forecasts and risk assessments. The public API is `__all__`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from riskpred.errors import InputError, NoEstimateError, RiskpredError
from riskpred.version import __version__

if TYPE_CHECKING:
    from riskpred.analyses.assess import assess
    from riskpred.analyses.backtest import backtest
    from riskpred.analyses.coverage import coverage
    from riskpred.analyses.result import (
        Assessment,
        Backtest,
        Coverage,
        Sweep,
        Tail,
        TailStudy,
        load,
    )
    from riskpred.analyses.sweep import sweep
    from riskpred.analyses.tail import tail
    from riskpred.analyses.tail_study import tail_study
    from riskpred.stats.poisson_binomial import PoissonBinomial

__all__ = [
    "Assessment",
    "Backtest",
    "Coverage",
    "InputError",
    "NoEstimateError",
    "PoissonBinomial",
    "RiskpredError",
    "Sweep",
    "Tail",
    "TailStudy",
    "__version__",
    "assess",
    "backtest",
    "coverage",
    "load",
    "sweep",
    "tail",
    "tail_study",
]

# Imported on first use, so that the command line starts at once.
_HOMES = {
    "Assessment": "analyses.result",
    "Backtest": "analyses.result",
    "Coverage": "analyses.result",
    "PoissonBinomial": "stats.poisson_binomial",
    "Sweep": "analyses.result",
    "Tail": "analyses.result",
    "TailStudy": "analyses.result",
    "assess": "analyses.assess",
    "backtest": "analyses.backtest",
    "coverage": "analyses.coverage",
    "load": "analyses.result",
    "sweep": "analyses.sweep",
    "tail": "analyses.tail",
    "tail_study": "analyses.tail_study",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'riskpred' has no attribute {name!r}")
    return getattr(import_module(f"riskpred.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
