"""Using the decision oracle to find where the edges are, one priced step at a time."""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from satapx.graphs.deciders import Sieve
from satapx.graphs.graph import LEFT, RIGHT, Indices, Region
from satapx.graphs.tally import Tally


class Search:
    """`region` only shrinks, and holds every edge for as long as the oracle is right."""

    def __init__(self, tally: Tally) -> None:
        self._tally = tally
        self.region = Region(tally.graph.sizes)
        self._unsifted = [LEFT, RIGHT]
        self._groups: list[deque[Indices]] = []
        """For each side, a partition of the region's vertices into groups that have an edge."""
        self._questions = [0, 0]

    def step_cost(self) -> float:
        decider = self._tally.decider
        if isinstance(decider, Sieve):
            return decider.cost(self.region) if self._unsifted else math.inf
        return 2 * decider.cost(self.region) if not self._groups or self._divisible() else math.inf

    def step(self) -> None:
        if isinstance(self._tally.decider, Sieve):
            self._sift(self._tally.decider, self._unsifted.pop(0))
        elif self._groups:
            self._halve(min(self._divisible(), key=self._questions.__getitem__))
        elif self._tally.has_edge(self.region):
            self._groups = [deque([self.region.vertices(side)]) for side in (LEFT, RIGHT)]
        else:
            self.region = self.region.having(LEFT, np.arange(0))

    def _sift(self, sieve: Sieve, side: int) -> None:
        with self._tally.asking():
            kept = sieve.sift(self.region, side)
        if not kept.all():
            self.region = self.region.having(side, self.region.at(side, np.flatnonzero(kept)))

    def _divisible(self) -> list[int]:
        return [side for side in (LEFT, RIGHT) if len(self._groups[side]) < self.region.sizes[side]]

    def _halve(self, side: int) -> None:
        """Split the oldest group of a side, and drop a half that has no edge."""
        groups = self._groups[side]
        while len(groups[0]) == 1:
            groups.rotate(-1)
        halves = np.array_split(groups.popleft(), 2)
        for half, other in halves, halves[::-1]:
            self._questions[side] += 1
            if not self._tally.has_edge(self.region.having(side, half)):
                groups.append(other)
                self.region = self.region.having(side, np.concatenate(groups))
                # A side that pays keeps its turn.
                self._questions[side] -= 1
                return
        groups.extend(halves)
