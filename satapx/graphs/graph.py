"""What the counters ask of a bipartite graph.

Costs are in nominal nanoseconds. They come from sizes alone, never from a clock, so that one seed
gives one answer; a poor cost can only waste time.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Indices = NDArray[np.int64]
LEFT, RIGHT = 0, 1

BATCH = 1 << 15
"""Elements handled at once: enough to hide the cost of a NumPy call, few enough for the cache."""


@dataclass(frozen=True)
class Region:
    """A set of left vertices and a set of right ones. None stands for a whole side."""

    sizes: tuple[int, int]
    kept: tuple[Indices | None, Indices | None] = (None, None)

    @classmethod
    def between(cls, us: Indices, vs: Indices) -> Region:
        return cls((len(us), len(vs)), (us, vs))

    @property
    def area(self) -> int:
        return self.sizes[LEFT] * self.sizes[RIGHT]

    @property
    def whole(self) -> bool:
        return self.kept[LEFT] is None and self.kept[RIGHT] is None

    def vertices(self, side: int) -> Indices:
        kept = self.kept[side]
        return np.arange(self.sizes[side]) if kept is None else kept

    def at(self, side: int, positions: Indices) -> Indices:
        kept = self.kept[side]
        return positions if kept is None else kept[positions]

    def rows(self, side: int, table: Array) -> Array:
        """The rows of `table`, which has one for each vertex of the side, that are in here."""
        kept = self.kept[side]
        return table if kept is None else table.take(kept, axis=0)

    def having(self, side: int, vertices: Indices) -> Region:
        """This region with other vertices on one side."""
        if side == LEFT:
            return Region((len(vertices), self.sizes[RIGHT]), (vertices, self.kept[RIGHT]))
        return Region((self.sizes[LEFT], len(vertices)), (self.kept[LEFT], vertices))

    def where(self, side: int, mask: Array) -> Region:
        """This region with only the marked vertices of one side."""
        return self.having(side, self.at(side, np.flatnonzero(mask)))


class Graph(ABC):
    """A bipartite multigraph. Only `adjacent` is required; the rest have plain defaults."""

    sizes: tuple[int, int]
    top = 1
    """The most edges that one pair can have."""
    draw_cost = 10.0
    planning_cost = 0.0
    """The cost of asking `exact_cost`."""

    @abstractmethod
    def adjacent(self, us: Indices, vs: Indices) -> Array:
        """For each i, how many edges join us[i] and vs[i]."""

    @property
    def candidates(self) -> int:
        """The size of the set of pairs that `draw` draws from. It holds every edge."""
        return self.sizes[LEFT] * self.sizes[RIGHT]

    def draw(self, rng: np.random.Generator, draws: int) -> int:
        """The edges on this many candidates, drawn uniformly and independently."""
        return self.draw_in(Region(self.sizes), rng, draws)

    def draw_in(self, region: Region, rng: np.random.Generator, draws: int) -> int:
        us, vs = (region.at(s, rng.integers(region.sizes[s], size=draws)) for s in (LEFT, RIGHT))
        return total(self.adjacent(us, vs))

    def exact_cost(self, region: Region) -> float:
        return region.area * self.draw_cost

    def count(self, region: Region) -> Iterator[int]:
        """The edges of `region`, a short piece of work at a time."""
        for _, block in self.blocks(region):
            yield total(block)

    def blocks(self, region: Region) -> Iterator[tuple[slice, Array]]:
        """The adjacency matrix of `region` in small blocks, each with the columns it covers."""
        for rows, columns in tiles(*region.sizes, width=BATCH):
            us = region.at(LEFT, np.arange(rows.start, rows.stop))
            vs = region.at(RIGHT, np.arange(columns.start, columns.stop))
            block = self.adjacent(np.repeat(us, len(vs)), np.tile(vs, len(us)))
            yield columns, block.reshape(len(us), len(vs))


def total(edges: Array) -> int:
    return int(np.count_nonzero(edges) if edges.dtype == bool else edges.sum())


def slices(length: int, step: int) -> Iterator[slice]:
    step = max(step, 1)
    return (slice(start, min(start + step, length)) for start in range(0, length, step))


def tiles(rows: int, columns: int, width: int, area: int = BATCH) -> Iterator[tuple[slice, slice]]:
    """Cover a matrix with tiles of about `area` cells, at most `width` wide."""
    for across in slices(columns, width):
        for down in slices(rows, area // (across.stop - across.start)):
            yield down, across


def ranges(starts: Indices, lengths: Indices) -> Indices:
    """The ranges [start, start + length), end to end."""
    shifts = starts - np.cumsum(lengths) + lengths
    return np.repeat(shifts, lengths) + np.arange(lengths.sum())


def batches(lengths: Indices) -> Iterator[slice]:
    """Runs of consecutive items whose lengths add up to about `BATCH`."""
    ends = np.cumsum(lengths)
    start = 0
    while start < len(ends):
        stop = int(np.searchsorted(ends, ends[start] + BATCH, "right"))
        yield slice(start, stop)
        start = stop
