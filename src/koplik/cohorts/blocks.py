"""Pack draws and their access groups into the kernel's lanes, and unpack them."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from koplik.cohorts.access import GROUP_SHARES, shares_of
from koplik.cohorts.compiling import kept_compiled
from koplik.cohorts.demography.population import Floats
from koplik.cohorts.inputs import Drawn

_CACHE_LINE = 64
_AT_ONCE = 256  # places, whose lanes stay in the nearest cache while each is read
BLOCK = 16
"""The most draws that share their steps. Work split at multiples of it gives the same results."""


class Blocks:
    """How some draws lie in blocks of lanes. The last draw fills the spare ones.

    The kernel is compiled for each width. A draw that is `alone` has just the lanes of its groups.
    """

    def __init__(self, draws: int, groups: int = 1, *, single: bool = False, alone: bool = False) -> None:
        self.draws, self.groups = draws, groups
        self.dtype = np.dtype(np.float32 if single else np.float64)
        self.width = BLOCK if single else groups if alone else len(GROUP_SHARES)
        self.draws_each = self.width // groups
        self._count = -(-draws // self.draws_each)
        self._shares = np.tile(shares_of(groups), self.draws_each)

    def __len__(self) -> int:
        return self._count

    def zeros(self, **shapes: tuple[int, ...]) -> dict[str, Any]:
        """[block, *shape, lane] arrays by name. Each starts on a cache line, since a load across two costs double."""
        lanes, line = self._count * self.width, _CACHE_LINE // self.dtype.itemsize
        sizes = [lanes * math.prod(shape) for shape in shapes.values()]
        memory, arrays = np.zeros(sum(sizes) + line * len(sizes), self.dtype), {}
        start = -memory.__array_interface__["data"][0] % _CACHE_LINE // self.dtype.itemsize
        for (name, shape), size in zip(shapes.items(), sizes, strict=True):
            arrays[name] = memory[start : start + size].reshape(self._count, *shape, self.width)
            start += size + -size % line
        return arrays

    def pack(self, **values: Floats) -> dict[str, Floats]:
        """[..., draw, group] arrays to [block, ..., lane]. Either of those axes may be 1 long."""
        packed = self.zeros(**{name: each.shape[:-2] for name, each in values.items()})
        for given, lanes in zip(values.values(), packed.values(), strict=True):
            if given.shape[-2] > 1:
                draws = np.minimum(np.arange(self._count * self.draws_each), self.draws - 1)
                given = np.moveaxis(given[..., draws.reshape(self._count, -1), :], -3, 0)
            lanes.reshape(*lanes.shape[:-1], self.draws_each, self.groups)[:] = given
        return packed

    def by_group(self, blocks: Floats, *, of_people: bool = False) -> Floats:
        """[block, ..., lane] to [draw, ..., group]. `of_people` scales counts from the region's size to the group's."""
        lanes = self._unpacked(blocks, self._shares if of_people else np.ones(self.width), 1)
        by_draw = lanes.reshape(self.draws, self.groups, *lanes.shape[1:])
        return by_draw.transpose(0, *range(2, by_draw.ndim), 1)

    def mean(self, blocks: Floats) -> Floats:
        """[block, ..., lane] to [draw, ...], with each group weighted by its people."""
        return self._unpacked(blocks, self._shares, self.groups)

    def _unpacked(self, blocks: Floats, weights: Floats, merged: int) -> Floats:
        rows = np.empty((self.draws * self.groups // merged, *blocks.shape[1:-1]))
        if rows.size:
            lanes = np.ascontiguousarray(blocks).reshape(self._count, -1, self.width)
            _into_rows(lanes, weights, merged, rows.reshape(len(rows), -1))
        return rows


@kept_compiled
def _into_rows(lanes: Floats, weights: Floats, merged: int, rows: Floats) -> None:
    """From [block, place, lane] to [row, place], where a row is the weighted sum of some neighbouring lanes."""
    places, each = lanes.shape[1], lanes.shape[2] // merged
    for first_row in range(0, len(rows), each):
        for first in range(0, places, _AT_ONCE):
            block = lanes[first_row // each, first : first + _AT_ONCE]
            for row in range(first_row, min(first_row + each, len(rows))):
                lane, into = (row - first_row) * merged, rows[row, first : first + _AT_ONCE]
                for place in range(len(block)):
                    into[place] = weights[lane] * block[place, lane]
                for other in range(lane + 1, lane + merged):
                    for place in range(len(block)):
                        into[place] += weights[other] * block[place, other]


def stack(values: Sequence[Drawn], draws: int) -> Floats:
    """[value, draw]"""
    if not any(isinstance(value, np.ndarray) and value.ndim for value in values):
        return np.array(values, dtype=float)[:, None].repeat(draws, axis=1)
    table = np.empty((len(values), draws))
    for place, value in enumerate(values):
        table[place] = value
    return table
