"""Fitting a rate that varies: its posterior mode, and draws around it.

The delays and the families are weighed first. The draws then come in sweeps, each of which has its
own sizes of the effects, and its share of the families, delays, sales lags and ranges.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cache

import numpy as np
from scipy import linalg, special

from riskpred.field.fitting.fit import fit_or_none
from riskpred.field.fitting.variation.arrival import Arrivals, arrival_age
from riskpred.field.fitting.variation.curve import LOG_SHAPES, unseen_reports, with_wear_out
from riskpred.field.fitting.variation.effects import Effect
from riskpred.field.fitting.variation.exposure import Exposure
from riskpred.field.fitting.variation.history import Curve, History, weigh_families
from riskpred.field.fitting.variation.late_reports import possible_delays, weigh_delays
from riskpred.field.fitting.variation.layout import Layout, lay_out
from riskpred.field.fitting.variation.regression import SHAPE, Regression
from riskpred.field.model.assumptions import Model
from riskpred.field.model.delay import Delays, DelaySource
from riskpred.field.model.fleet import Fleet
from riskpred.field.model.groups import Groups
from riskpred.field.model.sales_lag import LagSample
from riskpred.field.model.strata import Variation, stratify
from riskpred.stats.arrays import Bools, Floats, Ints
from riskpred.stats.fitting import latent
from riskpred.stats.fitting.grid import GOLDEN
from riskpred.stats.fitting.latent import Mode
from riskpred.stats.fitting.prior import Belief
from riskpred.stats.lifetime import Lifetime

# --------------------------------------------------------------------------------------------------
# What the fit of a varying rate gives.


@dataclass(frozen=True)
class Rates:
    """The hazard of a report is the product of the first three, each as [level, draw].

    Where kinds of unit differ in shape, `bands_of` takes the place of `bands`. In a band for the
    units that are dead on arrival, that product is 0 and `arrival` takes its place.
    """

    strata: Floats
    periods: Floats
    bands: Floats
    own_shapes: Floats  # the coefficients of `layout.shapes`
    future_mix: Floats  # each kind's share of the future units' hazard, before those shapes
    arrival: Floats  # each stratum's cumulative hazard over that band; no rows if there is none

    def __len__(self) -> int:
        return int(self.strata.shape[1])

    def __getitem__(self, draws: Ints | slice) -> "Rates":
        return Rates(*(getattr(self, x.name)[:, draws] for x in fields(self)))

    def bands_of(self, layout: Layout, shape: int) -> Floats:
        """The bands' rates for the strata that have this place in `layout.shape_of`."""
        if not layout.shapes.kinds:
            return self.bands

        def factors(kind: int) -> Floats:
            return np.exp(layout.shapes.log_factors(layout.middle_ages, self.own_shapes, kind))

        if shape < layout.shapes.kinds:
            tilt = factors(shape)
        else:
            kinds = np.flatnonzero(self.future_mix.any(axis=1)).tolist()
            tilt = sum((self.future_mix[i] * factors(i) for i in kinds), np.zeros_like(self.bands))
        return np.asarray(np.minimum(self.bands * tilt, np.exp(HIGHEST)))


@dataclass(frozen=True)
class AgeCurves:
    """What carries the hazard on past the oldest age, however far."""

    lifetimes: list[Lifetime]  # of a typical unit, for one run of the draws after another
    coefficients: Floats  # of the age effect, as [coefficient, draw]; empty if there is none
    sizes: Floats  # that effect's standard deviation in each draw; 0 at the mode


@dataclass(frozen=True)
class FittedEffect:
    effect: Effect
    best: Floats  # its coefficients at the mode
    draws: Floats  # as [coefficient, draw]


@dataclass(frozen=True)
class Variant:
    """The assumptions behind a run of the draws, with the delay and the lag in the layout."""

    model: Model
    layout: Layout
    typical: Lifetime


@dataclass(frozen=True)
class VaryingFit:
    fleet: Fleet
    model: Model
    variation: Variation
    layout: Layout
    typical: Lifetime  # of a unit, before the effects
    best: Rates
    draws: Rates
    effects: list[FittedEffect]
    best_curve: AgeCurves
    drawn_curves: AgeCurves
    wears_out: Bools  # the draws that have a wear-out mode that has not shown yet
    exposure: Exposure
    arrivals: Arrivals | None  # the units that were dead on arrival, if they are set apart
    expected_by_cell: Floats  # at the mode, for each cell of the exposure
    observed: Floats  # the reports of each stratum, period and band, in one list
    expected: Floats  # the same at the mode
    shapes: Floats  # of each draw, if the shape is free
    variants: list[Variant]
    variant_of: Ints  # each draw's, in increasing order
    delays: Delays | None  # unless the delay was stated
    families: dict[str, float]  # the weight of each curve in age; `model` has the heaviest
    # The log of the evidence over that of a steady rate under the model given; 0 in a quick fit
    log_bayes_factor: float

    def with_draws(self, kept: Ints) -> "VaryingFit":
        """The fit with only these draws, which are in increasing order."""
        return replace(
            self,
            draws=self.draws[kept],
            wears_out=self.wears_out[kept],
            variant_of=self.variant_of[kept],
        )


