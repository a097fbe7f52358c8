"""From a plan's tables to the engine's inputs."""

from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import fields
from operator import attrgetter
from typing import Any

import numpy as np

from koplik.cohorts.demography.population import Floats, Population
from koplik.cohorts.inputs import (
    DiseaseInputs,
    Drawn,
    OutbreakResponse,
    Programme,
    Round,
    Routine,
    SpreadTargets,
    VaccineInputs,
)
from koplik.plan import Booster, Campaign, Plan, Range, Strategy
from koplik.plan.schema.defaults import format_default
from koplik.plan.schema.fields import bounds
from koplik.plan.schema.programme import coverage_in, coverage_table
from koplik.planning.engine.draws import Draws
from koplik.planning.regions.inputs import held_in, with_regions

Coverage = float | dict[int, float] | None

_NOT_PLAIN = ("efficacy", "waning_two_doses", "spread", "stated")
_PLAIN = [each.name for each in fields(VaccineInputs) if each.name not in _NOT_PLAIN]
_HISTORY = Strategy(name="history")
_COUNTED = ("vaccine.coverage_factor", "vaccine.unreachable", "vaccine.campaign_ceiling")
"""The inputs on which the doses of a plan depend."""

FOLLOW_UP_YEARS = 15
"""How long every run goes on after the plan's last year."""


def disease_of(plan: Plan, draws: Draws) -> DiseaseInputs:
    keys = (each.name for each in fields(DiseaseInputs) if each.name != "mixing")
    values: dict[str, Any] = {key: draws.value(f"disease.{key}", getattr(plan.disease, key)) for key in keys}
    return DiseaseInputs(
        mixing=draws.value("access.mixing", plan.access.mixing),
        **values | {"importations": values["importations"] / 1e6},
    )


def programme_of(plan: Plan, population: Population, draws: Draws, strategy: Strategy | None = None) -> Programme:
    """History's doses, or those of a strategy, which hold from the decision on."""
    own = strategy.vaccine.given() if strategy else {}
    written = plan.vaccine_for(strategy) if strategy and own else plan.vaccine

    def key(name: str) -> str:
        return f"strategy.vaccine.{name}" if name in own else f"vaccine.{name}"

    def ages(name: str) -> tuple[Drawn, Drawn]:
        age = getattr(written, name)
        return (draws.value(key(name), age),) * 2 if isinstance(age, Range) else (age.start, age.end)

    values: dict[str, Any] = {name: draws.value(key(name), getattr(written, name)) for name in _PLAIN}
    two_doses = written.waning_two_doses
    vaccine = VaccineInputs(
        efficacy=draws.by_age(key("efficacy"), written.efficacy),
        waning_two_doses=values["waning"] if two_doses is None else draws.value(key("waning_two_doses"), two_doses),
        spread=draws.value("access.spread", plan.access.spread),
        stated=_stated(plan, draws, own),
        **values,
    )

    years = np.arange(population.first_year, population.last_year + 1)
    history, silent = plan.history, strategy or _HISTORY
    mcv1 = coverage_by_year(plan, years, history.mcv1, silent.mcv1, introduced=history.introduced)
    mcv2 = coverage_by_year(plan, years, history.mcv2, silent.mcv2, introduced=history.mcv2_introduced)
    routine = (
        Routine("mcv1", "mcv1", *ages("mcv1_age"), "independent", mcv1),
        Routine("mcv2", "mcv2", *ages("mcv2_age"), written.mcv2_reach, mcv2),
        *_boosters(plan, years, silent.boosters),
    )
    rounds = tuple(rounds_of(plan, _campaigns(plan, silent), plan.years.last))
    followers = (silent, *(plan.strategy[:1] if strategy else plan.strategy))
    ends = plan.years.last + 1 if strategy else plan.years.decision
    unfinished = _phases_from(ends, plan, followers)
    changes = _spread_targets(plan, silent), _response(plan, draws, silent)
    return with_regions(plan, population, Programme(vaccine, routine, rounds, unfinished, *changes), strategy)


def has_groups(plan: Plan, draws: Draws) -> bool:
    """Whether coverage is unequal in any draw or strategy."""
    changed = any(strategy.access for strategy in plan.strategy)
    return changed or bounds(plan.access.spread)[1] > 0 or "access.spread" in _estimated(plan, draws)


def _estimated(plan: Plan, draws: Draws) -> set[str]:
    return {*draws.given, *(plan.uncertainty.posterior.columns if plan.uncertainty.posterior else ())}


def stated_numbers(plan: Plan, keys: Iterable[str]) -> dict[str, float]:
    """The numbers that a plan which keeps its doses gave for these inputs, before they were estimated."""
    if not plan.fit.keeps_doses:
        return {}
    if plan.uncertainty.posterior:
        return plan.fit.stated
    written = {
        key: attrgetter(key)(plan) for key in keys if key in (*_COUNTED, "access.spread") and plan.is_written(key)
    }
    return {key: value for key, value in written.items() if not isinstance(value, Range)}


