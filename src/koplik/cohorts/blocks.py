"""Pack draws and their access groups into the kernel's lanes, and unpack them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from koplik.cohorts.access import GROUP_SHARES, shares_of
from koplik.cohorts.demography.population import Floats
from koplik.cohorts.inputs import Drawn

_CACHE_LINE = 64
BLOCK = 16
"""The most draws that share their steps. Work split at multiples of it gives the same results."""


@dataclass(frozen=True)
class Blocks:
    """How some draws lie in blocks of lanes. The last draw fills the spare ones."""

    draws: int
    groups: int = 1
    single: bool = False
    alone: bool = False

    @cached_property
    def dtype(self) -> np.dtype[np.floating]:
        return np.dtype(np.float32 if self.single else np.float64)

    @cached_property
    def width(self) -> int:
        """The kernel is compiled for each."""
        return BLOCK if self.single else self.groups if self.alone else len(GROUP_SHARES)

    @cached_property
    def draws_each(self) -> int:
        return self.width // self.groups

    def __len__(self) -> int:
        return -(-self.draws // self.draws_each)

    def zeros(self, *shape: int) -> Floats:
        """[block, *shape, lane], with each run of lanes on one cache line: a load across two costs double."""
        size = len(self) * math.prod(shape) * self.width
        memory = np.zeros(size + _CACHE_LINE, self.dtype)
        skip = -memory.ctypes.data % _CACHE_LINE // self.dtype.itemsize
        return memory[skip : skip + size].reshape(len(self), *shape, self.width)

    def pack(self, values: Floats) -> Floats:
        """[..., draw, group] to [block, ..., lane]. Either of those axes may be 1 long."""
        shape, packed = values.shape[:-2], self.zeros(*values.shape[:-2])
        if values.shape[-2:] == (1, 1):
            packed[:] = values[..., 0]
            return packed
        draws = np.minimum(np.arange(len(self) * self.draws_each), values.shape[-2] - 1)
        filled = values[..., draws, :].reshape(*shape, len(self), self.draws_each, values.shape[-1])
        packed.reshape(len(self), *shape, self.draws_each, self.groups)[:] = np.moveaxis(filled, -3, 0)
        return packed

    def by_group(self, blocks: Floats, *, of_people: bool = False) -> Floats:
        """[block, ..., lane] to [draw, ..., group]. `of_people` scales counts from the region's size to the group's."""
        scale = np.tile(shares_of(self.groups), self.draws_each) if of_people else np.ones(self.width)
        lanes = self._unpacked(blocks, np.diag(scale)[: self.draws * self.groups], self.draws * self.groups)
        return np.moveaxis(lanes.reshape(self.draws, self.groups, *lanes.shape[1:]), 1, -1)

    def mean(self, blocks: Floats) -> Floats:
        """[block, ..., lane] to [draw, ...], with each group weighted by its people."""
        return self._unpacked(blocks, _draw_weights(self.draws_each, self.groups)[: self.draws], self.draws)

    def _unpacked(self, blocks: Floats, weights: Floats, count: int) -> Floats:
        """A product of matrices is by far the quickest way to turn lanes into rows."""
        shape = blocks.shape[1:-1]
        if not blocks.size:
            return np.zeros((count, *shape))
        lanes = blocks.reshape(len(self), math.prod(shape), self.width).transpose(0, 2, 1)
        rows = (weights.astype(self.dtype) @ lanes).reshape(len(self) * len(weights), *shape)
        return np.asarray(rows[:count], dtype=np.float64)


@cache
def _draw_weights(draws: int, groups: int) -> Floats:
    return np.asarray(np.kron(np.eye(draws), shares_of(groups)), dtype=float)


def stack(values: Sequence[Drawn], draws: int) -> Floats:
    """[value, draw]"""
    table = np.empty((len(values), draws))
    for row, value in zip(table, values, strict=True):
        row[:] = value
    return table
