"""The fast clock: S, E and I of each contact band, by Shu and Osher's third-order Runge–Kutta method."""

import math

import numpy as np

from koplik.cohorts.kernel.contacts import meet
from koplik.cohorts.kernel.functions import compiled, inlined
from koplik.cohorts.kernel.lanes import LaneArray, Lanes, above, lane_of, largest, like, maximum, over_bands, sqrt
from koplik.cohorts.kernel.layout import (
    BOOSTING,
    DIRECT,
    EXPOSURE,
    FORCE,
    IMPORTATION,
    INFECTED,
    MET,
    ONSET,
    PEAK,
    PREVALENCE,
    RECOVERY,
    SEASONALITY,
    TINY,
    TRANSMISSION,
    E,
    Grid,
    I,
    S,
    State,
)
from koplik.cohorts.kernel.views import bundles

# The most that one step may hold of each rate. Up to about 1, a stage cannot overdraw a compartment.
STAGE_PER_STEP = 1.05
BOTH_STAGES_PER_STEP = 1.9  # with growth, the fastest decay; the method is stable up to 2.5
GROWTH_PER_STEP = 0.25
HAZARD_PER_STEP = 0.5
FEW_ARRIVALS = 1e-10  # for each person in a year
# People. Below it, arithmetic would soon slow a hundredfold on denormal numbers.
EXTINCT, EXTINCT_SINGLE = 1e-200, 1e-18

Rates = tuple[Lanes, Lanes, Lanes, Lanes]
"""Onset, recovery, 1 if there is no latent stage, and importation."""
Work = tuple[LaneArray, LaneArray, LaneArray, LaneArray]
"""The nation's `bands`, `changes`, `band_people` and `each_person`, in bundles."""


@inlined
def transmission_at(parameters: LaneArray, time: float) -> Lanes:
    since = time - lane_of(parameters[PEAK], 0)
    x = math.pi * (since - np.rint(since))
    y = x * x  # the sine's series, good to 1e-9 here, and far quicker than the library's cosine
    z = y * y
    tail = 1 / 362880 - y * (1 / 39916800) + z * 1.606e-10
    sine = x * (1 - y * (1 / 6) + z * (1 / 120 - y * (1 / 5040)) + z * z * tail)
    season = 1 - 2 * sine * sine
    return parameters[TRANSMISSION] * (1.0 + parameters[SEASONALITY] * season)


@inlined
def _steps_a_year(work: Work, rates: Rates, beta: Lanes, extinct: float) -> float:
    """Enough for the fastest epidemic in any lane."""
    (bands, _, people, _), (onset, recovery, direct, importation) = work, rates
    met, growth, hazard = MET if len(bands) > 1 else PREVALENCE, like(beta, 0.0), like(bands[0, S, 0], 0.0)
    for region in range(len(bands)):
        infections = infectious = like(hazard, 0.0)
        for bundle in range(bands.shape[2]):
            infections += bands[region, FORCE, bundle] * bands[region, S, bundle]
            infectious += bands[region, met, bundle] * people[region, bundle]
            hazard = maximum(hazard, bands[region, FORCE, bundle])
        each, gap = beta * over_bands(infections) / maximum(over_bands(infectious), extinct), onset - recovery
        latent = 0.5 * (sqrt(gap * gap + 4.0 * onset * each) - onset - recovery)
        rate = latent + direct * (each - recovery)
        # With no arrivals to set a floor, a trough's depth times the next epidemic, so decay counts as growth does.
        falling = above(FEW_ARRIVALS, importation) * above(over_bands(infectious), extinct)
        growth = maximum(growth, maximum(rate, 0.0 - rate * falling))
    return float(largest(maximum(growth * (1 / GROWTH_PER_STEP), beta * hazard * (1 / HAZARD_PER_STEP))))


