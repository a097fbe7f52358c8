"""Who lives in a place, year by year, and who meets whom."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from koplik.cohorts.demography.regions import Regions

Floats = NDArray[np.float64]

AGES = 101
"""Completed years of age from 0 to 100, the last open-ended."""
SHARES_YEAR = 2020


@dataclass(frozen=True, eq=False)
class Population:
    """A population over consecutive calendar years. The engine starts on 1 January of `first_year`."""

    first_year: int
    people: Floats
    """[year, age] persons on 1 July; every entry is positive."""
    births: Floats
    """[year] live births in the calendar year."""
    life_expectancy: Floats
    """[year, age] years of life left, on average, to someone of that completed age."""
    band_ages: tuple[int, ...]
    """The age in whole years at which each contact band starts, from 0. The last band is open-ended."""
    contacts: Floats
    """[band, band] how many people of the column's band someone of the row's band meets, on any scale.

    The engine makes the matrix reciprocal for each year's population, and scales it to R0.
    """
    regions: Regions = field(default_factory=lambda: Regions.one(AGES))

    def _arrays(self) -> tuple[Floats, ...]:
        return self.people, self.births, self.life_expectancy, self.contacts, *vars(self.regions).values()

    def __eq__(self, other: object) -> bool:
        """By value, so that what is worked out for a population can be cached."""
        if not isinstance(other, Population) or (self.first_year, self.band_ages) != (
            other.first_year,
            other.band_ages,
        ):
            return False
        return all(a is b or np.array_equal(a, b) for a, b in zip(self._arrays(), other._arrays(), strict=True))

    def __hash__(self) -> int:
        return hash((self.first_year, self.band_ages, self.births.tobytes()))

    @property
    def last_year(self) -> int:
        return self.first_year + len(self.people) - 1

    @cached_property
    def region_shares(self) -> Floats:
        """[region] of the people, in the year from which sizes are quoted or the nearest to it."""
        people = self.people[min(max(SHARES_YEAR - self.first_year, 0), len(self.people) - 1)]
        return np.asarray(self.regions.portions @ people / people.sum())

    def span(self, years: range) -> slice:
        """Where these calendar years lie on the year axis."""
        return slice(years.start - self.first_year, years.stop - self.first_year)
