"""A tree decomposition by the minimum-degree rule, and the variable orders it gives."""

from __future__ import annotations

import heapq
from collections.abc import Container, Sequence
from dataclasses import dataclass

from satapx.formula import Clause
from satapx.sat.race import Attempt

WIDEST_BAG = 150
"""Past this, a decomposition says nothing useful and costs cubic time."""
LONGEST_CLAUSE = 12
"""Longer clauses are left out of the graph: branching soon satisfies them, and as cliques they
would hide the structure of the rest."""


@dataclass(frozen=True)
class Decomposition:
    bags: dict[int, set[int]]
    """In order of elimination: each variable, with its neighbours at that moment."""
    core: list[int]
    """The variables left when every degree had passed WIDEST_BAG."""
    covers_all: bool
    """Every clause lies within a bag."""

    @property
    def width(self) -> int:
        return WIDEST_BAG + 1 if self.core else max(map(len, self.bags.values()), default=0)

    def depths(self) -> dict[int, int]:
        """For each variable, how often the tree is halved before a separator holds it.

        The keys run depth first, so that branching in their order finishes one side of a
        separator before it starts on the other, even while a long clause still joins them.
        """
        position = {v: index for index, v in enumerate(self.bags)}
        depth = dict.fromkeys(self.core, 0)
        links: dict[int, list[int]] = {v: [] for v in self.bags}
        pending = []
        for v, bag in self.bags.items():
            parent = min((u for u in bag if u in position), key=position.__getitem__, default=0)
            if parent:
                links[v].append(parent)
                links[parent].append(v)
            else:
                pending.append((v, 1))
        while pending:
            root, level = pending.pop()
            centre = _centroid(root, links)
            for v in (centre, *self.bags[centre]):
                depth.setdefault(v, level)
            for v in links[centre]:
                links[v].remove(centre)
                pending.append((v, level + 1))
        return depth


def _centroid(root: int, links: dict[int, list[int]]) -> int:
    parent, reached = {root: 0}, [root]
    for v in reached:
        for u in links[v]:
            if u not in parent:
                parent[u] = v
                reached.append(u)
    size = dict.fromkeys(reached, 1)
    while 2 * size[reached[-1]] <= len(parent):
        leaf = reached.pop()
        size[parent[leaf]] += size[leaf]
    return reached[-1]


def decompose(clauses: Sequence[Clause], last: Container[int] = ()) -> Attempt[Decomposition]:
    """Eliminate a variable of least degree, again and again; those in `last` after all others."""
    neighbours: dict[int, set[int]] = {}
    for clause in clauses:
        scope = set(map(abs, clause))
        for v in scope:
            neighbours.setdefault(v, set()).update(scope if len(scope) <= LONGEST_CLAUSE else ())
    for v, around in neighbours.items():
        around.discard(v)
    queue = [(v in last, len(around), v) for v, around in neighbours.items()]
    heapq.heapify(queue)
    bags: dict[int, set[int]] = {}
    ticks = 0.0
    while queue:
        _, degree, v = heapq.heappop(queue)
        if v in bags or degree != len(neighbours[v]):
            continue
        if degree > WIDEST_BAG:
            break
        bag = bags[v] = neighbours.pop(v)
        for u in bag:
            around = neighbours[u]
            around |= bag
            around -= {u, v}
            heapq.heappush(queue, (u in last, len(around), u))
        ticks += 8 + degree * (1.5 + degree / 40)
        if ticks > 500:
            yield ticks
            ticks = 0
    yield ticks
    return Decomposition(
        bags, sorted(neighbours), max(map(len, clauses), default=0) <= LONGEST_CLAUSE
    )
