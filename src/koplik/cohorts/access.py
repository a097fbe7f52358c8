"""Unequal coverage. Communities are ranked by a standard normal access, and pooled into a few groups."""

import math
from functools import cache
from statistics import NormalDist

import numpy as np
from scipy.special import ndtr, ndtri

from koplik.cohorts.compiling import kept_compiled
from koplik.cohorts.demography.population import Floats, Population
from koplik.cohorts.inputs import Drawn, Programme, VaccineInputs

GROUP_SHARES = np.array([0.04, 0.14, 0.32, 0.5])
"""From the least-reached up. The first must be small, since it is where measles lasts."""

_LAST_STEP = 3e-5  # in the probit; the tangent is then within 1e-10 of the curve
_MOST_ROUNDS = 100


def shares_of(groups: int) -> Floats:
    return GROUP_SHARES if groups > 1 else np.ones(1)


def mean_access(shares: Floats) -> Floats:
    """[group] of the standard normal, cut into these shares from the lowest up."""
    normal = NormalDist()
    density = [0.0, *(normal.pdf(normal.inv_cdf(edge)) for edge in np.cumsum(shares)[:-1]), 0.0]
    return np.asarray(-np.diff(density) / shares)


@cache
def access_of(groups: int) -> Floats:
    return mean_access(shares_of(groups))


def shifted(coverage: Floats, shift: Drawn) -> Floats:
    """On the probit scale, so that none stays none and all stays all."""
    if not np.count_nonzero(shift):
        return coverage
    return np.asarray(np.where(shift == 0, coverage, ndtr(ndtri(coverage) + shift)))


def spread_out(coverage: Floats, scores: Floats, weights: Floats) -> Floats:
    """[..., patch] Φ(a + score), with `a` such that the mean under [..., patch] weights is the [...] coverage."""
    coverage = np.asarray(coverage, dtype=float)[..., None]
    result, patches = np.empty(np.broadcast_shapes(coverage.shape, scores.shape)), scores.shape[-1]
    each = np.empty((3, *result.shape))
    each[0], each[1], each[2], result[:] = scores, weights, ndtri(coverage), coverage
    _solve(each.reshape(3, -1, patches), result.reshape(-1, patches))
    return result


@kept_compiled
def _solve(given: Floats, result: Floats) -> None:
    """By Newton's method on the logarithm of the smaller of the mean and its complement, which is nearly straight."""
    patches = result.shape[1]
    density = np.empty(patches)
    for case in range(len(result)):
        scores, weights, probit, found = given[0, case], given[1, case], given[2, case, 0], result[case]
        side, wanted = (1.0, found[0]) if probit < 0 else (-1.0, 1 - found[0])
        centre = variance = widest = 0.0
        for patch in range(patches):
            centre += weights[patch] * scores[patch]
            widest = max(widest, abs(scores[patch] - scores[0]))
        if not (widest > 0 and wanted > 0):
            continue
        for patch in range(patches):
            variance += weights[patch] * (scores[patch] - centre) ** 2
        level, step = probit * math.sqrt(1 + variance) - centre, 0.0
        for _ in range(_MOST_ROUNDS):
            level, mean, slope = level + side * step, 1e-300, 1e-300
            for patch in range(patches):
                z = side * (level + scores[patch])
                found[patch], density[patch] = math.erfc(-z * 0.5**0.5) / 2, math.exp(-z * z / 2) / math.tau**0.5
                mean, slope = mean + weights[patch] * found[patch], slope + weights[patch] * density[patch]
            step = min(max(math.log(wanted / mean) * mean / slope, -0.5), 0.5)
            if abs(step) < _LAST_STEP:
                step = (wanted - mean) / slope
                break
        for patch in range(patches):  # along the tangent, which makes the mean exact
            tail = min(max(found[patch] + density[patch] * step, 0.0), 1.0)
            found[patch] = tail if side > 0 else 1 - tail


def by_group(coverage: Floats, spread: Drawn, groups: int = len(GROUP_SHARES)) -> Floats:
    """[..., group] from the mean coverage."""
    return spread_out(coverage, np.asarray(spread)[..., None] * access_of(groups), shares_of(groups))


def spread_by_year(programme: Programme, vaccine: VaccineInputs, years: range) -> Floats:
    """[year, draw] in the nation, where the axis of draws may be 1 long."""
    own, path = np.reshape(vaccine.spread, (1, -1)), programme.spread_targets
    if path is None:
        return np.repeat(own, len(years), axis=0)
    # A target that narrows the gap as the plan states it never widens a gap that was estimated to be narrower.
    stated = vaccine.on_record.spread
    knots = [own[0], *(np.where(to <= stated, np.minimum(to, own[0]), to) for to in path.targets.values())]
    weights = [np.interp(years, [path.start, *path.targets], unit) for unit in np.eye(len(knots))]
    return np.asarray(sum(weight[:, None] * knot for weight, knot in zip(weights, knots, strict=True)))


def between_regions(population: Population) -> float:
    """The variance of the regions' access. No spread can be less than its root."""
    access, shares = population.regions.access, population.region_shares
    return float(shares @ (access - shares @ access) ** 2)


def within_regions(spread: Floats, population: Population) -> Floats:
    """The spread that the regions do not explain. Their own probits are flattened by the spread within them."""
    between = between_regions(population)
    return np.sqrt(np.maximum(spread**2 - between, 0) / (1 + between)) if between else spread


def moved_share(coverage: Floats, before: Drawn, after: Floats) -> Floats:
    """Of the doses, those that go to less-reached groups only because the spread has narrowed."""
    gained = np.maximum(by_group(coverage, after) - by_group(coverage, before), 0) @ GROUP_SHARES
    return np.where(after < before, gained / np.maximum(coverage, math.ulp(0)), 0.0)
