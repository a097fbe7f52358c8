"""Where the cohorts stand on the age axis. `phase` is the number of ticks since the last 1 July."""

import math

from koplik.cohorts.demography.population import AGES
from koplik.cohorts.kernel.functions import compiled
from koplik.cohorts.kernel.lanes import LaneArray, Lanes, lane_of, like
from koplik.cohorts.kernel.layout import ADULT, TINY, Grid, State


@compiled
def first_adult_row(grid: Grid) -> int:
    return grid.ticks * (ADULT + 1)


@compiled
def age_span(grid: Grid, phase: int, row: int) -> tuple[float, float]:
    """The age of a row's youngest members, and the years between them and its oldest."""
    adults = first_adult_row(grid)
    if row < adults:
        return (row - grid.ticks + phase) / grid.ticks, 1 / grid.ticks
    return ADULT + row - adults + phase / grid.ticks, 1.0


@compiled
def row_at(grid: Grid, phase: int, age: float) -> int:
    """The row that holds people of this exact age."""
    adults = first_adult_row(grid)
    row = max(math.floor(age * grid.ticks + TINY), 0) + grid.ticks - phase
    if row < adults:
        return row
    return min(adults + (row - adults) // grid.ticks, grid.sizes.shape[2] - 1)


@compiled
def in_row(grid: Grid, phase: int, row: int, by_band: LaneArray) -> Lanes:
    """The mean of a band's value over a row's members: a yearly cohort can lie across two bands."""
    younger, older = by_band[grid.row_bands[phase, row, 0]], by_band[grid.row_bands[phase, row, 1]]
    return younger + (older - younger) * (phase * (1 / grid.ticks))


@compiled
def resize(grid: Grid, state: State, region: int, july: int, phase: int) -> None:
    """Take the size of every cohort from the demography."""
    size, start, end = state.size, grid.sizes[july, 0], grid.sizes[july, 1]
    portion_at_start, portion_at_end = grid.portions[region, 0], grid.portions[region, 1]
    older = lane_of(like(state.by_age[0], phase / grid.ticks), 0)  # in the lanes' precision
    for row in range(len(size)):
        opening = start[row] * portion_at_start[row]
        size[row] = opening + (end[row] * portion_at_end[row] - opening) * older


@compiled
def count_by_age(grid: Grid, state: State, phase: int, one: LaneArray, other: LaneArray, first: int, end: int) -> None:
    """Set `by_age` to the people in two classes together, and `people` to all, for some completed years of age."""
    size, ticks, adults = state.size, grid.ticks, first_adult_row(grid)
    nobody = like(one[0], 0.0)
    total, people, older = nobody, lane_of(nobody, 0), like(nobody, phase / ticks)
    for age in range(first, ADULT + 1):
        total, people = nobody, lane_of(nobody, 0)
        for row in range((age + 1) * ticks - phase, min((age + 2) * ticks - phase, adults)):
            total += (one[row] + other[row]) * size[row]
            people += size[row]
        state.by_age[age], state.people[age] = total, people
    for age in range(ADULT, end):
        row = adults + age - ADULT
        count = (one[row] + other[row]) * size[row]
        moved_on = older if age < AGES - 1 else nobody
        state.by_age[age] = total + count * (1.0 - moved_on)
        state.people[age] = people + size[row] * lane_of(1.0 - moved_on, 0)
        total, people = count * older, size[row] * lane_of(older, 0)
