"""Lay a population out on the kernel's rows."""

from functools import lru_cache
from typing import Any

import numpy as np

from koplik.cohorts.demography.population import AGES, Floats, Population
from koplik.cohorts.kernel.layout import ADULT, Grid, Integers, Travel
from koplik.cohorts.kernel.views import PADDED_TO

MOST_CONTACTS = 10
"""Nobody meets more people of one band than this many times the matrix's largest row total.

Otherwise a nearly empty band would share among its few people all the contacts that the others report with that age.
It would then hold the leading eigenvalue, and everyone else would be simulated with far less than R0. No country's own
matrix comes within a tenth of the limit.
"""


def symmetric_contacts(population: Population) -> tuple[Floats, Floats]:
    """[year, band, band] √N·C/√N, scaled to leading eigenvalue 1, and [year, band] √N.

    C is reciprocal: the contacts that two bands have with each other are the mean of what each reports.
    """
    people = np.add.reduceat(population.people, population.band_ages, axis=1)
    reported = people[:, :, None] * population.contacts
    root = np.sqrt(people)
    most = MOST_CONTACTS * population.contacts.sum(axis=1).max() * np.minimum(people[:, :, None], people[:, None, :])
    between = np.minimum((reported + reported.transpose(0, 2, 1)) / 2, most)
    symmetric = between / (root[:, :, None] * root[:, None, :])
    return symmetric / np.linalg.eigvalsh(symmetric)[:, -1, None, None], root


def _cohort_sizes(people: Floats, ticks: int) -> Floats:
    """[July, start or end, row], from the people by year of age on each 1 July."""
    before = people[0] ** 2 / people[1] if len(people) > 1 else people[0]
    after = people[-1] ** 2 / people[-2] if len(people) > 1 else people[-1]
    julys = np.vstack([before, people, after])

    # Split each child's year of age into ticks, along the slope of its neighbours and keeping its total.
    slope = np.gradient(np.log(julys[:, : ADULT + 2]), axis=1)[:, : ADULT + 1]
    shape = np.exp(slope[:, :, None] * np.arange(ticks) / ticks)
    children = (julys[:, : ADULT + 1, None] * shape / shape.sum(axis=2, keepdims=True)).reshape(len(julys), -1)

    # Those born between two Julys are traced back from the second, at the rate at which infants' cohorts change.
    unborn = children[1:, :ticks] * (julys[:-1, :1] / julys[1:, 1:2])
    start = np.hstack([unborn, children[:-1, : ADULT * ticks], julys[:-1, ADULT:]])
    oldest = julys[:-1, -2:] * (julys[1:, -1] / julys[:-1, -2:].sum(axis=1))[:, None]
    end = np.hstack([children[1:], julys[1:, ADULT + 1 : -1], oldest])
    return np.ascontiguousarray(np.stack([start, end], axis=1))


def _row_ages(ticks: int) -> Integers:
    """[phase, row, 2] the completed years of each row's youngest and oldest members."""
    ages = np.empty((ticks + 1, ticks * (ADULT + 1) + AGES - ADULT, 2), dtype=np.int64)
    young = np.arange(-ticks, ticks * ADULT) + np.arange(ticks + 1)[:, None]
    ages[:, : young.shape[1]] = np.maximum(young // ticks, 0)[:, :, None]
    ages[:, young.shape[1] :] = np.minimum(np.arange(ADULT, AGES)[:, None] + [0, 1], AGES - 1)
    return ages


def _band_rows(ages: Integers, ticks: int) -> Integers:
    phases = np.arange(ticks + 1)[:, None]
    return np.where(ages <= ADULT, (ages + 1) * ticks - phases, (ADULT + 1) * ticks + ages - ADULT)


def _portions(by_age: Floats, ticks: int) -> Floats:
    """[region, start or end, row], from the regions' shares of each year of age."""
    ages = _row_ages(ticks)
    return np.stack([by_age[:, ages[0, :, 0]], by_age[:, ages[ticks, :, 1]]], axis=1)


def _travel(population: Population, dtype: type[np.floating]) -> Travel:
    regions, shares = population.regions, population.region_shares
    start, to = np.nonzero(regions.links)
    in_pool = shares * regions.pooled
    numbers: list[Any] = [
        shares,
        regions.staying,
        np.column_stack([regions.pooled, in_pool / (in_pool.sum() or 1)]),
        regions.links[start, to],
    ]
    shares, staying, pooled, visits = (np.array(each, dtype, order="C") for each in numbers)
    links = np.searchsorted(start, np.arange(len(regions) + 1))
    return Travel(shares, staying, pooled, links.astype(np.int64), to.astype(np.int64), visits)


@lru_cache(maxsize=8)
def grid_of(population: Population, refinement: int = 1, groups: int = 1, single: bool = False) -> Grid:
    """The grid with a month between ticks, or `refinement` times as many steps on both clocks."""
    symmetric, root = symmetric_contacts(population)
    padding = ((0, 0), (0, 0), (0, -len(population.band_ages) % PADDED_TO))
    band_ages = np.array([*population.band_ages, AGES], dtype=np.int64)
    band = (np.searchsorted(band_ages, np.arange(AGES), side="right") - 1).astype(np.int64)
    ticks, dtype = 12 * refinement, np.float32 if single else np.float64

    def numbers(values: Floats) -> Any:
        return np.array(values, dtype, order="C")

    return Grid(
        first_year=population.first_year,
        ticks=ticks,
        pace=float(refinement),
        groups=groups,
        single=single,
        sizes=numbers(_cohort_sizes(population.people, ticks)),
        portions=numbers(_portions(population.regions.portions, ticks)),
        band=band,
        band_ages=band_ages,
        band_rows=_band_rows(band_ages, ticks),
        row_bands=band[_row_ages(ticks)],
        contacts=numbers(np.pad(symmetric * root[:, :, None] / root[:, None, :], padding)),
        symmetric=numbers(np.pad(symmetric, padding)),
        travel=_travel(population, dtype),
    )