@inlined
def _stage(work: Work, rates: Rates, beta: Lanes, step: float, stage: int, cases: LaneArray) -> None:
    """One of a step's three stages: add a whole step at its slopes to the changes so far, and keep a part of the sum.

    The changes are held apart from S, E and I until the last, since S is too large to show a few infections.
    """
    onset, recovery, direct, importation = rates
    kept = 1.0 if stage == 0 else 1 / 4 if stage == 1 else 2 / 3
    for region in range(len(work[0])):
        bands, changes, people, each_person = work[0][region], work[1][region], work[2][region], work[3][region]
        total = like(bands[S, 0], 0.0)
        for bundle in range(bands.shape[1]):
            at, s, e, i = 3 * bundle, bands[S, bundle], bands[E, bundle], bands[I, bundle]
            if stage:
                s, e, i = s - changes[at + S], e + changes[at + E], i + changes[at + I]
            infected = beta * step * s * bands[FORCE, bundle]
            onsets = onset * step * e + direct * infected
            latent, infectious = infected - onsets, onsets + (importation * step * people[bundle] - recovery * step * i)
            if stage:
                infected, latent = kept * (changes[at + S] + infected), kept * (changes[at + E] + latent)
                infectious = kept * (changes[at + I] + infectious)
            bands[PREVALENCE, bundle] = (bands[I, bundle] + infectious) * each_person[bundle]
            if stage < 2:
                changes[at + S], changes[at + E], changes[at + I] = infected, latent, infectious
            else:
                bands[S, bundle] -= infected
                bands[E, bundle] += latent
                bands[I, bundle] += infectious
                bands[INFECTED, bundle] += infected
                total += infected
        if stage == 2:
            cases[region] += maximum(over_bands(total), 0.0)


@inlined
def set_prevalence(nation: State) -> None:
    bands, each_person = bundles(nation.bands), bundles(nation.each_person)
    for region in range(len(bands)):
        for bundle in range(bands.shape[2]):
            bands[region, PREVALENCE, bundle] = bands[region, I, bundle] * each_person[region, bundle]


@compiled
def measles_present(nation: State, parameters: LaneArray) -> bool:
    """Whether anyone in any lane is infected, or can arrive so."""
    present = parameters[IMPORTATION]
    for region in range(len(nation.bands)):
        for band in range(nation.bands.shape[2]):
            present += nation.bands[region, E, band] + nation.bands[region, I, band]
    return bool(largest(present) != 0.0)


@compiled
def transmit(
    grid: Grid, nation: State, parameters: LaneArray, year: int, start: float, end: float, cases: LaneArray
) -> None:
    """Move the bands from `start` to `end`, which are fractions of the year, and add to each region's `cases`."""
    patches, bands, contacts, regions = nation.bands, bundles(nation.bands), grid.contacts[year], len(nation.bands)
    work = bands, bundles(nation.changes), bundles(nation.band_people), bundles(nation.each_person)
    rates = parameters[ONSET], parameters[RECOVERY], parameters[DIRECT], parameters[IMPORTATION]
    extinct = EXTINCT_SINGLE if grid.single else EXTINCT
    set_prevalence(nation)
    time, beta = start, transmission_at(parameters, start)
    # The exposure of a year's last half tick is used in the next, whose programme may be the first with boosting.
    boosted = largest(parameters[BOOSTING]) > 0 or end > 1 - 0.5 / grid.ticks + TINY
    each, both = largest(maximum(rates[0], rates[1])), largest(rates[0] + rates[1])
    fewest, hurried, step = max(each / STAGE_PER_STEP, both / BOTH_STAGES_PER_STEP), True, 0.0
    while end - time > TINY:
        if hurried:
            step = (end - time) / np.ceil((end - time) * fewest * grid.pace)
        meet(grid, contacts, patches, parameters, -1)
        if hurried:  # what grows slowly now will not grow fast within half a month
            needed = _steps_a_year(work, rates, beta, extinct)
            hurried = needed > fewest
            if hurried:
                step = (end - time) / np.ceil((end - time) * needed * grid.pace)
        middle, after = transmission_at(parameters, time + step / 2), transmission_at(parameters, time + step)
        _stage(work, rates, beta, step, 0, cases)
        meet(grid, contacts, patches, parameters, -1)
        _stage(work, rates, after, step, 1, cases)
        meet(grid, contacts, patches, parameters, -1)
        _stage(work, rates, middle, step, 2, cases)
        for region in range(regions if boosted else 0):
            for bundle in range(bands.shape[2]):
                bands[region, EXPOSURE, bundle] += middle * step * bands[region, FORCE, bundle]
        time, beta = time + step, after

    for region in range(regions):
        for bundle in range(bands.shape[2]):
            bands[region, S, bundle] = maximum(bands[region, S, bundle], 0.0)
            bands[region, E, bundle] *= above(bands[region, E, bundle], extinct)
            bands[region, I, bundle] *= above(bands[region, I, bundle], extinct)
