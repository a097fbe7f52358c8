"""The slow clock: the cohorts are born, lose protection and grow older."""

from koplik.cohorts.demography.population import Floats
from koplik.cohorts.kernel.functions import compiled
from koplik.cohorts.kernel.lanes import LaneArray, Lanes, above, largest, like, share
from koplik.cohorts.kernel.layout import (
    BORN_UNREACHABLE,
    CLASSES,
    MATERNAL_DOSED,
    MATERNAL_KEPT,
    MATERNAL_TICKS,
    MATERNAL_ZERO,
    MOTHERS_FROM,
    MOTHERS_UNDER,
    NEGLIGIBLE,
    NEWBORN_KEPT,
    OFFERED,
    SUPPLIED,
    SUSCEPTIBLE_DOSED,
    SUSCEPTIBLE_ZERO,
    UNREACHABLE,
    WHOLE,
    Grid,
    Schedule,
    State,
)
from koplik.cohorts.kernel.rows import first_adult_row
from koplik.cohorts.kernel.waning import wane, wanes


@compiled
def _lose_maternal(maternal: LaneArray, susceptible: LaneArray, first: int, end: int, kept: Lanes) -> None:
    for row in range(first, end):
        protected = maternal[row]
        susceptible[row] += protected * (1.0 - kept)
        maternal[row] = protected * kept


@compiled
def immune_mothers(state: State) -> Lanes:
    susceptible, people = like(state.by_age[0], 0.0), 0.0
    for age in range(MOTHERS_FROM, MOTHERS_UNDER):
        susceptible += state.by_age[age]
        people += state.people[age]
    return 1.0 - share(susceptible, people)


@compiled
def tick(grid: Grid, state: State, parameters: LaneArray, phase: int, mothers: Lanes) -> None:
    """One tick's waning and births. `phase` already counts this tick."""
    cohorts, newborn, adults = state.cohorts, grid.ticks - phase, first_adult_row(grid)
    whole, kept = cohorts[WHOLE], parameters[MATERNAL_KEPT]
    older = min(adults, newborn + 1 + int(largest(parameters[MATERNAL_TICKS])))
    _lose_maternal(whole[MATERNAL_ZERO], whole[SUSCEPTIBLE_ZERO], newborn + 1, older, kept)
    for layer in range(len(cohorts)):
        first, end = max(state.spans[layer, 0], newborn + 1), min(state.spans[layer, 1], older)
        _lose_maternal(cohorts[layer, MATERNAL_DOSED], cohorts[layer, SUSCEPTIBLE_DOSED], first, end, kept)
    if wanes(parameters):
        wane(grid, state, parameters, phase, newborn + 1, whole.shape[1], 1.0)
    whole[MATERNAL_ZERO, newborn] = mothers * parameters[NEWBORN_KEPT]
    whole[SUSCEPTIBLE_ZERO, newborn] = 1.0 - whole[MATERNAL_ZERO, newborn]
    whole[UNREACHABLE, newborn] = parameters[BORN_UNREACHABLE]


@compiled
def _shift(shares: LaneArray, size: Floats, ticks: int, adults: int, end: int) -> None:
    """Of a class that holds nobody from the row `end` on."""
    last = len(shares) - 1
    if end >= last:
        shares[last] += (shares[last - 1] - shares[last]) * (size[last - 1] / (size[last - 1] + size[last]))
    for row in range(min(end, last - 1), adults, -1):
        shares[row] = shares[row - 1] * above(shares[row - 1], NEGLIGIBLE)
    if end > adults - ticks:
        count, people = like(shares[0], 0.0), 0.0
        for row in range(adults - ticks, adults):
            count += shares[row] * size[row]
            people += size[row]
        shares[adults] = count / people
    for row in range(min(end + ticks, adults) - 1, ticks - 1, -1):
        shares[row] = shares[row - ticks] * above(shares[row - ticks], NEGLIGIBLE)
    for row in range(min(end, ticks)):
        shares[row] = 0.0


@compiled
def _row_next_year(grid: Grid, row: int) -> int:
    adults = first_adult_row(grid)
    return min(row + grid.ticks, adults) if row < adults else min(row + 1, grid.sizes.shape[2] - 1)


@compiled
def renumber(grid: Grid, schedule: Schedule, state: State) -> None:
    """On 1 July, move every cohort to the row of its new age, and merge the new adults and the oldest."""
    cohorts, spans, adults, rows = state.cohorts, state.spans, first_adult_row(grid), len(state.size)
    none = like(cohorts[WHOLE, 0, 0], 0.0)
    for dose in range(len(schedule.routine)):
        for kind in (OFFERED, SUPPLIED):
            _shift(cohorts[schedule.routine[dose, 0], kind], state.size, grid.ticks, adults, rows)
    for layer in range(len(cohorts)):
        classes, end = cohorts[layer], spans[layer, 1] if spans[layer, 0] < spans[layer, 1] else 0
        for kind in range(CLASSES if layer == WHOLE else OFFERED if end else 0):
            undosed = layer == WHOLE and kind in (MATERNAL_ZERO, SUSCEPTIBLE_ZERO, UNREACHABLE)
            _shift(classes[kind], state.size, grid.ticks, adults, rows if undosed else end)
        if end > adults - grid.ticks:
            _lose_maternal(classes[MATERNAL_DOSED], classes[SUSCEPTIBLE_DOSED], adults, adults + 1, none)
        if end:
            spans[layer, 0], spans[layer, 1] = _row_next_year(grid, spans[layer, 0]), _row_next_year(grid, end - 1) + 1
    _lose_maternal(cohorts[WHOLE, MATERNAL_ZERO], cohorts[WHOLE, SUSCEPTIBLE_ZERO], adults, adults + 1, none)
