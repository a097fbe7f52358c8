"""The fast clock in whole people, one patch at a time.

While few are infected, which is when chance decides whether measles dies out, every event is drawn exactly
(Gillespie's method). When many are, a step's events are drawn together, at the rates of its midpoint. The force of
infection from other patches is held for a few days at a time, which delays it a little and keeps its total.
"""

import math

from numpy.random import Generator

from koplik.cohorts.demography.population import Floats
from koplik.cohorts.kernel.contacts import meet
from koplik.cohorts.kernel.functions import compiled
from koplik.cohorts.kernel.lanes import LaneArray, lane_of, largest, with_lane
from koplik.cohorts.kernel.layout import (
    BAND_ROWS,
    DIRECT,
    EXPOSURE,
    FORCE,
    GROUP_SHARE,
    IMPORTATION,
    INFECTED,
    MET,
    MIXING,
    ONSET,
    PREVALENCE,
    RECOVERY,
    SPARE,
    TINY,
    E,
    Grid,
    I,
    S,
    State,
)
from koplik.cohorts.kernel.records import part
from koplik.cohorts.kernel.transmission import set_prevalence, transmission_at

FEW = 100
"""Infected people, up to whom events are drawn one by one."""
STAGE_PER_LEAP = 0.25
GROWTH_PER_LEAP = 0.1
EXCHANGES_A_YEAR = 72, 360
"""Between patches, when almost none and when all of their contacts are with each other."""
# Rows of the patch's own copy: its people, the prevalence that one infectious person makes for those at home, and the
# force from other patches.
PEOPLE, EACH_CASE, OUTSIDE = SPARE, PREVALENCE, MET
STAGE = BAND_ROWS  # three more rows, for S, E and I

Rates = tuple[float, float, float, float, float]
"""Transmission, onset, recovery, 1 if there is no latent stage, and importation."""


@compiled
def _set_force(state: State, contacts: Floats, infectious: Floats) -> None:
    force = state.lane[FORCE]
    for band in range(len(force)):
        force[band] = state.lane[OUTSIDE, band]
    for met in range(len(force)):
        prevalence = infectious[met] * state.lane[EACH_CASE, met]
        for band in range(len(force) if prevalence else 0):
            force[band] += contacts[met, band] * prevalence


@compiled
def _total(values: Floats) -> float:
    total = 0.0
    for index in range(len(values)):
        total += values[index]
    return total


@compiled
def _pick(weights: Floats, point: float) -> int:
    """The index at which the running total of the weights passes `point`."""
    picked = 0
    for index in range(len(weights)):
        if weights[index] > 0:
            picked, point = index, point - weights[index]
            if point < 0:
                break
    return picked


@compiled
def _risks(lane: Floats, beta: float) -> float:
    """Put each band's rate of infection in its STAGE row, and give their sum."""
    for band in range(lane.shape[1]):
        lane[STAGE, band] = beta * max(lane[FORCE, band], 0.0) * lane[S, band] if lane[S, band] >= 1 else 0.0
    return _total(lane[STAGE])


@compiled
def _one_by_one(state: State, contacts: Floats, rates: Rates, left: float, random: Generator) -> float:
    """Draw events until the time is up or the infected are many. Gives the time left."""
    beta, onset, recovery, direct, importation = rates
    lane, arrivals = state.lane, importation * _total(state.lane[PEOPLE])
    latent, infectious, outside = _total(lane[E]), _total(lane[I]), _total(lane[OUTSIDE])
    _set_force(state, contacts, lane[I])
    while latent + infectious <= FEW:
        infections = _risks(lane, beta) if infectious or outside else 0.0
        onsets, recoveries = onset * latent, recovery * infectious
        total = infections + onsets + recoveries + arrivals
        wait = min(-math.log(1.0 - random.random()) / total, left) if total > 0 else left
        for band in range(lane.shape[1]):
            lane[EXPOSURE, band] += beta * max(lane[FORCE, band], 0.0) * wait
        left -= wait
        if left <= 0:
            break
        point, change = random.random() * total, 1.0
        if point < infections:
            band = _pick(lane[STAGE], point)
            lane[S, band] -= 1
            lane[E, band] += 1 - direct
            latent, change = latent + 1 - direct, direct
        elif point < infections + onsets:
            band = _pick(lane[E], (point - infections) / onset)
            lane[E, band] -= 1
            latent -= 1
        elif point < infections + onsets + recoveries:
            band, change = _pick(lane[I], (point - infections - onsets) / recovery), -1.0
        else:
            band = _pick(lane[PEOPLE], (point - infections - onsets - recoveries) / importation)
        lane[I, band] += change
        infectious += change
        for other in range(lane.shape[1]):
            lane[FORCE, other] += contacts[band, other] * change * lane[EACH_CASE, band]
    return left


@compiled
def _some_of(people: float, expected: float, among: float, random: Generator) -> float:
    """Each of `people` is taken with the chance expected / among."""
    if people < 1 or expected <= 0:
        return 0.0
    return float(random.binomial(int(people), min(expected / among, 1.0)))


