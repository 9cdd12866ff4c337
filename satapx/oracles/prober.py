"""A PySAT solver for speculative questions: it takes budgets, and accounts for its work."""

from __future__ import annotations

import time
from collections.abc import Generator, Sequence
from typing import Self

import pysolvers

from satapx.formula import Formula
from satapx.oracles.protocol import Meter
from satapx.oracles.pysat_solver import PySatOracle, raise_interrupt


class Prober(PySatOracle):
    """Work is counted in ticks: about a microsecond each, but the same on every machine.

    MiniSat is the default because it stops at once when a budget runs out; Glucose waits for its
    next restart, which makes thousands of short questions ten times slower.
    """

    def __init__(self, formula: Formula, meter: Meter, solver: str = "minisat22") -> None:
        super().__init__(formula, solver)
        self._meter = meter
        self._overhead = 20 + formula.literals.size / 4 + 4 * sum(len(v) for v, _ in formula.xors)
        self.billed = 0.0

    def solve_within(self, assumptions: list[int], conflicts: int) -> bool | None:
        """As `solve`, but unknown once about this many conflicts have passed."""
        started = time.perf_counter()
        self._solver.conf_budget(conflicts)
        try:
            answer: bool | None = self._solver.solve_limited(assumptions)
        except pysolvers.error:
            raise_interrupt(self._solver)
        self._meter.calls += 1
        self._meter.seconds += time.perf_counter() - started
        self._overhead += 5 + len(assumptions) / 8
        return answer

    def solve_counted(self, assumptions: list[int]) -> bool:
        """Solve to the end."""
        self._overhead += 5 + len(assumptions) / 8
        return self._meter.decide(self, assumptions)

    def core(self) -> list[int]:
        """After a no: assumptions that are contradictory by themselves."""
        return self._solver.get_core() or []

    def prefer(self, literals: Sequence[int]) -> None:
        """Try these literals first in later searches."""
        self._solver.set_phases(literals)

    def bill(self) -> float:
        """The ticks spent since the last bill, loading included."""
        stats = self._solver.accum_stats()
        total: float = self._overhead + stats["propagations"] / 10 + stats["conflicts"] * 10
        due, self.billed = total - self.billed, total
        return due

    def solve_in_slices(self, assumptions: list[int]) -> Generator[float, None, bool]:
        """Solve to the end, yielding the ticks spent every now and then."""
        conflicts = 100
        while (answer := self.solve_within(assumptions, conflicts)) is None:
            yield self.bill()
            conflicts += conflicts // 2
        yield self.bill()
        return answer

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
