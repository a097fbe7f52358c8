"""The effective reproduction number, by Lanczos's method.

Patches that hardly meet have nearly equal eigenvalues, on which power iteration would take hundreds of rounds.
"""

from koplik.cohorts.kernel.contacts import meet
from koplik.cohorts.kernel.lanes import LaneArray, Lanes, above, compiled, like, maximum, minimum, over_groups, sqrt
from koplik.cohorts.kernel.layout import (
    ESCAPED,
    FORCE,
    GROUP_SHARE,
    MOST_LANCZOS_STEPS,
    PREVALENCE,
    RECOVERY,
    SPARE,
    TRANSMISSION,
    VECTOR,
    Grid,
    S,
    State,
)

STEPS_FOR_AGES, STEPS_FOR_GROUPS = 12, 24
_LEAST = 1e-18


@compiled
def _leading_eigenvalue(tridiagonal: LaneArray, size: int, halvings: int) -> Lanes:
    """By bisection: a number is above every eigenvalue when all the pivots of its Sturm sequence are positive."""
    low = widest = like(tridiagonal[0, 0], 0.0)
    for step in range(size):
        low, widest = maximum(low, tridiagonal[0, step]), maximum(widest, tridiagonal[1, step])
    gap = 2.0 * sqrt(widest)
    for _ in range(halvings):
        gap *= 0.5
        least = pivot = low + gap - tridiagonal[0, 0]
        for step in range(1, size):
            pivot = low + gap - tridiagonal[0, step] - tridiagonal[1, step - 1] / maximum(pivot, _LEAST)
            least = minimum(least, pivot)
        low += gap * (1.0 - above(least, 0.0))
    return low


@compiled
def _product(grid: Grid, nation: State, parameters: LaneArray, one: int, other: int, first: int, end: int) -> Lanes:
    """Of two band rows, with each patch weighted by its people: the product in which the contacts are symmetric."""
    total = like(parameters[GROUP_SHARE], 0.0)
    for region in range(first, end):
        own = like(total, 0.0)
        for band in range(nation.band_people.shape[1]):
            own += nation.bands[region, one, band] * nation.bands[region, other, band]
        total += own * grid.travel.shares[region]
    return over_groups(total * parameters[GROUP_SHARE]) if grid.groups > 1 else total


@compiled
def reproduction_number(grid: Grid, nation: State, parameters: LaneArray, year: int, alone: int) -> Lanes:
    """R0 times the leading eigenvalue of √s·C·√s, for susceptible shares s and contacts C. `alone` is as for `meet`."""
    bands, count, tridiagonal = nation.bands, grid.contacts.shape[1], nation.tridiagonal[0]
    first, end = (0, len(bands)) if alone < 0 else (alone, alone + 1)
    steps = MOST_LANCZOS_STEPS if end - first > 1 else STEPS_FOR_GROUPS if grid.groups > 1 else STEPS_FOR_AGES
    steps = min(steps, (end - first) * grid.groups * count)
    root, vector, before = ESCAPED, VECTOR, SPARE
    for region in range(first, end):
        own = bands[region]
        for band in range(count):
            own[root, band] = sqrt(own[S, band] * nation.each_person[region, band])
            own[FORCE, band], own[vector, band] = own[root, band] + 1e-3, 0.0
    square = _product(grid, nation, parameters, FORCE, FORCE, first, end)
    for step in range(steps):
        length = sqrt(square)
        unit = 1.0 / maximum(length, _LEAST)
        for region in range(first, end):
            own = bands[region]
            for band in range(count):
                own[before, band], own[vector, band] = own[vector, band], own[FORCE, band] * unit
                own[PREVALENCE, band] = own[root, band] * own[vector, band]
        meet(grid, grid.symmetric[year], bands, parameters, alone)
        for region in range(first, end):
            own = bands[region]
            for band in range(count):
                own[FORCE, band] = own[root, band] * own[FORCE, band] - length * own[before, band]
        diagonal = _product(grid, nation, parameters, FORCE, vector, first, end)
        for region in range(first, end):
            for band in range(count):
                bands[region, FORCE, band] -= diagonal * bands[region, vector, band]
        square = _product(grid, nation, parameters, FORCE, FORCE, first, end)
        tridiagonal[0, step], tridiagonal[1, step] = diagonal, square
    value = _leading_eigenvalue(tridiagonal, steps, 22 if grid.single else 36)
    return value * parameters[TRANSMISSION] / parameters[RECOVERY]
