"""Claims that are still on their way: the delays that they may have, weighed by the data.

A delay leaves the last periods incomplete, in a shape that drift seldom takes. It changes only the
expected reports of those few periods, so all delays are scored from one mode.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from riskpred.field.fitting.variation.history import History
from riskpred.field.fitting.variation.layout import Layout
from riskpred.field.fitting.variation.regression import Regression
from riskpred.field.model.assumptions import Pmf
from riskpred.field.model.delay import Delays, DelaySource, delay_counts, filing_runs
from riskpred.field.model.fleet import Fleet, Kind
from riskpred.stats.arrays import Floats
from riskpred.stats.fitting import latent

SHORTFALL_PRIOR = 0.2  # that the last periods lack more than any pair of dates shows
MEANS = np.geomspace(0.2, 3.5, 40)  # of such a wait, in months
SHAPES = (0.7, 2.0, 8.0, 40.0)  # of its gamma distribution; the last is nearly a fixed wait
WAIT_EDGES = 12 * np.linspace(0, 1, 61) ** 2  # in months
FEWEST_PERIODS = 3  # to see a shortfall in
DRAWS = 32  # of a delay that dates show
NEWTON_STEPS, LONGEST_STEP = 14, 1.5
ROUNDS = 3  # of choosing the likeliest delay, and settling under it


def possible_delays(
    history: History, source: DelaySource, random: np.random.Generator
) -> Delays | None:
    """The delays that the data may have, with their priors. None if it is in no doubt."""
    fleet, layout, months = history.fleet, history.layout, history.variation.months
    has_calendar = months is not None and layout.periods_seen >= FEWEST_PERIODS
    by_dates = source.basis == "dates" and not layout.by_report
    if source.basis == "stated" or not (has_calendar or by_dates):
        return None
    means = MEANS * months.length if months and has_calendar else np.zeros(0)
    plain, short, each = [Pmf()], [], 1 / len(MEANS)
    if by_dates:
        counts = delay_counts(fleet.rows, layout.observed_from, source)
        plain = [counts.drawn(random) for _ in range(DRAWS)]
    if by_dates or layout.by_report:  # the file can only be older than its freeze
        silence = _time_since_last_report(fleet, source)
        if by_dates and (runs := filing_runs(fleet.rows, source)):  # their delay has that time
            silence -= runs.since_last
        unlimited = replace(source, longest=None)
        for early in _up_to(means, silence):
            wait = Pmf()
            if by_dates:
                wait = delay_counts(fleet.rows, layout.observed_from, unlimited, early).estimate()
            short.append(replace(wait, values=wait.values + early))
    else:
        assert months is not None
        short = [_gamma(mean, shape, months.length) for mean in MEANS for shape in SHAPES]
        each /= len(SHAPES)
    has_shortfall = np.arange(len(plain) + len(short)) >= len(plain)
    chances = np.where(has_shortfall, SHORTFALL_PRIOR * each, (1 - SHORTFALL_PRIOR) / len(plain))
    return Delays.of(plain + short, chances, has_shortfall, by_dates or layout.by_report)


def _gamma(mean: float, shape: float, month: float) -> Pmf:
    """Its last 1% is put where that begins, so that predictions need not follow a long tail."""
    cdf = special.gammainc(shape, WAIT_EDGES[:-1] * shape / mean)
    masses = np.diff(np.where(cdf > 0.99, 1.0, cdf), append=1.0)
    return Pmf.of(month * (WAIT_EDGES[1:] + WAIT_EDGES[:-1]) / 2, masses * (masses > 1e-6))


def _time_since_last_report(fleet: Fleet, source: DelaySource) -> float:
    """From the start of the day or period in which that came, to the freeze."""
    rows = fleet.failures
    by_date = rows.reported_at - source.report_width / 2
    starts = np.where(rows.kind == Kind.REPORTED, rows.lower - rows.batch_age, by_date)
    return float(-np.nanmax(starts[rows.count > 0]))


def _up_to(means: Floats, longest: float) -> list[float]:
    """The means that are no longer, with the last moved up to that limit."""
    kept: list[float] = means[means <= longest].tolist()
    return [*kept[:-1], longest] if 0 < len(kept) < len(means) else kept


def weigh_delays(
    history: History, prior: Delays, settled: latent.Mode
) -> tuple[Delays, latent.Mode, float]:
    """The delays with their posterior chances, the mode under the likeliest, and the log evidence.

    `settled` is the mode under the history's own delay.
    """
    regression, blocks = history.regression, history.regression.blocks
    offsets = np.array([history.layout.offset_for(option) for option in prior.options])

    def evidences(own: Regression, mode: latent.Mode) -> Floats:
        gains = _gains(own, history.layout, mode, offsets - own.offset)
        return np.log(prior.chances) + gains + latent.log_evidence(own, mode, blocks)

    found, mode, short = evidences(regression, settled), settled, prior.has_shortfall
    if special.softmax(found) @ short > SHORTFALL_PRIOR:
        # Without the delay, the calendar's deviations have grown to follow the shortfall.
        for _ in range(ROUNDS):
            own = regression.with_offset(offsets[np.argmax(np.where(short, found, -np.inf))])
            mode = latent.settle(own, latent.climb(own, mode), blocks, rounds=1)
            found = np.where(short, evidences(own, mode), found)
    delays = replace(prior, chances=special.softmax(found))
    return delays, mode if delays.shortfall_is_likely else settled, float(special.logsumexp(found))


def _gains(regression: Regression, layout: Layout, mode: latent.Mode, changes: Floats) -> Floats:
    """What each of changes[option, level] to the offset adds to the log evidence.

    The periods that change keep their exact Poisson terms, and all else is taken as normal.
    """
    cells, u = regression.cells, regression.filed_rates(mode.x[:, None])[:, 0]
    expected = cells.expected_by_level(u)
    periods = np.flatnonzero((np.abs(changes).max(axis=0) > 1e-3) & (expected > 1e-9))
    if not len(periods):
        return np.zeros(len(changes))
    expected, observed = expected[periods], cells.observed_by_level(u)[periods]
    slopes = cells.expected_in(u, periods) / expected[:, None] @ regression.slopes(mode.x)
    # The periods' log means move by scales @ z, and z is standard normal at this mode.
    variances, directions = np.linalg.eigh(slopes @ mode.covariance @ slopes.T)
    scales = directions * np.sqrt(np.maximum(variances, 0.0))
    values, vectors = np.linalg.eigh(np.eye(len(periods)) - (scales.T * expected) @ scales)
    of_the_rest = (
        vectors * np.maximum(values, 1e-6)
    ) @ vectors.T  # the precision of z without them

    change = np.vstack([changes[:, periods], np.zeros(len(periods))])
    z = np.zeros(change.shape)
    for _ in range(NEWTON_STEPS):
        means = expected * np.exp(z @ scales.T + change)
        curvature = of_the_rest + (scales.T * means[:, None]) @ scales
        gradient = (expected - means) @ scales - z @ of_the_rest
        step = np.linalg.solve(curvature, gradient[..., None])[..., 0]
        length = np.abs(step @ scales.T).max(axis=1, keepdims=True)
        z += step / np.maximum(length / LONGEST_STEP, 1.0)
        if length.max() < 0.01:
            break
    moved = z @ scales.T
    heights = change @ observed + (moved - np.exp(moved + change)) @ expected
    heights -= (((z @ of_the_rest) * z).sum(axis=1) + np.linalg.slogdet(curvature)[1]) / 2
    return np.asarray(heights[:-1] - heights[-1])
