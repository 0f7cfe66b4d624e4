"""From a field config to the fleet and model that it describes."""

import json
from dataclasses import dataclass, field

import numpy as np

from riskpred.analyses.run import resolved
from riskpred.analyses.study import Study
from riskpred.config import field as schema
from riskpred.errors import InputError
from riskpred.field.fleet import Fleet
from riskpred.field.model import Model, Pmf, Retirement
from riskpred.inputs.batches import read_batches
from riskpred.inputs.life_table import read_life_table
from riskpred.inputs.reader import Reader
from riskpred.problems import Problems
from riskpred.stats.families import FAMILIES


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


@dataclass
class Loader:
    """Makes studies. Configs that would read the same data in the same way share one reading."""

    reader: Reader = field(default_factory=Reader)
    _read: dict[str, Fleet | InputError] = field(default_factory=dict)

    def study(self, config: schema.FieldConfig) -> Study:
        model, tree = build_model(config.model), resolved(config)
        reporting = tree["model"] | {"failure": None, "retirement": model.retirement is None}
        key = json.dumps([tree["data"], config.time_unit, reporting])
        if key not in self._read:
            self.reader.problems = Problems()
            read = read_batches if config.data.batches else read_life_table
            try:
                self._read[key] = read(config, model, self.reader)
            except InputError as error:
                self._read[key] = error
        if isinstance(fleet := self._read[key], InputError):
            raise fleet
        return Study(fleet, model, config.forecast, config.time_unit)
