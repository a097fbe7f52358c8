"""Which ages hold the immunity gap."""

from dataclasses import dataclass, replace

import numpy as np

from koplik.cohorts.access import GROUP_SHARES, shares_of
from koplik.cohorts.demography.population import AGES, Floats, Population
from koplik.cohorts.grid import symmetric_contacts
from koplik.cohorts.inputs import Drawn, Programme
from koplik.planning.engine.projection import Projection

GAP_SHARE = 2 / 3
"""Of the transmission, which the ages of the gap must hold."""
LEAST_GROUPS = 2
LEAST_REACHED = round(float(GROUP_SHARES[:LEAST_GROUPS].sum()), 6)
"""The share of the people that the advice means by "the least-reached"."""
_SETTLED, _MOST_ROUNDS = 1e-6, 400


@dataclass(frozen=True)
class Gap:
    """The narrowest run of ages whose susceptibles hold two thirds of the transmission, on 1 July of `year`."""

    year: int
    age_from: int
    age_under: int
    susceptible: float
    """People of those ages."""
    share_of_susceptible: float
    share_of_transmission: float
    susceptible_by_age: Floats
    """[age] the share of each age that is susceptible."""
    transmission_by_age: Floats
    """[age] its share of the reproduction number; they add up to 1."""
    least_reached: tuple[float, float] | None = None
    """With access groups: the least-reached part of the people, and its share of the gap's susceptibles."""


def gap_of(projection: Projection, programme: Programme, year: int) -> Gap | None:
    """The mean over the draws. None if nobody is susceptible."""
    population, opening = projection.population, projection.decision.skip(programme, year)
    trace = opening.advance(programme, year + 1, stocks=True, months=True, reproduction=False)[1]
    people, bands = population.people[year - population.first_year], population.band_ages
    by_draw, widths = trace.susceptible_by_age[:, 0], np.diff([*bands, AGES])
    susceptible = by_draw.mean(axis=0)
    if susceptible.sum() < 1e-9 * people.sum():
        return None
    by_patch, in_band = trace.monthly_susceptible_by_patch[:, 0, 6], np.add.reduceat(by_draw, bands, axis=1)
    contacts = symmetric_contacts(replace(population, people=people[None]))[0][0]
    elasticity = elasticities(by_patch, contacts, population, projection.start.disease.mixing).sum(axis=(1, 3))
    transmission = (by_draw * np.repeat(elasticity / np.maximum(in_band, 1e-100), widths, axis=1)).mean(axis=0)
    below = np.append(0.0, np.cumsum(transmission))
    width = next(width for width in range(1, AGES + 1) if (below[width:] - below[:-width]).max() >= GAP_SHARE)
    youngest = int(np.argmax(below[width:] - below[:-width]))
    ages, least_reached = slice(youngest, youngest + width), None
    if projection.start.groups > 1 and len(population.regions) == 1:
        in_group = by_patch[:, 0].mean(axis=0) * GROUP_SHARES
        part = np.repeat(in_group[:, :LEAST_GROUPS].sum(axis=1) / np.maximum(in_group.sum(axis=1), 1e-100), widths)
        least_reached = LEAST_REACHED, float(np.average(part[ages], weights=susceptible[ages]))
    return Gap(
        year=year,
        age_from=ages.start,
        age_under=ages.stop,
        susceptible=float(susceptible[ages].sum()),
        share_of_susceptible=float(susceptible[ages].sum() / susceptible.sum()),
        share_of_transmission=float(transmission[ages].sum()),
        susceptible_by_age=susceptible / people,
        transmission_by_age=transmission,
        least_reached=least_reached,
    )


def elasticities(susceptible: Floats, contacts: Floats, population: Population, mixing: Drawn) -> Floats:
    """[draw, region, band, group] of the reproduction number to each of these susceptible shares. They add up to 1.

    With the kernel's contacts made symmetric, each is the square of its part of the leading eigenvector.
    """
    regions, size = population.regions, np.sqrt(population.region_shares)
    pool = population.region_shares * regions.pooled
    travel = np.diag(regions.staying) + regions.links + np.outer(regions.pooled, pool / (pool.sum() or 1))
    travel = size[:, None] * travel / size
    group, mixed = np.sqrt(shares_of(susceptible.shape[-1])), np.reshape(mixing, (-1, 1, 1))
    root = np.ascontiguousarray(np.sqrt(np.maximum(susceptible, 0)).transpose(3, 0, 1, 2))  # groups first
    vector = root * size[:, None] * group[:, None, None, None]
    at_large = mixed * group[:, None, None, None]
    for _ in range(_MOST_ROUNDS):  # reached only if two patches are almost level, and then both count
        met = root * vector
        met = (1 - mixed) * met + at_large * np.einsum("g,g...", group, met)
        product = root * (travel @ met @ contacts.T)
        before, vector = vector, _unit(_unit(product) + 0.1 * vector)  # the tenth stops it from swinging
        if np.abs(vector - before).max() < _SETTLED:
            break
    return np.asarray(vector.transpose(1, 2, 3, 0) ** 2)


def _unit(vector: Floats) -> Floats:
    length = np.sqrt(np.einsum("gdrb,gdrb->d", vector, vector))
    return np.asarray(vector * (1 / np.maximum(length, 1e-100))[:, None, None])
