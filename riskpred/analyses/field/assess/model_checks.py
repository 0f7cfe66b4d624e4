"""Checks of the fitted model: other models, unequal batches, and misfit. Each may warn."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from riskpred.analyses.field.fitted import Fitted
from riskpred.analyses.field.setup import size_of_grouping
from riskpred.analyses.field.study import Study, let_the_rate_vary
from riskpred.field.checks import goodness
from riskpred.field.checks.goodness import Agreement, equal_batches, lattice_step, with_periods
from riskpred.field.checks.rivals import FamilyFit, compare_fractions, fit_families
from riskpred.field.checks.screen import Finding, screen
from riskpred.field.fitting.fit import Fit, fit_or_none
from riskpred.field.fitting.ranges import FRACTION, SHAPE, SIGMA
from riskpred.field.prediction.chances import report_chance
from riskpred.field.prediction.steady import steady_chances
from riskpred.inputs.assembly.fleet import FieldData
from riskpred.notices import Notice, Remedy, quoted, warning
from riskpred.results import wording
from riskpred.results.calendar import days_in
from riskpred.results.field.assess import (
    FAMILY_NAMES,
    ComparedModel,
    FamilyRow,
    ModelComparison,
    ModelTests,
)
from riskpred.results.field.diagnostics import BinsByTest, FitTest
from riskpred.stats.arrays import Bools

ALARM = 0.01  # a p-value below this goes on page one
MATERIAL = 0.03  # the share of reports out of place below which misfit is not worth a warning
WIDELY = 2.0  # the ratio at which two forecasts differ widely
NOTABLY = 0.25  # as a share of a forecast


@dataclass
class ModelChecks:
    tests: ModelTests
    comparison: ModelComparison | None = None
    stands_out: Bools | None = None
    bins: BinsByTest = field(default_factory=dict)
    warnings: list[Notice] = field(default_factory=list)


def check_model(fitted: Fitted) -> ModelChecks:
    """Check the steady model. Beside a rate that varies, its misfit is no cause to warn."""
    study, fit = fitted.study, fitted.fit.steady
    found = ModelChecks({"equal_batches": None, "fit_by_age": None, "fit_by_period": None})
    if fit:
        streams, tested = _streams(study), with_periods(fit)
        _test_batches(study, tested, streams[0], found)
        _warn_of_periods(fitted, fit, tested, found)
        if not fitted.fit.varies:
            _compare(fitted, fit, tested, found)
        _test_fit("fit_by_age", goodness.by_age(tested, streams[1]), study, found)
        _test_fit("fit_by_period", goodness.by_period(tested, streams[2]), study, found)
    if fitted.fit.varies:
        found.warnings = [x for x in found.warnings if x.code == "ages_in_steps"]
    return found


def batch_warnings(study: Study) -> list[Notice]:
    """An assessment's warnings of unequal batches, for a command with no other checks."""
    found = ModelChecks({"equal_batches": None, "fit_by_age": None, "fit_by_period": None})
    if study.fleet.reports and (fit := fit_or_none(study.at_risk, study.model)):
        _test_batches(study, with_periods(fit), _streams(study)[0], found)
    return found.warnings


def _streams(study: Study) -> list[np.random.Generator]:
    return np.random.default_rng([study.forecast.seed, 1]).spawn(3)


def _summary(fitted: Fitted, fit: Fit) -> ComparedModel:
    groups, estimate = fitted.at_risk.condensed(512), fit.estimate
    horizon = fitted.study.forecast.horizon
    best = steady_chances(fit.model, fit.lifetime, fit.fleet.batches.observed_from)
    chance = report_chance(best, groups, horizon)
    return {
        "defective_fraction": fit.lifetime.fraction[0],
        "shape": 1 / estimate.sigma,
        "log_likelihood": estimate.log_likelihood,
        "aic": estimate.aic,
        "expected": float(groups.units @ chance),
    }


