"""All that a strategy brings: health, money, and what it leaves for later. `run` and `optimize` both count here."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from koplik.cohorts.demography.population import Floats
from koplik.cohorts.inputs import Programme
from koplik.cohorts.trace import Trace
from koplik.plan import Strategy
from koplik.planning.economics.costs import Prices
from koplik.planning.engine.follow_up import WEIGHTS, FollowUp
from koplik.planning.engine.outcomes import Outcomes, elimination_year
from koplik.planning.engine.projection import Projection

Totals: TypeAlias = dict[str, Floats]
"""[draw] arrays, by the name of their column in summary.csv."""

_SUMMED = ("cases", "deaths", "dalys", "doses")
_AVERTED = ("cases", "deaths", "dalys")


@dataclass(frozen=True)
class Appraisal:
    """One strategy, from the decision to the last year."""

    programme: Programme
    trace: Trace
    yearly: Outcomes
    totals: Totals
    later: Trace
    """The years after the last."""


class Appraiser:
    """Weighs any strategy for the draws of one projection."""

    def __init__(self, projection: Projection) -> None:
        plan = projection.plan
        self.projection = projection
        self.years = projection.years
        self.follow_up = after = FollowUp.of(projection, plan.strategy[0])
        self.prices = prices = Prices.of(plan.costs, projection.draws) if plan.costs else None
        if prices:
            self._dalys = prices.daly_weights(projection.burden, self.years, self.years.start)
            self._dalys_after = prices.daly_weights(after.burden, after.years, self.years.start) * WEIGHTS[:, None]

    def __call__(
        self,
        strategy: Strategy,
        *,
        stocks: bool | Literal["summed"] = False,
        patches: bool = False,
        later_patches: bool = False,
    ) -> Appraisal:
        at = self.projection
        programme = at.programme(strategy)
        end, trace = at.decision.advance(programme, self.years.stop, stocks=stocks, patches=patches and at.has_patches)
        later = self.follow_up.following(end, patches=later_patches)
        yearly, after = at.burden.outcomes(trace), self.follow_up.burden.health(later)
        totals = {key: yearly[key].sum(axis=1) for key in _SUMMED}
        totals |= {
            "elimination_year": elimination_year(yearly, self.years),
            "susceptible_end": yearly["susceptible"][:, -1],
            "r_effective_end": yearly["r_effective"][:, -1],
            **{f"{key}_after": (after[key] * WEIGHTS).sum(axis=1) for key in _AVERTED},
        }
        if prices := self.prices:
            spending = prices.spending(trace, programme, at.burden)
            discounted = {
                "cost_discounted": spending["cost"] * prices.money_weights(self.years, self.years.start),
                "dalys_discounted": (trace.cases * self._dalys).sum(axis=2),
            }
            yearly |= spending | discounted
            totals |= {key: yearly[key].sum(axis=1) for key in (*spending, *discounted)}
            health = prices.health_weights(self.years, self.years.start)
            spent_after = prices.treatment * after["cases"] * prices.money_weights(later.years, self.years.start)
            if catch_up := self.follow_up.catch_up(end, programme):
                owed = prices.spending(catch_up, self.follow_up.programme, self.follow_up.burden)["cost"]
                spent_after[:, :1] += owed * prices.money_weights(catch_up.years, self.years.start)
            totals |= {
                "cost_programme": totals["cost_vaccine"] + totals["cost_delivery"],
                "cases_discounted": (yearly["cases"] * health).sum(axis=1),
                "deaths_discounted": (yearly["deaths"] * health).sum(axis=1),
                "cost_after_discounted": (spent_after * WEIGHTS).sum(axis=1),
                "dalys_after_discounted": (later.cases * self._dalys_after).sum(axis=(1, 2)),
            }
        return Appraisal(programme, trace, yearly, totals, later)


def history_outcomes(projection: Projection) -> Outcomes:
    """From `first` to the decision."""
    outcomes, costs = projection.burden.outcomes(projection.history), projection.plan.costs
    if costs:
        prices = Prices.of(costs, projection.draws)
        outcomes |= prices.spending(projection.history, projection.programme(), projection.burden)
    return outcomes


def joined_totals(parts: list[Totals]) -> Totals:
    """The totals of more draws."""
    return {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}


def compared(own: Totals, base: Totals, prices: Prices | None) -> Totals:
    """A strategy's totals, with what it averts and costs against the comparator's same draw."""
    totals = {key: own[key] for key in _SUMMED} | {f"{key}_averted": base[key] - own[key] for key in _AVERTED} | own
    if prices is None:
        return totals
    totals |= {f"{key}_averted_discounted": base[f"{key}_discounted"] - own[f"{key}_discounted"] for key in _AVERTED}
    totals |= {f"extra_{key}": own[key] - base[key] for key in ("cost", "cost_discounted")}
    worth = prices.willingness_to_pay[:, 0]
    later = worth * (base["dalys_after_discounted"] - own["dalys_after_discounted"])
    later -= own["cost_after_discounted"] - base["cost_after_discounted"]
    totals["net_benefit"] = worth * totals["dalys_averted_discounted"] - totals["extra_cost_discounted"]
    totals["net_benefit_with_after"] = totals["net_benefit"] + later
    return totals


def all_compared(totals: Mapping[str, Totals], prices: Prices | None) -> dict[str, Totals]:
    """`compared` for each strategy, with the first as the comparator."""
    base = next(iter(totals.values()))
    return {name: compared(own, base, prices) for name, own in totals.items()}


def share_best(losses: Floats) -> Floats:
    """[strategy] the share of the draws in which each has the least of these [strategy, draw] losses. Ties split."""
    least = losses.min(axis=0)
    best = losses <= least + 1e-9 * np.abs(least)
    return np.asarray((best / best.sum(axis=0)).mean(axis=1))
