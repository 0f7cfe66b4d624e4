"""The one table of what cannot go together. docs/config.md lists it.

Every field command goes by it three times: before its tables are read, once they are, and once
they have been made into a fleet. A row that needs a fact which is not known yet does not apply.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from riskpred.analyses.field.setup import asks_for_estimate, stated_pmf
from riskpred.config import field as schema
from riskpred.config.base import Range, TableSpec
from riskpred.errors import Problems
from riskpred.field.checks.rewind import has_record_ends
from riskpred.field.fitting.ranges import FRACTION
from riskpred.field.fitting.retirement import ASSUME_RETIREMENT
from riskpred.field.fitting.variation.curve import STEEPEST_SHAPE
from riskpred.field.model.fleet import Kind, failed_within
from riskpred.inputs.assembly.fleet import FieldData
from riskpred.inputs.assembly.waits import lag_sample
from riskpred.inputs.field.records import ClaimRecords, LifeRecords, Records
from riskpred.inputs.tables.sheet import TableBlock
from riskpred.notices import Notice, Place, Remedy
from riskpred.results.calendar import DAYS, days_in
from riskpred.stats.arrays import Bools

Command = Literal["assess", "sweep", "backtest", "coverage", "portfolio", "check"]


@dataclass(frozen=True)
class Case:
    """A config as a command is about to use it, with what is known of its data so far."""

    config: schema.FieldConfig
    command: Command = "assess"
    records: Records | None = None
    data: FieldData | None = None
    # Of a portfolio
    ends_life: bool = False
    mode: str | None = None  # the one whose own model stands in the config
    delay_from_dates: bool = False  # that mode alone takes its delay from the claims' dates
    has_own_warranty: bool = False  # that mode's differs from the common one

    @property
    def model(self) -> schema.Model:
        return self.config.model

    def runs(self, command: Literal["backtest", "coverage"]) -> bool:
        """`check` answers for each command that the config has a block for."""
        has_block = getattr(self.config, command) is not None
        return self.command == command or (self.command == "check" and has_block)

    @property
    def truth(self) -> schema.Truth | None:
        block = self.config.coverage
        return block.truth if block and self.runs("coverage") else None

    @property
    def has_delay(self) -> bool:
        return _is_stated(self.model.delay) or self.delay_from_dates

    @property
    def has_sales_lag(self) -> bool:
        return _is_stated(self.model.sales_lag)

    @property
    def harm_column(self) -> bool:
        table = self.config.data.failures or self.config.data.life_table
        return table is not None and "harm" in table.columns

    @property
    def warranties_differ(self) -> bool:
        """Whether batches have warranties of their own, and those are not all the same."""
        own = self.records.batches.warranties if self.records else None
        return own is not None and bool(np.ptp(own))

    @property
    def life_table(self) -> LifeRecords | None:
        return self.records if isinstance(self.records, LifeRecords) else None

    @property
    def ages_in_use(self) -> bool:
        return self.life_table is not None and self.life_table.ages_in_use

    @property
    def has_no_dates(self) -> bool:
        return self.data is not None and not self.data.fleet.batches.dated

    @property
    def steady_with_age_zero(self) -> Place | None:
        """The first failure at an age of 0, if the rate is steady."""
        if self.records is None or (self.model.variation and not self.ages_in_use):
            return None
        rows = self.records.rows
        dead = failed_within(rows, 0.0) & (rows.count > 0)
        return self.records.origins.place(int(dead.argmax())) if dead.any() else None

    @property
    def counts_repeats(self) -> bool:
        seen = self.records is not None and self.records.noticed.repeat_claims > 0
        return self.model.repeats == "count" or (self.model.repeats == "auto" and seen)

    @property
    def first_removal(self) -> Place | None:
        if (table := self.life_table) is None:
            return None
        role = "end_date" if table.dated else "status"
        return _first_row(table, table.rows.kind == Kind.REMOVED, table.headers.get(role))

    @property
    def first_late_entry(self) -> Place | None:
        if (table := self.life_table) is None:
            return None
        header = table.headers.get("entry") or table.headers.get("entry_date")
        return _first_row(table, table.rows.entry > 0, header)

    @property
    def retires_unseen(self) -> bool:
        """Where removals were seen, retirement applies only from the freeze on."""
        return self.model.retirement is not None and not self.first_removal


def _is_stated(wait: schema.WaitSetting) -> bool:
    return asks_for_estimate(wait) or not stated_pmf(wait).is_zero


def _first_row(table: LifeRecords, wrong: Bools, header: str | None) -> Place | None:
    return table.origins.place(int(np.argmax(wrong))).at_column(header) if wrong.any() else None


def _use_drives_retirement(model: schema.Model) -> bool:
    return model.usage is not None and "retirement" in model.usage.drives


Condition = Callable[[Case], object]  # true if the row applies; a `Place` points to its cause


@dataclass(frozen=True)
class Refusal:
    """In a mode's own model, `{model}` and the keys under `model` become that mode's."""

    code: str
    key: str
    applies: Condition
    finding: str
    remedies: tuple[Remedy | Callable[[Case], Remedy], ...]

    def notice(self, case: Case) -> Notice | None:
        if not (cause := self.applies(case)):
            return None
        block = "model" if case.mode is None else f"portfolio.models.{case.mode}"

        def moved(key: str) -> str:
            return block + key.removeprefix("model") if key.startswith("model.") else key

        remedies = []
        for given in self.remedies:
            remedy = given(case) if callable(given) else given
            settings = {moved(key): value for key, value in remedy.settings.items()}
            keys = tuple(map(moved, remedy.keys))
            if "." in (case.mode or ""):  # no dotted key reaches that mode
                settings, keys = {}, (*settings, *keys)
            remedies.append(replace(remedy, settings=settings, keys=keys))
        finding, key = self.finding.format(model=block), moved(self.key)
        if isinstance(cause, Place):
            return Notice.at(cause.at_key(key), finding, *remedies, code=self.code)
        return Notice.about(Place(key=key), finding, *remedies, code=self.code)


def refuse(case: Case) -> None:
    """Raise an InputError with every row of the table that applies."""
    problems = Problems()
    for refusal in REFUSALS:
        if notice := refusal.notice(case):
            problems.add(notice)
    problems.raise_any()


def _without(key: str, value: Any = None) -> Remedy:
    return Remedy("Do without it.", {key: value})


def _each_with(
    name: str,
    applies: Condition,
    finding: str,
    others: Mapping[str, Condition],
    *remedies: Remedy,
) -> Iterator[Refusal]:
    """A row for each of the other settings, by its key, which the finding names as `{other}`."""
    for key, is_set in others.items():

        def both(case: Case, is_set: Condition = is_set) -> object:
            return is_set(case) and applies(case)

        named = key.replace("model.", "{model}.")
        code = f"{name}_with_{key.rpartition('.')[2]}"
        own = (_without(key), *remedies)
        yield Refusal(code, key, both, finding.format(other=named), own)


def _only_failure_driven(case: Case) -> Remedy:
    assert case.model.usage is not None
    drives = [x for x in case.model.usage.drives if x != "retirement"]
    return Remedy("Let use not drive retirement.", {DRIVES: drives})


def _without_entries(case: Case) -> Remedy:
    assert case.life_table and case.config.data.life_table
    headers = [x for role, x in case.life_table.headers.items() if role in ("entry", "entry_date")]
    return TableBlock("life_table", case.config.data.life_table).ignores(
        "If it also lists units that may have failed before, set the entries aside.", *headers
    )


def _only_later_starts(case: Case) -> Remedy:
    first = str(case.config.data.first_on_file)
    settings = {OBSERVED_FROM: None, "data.where.start_date.from": first}
    return Remedy("If not, keep only the units that started since.", settings)


def _is_estimated_from_removals(model: schema.Model) -> bool:
    return model.retirement is not None and model.retirement.estimate == "removed"


def _is_too_steep(case: Case) -> bool:
    failure = case.model.failure
    if not (case.model.variation and isinstance(failure.shape or failure.sigma, Range)):
        return False
    shape = failure.shape or 1 / (failure.sigma or 1)
    varies = case.records is not None and case.records.rows.failed.any() and not case.ages_in_use
    return bool(varies and shape >= STEEPEST_SHAPE)


def _has_changes(case: Case) -> bool:
    return bool(case.model.variation and case.model.variation.changes) and not case.ages_in_use


def _lacks_a_failures_start(case: Case) -> bool:
    if case.data is None or case.life_table is None:
        return False
    return bool(np.isinf(case.data.fleet.failures.batch_age).any())


def _truth_needs_ages(truth: schema.Truth) -> bool:
    by_use = truth.usage is not None and truth.usage.drives == ["failure"]
    return not by_use or any((truth.retirement, truth.delay, truth.sales_lag, truth.warranty))


DRIVES, CHANGES = "model.usage.drives", "model.variation.changes"
OBSERVED_FROM = "data.observed_from"
ONLY_SURVIVORS = "If the table lists only units that still worked on that day, remove the date"
NO_RETIREMENT = Remedy("Or let no unit retire.", {"model.retirement": None})
NO_CHANGES = Remedy("Or remove the changes.", {CHANGES: []})
CHOOSE_A_UNIT = Remedy(f"Choose the time unit from {', '.join(DAYS)}.", keys=("time_unit",))
GIVE_AGES = Remedy("Or give the table an age column.")
UNITS_GO_ON = Remedy("Or, if units are repaired and go on, say so.", {"portfolio.ends_life": False})
TWO_TABLES = ("data.batches", "data.failures")
DELAY: dict[str, Condition] = {"model.delay": lambda x: x.has_delay}
WAITS: dict[str, Condition] = {**DELAY, "model.sales_lag": lambda x: x.has_sales_lag}
UNSEEN_RETIREMENT: dict[str, Condition] = {"model.retirement": lambda x: x.retires_unseen}

REFUSALS: tuple[Refusal, ...] = (
    # The model in itself
    Refusal(
        "variation_with_estimated_fraction",
        FRACTION,
        lambda x: x.model.variation and x.model.failure.defective_fraction == "estimate",
        "{model} has both a rate that varies and an estimate of the share that can fail.",
        (
            Remedy(
                "Let all units be able to fail: the age effect covers failures that level off.",
                {FRACTION: 1},
            ),
            Remedy("Or take the rate as steady.", {"model.variation": None}),
        ),
    ),
    Refusal(
        "repeats_with_fraction",
        FRACTION,
        lambda x: x.model.repeats == "count" and x.model.failure.defective_fraction != 1,
        "{model} counts repeat claims, which takes all units to be alike, but lets only a share "
        "of them fail.",
        (
            Remedy(
                "Let all units be able to fail: a varying rate covers claims that level off.",
                {FRACTION: 1},
            ),
            Remedy("Or count only first claims.", {"model.repeats": "first"}),
        ),
    ),
    Refusal(
        "variation_with_steep_shape",
        "model.failure",
        _is_too_steep,
        f"The range in {{model}}.failure centres on a shape of {STEEPEST_SHAPE:g} or more, which "
        "a rate that varies cannot follow.",
        (
            Remedy("Take the rate as steady.", {"model.variation": None}),
            Remedy("Or give a lower range.", keys=("model.failure",)),
        ),
    ),
    Refusal(
        "use_drives_no_retirement",
        DRIVES,
        lambda x: _use_drives_retirement(x.model) and not x.model.retirement,
        "{model}.usage.drives has retirement, but there is no {model}.retirement.",
        (
            Remedy("Add that, for a unit with the mean rate of use.", keys=("model.retirement",)),
            _only_failure_driven,
        ),
    ),
    Refusal(
        "use_drives_estimated_retirement",
        DRIVES,
        lambda x: (
            _use_drives_retirement(x.model) and x.model.retirement and x.model.retirement.estimate
        ),
        "{model}.usage.drives has retirement, which cannot be combined with "
        "{model}.retirement.estimate: the sample's spread already holds that of use, which would "
        "count twice.",
        (
            _only_failure_driven,
            Remedy(
                "Or state the retirement of a unit with the mean rate.", keys=("model.retirement",)
            ),
        ),
    ),
    # Settings that would change nothing
    Refusal(
        "no_effect",
        "data.rounding",
        lambda x: (
            x.config.data.rounding
            and x.config.data.nevada
            # A tracked sample of retirements has ages of its own.
            and not (x.model.retirement and isinstance(x.model.retirement.estimate, TableSpec))
            and x.records
            and x.records.origins.table
        ),
        "data.rounding would have no effect, since the periods of a Nevada chart give the ages.",
        (Remedy("Remove what has no effect.", {"data.rounding": None}),),
    ),
    Refusal(
        "no_effect",
        "harm.matrix",
        lambda x: (
            x.config.harm
            and x.config.harm.matrix
            and not any(y.severity for y in x.config.harm.each.values())
        ),
        "harm.matrix would have no effect, since there is no harm.severity to look up in it.",
        (
            Remedy("Give the severity, from 1 to 4.", keys=("harm.severity",)),
            Remedy("Or remove the matrix.", {"harm.matrix": None}),
        ),
    ),
    Refusal(
        "no_effect",
        "harm",
        lambda x: x.harm_column and not x.config.harm,
        "A column of harms is named, but it would have no effect without a harm block.",
        (Remedy("Give the harm's severity, and the service life.", keys=("harm.severity",)),),
    ),
    Refusal(
        "harms_counted_twice",
        "harm",
        lambda x: (
            x.harm_column
            and x.config.harm
            and any(y.observed is not None for y in x.config.harm.each.values())
        ),
        "The harms so far are given both as a count and as a column.",
        (Remedy("Remove the count, and go by the column.", keys=("harm.observed",)),),
    ),
    # A recall under way
    Refusal(
        "plan_needs_a_calendar",
        "recall",
        lambda x: (
            any(y.progress or isinstance(y.start, str) for y in x.config.recall.values())
            and x.records
            and not (x.records.clock or (x.records.freeze and days_in(x.config.time_unit)))
        ),
        "A recall plan has dates, but the data have no calendar.",
        (
            Remedy(
                "Give the freeze date, and a time unit such as month.",
                keys=("data.freeze_date", "time_unit"),
            ),
        ),
    ),
    Refusal(
        "plan_under_way_with_observed_from",
        OBSERVED_FROM,
        lambda x: x.config.has_plan_under_way and x.config.data.observed_from,
        "A recall under way cannot be combined with data.observed_from.",
        (Remedy("Keep only the units that started since that date.", keys=("data.where",)),),
    ),
    Refusal(
        "plan_under_way_with_ages_in_use",
        "recall",
        lambda x: x.config.has_plan_under_way and x.ages_in_use,
        "A recall under way cannot be combined with a life table in units of use: it does not "
        "give the units' ages.",
        (Remedy("Give the table an age column."),),
    ),
    Refusal(
        "plan_under_way_with_coverage",
        "recall",
        lambda x: x.config.has_plan_under_way and x.runs("coverage"),
        "coverage simulates fleets with no recall under way.",
        (Remedy("Test the forecast with a back-test instead.", keys=("backtest.rewind",)),),
    ),
    # The warranty
    Refusal(
        "limit_needs_usage",
        "model.usage",
        lambda x: (
            (x.config.forecast.limit or any(y.limit for y in x.config.forecast.terms))
            and not x.model.usage
        ),
        "A limit on use is given for the time to come, but {model} has no rate of use.",
        (
            Remedy("Give the rate of use.", keys=("model.usage.rate",)),
            Remedy("Or remove the limit.", keys=("forecast.limit", "forecast.terms")),
        ),
    ),
    Refusal(
        "warranties_with_observed_from",
        OBSERVED_FROM,
        lambda x: x.warranties_differ and x.config.data.observed_from,
        "Warranties that differ among batches cannot be combined with data.observed_from.",
        (_only_later_starts,),
    ),
    Refusal(
        "warranties_with_coverage",
        "coverage",
        lambda x: x.warranties_differ and x.runs("coverage"),
        "coverage simulates fleets with one warranty, but these batches have several.",
        (Remedy("Test the forecast with a back-test instead.", keys=("backtest.rewind",)),),
    ),
    Refusal(
        "warranties_with_a_modes_own",
        "model.warranty",
        lambda x: (
            x.mode and x.has_own_warranty and x.records and x.records.batches.warranties is not None
        ),
        "{model} gives a warranty, but so does the table of units, for each batch.",
        (
            Remedy("Go by the table alone.", keys=("model.warranty",)),
            Remedy("Or set that column aside.", keys=("data.batches.ignore",)),
        ),
    ),
    *_each_with(
        "past",
        lambda x: x.command in ("backtest", "coverage"),
        "The config has {other}, but a test of the forecast goes by the cover in the past.",
        {
            "forecast.warranty": lambda x: x.config.forecast.warranty,
            "forecast.limit": lambda x: x.config.forecast.limit,
        },
    ),
    Refusal(
        "terms_need_an_assessment",
        "forecast.terms",
        lambda x: x.config.forecast.terms and x.command not in ("assess", "check"),
        "The config has forecast.terms, which only an assessment prices.",
        (
            _without("forecast.terms", []),
            Remedy("To price a whole book, assess all its claims together."),
        ),
    ),
    # The form of the data
    Refusal(
        "removals_need_a_life_table",
        "model.retirement.estimate",
        lambda x: _is_estimated_from_removals(x.model) and not x.config.data.life_table,
        "{model}.retirement.estimate is removed, but only a life table has removed units.",
        (
            Remedy("Give the path of a tracked sample.", keys=("model.retirement.estimate",)),
            ASSUME_RETIREMENT,
            NO_RETIREMENT,
        ),
    ),
    Refusal(
        "no_removals",
        "model.retirement.estimate",
        lambda x: _is_estimated_from_removals(x.model) and x.data and not x.first_removal,
        "{model}.retirement.estimate is removed, but the life table has no removed unit.",
        (
            Remedy("Give the word for a removal.", keys=("data.life_table.removed_code",)),
            ASSUME_RETIREMENT,
            NO_RETIREMENT,
        ),
    ),
    Refusal(
        "lag_estimate_needs_dates",
        "model.sales_lag.estimate",
        lambda x: (
            asks_for_estimate(x.model.sales_lag)
            and x.records
            and not (isinstance(x.records, ClaimRecords) and x.records.waits)
        ),
        "{model}.sales_lag.estimate needs batches and failures, one of which has both the date of "
        "shipment and that of entry into service.",
        (
            Remedy("Give the share of units with each wait.", keys=("model.sales_lag.pmf",)),
            Remedy("Or allow for no wait.", {"model.sales_lag": None}),
        ),
    ),
    Refusal(
        "exact_ages_with_waits",
        "data.nevada.ages",
        lambda x: (
            x.config.data.nevada
            and x.config.data.nevada.ages == "exact"
            and (x.has_delay or x.has_sales_lag)
        ),
        "data.nevada.ages: exact cannot hold with a delay or a sales lag, since a failure could "
        "then have an age of 0.",
        (Remedy("Read each return as lying within its period.", {"data.nevada.ages": "interval"}),),
    ),
    Refusal(
        "start_dates_with_sales_lag",
        "model.sales_lag",
        lambda x: x.has_sales_lag and x.life_table and x.life_table.dated,
        "The life table gives start_date, so it has no sales lag.",
        (
            Remedy(
                "Remove the lag, and give any unsold units as future units.",
                {"model.sales_lag": None},
            ),
            Remedy(
                "If the dates are those of shipment, give the units and the failures as two "
                "tables.",
                keys=TWO_TABLES,
            ),
        ),
    ),
    *_each_with(
        "removal",
        lambda x: x.first_removal,
        "it is removed, having left service unfailed before the freeze. Removal cannot be "
        "combined with {other}: that needs to know whether a removed unit's report may still come.",
        WAITS,
        # Leaving the rows out would drop units that did not fail, and so overstate the rate.
        Remedy(
            "Or, if the assumed retirement stands for such removals, mark those rows as running "
            "until the freeze."
        ),
    ),
    Refusal(
        "removal_with_use_driving_retirement",
        DRIVES,
        lambda x: _use_drives_retirement(x.model) and x.model.retirement and bool(x.first_removal),
        "{model}.usage.drives has retirement, which cannot be combined with removed units: those "
        "still in service would no longer have the stated rates of use.",
        (_only_failure_driven,),
    ),
    *_each_with(
        "late_entry",
        lambda x: x.first_late_entry,
        "late entry cannot be combined with {other}: the units that never entered would include "
        "some with no report.",
        WAITS | UNSEEN_RETIREMENT,
        Remedy("Or leave out every late entrant, failed or not."),
    ),
    Refusal(
        "late_entry_with_observed_from",
        OBSERVED_FROM,
        lambda x: x.config.data.observed_from and x.first_late_entry,
        "late entry cannot be combined with data.observed_from.",
        (
            Remedy(f"{ONLY_SURVIVORS}, and let no entry be earlier.", keys=(OBSERVED_FROM,)),
            _without_entries,
        ),
    ),
    Refusal(
        "removal_with_observed_from",
        OBSERVED_FROM,
        lambda x: x.config.data.observed_from and x.first_removal,
        "it is removed, or failed in another mode, which cannot be combined with "
        "data.observed_from.",
        (
            Remedy(
                f"{ONLY_SURVIVORS}, and give that day in a column `entry_date`.",
                keys=(OBSERVED_FROM,),
            ),
            _only_later_starts,
        ),
    ),
    *_each_with(
        "undated_failures",
        _lacks_a_failures_start,
        "{other} needs the start of each failed unit, which the life table does not give.",
        DELAY | UNSEEN_RETIREMENT,
        Remedy("Or give each row its start date, or a batch whose running rows have one age."),
    ),
    *_each_with(
        "ages_in_use",
        lambda x: x.ages_in_use,
        "A life table in units of use cannot be combined with {other}: it does not give the "
        "units' ages.",
        {
            "model.retirement": lambda x: x.model.retirement,
            "model.delay": lambda x: isinstance(x.model.delay, schema.Wait),
            "model.sales_lag": lambda x: isinstance(x.model.sales_lag, schema.Wait),
            "model.warranty": lambda x: x.model.warranty,
            "model.variation": lambda x: x.model.variation not in (None, schema.Variation()),
        },
        GIVE_AGES,
    ),
    Refusal(
        "ages_in_use_with_cover_by_age",
        "forecast",
        lambda x: x.ages_in_use and x.config.forecast.longest_warranty,
        "A life table in units of use cannot be combined with forecast.warranty or forecast.terms: "
        "it does not give the units' ages.",
        (Remedy("Give the cover as a limit on use.", keys=("forecast.limit",)), GIVE_AGES),
    ),
    Refusal(
        "ages_in_use_with_drives",
        DRIVES,
        lambda x: x.ages_in_use and x.model.usage and "failure" not in x.model.usage.drives,
        "A life table in units of use cannot be combined with {model}.usage.drives without "
        "failure: it does not give the units' ages.",
        (Remedy("Let use drive failure.", {DRIVES: ["failure"]}), GIVE_AGES),
    ),
    # What needs a calendar
    Refusal(
        "inflation_needs_years",
        "forecast.inflation",
        lambda x: x.config.forecast.inflation and days_in(x.config.time_unit) is None,
        "forecast.inflation is a rate for each year, but time_unit has no length in years.",
        (CHOOSE_A_UNIT, Remedy("Or leave inflation out.", {"forecast.inflation": 0})),
    ),
    Refusal(
        "discount_needs_years",
        "forecast.discount",
        lambda x: x.config.forecast.discount is not None and days_in(x.config.time_unit) is None,
        "forecast.discount is a rate for each year, but time_unit has no length in years.",
        (CHOOSE_A_UNIT, Remedy("Or do not discount.", {"forecast.discount": None})),
    ),
    Refusal(
        "changes_need_starts",
        CHANGES,
        lambda x: _has_changes(x) and x.has_no_dates,
        "{model}.variation.changes gives build dates, but the data do not say when each unit "
        "started.",
        (Remedy("Give batches or start dates."), NO_CHANGES),
    ),
    Refusal(
        "changes_need_a_time_unit",
        CHANGES,
        lambda x: (
            _has_changes(x)
            and x.data
            and not (x.has_no_dates or x.data.clock or days_in(x.config.time_unit))
        ),
        "{model}.variation.changes gives build dates, but time_unit has no length in days.",
        (CHOOSE_A_UNIT, NO_CHANGES),
    ),
    Refusal(
        "changes_need_a_freeze_date",
        CHANGES,
        lambda x: (
            _has_changes(x)
            and x.data
            and days_in(x.config.time_unit)
            and not (x.has_no_dates or x.data.clock or x.data.freeze)
        ),
        "{model}.variation.changes gives build dates, but the freeze has no date.",
        (Remedy("Give its date.", keys=("data.freeze_date",)), NO_CHANGES),
    ),
    *_each_with(
        "age_zero",
        lambda x: x.steady_with_age_zero,
        "A failure at an age of 0 is no part of a steady rate, which would miss those still to "
        "come with {other}.",
        {
            "forecast.future_units": lambda x: x.config.forecast.future_units,
            "forecast.terms": lambda x: x.config.forecast.terms,
            "model.delay": lambda x: x.has_delay,
            "model.sales_lag": lambda x: x.has_sales_lag,
            "harm": lambda x: x.config.harm,
            "backtest": lambda x: x.runs("backtest"),
        },
        Remedy("Or let the rate vary, if ages are in time.", {"model.variation": "auto"}),
        Remedy("Or, if ages are rounded, give their width, such as 1.", keys=("data.rounding",)),
    ),
    # sweep, backtest and coverage
    *_each_with(
        "study",
        lambda x: x.command in ("sweep", "backtest", "coverage"),
        "The config has {other}, which only an assessment and a portfolio work out.",
        {
            "forecast.discount": lambda x: x.config.forecast.discount is not None,
            "forecast.spares": lambda x: x.config.forecast.spares,
        },
    ),
    Refusal(
        "backtest_needs_starts",
        "backtest",
        lambda x: (
            x.runs("backtest")
            and x.data
            and x.has_no_dates
            and (x.ages_in_use or not has_record_ends(x.data.fleet))
        ),
        "A back-test needs batches, since ages alone do not say when each failure happened.",
        (
            Remedy(
                "Give batches and failures, a Nevada chart, a history of repairs, or a life table "
                "with start and end dates.",
                keys=("data",),
            ),
        ),
    ),
    Refusal(
        "truth_counts_otherwise",
        "coverage.truth.repeats",
        lambda x: (
            x.truth
            and x.records
            and x.truth.repeats not in ("auto", "count" if x.counts_repeats else "first")
        ),
        "coverage.truth.repeats differs from what the model counts, so they count different "
        "things.",
        (Remedy("Let the truth count as the model does.", {"coverage.truth.repeats": "auto"}),),
    ),
    Refusal(
        "truth_repeats_with_fraction",
        "coverage.truth.failure.defective_fraction",
        lambda x: x.truth and x.counts_repeats and x.truth.failure.defective_fraction != 1,
        "Repeat claims are counted, which takes all units to be alike, but coverage.truth lets "
        "only a share of them fail.",
        (_without("coverage.truth.failure.defective_fraction", 1),),
    ),
    Refusal(
        "no_effect",
        "coverage.truth.usage.drives",
        lambda x: x.truth and _use_drives_retirement(x.truth) and not x.truth.retirement,
        "coverage.truth.usage.drives has retirement, but there is no coverage.truth.retirement.",
        (
            Remedy("Add that.", keys=("coverage.truth.retirement",)),
            Remedy("Or let use drive failure alone.", {"coverage.truth.usage.drives": ["failure"]}),
        ),
    ),
    Refusal(
        "truth_needs_ages",
        "coverage.truth",
        lambda x: x.truth and x.ages_in_use and _truth_needs_ages(x.truth),
        "The life table is in units of use, so coverage.truth needs a usage that drives failure "
        "alone, and can have no retirement, delay, sales lag or warranty.",
        (
            Remedy("Give the truth in units of use.", keys=("coverage.truth.usage",)),
            Remedy("Or simulate the fitted model.", {"coverage.truth": None}),
        ),
    ),
    # portfolio
    *_each_with(
        "portfolio",
        lambda x: x.command == "portfolio",
        "The config has {other}, which a portfolio does not weigh: harm and remedies differ from "
        "one mode to the next.",
        {"harm": lambda x: x.config.harm, "recall": lambda x: x.config.recall},
        Remedy("For one mode, run riskpred assess on that mode’s rows.", keys=("data.where",)),
    ),
    *_each_with(
        "ends_life",
        lambda x: x.ends_life,
        "portfolio.ends_life is true, which cannot be combined with {other}: it needs to know "
        "which units are still in service.",
        {
            "model.repeats": lambda x: x.model.repeats == "count",
            "model.retirement": lambda x: x.model.retirement,
            **WAITS,
            "model.reported_fraction": lambda x: x.model.reported_fraction < 1,
            "data.observed_from": lambda x: x.config.data.observed_from,
        },
        UNITS_GO_ON,
    ),
    Refusal(
        "ends_life_with_usage",
        "model.usage",
        lambda x: x.ends_life and x.model.usage and not x.config.data.life_table,
        "portfolio.ends_life is true, which cannot be combined with {model}.usage for claims: the "
        "modes of one unit would share its rate of use.",
        (_without("model.usage"), UNITS_GO_ON),
    ),
    Refusal(
        "ends_life_with_stock",
        "portfolio.ends_life",
        lambda x: x.ends_life and x.records and lag_sample(x.records, x.model.sales_lag),
        "portfolio.ends_life is true, but the dates show that units wait between shipment and "
        "service, so it is not known which are in service.",
        (
            Remedy(
                "If every sold unit has its start date, allow for no wait.",
                {"model.sales_lag": None},
            ),
            UNITS_GO_ON,
        ),
    ),
)
