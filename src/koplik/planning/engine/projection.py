"""A plan resolved into the engine's inputs, with its history run once. Any number of strategies fork from it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from koplik.cohorts.access import GROUP_SHARES
from koplik.cohorts.blocks import BLOCK
from koplik.cohorts.demography.population import Population
from koplik.cohorts.inputs import Programme
from koplik.cohorts.long_run.steady_state import LongRun
from koplik.cohorts.simulation import Simulation
from koplik.cohorts.trace import Trace
from koplik.plan import Plan, Strategy
from koplik.plan.files.setting import population_of
from koplik.plan.schema.fields import bounds
from koplik.planning.engine.draws import Draws
from koplik.planning.engine.outcomes import Burden
from koplik.planning.engine.translate import disease_of, has_groups, programme_of
from koplik.planning.regions.inputs import region_names, regions_of
from koplik.threads import Progress, silent

COMPILING = "Compiling the model for this computer. This happens once, and takes a minute or so."
CHUNK = 128
"""Draws to hold in memory at once. A multiple of the kernel's block, so that it changes no result."""
MANY_DRAWS = 32
"""From so many on, draws have single precision."""
PRESCHOOL = (1, 5)
"""From and under: the ages that the birth-cohort rule counts."""


def _single(plan: Plan, draws: Draws) -> bool:
    """Whole people need double precision, and so do the deep troughs of a place without importations."""
    fewest = np.min(draws.given.get("disease.importations", bounds(plan.disease.importations)))
    return bool(draws.total >= MANY_DRAWS and not draws.stochastic and fewest > 1e-6)


@dataclass(frozen=True)
class Projection:
    """Some draws of a plan, run as far as the decision."""

    plan: Plan
    draws: Draws
    burden: Burden
    start: Simulation
    decision: Simulation
    history: Trace
    past_programme: Programme

    @classmethod
    def of(
        cls,
        plan: Plan,
        draws: Draws,
        *,
        since: int | None = None,
        until: int | None = None,
        stocks: bool | Literal["summed"] = False,
        patches: bool = False,
        reproduction: bool = True,
        threads: int | None = None,
        progress: Progress | None = None,
        refinement: int = 1,
    ) -> "Projection":
        """History is recorded from `since`, which is `first` unless given, and stops early at `until`.

        The other options are those of `Simulation` and its `advance`.
        """
        population, tell = population_of(plan), progress or silent
        population = replace(population, regions=regions_of(plan, population))
        disease, groups = disease_of(plan, draws), len(GROUP_SHARES) if has_groups(plan, draws) else 1
        start = Simulation(
            population,
            disease,
            len(draws),
            threads,
            refinement=refinement,
            groups=groups,
            single=_single(plan, draws),
            alone=draws.total == 1 and not draws.stochastic,
            on_compile=lambda: tell(COMPILING, 0, 0),
        )
        end = min(plan.years.decision, until or plan.years.decision)
        opening = min(max(plan.years.first if since is None else since, start.year), end)
        programme = programme_of(plan, population, draws)
        patches = patches and groups * len(population.regions) > 1
        decision, history = start.skip(programme, opening).advance(
            programme, end, stocks=stocks, patches=patches, reproduction=reproduction
        )
        if draws.stochastic:
            decision = replace(decision, seeds=tuple((plan.uncertainty.seed, number) for number in draws.numbers))
        return cls(plan, draws, Burden.of(plan, population, draws), start, decision, history, programme)

    @property
    def population(self) -> Population:
        return self.start.population

    @property
    def years(self) -> range:
        """From the decision to the last year."""
        return range(self.plan.years.decision, self.plan.years.last + 1)

    @property
    def has_patches(self) -> bool:
        return self.start.groups * len(self.population.regions) > 1

    @property
    def region_names(self) -> tuple[str, ...]:
        return region_names(self.plan)

    def chunks(self, draws: Draws) -> list[Draws]:
        """Other draws of this plan, in an even number of like parts that each fit in memory."""
        block = BLOCK // (self.start.groups if len(self.population.regions) > 1 else 1)
        most = max(CHUNK // (len(self.population.regions) * self.start.groups), block)
        count = 2 * math.ceil(len(draws) / (2 * most))
        return list(draws.chunks(block * math.ceil(len(draws) / (block * count))))

    def programme(self, strategy: Strategy | None = None) -> Programme:
        """History's doses, or those of a strategy, which need not be one of the plan's."""
        return programme_of(self.plan, self.population, self.draws, strategy) if strategy else self.past_programme

    def under(self, strategy: Strategy, *, until: int | None = None, stocks: bool = False) -> Trace:
        """From the decision to 1 January of `until`, or to the end of the last year."""
        return self.decision.advance(self.programme(strategy), until or self.years.stop, stocks=stocks)[1]

    def long_run(self, strategy: Strategy) -> LongRun:
        """The strategy's last year for ever, without campaigns."""
        return LongRun.of(self.start, self.years[-1], self.programme(strategy))

    @cached_property
    def uninfected(self) -> Simulation:
        """At the decision, had there been doses but no measles. Its second band is the preschool children."""
        population = replace(self.population, band_ages=(0, *PRESCHOOL), contacts=np.ones((3, 3)))
        disease = replace(self.start.disease, importations=0.0)
        start = replace(self.start, population=population, disease=disease, endemic=False)
        return start.skip(self.programme(), self.years.start)
