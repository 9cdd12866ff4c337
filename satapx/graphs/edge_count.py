"""The paper's EdgeCount, with its recursion, which is a path, written as a loop."""

from __future__ import annotations

import math
import numbers
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from satapx.errors import InputError
from satapx.graphs.graph import LEFT, RIGHT, Array, Indices, Region
from satapx.graphs.sample_neighbours import sample_neighbours
from satapx.graphs.tally import Tally
from satapx.result import Count


@dataclass(frozen=True, kw_only=True)
class EdgeCountConstants:
    """The numbers that EdgeCount runs on. `dataclasses.replace` changes any one of them."""

    xi: float
    """ξ: a set is balanced if no vertex has more than this share of its edges."""
    neighbours: int
    """y: the neighbours sampled in each round."""
    small: float
    """A set of at most this many vertices is counted exactly."""
    core_draws: float
    """The pairs drawn to estimate the edges of a core, for each left vertex."""
    depth: int
    """t: the most rounds."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            kind = numbers.Integral if name in ("neighbours", "depth") else numbers.Real
            if not isinstance(value, kind) or not 0 < float(value) < math.inf:
                what = "whole number" if kind is numbers.Integral else "number"
                raise InputError(f"{name} must be a positive {what}, not {value!r}")

    @classmethod
    def paper(cls, vertices: int, epsilon: float) -> EdgeCountConstants:
        """The paper's own values. Its y exceeds any real graph, so the count is exact."""
        log = _log(vertices)
        gamma = _usable(epsilon / (1 + epsilon)) / (800 * log)
        xi = gamma**2 / (5 * math.log(log))
        neighbours, depth = math.ceil(4000 * log / xi), math.floor(100 * log)
        return cls(
            xi=xi, neighbours=neighbours, small=24 * log, core_draws=3 * log / gamma**2, depth=depth
        )

    @classmethod
    def practical(cls, vertices: int, epsilon: float) -> EdgeCountConstants:
        """Values with which every step runs. They prove nothing."""
        log, square = _log(vertices), _usable(epsilon) ** 2
        neighbours, depth = math.ceil(8 / square), math.floor(100 * log)
        return cls(
            xi=square / 2, neighbours=neighbours, small=24 * log, core_draws=4 / square, depth=depth
        )


Constants = Literal["practical", "paper"] | EdgeCountConstants


def _log(vertices: int) -> float:
    return math.log(max(vertices, 16))


def _usable(epsilon: float) -> float:
    """Below 10^−30 the count is exact anyway, and squares would underflow."""
    return min(max(epsilon, 1e-30), 0.5)


def edge_count(tally: Tally, constants: EdgeCountConstants) -> Count:
    graph = Region(tally.graph.sizes)
    x = graph.vertices(RIGHT)
    # The answer is `settled` + `scale` times the edges of x.
    settled, scale, guessed, note = 0.0, 1, False, ""
    counted = 0
    for _ in range(constants.depth):
        # Steps 1 and 2: sample neighbours, and stop if either side is small.
        sample = sample_neighbours(tally, x, constants.neighbours)
        if len(sample) < constants.neighbours:
            rest = Region.between(sample, x)
            break
        if len(x) <= constants.small:
            rest = graph.having(RIGHT, x)
            break
        # Steps 3 and 4: relative degrees, and the core.
        degrees = _relative_degrees(tally, sample, x)
        in_core = degrees >= constants.xi / 16
        if degrees.max() <= constants.xi / 2 or in_core.sum() >= 32 / constants.xi**2:
            # Step 5: x is balanced, so a random half has about half its edges.
            x, scale, guessed = x[tally.rng.random(len(x)) < 0.5], 2 * scale, True
        else:
            # Steps 6 and 7: estimate the core's edges, and go on without it.
            core, x = graph.having(RIGHT, x[in_core]), x[~in_core]
            draws = math.ceil(constants.core_draws * graph.sizes[LEFT])
            if draws < core.area:
                settled += scale * tally.draw(core, draws) * core.area / draws
                guessed = True
            else:
                counted += scale * tally.count(core)
        tally.estimate = round(settled) + counted
    else:
        rest = graph.having(RIGHT, x)
        note = f"the depth limit of {constants.depth} was reached, and the rest counted exactly"
    value = round(settled) + counted + scale * tally.count(rest)
    if not guessed:
        return replace(tally.full_count(value, trusts_oracle=True), note=note)
    value = min(max(value, tally.lower), tally.upper)
    return replace(tally.answer(value), proven=False, note=note)


def _relative_degrees(tally: Tally, sample: Indices, x: Indices) -> Array:
    """For each vertex of `x`, the share of `sample` that it is adjacent to."""
    degrees = np.zeros(len(x))
    for columns, block in tally.graph.blocks(Region.between(sample, x)):
        degrees[columns] += np.count_nonzero(block, axis=0)
        tally.adjacency_queries += block.size
        tally.show("estimating degrees")
    # These edges were seen, so no estimate may be below them, let alone 0.
    tally.lower = max(tally.lower, int(degrees.sum()))
    return degrees / len(sample)