def _warn_of_periods(fitted: Fitted, fit: Fit, tested: Fit, found: ModelChecks) -> None:
    if tested is fit or (step := lattice_step(fit.fleet)) is None:
        return
    exact, rounded = (_summary(fitted, x)["expected"] for x in (fit, tested))
    if abs(exact - rounded) > max(NOTABLY * rounded, 1.0):
        message = (
            f"Failure ages come in steps of {wording.duration(step, fitted.study.time_unit)}, but "
            f"were fitted as exact. Read as periods, they give about {wording.expected(rounded)} "
            f"further reports at a steady rate, not {wording.expected(exact)}."
        )
        remedies = (
            Remedy("If they were rounded, say so.", {"data.rounding": float(f"{step:g}")}),
            Remedy(
                "If each is the end of its period, give lower and upper ages; or, for a Nevada "
                "chart, read its ages as intervals.",
                keys=("data.nevada.ages",),
            ),
        )
        found.warnings.append(warning("ages_in_steps", message, *remedies))


def _compare(fitted: Fitted, fit: Fit, tested: Fit, found: ModelChecks) -> None:
    if FRACTION in fitted.study.ranges:  # the interval already covers it
        return
    if fit.model.repeats or (compared := compare_fractions(fit)) is None:
        return
    plain, defective = _summary(fitted, compared.fixed), _summary(fitted, compared.estimated)
    p_value = compared.test.p_value
    found.comparison = {
        "plain": plain,
        "defective": defective,
        "statistic": compared.test.statistic,
        "p_value": p_value,
    }
    low, high = sorted([plain["expected"], defective["expected"]])
    share = wording.percent(defective["defective_fraction"], 2)
    can_fail = (
        "every unit"
        if plain["defective_fraction"] == 1
        else f"{wording.level(plain['defective_fraction'])} of units"
    )
    few, many = wording.expected(defective["expected"]), wording.expected(plain["expected"])
    if p_value < ALARM and found.stands_out is not None and found.stands_out.any():
        return  # one bad batch looks like a defective fraction, and has its own warning
    if p_value < ALARM and tested is not fit:
        in_periods = compare_fractions(tested)
        if in_periods is None or in_periods.test.p_value >= ALARM:
            return
    if p_value < ALARM and fit is compared.fixed:
        message = (
            f"The model fits poorly: one in which {share} of units can fail fits far better "
            f"({wording.p_value(p_value)}), and expects {few} further reports, not {many}."
        )
        settings = {FRACTION: "estimate", "model.variation": None}
        estimate = Remedy("Estimate the share that can fail.", settings)
        vary = let_the_rate_vary(fitted.study, "Or let the rate vary.")
        found.warnings.append(warning("misfit", message, estimate, *vary))
    elif p_value >= ALARM and high > WIDELY * low and high - low >= 1:
        message = (
            f"Two models fit the data and disagree: {many} further reports if {can_fail} can fail, "
            f"{few} if {share} can. The data do not settle which; an analysis of the cause might."
        )
        found.warnings.append(warning("models_disagree", message))


def _test_batches(study: Study, fit: Fit, random: np.random.Generator, found: ModelChecks) -> None:
    if (test := equal_batches(fit, random)) is None:
        return
    found.tests["equal_batches"] = {"statistic": test.statistic, "p_value": test.p_value}
    found.stands_out = test.stands_out
    names = [
        x for x, out in zip(fit.fleet.batches.by_name()[0], test.stands_out, strict=True) if out
    ]
    if names:
        shown = ", ".join(wording.shortened(name, 30) for name in names[:6])
        more = f" and {len(names) - 6} more" if len(names) > 6 else ""
        message = (
            f"{'Batch' if len(names) == 1 else 'Batches'} {shown}{more} had more reports than "
            "chance explains, but the forecast treats all batches alike."
        )
        if study.plans:
            message += " What a recall there would avert may be far more than is shown."
        remedies = let_the_rate_vary(study, "Give each batch its own rate.")
        found.warnings.append(warning("batch_stands_out", message, *remedies))
    elif test.p_value < ALARM:
        message = (
            f"The batches differ by more than chance ({wording.p_value(test.p_value)}), though no "
            "one stands out. The forecast treats them alike, so its intervals may be too narrow."
        )
        remedies = let_the_rate_vary(study, "Let the rate vary between batches.")
        found.warnings.append(warning("batches_differ", message, *remedies))


