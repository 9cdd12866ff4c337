import math
import random
from fractions import Fraction

import pytest

from satapx import InputError
from satapx.majority import Majority, repetitions


def wrong_majority(votes, error):
    p = Fraction(error)
    tail = range(votes // 2 + 1, votes + 1)
    return sum(math.comb(votes, k) * p**k * (1 - p) ** (votes - k) for k in tail)


@pytest.mark.parametrize("error", [1 / 1024, 1 / 8, Fraction(1, 3), 13 / 32])
@pytest.mark.parametrize("failure", [0.3, 0.01, 1e-9])
def test_repetitions_meet_the_budget_with_little_to_spare(error, failure):
    votes = repetitions(error, failure)
    assert votes % 2 == 1
    assert wrong_majority(votes, error) <= failure
    least = next(r for r in range(votes, -2, -2) if r < 3 or wrong_majority(r - 2, error) > failure)
    assert votes <= 1.1 * least + 10


@pytest.mark.parametrize(
    ("error", "failure"), [(0.5, 0.1), (-0.1, 0.1), (math.nan, 0.1), ("x", 0.1), (0.1, 0), (0.1, 1)]
)
def test_hopeless_settings_are_refused(error, failure):
    with pytest.raises(InputError):
        Majority(error, failure)


def test_a_truthful_voter_is_asked_once():
    assert Majority(0, 1e-9).decide(iter([True]).__next__) is True


def test_one_budget_covers_every_question_to_a_liar():
    # Spending the whole budget on each question would spoil nearly every one of these sessions.
    rng = random.Random(1)

    def all_right(majority):
        truths = [rng.random() < 0.5 for _ in range(40)]
        return all(majority.decide(lambda t=t: t ^ (rng.random() < 1 / 3)) == t for t in truths)

    spoilt = sum(not all_right(Majority(1 / 3, 0.2)) for _ in range(300))
    assert 0 < spoilt <= 0.2 * 300
