"""Tables V to VII of Xu, Hong and Meeker (2015), doi:10.1109/TR.2014.2354893."""

import pytest
from support import estimates

# Retirement's mean and shape: scale, shape, their errors, -log-likelihood; and last the reports
# expected in 300 months, which were computed independently with SciPy
TABLE_V = {
    (85, 1.5): (1390.523, 2.928, 555.691, 0.436, 436.927, 54.905),
    (90, 1.5): (1501.248, 2.868, 623.215, 0.432, 436.976, 61.158),
    (98, 1.5): (1670.901, 2.788, 730.451, 0.428, 437.047, 71.672),
    (85, 2): (1340.798, 2.995, 533.781, 0.449, 436.736, 27.444),
    (90, 2): (1486.736, 2.908, 622.556, 0.443, 436.805, 31.524),
    (98, 2): (1712.534, 2.796, 766.316, 0.435, 436.908, 38.581),
}
# Retirement's mean, sd and family, and the failures' family: mu, sigma, -log-likelihood
TABLES_VI_VII = {
    (85, 57.7, "weibull", "weibull"): (7.237, 0.341, 436.927),
    (85, 57.7, "weibull", "lognormal"): (8.893, 1.292, 436.640),
    (85, 57.7, "lognormal", "weibull"): (7.044, 0.319, 436.801),
    (85, 57.7, "lognormal", "lognormal"): (8.594, 1.210, 436.572),
    (98, 66.5, "weibull", "weibull"): (7.421, 0.359, 437.047),
    (98, 66.5, "weibull", "lognormal"): (9.185, 1.364, 436.735),
    (98, 66.5, "lognormal", "weibull"): (7.255, 0.339, 436.878),
    (98, 66.5, "lognormal", "lognormal"): (8.929, 1.291, 436.626),
}


def check_table_v(result, row):
    scale, shape = (result["fit"]["parameters"][name] for name in ("scale", "shape"))
    assert (scale["estimate"], scale["std_error"]) == pytest.approx((row[0], row[2]), rel=5e-4)
    assert (shape["estimate"], shape["std_error"]) == pytest.approx((row[1], row[3]), abs=1e-3)
    assert -result["fit"]["log_likelihood"] == pytest.approx(row[4], abs=1e-3)
    assert result["forecast"][-1]["expected"] == pytest.approx(row[5], abs=1e-3)


def check_tables_vi_vii(result, row):
    found = estimates(result)
    assert found["mu"] == pytest.approx(row[0], abs=2e-3)
    assert (found["sigma"], -found["ll"]) == pytest.approx(row[1:], abs=1e-3)
