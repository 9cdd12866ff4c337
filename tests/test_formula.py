import pickle
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from satapx import Formula, InputError
from satapx.formula import MAX_VARIABLES, each_clause, flatten
from tests.brute import brute_count, formulas

literals = st.integers(-4, 4).filter(bool)


def test_shape():
    formula = Formula([[1, -2, 3], [], [4]], xors=[[5, 1]], projection=[6, 2, 2])
    assert formula.clauses == ((1, -2, 3), (), (4,))
    assert (formula.num_vars, formula.num_clauses, formula.k, formula.s) == (6, 3, 3, 2)
    assert formula.counted == (2, 6)
    assert repr(formula) == "<Formula: 6 variables, 2 counted, 3 clauses, 1 XOR rows>"


def test_nothing_at_all():
    formula = Formula([])
    assert (formula.num_vars, formula.k, formula.s, formula.clauses) == (0, 0, 0, ())


def test_an_empty_projection_is_not_a_missing_one():
    assert list(Formula([], 2).counted) == [1, 2]
    assert list(Formula([], 2, projection=[]).counted) == []


@given(st.lists(st.lists(literals).map(tuple)))
def test_each_clause_undoes_flatten(clauses):
    assert list(each_clause(flatten(clauses))) == clauses


@given(st.lists(literals, max_size=6), st.booleans())
def test_an_xor_row_keeps_its_meaning(row, parity):
    formula = Formula([], xors=[(row, parity)])
    ((variables, odd),) = formula.xors
    assert list(variables) == sorted(set(variables))
    assert formula.num_vars == max(map(abs, row), default=0)
    assert Formula([], xors=[row]) == Formula([], xors=[(row, True)])
    for value in product([False, True], repeat=5):
        holds = sum(value[abs(literal)] == (literal > 0) for literal in row) % 2 == parity
        assert (sum(value[v] for v in variables) % 2 == odd) == holds


def test_numpy_values_and_iterators_become_plain_integers():
    formula = Formula(np.array([[1, -2]]), np.int64(3), [(np.array([1, 3]), 1)], iter([2]))
    assert formula == Formula([[1, -2]], 3, [[1, 3]], [2])
    values = formula.num_vars, *formula.clauses[0], *formula.xors[0][0]
    assert {type(value) for value in values} == {int}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"clauses": [[1, 0]]}, "0 is not a literal"),
        ({"clauses": [1, 2]}, "lists of integers"),
        ({"clauses": [[1.0]]}, "lists of integers"),
        ({"clauses": ["1 2"]}, "lists of integers"),
        ({"clauses": None}, "must be a list"),
        ({"clauses": [[2**40]]}, "at most"),
        ({"clauses": [[-(2**31)]]}, "variables"),
        ({"clauses": [[3]], "num_vars": 2}, "variable 3"),
        ({"xors": [[3, 3]], "num_vars": 2}, "variable 3"),
        ({"projection": [3], "num_vars": 2}, "variable 3"),
        ({"num_vars": -1}, "0 to 100,000,000 variables"),
        ({"num_vars": MAX_VARIABLES + 1}, "variables"),
        ({"num_vars": 2.5}, "num_vars"),
        ({"projection": [0]}, "from 1 up"),
        ({"projection": 3}, "must be a list"),
        ({"xors": [[1, 0]]}, "0 is not a literal"),
        ({"xors": [([1], 2)]}, "parity"),
        ({"xors": [1]}, "must be a list"),
        ({"multiplier": 0}, "at least 1"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Formula(**{"clauses": []} | arguments)


def test_flat_clauses_must_be_closed():
    with pytest.raises(InputError, match="closing 0"):
        Formula.from_literals(np.array([1, 0, 2], np.int32))


def test_immutable():
    source = np.array([1, 0], np.int32)
    formula = Formula.from_literals(source)
    source[0] = -1
    assert formula.clauses == ((1,),)
    with pytest.raises(AttributeError):
        formula.num_vars = 5
    with pytest.raises(ValueError, match="read-only"):
        formula.literals[0] = 2


def test_every_part_tells_formulas_apart():
    changes = [{}, {"num_vars": 2}, {"xors": [[1]]}, {"projection": [1]}, {"multiplier": 2}]
    assert len({Formula([[-1]]), *(Formula([[1]], **change) for change in changes * 2)}) == 6


@given(formulas())
def test_pickling_loses_nothing(formula):
    assert pickle.loads(pickle.dumps(formula)) == formula


def test_conjoin_keeps_the_rest():
    formula = Formula([[1, 2]], 4, [[1, 4]], [1, 2, 3], multiplier=5)
    assert brute_count(formula.conjoin([[-1]], [[2, 3]])) == 5
    assert brute_count(formula) == 30
    with pytest.raises(InputError, match="variable 5"):
        formula.conjoin([[5]])
