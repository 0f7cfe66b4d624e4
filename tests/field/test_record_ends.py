"""Records that start late or end early, on simulated fleets."""

import numpy as np
import pytest

from riskpred.field.model.assumptions import Pmf
from riskpred.field.model.fleet import Batches, Fleet, Kind, Rows
from riskpred.field.model.record_ends import early_end, late_start

AGES, UNITS = np.arange(36.0, 0.0, -1), 2000
LIVES = [(0.6, 9000), (1, 600), (3, 70), (8, 35)]


def fleet(shape, scale, monthly, first=-np.inf, last=0.0, seed=0):
    batch = np.repeat(np.arange(len(AGES)), UNITS)
    life = scale * np.random.default_rng(seed).weibull(shape, len(batch))
    on_file = (life - AGES[batch] > first) & (life - AGES[batch] <= last)
    life, batch = life[on_file], batch[on_file]
    ends = (np.ceil(life) - 1, np.ceil(life)) if monthly else (life, life)
    failures = Rows.of(Kind.REPORTED if monthly else Kind.FAILED, *ends, 1, batch, AGES[batch])
    batches = Batches(tuple(map(str, AGES)), AGES, np.full(len(AGES), float(UNITS)))
    return Fleet.of_batches(batches, failures, Pmf())


@pytest.mark.parametrize("monthly", [False, True])
@pytest.mark.parametrize(("shape", "scale"), LIVES)
def test_whole_records_are_not_doubted(shape, scale, monthly):
    for seed in range(5):
        whole = fleet(shape, scale, monthly, seed=seed)
        assert late_start(whole, zeros_stated=monthly) is None
        assert early_end(whole, zeros_stated=monthly) is None


@pytest.mark.parametrize("monthly", [False, True])
@pytest.mark.parametrize(("shape", "scale"), LIVES)
def test_both_ends_of_cut_records_are_found(shape, scale, monthly):
    cut = fleet(shape, scale, monthly, first=-12, last=-2)
    assert late_start(cut).time == pytest.approx(-11 if monthly else -12, abs=0.3)
    assert early_end(cut, zeros_stated=monthly).time == pytest.approx(-2, abs=0.3)


def test_one_empty_period_is_doubted_only_where_its_zeros_are_stated():
    cut = fleet(1, 600, monthly=True, last=-1)
    assert early_end(cut) is None
    lost = fleet(1, 600, monthly=True).reports - cut.reports
    assert lost / 3 < early_end(cut, zeros_stated=True).missing < lost
