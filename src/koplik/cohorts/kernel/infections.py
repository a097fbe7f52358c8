"""Between the two clocks: the bands take their susceptibles from the cohorts, and hand back their infections."""

from koplik.cohorts.demography.population import AGES
from koplik.cohorts.kernel.functions import compiled
from koplik.cohorts.kernel.lanes import LaneArray, lane_of, like, share
from koplik.cohorts.kernel.layout import (
    ESCAPED,
    GATHERED,
    INFECTED,
    MOTHERS_FROM,
    MOTHERS_UNDER,
    SPARE,
    SUSCEPTIBLE_DOSED,
    SUSCEPTIBLE_ZERO,
    WHOLE,
    Grid,
    S,
    State,
)
from koplik.cohorts.kernel.rows import count_by_age, in_row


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
