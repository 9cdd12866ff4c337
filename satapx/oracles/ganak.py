"""Ganak, the exact counter."""

from __future__ import annotations

import sys
from importlib.util import find_spec

from satapx.formula import Formula
from satapx.oracles.xor_encoding import expand_xors


def ganak_installed() -> bool:
    return find_spec("pyganak") is not None


def count_with_ganak(formula: Formula) -> int:
    """For worker processes only: Ganak prints, ignores Ctrl-C, and needs a global limit lifted."""
    import pyganak

    clausal = expand_xors(formula, "chained")
    # With no variables it answers 1 before it has read the clauses.
    if () in clausal.clauses:
        return 0
    # It builds its answer from a decimal string.
    sys.set_int_max_str_digits(0)
    counter = pyganak.Counter()
    counter.new_vars(clausal.num_vars)
    counter.add_clauses(clausal.clauses)
    if clausal.projection is not None:
        counter.set_sampling_set(clausal.projection)
    return int(counter.count()) * formula.multiplier
