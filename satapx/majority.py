"""Majority voting: a reliable decision from one that is sometimes wrong."""

from __future__ import annotations

import math
import numbers
from bisect import bisect_left
from collections.abc import Callable

from satapx.errors import InputError


def check_error(error: float) -> None:
    """Refuse an error rate that voting cannot mend."""
    if not isinstance(error, numbers.Real) or not 0 <= error <= 0.4999:
        raise InputError(
            f"an oracle's error must be at least 0 and below 0.5 (0.4999 at most), not {error!r}"
        )


def repetitions(error: float, failure: float) -> int:
    """An odd number of votes whose majority is wrong with probability at most `failure`.

    Each vote is wrong with probability at most `error`, whatever the others were.

    >>> repetitions(1 / 3, 0.01), repetitions(0, 0.01)
    (47, 1)
    """
    _check(error, failure)
    if error <= failure:
        return 1

    def enough(half: int) -> bool:
        return _log_wrong_majority(half, error) <= math.log(failure)

    hoeffding = math.ceil(-math.log(failure) / (2 * (0.5 - error) ** 2))
    return 2 * bisect_left(range(hoeffding // 2), True, key=enough) + 1


def _log_wrong_majority(half: int, error: float) -> float:
    """The log of a bound on the chance that over `half` of 2·half + 1 votes are wrong.

    Each term of that binomial tail is at most `ratio` times the one before it.
    """
    ways = math.lgamma(2 * half + 2) - math.lgamma(half + 2) - math.lgamma(half + 1)
    first = ways + (half + 1) * math.log(error) + half * math.log1p(-error)
    ratio = half / (half + 2) * error / (1 - error)
    return first - math.log1p(-ratio)


def _check(error: float, failure: float) -> None:
    check_error(error)
    if not 0 < failure < 1:
        raise InputError(f"the failure budget must lie strictly between 0 and 1, not {failure!r}")


class Majority:
    """Decides any number of questions, all of them rightly with probability 1 − `failure`."""

    def __init__(self, error: float, failure: float) -> None:
        _check(error, failure)
        self._error, self._failure = error, failure
        self._questions = 0

    def decide(self, ask: Callable[[], bool]) -> bool:
        """Call `ask` until one answer has the majority."""
        self._questions += 1
        # These shares add up to 1, so the number of questions need not be known.
        share = 1 / (self._questions * (self._questions + 1))
        majority = repetitions(self._error, self._failure * share) // 2 + 1
        votes = [0, 0]
        while max(votes) < majority:
            votes[bool(ask())] += 1
        return votes[True] == majority
