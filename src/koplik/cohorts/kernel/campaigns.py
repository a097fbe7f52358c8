"""The rounds of campaigns, planned or in response to an outbreak."""

from koplik.cohorts.kernel.dosing import close_layer, efficacy_at, give, open_layer
from koplik.cohorts.kernel.functions import compiled
from koplik.cohorts.kernel.infections import apply_infections, gather
from koplik.cohorts.kernel.lanes import LaneArray, Lanes, largest, like, maximum, minimum
from koplik.cohorts.kernel.layout import (
    ABOVE,
    AREA,
    BELOW,
    BY_CAMPAIGN,
    CAP,
    COVERAGE,
    DOSES_CAMPAIGN,
    DOSES_RESPONSE,
    KNEE,
    REACH,
    RECORDED,
    TINY,
    UNREACHABLE,
    UNREACHABLE_COUNT,
    WHOLE,
    Grid,
    Inputs,
    Outputs,
    Schedule,
    State,
)
from koplik.cohorts.kernel.records import part
from koplik.cohorts.kernel.response import responding
from koplik.cohorts.kernel.rows import age_span, row_at


@compiled
def _eligible(grid: Grid, phase: int, row: int, lead: float, start: float, end: float) -> tuple[float, float]:
    """The part of a row that is within a campaign's ages, and that part's mean age."""
    youngest, width = age_span(grid, phase, row)
    youngest += lead
    if row == grid.sizes.shape[2] - 1:  # the open-ended row counts as 100 years old
        return (1.0 if start <= 100 < end else 0.0), youngest
    low, high = max(youngest, start if start > 0 else -1.0), min(youngest + width, end)
    return min(max(high - low, 0.0) / width, 1.0), (low + high) / 2


@compiled
def _truly_reached(numbers: LaneArray, before: Lanes, recorded: Lanes) -> Lanes:
    """By doses that raise a cohort's coverage on the record from `before`."""
    below = minimum(maximum(numbers[KNEE] - before, 0.0), recorded)
    return numbers[BELOW] * below + numbers[ABOVE] * (recorded - below)


@compiled
def hold_round(
    grid: Grid,
    nation: State,
    schedule: Schedule,
    inputs: Inputs,
    out: Outputs,
    year: int,
    phase: int,
    index: int,
    lead: float,
) -> None:
    """One round, `lead` years after the moment for which the rows stand."""
    timing, rules, parameters = schedule.rounds[index], schedule.round_rules[index], inputs.parameters
    start, end, counted = timing[1], timing[2], timing[3]
    layer, reach, entry, answers = rules[0], rules[1], rules[3], rules[4]
    first = row_at(grid, phase, start - lead) if start > 0 else grid.ticks - phase
    last = row_at(grid, phase, min(end - lead, 200.0))
    people = 0.0
    for row in range(first, last + 1):
        within = _eligible(grid, phase, row, lead, start, end)[0]
        for region in range(len(nation.bands)):
            people += within * nation.size[region, row] * schedule.held_in[entry, region]
    out.rounds[entry, 0] = people

    for region in range(len(nation.bands)):
        state, numbers = part(nation, region), inputs.rounds[entry, region]
        coverage = numbers[COVERAGE] * responding(state, answers) * (counted / max(people, TINY) if counted >= 0 else 1)
        if largest(coverage) > 0:
            apply_infections(grid, state, phase, out.cases[year, region])
            whole, had, doses = state.cohorts[WHOLE], state.cohorts[layer], like(coverage, 0.0)
            area = numbers[AREA]
            for row in range(first, last + 1):
                within, age = _eligible(grid, phase, row, lead, start, end)
                cap = area * minimum(numbers[CAP], 1.0 - parameters[UNREACHABLE_COUNT] * whole[UNREACHABLE, row])
                recorded = minimum(coverage, maximum(cap - had[RECORDED, row], 0.0))
                reached = _truly_reached(numbers, had[RECORDED, row], recorded)
                efficacy = efficacy_at(schedule, inputs, like(cap, age))
                open_layer(state, layer, row)
                protected, zero_dose, susceptible = give(
                    state, parameters, layer, row, reach, reached, numbers[REACH], area, within, efficacy
                )
                whole[BY_CAMPAIGN, row] += protected
                out.rounds[entry, 2] += zero_dose * state.size[row]
                out.rounds[entry, 3] += susceptible * state.size[row]
                had[RECORDED, row] += recorded * within
                doses += recorded * (within * state.size[row])
            out.rounds[entry, 1] += doses
            out.totals[year, region, DOSES_RESPONSE if answers else DOSES_CAMPAIGN] += doses
            gather(grid, state, phase)
        if rules[2]:
            close_layer(state, layer, state.spans[layer, 0])
