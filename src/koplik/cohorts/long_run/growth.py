"""How fast a little infection grows while the susceptibles go round a cycle: the leading Floquet exponent."""

import math
from functools import partial
from typing import Any

import numpy as np

from koplik.cohorts.blocks import stack
from koplik.cohorts.compiling import kept_compiled
from koplik.cohorts.demography.population import Floats
from koplik.cohorts.inputs import DiseaseInputs

_FASTEST_A_STEP = 2.4  # fourth-order steps are stable up to 2.78
_LEADING_A_STEP = 0.6  # and follow a mode of this rate to about 1 part in 1,000
_WARM_UP_MONTHS = 36
_SETTLED = 1e-5  # the change over a cycle in the groups, ages and stages of the infected, as shares
_MOST_MONTHS = 1200  # reached only if two modes grow almost alike, and then either one gives the rate


def growth_over_cycle(susceptible: Floats, contacts: Floats, disease: DiseaseInputs, shares: Floats) -> Floats:
    """[lane] a year, from the susceptible shares [lane, month, group, band] and the symmetric contact matrix.

    The groups have `shares` of the people.
    With a latent stage growth is concave in the reproduction number, so the mean of that number would not do.
    A cycle that is not whole years meets the seasons at every phase. Two opposite phases stand for them all.
    """
    lanes, months = susceptible.shape[:2]
    inputs = stack([disease.r0, disease.latent, disease.infectious, disease.seasonality, disease.mixing], lanes)
    season = np.diff(np.sin(2 * np.pi * np.arange(months + 1) / 12)) * 12 / (2 * np.pi)  # each month's mean cosine
    growth = np.zeros(lanes)
    for lane, (r0, latent, infectious, seasonality, mixed) in enumerate(inputs.T):
        onset, recovery = 1 / latent if latent else 0.0, 1 / infectious
        swings = (seasonality, -seasonality) if seasonality else (0.0,)
        for swing in swings:
            infection = np.ascontiguousarray(r0 * recovery * (1 + swing * season[:, None, None]) * susceptible[lane])
            steps = _steps(infection, contacts, onset, recovery)
            growth[lane] += _exponent(infection, contacts, shares, mixed, onset, recovery, steps) / len(swings)
    return growth


def _steps(infection: Floats, contacts: Floats, onset: float, recovery: float) -> Any:
    """[month] from a bound on the rate of infection: the largest row total of its symmetric matrix."""
    root = np.sqrt(np.maximum(infection.max(axis=1), 0))
    most = (root * (root @ contacts)).max(axis=1)
    if onset:
        middle, half = (onset + recovery) / 2, np.sqrt((onset - recovery) ** 2 / 4 + onset * most)
        fastest, leading = middle + half, np.maximum(half - middle, min(onset, recovery))
    else:
        fastest, leading = recovery + most, np.maximum(most, recovery)
    return np.ceil(np.maximum(fastest / _FASTEST_A_STEP, leading / _LEADING_A_STEP) / 12).astype(np.int64)


@partial(kept_compiled, fastmath=True)
def _exponent(
    infection: Floats, contacts: Floats, shares: Floats, mixing: float, onset: float, recovery: float, steps: Any
) -> float:
    """Follow the linearised E and I round the cycle until their shape repeats. An onset of 0 means no latent stage."""
    months, groups, bands = infection.shape
    half = groups * bands
    state, term, opening = np.ones(2 * half), np.ones(2 * half), np.ones(2 * half)
    at_large, met = np.ones(bands), np.ones(bands)
    log_growth = 0.0
    for elapsed in range(-_WARM_UP_MONTHS, _MOST_MONTHS + months):
        month = elapsed % months
        if month == 0:
            change = 0.0
            for at in range(2 * half):
                change += abs(state[at] - opening[at])
                opening[at] = state[at]
            if elapsed > 0 and (change < _SETTLED or elapsed >= _MOST_MONTHS):
                break
            log_growth = 0.0
        for _ in range(steps[month]):
            for at in range(2 * half):
                term[at] = state[at]
            for order in range(1, 5):  # the exponential's series, as the rates are constant through the month
                years = 1 / (12 * steps[month] * order)
                for band in range(bands):
                    at_large[band] = 0.0
                    for group in range(groups):
                        at_large[band] += shares[group] * term[half + group * bands + band]
                for group in range(groups):
                    exposed, infectious = term[group * bands :], term[half + group * bands :]
                    for band in range(bands):
                        met[band] = infectious[band] + mixing * (at_large[band] - infectious[band])
                    for band in range(bands):
                        force = 0.0
                        for other in range(bands):
                            force += contacts[band, other] * met[other]
                        infected = infection[month, group, band] * force
                        onsets = onset * exposed[band] if onset else infected
                        exposed[band] = (infected - onsets) * years
                        infectious[band] = (onsets - recovery * infectious[band]) * years
                for at in range(2 * half):
                    state[at] += term[at]
        size = 0.0
        for at in range(0 if onset else half, 2 * half):
            size += state[at]
        for at in range(2 * half):
            state[at] = state[at] / size if onset or at >= half else 0.0
        log_growth += math.log(size)
    return float(log_growth * 12 / months)
