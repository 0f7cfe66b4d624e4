"""One reading of the data, and from it a study of each part or failure mode."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from riskpred.analyses.field.combinations import Case, refuse
from riskpred.analyses.field.load import Loader, study_of
from riskpred.analyses.field.setup import FromTables, build_model, cover_of
from riskpred.analyses.field.study import Study
from riskpred.analyses.run import resolved
from riskpred.config import field as schema
from riskpred.config.base import Block, validate
from riskpred.config.layers import merge
from riskpred.errors import InputError
from riskpred.field.model.assumptions import Model
from riskpred.field.model.delay import Delays, DelaySource
from riskpred.field.model.fleet import Rows
from riskpred.inputs.assembly.by_mode import ModeFleets
from riskpred.inputs.assembly.fleet import FieldData
from riskpred.inputs.assembly.impossible import cover_under
from riskpred.inputs.assembly.waits import delay_source, estimated_delay
from riskpred.inputs.field.clock import Clock
from riskpred.inputs.field.costs import of_each_claim
from riskpred.inputs.tables.labels import label_key, spelled_alike
from riskpred.notices import Place, Remedy, listed, no_warning, quoted, suggestion
from riskpred.stats.arrays import Floats, Ints


@dataclass(frozen=True)
class Book:
    """Modes are in the order of their names. Those with no counted failure are not listed."""

    whole: Study  # if units go on after a claim, it counts repeats: one unit may have several modes
    _config: schema.FieldConfig
    _models: dict[str, schema.Model]  # by the key of a mode's label
    _data: FieldData
    _fleets: ModeFleets
    _from_tables: FromTables

    @property
    def clock(self) -> Clock | None:
        return self._data.clock

    @property
    def ends_life(self) -> bool:
        return self._fleets.ends_life

    @property
    def names(self) -> list[str]:
        return self._fleets.names

    @property
    def counts_repeats(self) -> bool:
        """Whether one part's repeated claims on one unit all count."""
        return build_model(self._config.model, self._from_tables).repeats

    @cached_property
    def reports(self) -> list[int]:
        counts = self._fleets.failures.count
        return [int(counts[self._own(i)].sum()) for i in range(len(self.names))]

    def claims(self, i: int) -> tuple[Rows, Floats | None]:
        """This mode's counted failures, and the cost of one in each row if there is a column."""
        own, costs = self._own(i), self._fleets.costs
        return self._fleets.failures[own], None if costs is None else costs[own]

    def config(self, i: int) -> schema.FieldConfig:
        """With this mode's own model and stock."""
        model = self._models.get(label_key(self.names[i]), self._config.model)
        spares = spares_of(self._config, self.names[i])
        forecast = self._config.forecast.model_copy(update={"spares": spares})
        return self._config.model_copy(update={"model": model, "forecast": forecast})

    def study(self, i: int, delays: Delays | None = None) -> Study:
        """`delays` are those of the whole book."""
        config, own = self.config(i), self._own(i)
        model, fleets = self._model(config.model), self._fleets
        fleet = fleets.fleet(own, model)
        claims, costs = self.claims(i)
        claim_costs = of_each_claim(costs, claims.count)
        source = self._delay_source
        if config.model.delay != self._config.model.delay:
            source = delay_source(fleets.records, config.model.delay)
        data = replace(
            self._data,
            fleet=fleet,
            delay=model.delay,
            delay_source=source,
            claim_costs=claim_costs,
        )
        study = study_of(config, data, self._from_tables)
        if config.model.delay == self._config.model.delay:
            inferred = delays and source.basis == "inferred" and not fleet.is_by_report
            if delays and inferred and not study.variation and not fleets.ends_life:
                # A steady part infers nothing itself, but its claims come as late as the others'.
                study = replace(study, model=replace(study.model, delay=delays.best.or_none()))
            return replace(study, delay_source=DelaySource(), delays=delays)
        # A delay from dates is that of all claims, and is not estimated again from these few.
        return study if source.basis == "inferred" else replace(study, delay_source=DelaySource())

    @cached_property
    def _delay_source(self) -> DelaySource:
        return delay_source(self._fleets.records, self._config.model.delay)

    def _own(self, i: int) -> Ints:
        config = self.config(i)
        cover = cover_under(self._model(config.model)) if cover_of(config) else None
        return self._fleets.of_mode(i, cover)

    def _model(self, block: schema.Model) -> Model:
        model = replace(build_model(block, self._from_tables), sales_lag=self._data.sales_lag)
        if block.delay == self._config.model.delay:
            return replace(model, delay=self._data.delay)
        records, unit = self._fleets.records, self._config.time_unit
        if (source := delay_source(records, block.delay)).basis != "dates":
            return model
        return replace(model, delay=estimated_delay(records, source, unit, no_warning))


def failure_ends_life(config: schema.FieldConfig) -> bool:
    """As stated; else true for a life table that is no repair history."""
    if config.portfolio and config.portfolio.ends_life is not None:
        return config.portfolio.ends_life
    return config.data.life_table is not None and config.model.repeats != "count"


def read_book(config: schema.FieldConfig, loader: Loader) -> Book:
    """A lone mode has none to compete with, so it is spared what competing modes are refused."""
    try:
        return split_by_mode(config, loader, failure_ends_life(config))
    except InputError as error:
        if all(problem.code.startswith("ends_life") for problem in error.problems):
            with suppress(InputError):
                if len((book := split_by_mode(config, loader, False)).names) == 1:
                    return book
        raise


