"""A PySAT solver for speculative questions: it takes budgets, and accounts for its work."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Self

import pysolvers

from satapx.formula import Formula
from satapx.oracles.protocol import Meter
from satapx.oracles.pysat_solver import PySatOracle
from satapx.oracles.sigint import raise_interrupt


class Prober(PySatOracle):
    """Work is counted in ticks: about a microsecond each, but the same on every machine.

    It is MiniSat because it stops at once when a budget runs out; Glucose waits for its
    next restart, which makes thousands of short questions ten times slower.
    """

    def __init__(self, formula: Formula, meter: Meter) -> None:
        super().__init__(formula, "minisat22")
        self._meter = meter
        self._overhead = 20 + formula.literals.size / 4 + 4 * sum(len(v) for v, _ in formula.xors)
        self._billed = 0.0

    def solve_within(self, assumptions: list[int], conflicts: int) -> bool | None:
        """As `solve`, but unknown once about this many conflicts have passed."""
        self._solver.conf_budget(conflicts)
        try:
            answer = self._meter.timed(self._solver.solve_limited, assumptions)
        except pysolvers.error:
            raise_interrupt(self._solver)
        self._meter.calls += 1
        self._charge_call(assumptions)
        return answer

    def solve_counted(self, assumptions: list[int]) -> bool:
        """Solve to the end."""
        self._charge_call(assumptions)
        return self._meter.decide(self, assumptions)

    def _charge_call(self, assumptions: list[int]) -> None:
        self._overhead += 12 + len(assumptions) / 6

    def core(self) -> list[int]:
        """After a no: assumptions that are contradictory by themselves."""
        return self._solver.get_core() or []

    def prefer(self, literals: Sequence[int]) -> None:
        """Try these literals first in later searches."""
        self._solver.set_phases(literals)

    def bill(self) -> float:
        """The ticks spent since the last bill, loading included."""
        stats = self._solver.accum_stats()
        total: float = self._overhead + stats["propagations"] / 7 + stats["conflicts"] * 10
        due, self._billed = total - self._billed, total
        return due

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
