"""Formulas of different shapes, whose counts have closed forms or are small enough to list."""

from itertools import combinations
from math import comb

from satapx import Formula


def affine_set(n=14, rank=5):
    return Formula([], n, [[v, v + 1, v + 3, v + 7] for v in range(1, rank + 1)]), 2 ** (n - rank)


def hamming_ball(n=12, radius=3):
    clauses = [[-v for v in chosen] for chosen in combinations(range(1, n + 1), radius + 1)]
    return Formula(clauses, n), sum(comb(n, weight) for weight in range(radius + 1))


def skewed_union(n=16, free=9):
    """A subcube where variable 1 is true, beside the points of weight at most 1 where it is not."""
    cube = [[-1, v] for v in range(free + 2, n + 1)]
    sparse = [[1, -u, -v] for u, v in combinations(range(2, n + 1), 2)]
    return Formula(cube + sparse, n), 2**free + n


def path(n):
    """No two neighbours are both true: a Fibonacci number."""
    a, b = 1, 2
    for _ in range(n):
        a, b = b, a + b
    return Formula([[-v, -v - 1] for v in range(1, n)], n), a


def random_circuit(rng, inputs, gates):
    """Gates of several kinds under a few constraints, renumbered at times, projected at times."""
    n = inputs + gates
    clauses = []

    def pick(top, how_many):
        return [v * rng.choice((1, -1)) for v in rng.sample(range(1, top), how_many)]

    for out in range(inputs + 1, n + 1):
        a, b, c = pick(out, 3)
        clauses += rng.choice(
            [
                [[-out, a], [-out, b], [out, -a, -b]],
                [[-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]],
                [[-a, -b, out], [-a, b, -out], [a, -c, out], [a, c, -out]],
                [[-out, a], [out, -a]],
                [[-out, a], [-out, b]],
            ]
        )
    clauses += [pick(n + 1, rng.randint(1, 3)) for _ in range(rng.randint(0, 3))]
    name = [0, *(rng.sample(range(1, n + 1), n) if rng.random() < 0.5 else range(1, n + 1))]
    clauses = [[name[v] if v > 0 else -name[-v] for v in clause] for clause in clauses]
    projection = rng.choice([None, name[1 : inputs + 1], rng.sample(name[1:], n // 2)])
    return Formula(clauses, n, projection=projection)
