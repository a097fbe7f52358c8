"""Decisions rest on the mean over draws: one run swings with the timing of its outbreaks, far more than reports do."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

MEAN = "_mean"
QUANTILES = {"low": 0.025, "median": 0.5, "high": 0.975}
ENOUGH_DRAWS = 100
"""With fewer, a page says that its intervals are rough."""


def on_average(table: pd.DataFrame) -> pd.DataFrame:
    """The table with each column replaced by its mean over the draws, where it has one."""
    columns = {str(key): values.array for key, values in table.items()}
    means = {key.removesuffix(MEAN): values for key, values in columns.items() if key.endswith(MEAN)}
    return pd.DataFrame(columns | means, index=table.index)


def interval_95(values: ArrayLike) -> tuple[float, float]:
    """The 2.5th and 97.5th percentiles of the draws."""
    low, high = np.quantile(np.asarray(values), [QUANTILES["low"], QUANTILES["high"]]).tolist()
    return low, high
