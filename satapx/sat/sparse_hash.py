"""The paper's (s, m, n)-hash."""

from __future__ import annotations

import random
from collections.abc import Sequence

from satapx.formula import XorRow


def sparse_hash(variables: Sequence[int], s: int, m: int, rng: random.Random) -> list[XorRow]:
    """The m equations Ax = b, for an (s, m, n)-hash A on these n variables and a uniform b.

    A row picks s variables and keeps each on the toss of a coin, so it has s/2 on average and may
    have none. An s above n is read as n, which gives the dense, pairwise independent hash.
    """
    rows = []
    for _ in range(m):
        picked = rng.sample(variables, min(s, len(variables)))
        kept = sorted(variable for variable in picked if rng.getrandbits(1))
        rows.append((tuple(kept), bool(rng.getrandbits(1))))
    return rows
