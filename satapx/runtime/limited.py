"""One counting function under limits, with the best answer so far if it is stopped."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from satapx.result import Count, Progress, Report
from satapx.runtime.crew import Crew, LimitReached


def run_limited(
    fn: Callable[..., Count],
    *args: Any,
    start: Progress,
    timeout: float | None,
    memory_limit: int | None,
    progress: Report | None,
) -> Count:
    """`fn(*args, report)`, or at a limit the last count reported, with `stopped` set.

    `start` holds the trivial bounds, and is reported before any work.
    """
    started = time.perf_counter()
    latest = start

    def report(now: Progress) -> None:
        nonlocal latest
        latest = now
        if progress:
            progress(now)

    with Crew(timeout=timeout, memory_limit=memory_limit) as crew:
        report(start)
        try:
            count = crew.call(fn, *args, on_report=report)
        except LimitReached as limit:
            count = replace(latest.count, stopped=limit.reason)
    return replace(count, seconds=time.perf_counter() - started)
