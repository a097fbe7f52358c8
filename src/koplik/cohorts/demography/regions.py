"""How a nation's people are shared among its regions, and how the regions meet."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Regions:
    """Travel must be reciprocal in the regions' shares of the people. Then R0 is the same with it as without."""

    portions: NDArray[np.float64]
    """[region, age] the share of the nation's people of each age. All are positive, and each age adds up to 1."""
    access: NDArray[np.float64]
    """[region] the probit of its first-dose coverage. Campaigns follow this pattern; only differences matter."""
    links: NDArray[np.float64]
    """[region, region] the share of the row's contacts made in the column's region. Zeros cost no time."""
    pooled: NDArray[np.float64]
    """[region] the share of its contacts made with all such travellers at large."""

    def __len__(self) -> int:
        return len(self.portions)

    @staticmethod
    @cache
    def one(ages: int) -> "Regions":
        """The nation undivided."""
        return Regions(np.ones((1, ages)), np.zeros(1), np.zeros((1, 1)), np.zeros(1))

    @property
    def staying(self) -> NDArray[np.float64]:
        """[region] the share of its contacts that are made at home."""
        return np.asarray(1 - self.links.sum(axis=1) - self.pooled)
