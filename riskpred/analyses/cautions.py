"""The warnings that go on page one of an assessment."""

from collections.abc import Iterator

from riskpred.field.forecast import Forecast, Uncertainty
from riskpred.results import wording
from riskpred.results.document import Row, warning

FEW_FAILURES = 10
LONG_REACH = 2.0  # times the oldest age observed


def forecast_cautions(
    uncertainty: Uncertainty, forecast: Forecast, horizon: float, unit: str
) -> Iterator[Row]:
    fleet, replicates = uncertainty.fit.fleet, uncertainty.replicates
    if fleet.reports < FEW_FAILURES:
        yield warning(
            "few_failures",
            f"The forecast rests on only {wording.counted(fleet.reports, 'failure')}. One more "
            "report could move it a long way. Plan on the planning bound, not the expected count.",
        )
    reach = fleet.running.upper.max(initial=0.0) + horizon
    if reach > LONG_REACH * fleet.oldest:
        yield warning(
            "long_extrapolation",
            f"The forecast runs to an age of {wording.duration(reach, unit, wording.number)}, "
            f"{reach / fleet.oldest:,.1f} times the oldest age observed. That far out it depends "
            "on the assumed distributions, which these data cannot check.",
        )
    if replicates.failed:
        yield warning(
            "bootstrap_failed",
            f"{replicates.failed:,} of {len(replicates.uniforms):,} bootstrap refits found no "
            "finite estimate. They stay in the calibration, at the values where they stopped.",
        )
    if forecast.depends_on_shape_range and uncertainty.posterior.shapes:
        low, high = (wording.number(shape, 2) for shape in uncertainty.posterior.shapes)
        yield warning(
            "shape_range",
            "The data say so little about the shape that the integrated interval depends on the "
            f"range of shapes allowed, {low} to {high}.",
        )
