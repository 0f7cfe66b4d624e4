"""The `usage` section: what the claims' readings show, and when that goes on page one."""

from collections.abc import Iterator

import numpy as np

from riskpred.analyses.field.fitted import Fitted
from riskpred.analyses.field.study import Study
from riskpred.analyses.figure_data import brief, thinned
from riskpred.field.checks.readings import compare_scales, expected_rate, with_age_and_reading
from riskpred.field.model.fleet import Rows
from riskpred.field.model.observations import age_at_failure
from riskpred.notices import Notice, Remedy, warning
from riskpred.results import wording
from riskpred.results.field.usage import UsageSection, UseScales
from riskpred.stats.arrays import Floats

RATE = ("model.usage.rate",)
CLEARLY = 2.0  # a difference of log-likelihoods
FAR = 1.15  # a ratio of rates
ERRORS = 3.5  # standard errors of the claims' mean rate


def usage_section(fitted: Fitted) -> UsageSection | None:
    """None unless some claim has both a reading and an age."""
    study, usage = fitted.study, fitted.study.model.usage
    if usage is None or not len(claims := _claims(study)):
        return None
    ages, fit = age_at_failure(claims, study.model), fitted.fit.steady
    shown = np.argsort(ages, kind="stable")[thinned(len(ages))]
    return {
        "claims": study.fleet.reports,
        "with_readings": int(claims.count.sum()),
        "points": {"age": brief(ages[shown]), "reading": brief(claims.reading[shown])},
        "rates": {
            "fleet": usage.mean,
            "fleet_band": brief(usage.mean * np.exp(usage.pace_at(np.array([0.05, 0.95])))),
            "claims": float(np.average(_rates(study, claims), weights=claims.count)),
            "expected_of_claims": expected_rate(fit) if fit else None,
        },
        "scales": _scales(study, usage.drives_failure),
    }


def usage_warnings(study: Study, section: UsageSection | None) -> Iterator[Notice]:
    if section is None or (usage := study.model.usage) is None:
        return
    scales, rates = section["scales"], section["rates"]
    if scales and scales["better"] not in ("neither", scales["assumed"]):
        drives = ["failure"] * (scales["better"] == "use") + [
            "retirement"
        ] * usage.drives_retirement
        yield warning(
            "other_scale_fits_better",
            f"The forecast takes {scales['assumed']} to drive failure, but {scales['better']} "
            "explains the claims better.",
            Remedy("First check the rate of use, since a wrong one can look the same.", keys=RATE),
            Remedy(
                f"See the forecast if {scales['better']} drives failure.",
                {"model.usage.drives": drives},
            ),
        )
    elif expected := rates["expected_of_claims"]:
        claims = _claims(study)
        logs = np.log(_rates(study, claims))
        spread = max(usage.spread, float(logs.std()))
        error = ERRORS * spread / np.sqrt(claims.count.sum())
        if abs(np.log(rates["claims"] / expected)) > max(np.log(FAR), error):
            yield warning(
                "use_rate_disagrees",
                f"The units that claimed were used at a mean rate of "
                f"{wording.number(rates['claims'])}, where the assumed rate and the fit lead to "
                f"{wording.number(expected)}. The forecast rests on that rate.",
                Remedy(
                    "Check its mean, its sd and its unit against units that have not claimed.",
                    keys=RATE,
                ),
            )


def _claims(study: Study) -> Rows:
    rows = study.fleet.failures
    return rows[with_age_and_reading(rows, study.model) & (rows.count > 0)]


def _rates(study: Study, claims: Rows) -> Floats:
    return claims.reading / age_at_failure(claims, study.model)


def _scales(study: Study, by_use: bool) -> UseScales | None:
    if (found := compare_scales(study.fleet, study.model)) is None:
        return None
    use, age = found
    return {
        "log_likelihood_use": use,
        "log_likelihood_age": age,
        "better": "neither" if abs(use - age) < CLEARLY else "use" if use > age else "age",
        "assumed": "use" if by_use else "age",
    }
