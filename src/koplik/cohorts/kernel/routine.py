"""Routine doses, which each cohort is offered once."""

from koplik.cohorts.kernel.dosing import close_layer, efficacy_at, give, open_layer
from koplik.cohorts.kernel.functions import compiled
from koplik.cohorts.kernel.lanes import Lanes, above, largest, like, maximum, minimum, share, smallest
from koplik.cohorts.kernel.layout import (
    ADULT,
    AGE_SLACK,
    BY_MCV1,
    DOSES_MCV1,
    MATERNAL_DOSED,
    NEARLY_ALL,
    OFFERED,
    SUPPLIED,
    UNREACHABLE,
    UNREACHABLE_COUNT,
    WHOLE,
    Grid,
    Inputs,
    Schedule,
    State,
)
from koplik.cohorts.kernel.rows import age_span, first_adult_row, row_at
from koplik.cohorts.kernel.waning import wane, wanes


@compiled
def _years_due(age: float, start: Lanes, end: Lanes) -> Lanes:
    """The integral up to `age` of the share of a cohort that is due for a dose spread from `start` to `end`."""
    within = minimum(maximum(age - start, 0.0), end - start)
    return 0.5 * within * share(within, end - start) + maximum(age - end, 0.0)


@compiled
def _due(grid: Grid, phase: int, row: int, start: Lanes, end: Lanes) -> Lanes:
    """The share of a row that has reached its age for the dose."""
    youngest, width = age_span(grid, phase, row)
    due = share(_years_due(youngest + width, start, end) - _years_due(youngest, start, end), width)
    return maximum(due, above(youngest + AGE_SLACK, end))


@compiled
def _set_aside(state: State, layer: int, end: int) -> None:
    """Put into a dose's layer the rows before `end` that were offered it and have since been forgotten."""
    whole, had = state.cohorts[WHOLE], state.cohorts[layer]
    known_from, known_to = state.spans[layer, 0], state.spans[layer, 1]
    for row in range(end):
        if smallest(had[OFFERED, row]) > NEARLY_ALL and not known_from <= row < known_to:
            for kind in range(MATERNAL_DOSED, OFFERED):
                had[kind, row] = whole[kind, row]
            open_layer(state, layer, row)


@compiled
def introduce_routine(grid: Grid, state: State, schedule: Schedule, inputs: Inputs, phase: int) -> None:
    """Settle who is still to be offered each routine dose, now that its age may have changed.

    A turn that came while coverage was zero was no offer, so it comes again at a later age. Those who are past the age
    without having had their turn are caught up, or else passed over.
    """
    for dose in range(len(schedule.routine)):
        layer, start, end = schedule.routine[dose, 0], inputs.routine_ages[dose, 0], inputs.routine_ages[dose, 1]
        offered, supplied = state.cohorts[layer, OFFERED], state.cohorts[layer, SUPPLIED]
        for row in range(grid.ticks - phase, len(offered)):
            past = _due(grid, phase, row, start, end)
            if schedule.routine[dose, 3]:
                past = minimum(past, offered[row])
            offered[row] = maximum(past, supplied[row])
        if largest(end) > ADULT:  # children who had it at an earlier age will merge with some who are still due
            _set_aside(state, layer, min(row_at(grid, phase, smallest(start)), first_adult_row(grid)))


@compiled
def give_routine(
    grid: Grid, state: State, schedule: Schedule, inputs: Inputs, phase: int, dose: int, year: int, region: int
) -> Lanes:
    """Offer a routine dose to everyone who is due and has not been offered it. Gives the doses on the record."""
    layer, reach = schedule.routine[dose, 0], schedule.routine[dose, 1]
    start, end = inputs.routine_ages[dose, 0], inputs.routine_ages[dose, 1]
    offered, parameters = state.cohorts[layer, OFFERED], inputs.parameters
    true, recorded = inputs.routine_coverage[dose, 0, year, region], inputs.routine_coverage[dose, 1, year, region]
    doses, waning = like(true, 0.0), wanes(parameters)
    row = unfinished = row_at(grid, phase, smallest(start))
    supplied, oldest = state.cohorts[layer, SUPPLIED], row_at(grid, phase, largest(end))
    while row < len(offered) and (row < oldest or smallest(offered[row]) < NEARLY_ALL):
        if smallest(offered[row]) >= NEARLY_ALL:  # had it at an earlier age, though older cohorts may not have
            row += 1
            continue
        newly = maximum(_due(grid, phase, row, start, end) - offered[row], 0.0)
        offered[row] += newly
        supplied[row] += newly * above(recorded, 0.0)
        youngest, width = age_span(grid, phase, row)
        middle = youngest + (width - 1 / grid.ticks) / 2
        on_time = minimum(maximum(middle, start), end)
        age = on_time + (middle - on_time) * above(youngest - 1 / grid.ticks + AGE_SLACK, end)  # the late are caught up
        unreachable = state.cohorts[WHOLE, UNREACHABLE, row]
        coverage = minimum(true, 1.0 - unreachable)
        open_layer(state, layer, row)
        if largest(coverage * newly) > 0:
            if waning:  # the dose falls in the middle of the tick, whose waning has been applied whole
                wane(grid, state, parameters, phase, row, row + 1, -0.5)
            efficacy, everywhere = efficacy_at(schedule, inputs, age), like(true, 1.0)
            given = give(state, parameters, layer, row, reach, coverage * newly, coverage, everywhere, 1.0, efficacy)
            if schedule.routine[dose, 2] == DOSES_MCV1:
                state.cohorts[WHOLE, BY_MCV1, row] += given[0]
            if waning:
                wane(grid, state, parameters, phase, row, row + 1, 0.5)
        doses += minimum(recorded, 1.0 - parameters[UNREACHABLE_COUNT] * unreachable) * newly * state.size[row]
        if smallest(offered[row]) < NEARLY_ALL:
            unfinished = row + 1
        row += 1
    adults = first_adult_row(grid)
    if adults - grid.ticks < unfinished < adults:  # these rows are about to merge, and the rest of them are still due
        unfinished = adults
    close_layer(state, layer, unfinished)
    return doses
