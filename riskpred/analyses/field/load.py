"""From a field config to the fleet and model that it describes."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from typing import TypeVar

import numpy as np

from riskpred.analyses.field.combinations import Case, Command, refuse
from riskpred.analyses.field.harm import with_harm
from riskpred.analyses.field.setup import (
    FromTables,
    Tracked,
    asks_for_estimate,
    build_model,
    build_usage,
    build_variation,
    calendar_of,
    cover_of,
    read_sample,
    read_tracked,
    tracked_by_removals,
)
from riskpred.analyses.field.study import Study
from riskpred.analyses.field.under_way import with_plans_under_way
from riskpred.analyses.run import resolved
from riskpred.config import field as schema
from riskpred.config.base import ranges_in
from riskpred.config.data import StatusTable
from riskpred.errors import InputError, answered
from riskpred.field.model.fleet import Fleet, Kind
from riskpred.field.model.groups import Groups
from riskpred.inputs.assembly.fleet import FieldData, assemble
from riskpred.inputs.assembly.readings import with_credible_readings
from riskpred.inputs.field.nevada.read import PLANNED_SALES
from riskpred.inputs.field.read import read_records
from riskpred.inputs.field.records import LifeRecords, Records
from riskpred.inputs.field.safety import RemedyLog, read_log, remedied_claims
from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.tables.reader import Reader
from riskpred.notices import Place, Remedy, listed, quoted
from riskpred.results import wording
from riskpred.runtime.process import one_thread
from riskpred.stats.arrays import Floats

T = TypeVar("T")


@dataclass
class Loader:
    """Makes studies. Those with the same data share one reading of the files."""

    reader: Reader = field(default_factory=Reader)
    _records: dict[str, Records | InputError] = field(default_factory=dict)
    _fleets: dict[str, FieldData | InputError] = field(default_factory=dict)
    _tracked: dict[str, Tracked | InputError] = field(default_factory=dict)
    _logs: dict[str, RemedyLog | InputError] = field(default_factory=dict)
    _rates: dict[str, Floats | InputError] = field(default_factory=dict)

    def study(self, config: schema.FieldConfig, command: Command = "assess") -> Study:
        case = Case(config, command)
        refuse(case)
        records = self.records(config)
        refuse(case := replace(case, records=records))
        data = self.field_data(config)
        refuse(replace(case, data=data))
        study = study_of(config, data, self.from_tables(config, records, data.fleet))
        study = with_harm(study, records, self.reader)
        study = self._with_plans(study, config, records)
        answered(self.reader.warnings, config.accept)
        return study

    def _with_plans(self, study: Study, config: schema.FieldConfig, records: Records) -> Study:
        """The study with a time for each plan's start, and with the plans that are under way."""
        clock, plans, logs = calendar_of(records.clock, study.freeze, study.time_unit), {}, {}
        for name, plan in config.recall.items():
            start, key = plan.start, f"recall.{name}.progress"
            if isinstance(start, str):
                assert clock is not None  # else it was refused
                start = float(
                    clock.time(np.array([date.fromisoformat(start).toordinal()], float))[0]
                )
            plans[name] = plan.model_copy(update={"start": start})
            if plan.progress and clock:
                read = partial(read_log, plan.progress, key, start, records, clock, self.reader)
                known = json.dumps([id(records.cells), key, start, resolved(plan.progress)])
                logs[name] = _once(self._logs, known, read)
        study = replace(study, plans=plans)
        if not logs and all(plan.start >= 0 for plan in plans.values()):
            return study
        with one_thread():
            return with_plans_under_way(study, logs, remedied_claims(records), self.reader.warn)

    def from_tables(
        self, config: schema.FieldConfig, records: Records, fleet: Fleet | None = None
    ) -> FromTables:
        """Retirement is estimated from removals only once they have been checked, as a fleet."""
        model, tracked, rates = config.model, None, None
        source = model.retirement.estimate if model.retirement else None
        data = resolved(config.data)
        if source == "removed":
            tracked = tracked_by_removals(fleet) if fleet else None
        elif isinstance(source, StatusTable):
            key = json.dumps([resolved(source), data, config.time_unit])
            tracked = _once(self._tracked, key, partial(read_tracked, source, config, self.reader))
        if model.usage and (sample := model.usage.rate.sample):
            key = json.dumps([resolved(sample), data, config.time_unit, model.usage.unit])
            rates = _once(self._rates, key, partial(read_sample, sample, config, self.reader))
        in_use = isinstance(records, LifeRecords) and records.ages_in_use
        removals = bool((records.rows.kind == Kind.REMOVED).any())
        own = records.batches.warranties
        longest = 0.0 if own is None else float(own.max(initial=0.0))
        come_back = records.noticed.repeat_claims > 0
        return FromTables(tracked, rates, in_use, removals, come_back, longest)

    def field_data(self, config: schema.FieldConfig) -> FieldData:
        """The fleet and what else its tables show, for a config that `study` has accepted."""
        records = self.records(config)
        # The fleet does not depend on the failure distribution, nor on when units retire.
        reporting = resolved(config.model) | {
            "failure": None,
            "variation": config.model.variation is None,
            "retirement": config.model.retirement is None,
            "ahead": [config.forecast.warranty is None, config.forecast.longest_warranty],
        }
        key = json.dumps([_data_key(config, _data_spec(config)), reporting])
        return _once(self._fleets, key, lambda: self.assembled(config, records))

    def records(
        self, config: schema.FieldConfig, by_mode: bool = False, modes_alone: bool = False
    ) -> Records:
        spec = replace(_data_spec(config), by_mode=by_mode, modes_alone=modes_alone)
        if by_mode and not modes_alone:  # a unit's first claim ends its life
            spec = replace(spec, repeats_if_seen=False)
        # The model's warranty plays a part in reading only beside a column of warranties.
        for_any_warranty = f"{_data_key(config, replace(spec, warranty=None))} any"
        key = for_any_warranty if for_any_warranty in self._records else _data_key(config, spec)
        records = _once(self._records, key, lambda: read_records(spec, self.reader))
        if records.batches.warranties is None:
            self._records[for_any_warranty] = records
        if not config.model.usage:
            return records
        usage = build_usage(config.model, self.from_tables(config, records))
        assert usage is not None
        return with_credible_readings(records, usage)

    def assembled(
        self, config: schema.FieldConfig, records: Records, ends_life: bool = False
    ) -> FieldData:
        model = build_model(config.model, self.from_tables(config, records))
        data = assemble(records, model, config, ends_life)
        if config.forecast.future_units:
            data = replace(data, warnings=[x for x in data.warnings if x.code != PLANNED_SALES])
        self.reader.warnings.extend(data.warnings)
        return data


