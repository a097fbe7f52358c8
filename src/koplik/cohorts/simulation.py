"""Run draws through the years, and fork them where strategies part."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from koplik.cohorts.blocks import Blocks
from koplik.cohorts.coverage import PatchCoverage
from koplik.cohorts.demography.population import AGES, Population
from koplik.cohorts.grid import grid_of
from koplik.cohorts.inputs import DiseaseInputs, Programme, VaccineInputs
from koplik.cohorts.kernel import entry, layout
from koplik.cohorts.kernel.layout import Grid, Outputs, State
from koplik.cohorts.schedule import OngoingDoses, VaccinationPeriod, period_of
from koplik.cohorts.state import extrapolated, in_groups, state_for
from koplik.cohorts.trace import Trace
from koplik.errors import SolveError
from koplik.threads import default_threads, in_threads

_YEARS_A_THREAD = 64
"""Of one block in one region. Less work takes longer to hand to a thread than to do."""


@dataclass(frozen=True)
class Simulation:
    """Draws of one population on 1 January of `year`. It never changes, so advancing it twice forks it.

    Draws run in fixed blocks, so the number of threads changes no result.
    """

    population: Population
    disease: DiseaseInputs
    draws: int = 1
    threads: int | None = None
    endemic: bool = True
    """Whether it starts from endemic measles, or with nobody ever infected."""
    refinement: int = 1
    """Divides the steps of both clocks."""
    seeds: tuple[tuple[int, ...], ...] | None = None
    """With a seed for each draw, infection moves in whole people, by chance."""
    groups: int = 1
    """Access groups in each region: 1, or as many as `access.GROUP_SHARES`."""
    single: bool = False
    """Whether to use single precision, which takes four times the draws at a time."""
    alone: bool = False
    """Whether its one draw has no others to share a block with, and so needs no spare lanes."""
    on_compile: Callable[[], None] = lambda: None
    _elapsed: int = 0
    _state: State | None = None
    _ongoing: OngoingDoses = field(default_factory=OngoingDoses)

    @property
    def year(self) -> int:
        return self.population.first_year + self._elapsed

    @cached_property
    def _blocks(self) -> Blocks:
        return Blocks(self.draws, self.groups, single=self.single, alone=self.alone)

    def skip(self, programme: Programme, until: int) -> "Simulation":
        """Run to 1 January of `until`, and record nothing."""
        start, alike = self, min(programme.first_dose_year(self.population), until)
        if self._state is None and self.groups > 1 and len(self._blocks) > 1 and self.year < alike:
            # Until the first dose the groups are all alike, so one stands for them.
            one = replace(self, groups=1).skip(Programme(programme.vaccine), alike)
            assert one._state is not None
            start = replace(self, _elapsed=one._elapsed, _state=in_groups(one._state, self._blocks))
        return start._advance(programme, until, ages=False)[0]

    def advance(
        self,
        programme: Programme,
        until: int,
        *,
        stocks: bool | Literal["summed"] = False,
        months: bool = False,
        monthly_r: bool = False,
        patches: bool = False,
        reproduction: bool = True,
    ) -> tuple["Simulation", Trace]:
        """Run to 1 January of `until`.

        `stocks` also keeps immunity by age, for each draw or summed over them. `months` keeps the bands' susceptibles,
        `monthly_r` each month's reproduction number, and `patches` the outcomes by region and group. Without
        `reproduction`, the year's number is left out.
        """
        regional_r = patches and reproduction and len(self.population.regions) > 1
        wanted = {
            "stocks": stocks is True,
            "summed": stocks == "summed",
            "months": months,
            "monthly_r": monthly_r,
            "regional_r": regional_r,
        }
        later, out, period = self._advance(programme, until, ages=True, reproduction=reproduction, **wanted)
        return later, Trace.of(out, period, self._blocks, patches=patches)

    def extrapolated(self, vaccine: VaccineInputs, age: int, cohorts: float) -> "Simulation":
        """With the people older than `age` as the cohorts before them will become: see `state.extrapolated`."""
        assert self._state is not None
        people = self.population.people[0]
        return replace(self, _state=extrapolated(self._state, people, vaccine, age, cohorts, self._blocks))

    def _advance(
        self, programme: Programme, until: int, **wanted: bool
    ) -> tuple["Simulation", Outputs, VaccinationPeriod]:
        if not self.year <= until <= self.population.last_year + 1:
            raise ValueError(
                f"cannot run from {self.year} to {until}: the population ends in {self.population.last_year}"
            )
        grid, blocks = grid_of(self.population, self.refinement, self.groups, self.single), self._blocks
        coverage = PatchCoverage(self.population, programme, range(self.year, until), self.groups, self._ongoing.phases)
        period, years = period_of(grid, self.disease, coverage, self._ongoing, blocks), len(coverage.years)
        state, out = state_for(grid, period, self._state, blocks), _outputs(grid, period, blocks, wanted)
        start = entry.CONTINUE if self._state else entry.START_ENDEMIC if self.endemic else entry.START_NAIVE

        count = len(blocks)
        threads = min(count, 1 + count * len(grid.portions) * years // _YEARS_A_THREAD)
        if threads > 1:
            threads = min(threads, self.threads or default_threads())
        calls = count if self.seeds else threads  # each block has generators of its own

        def arguments(call: int) -> tuple[Any, ...]:
            work = entry.Work(
                call * count // calls, (call + 1) * count // calls, start, self._elapsed, years, (0,) * blocks.width
            )
            return grid, period.schedule, period.inputs, state, out, work, self._generators(work.first_block)

        kernel = entry.load_kernel(arguments(0), self.on_compile)
        in_threads(lambda call, _: kernel(*arguments(call)), range(calls), threads)
        if not np.isfinite(state.bands[:, :, : layout.I + 1]).all():
            raise SolveError(f"The simulation lost its numbers before {until}, so there is no result. This is a bug.")
        return replace(self, _elapsed=self._elapsed + years, _state=state, _ongoing=period.ongoing), out, period

    def _generators(self, block: int) -> layout.Generators:
        if self.seeds is None:
            return None
        each = self._blocks.draws_each
        seeds = (self.seeds[min(block * each + place, self.draws - 1)] for place in range(each))
        return tuple(np.random.default_rng([*seed, self.year, group]) for seed in seeds for group in range(self.groups))


def _outputs(grid: Grid, period: VaccinationPeriod, blocks: Blocks, wanted: dict[str, bool]) -> Outputs:
    years, regions, bands = len(period.coverage.years), len(grid.portions), grid.contacts.shape[1]

    def kept(option: str, *shape: int) -> tuple[int, ...]:
        return years if wanted.get(option) else 0, *shape

    lanes = blocks.zeros(
        cases=(years, regions, AGES if wanted["ages"] else 0),
        totals=(years, regions, layout.TOTALS),
        r_effective=kept("reproduction"),
        regional_r=kept("regional_r", regions),
        monthly_r=kept("monthly_r", 12),
        stocks=kept("stocks", layout.STOCKS, AGES),
        year_stocks=(layout.STOCKS if wanted.get("summed") else 0, AGES),
        infected=kept("stocks", bands),
        monthly_susceptible=kept("months", 12, regions, bands),
        tick_cases=(years, grid.ticks, regions),
        rounds=(len(period.schedule.held_in), 4),
    )
    return Outputs(summed_stocks=np.zeros((len(blocks), *kept("summed", layout.STOCKS, AGES)), blocks.dtype), **lanes)
