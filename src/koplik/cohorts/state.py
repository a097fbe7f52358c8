"""The kernel's state between its calls. Nothing here changes a state that it is given."""

import math
from typing import Any

import numpy as np

from koplik.cohorts.blocks import Blocks
from koplik.cohorts.demography.population import AGES, Floats
from koplik.cohorts.inputs import VaccineInputs
from koplik.cohorts.kernel import layout
from koplik.cohorts.kernel.layout import Grid, State
from koplik.cohorts.schedule import VaccinationPeriod


def state_for(grid: Grid, period: VaccinationPeriod, before: State | None, blocks: Blocks) -> State:
    """A copy of `before`, or an empty state, with the layers that the period needs."""
    regions, rows, (bands, padded) = len(grid.portions), grid.sizes.shape[2], grid.contacts.shape[1:]

    def plain(*shape: int, dtype: Any = blocks.dtype) -> Any:
        return np.zeros((len(blocks), regions, *shape), dtype)

    lanes = blocks.zeros(
        cohorts=(regions, period.depth, layout.CLASSES, rows),
        bands=(regions, layout.BAND_ROWS, padded),
        changes=(regions, padded * 3),
        by_age=(regions, AGES),
        answered=(regions, 1),
        tridiagonal=(1, 2, layout.MOST_LANCZOS_STEPS),
    )
    state = State(
        **lanes,
        spans=plain(period.depth, 2, dtype=np.int64),
        size=plain(rows),
        people=plain(AGES),
        band_people=plain(padded),
        each_person=plain(padded),
        lane=plain(layout.BAND_ROWS + 3, bands),
    )
    if before:
        state.bands[:], state.answered[:] = before.bands, before.answered
        for layer in (layout.WHOLE, *period.kept):
            state.spans[:, :, layer] = before.spans[:, :, layer]
            dosed = slice(rows if layer == layout.WHOLE else before.spans[:, :, layer, 1].max())
            for part in ((slice(None), dosed), (slice(layout.OFFERED, layout.SUPPLIED + 1), slice(dosed.stop, None))):
                state.cohorts[:, :, layer, *part] = before.cohorts[:, :, layer, *part]
    return state


def in_groups(state: State, blocks: Blocks) -> State:
    """From a state with one group, and no doses yet, to one with as many groups as `blocks` has, all alike."""

    def repeated(values: Floats) -> Floats:
        split = np.moveaxis(values.reshape(*values.shape[:-1], blocks.groups, blocks.draws_each), -2, 1)
        return np.repeat(split.reshape(-1, *split.shape[2:])[: len(blocks)], blocks.groups, axis=-1)

    return state._replace(
        cohorts=repeated(state.cohorts),
        bands=repeated(state.bands),
        answered=repeated(state.answered),
        spans=np.repeat(state.spans, blocks.groups, axis=0)[: len(blocks)],
    )


def extrapolated(
    state: State, people: Floats, vaccine: VaccineInputs, age: int, cohorts: float, blocks: Blocks
) -> State:
    """With everyone older than `age` as the mean of so many yearly cohorts, up to that age, will wane to be.

    The open-ended age would take centuries to get there in a stationary community.
    """
    state = state._replace(cohorts=state.cohorts.copy(), spans=state.spans.copy())
    state.spans[:, :, layout.WHOLE] = 0, state.cohorts.shape[4]
    whole = np.moveaxis(state.cohorts[:, :, layout.WHOLE], 2, 0)  # [class, block, region, row, lane]
    row = whole.shape[3] - AGES + age
    back = np.arange(math.ceil(cohorts))[:, None]
    weights = np.minimum(cohorts - back, 1) / cohorts
    ahead = np.arange(1, AGES - age)[:, None]
    turnover = people[-2] / people[-2:].sum()
    older = whole[..., row + 1 :, :]
    older[:] = 0.0
    rates = {
        layout.ONE_DOSE: vaccine.waning,
        layout.TWO_DOSES: vaccine.waning_two_doses,
        layout.VACCINATED: 0.0,
        layout.UNREACHABLE: 0.0,
    }
    for kind, rate in rates.items():
        kept = np.exp(-blocks.pack(rate=np.reshape(rate, (1, 1, -1, 1)))["rate"])
        mean = (whole[kind][:, :, row - back[:, 0]] * kept**back * weights).sum(axis=2, keepdims=True)
        older[kind] = mean * kept**ahead
        older[kind, :, :, -1:] *= turnover / (1 - (1 - turnover) * kept)
    vaccinated, immune = older[layout.VACCINATED], older[layout.ONE_DOSE] + older[layout.TWO_DOSES]
    older[layout.SUSCEPTIBLE_ZERO] = np.maximum(1 - vaccinated, 0.0)
    older[layout.SUSCEPTIBLE_DOSED] = np.maximum(vaccinated - immune, 0.0)
    return state
