"""All that differs between the formats of a plan: a few rules, and the defaults of a country in format 2.

Format 1, and a stationary community in any format, have the defaults that each table declares.
"""

from collections.abc import Callable, Container
from dataclasses import dataclass
from typing import Any

from koplik.plan.schema.disease import CHILD_MORTALITY
from koplik.plan.schema.population import PopulationTable
from koplik.plan.schema.reporting import usual_reporting
from koplik.units import AgeRange, parse_ages

# From this under-five mortality per 1,000 up: the ages of the two doses. Near the medians of WHO's schedules for 2023.
_SCHEDULES = ((25, "9 months", "15 months"), (10, "12 months", "18 months"), (0, "12 months", "4 years"))
_USUAL_SCHEDULE = "The usual schedule of countries with this child mortality (WHO's schedules for 2023)"


@dataclass(frozen=True)
class Rules:
    """What a format does differently, besides its defaults. Format 1 has none of it, and so keeps its numbers."""

    holds_written_r0: bool = False
    """A fit holds an R0 that the plan gives as a number. Otherwise it always estimates R0."""
    answers_on_mean: bool = False
    """Advice and a batch's ranking rest on the mean over the draws. Otherwise they rest on the central run."""
    limits_mcv1_moves: bool = False
    """A search tries only the ages of the first dose that advice would propose."""
    templates_follow_init: bool = False
    """A template guesses the doses' first years and the rhythm of campaigns as `koplik init` does."""
    campaigns_may_stop: bool = False
    """A comparator that lists its campaigns draws no warning for having none to come."""


RULES = {
    1: Rules(),
    2: Rules(
        holds_written_r0=True,
        answers_on_mean=True,
        limits_mcv1_moves=True,
        templates_follow_init=True,
        campaigns_may_stop=True,
    ),
}


@dataclass(frozen=True)
class Default:
    """A value, or a rule that gives it for a population."""

    value: Any | Callable[[PopulationTable], Any]
    source: str


def usual_dose_ages(population: PopulationTable) -> tuple[AgeRange, AgeRange]:
    """The first dose is early where measles is common, which is where child mortality is high."""
    from koplik.data.child_mortality import child_mortality  # slow to import, and format 1 has no need of it

    mortality = child_mortality(population.life_table_country)
    first, second = next(ages for least, *ages in _SCHEDULES if mortality >= least)
    return parse_ages(first), parse_ages(second)


COUNTRY_DEFAULTS = {
    "access.spread": Default(
        0.6, "Koplik's assumption: surveys of 26 African countries show a median of 0.37 between provinces alone"
    ),
    "vaccine.zero_dose_odds": Default(0.3, "Koplik's assumption: campaigns tend to miss those whom clinics miss"),
    "vaccine.campaign_ceiling": Default(
        0.90, "Koplik's assumption: counts of doses overstate reach, and the median survey in WHO's summary found 92%"
    ),
    "vaccine.mcv1_age": Default(lambda population: usual_dose_ages(population)[0], _USUAL_SCHEDULE),
    "vaccine.mcv2_age": Default(lambda population: usual_dose_ages(population)[1], _USUAL_SCHEDULE),
    "disease.case_fatality": Default(
        CHILD_MORTALITY, "Fitted to under-five mortality from the ratios of Portnoy et al. (2021 update), 2000 to 2020"
    ),
    "fit.automatic": Default(True, "A country's answers start from its reported cases"),
    "fit.window": Default(5, "The model follows the level of measles far better than the year of an outbreak"),
    "fit.steps": Default(12, "A few seconds' work"),
    "fit.reporting": Default(usual_reporting, "Koplik's assumption, by child mortality"),
    "fit.keeps_doses": Default(True, "Doses and costs are counted on the record"),
}

DRAWN = ("disease.r0", "access.spread", "vaccine.coverage_shift", "disease.importations", "disease.fatality_factor")
"""The inputs that take a prior when a country's plan leaves them out."""


def has_country_defaults(plan_format: int, population: PopulationTable) -> bool:
    return plan_format >= 2 and not population.stationary


def defaults_of(
    plan_format: int, population: PopulationTable, keys: Container[str] = COUNTRY_DEFAULTS
) -> dict[str, Any]:
    """By dotted key, the defaults that take the place of those that the tables declare."""
    if not has_country_defaults(plan_format, population):
        return {}
    rules = ((key, each.value) for key, each in COUNTRY_DEFAULTS.items() if key in keys)
    return {key: rule(population) if callable(rule) else rule for key, rule in rules}