def _stated(plan: Plan, draws: Draws, own: Container[str]) -> dict[str, float]:
    """What the plan says of the estimated inputs that bear on doses and costs, unless a strategy has its `own`."""
    keys = _estimated(plan, draws) & {"access.spread", *(_COUNTED if plan.fit.keeps_doses else ())}
    given: dict[str, float | Range] = {**plan.fit.priors, **stated_numbers(plan, keys)}
    stated = {key.partition(".")[2]: given.get(key, format_default(plan, key)) for key in sorted(keys)}
    return {name: sum(bounds(value)) / 2 for name, value in stated.items() if name not in own}


def _spread_targets(plan: Plan, strategy: Strategy) -> SpreadTargets | None:
    if strategy.access is None:
        return None
    spread, decision = strategy.access.spread, plan.years.decision
    return SpreadTargets(decision - 1, spread if isinstance(spread, dict) else {decision: spread})


def _response(plan: Plan, draws: Draws, strategy: Strategy) -> OutbreakResponse | None:
    if (written := strategy.response) is None:
        return None
    threshold = written.cases_per_million / 1e6 / (written.reporting or draws.share_reported(plan))
    held = Round(0.0, written.ages.start, min(written.ages.end, 200.0), coverage=written.coverage)
    return OutbreakResponse(threshold, written.delay, written.pause, held)


def _campaigns(plan: Plan, strategy: Strategy) -> Sequence[Campaign]:
    return plan.history.campaigns if strategy.campaigns is None else strategy.campaigns


def _phases_from(year: int, plan: Plan, strategies: Iterable[Strategy]) -> frozenset[str]:
    """The phased campaigns to which any of these strategies adds a round, from `year` to the follow-up's end."""
    last = plan.years.last + FOLLOW_UP_YEARS
    lists = {id(campaigns): campaigns for campaigns in (_campaigns(plan, strategy) for strategy in strategies)}
    phased = ([each for each in campaigns if each.phase_of] for campaigns in lists.values())
    going_on = (own for own in phased if any(each.every or each.date.year >= year for each in own))
    rounds = (each for campaigns in going_on for each in rounds_of(plan, campaigns, last))
    return frozenset(each.phase_of for each in rounds if each.phase_of and each.time >= year)


def coverage_by_year(
    plan: Plan, years: Sequence[int] | Any, past: Coverage, chosen: Coverage = None, *, introduced: int | None = None
) -> Floats:
    """A dose's coverage in these calendar years: history's, and from the decision on a strategy's if it has one."""
    decision = plan.years.decision
    coverage = _between(coverage_table(past, plan.years.first, introduced), years)
    if chosen is None:
        return coverage
    targets = chosen if isinstance(chosen, dict) else {decision: chosen}
    start = {decision - 1: starting_coverage(plan, past, introduced=introduced)}
    return np.where(np.asarray(years) < decision, coverage, _between(start | targets, years))


def starting_coverage(plan: Plan, past: Coverage, *, introduced: int | None = None) -> float:
    """What a strategy starts from: history's coverage in the year before the decision, or at it if it opens then."""
    table, decision = coverage_table(past, plan.years.first, introduced), plan.years.decision
    return coverage_in(table, decision if min(table) == decision else decision - 1)


def _between(table: dict[int, float], years: Sequence[int]) -> Floats:
    known = sorted(table)
    return np.asarray(np.interp(years, known, [table[year] for year in known], left=0.0))


def _named(boosters: Iterable[Booster]) -> dict[str, Booster]:
    """A strategy's booster continues history's at the same age."""
    seen: Counter[tuple[float, float]] = Counter()
    named = {}
    for booster in sorted(boosters, key=lambda each: each.age.start):
        ages = booster.age.start, booster.age.end
        seen[ages] += 1
        named[f"booster {seen[ages]} at {ages}"] = booster
    return named


def _boosters(plan: Plan, years: Any, chosen: tuple[Booster, ...] | None) -> Iterator[Routine]:
    past = _named(plan.history.boosters)
    for name, booster in (past if chosen is None else _named(chosen)).items():
        before = past[name].coverage if name in past else None
        coverage = coverage_by_year(plan, years, before, None if chosen is None else booster.coverage)
        yield Routine("booster", name, booster.age.start, booster.age.end, booster.reach, coverage)


def rounds_of(plan: Plan, campaigns: Sequence[Campaign], last: int) -> Iterator[Round]:
    """Every round that the campaigns hold by the end of the year `last`."""
    rhythms: dict[str | None, list[float | None]] = {}
    for campaign in campaigns:
        rhythms.setdefault(campaign.phase_of, []).append(campaign.every)
    # Phases that repeat together make a new campaign each time. Otherwise all rounds with one label are one campaign.
    renewed = {label for label, every in rhythms.items() if label and len(every) > 1 and len(set(every)) == 1}
    for campaign in campaigns:
        label, ages, regions = campaign.phase_of, campaign.ages, held_in(plan, campaign)
        for repeat, time in enumerate(campaign.times(last)):
            month = round(time * 12) / 12  # three times "4 months" must not fall a hair short of the new year
            yield Round(
                time=month if abs(time - month) < 1e-6 else time,
                age_from=ages.start,
                age_under=min(ages.end, 200.0),
                reach=campaign.reach,
                coverage=campaign.coverage or 0.0,
                doses=campaign.doses,
                phase_of=f"{label}\n{repeat}" if repeat and label in renewed else label,
                regions=regions,
                least_reached=campaign.least_reached,
            )
