"""The method "auto": on each component, every technique races until one is sure to finish."""

from __future__ import annotations

import random
from dataclasses import dataclass

from satapx.confidence import SampleEvidence
from satapx.oracles.protocol import opened
from satapx.oracles.source import OracleSource
from satapx.result import Report
from satapx.sat.cell_evidence import models_needed
from satapx.sat.cells import CellJob, Cells, first_level, probe_level
from satapx.sat.components import components
from satapx.sat.count_few import count_few
from satapx.sat.exact import count_exactly
from satapx.sat.ledger import Ledger, is_settled, share_of
from satapx.sat.part import Part
from satapx.sat.race import CERTAIN, Attempt, finish, limited, race
from satapx.sat.sampling import Sampler, learn_sampler
from satapx.sat.simplify import FIRST_EFFORT, simplify_further

_PROBE_TICKS = 4e6
"""If no hash level is found by then, nothing is quick: hashing takes over, with no budget."""
_FREE_TICKS = 6000
"""Work that no user notices, spent on more accuracy than was asked for."""
_FINEST_FREE_EPSILON = 0.05


@dataclass(frozen=True)
class _Hashing:
    level: int | None
    ticks_per_model: float


Outcome = tuple[int, str] | Part | Sampler | _Hashing


class Portfolio:
    def __init__(
        self, ledger: Ledger, oracles: OracleSource, simplify: bool, report: Report
    ) -> None:
        self._ledger, self._oracles, self._report = ledger, oracles, report
        self._meter = ledger.meter
        self._first_effort = FIRST_EFFORT if simplify else 0
        self._rng = random.Random(f"{ledger.seed} sampling")
        self._open: list[tuple[Part, float]] = []
        self._estimated: list[tuple[Part, Sampler | _Hashing]] = []

    def run(self, part: Part) -> list[CellJob]:
        """Close every factor of a satisfiable, tidy part, except those left to hash cells."""
        self._split(part, self._first_effort)
        while self._open:
            self._ledger.report(self._report, "choosing a method")
            self._choose(*self._open.pop())
        # The shares are fixed before the first draw that counts.
        epsilon, delta = self._share(0)
        for piece, method in self._estimated:
            if isinstance(method, Sampler):
                self._sample(piece, method, epsilon, delta)
        return [
            self._cell_job(piece, index, method, epsilon, delta)
            for index, (piece, method) in enumerate(self._estimated)
            if isinstance(method, _Hashing)
        ]

    def _share(self, undecided: int) -> tuple[float, float]:
        return share_of(self._ledger.epsilon, self._ledger.delta, len(self._estimated) + undecided)

    def _split(self, part: Part, effort: float) -> None:
        """Count the easy components at once, so that the others know how many share ε."""
        pieces = [piece for piece in components(part) if piece.support]
        hard = []
        for piece in pieces:
            budget = 3000 + piece.size * (20 if piece.formula.projection is None else 2)
            found = finish(limited(count_exactly(piece), budget)) if len(pieces) > 1 else None
            if found:
                self._ledger.close_exact(found[0], len(piece.support), found[1])
            else:
                hard.append((piece, effort))
        self._open += reversed(hard)

    def _choose(self, part: Part, effort: float) -> None:
        epsilon, delta = self._share(1 + len(self._open))
        # Exact counting is rarely quick when it may not branch on most variables.
        exact_weight = 4 if part.formula.projection is None else 0.5
        attempts: list[tuple[float, Attempt[Outcome | None]]] = [
            (exact_weight, count_exactly(part)),
            (2, learn_sampler(part, epsilon, delta, self._rng, self._meter)),
            (0.5 if effort == FIRST_EFFORT else 1, self._probe(part, epsilon, delta)),
        ]
        if effort:
            further = simplify_further(part, effort, self._meter, persist=True)
            attempts.append((2 if effort == FIRST_EFFORT else 0.5, further))
        outcome = race(attempts)
        assert outcome is not None, "the probe never gives up"
        bits = len(part.support)
        if isinstance(outcome, Part):
            self._ledger.close_exact(outcome.formula.multiplier, bits - len(outcome.support))
            self._split(outcome, 4 * effort)
        elif isinstance(outcome, tuple):
            self._ledger.close_exact(outcome[0], bits, outcome[1])
        elif not (isinstance(outcome, Sampler) and self._enumerate(part, outcome, epsilon, delta)):
            self._estimated.append((part, outcome))

    def _probe(self, part: Part, epsilon: float, delta: float) -> Attempt[_Hashing]:
        cells = Cells(part, self._oracles, str(self._ledger.seed))
        found = yield from limited(probe_level(cells, self._meter), _PROBE_TICKS)
        if found is None:
            return _Hashing(None, _PROBE_TICKS)
        level, ticks_per_model = found
        yield min(models_needed(epsilon, delta), 2.0 ** min(level, 99)) * ticks_per_model * CERTAIN
        return _Hashing(level, ticks_per_model)

    def _enumerate(self, part: Part, sampler: Sampler, epsilon: float, delta: float) -> bool:
        """List the models if there seem to be few."""
        few = int(min(max(32, models_needed(epsilon, delta)), 1e6))
        if sampler.guess > few:
            return False
        with opened(self._oracles.for_step(0), part.formula) as oracle:
            found = count_few(oracle, part.support, 4 * few, self._meter)
        if found <= 4 * few:
            self._ledger.close_exact(found, len(part.support), "count-few")
        return found <= 4 * few

    def _sample(self, part: Part, sampler: Sampler, epsilon: float, delta: float) -> None:
        evidence = SampleEvidence(sampler.relaxation.size, epsilon, delta)
        bits = len(part.support)
        spare = (_FREE_TICKS + sampler.ticks_spent / 2) / len(self._estimated)
        batch = 4
        while not is_settled(
            evidence, epsilon if spare <= 0 else min(epsilon, _FINEST_FREE_EPSILON)
        ):
            hits, ticks = sampler.draw(batch, self._rng)
            evidence.add(hits, batch)
            spare -= ticks
            # Small enough not to overshoot, or to hold back a report.
            batch = max(1, min(4 + evidence.draws // 8, int(batch * 50_000 / ticks)))
            self._ledger.report(self._report, "sampling", evidence, bits)
        self._ledger.close_estimate(evidence, bits, "sampling")

    def _cell_job(
        self, part: Part, index: int, hashing: _Hashing, epsilon: float, delta: float
    ) -> CellJob:
        cells = Cells(part, self._oracles, f"{self._ledger.seed} {index}")
        level = hashing.level
        if level is None:
            self._report(self._ledger.progress("finding a level"))
            level = first_level(cells, self._oracles.for_step(0), self._meter)
        affordable = (
            finer
            for finer in (0.1, 0.2, 0.4)
            if models_needed(finer, delta) * hashing.ticks_per_model <= 10 * _FREE_TICKS
        )
        return CellJob(cells, level, min(epsilon, next(affordable, epsilon)), delta)
