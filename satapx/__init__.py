"""Count solutions with a solver that only decides whether there is one."""

from satapx.errors import InputError, InputWarning, OracleError, SatapxError
from satapx.formula import Formula
from satapx.io.dimacs import read_dimacs
from satapx.io.dimacs_writer import to_dimacs
from satapx.result import Count, Progress

__version__ = "0.1.0"

__all__ = [
    "Count",
    "Formula",
    "InputError",
    "InputWarning",
    "OracleError",
    "Progress",
    "SatapxError",
    "read_dimacs",
    "to_dimacs",
]
