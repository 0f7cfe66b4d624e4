"""The `risk` section: each unit's risk of harm, its level, and the facts behind it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from riskpred.analyses.field.fitted import Fitted
from riskpred.analyses.field.names import Names
from riskpred.analyses.field.study import OUTLIVED
from riskpred.config.decision import Harm
from riskpred.field.checks.expected import calendar_time, has_calendar
from riskpred.field.checks.findings import risk_groups
from riskpred.field.model.fleet import Rows
from riskpred.field.model.groups import Groups
from riskpred.field.prediction import harm
from riskpred.field.prediction.chances import in_service_now
from riskpred.field.prediction.recall import RangeFactors, Recall, chance_of_harm, scenario_key
from riskpred.field.prediction.unit_risk import Faced, RestOfLife, Risk, over_life, risk_of
from riskpred.results.calendar import date_after, round_span
from riskpred.results.field import decision as shapes
from riskpred.stats.arrays import Bools, Floats, Ints, totals

FEWEST_SERVING = 0.5  # units; a group with fewer in service sets no level
MOST_PERIODS = 12  # of the history


@dataclass(frozen=True)
class Risks:
    """The risks of one fit. The whole fleet, or a group, is a weight for each stratum."""

    fitted: Fitted
    block: Harm

    def section(self) -> shapes.RiskSection:
        study, life, left = self.fitted.study, self._over_life, self._of_unremedied
        whole, in_service = self._risk(life, self._all), None
        if self._serving(left, self._all):
            in_service = self._risk(left, self._all)
        worst, worst_in_service = self._worst(life), self._worst(left)
        shown = [x for x in (whole, in_service, worst, worst_in_service) if x]
        scoped = [name for name in study.plans if study.covered_by(name) is not None]
        counts = [x.observed for x in study.scenarios if x.observed is not None]
        return {
            **whole,
            "level": self._highest([x["category"] for x in shown]),
            "level_upper": self._highest([x["category_upper"] for x in shown]),
            "in_service": in_service,
            "worst": worst,
            "worst_in_service": worst_in_service,
            "observed": sum(counts) if counts else None,
            "scenarios": list(map(self._scenario_row, study.scenarios)),
            "affected": [self._affected(name) for name in (None, *scoped)],
            "history": self._history(),
        }

    def after(self, plan: Recall) -> shapes.PlanRisk | None:
        """The risk of the units in service now, under a plan. None if there are none."""
        faced, remedy = self._of_fleet, plan.remedy
        if remedy.completion:
            faced = self._rest.with_plan(faced, plan.covered, remedy.curve, remedy.effectiveness)
        if not self._serving(faced, self._all):
            return None
        drawn = RangeFactors.of(plan.ranges, len(self.fitted.predictor.draws), plan.harms)
        whole = self._risk(faced, self._all, drawn)
        both = [x for x in (whole, self._worst(faced, drawn)) if x]
        return {
            **whole,
            "level": self._highest([x["category"] for x in both]),
            "level_upper": self._highest([x["category_upper"] for x in both]),
        }

    # ----------------------------------------------------------------------------------------------
    # What units face

    @cached_property
    def _strata(self) -> Groups:
        """One group for each stratum, with the units sold so far."""
        if (strata := self.fitted.predictor.strata) is None:
            return Groups.of(np.zeros(1), np.ones(1))
        numbers = np.arange(len(strata))
        return Groups.each(-strata.starts, strata.units * strata.of_data, numbers)

    @property
    def _all(self) -> Floats:
        return np.ones(len(self._strata))

    @cached_property
    def _over_life(self) -> Faced:
        return over_life(self.fitted.predictor, self._strata, self.block.service_life or np.inf)

    @cached_property
    def _rest(self) -> RestOfLife:
        model = self.fitted.study.model.retiring_from_new
        life, lag, pace = self.block.service_life, model.sales_lag, model.aged_in(1.0)
        end = (life or model.age_outlived_by(OUTLIVED)) + lag.values[-1]
        end -= self.fitted.sold.ages.min(initial=np.inf) / pace
        end = min(max(end, 1e-6 * self.fitted.study.forecast.horizon), self.fitted.fit.reach)
        last_age = np.inf if life is None else (life + lag.mean) * pace
        return RestOfLife(self.fitted.predictor, last_age, pace, end)

    @cached_property
    def _of_unremedied(self) -> Faced:
        return self._rest.of_unremedied(self.fitted.sold)

    @cached_property
    def _of_fleet(self) -> Faced:
        if self.fitted.study.model.campaigns is None:
            return self._of_unremedied
        return self._rest.of_fleet(self.fitted.sold)

    def _serving(self, faced: Faced, strata: Floats) -> float:
        """The units in service, or 0 if they are next to none."""
        units = float(strata @ faced.units[:, 0])
        return units if units >= FEWEST_SERVING else 0.0

    # ----------------------------------------------------------------------------------------------
    # Risks and their levels

    @cached_property
    def _drawn(self) -> RangeFactors:
        return RangeFactors.of({}, len(self.fitted.predictor.draws), self.fitted.study.scenarios)

    @cached_property
    def _matrix(self) -> harm.Matrix:
        return [(row.at_least, row.categories) for row in self.block.matrix or ()] or harm.PRISM

    def _highest(self, levels: list[str | None]) -> str | None:
        return harm.highest(self._matrix, levels)

    def _of_scenario(
        self, scenario: harm.Scenario, faced: Faced, strata: Floats, drawn: RangeFactors
    ) -> shapes.UnitRisk:
        chance, key, severity = scenario.chance.estimate, scenario_key(scenario), scenario.severity
        risk = risk_of(self.fitted.predictor, faced, strata, chance, drawn, key)

        def level(x: float | None) -> str | None:
            return None if x is None or not severity else harm.category(self._matrix, x, severity)

        return {
            "per_unit": risk.estimate,
            "category": level(risk.estimate),
            "per_unit_upper": risk.interval[1],
            "category_upper": level(risk.interval[1]),
        }

    def _risk(
        self, faced: Faced, strata: Floats, drawn: RangeFactors | None = None
    ) -> shapes.UnitRisk:
        """The chance of any harm, with the highest of the scenarios' levels."""
        scenarios, drawn = self.fitted.study.scenarios, drawn or self._drawn
        each = [self._of_scenario(x, faced, strata, drawn) for x in scenarios]
        if len(each) == 1:
            return each[0]
        chance = chance_of_harm(scenarios)
        risk = risk_of(self.fitted.predictor, faced, strata, chance, drawn, "probability")
        return {
            "per_unit": risk.estimate,
            "category": self._highest([x["category"] for x in each]),
            "per_unit_upper": risk.interval[1],
            "category_upper": self._highest([x["category_upper"] for x in each]),
        }

    @cached_property
    def _groups(self) -> tuple[list[Ints], bool]:
        """The groups that have units in service and a rate that the data support."""
        if (fit := self.fitted.fit.varying) is None:
            return [], False
        groups, with_lot = risk_groups(fit)
        return [x for x in groups if self._serving(self._of_fleet, self._only(x))], with_lot

    def _only(self, members: Ints) -> Floats:
        return totals(members, np.ones(len(members)), len(self._strata))

    def _worst_members(self, faced: Faced) -> Ints | None:
        groups = [x for x in self._groups[0] if self._serving(faced, self._only(x))]
        if not groups or (fit := self.fitted.fit.varying) is None:
            return None
        risks = np.array([np.subtract(*faced.mean(self._only(x)))[0] for x in groups])
        if risks.max() < 0.999 * np.subtract(*faced.mean(self._all))[0]:
            return None
        units = self._strata.units
        rates = [np.average(fit.best.strata[x, 0], weights=units[x]) for x in groups]
        # Where every unit fails in the end, the risks are equal, and the rate decides.
        return groups[np.argmax(np.where(risks >= 0.999 * risks.max(), rates, -1.0))]

    def _worst(self, faced: Faced, drawn: RangeFactors | None = None) -> shapes.WorstGroup | None:
        if (members := self._worst_members(faced)) is None or not self.fitted.fit.varying:
            return None
        return {
            "group": Names(self.fitted.fit.varying).of_group(members, self._groups[1]),
            "units": round(self._serving(faced, self._only(members))),
            **self._risk(faced, self._only(members), drawn),
        }

    def _scenario_row(self, scenario: harm.Scenario) -> shapes.ScenarioRow:
        risks = []
        for faced in (self._over_life, self._of_unremedied):
            members = self._worst_members(faced)
            for strata in (self._all, *([] if members is None else [self._only(members)])):
                if self._serving(faced, strata):
                    risks.append(self._of_scenario(scenario, faced, strata, self._drawn))
        ends = (1 + np.array([-1, 1]) * self.fitted.predictor.level) / 2
        return {
            "name": scenario.name,
            "severity": scenario.severity,
            "observed": scenario.observed,
            "probability": scenario.chance.estimate,
            "interval": scenario.chance.quantile(ends).tolist(),
            "per_unit": max(
                (x["per_unit"] for x in risks if x["per_unit"] is not None), default=None
            ),
            "category": self._highest([x["category"] for x in risks]),
            "per_unit_upper": max(x["per_unit_upper"] for x in risks),
            "category_upper": self._highest([x["category_upper"] for x in risks]),
        }

    # ----------------------------------------------------------------------------------------------
    # The facts that a notification asks for

    def _affected(self, plan: str | None) -> shapes.AffectedRow:
        """The units assessed, or those that a plan covers."""
        study, predictor = self.fitted.study, self.fitted.predictor
        batches, covered = study.fleet.batches, study.covered_by(plan) if plan else None
        chosen: Bools = (batches.units > 0) & (True if covered is None else covered)
        groups = self.fitted.sold if covered is None else self.fitted.split(covered)[0]
        strata, starts = self._all, None
        if covered is not None and predictor.strata:
            units = totals(predictor.strata.of_batch[:-1], batches.units * covered, len(strata))
            strata = units / np.maximum(self._strata.units, 1e-300)
        if batches.dated and chosen.any():
            starts = [-float(batches.ages[chosen].max()), -float(batches.ages[chosen].min())]
        share: Risk = risk_of(predictor, self._over_life, strata, 1.0, RangeFactors(), "")
        return {
            "plan": plan,
            "starts": starts,
            "dates": [self._date(x) for x in starts] if starts else None,
            "units": study.fleet.units if covered is None else int(batches.units @ covered),
            "in_service": float(groups.units @ in_service_now(predictor.best, groups)),
            "share_failing": {"expected": share.estimate, "interval": list(share.interval)},
        }

    def _date(self, time: float) -> str | None:
        return date_after(self.fitted.study.freeze, time, self.fitted.study.time_unit)

    def _history(self) -> list[shapes.HistoryRow]:
        study = self.fitted.study
        if not has_calendar(study.fleet) or not study.fleet.reports:
            return []
        longest = -float(calendar_time(study.model, study.fleet.failures).min())
        width = round_span(max(longest, 1e-9) / MOST_PERIODS, study.time_unit)
        size = int(longest // width) + 1

        def by_period(rows: Rows) -> list[int]:
            back = (-calendar_time(study.model, rows) // width).astype(np.int64)
            return [int(x) for x in totals(back, rows.count, size)]

        reports = by_period(study.fleet.failures)
        harms = None if study.harmful is None else by_period(study.harmful)
        return [
            {
                "start": -(i + 1) * width,
                "end": -i * width + 0.0,
                "date": self._date(-i * width),
                "reports": reports[i],
                "harms": None if harms is None else harms[i],
            }
            for i in reversed(range(size))
        ]