def split_by_mode(config: schema.FieldConfig, loader: Loader, ends_life: bool) -> Book:
    common = Case(config, "portfolio", ends_life=ends_life)
    refuse(common)
    models = mode_models(config)
    _refuse_for_each(common, models)
    of_all = config.model_copy(update={"model": widest(config.model, models.values())})
    records = loader.records(of_all, by_mode=True, modes_alone=not ends_life)
    _refuse_for_each(common := replace(common, records=records), models)
    if not ends_life and config.data.failures is not None:
        counting = of_all.model.model_copy(update={"repeats": "count"})
        of_all = of_all.model_copy(update={"model": counting})
    data = loader.assembled(of_all, records, ends_life)
    _refuse_for_each(replace(common, data=data), models)
    fleets = ModeFleets.of(records, data.fleet, ends_life, loader.reader.warn)
    refuse_unknown_modes(KEY, models, fleets.names)
    stock = config.portfolio.stock if config.portfolio else {}
    _refuse_alike(STOCK, stock)
    refuse_unknown_modes(STOCK, stock, fleets.names)
    by_key = {label_key(name): model for name, model in models.items()}
    from_tables = loader.from_tables(of_all, records, data.fleet)
    return Book(study_of(of_all, data, from_tables), config, by_key, data, fleets, from_tables)


def spares_of(config: schema.FieldConfig, name: str) -> schema.Spares | None:
    """What is asked of one part's spares. A stock for any part asks for those of all."""
    stock = config.portfolio.stock if config.portfolio else {}
    asked = config.forecast.spares or (schema.Spares() if stock else None)
    own = [count for mode, count in stock.items() if label_key(mode) == label_key(name)]
    return asked.model_copy(update={"stock": own[0]}) if asked and own else asked


def _refuse_for_each(common: Case, models: dict[str, schema.Model]) -> None:
    """Go by the table of refusals with the common model, and then with each mode's own."""
    refuse(common)
    for mode, model in models.items():
        from_dates = False
        if common.records and model.delay != common.model.delay:
            from_dates = delay_source(common.records, model.delay).basis == "dates"
        config = common.config.model_copy(update={"model": model})
        case = replace(common, config=config, mode=mode, delay_from_dates=from_dates)
        refuse(replace(case, has_own_warranty=model.warranty != common.model.warranty))


# --------------------------------------------------------------------------------------------------
# `portfolio.models`: each mode's own model, laid over the common one.

KEY, STOCK = "portfolio.models", "portfolio.stock"


class _Models(Block):
    models: dict[str, schema.Model]


class _Layered(Block):
    """Shaped as the config is, so that an error names the key that the user wrote."""

    portfolio: _Models


def mode_models(config: schema.FieldConfig) -> dict[str, schema.Model]:
    layers = config.portfolio.models if config.portfolio else {}
    _refuse_alike(KEY, layers)
    common = resolved(config.model, keep_frames=True)
    if "variation" not in config.model.model_fields_set:  # its default depends on the mode's model
        del common["variation"]
    tree = {"portfolio": {"models": {name: merge(common, x) for name, x in layers.items()}}}
    models = validate(_Layered, tree, "config").portfolio.models
    for name, model in models.items():
        for key, value in _shared(model).items():
            if value != _shared(config.model).get(key):
                raise InputError.about(
                    Place(key=f"{KEY}.{name}.{key}"),
                    f"{KEY}.{name} sets {key}, which must be the same for all modes.",
                    Remedy("Move it to the model of all modes.", keys=(f"model.{key}",)),
                    Remedy("Or assess this mode alone.", keys=("data.where",)),
                )
    return models


def _shared(model: schema.Model) -> dict[str, object]:
    """What is read once for all modes, by key."""
    block = resolved(model)
    shared = {key: block[key] for key in ("sales_lag", "repeats")}
    shared |= {f"usage.{key}": (block["usage"] or {}).get(key) for key in ("rate", "unit")}
    if model.retirement and model.retirement.estimate:
        shared["retirement.estimate"] = block["retirement"]["estimate"]
    return shared


def widest(common: schema.Model, own: Collection[schema.Model]) -> schema.Model:
    """The model under which one reading serves every mode: the longest cover, and all of `by`."""
    models = [common, *own]
    warranties = [model.warranty for model in models if model.warranty]
    warranty = max(warranties) if len(warranties) == len(models) else None
    variation = common.variation
    if varying := [model.variation for model in models if model.variation]:
        by = list(dict.fromkeys(column for block in varying for column in block.by))
        variation = varying[0].model_copy(update={"by": by})
    usage = common.usage
    if usage:
        limits = [model.usage.limit for model in models if model.usage and model.usage.limit]
        limit = max(limits) if len(limits) == len(models) else None
        usage = usage.model_copy(update={"limit": limit})
    update = {"warranty": warranty, "variation": variation, "usage": usage}
    if common.repeats == "auto" and any(x.failure.defective_fraction != 1 for x in models):
        return common.model_copy(update=update | {"repeats": "first"})
    return common.model_copy(update=update)


def _refuse_alike(key: str, given: Collection[str]) -> None:
    for names in spelled_alike(given):
        raise InputError.about(
            Place(key=key), f"{key} has {listed(names)}, which are one mode.", "Keep one."
        )


def refuse_unknown_modes(key: str, given: Collection[str], names: list[str]) -> None:
    known = set(map(label_key, names))
    for name in given:
        if label_key(name) not in known:
            raise InputError.about(
                Place(key=f"{key}.{name}"),
                f"{key} names {quoted(name)}, but no counted failure has that mode.",
                f"{suggestion(name, names)}Remove it, or choose from {listed(names)}.",
            )