def _data_spec(config: schema.FieldConfig) -> DataSpec:
    block, model = config.model, build_model(config.model)
    estimates_lag = asks_for_estimate(block.sales_lag)
    # Only a table of batches has columns to choose between by a sales lag.
    has_batches = config.data.batches is not None
    return DataSpec(
        config.data,
        config.time_unit,
        from_shipment=has_batches and (estimates_lag or not model.sales_lag.is_zero),
        by=tuple(block.variation.by) if block.variation else (),
        scopes={name: plan.where for name, plan in config.recall.items() if plan.where},
        warranty=block.warranty,
        estimates_lag=estimates_lag,
        lag_if_dated=has_batches and block.sales_lag == "auto",
        delay_if_dated=has_batches and (block.delay == "auto" or asks_for_estimate(block.delay)),
        cover=cover_of(config),
        on_file_by_failure=bool(config.data.observed_from) and block.delay in (None, "auto"),
        repeats=model.repeats,
        # Counted repeats take all units to be alike.
        repeats_if_seen=block.repeats == "auto" and block.failure.defective_fraction == 1,
        usage_unit=block.usage.stated_unit if block.usage else None,
    )


def _data_key(config: schema.FieldConfig, spec: DataSpec) -> str:
    wheres = {name: resolved(config.recall[name])["where"] for name in spec.scopes}
    settings = repr([x for name, x in vars(spec).items() if name not in ("data", "scopes")])
    return json.dumps([resolved(config.data), wheres, settings])