# --------------------------------------------------------------------------------------------------
# Fitting a rate that varies: its posterior mode, and draws around it.

SWEEPS, QUICK_SWEEPS = 24, 8
DRAWS = 100  # for each of them
# Each kind of unit has an age curve in each draw. With many kinds, a sweep has fewer draws.
MOST_CURVES, FEWEST_DRAWS = 4000, 20
DELAYS, QUICK_DELAYS, LAGS = 8, 4, 4  # that the sweeps are shared among
# A lag whose mean is known to within this share of the mean time in service is taken as known.
SURE_LAG = 0.003
HIGHEST = 25.0  # as a log rate; three such multiply to a number that single precision holds


@dataclass(frozen=True)
class Doubts:
    """What the model given leaves open, for the draws to cover."""

    shape: Belief | None = None  # a range for the shape
    # Equally likely values of other ranges, one for each sweep. The data do not weigh them, since
    # the effects can mimic any of them.
    nodes: Sequence[Model] = ()
    delay: DelaySource | Delays = field(default_factory=DelaySource)  # or weighed already
    lag_sample: LagSample | None = None


@dataclass(frozen=True)
class _Sweep:
    """What one sweep assumes, as places among the curves, nodes, delays and sales lags."""

    curve: int
    node: int
    delay: int
    lag: int


