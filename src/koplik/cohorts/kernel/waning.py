"""The loss of immunity from infection and from the vaccine."""

from koplik.cohorts.kernel.functions import compiled
from koplik.cohorts.kernel.lanes import LaneArray, Lanes, largest, maximum
from koplik.cohorts.kernel.layout import (
    BOOSTING,
    BY_CAMPAIGN,
    BY_MCV1,
    ESCAPED,
    EXPOSURE,
    MATERNAL_DOSED,
    MATERNAL_ZERO,
    NEGLIGIBLE,
    ONE_DOSE,
    SPARE,
    SUSCEPTIBLE_DOSED,
    SUSCEPTIBLE_ZERO,
    TWO_DOSES,
    VACCINATED,
    VECTOR,
    WANING_INFECTION,
    WANING_ONE,
    WANING_TWO,
    WHOLE,
    Grid,
    State,
)
from koplik.cohorts.kernel.rows import in_row


@compiled
def wanes(parameters: LaneArray) -> bool:
    return bool(largest(parameters[WANING_INFECTION] + parameters[WANING_ONE] + parameters[WANING_TWO]) > 0.0)


@compiled
def waned(x: Lanes) -> Lanes:
    """The share whose immunity is lost at a hazard x: 1 − exp(−x) by Padé's approximation, good to x⁵/720."""
    return x / (1.0 + x * (0.5 + x * (1 / 12)))


@compiled
def wane(grid: Grid, state: State, parameters: LaneArray, phase: int, first: int, end: int, ticks: float) -> None:
    """Let immunity wane in a run of rows for some ticks. A negative number of ticks undoes it."""
    bands, cohorts = state.bands, state.cohorts
    after_infection, after_one, after_two = bands[ESCAPED], bands[VECTOR], bands[SPARE]
    for band in range(grid.row_bands[phase, first, 0], grid.row_bands[phase, end - 1, 1] + 1):
        years = ticks / grid.ticks / (1.0 + parameters[BOOSTING] * bands[EXPOSURE, band] * grid.ticks)
        after_infection[band] = waned(parameters[WANING_INFECTION] * years)
        after_one[band], after_two[band] = waned(parameters[WANING_ONE] * years), waned(parameters[WANING_TWO] * years)
    for layer in range(len(cohorts)):
        classes = cohorts[layer]
        for row in range(max(first, state.spans[layer, 0]), min(end, state.spans[layer, 1])):
            one, two = classes[ONE_DOSE, row], classes[TWO_DOSES, row]
            lost_one, lost_two = one * in_row(grid, phase, row, after_one), two * in_row(grid, phase, row, after_two)
            susceptible = classes[SUSCEPTIBLE_DOSED, row]
            recovered = classes[VACCINATED, row] - classes[MATERNAL_DOSED, row] - susceptible - one - two
            susceptible += recovered * in_row(grid, phase, row, after_infection) + lost_one + lost_two
            classes[SUSCEPTIBLE_DOSED, row] = maximum(susceptible, 0.0)
            classes[ONE_DOSE, row], classes[TWO_DOSES, row] = one - lost_one, two - lost_two
            if layer == WHOLE:
                still_immune = 1.0 - (lost_one + lost_two) / maximum(one + two, NEGLIGIBLE)
                classes[BY_MCV1, row] *= still_immune
                classes[BY_CAMPAIGN, row] *= still_immune
    whole = cohorts[WHOLE]
    for row in range(first, end if largest(parameters[WANING_INFECTION]) > 0 else first):
        susceptible = whole[SUSCEPTIBLE_ZERO, row]
        recovered = 1.0 - whole[VACCINATED, row] - whole[MATERNAL_ZERO, row] - susceptible
        whole[SUSCEPTIBLE_ZERO, row] = maximum(susceptible + recovered * in_row(grid, phase, row, after_infection), 0.0)
