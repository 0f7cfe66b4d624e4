"""The `families` section: the steady fit and its forecast under each failure distribution."""

import math

from riskpred.analyses.field.assess.model_checks import WIDELY
from riskpred.analyses.field.fitted import Fitted
from riskpred.analyses.field.remedies import let_the_rate_vary
from riskpred.analyses.field.study import Study
from riskpred.field.checks.families import FamilyFit, fit_families
from riskpred.field.fitting.model_ranges import SHAPE, SIGMA
from riskpred.field.model.groups import Groups
from riskpred.field.prediction.chances import report_chance
from riskpred.field.prediction.retiring import steady_chances
from riskpred.notices import Notice, Remedy, warning
from riskpred.results import wording
from riskpred.results.field.assess import FAMILY_NAMES, FamilyRow

CLOSE = 4.0  # in AIC: a family within this of the best fits about as well


def family_rows(fitted: Fitted) -> list[FamilyRow]:
    if (fit := fitted.fit.steady) is None:
        return []
    at_risk, fits = fitted.at_risk, fit_families(fit, FAMILY_NAMES)
    groups = Groups.of(at_risk.ages, at_risk.units).condensed(512)  # a steady fit knows no strata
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