def study_of(config: schema.FieldConfig, data: FieldData, from_tables: FromTables) -> Study:
    model = build_model(config.model, from_tables)
    retirement = config.model.retirement
    _check_plans(config, data.fleet)
    variation = None
    # A life table in units of use has no ages, nor a calendar, for the rate to vary over.
    if (block := config.model.variation) and not from_tables.ages_in_use:
        data, block = _grouped_by_warranty(data, block, config.time_unit)
        variation = build_variation(block, data, config.time_unit)
        variation = replace(
            variation,
            weighs_families=config.model.failure.weighs_families,
            delay_is_measured=data.delay_source.basis == "dates",
        )
    return Study(
        data.fleet,
        replace(
            model,
            delay=data.delay,
            sales_lag=data.sales_lag,
            warranty_ahead=config.forecast.warranty,
            limit_ahead=config.forecast.limit,
        ),
        config.forecast,
        config.time_unit,
        data.freeze,
        data.delay_source,
        _future_units(config, data.fleet),
        config.harm,
        config.recall,
        variation,
        data.lag_sample,
        data.claim_costs,
        ranges_of(config),
        from_tables.tracked.rows
        if from_tables.tracked and retirement and retirement.estimate
        else None,
        retirement_sd=float(retirement.sd) if retirement and retirement.sd else None,
        noticed=data.noticed,
    )


def _grouped_by_warranty(
    data: FieldData, block: schema.Variation, unit: str
) -> tuple[FieldData, schema.Variation]:
    """With the warranty as one more column of `by`, unless those columns settle it.

    Units with another warranty are often another product, and say little of each other's old age.
    """
    batches = data.fleet.batches
    if batches.warranties is None:
        return data, block
    terms = tuple(wording.duration(term, unit) for term in batches.warranties.tolist())
    kinds = set(zip(terms, *(batches.attributes[name] for name in block.by), strict=True))
    if len(kinds) == len({kind[1:] for kind in kinds}):
        return data, block
    batches = replace(batches, attributes={**batches.attributes, "warranty": terms})
    data = replace(data, fleet=replace(data.fleet, batches=batches))
    return data, block.model_copy(update={"by": [*block.by, "warranty"]})


def ranges_of(config: schema.FieldConfig) -> dict[str, tuple[float, float]]:
    blocks = ("model", "harm", "recall")
    return dict(found for key in blocks for found in ranges_in(getattr(config, key), key))


def _once(outcomes: dict[str, T | InputError], key: str, work: Callable[[], T]) -> T:
    """What the work gave or raised the first time that it was done under this key."""
    if key not in outcomes:
        try:
            with one_thread():
                outcomes[key] = work()
        except InputError as error:
            outcomes[key] = error
    outcome = outcomes[key]
    if isinstance(outcome, InputError):
        raise outcome
    return outcome


def _future_units(config: schema.FieldConfig, fleet: Fleet) -> Groups:
    """They have the stated warranty, or else that which most of the newest units have."""
    units, batches = schema.spread(config.forecast.future_units), fleet.batches
    warranty = config.model.warranty or np.inf
    if batches.warranties is not None and np.isinf(warranty):
        sold = batches[batches.units > 0]
        assert sold.warranties is not None
        warranty = sold.warranties[np.lexsort((-sold.units, sold.ages))[0]]
    ages = -np.array(list(units), dtype=float)
    return Groups.of(ages, np.array(list(units.values()), dtype=float), warranties=warranty)


def _check_plans(config: schema.FieldConfig, fleet: Fleet) -> None:
    for name, plan in config.recall.items():
        if unknown := sorted(set(plan.batches or ()).difference(fleet.batches.names)):
            key = f"recall.{name}.batches"
            known = listed(dict.fromkeys(fleet.batches.names)) or "they have no names"
            raise InputError.about(
                Place(key=key),
                f"{key} has the unknown batch {quoted(unknown[0])}.",
                Remedy(f"Choose from the batches in the data: {known}.", keys=(key,)),
            )
        covered = fleet.batches.covered_by(name, plan.batches)
        if plan.where and covered is not None and not covered.any():
            raise InputError.about(
                Place(key=f"recall.{name}"),
                f"recall.{name} covers no unit: none of its batches meets its where. A unit "
                "must meet both.",
                Remedy(
                    "Choose its units by their columns alone.", {f"recall.{name}.batches": None}
                ),
                Remedy("Or choose them by their batches alone.", {f"recall.{name}.where": None}),
            )
