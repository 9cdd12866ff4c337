"""What every counter returns, and what it reports on the way."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Literal

Stop = Literal["timeout", "memory", "interrupt", "terminate"]


@dataclass(frozen=True, kw_only=True, repr=False)
class Count:
    """A count, with exactly what is known about it.

    The truth lies in [`lower`, `upper`] with probability at least 1 − `delta`, whatever the other
    fields say: where no better bound is proven, these are the trivial ones.
    """

    value: int
    lower: int
    upper: int
    exact: bool
    """`value` is the count, to the digit."""
    proven: bool = True
    """`value` is within a factor 1 + `epsilon` with probability 1 − `delta`; else heuristic."""
    epsilon: float
    """As asked for; in an unfinished count, as reached (infinite while `lower` is 0)."""
    delta: float
    seed: int
    method: str
    """What answered."""
    stopped: Stop | None = None
    """Why the count is unfinished, if it is."""
    note: str = ""
    """Anything unusual about this answer, for a person."""
    oracle_calls: int = 0
    oracle_seconds: float = 0.0
    adjacency_queries: int = 0
    independence_queries: int = 0
    seconds: float = 0.0

    @property
    def finished(self) -> bool:
        return self.stopped is None

    @property
    def log10(self) -> float:
        return math.log10(self.value) if self.value else -math.inf

    def __repr__(self) -> str:
        # Python refuses to print an integer of more than 4,300 digits.
        def show(value: object) -> str:
            huge = isinstance(value, int) and value.bit_length() > 1000
            return f"<about 10**{math.log10(value):.3f}>" if huge else repr(value)  # type: ignore[arg-type]

        shown = (f for f in fields(self) if getattr(self, f.name) != f.default)
        return f"Count({', '.join(f'{f.name}={show(getattr(self, f.name))}' for f in shown)})"


@dataclass(frozen=True)
class Progress:
    """A running count: its phase, and the answer it would give if stopped now.

    `count.epsilon` is the tolerance reached so far.
    """

    phase: str
    count: Count


Report = Callable[[Progress], None]
