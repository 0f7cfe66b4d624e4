"""The errors that riskpred raises on purpose."""


class RiskpredError(Exception):
    """Base of every error that riskpred raises on purpose."""


class InputError(RiskpredError):
    """A config, table or argument is wrong. The message gives the place, value and remedy."""


class NoEstimateError(RiskpredError):
    """The input is valid, but the data support no finite estimate."""
