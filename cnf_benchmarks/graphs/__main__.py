"""Print a Markdown table of satapx's time and memory beside those of the baselines."""

from __future__ import annotations

import argparse
import itertools
import math
import time
import tracemalloc
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from cnf_benchmarks.graphs.instances import Instance, generated, public
from satapx.graphs import DELTA, EPSILON

_COLUMNS = (
    "Instance",
    "Count",
    "Answered by",
    "satapx, ms",
    "NumPy exact, ms",
    "`exact`, ms",
    "Sampling, ms",
    "Speed against the best",
    "Peak memory / input",
)
_REPEAT_SECONDS, _MOST_RUNS = 1.5, 100
_PATIENCE, _LEAST_WAIT, _MOST_WAIT = 3, 0.1, 5.0
"""A baseline is stopped at this multiple of satapx's time, but within these seconds."""
_PATIENCE_WITH_ORACLE = 15


class _GaveUp(Exception):
    pass


Run = Callable[[Callable[[object], None]], int]
Timing = tuple[float, int | None]


def _once(run: Run, wait: float) -> Timing:
    """The CPU time and the count; `wait` and None if the run took longer."""

    def check(_: object) -> None:
        if time.process_time() - started > wait:
            raise _GaveUp

    started = time.process_time()
    try:
        count = run(check)
    except _GaveUp:
        return wait, None
    return time.process_time() - started, count


def _least(runs: Sequence[tuple[Run, float]]) -> list[Timing]:
    """Each run's best time. They take turns, as a machine's speed drifts within seconds."""
    best = [_once(*run) for run in runs]
    for _ in range(max(2, min(int(_REPEAT_SECONDS / (best[0][0] + 1e-6)), _MOST_RUNS))):
        for index, run in enumerate(runs):
            if best[index][1] is not None and (again := _once(*run))[0] < best[index][0]:
                best[index] = again
    return best


def _last(counts: Iterator[int], check: Callable[[object], None]) -> int:
    count = 0
    for count in counts:
        check(count)
    return count


def measure(instance: Instance) -> list[str]:
    tracemalloc.start()
    result = instance.count()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()

    def auto(_: object) -> int:
        return instance.count().value

    first, _ = _once(auto, math.inf)
    patience = _PATIENCE_WITH_ORACLE if result.method.startswith("oracle") else _PATIENCE
    wait = max(min(max(patience * first, _LEAST_WAIT), _MOST_WAIT), 2 * first)
    (ours, _), *others = _least(
        [
            (auto, math.inf),
            (lambda check: _last(instance.baseline().exact(), check), wait),
            (lambda check: instance.count(method="exact", progress=check).value, wait),
            (lambda check: _last(instance.baseline().sample(EPSILON, DELTA), check), wait),
        ]
    )
    exact = {count for _, count in others[:2] if count is not None}
    if len(exact) > 1:
        raise SystemExit(f"{instance.name}: the exact counts differ: {exact}")
    missed = any(not result.lower <= count <= result.upper for count in exact)
    best, finished = min(others, key=lambda other: other[0])
    return [
        instance.name,
        f"{result.value:,}" + " (missed)" * missed,
        result.method,
        f"{1000 * ours:.1f}",
        *("> " * (count is None) + f"{1000 * seconds:.1f}" for seconds, count in others),
        "> " * (finished is None) + f"{best / ours:.2f}×",
        f"{peak / 2**20:.1f} / {instance.input_bytes / 2**20:.1f} MB",
    ]


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m cnf_benchmarks.graphs", description=__doc__)
    parser.add_argument("--data", type=Path, metavar="FOLDER", help="the public data sets")
    parser.add_argument("--scale", type=float, default=1, help="multiply the generated sizes")
    parser.add_argument(
        "--only", default="", metavar="TEXT", help="instances with this in the name"
    )
    options = parser.parse_args(arguments)
    if options.data and not options.data.is_dir():
        parser.error(f"{options.data} is not a folder")
    print("|", " | ".join(_COLUMNS), "|\n" + "|---" * len(_COLUMNS) + "|")
    data = public(options.data) if options.data else ()
    for instance in itertools.chain(data, generated(options.scale)):
        if options.only in instance.name:
            print("|", " | ".join(measure(instance)), "|", flush=True)


if __name__ == "__main__":
    main()
