"""From a field config to the fleet and model that it describes, and their fit."""

from dataclasses import dataclass

import numpy as np

from riskpred.analyses.progress import Advance
from riskpred.config import field as schema
from riskpred.errors import NoEstimateError
from riskpred.field.bootstrap import refit
from riskpred.field.fit import fit_fleet
from riskpred.field.fleet import Fleet
from riskpred.field.forecast import Uncertainty
from riskpred.field.model import Model, Pmf, Retirement
from riskpred.field.outlook import Groups
from riskpred.field.posterior import posterior
from riskpred.inputs.batches import read_batches
from riskpred.inputs.life_table import read_life_table
from riskpred.inputs.reader import Reader
from riskpred.stats.families import FAMILIES


@dataclass(frozen=True)
class Study:
    """All that an analysis needs. It holds no reference to a file, so it can go to a worker."""

    fleet: Fleet
    model: Model
    forecast: schema.Forecast

    @property
    def at_risk(self) -> Groups:
        running = self.fleet.running
        return Groups.of(running.upper, running.count)


def build_pmf(masses: dict[str, float]) -> Pmf:
    spread = schema.spread(masses)
    return Pmf.of(np.array(list(spread)), np.array(list(spread.values())))


def build_model(block: schema.Model) -> Model:
    retirement = None
    if given := block.retirement:
        retirement = Retirement.from_mean(given.distribution, given.mean, given.shape, given.sd)
    return Model(
        family=FAMILIES[block.failure.distribution],
        retirement=retirement,
        delay=build_pmf(block.delay.pmf) if block.delay else Pmf(),
    )


def load_study(config: schema.FieldConfig, reader: Reader) -> Study:
    model = build_model(config.model)
    read = read_batches if config.data.batches else read_life_table
    return Study(read(config, model, reader), model, config.forecast)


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
