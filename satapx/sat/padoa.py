"""Shrink the support with a solver: find fixed variables, then ones that the others define."""

from __future__ import annotations

import numpy as np

from satapx.formula import Formula
from satapx.oracles.prober import Prober
from satapx.oracles.protocol import Meter
from satapx.sat.part import Part
from satapx.sat.race import Attempt

_CONFLICTS = 500


class _Patience:
    """Work goes on while it pays: it ends after a long run of failures."""

    def __init__(self, part: Part, effort: float) -> None:
        self._full = self._left = effort * (1000 + part.size)

    def lasts(self, ticks: float, success: bool) -> bool:
        self._left = self._full if success else self._left - ticks
        return self._left > 0


def backbone(part: Part, effort: float, meter: Meter) -> Attempt[list[int]]:
    """Some literals of counted variables that hold in every model."""
    yield part.size / 4
    found: list[int] = []
    patience = _Patience(part, effort)
    with Prober(part.formula, meter) as solver:
        solver.bill()
        if not solver.solve_within([], 20 * _CONFLICTS):
            return found
        candidates = solver.model(part.formula.counted)
        while candidates:
            literal = candidates.pop()
            answer = solver.solve_within([-literal], _CONFLICTS)
            ticks = solver.bill()
            before = len(candidates)
            if answer:
                values = solver.model(list(map(abs, candidates)))
                candidates = [c for c, value in zip(candidates, values, strict=True) if c == value]
                # The next model then rules out as many candidates as it can.
                solver.prefer([-c for c in candidates])
                ticks += before / 4 + part.formula.num_vars / 20
            elif answer is False:
                found.append(literal)
                solver.add_clause([literal])
            yield ticks
            if not patience.lasts(ticks, answer is False or len(candidates) < 0.9 * before):
                break
    return found


def independent_support(
    part: Part, effort: float, meter: Meter, persist: bool
) -> Attempt[list[int]]:
    """Padoa's test: drop v when no two models agree on the rest of the support and differ on v.

    With `persist`, it does not give up empty-handed.
    """
    yield part.size / 2
    formula = part.clausal
    n = formula.num_vars
    twin = formula.literals + n * np.sign(formula.literals)
    occurrences = np.bincount(np.abs(formula.literals), minlength=n + 1).tolist()
    # Gate outputs tend to occur least and to be numbered last, so they are tried first.
    untested = sorted(part.support, key=lambda v: (-occurrences[v], v))
    agree = [2 * n + v for v in untested]
    kept: list[int] = []
    patience = _Patience(part, effort)
    with Prober(Formula.from_literals(np.concatenate([formula.literals, twin])), meter) as solver:
        for v in untested:
            solver.add_clauses([(-2 * n - v, v, -n - v), (-2 * n - v, -v, n + v)])
        solver.bill()
        while untested:
            v, selector = untested.pop(), agree.pop()
            defined = solver.solve_within([v, -n - v, *agree], _CONFLICTS) is False
            if not defined:
                kept.append(v)
            solver.add_clause([-selector if defined else selector])
            yield (ticks := solver.bill())
            persist = persist and not defined
            if not patience.lasts(ticks, defined) and not persist:
                break
    return sorted(kept + untested)
