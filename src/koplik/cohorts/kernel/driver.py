"""The kernel's main loop, which takes one block of draws through a calendar year."""

from koplik.cohorts.kernel.ageing import immune_mothers, renumber, tick
from koplik.cohorts.kernel.campaigns import hold_round
from koplik.cohorts.kernel.census import count_month, take_census
from koplik.cohorts.kernel.functions import compiled
from koplik.cohorts.kernel.infections import apply_infections, gather, gather_mothers
from koplik.cohorts.kernel.layout import EXPOSURE, TINY, Generators, Grid, Inputs, Outputs, Schedule, State
from koplik.cohorts.kernel.records import part
from koplik.cohorts.kernel.response import held_anywhere, watch_cases
from koplik.cohorts.kernel.routine import give_routine
from koplik.cohorts.kernel.rows import resize
from koplik.cohorts.kernel.stochastic import transmit_stochastically
from koplik.cohorts.kernel.transmission import measles_present, transmit


@compiled
def _slow_clock(
    grid: Grid,
    schedule: Schedule,
    inputs: Inputs,
    nation: State,
    out: Outputs,
    july: int,
    phase: int,
    index: int,
    measles: bool,
) -> None:
    """Take the cohorts from `phase` to the next tick, or after the last tick to the rows of a new July."""
    for region in range(len(nation.bands)):
        state, totals = part(nation, region), out.totals[index, region]
        if measles:
            apply_infections(grid, state, phase, out.cases[index, region])
        if phase == grid.ticks:
            renumber(grid, schedule, state)
            resize(grid, state, region, july + 1, 0)
            gather(grid, state, 0)
            continue
        mothers = immune_mothers(state)
        resize(grid, state, region, july, phase + 1)
        tick(grid, state, inputs.parameters, phase + 1, mothers)
        for dose in range(len(schedule.routine)):
            doses = give_routine(grid, state, schedule, inputs, phase + 1, dose, index, region)
            totals[schedule.routine[dose, 2]] += doses
        for band in range(state.bands.shape[1]):
            state.bands[EXPOSURE, band] = 0.0
        if measles or out.cases.shape[2]:
            gather(grid, state, phase + 1)
        else:
            gather_mothers(grid, state, phase + 1)


@compiled
def run_year(
    grid: Grid,
    schedule: Schedule,
    inputs: Inputs,
    nation: State,
    out: Outputs,
    year: int,
    index: int,
    next_round: int,
    generators: Generators,
) -> int:
    """One calendar year: `year` of the grid, and `index` of the inputs and outputs. Gives the next round to run.

    A tick falls in the middle of its period. From one tick to the next the rows stand as they do at the boundary
    between them, which makes the splitting second order.
    """
    ticks, parameters, regions = grid.ticks, inputs.parameters, len(nation.bands)
    july, phase, halves_a_month = year, ticks // 2, ticks // 6
    for region in range(regions):
        resize(grid, part(nation, region), region, july, phase)
        gather(grid, part(nation, region), phase)
    measles = measles_present(nation, parameters)
    for half in range(2 * ticks):
        now, end, month = half / (2 * ticks), (half + 1) / (2 * ticks), half // halves_a_month
        if half % 2 == 1 or phase == ticks:
            _slow_clock(grid, schedule, inputs, nation, out, july, phase, index, measles)
            july, phase = (july + 1, 0) if phase == ticks else (july, phase + 1)

        counted = half % halves_a_month != 0
        while now < end:
            due = 2.0
            if next_round < len(schedule.rounds):
                due = schedule.rounds[next_round, 0] - (grid.first_year + year)
            if due < end - TINY and not held_anywhere(nation, schedule.round_rules[next_round, 4]):
                next_round += 1
                continue
            if due < now + TINY:  # first, so that a count on the day of a round includes it
                lead = now - ((half + 1) // 2) / ticks
                hold_round(grid, nation, schedule, inputs, out, index, phase, next_round, lead)
                next_round += 1
                continue
            if not counted:
                counted = True
                if phase == 0 and out.cases.shape[2]:
                    take_census(grid, nation, parameters, year, out, index)
                count_month(grid, nation, parameters, year, out, index, month)
            until, cases = due if due < end - TINY else end, out.tick_cases[index, half // 2]
            if generators is None:  # settled when compiling
                if measles:
                    transmit(grid, nation, parameters, year, now, until, cases)
            elif measles:
                transmit_stochastically(grid, nation, parameters, year, now, until, cases, generators)
            now = until
        if schedule.pause and (half + 1) % halves_a_month == 0:
            watch_cases(grid, nation, schedule, parameters, out.tick_cases[index], year, month)
    for region in range(regions):
        apply_infections(grid, part(nation, region), phase, out.cases[index, region])
    return next_round
