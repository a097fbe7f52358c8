"""From a plan's regions to the engine's inputs."""

from dataclasses import replace

import numpy as np

from koplik.cohorts.demography.population import AGES, Floats, Population
from koplik.cohorts.demography.regions import Regions
from koplik.cohorts.inputs import Programme, Routine
from koplik.plan import Campaign, Plan, Strategy
from koplik.plan.files.region_people import portions_of
from koplik.planning.regions.coverage import about, pattern_of, probit, with_targets
from koplik.planning.regions.travel import travel_between


def region_names(plan: Plan) -> tuple[str, ...]:
    """In the engine's order. There are none for an undivided nation."""
    return tuple(region.name for region in plan.regions)


def held_in(plan: Plan, campaign: Campaign) -> tuple[int, ...] | None:
    """The `regions` of the campaign's rounds."""
    if not campaign.regions:
        return None
    numbers = plan.regions_named(campaign.regions)
    return numbers if 0 < len(numbers) < len(plan.regions) else None


def regions_of(plan: Plan, population: Population) -> Regions:
    if plan.geography is None:
        return Regions.one(AGES)
    portions = portions_of(plan, population)
    # The latest figures, as campaigns have one pattern for all years.
    figures = pattern_of(plan, "mcv1", np.array([np.inf]))[0]
    known = ~np.isnan(figures)
    figures[~known] = np.average(figures[known], weights=portions[known, 0]) if known.any() else 0.5
    access = probit(np.clip(figures, 0.01, 0.99))
    apart = Regions(portions, access, np.zeros((len(portions),) * 2), np.zeros(len(portions)))
    centres = np.array([(region.latitude, region.longitude) for region in plan.regions], dtype=float)
    links, pooled = travel_between(
        replace(population, regions=apart).region_shares,
        None if np.isnan(centres).any() else centres,
        plan.geography.travel,
        plan.geography.distance_decay,
    )
    return replace(apart, links=links, pooled=pooled)


def with_regions(plan: Plan, population: Population, programme: Programme, strategy: Strategy | None) -> Programme:
    """The programme with each routine dose's pattern. `population` is already divided into the plan's regions."""
    if not plan.regions:
        return programme
    infants = population.regions.portions[:, 0]

    def divided(dose: Routine) -> Routine:
        coverage = regional_coverage(plan, population, dose, strategy)
        moved = np.abs(coverage @ infants - dose.coverage) > 1e-9
        mean = np.where(moved, np.minimum(coverage @ infants, 1), dose.coverage)
        return replace(dose, coverage=mean, pattern=probit(coverage))

    return replace(programme, routine=tuple(map(divided, programme.routine)))


def regional_coverage(plan: Plan, population: Population, dose: Routine, strategy: Strategy | None) -> Floats:
    """[year, region] on the record, for a dose whose `coverage` is history's or the strategy's for the whole nation."""
    years = np.arange(population.first_year, population.last_year + 1, dtype=float)
    coverage = about(dose.coverage, pattern_of(plan, dose.kind, years), population.regions.portions[:, 0])
    if strategy and strategy.regions and dose.kind != "booster":
        return with_targets(plan, strategy, dose.kind, years, coverage)
    return coverage