def _test_fit(name: FitTest, test: Agreement | None, study: Study, found: ModelChecks) -> None:
    if test is None:
        return
    found.tests[name] = {"statistic": test.statistic, "p_value": test.p_value}
    found.bins[name] = {
        "edges": test.edges.tolist(),
        "observed": test.observed.tolist(),
        "expected": test.expected.tolist(),
    }
    if test.p_value < ALARM and test.misplaced > MATERIAL:
        worst = int(np.argmax(np.abs(test.observed - test.expected) / np.sqrt(test.expected)))
        span = wording.interval(
            np.sort(np.abs(test.edges[worst : worst + 2])).tolist(), wording.number
        )
        by_age, unit = name == "fit_by_age", study.time_unit
        place = (
            f"at ages {span} {wording.plural(unit)}"
            if by_age
            else f"{span} {wording.plural(unit)} before the freeze"
        )
        causes = (
            "another distribution, or a second failure mode"
            if by_age
            else "a season, publicity, a design change or late reports"
        )
        message = (
            f"The reports do not follow the model by {'age' if by_age else 'calendar period'} "
            f"({wording.p_value(test.p_value)}): {wording.exact(test.observed[worst])} came "
            f"{place}, where {wording.expected(test.expected[worst])} were expected. The intervals "
            f"may not hold. The cause may be {causes}."
        )
        remedies = let_the_rate_vary(study, "Let the rate vary, to allow for it.")
        if not by_age and days_in(unit) is None:
            label = "Let the rate vary, with a time unit such as month."
            remedies = let_the_rate_vary(study, label, keys=("time_unit",))
        code = "misfit_by_age" if by_age else "misfit_by_period"
        found.warnings.append(warning(code, message, *remedies))


# --------------------------------------------------------------------------------------------------
# The `families` section: the steady fit and its forecast under each failure distribution.

CLOSE = 4.0  # in AIC: a family within this of the best fits about as well


def family_rows(fitted: Fitted) -> list[FamilyRow]:
    if (fit := fitted.fit.steady) is None:
        return []
    at_risk, fits = fitted.at_risk, fit_families(fit, FAMILY_NAMES)
    # A steady fit knows no strata.
    groups = replace(at_risk, strata=0 * at_risk.strata).merged()[0].condensed(512)
    best = max(x.log_likelihood for x in fits.values() if x)

    def row(name: str, found: FamilyFit) -> FamilyRow:
        chances = steady_chances(found.model, found.lifetime, fit.fleet.batches.observed_from)
        chance = report_chance(chances, groups, fitted.study.forecast.horizon)
        return {
            "distribution": name,
            "sigma": float(found.lifetime.sigma[0]),
            "log_likelihood": found.log_likelihood,
            "aic": fit.estimate.aic + 2 * (fit.estimate.log_likelihood - found.log_likelihood),
            "close": 2 * (best - found.log_likelihood) <= CLOSE,
            "expected": float(groups.units @ chance),
        }

    return [row(name, found) for name, found in fits.items() if found]


def family_warnings(fitted: Fitted, rows: list[FamilyRow], misfit: bool) -> list[Notice]:
    """If a family that fits about as well as the best disagrees widely with the one in use."""
    model = fitted.study.model
    own = next((row for row in rows if row["distribution"] == model.family.name), None)
    # A rate that may vary by age follows the data, whichever family it starts from.
    if own is None or fitted.fit.follows_age:
        return []
    rivals = [x for x in rows if x["close"] and _differ_widely(x["expected"], own["expected"])]
    if not rivals:
        return _none_fits(fitted.study, own, rows) if misfit else []
    rival = max(rivals, key=lambda row: row["expected"])
    if rival["expected"] < own["expected"]:
        rival = min(rivals, key=lambda row: row["expected"] if own["close"] else row["aic"])
    ours, theirs = (wording.family(row["distribution"]) for row in (own, rival))
    counts = (
        f"{wording.expected(rival['expected'])} further reports"
        f"{' at a steady rate' if fitted.fit.varies else ''}, against "
        f"{wording.expected(own['expected'])} for the {ours} used here"
    )
    settings: dict[str, object] = {"model.failure.distribution": rival["distribution"]}
    if model.sigma is not None:
        settings |= {SHAPE: None, SIGMA: float(f"{rival['sigma']:.3g}")}
    if not own["close"]:
        message = (
            f"The {theirs} distribution fits better (its AIC is "
            f"{wording.number(own['aic'] - rival['aic'], 2)} lower), and expects {counts}."
        )
        label = f"Unless the cause of failure speaks for the {ours}, use the {theirs}."
        return [warning("other_family_fits_better", message, Remedy(label, settings))]
    message = (
        f"The {theirs} distribution fits about as well, but expects {counts}. The data do not "
        "settle which is right; the cause of failure might."
    )
    remedies = []
    if rival["expected"] > own["expected"]:
        remedies = [Remedy(f"To plan on the higher one, use the {theirs}.", settings)]
    return [warning("families_disagree", message, *remedies)]


