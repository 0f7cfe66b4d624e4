"""The warnings that go on page one of an assessment."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from riskpred.analyses.field.fitted import Fitted
from riskpred.analyses.field.study import GIVE_DATES, let_the_rate_vary, shape_key, state_the_shape
from riskpred.field.fitting.ranges import SHAPE, SIGMA
from riskpred.field.fitting.variation.fit import VaryingFit
from riskpred.field.model.fleet import oldest_covered
from riskpred.field.prediction.forecast import Forecast
from riskpred.notices import Notice, Remedy, question, warning
from riskpred.results import wording
from riskpred.results.field.ranges import source_name

FEW_FAILURES = 10
SURPRISING = 3.0  # standard deviations
FEW_NODES = 0.25  # as the effective share of them
MUCH_RULED_OUT = 0.2  # of the ranges, whose centre then gives far too low a count
LONG_REACH = 2.0  # times the oldest age observed
MANY_PER_UNIT = 0.5  # claims, past and forecast; with fewer, variation's margin is ample


def forecast_warnings(fitted: Fitted, forecast: Forecast) -> Iterator[Notice]:
    study = fitted.study
    fleet, model, replicates = study.fleet, study.model, fitted.fit.replicates
    has_range = SHAPE in study.ranges or SIGMA in study.ranges
    if not fleet.reports:
        said = (
            "No failure has been reported, so there are bounds but no estimate. They rest wholly on"
        )
        if has_range:
            yield warning("no_failures", f"{said} the range of shapes that was assumed.")
        else:
            remedy = Remedy("If it is in doubt, give it a range.", keys=(shape_key(study),))
            yield warning("no_failures", f"{said} the shape that was assumed.", remedy)
    elif fleet.reports < FEW_FAILURES:
        yield warning(
            "few_failures",
            f"The forecast rests on only {wording.counted(fleet.reports, 'failure')}. One more "
            "report could move it a long way. Plan on the upper bound, not the expected count.",
            state_the_shape(study) if model.sigma is None and not has_range else "",
        )
    if fitted.fit.steady and fitted.fit.steady.fraction_unidentified:
        yield warning(
            "fraction_unidentified",
            "The data cannot tell what fraction of units is defective: it may be all of them. So "
            "the expected count means little, and the integrated interval is given in place of the "
            "calibrated one. Its lower end is not reliable.",
        )
    yield from _range_warnings(fitted, forecast)
    if fitted.fit.varying:
        yield from _variation_warnings(fitted, fitted.fit.varying, forecast)
    elif study.variation:
        yield warning(
            "no_variation",
            "With no failures, nothing shows how the rate varies. The bounds assume that it is "
            "steady.",
        )
    if model.repeats and fleet.reports:
        units = fleet.units + study.future.units.sum()
        each = (fleet.reports + forecast.expected[len(study.horizons) - 1]) / units
        if each > MANY_PER_UNIT or not fitted.fit.varies:
            remedies = [] if study.variation else let_the_rate_vary(study, "Let the rate vary.")
            yield warning(
                "repeats_independent",
                "Every claim is taken as independent of the unit’s others. If repairs come back, "
                "some units are more prone, or only some are retired or remedied, the intervals "
                "are too narrow. Plan with a margin.",
                *remedies,
            )
    reach = fleet.running.upper.max(initial=0.0) + model.aged_in(study.forecast.horizon)
    seen = oldest_covered(fleet, model)
    if not study.plans and not study.harm:  # only reports are forecast, and the warranty ends them
        reach = min(reach, model.from_the_freeze.warranty)
    if reach > LONG_REACH * seen:
        end = f"an age of {wording.duration(reach, study.time_unit, wording.number)}"
        most = "oldest age"
        if model.ages_in_use:
            end, most = f"a reading of {wording.number(reach)}", "highest"
        yield warning(
            "long_extrapolation",
            f"The forecast runs to {end}, {reach / seen:,.1f} "
            f"times the {most} observed. That far out it depends on the assumed distributions, "
            "which these data cannot check.",
        )
    if (
        study.harm
        and (life := study.harm.service_life)
        and life < fleet.oldest
        and not model.ages_in_use
    ):
        yield warning(
            "short_service_life",
            "The risk per unit stops at the assumed service life of "
            f"{wording.duration(life, study.time_unit)}, but units are as old as "
            f"{wording.number(fleet.oldest)}. If they are still in service, that risk and its "
            "level are too low.",
            Remedy("Give the age at which units leave service.", keys=("harm.service_life",)),
        )
    if replicates and replicates.failed:
        yield warning(
            "bootstrap_failed",
            f"{replicates.failed:,} of {len(replicates.uniforms):,} bootstrap refits found no "
            "finite estimate. They stay in the calibration, at the values where they stopped.",
        )
    if forecast.depends_on_prior and fitted.fit.shape_limits:
        low, high = (wording.number(shape, 2) for shape in fitted.fit.shape_limits)
        yield warning(
            "shape_range",
            "The data say so little about the shape that the integrated interval depends on the "
            f"range of shapes allowed, {low} to {high}.",
            state_the_shape(study),
        )


def _range_warnings(fitted: Fitted, forecast: Forecast) -> Iterator[Notice]:
    if fitted.fit.ranges is None:
        return
    for key, belief in fitted.fit.ranges.beliefs.items():
        mean, sd = fitted.fit.ranges.moments(key, fitted.predictor.weights)
        # If the range is right, the data move its score by a normal with this deviation.
        if abs(mean) > max(SURPRISING * np.sqrt(max(1 - sd**2, 0.0)), 1.0):
            yield warning(
                "range_conflict",
                f"The data disagree with the range of the {source_name(key)}, "
                f"{wording.exact(belief.low)} to {wording.exact(belief.high)}: they pull it to "
                f"about {wording.number(float(belief.at_score(np.array(mean))), 3)}, and would go "
                "further.",
                Remedy("Widen or move the range.", keys=(key,)),
                "Or check the rest of the model.",
            )
    last, keys = len(fitted.study.horizons) - 1, tuple(fitted.fit.ranges.beliefs)
    (lower, upper), expected = forecast.integrated[:, last], forecast.expected[last]
    if expected < lower - 1 or expected > upper + 1:
        yield warning(
            "centre_unlikely",
            f"The expected count, {wording.number(expected, 3)}, is that at the centre of the "
            "ranges. The data favour other values, so it lies outside the interval. Go by the "
            "interval.",
            Remedy("Centre the ranges where the data put them.", keys=keys),
        )
    if share := fitted.fit.ranges.left_out:
        yield (question if share > MUCH_RULED_OUT else warning)(
            "ranges_partly_ruled_out",
            f"About {wording.percent(share, 2)} of the values that the ranges allow could not have "
            "given the reports on file. The interval leaves those out, but the units in service "
            "are still counted at the centre of the ranges.",
            Remedy("Narrow the ranges to what the data allow.", keys=keys),
        )
    if fitted.fit.ranges.evenness < FEW_NODES:
        yield warning(
            "ranges_rough",
            "The data allow only a small part of the ranges, so the interval rests on few of their "
            "values and may be too narrow.",
            Remedy("Give a number in place of one of the ranges.", keys=keys),
        )


def _variation_warnings(fitted: Fitted, fit: VaryingFit, forecast: Forecast) -> Iterator[Notice]:
    study = fitted.study
    if fitted.fit.steady is None and not {SHAPE, SIGMA} & set(study.ranges):
        yield warning(
            "shape_from_prior",
            "The data do not fix how the rate changes with age, so this forecast rests on what is "
            "usual for a shape.",
            state_the_shape(study),
        )
    bound = forecast.planning_bound[len(study.horizons) - 1]
    for _, without in forecast.under_narrower_priors:
        if bound >= max(2 * without, without + 5):
            yield warning(
                "unseen_wear_out",
                "Most of the upper bound allows for wear-out that has not shown yet, since the "
                "forecast runs past the ages that are well observed. If tests rule that out, the "
                f"bound is about {wording.exact(without)}.",
            )
    if fit.variation.months is None and fit.variation.calendar:
        why = "These data do not say when each unit started and failed"
        if study.fleet.batches.dated:
            why = f"A {study.time_unit} has no known length"
        yield warning(
            "no_calendar",
            f"{why}, so the interval does not cover drift over the calendar, seasons or trends "
            "over builds.",
            GIVE_DATES,
        )


# --------------------------------------------------------------------------------------------------
# The warnings of many cells or parts, with one for each kind.


def one_of_each_kind(
    raised: list[list[Notice]], noun: str, names: list[str] | None = None
) -> Iterator[Notice]:
    """One warning for each code. Where they differ, the first stands for all, with its owner.

    Questions are kept apart from warnings, so that no warning stands for one.
    """
    by_code: dict[tuple[str, str], list[tuple[int, Notice]]] = {}
    for index, items in enumerate(raised):
        for item in items:
            by_code.setdefault((item.kind, item.code), []).append((index, item))
    for found in by_code.values():
        (first, notice), count = found[0], len(found)
        scope = "" if count == len(raised) else f"In {count:,} of {len(raised):,} {noun}s"
        if names and count == 1 and scope:
            scope = f"In {names[first]}"
        elif (names and scope) or len({str(item) for _, item in found}) > 1:
            example = names[first] if names else "the first"
            scope = (scope or f"In every {noun}") + f", such as {example}"
        yield replace(notice, finding=f"{scope}: {notice.finding}") if scope else notice
