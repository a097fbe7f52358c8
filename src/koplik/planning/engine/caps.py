"""Say where the engine could not do all that the plan asked of it."""

import math
from collections.abc import Iterator

from koplik.cohorts.access import between_regions
from koplik.cohorts.demography.population import Population
from koplik.cohorts.inputs import VaccineInputs, central
from koplik.cohorts.trace import Trace
from koplik.plan import Plan
from koplik.plan.faults import show
from koplik.planning.tables import date_of

_NOTICED = 0.001
_GROSS = 2.0
_LISTED = 4


def history_cap_warnings(plan: Plan, trace: Trace, vaccine: VaccineInputs) -> Iterator[str]:
    """Most countries' counts pass the ceiling, which calibration allows for. Only a gross excess is a slip."""
    return cap_warnings("history", trace, vaccine, _GROSS if plan.fit.automatic else 0.0)


def cap_warnings(place: str, trace: Trace, vaccine: VaccineInputs, least: float = 0.0) -> Iterator[str]:
    """For the central run, and for the rounds that ask for at least so many doses for each person."""
    counted: list[str] = []
    covered: list[str] = []
    vaccine = vaccine.on_record
    factor, ceiling = central(vaccine.coverage_factor), central(vaccine.campaign_ceiling)
    for each, people, given in zip(trace.rounds, trace.round_people[0], trace.round_doses[0], strict=True):
        asked = factor * (central(each.coverage) * people if each.doses is None else each.doses)
        if given < asked * (1 - _NOTICED) and asked >= least * people:
            shares = f"{asked / people:.1%} to {given / people:.1%}" if people else "nobody is of its ages"
            (covered if each.doses is None else counted).append(f"{date_of(each.time)} ({shares})")
    if counted:
        yield (
            f"In {place}, some campaigns count more doses than there are people to reach, so their coverage is capped: "
            f"{_listed(counted)}. No cohort gets more than vaccine.campaign_ceiling ({ceiling:.0%}) from the phases of "
            "one campaign, or more than are within reach. Give a survey's coverage if there is one."
        )
    if covered:
        yield (
            f"In {place}, the coverage of some campaigns is capped: {_listed(covered)}. A cohort cannot get more than "
            "1 − vaccine.unreachable, from one round or from the phases of one campaign together."
        )


def spread_warnings(plan: Plan, population: Population) -> Iterator[str]:
    """A strategy's `access` narrows the gaps within regions, and no others."""
    least = math.sqrt(between_regions(population))
    for strategy in plan.strategy:
        spread = strategy.access.spread if strategy.access else math.inf
        if (target := min(spread.values()) if isinstance(spread, dict) else spread) < least:
            yield (
                f"In strategy {show(strategy.name)}, access.spread = {target:g} can go no lower than {least:.2f}, "
                "which is how much the regions differ. To close that gap too, raise coverage in its regions."
            )


def _listed(items: list[str]) -> str:
    return ", ".join(items[:_LISTED]) + (f" and {len(items) - _LISTED} more" if len(items) > _LISTED else "")
