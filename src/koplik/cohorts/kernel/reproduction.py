"""The effective reproduction number, by Lanczos's method.

Patches that hardly meet have nearly equal eigenvalues, on which power iteration would take hundreds of rounds.
"""

from koplik.cohorts.kernel.contacts import meet
from koplik.cohorts.kernel.functions import compiled, inlined
from koplik.cohorts.kernel.lanes import LaneArray, Lanes, above, like, maximum, minimum, over_bands, over_groups, sqrt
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
from koplik.cohorts.kernel.views import bundles

STEPS_FOR_AGES, STEPS_FOR_GROUPS = 12, 24
_LEAST = 1e-18


@inlined
def _under_an_eigenvalue(tridiagonal: LaneArray, size: int, number: Lanes) -> Lanes:
    """1 or 0. A number is above every eigenvalue when all the pivots of its Sturm sequence are positive."""
    least = pivot = number - tridiagonal[0, 0]
    for step in range(1, size):
        pivot = number - tridiagonal[0, step] - tridiagonal[1, step - 1] / maximum(pivot, _LEAST)
        least = minimum(least, pivot)
    return 1.0 - above(least, 0.0)


@compiled
def _leading_eigenvalue(tridiagonal: LaneArray, size: int, quarterings: int) -> Lanes:
    """By cutting its range in four, since three sequences take little longer than one."""
    low = widest = like(tridiagonal[0, 0], 0.0)
    for step in range(size):
        low, widest = maximum(low, tridiagonal[0, step]), maximum(widest, tridiagonal[1, step])
    gap = 2.0 * sqrt(widest)
    for _ in range(quarterings):
        gap, passed = 0.25 * gap, like(low, 0.0)
        for quarter in range(1, 4):
            passed += _under_an_eigenvalue(tridiagonal, size, low + quarter * gap)
        low += passed * gap
    return low


@inlined
def _product(grid: Grid, bands: LaneArray, parameters: LaneArray, one: int, other: int, first: int, end: int) -> Lanes:
    """Of two band rows, with each patch weighted by its people: the product in which the contacts are symmetric."""
    total = like(bands[0, one, 0], 0.0)
    for region in range(first, end):
        for bundle in range(bands.shape[2]):
            total += bands[region, one, bundle] * grid.travel.shares[region] * bands[region, other, bundle]
    return over_groups(over_bands(total) * parameters[GROUP_SHARE]) if grid.groups > 1 else over_bands(total)


@compiled
def reproduction_number(grid: Grid, nation: State, parameters: LaneArray, year: int, alone: int) -> Lanes:
    """R0 times the leading eigenvalue of √s·C·√s, for susceptible shares s and contacts C. `alone` is as for `meet`."""
    bands, each_person, tridiagonal = bundles(nation.bands), bundles(nation.each_person), nation.tridiagonal[0]
    first, end = (0, len(bands)) if alone < 0 else (alone, alone + 1)
    steps = MOST_LANCZOS_STEPS if end - first > 1 else STEPS_FOR_GROUPS if grid.groups > 1 else STEPS_FOR_AGES
    steps = min(steps, (end - first) * grid.groups * grid.contacts.shape[1])
    root, vector, before = ESCAPED, VECTOR, SPARE
    for region in range(first, end):
        own = bands[region]
        for bundle in range(own.shape[1]):
            own[root, bundle] = sqrt(own[S, bundle] * each_person[region, bundle])
            own[FORCE, bundle] = own[root, bundle] + 1e-3 * above(each_person[region, bundle], 0.0)
            own[vector, bundle] = 0.0
    square = _product(grid, bands, parameters, FORCE, FORCE, first, end)
    for step in range(steps):
        length = sqrt(square)
        unit = 1.0 / maximum(length, _LEAST)
        for region in range(first, end):
            own = bands[region]
            for bundle in range(own.shape[1]):
                own[before, bundle], own[vector, bundle] = own[vector, bundle], own[FORCE, bundle] * unit
                own[PREVALENCE, bundle] = own[root, bundle] * own[vector, bundle]
        meet(grid, grid.symmetric[year], nation.bands, parameters, alone)
        for region in range(first, end):
            own = bands[region]
            for bundle in range(own.shape[1]):
                own[FORCE, bundle] = own[root, bundle] * own[FORCE, bundle] - length * own[before, bundle]
        diagonal = _product(grid, bands, parameters, FORCE, vector, first, end)
        for region in range(first, end):
            for bundle in range(bands.shape[2]):
                bands[region, FORCE, bundle] -= diagonal * bands[region, vector, bundle]
        square = _product(grid, bands, parameters, FORCE, FORCE, first, end)
        tridiagonal[0, step], tridiagonal[1, step] = diagonal, square
    value = _leading_eigenvalue(tridiagonal, steps, 11 if grid.single else 18)
    return value * parameters[TRANSMISSION] / parameters[RECOVERY]
