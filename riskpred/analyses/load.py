"""From a field config to the fleet and model that it describes."""

import json
from dataclasses import dataclass, field, replace

import numpy as np

from riskpred.analyses.arithmetic import steady_arithmetic
from riskpred.analyses.run import resolved
from riskpred.analyses.study import Study
from riskpred.config import field as schema
from riskpred.errors import InputError
from riskpred.field.model import Model, Pmf, Retirement
from riskpred.inputs.batches import read_batches
from riskpred.inputs.field_rules import FieldData
from riskpred.inputs.life_table import read_life_table
from riskpred.inputs.nevada import read_nevada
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
        delay=build_pmf(block.delay.pmf) if block.delay and block.delay.pmf else Pmf(),
        sales_lag=build_pmf(block.sales_lag.pmf) if block.sales_lag else Pmf(),
    )


@dataclass
class Loader:
    """Makes studies. Configs that would read the same data in the same way share one reading."""

    reader: Reader = field(default_factory=Reader)
    _read: dict[str, FieldData | InputError] = field(default_factory=dict)

    def study(self, config: schema.FieldConfig) -> Study:
        data, model, tree = config.data, build_model(config.model), resolved(config)
        reporting = tree["model"] | {"failure": None, "retirement": model.retirement is None}
        key = json.dumps([tree["data"], config.time_unit, reporting])
        if key not in self._read:
            self.reader.problems = Problems()
            forms = (data.batches, read_batches), (data.nevada, read_nevada)
            read = next((read for table, read in forms if table), read_life_table)
            try:
                with steady_arithmetic():
                    self._read[key] = read(config, model, self.reader)
            except InputError as error:
                self._read[key] = error
        if isinstance(found := self._read[key], InputError):
            raise found
        estimate = config.model.delay and config.model.delay.estimate
        longest = estimate.longest if estimate else None
        model = replace(model, delay=found.delay)
        return Study(found.fleet, model, config.forecast, config.time_unit, found.freeze, longest)
