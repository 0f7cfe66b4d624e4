"""Fitting a rate that varies: its posterior mode, and draws around it.

The delays and the families are weighed first. The draws then come in sweeps, each of which has its
own sizes of the effects, and its share of the families, delays, sales lags and ranges.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np
from scipy import linalg, special

from riskpred.field.fitting.fit import fit_or_none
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
from riskpred.field.model.strata import Strata, Variation, stratify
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
    """The hazard of a report is the product of these three, each as [level, draw]."""

    strata: Floats
    periods: Floats
    bands: Floats

    def __len__(self) -> int:
        return int(self.strata.shape[1])

    def __getitem__(self, draws: Ints | slice) -> "Rates":
        return Rates(self.strata[:, draws], self.periods[:, draws], self.bands[:, draws])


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
    wears_out: Bools  # the draws that have a wear-out mode that has not shown yet
    exposure: Exposure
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
DELAYS, QUICK_DELAYS, LAGS = 8, 4, 4  # that the sweeps are shared among
# A lag whose mean is known to within this share of the mean time in service is taken as known.
SURE_LAG = 0.003
HIGHEST = 25.0  # as a log rate; three such multiply to a number that single precision holds
RECENT = 0.25  # future units have the mix of this newest share of the fleet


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
    uniforms = _lattice(len(plan) * DRAWS)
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
    of_main = x[:, np.repeat(is_main, DRAWS)]  # the age effect is a departure from one curve
    return VaryingFit(
        fleet=fleet,
        model=main.model,
        variation=variation,
        layout=layout,
        typical=regression.curves.lifetime_at(regression.mean_log_shape + best[SHAPE]),
        best=_rates(regression, layout, best, best_u),
        draws=_rates(regression, layout, x, u),
        effects=[
            FittedEffect(effect, mode.x[own], (of_main if effect.source == "age" else x)[own])
            for effect, own in zip(regression.effects, regression.columns, strict=True)
        ],
        wears_out=wear_out > 0,
        exposure=history.exposure,
        expected_by_cell=cells.expected(best_u[:, 0]),
        observed=cells.observed_by_level(best_u[:, 0]),
        expected=cells.expected_by_level(best_u[:, 0]),
        shapes=np.exp(regression.mean_log_shape + x[SHAPE]),
        variants=variants,
        variant_of=np.repeat(variant_of, DRAWS),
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
    sizes = np.repeat([sweep.sizes for sweep in sweeps], DRAWS, axis=0)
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


def _rates(regression: Regression, layout: Layout, x: Floats, u: Floats) -> Rates:
    strata, periods, bands = np.split(np.exp(np.minimum(u, HIGHEST)), layout.offsets[:2])
    by_column = np.zeros_like(strata)
    for effect, columns in zip(regression.effects, regression.columns, strict=True):
        if effect.source == "column":
            by_column += effect.basis.seen @ x[columns]
    strata[layout.strata.known :] *= _recent_mix(layout.strata) @ np.exp(by_column)
    return Rates(strata, periods, bands)


def _recent_mix(strata: Strata) -> Floats:
    """Each stratum's share of the newest units."""
    units, starts = strata.units[: strata.known], strata.starts[: strata.known]
    order = np.argsort(-starts, kind="stable")
    last = order[np.searchsorted(np.cumsum(units[order]), RECENT * units.sum())]
    recent = np.where(strata.build[: strata.known] >= strata.build[last], units, 0.0)
    return np.append(recent / recent.sum(), np.zeros(len(strata) - strata.known))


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
        pull = regression.design[:, :SHAPE].T @ regression.band_information(mode.x)
        self._response = -linalg.cho_solve((mode.root[:SHAPE, :SHAPE], True), pull)

    def at(self, shapes: Floats) -> Floats:
        curves, x = self._regression.curves, self._mode.x
        mean = self._regression.mean_log_shape
        change = curves.at(mean + shapes) - curves.at(mean + x[SHAPE:])
        return np.vstack([x[:SHAPE, None] + self._response @ change, shapes])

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
