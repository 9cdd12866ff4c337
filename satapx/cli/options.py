"""Options that several commands share. Each command gives its own defaults."""

import re
from typing import Annotated, Literal

import typer

from satapx.runtime.limits import available_cores

CORES = available_cores()
"""The default for `Jobs`."""

_SIZE = re.compile(r"(\d{1,18}(?:\.\d*)?|\.\d+) *(?:([KMGT])I?B?|(B))?", re.IGNORECASE)


def parse_size(text: str) -> int:
    """Bytes from such as 500M or 1.5GiB. A bare number is in megabytes, as solvers have it."""
    if match := _SIZE.fullmatch(text.strip()):
        unit = (match[2] or match[3] or "M").upper()
        if size := int(float(match[1]) * 1024 ** "BKMGT".index(unit)):
            return size
    raise typer.BadParameter(f"{text!r} is not a size such as 500M or 4G")


Epsilon = Annotated[
    float,
    typer.Option("--epsilon", "-e", metavar="E", help="Be within a factor 1+E of the true count."),
]
Delta = Annotated[
    float,
    typer.Option("--delta", "-d", metavar="D", help="Miss that with probability at most D."),
]
Seed = Annotated[int, typer.Option("--seed", "-s", metavar="N", help="Seed of the random choices.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Verbose = Annotated[bool, typer.Option("--verbose", "-v", help="Log phases and bounds on stderr.")]
Strict = Annotated[bool, typer.Option("--strict", help="Treat warnings about input as errors.")]
Timeout = Annotated[
    float | None,
    typer.Option("--timeout", metavar="SECONDS", help="Stop then, with the bounds proven so far."),
]
MemoryLimit = Annotated[
    int | None,
    typer.Option(
        "--memory-limit",
        metavar="SIZE",
        parser=parse_size,
        help="Stop likewise on using this much memory, such as 500M or 4G.",
    ),
]
Jobs = Annotated[
    int,
    typer.Option("--jobs", "-j", metavar="N", help="Processes to work in."),
]
Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Work on this trusted Dask cluster."),
]
FormulaFile = Annotated[
    str,
    typer.Argument(metavar="FILE", help="DIMACS CNF, plain or compressed; - is standard input."),
]
IgnoreWeights = Annotated[
    bool, typer.Option("--ignore-weights", help="Count a weighted file as if it had no weights.")
]
Xor = Annotated[
    Literal["native", "cnf", "direct"] | None,
    typer.Option(help="How XOR rows reach the solver.  [default: chosen from the rows]"),
]
Solver = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="cryptominisat, or a PySAT solver such as cadical195."),
]
Sparsity = Annotated[
    int | None,
    typer.Option(metavar="S", help="Use the paper's sparse hash, S variables a row (heuristic)."),
]