def _none_fits(study: Study, own: FamilyRow, rows: list[FamilyRow]) -> list[Notice]:
    """A lower AIC does not vouch for the forecast of a family that the data reject."""
    rivals = [x for x in rows if _differ_widely(x["expected"], own["expected"])]
    if not rivals or not own["close"]:
        return []
    rival = min(rivals, key=lambda row: row["aic"])
    ours, theirs = (wording.family(row["distribution"]) for row in (own, rival))
    message = (
        f"No distribution fits well, and they disagree: the {ours} used here expects "
        f"{wording.expected(own['expected'])} further reports, and the {theirs} "
        f"{wording.expected(rival['expected'])}."
    )
    remedies = let_the_rate_vary(study, "Let the rate vary, so that the choice matters less.")
    return [warning("families_disagree", message, *remedies)]


def _differ_widely(one: float, other: float) -> bool:
    """And by more than chance would move the count anyway."""
    low, high = sorted([one, other])
    return high > WIDELY * low and high - low > 2 * math.sqrt(high)


# --------------------------------------------------------------------------------------------------
# Warnings about columns that matter, or may matter, but have no rate of their own.

MOST_NAMED = 3


def column_warnings(study: Study, data: FieldData) -> Iterator[Notice]:
    if not study.fleet.reports:
        return
    usable = [x for x in data.candidates if size_of_grouping(x.batches)[2]]
    if findings := screen(study.fleet, study.model, usable):
        yield _column_matters(study, findings)
    for plan, columns in data.scope_columns.items():
        if unused := [x for x in columns if x not in study.fleet.batches.attributes]:
            message = (
                f"Plan {quoted(plan)} chooses units by {' and '.join(map(quoted, unused))}, but "
                "the forecast does not tell those units from the others. If they fail more often, "
                "the plan averts more than is shown."
            )
            can_vary = set(unused) <= {x.column for x in usable}
            remedies = _own_rates(study, unused) if can_vary else []
            yield warning("scope_has_no_rate", message, *remedies)


def _column_matters(study: Study, findings: list[Finding]) -> Notice:
    first, others = findings[0], findings[1:MOST_NAMED]
    worst, best = quoted(first.worst), quoted(first.best)
    contrast = f"{worst} had {wording.counted(first.worst_failures, 'failure')} and {best} had none"
    if math.isfinite(first.ratio):
        contrast = f"{worst} fails {wording.number(first.ratio, 2)} times as often as {best}"
    message = (
        f"The column {quoted(first.column)} matters: at equal ages, {contrast} "
        f"({wording.p_value(first.p_value)}). The forecast does not use it."
    )
    if others:
        message += f" {' or '.join(quoted(x.column) for x in others)} may matter too."
    return warning("column_matters", message, *_own_rates(study, [first.column]))


def _own_rates(study: Study, columns: list[str]) -> list[Remedy]:
    batches = study.fleet.batches
    unasked = [] if batches.warranties is None else ["warranty"]  # it comes in where it is needed
    by = [*(x for x in batches.attributes if x not in unasked), *columns]
    return let_the_rate_vary(study, "Give each value its own rate.", by)
