"""Ganak, the exact counter."""

from __future__ import annotations

from importlib.util import find_spec

from satapx.formula import Formula
from satapx.oracles.xor_encoding import expand_xors


def ganak_installed() -> bool:
    return find_spec("pyganak") is not None


def count_with_ganak(formula: Formula) -> int:
    import pyganak

    clausal = expand_xors(formula, "chained")
    counter = pyganak.Counter()
    counter.new_vars(clausal.num_vars)
    counter.add_clauses(clausal.clauses)
    if clausal.projection is not None:
        counter.set_sampling_set(clausal.projection)
    return int(counter.count()) * formula.multiplier
