"""The slow clock: the cohorts take over the bands' infections, lose protection, are born and grow older."""

from koplik.cohorts.demography.population import AGES, Floats
from koplik.cohorts.kernel.lanes import (
    LaneArray,
    Lanes,
    above,
    compiled,
    lane_of,
    largest,
    like,
    maximum,
    share,
)
from koplik.cohorts.kernel.layout import (
    BOOSTING,
    BORN_UNREACHABLE,
    BY_CAMPAIGN,
    BY_MCV1,
    CLASSES,
    ESCAPED,
    EXPOSURE,
    GATHERED,
    INFECTED,
    MATERNAL_DOSED,
    MATERNAL_KEPT,
    MATERNAL_TICKS,
    MATERNAL_ZERO,
    MOTHERS_FROM,
    MOTHERS_UNDER,
    NEWBORN_KEPT,
    OFFERED,
    ONE_DOSE,
    SPARE,
    SUPPLIED,
    SUSCEPTIBLE_DOSED,
    SUSCEPTIBLE_ZERO,
    TWO_DOSES,
    UNREACHABLE,
    VACCINATED,
    VECTOR,
    WANING_INFECTION,
    WANING_ONE,
    WANING_TWO,
    WHOLE,
    Grid,
    S,
    Schedule,
    State,
)
from koplik.cohorts.kernel.rows import count_by_age, first_adult_row, in_row

NEGLIGIBLE = 1e-20  # of a cohort; far below it, single precision would slow on denormal numbers


@compiled
def gather(grid: Grid, state: State, phase: int) -> None:
    """Set the bands' people and susceptibles from the cohorts."""
    bands, whole = state.bands, state.cohorts[WHOLE]
    count_by_age(grid, state, phase, whole[SUSCEPTIBLE_ZERO], whole[SUSCEPTIBLE_DOSED], 0, AGES)
    nobody = like(bands[S, 0], 0.0)
    for band in range(len(grid.band_ages) - 1):
        total, people = nobody, lane_of(nobody, 0)
        for age in range(grid.band_ages[band], grid.band_ages[band + 1]):
            total += state.by_age[age]
            people += state.people[age]
        bands[S, band], bands[GATHERED, band], bands[INFECTED, band] = total, total, nobody
        state.band_people[band], state.each_person[band] = people, 1 / people


@compiled
def gather_mothers(grid: Grid, state: State, phase: int) -> None:
    """All of `gather` that the cohorts need where there is no measles."""
    whole = state.cohorts[WHOLE]
    count_by_age(grid, state, phase, whole[SUSCEPTIBLE_ZERO], whole[SUSCEPTIBLE_DOSED], MOTHERS_FROM, MOTHERS_UNDER)


@compiled
def _deplete(grid: Grid, phase: int, shares: LaneArray, first: int, end: int, escaped: LaneArray) -> None:
    """Multiply a run of rows by their bands' `escaped`. Only a band's last row can lie partly in the next."""
    for band in range(grid.row_bands[phase, first, 0], grid.row_bands[phase, end - 1, 0] + 1):
        left, last = escaped[band], min(grid.band_rows[phase, band + 1], end) - 1
        for row in range(max(grid.band_rows[phase, band], first), last):
            shares[row] *= left
        shares[last] *= in_row(grid, phase, last, escaped)


@compiled
def apply_infections(grid: Grid, state: State, phase: int, cases: LaneArray) -> None:
    """Take from the cohorts just those whom their bands have lost since `gather`, and add them to `cases` by age."""
    bands, cohorts, escaped = state.bands, state.cohorts, state.bands[ESCAPED]
    for band in range(len(grid.band_ages) - 1):
        bands[SPARE, band] = share(bands[INFECTED, band], bands[GATHERED, band])
        escaped[band] = 1.0 - bands[SPARE, band]
    for age in range(len(cases)):
        cases[age] += state.by_age[age] * bands[SPARE, grid.band[age]]
    _deplete(grid, phase, cohorts[WHOLE, SUSCEPTIBLE_ZERO], 0, cohorts.shape[2], escaped)
    for layer in range(len(cohorts)):
        first, end = state.spans[layer, 0], state.spans[layer, 1]
        if first < end:
            _deplete(grid, phase, cohorts[layer, SUSCEPTIBLE_DOSED], first, end, escaped)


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
