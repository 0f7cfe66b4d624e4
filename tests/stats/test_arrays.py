import numpy as np
import pytest

from riskpred.stats.arrays import expm1


def test_expm1_holds_single_precision_at_any_size():
    sizes = np.concatenate([[0.0, np.inf], np.geomspace(1e-30, 1e30, 5000)])
    x = np.concatenate([-sizes, sizes[sizes < 80], np.linspace(-0.2, 0.2, 999)]).astype(np.float32)
    found = expm1(x)
    assert found.dtype == np.float32
    assert found == pytest.approx(np.expm1(x.astype(float)), rel=2e-7, abs=0)
    small = x[np.abs(x) <= 0.01]  # which by themselves take fewer terms
    assert expm1(small) == pytest.approx(np.expm1(small.astype(float)), rel=2e-7, abs=0)
