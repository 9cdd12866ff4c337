"""The CNF encodings: XOR rows expanded to clauses, on one of PySAT's solvers."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import pysolvers
from pysat.solvers import Solver

from satapx.formula import Formula
from satapx.oracles.sigint import raise_interrupt
from satapx.oracles.xor_encoding import Style, row_clauses


class PySatOracle:
    def __init__(self, formula: Formula, solver: str, style: Style = "chained") -> None:
        # PySAT's front object only forwards, which doubles the cost of adding a clause.
        self._front = Solver(name=solver)
        self._solver = self._front.solver
        self._num_vars = formula.num_vars
        self.add_clauses(formula.clauses)
        for row in formula.xors:
            self.add_clauses(row_clauses(row, style, self.new_variable))

    def solve(self, assumptions: Sequence[int] = ()) -> bool | None:
        try:
            return bool(self._solver.solve(list(map(int, assumptions))))
        except pysolvers.error:
            raise_interrupt(self._solver)

    def model(self, variables: Sequence[int]) -> list[int]:
        # A model stops at the last variable that the solver has seen.
        model = self._solver.get_model() or ()
        known = len(model)
        return [model[v - 1] if v <= known else -v for v in variables]

    def add_clause(self, clause: Sequence[int]) -> None:
        self._solver.add_clause(list(map(int, clause)))

    def add_clauses(self, clauses: Iterable[Sequence[int]]) -> None:
        add = self._solver.add_clause
        for clause in clauses:
            add(clause)

    def new_variable(self) -> int:
        self._num_vars += 1
        return self._num_vars

    def close(self) -> None:
        self._front.delete()