@np.errstate(all="ignore")
def fit_varying(
    fleet: Fleet,
    model: Model,
    variation: Variation,
    future: Groups,
    reach: float,
    seed: int,
    doubts: Doubts,
    quick: bool = False,
) -> VaryingFit:
    """Fit a rate that varies, for predictions up to `reach` past the freeze."""
    random = np.random.default_rng([seed, 3])
    given = _history(fleet, model, variation, future, reach, doubts.shape)
    history, delays, mode, log_evidence = _under_likeliest_delay(given, doubts.delay, random)
    curves, gain = weigh_families(history, mode)
    main = max(curves, key=lambda curve: curve.weight)
    histories = [history]
    if doubts.lag_sample:
        lags = doubts.lag_sample.likely_lags(LAGS, random)
        if np.std([x.mean for x in lags]) > SURE_LAG * _mean_age(history):
            histories = [given.with_sales_lag(x).with_delay(history.layout.delay) for x in lags]
    plan = _plan(curves, len(doubts.nodes), delays, len(histories), quick)

    @cache
    def regression_of(curve: int, node: int, lag: int) -> Regression:
        if histories[lag] is history and not doubts.nodes:
            return curves[curve].regression
        return histories[lag].regression_under(model_of(curve, node, lag))

    def model_of(curve: int, node: int, lag: int) -> Model:
        own = histories[lag].model
        assumed = doubts.nodes[node] if doubts.nodes else own
        family = curves[curve].model.family
        return replace(assumed, family=family, delay=own.delay, sales_lag=own.sales_lag)

    regressions = [regression_of(x.curve, x.node, x.lag) for x in plan]
    if delays:
        offsets = (history.layout.offset_for(delays.options[x.delay]) for x in plan)
        regressions = list(map(Regression.with_offset, regressions, offsets))
    kinds = int(history.layout.strata.kind.max()) + 1
    draws = int(np.clip(MOST_CURVES // max(kinds, 1) // 2 * 2, FEWEST_DRAWS, DRAWS))
    uniforms = _lattice(len(plan) * draws)
    sweeps, parts = _sweeps(plan, regressions, curves, uniforms, random)

    variants: list[Variant] = []
    variant_of, last = [], None
    for assumed, own, sweep in zip(plan, regressions, sweeps, strict=True):
        if (key := replace(assumed, curve=0)) != last:
            layout = histories[assumed.lag].layout
            layout = replace(layout, delay=delays.options[assumed.delay]) if delays else layout
            typical = own.curves.lifetime_at(own.mean_log_shape + sweep.mode.x[SHAPE:])
            variants.append(Variant(model_of(assumed.curve, key.node, key.lag), layout, typical))
        variant_of.append(len(variants) - 1)
        last = key

    x, u = np.hstack(parts), np.hstack(list(map(Regression.log_rates, regressions, parts)))
    wear_out = _add_the_unseen(u, history, sweeps, random.permutation(uniforms[0]), random)
    is_main = np.array([curves[assumed.curve] is main for assumed in plan])
    regression, cells, layout = main.regression, history.cells, history.layout
    sizes = np.array([sweep.sizes for sweep in sweeps])[is_main].mean(axis=0)
    central = latent.with_sizes(main.mode, regression.blocks, sizes)
    mode = latent.climb(regression, central, latent.FINE)
    best = regression.levelled(mode.x[:, None], np.array([cells.reports]))
    best_u = regression.log_rates(best)
    of_main = x[:, np.repeat(is_main, draws)]  # the age effect is a departure from one curve
    arrivals, dead = None, np.zeros((0, 1 + x.shape[1]))
    if layout.arrival:
        arrivals = Arrivals.of(fleet, history.model, layout)
        dead = arrivals.hazards(layout, x.shape[1], random)
    return VaryingFit(
        fleet=fleet,
        model=main.model,
        variation=variation,
        layout=layout,
        typical=regression.curves.lifetime_at(regression.mean_log_shape + best[SHAPE]),
        best=_rates(regression, layout, best, best_u, dead[:, :1]),
        draws=_rates(regression, layout, x, u, dead[:, 1:]),
        effects=[
            FittedEffect(effect, mode.x[own], (of_main if effect.source == "age" else x)[own])
            for effect, own in zip(regression.effects, regression.columns, strict=True)
        ],
        best_curve=_age_curves([regression], [best], [np.zeros(len(sizes))]),
        drawn_curves=_age_curves(regressions, parts, [sweep.sizes for sweep in sweeps]),
        wears_out=wear_out > 0,
        exposure=history.exposure,
        arrivals=arrivals,
        expected_by_cell=cells.expected(best_u[:, 0]),
        observed=cells.observed_by_level(best_u[:, 0])[: layout.offsets[-1]],
        expected=cells.expected_by_level(best_u[:, 0])[: layout.offsets[-1]],
        shapes=np.exp(regression.mean_log_shape + x[SHAPE]),
        variants=variants,
        variant_of=np.repeat(variant_of, draws),
        delays=delays,
        families={curve.model.family.name: curve.weight for curve in curves},
        log_bayes_factor=0.0 if quick else log_evidence + gain - _steady_evidence(given),
    )


@np.errstate(all="ignore")
def fit_delays(
    fleet: Fleet, model: Model, variation: Variation, source: DelaySource, seed: int
) -> Delays | None:
    """The weighed delays alone, as `fit_varying` finds them. None if the delay is in no doubt."""
    if source.basis == "stated":
        return None
    history = _history(fleet, model, variation, Groups.none(), fleet.oldest / 100, None)
    return _under_likeliest_delay(history, source, np.random.default_rng([seed, 3]))[1]


def _history(
    fleet: Fleet,
    model: Model,
    variation: Variation,
    future: Groups,
    reach: float,
    shape: Belief | None,
) -> History:
    layout = lay_out(fleet, model, variation, stratify(fleet, future, variation), reach)
    history = History.of(fleet, model, variation, layout, shape)
    if variation.arrival and (
        arrival := arrival_age(fleet, model, layout, history.exposure, variation.months)
    ):
        layout = lay_out(fleet, model, variation, layout.strata, reach, arrival)
        history = History.of(fleet, model, variation, layout, shape)
    # With no effect at all this is the steady model, whose prior is flat over its range.
    is_steady = not history.effects and not shape and fit_or_none(fleet, model) is not None
    return replace(history, flat_shape=True) if is_steady else history


def _under_likeliest_delay(
    given: History, delay: DelaySource | Delays, random: np.random.Generator
) -> tuple[History, Delays | None, latent.Mode, float]:
    """The history under the likeliest delay, the weighed delays, its mode and log evidence."""
    history = given.with_delay(delay.best) if isinstance(delay, Delays) else given
    regression, blocks = history.regression, history.regression.blocks
    mode = latent.settle(regression, regression.first_mode(), blocks)
    if isinstance(delay, Delays):
        return history, delay, mode, 0.0
    if (prior := possible_delays(history, delay, random)) is None:
        return history, None, mode, latent.log_evidence(regression, mode, blocks)
    delays, mode, log_evidence = weigh_delays(history, prior, mode)
    history = history.with_delay(delays.best)
    if history is not given:  # its curves are scaled anew, which the level takes up
        mode = latent.climb(history.regression, mode)
    return history, delays, mode, log_evidence


def _steady_evidence(history: History) -> float:
    regression = replace(history, effects=[]).regression
    return latent.log_evidence(regression, regression.first_mode(), [])


def _mean_age(history: History) -> float:
    cells = history.exposure
    return float(np.average(history.layout.middle_ages[cells.band], weights=cells.time))


def _plan(
    curves: list[Curve], nodes: int, delays: Delays | None, lags: int, quick: bool
) -> list[_Sweep]:
    """Each sweep's assumptions. Sweeps that differ only in their curve are neighbours."""
    count = nodes or (QUICK_SWEEPS if quick else SWEEPS)
    slots = QUICK_DELAYS if quick else DELAYS
    # Nodes come in order, and must not move in step with the delays.
    slot: Ints = np.arange(count) * (7 if nodes else 1) % count * slots // count
    delay = delays.equally_likely(slots)[slot] if delays else np.zeros(count, dtype=np.int64)
    curve = np.diff(np.round(np.arange(count + 1) * (1 - curves[0].weight))).astype(np.int64)
    return [
        _Sweep(int(curve[i]), i if nodes else 0, int(delay[i]), int(3 * slot[i] + 1) % lags)
        for i in range(count)
    ]


def _lattice(count: int) -> Floats:
    """Uniforms for the shape and the level, as [2, draw]. Every sweep is dealt some of each."""
    return np.stack([(np.arange(count) + 0.5) / count, (0.5 + np.arange(count) * GOLDEN) % 1])


def _sweeps(
    plan: list[_Sweep],
    regressions: list[Regression],
    curves: list[Curve],
    uniforms: Floats,
    random: np.random.Generator,
) -> tuple[list[latent.Sweep], list[Floats]]:
    """Each sweep of the plan, and its parameters as [parameter, draw].

    Each curve has one chain, in order of the delay, so that each mode is near the last.
    """
    sweeps, parts, count = {}, {}, len(plan)
    for number, curve in enumerate(curves):
        own = [i for i, x in enumerate(plan) if x.curve == number]
        own.sort(key=lambda i: plan[i].delay)
        likelihoods = [regressions[i] for i in own]
        chain = latent.sweeps(likelihoods, curve.mode, curve.regression.blocks, random)
        for i, sweep in zip(own, chain, strict=True):
            sweeps[i] = sweep
            parts[i] = draw_parameters(regressions[i], sweep.mode, uniforms[:, i::count], random)
    return [sweeps[i] for i in range(count)], [parts[i] for i in range(count)]


def _add_the_unseen(
    u: Floats,
    history: History,
    sweeps: list[latent.Sweep],
    uniforms: Floats,
    random: np.random.Generator,
) -> Floats:
    """Add to the log rates u[level, draw] what no data bear on. Returns each draw's wear-out."""
    regression, count = history.regression, len(uniforms)
    sizes = np.repeat([sweep.sizes for sweep in sweeps], count // len(sweeps), axis=0)
    # With a stream for each effect, a forecast that reaches further begins with the same draws.
    streams = random.spawn(len(regression.sized))
    for i, size, stream in zip(regression.sized, sizes.T, streams, strict=True):
        effect = regression.effects[i]  # it goes on by its prior
        noise = stream.standard_normal((effect.basis.unseen.shape[1], count))
        u[effect.levels] += effect.basis.unseen @ noise * size
    if not history.variation.age:
        return np.zeros(count)
    wear_out = unseen_reports(uniforms)
    u[regression.bands] = with_wear_out(
        u, history.model, history.layout, history.exposure, history.cells, wear_out
    )
    return wear_out


def _age_curves(
    regressions: list[Regression], parts: list[Floats], sizes: list[Floats]
) -> AgeCurves:
    """From each sweep's regression, parameters and sizes of the effects."""
    first, columns = regressions[0], slice(0, 0)
    size: Floats = np.zeros(len(parts))
    for block, i in enumerate(first.sized):
        if first.effects[i].source == "age":
            columns, size = first.columns[i], np.array(sizes)[:, block]
    return AgeCurves(
        [
            own.curves.lifetime_at(own.mean_log_shape + x[SHAPE])
            for own, x in zip(regressions, parts, strict=True)
        ],
        np.hstack([x[columns] for x in parts]),
        size.repeat(parts[0].shape[1]),
    )


def _rates(regression: Regression, layout: Layout, x: Floats, u: Floats, dead: Floats) -> Rates:
    strata, periods, bands = np.split(np.exp(np.minimum(u, HIGHEST)), layout.offsets)[:3]
    bands[: layout.first_band] = 0.0
    by_column = np.zeros_like(strata)
    for effect, columns in zip(regression.effects, regression.columns, strict=True):
        if effect.source == "column":
            by_column += effect.basis.seen @ x[columns]
    recent, factors = layout.strata.recent_mix(), np.exp(by_column)
    strata[layout.strata.known :] *= (mean := recent @ factors)
    of_kinds = (layout.shape_of == np.arange(layout.shapes.kinds)[:, None]) * recent
    own_shapes = u[layout.offsets[-1] :].copy()
    return Rates(strata, periods, bands, own_shapes, of_kinds @ factors / mean, dead)


# --------------------------------------------------------------------------------------------------
# Draws from the posterior, given the effects' standard deviations.
#
# The coefficients are taken as normal. The shape and the level are not: with few failures both are
# far from normal, and the shape trades off against the age effect along a curve.

SHAPES_TRIED = np.sinh(np.linspace(-1, 1, 17) * 2.2) * 1.6  # in standard errors


def draw_parameters(
    regression: Regression, mode: Mode, uniforms: Floats, random: np.random.Generator
) -> Floats:
    """Draws as [parameter, draw], from uniforms[2, draw] for the shape and the level."""
    size, cells = uniforms.shape[1], regression.cells
    free_shape = len(regression.curves.lifetime) > 1
    x = np.repeat(mode.x[:, None], size, axis=1)
    if free_shape:
        ridge = _Ridge(regression, mode)
        x = ridge.at(ridge.shape_quantiles(uniforms[0]))
    # With the shape last, the rest of the factor is that of the others given the shape.
    noise = random.standard_normal((len(x) - 1, size // 2))
    shifts = linalg.solve_triangular(mode.root[:SHAPE, :SHAPE], noise, trans="T", lower=True)
    x[:SHAPE] += np.hstack([shifts, -shifts])
    # Given all else the level is a gamma variable. A stated shape has the steady model's prior.
    is_stated = regression.has_range or not free_shape
    reports = special.gammaincinv(cells.reports + (0.5 if is_stated else 0.0), uniforms[1])
    return regression.levelled(x, reports)


class _Ridge:
    """The likeliest other parameters for each shape."""

    def __init__(self, regression: Regression, mode: Mode) -> None:
        self._regression, self._mode = regression, mode
        pull = regression.band_information(mode.x)[:SHAPE]
        self._response = -linalg.lapack.dpotrs(mode.root[:SHAPE, :SHAPE], pull, lower=True)[0]

    def at(self, shapes: Floats) -> Floats:
        curves, x = self._regression.curves, self._mode.x
        mean = self._regression.mean_log_shape
        change = curves.at(mean + shapes) - curves.at(mean + x[SHAPE:])
        moves = self._response @ change[: self._response.shape[1]]
        return np.vstack([x[:SHAPE, None] + moves, shapes])

    def shape_quantiles(self, levels: Floats) -> Floats:
        """The shape's quantiles along the ridge, with the level integrated out."""
        mode, cells = self._mode, self._regression.cells
        lowest, highest = LOG_SHAPES[[0, -1]] - self._regression.mean_log_shape
        shapes = mode.x[SHAPE] + SHAPES_TRIED / mode.root[SHAPE, SHAPE]
        shapes = np.unique(np.clip(shapes, lowest, highest))
        x = self.at(shapes)
        u = self._regression.filed_rates(x)
        density = cells.of_failures(u) - cells.reports * np.log(cells.total(u))
        density -= mode.precisions @ x**2 / 2
        density = np.nan_to_num(density, nan=-np.inf, posinf=-np.inf, neginf=-np.inf)
        # Its excess over the normal density is smooth, so that is what is interpolated.
        normal = -(((shapes - mode.x[SHAPE]) * mode.root[SHAPE, SHAPE]) ** 2) / 2
        fine = np.linspace(shapes[0], shapes[-1], 400)
        excess = np.interp(fine, shapes, np.maximum(density - density.max(), -60.0) - normal)
        fine_density = np.exp(excess - ((fine - mode.x[SHAPE]) * mode.root[SHAPE, SHAPE]) ** 2 / 2)
        cdf = np.append(0.0, np.cumsum(fine_density[1:] + fine_density[:-1]))
        return np.asarray(np.interp(levels * cdf[-1], cdf, fine))
