"""Doses: who gets one, and what it does."""

from koplik.cohorts.kernel.functions import compiled
from koplik.cohorts.kernel.lanes import LaneArray, Lanes, like, maximum, minimum, share, sqrt
from koplik.cohorts.kernel.layout import (
    BY_ODDS,
    INDEPENDENT,
    MATERNAL_DOSED,
    MATERNAL_ZERO,
    OFFERED,
    ONE_DOSE,
    REPEAT_EFFICACY,
    SUSCEPTIBLE_DOSED,
    SUSCEPTIBLE_ZERO,
    TWO_DOSES,
    UNREACHABLE,
    VACCINATED,
    VACCINATED_FIRST,
    WERE_ZERO_DOSE,
    WHOLE,
    ZERO_DOSE_ODDS,
    Inputs,
    Schedule,
    State,
)


@compiled
def efficacy_at(schedule: Schedule, inputs: Inputs, age: Lanes) -> Lanes:
    ages, values = schedule.efficacy_ages, inputs.efficacy
    efficacy = values[0]
    for knot in range(1, len(ages)):
        efficacy += (values[knot] - values[knot - 1]) * share(age - ages[knot - 1], ages[knot] - ages[knot - 1])
    return minimum(maximum(efficacy, 0.0), 1.0)


@compiled
def _zero_dose_part(odds: Lanes, coverage: Lanes, zero_dose: Lanes, dosed: Lanes) -> Lanes:
    """The part of the doses that the zero-dose get, when their odds of one are `odds` times those of the dosed."""
    coverage = minimum(coverage, zero_dose + dosed)
    b = dosed - coverage + odds * (coverage + zero_dose)
    return share(
        2.0 * odds * zero_dose, b + sqrt(maximum(b * b + 4.0 * (1.0 - odds) * odds * coverage * zero_dose, 0.0))
    )


@compiled
def give(
    state: State,
    parameters: LaneArray,
    layer: int,
    row: int,
    reach: int,
    coverage: Lanes,
    where_held: Lanes,
    area: Lanes,
    part: float,
    efficacy: Lanes,
) -> tuple[Lanes, Lanes, Lanes]:
    """Give `coverage` of a `part` of one cohort a dose, among those within reach who are not yet in its layer.

    Only those who live in the `area` can get it, and odds apply to the coverage `where_held`. Gives the shares of the
    cohort that the dose protects, that get it as their first, and that are susceptible when they get it.
    """
    cohorts, repeat = state.cohorts, parameters[REPEAT_EFFICACY]
    whole, had = cohorts[WHOLE], cohorts[layer]
    open_layer(state, WHOLE, row)
    zero_dose = 1.0 - whole[VACCINATED, row]
    zero_open = maximum(zero_dose - whole[UNREACHABLE, row], 0.0)
    dosed_left = maximum(whole[VACCINATED, row] - had[VACCINATED, row], 0.0)
    zero_before = had[WERE_ZERO_DOSE, row]
    zero_all, dosed_all = zero_open + zero_before, dosed_left + (had[VACCINATED, row] - zero_before)
    zero_open = maximum(zero_open - (1.0 - area) * zero_all, 0.0)
    dosed_open = maximum(dosed_left - (1.0 - area) * dosed_all, 0.0)
    given = minimum(coverage, zero_open + dosed_open)
    if reach == INDEPENDENT:
        to_zero = zero_open * share(given, zero_open + dosed_open)
    elif reach == VACCINATED_FIRST:
        to_zero = maximum(given - dosed_open, 0.0)
    elif reach == BY_ODDS:  # among all within reach, since the earlier phases were held elsewhere
        part_zero = _zero_dose_part(parameters[ZERO_DOSE_ODDS], where_held, zero_all, dosed_all)
        to_zero = minimum(maximum(given * part_zero, given - dosed_open), zero_open)
    else:
        to_zero = minimum(given, zero_open)
    # Reach is blind to immunity, so the unreachable are like the other zero-dose and need no classes of their own.
    of_zero, of_dosed = share(to_zero, zero_dose) * part, share(given - to_zero, dosed_left) * part

    again = of_dosed * maximum(whole[ONE_DOSE, row] - had[ONE_DOSE, row], 0.0)
    had[TWO_DOSES, row] += of_dosed * maximum(whole[TWO_DOSES, row] - had[TWO_DOSES, row], 0.0) + again
    _move(state, layer, row, ONE_DOSE, again)
    protected = susceptible = like(again, 0.0)
    for zero, dosed in ((MATERNAL_ZERO, MATERNAL_DOSED), (SUSCEPTIBLE_ZERO, SUSCEPTIBLE_DOSED)):
        first = of_zero * whole[zero, row]
        again = of_dosed * maximum(whole[dosed, row] - had[dosed, row], 0.0)
        _move(state, layer, row, dosed, again * repeat)
        whole[zero, row] *= 1.0 - of_zero
        whole[dosed, row] += first * (1.0 - efficacy)
        whole[ONE_DOSE, row] += first * efficacy
        had[dosed, row] += first * (1.0 - efficacy) + again * (1.0 - repeat)
        had[ONE_DOSE, row] += first * efficacy
        had[TWO_DOSES, row] += again * repeat
        protected += first * efficacy + again * repeat
        susceptible = first + again
    whole[VACCINATED, row] = minimum(whole[VACCINATED, row] + to_zero * part, 1.0)
    had[VACCINATED, row] += given * part
    had[WERE_ZERO_DOSE, row] += to_zero * part
    return protected, to_zero * part, susceptible


@compiled
def _move(state: State, giving: int, row: int, source: int, amount: Lanes) -> None:
    """Move people to TWO_DOSES, and the same proportion of those among them who are in other doses' layers."""
    cohorts = state.cohorts
    proportion = share(amount, cohorts[WHOLE, source, row])
    for layer in range(len(cohorts)):
        if layer != giving and state.spans[layer, 0] <= row < state.spans[layer, 1]:
            cohorts[layer, TWO_DOSES, row] += cohorts[layer, source, row] * proportion
            cohorts[layer, source, row] *= 1.0 - proportion


@compiled
def open_layer(state: State, layer: int, row: int) -> None:
    spans = state.spans
    if spans[layer, 0] >= spans[layer, 1]:
        spans[layer, 0], spans[layer, 1] = row, row + 1
    else:
        spans[layer, 0], spans[layer, 1] = min(spans[layer, 0], row), max(spans[layer, 1], row + 1)


@compiled
def close_layer(state: State, layer: int, first: int) -> None:
    """Forget who had this dose, from a row up: those cohorts will not be offered it again."""
    for row in range(first, state.spans[layer, 1]):
        for kind in range(OFFERED):
            state.cohorts[layer, kind, row] = 0.0
    state.spans[layer, 1] = min(first, state.spans[layer, 1])
