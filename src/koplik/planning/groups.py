"""Between the coverage that users know and the probits that a plan holds."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from koplik.cohorts.access import GROUP_SHARES, by_group, shifted
from koplik.errors import InputError
from koplik.plan import Plan
from koplik.plan.schema.access import SPREAD
from koplik.planning.engine.translate import starting_coverage

LEAST_REACHED = float(GROUP_SHARES[0])
"""The share of the people in the first group."""
_USUAL_COVERAGE = 0.85


def reference_coverage(plan: Plan) -> float:
    """The first dose's on the eve of the decision. Near none or all, groups cannot differ, so a usual one stands in."""
    now = starting_coverage(plan, plan.history.mcv1, introduced=plan.history.introduced)
    return now if 0.05 <= now <= 0.995 else _USUAL_COVERAGE


def group_coverage(coverage: float, spread: float | Sequence[float]) -> list[tuple[float, float]]:
    """Each group's share of the people and its coverage, the least-reached first: the mean over draws of the spread."""
    means = by_group(np.array(coverage), np.atleast_1d(spread)).mean(axis=0)
    return list(zip(GROUP_SHARES.tolist(), means.tolist(), strict=True))


def spread_for(coverage: float, least: float) -> float:
    """The spread at which the least-reached group has the coverage `least`."""
    from scipy.optimize import brentq  # slow to import

    def excess(spread: float) -> float:
        return group_coverage(coverage, spread)[0][1] - least

    if least > coverage + 0.005 or excess(SPREAD.high) > 0:
        raise InputError(f"Write a coverage above 0, and no higher than the nation's {100 * coverage:.3g}%.")
    return 0.0 if least >= coverage - 1e-9 else float(brentq(excess, 0, SPREAD.high))


def true_coverage(recorded: float, shift: float | Sequence[float]) -> float:
    """The mean over draws of the shift."""
    return float(np.mean(shifted(np.array(recorded), np.atleast_1d(shift))))


def shift_for(recorded: float, true: float) -> float:
    if not 0 < true < 1:
        raise InputError("Write a coverage above 0 and under 100.")
    return float(ndtri(true) - ndtri(recorded))
