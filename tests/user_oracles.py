"""Oracles as a user would write them, on brute force alone."""

from tests.brute import mask, models


def has_model(formula):
    return len(models(formula)) > 0


def lying(rate, rng):
    return lambda formula: has_model(formula) ^ (rng.random() < rate)


class DecidingOracle:
    """Yes and no only."""

    def __init__(self, formula):
        self.points = models(formula)

    def solve(self, assumptions=()):
        true, false = (mask({sign * x for x in assumptions if sign * x > 0}) for sign in (1, -1))
        self.matching = self.points[(self.points & true == true) & (self.points & false == 0)]
        return len(self.matching) > 0


class ListingOracle(DecidingOracle):
    """The whole incremental protocol."""

    def __init__(self, formula):
        super().__init__(formula)
        self.num_vars = formula.num_vars

    def model(self, variables):
        return [v if self.matching[0] >> v - 1 & 1 else -v for v in variables]

    def add_clause(self, clause):
        true, false = (mask({sign * x for x in clause if sign * x > 0}) for sign in (1, -1))
        self.points = self.points[(self.points & true | ~self.points & false) != 0]

    def new_variable(self):
        self.points = (self.points[:, None] | [0, 1 << self.num_vars]).ravel()
        self.num_vars += 1
        return self.num_vars
