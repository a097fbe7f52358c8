"""The starting state: the balance that measles reaches with no vaccine and no seasons, found directly."""

import math

from koplik.cohorts.demography.population import AGES
from koplik.cohorts.kernel.ageing import immune_mothers
from koplik.cohorts.kernel.contacts import meet
from koplik.cohorts.kernel.functions import compiled
from koplik.cohorts.kernel.infections import gather
from koplik.cohorts.kernel.lanes import LaneArray, absolute, exp, largest, like, maximum
from koplik.cohorts.kernel.layout import (
    BOOSTING,
    BORN_UNREACHABLE,
    DIRECT,
    EXPOSURE,
    FORCE,
    IMPORTATION,
    MATERNAL_KEPT,
    MATERNAL_ZERO,
    NEWBORN_KEPT,
    ONSET,
    PREVALENCE,
    RECOVERY,
    SPARE,
    SUSCEPTIBLE_ZERO,
    TRANSMISSION,
    UNREACHABLE,
    VECTOR,
    WANING_INFECTION,
    WHOLE,
    E,
    Grid,
    I,
    State,
)
from koplik.cohorts.kernel.records import part
from koplik.cohorts.kernel.rows import count_by_age, first_adult_row, resize
from koplik.cohorts.kernel.waning import waned

TOLERANCE, TOLERANCE_SINGLE = 1e-7, 1e-4
MOST_ROUNDS = 2000  # reached only when R0 is within about 1% of 1, where hardly anyone is infected


@compiled
def _age_profile(grid: Grid, state: State, parameters: LaneArray, force: LaneArray, incidence: LaneArray) -> None:
    """Follow a newborn through life under a constant force of infection, filling the rows and each band's incidence."""
    ticks, phase, adults = grid.ticks, grid.ticks // 2, first_adult_row(grid)
    whole, last = state.cohorts[WHOLE], len(state.size) - 1
    maternal = immune_mothers(state) * parameters[NEWBORN_KEPT]
    susceptible = 1.0 - maternal
    for band in range(len(incidence)):
        incidence[band] = 0.0
    for row in range(adults, last):
        whole[SUSCEPTIBLE_ZERO, row] = 0.0
    half = lost = like(maternal, 0.0)
    row, filled = ticks - phase, 0
    for age in range(AGES - 1):
        band = grid.band[age]
        if age == 0 or band != grid.band[age - 1]:
            half = exp(force[band] * (-0.5 / ticks))
            lost = waned(parameters[WANING_INFECTION] / (1.0 + parameters[BOOSTING] * force[band]) * (1 / ticks))
        infected = like(maternal, 0.0)
        for _ in range(ticks):
            if row < adults:
                whole[MATERNAL_ZERO, row], whole[SUSCEPTIBLE_ZERO, row] = maternal, susceptible * half
                infected += susceptible * (state.size[row] * ticks)
                row += 1
            else:
                whole[SUSCEPTIBLE_ZERO, row] += susceptible * half * (1 / ticks)
                infected += susceptible * state.size[row]
                filled += 1
                if filled == ticks:
                    row, filled = row + 1, 0
            kept = maternal * (parameters[MATERNAL_KEPT] if row < adults else like(maternal, 0.0))
            susceptible = susceptible * (half * half) + (maternal - kept)
            susceptible += (1.0 - kept - susceptible) * lost
            maternal = kept
        incidence[band] += infected * (1.0 - half * half)

    # The open-ended age is fed by those who turn 100, at the rate that keeps its size.
    band = grid.band[AGES - 1]
    turnover = math.log1p(state.people[AGES - 2] / state.people[AGES - 1])
    waning = parameters[WANING_INFECTION] / (1.0 + parameters[BOOSTING] * force[band])
    oldest = (susceptible * turnover + waning) / (turnover + force[band] + waning)
    whole[SUSCEPTIBLE_ZERO, last - 1] += susceptible * (1 - filled / ticks)
    whole[SUSCEPTIBLE_ZERO, last] = oldest
    incidence[band] += force[band] * oldest * state.people[AGES - 1]
    count_by_age(grid, state, phase, whole[SUSCEPTIBLE_ZERO], whole[MATERNAL_ZERO], 0, AGES)


@compiled
def _start(grid: Grid, state: State, parameters: LaneArray, region: int, endemic: bool) -> None:
    resize(grid, state, region, 0, grid.ticks // 2)
    gather(grid, state, grid.ticks // 2)
    for row in range(grid.ticks // 2, len(state.size)):
        state.cohorts[WHOLE, UNREACHABLE, row] = parameters[BORN_UNREACHABLE]
    for age in range(AGES):
        state.by_age[age] = 0.0 if endemic else state.people[age]
    for band in range(len(state.band_people)):
        state.bands[VECTOR, band] = 1.0 if endemic else 0.0


@compiled
def endemic_equilibrium(grid: Grid, nation: State, parameters: LaneArray, endemic: bool) -> None:
    """Iterate the force of infection until it reproduces itself. Without `endemic`, nobody has had measles."""
    regions, count = len(nation.bands), grid.contacts.shape[1]
    for region in range(regions):
        _start(grid, part(nation, region), parameters, region, endemic)
    for _ in range(MOST_ROUNDS):
        for region in range(regions):
            bands, incidence = nation.bands[region], nation.bands[region, SPARE]
            _age_profile(grid, part(nation, region), parameters, bands[VECTOR], incidence)
            for band in range(count):
                people, direct = nation.band_people[region, band], parameters[DIRECT]
                bands[E, band] = incidence[band] * (1.0 - direct) / (parameters[ONSET] + direct)
                bands[I, band] = (incidence[band] + parameters[IMPORTATION] * people) / parameters[RECOVERY]
                bands[PREVALENCE, band] = bands[I, band] * parameters[TRANSMISSION] / people
        meet(grid, grid.contacts[0], nation.bands, parameters, -1)
        change = like(parameters[ONSET], 0.0)
        for region in range(regions):
            bands, force = nation.bands[region], nation.bands[region, VECTOR]
            for band in range(count):
                change = maximum(change, absolute(bands[FORCE, band] - force[band]) / (force[band] + 1e-9))
                force[band] = bands[FORCE, band]
                bands[EXPOSURE, band] = force[band] * (0.5 / grid.ticks)
        if not endemic or largest(change) < (TOLERANCE_SINGLE if grid.single else TOLERANCE):
            break