@compiled
def _leap(state: State, contacts: Floats, rates: Rates, left: float, pace: float, random: Generator) -> float:
    """Draw one step's events together. Gives the time left."""
    beta, onset, recovery, direct, importation = rates
    lane, people = state.lane, state.lane[PEOPLE]
    _set_force(state, contacts, lane[I])
    each = _risks(lane, beta) / max(_total(lane[I]), 1.0)
    growth = (
        each - recovery if direct else (math.sqrt((onset - recovery) ** 2 + 4 * onset * each) - onset - recovery) / 2
    )
    step = left / math.ceil(left * pace * max(max(onset, recovery) / STAGE_PER_LEAP, growth / GROWTH_PER_LEAP))
    for band in range(len(people)):
        infections = lane[STAGE, band]
        onsets = onset * lane[E, band] + direct * infections
        becoming = onsets + importation * people[band] - recovery * lane[I, band]
        lane[STAGE + S, band] = max(lane[S, band] - infections * step / 2, 0.0)
        lane[STAGE + E, band] = lane[E, band] + (infections - onsets) * step / 2
        lane[STAGE + I, band] = lane[I, band] + becoming * step / 2
    _set_force(state, contacts, lane[STAGE + I])
    for band in range(len(people)):
        # Each flow is drawn from those who were there and those who have just come, with the midpoint's mean.
        hazard, susceptible = beta * lane[FORCE, band] * step, math.floor(lane[S, band])
        mean_infected, mean_arrivals = hazard * lane[STAGE + S, band], importation * people[band] * step
        infected = _some_of(float(susceptible), mean_infected, float(susceptible), random)
        mean_onsets, onsets = mean_infected, infected
        if not direct:
            mean_onsets = onset * lane[STAGE + E, band] * step
            onsets = _some_of(lane[E, band] + infected, mean_onsets, lane[E, band] + mean_infected, random)
        hosts = float(math.ceil(people[band]))  # as good as Poisson, which Numba cannot draw without allocating
        infectious = lane[I, band] + onsets + _some_of(hosts, mean_arrivals, hosts, random)
        among = lane[I, band] + mean_onsets + mean_arrivals
        lane[I, band] = infectious - _some_of(infectious, recovery * lane[STAGE + I, band] * step, among, random)
        lane[E, band] += infected - onsets
        lane[S, band] -= infected
        lane[EXPOSURE, band] += hazard
    return left - step


@compiled
def _take_lane(state: State, contacts: Floats, index: int, size: float, at_home: float, random: Generator) -> None:
    """Copy out a patch with `size` of its region's people, who make the share `at_home` of their contacts in it."""
    bands, lane = state.bands, state.lane
    for band in range(lane.shape[1]):
        lane[PEOPLE, band], lane[EACH_CASE, band] = (
            state.band_people[band] * size,
            state.each_person[band] * at_home / size,
        )
        lane[EXPOSURE, band], lane[OUTSIDE, band] = lane_of(bands[EXPOSURE, band], index), 0.0
        for row in (S, E, I):
            lane[row, band] = lane_of(bands[row, band], index) * size
        lane[INFECTED, band] = lane[S, band]
    if at_home < 1:
        _set_force(state, contacts, lane[I])
        for band in range(lane.shape[1]):
            lane[OUTSIDE, band] = max(lane_of(bands[FORCE, band], index) - lane[FORCE, band], 0.0)
    for band in range(lane.shape[1]):
        for row in (E, I):  # fractions of a person, left by the deterministic years, become a chance of one
            if lane[row, band] % 1:
                lane[row, band] = math.floor(lane[row, band] + random.random())


@compiled
def _put_lane(state: State, index: int, size: float) -> float:
    """Copy a patch back. Gives its infections, on the scale of its region."""
    bands, lane, infections = state.bands, state.lane, 0.0
    for band in range(lane.shape[1]):
        infected = math.floor(lane[INFECTED, band] - lane[S, band] + 0.5) / size
        infections += infected
        bands[INFECTED, band] = with_lane(
            bands[INFECTED, band], lane_of(bands[INFECTED, band], index) + infected, index
        )
        bands[EXPOSURE, band] = with_lane(bands[EXPOSURE, band], lane[EXPOSURE, band], index)
        for row in (S, E, I):
            bands[row, band] = with_lane(bands[row, band], lane[row, band] / size, index)
    return infections


@compiled
def transmit_stochastically(
    grid: Grid,
    nation: State,
    parameters: LaneArray,
    year: int,
    start: float,
    end: float,
    cases: LaneArray,
    generators: tuple[Generator, ...],
) -> None:
    """As `transmit`, with a random generator for each lane."""
    contacts, regions, staying = grid.contacts[year], len(nation.bands), grid.travel.staying
    beta, exchanges = transmission_at(parameters, (start + end) / 2), 1
    in_other_groups = parameters[MIXING] * (1.0 - parameters[GROUP_SHARE])
    if regions * grid.groups > 1:
        away = min(largest(in_other_groups) + 1 - _total(staying) / regions, 1.0)
        fewest, most = EXCHANGES_A_YEAR
        exchanges = math.ceil((end - start) * (fewest + (most - fewest) * away))
    for _ in range(exchanges):
        if regions * grid.groups > 1:
            set_prevalence(nation)
            meet(grid, contacts, nation.bands, parameters, -1)
        for region in range(regions):
            state = part(nation, region)
            for index in range(len(generators)):
                random, size = generators[index], lane_of(parameters[GROUP_SHARE], index)
                rates = (
                    lane_of(beta, index),
                    lane_of(parameters[ONSET], index),
                    lane_of(parameters[RECOVERY], index),
                    lane_of(parameters[DIRECT], index),
                    lane_of(parameters[IMPORTATION], index),
                )
                _take_lane(
                    state, contacts, index, size, staying[region] * (1 - lane_of(in_other_groups, index)), random
                )
                left = (end - start) / exchanges
                while left > TINY:
                    if _total(state.lane[E]) + _total(state.lane[I]) <= FEW:
                        left = _one_by_one(state, contacts, rates, left, random)
                    else:
                        left = _leap(state, contacts, rates, left, grid.pace, random)
                infections = lane_of(cases[region], index) + _put_lane(state, index, size)
                cases[region] = with_lane(cases[region], infections, index)
