"""A fleet with its model and settings, and their fit."""

from dataclasses import dataclass
from datetime import date

from riskpred.analyses.progress import Advance
from riskpred.config import field as schema
from riskpred.errors import NoEstimateError
from riskpred.field.bootstrap import refit
from riskpred.field.fit import fit_fleet
from riskpred.field.fleet import Fleet
from riskpred.field.forecast import Uncertainty
from riskpred.field.model import Model
from riskpred.field.outlook import Groups
from riskpred.field.posterior import posterior
from riskpred.results.calendar import date_after
from riskpred.results.document import Row


@dataclass(frozen=True)
class Study:
    """All that an analysis needs. It holds no reference to a file, so it can go to a worker."""

    fleet: Fleet
    model: Model
    forecast: schema.Forecast
    time_unit: str
    freeze: date | None = None
    longest_delay: int | None = None  # if the delay was estimated from the fleet

    @property
    def heading(self) -> Row:
        """The keys that every field result starts with."""
        return {"time_unit": self.time_unit, "freeze_date": self.freeze and self.freeze.isoformat()}

    def dated(self, rows: list[Row]) -> list[Row]:
        """One row for each horizon, with that horizon and its date."""
        return [
            {"horizon": horizon, "date": date_after(self.freeze, horizon, self.time_unit), **row}
            for horizon, row in zip(self.forecast.horizons, rows, strict=True)
        ]

    @property
    def at_risk(self) -> Groups:
        running = self.fleet.running
        return Groups.of(running.upper, running.count)


def fit_study(study: Study, advance: Advance | None = None) -> Uncertainty:
    try:
        fit = fit_fleet(study.fleet, study.model)
    except NoEstimateError as reason:
        raise NoEstimateError(
            f"These data support no finite estimate: {reason}. If the failure mode's shape is "
            "known from tests or earlier products, fix it with model.failure.shape."
        ) from None
    settings = study.forecast
    replicates = refit(fit, settings.replicates, settings.seed, advance)
    return Uncertainty(fit, replicates, posterior(fit), settings.level)
