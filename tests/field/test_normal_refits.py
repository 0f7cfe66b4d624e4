"""The normal limit that stands in for the refits of very large data."""

import numpy as np
import pytest
from fleets import dated
from support import field, study

from riskpred.field.fitting import posterior
from riskpred.field.fitting.fit import fit_fleet


def test_it_has_the_spread_of_true_refits(monkeypatch):
    sales, claims = dated(units=1000, scale=60.0)
    data = {"batches": sales[["batch", "units", "age"]], "failures": claims[["batch", "age"]]}
    found = study(field(data=data))
    fit = fit_fleet(found.fleet, found.model)
    monkeypatch.setattr(posterior, "MOST_GROUPS", 100)
    refitted = posterior.refit(fit, 1500, 1).lifetime.theta
    monkeypatch.setattr(posterior, "MOST_TERMS", 100)
    normal = posterior.refit(fit, 1500, 1).lifetime.theta
    assert not np.array_equal(normal, refitted)
    assert normal.std(axis=1) == pytest.approx(refitted.std(axis=1), rel=0.08)
    assert (np.abs(normal.mean(axis=1) - refitted.mean(axis=1)) < 0.15 * normal.std(axis=1)).all()
