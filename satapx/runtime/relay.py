"""What runs on an executor's worker: it hands each task to a process that it can kill.

A solver run in the worker itself could not be stopped, and would hold the GIL against the
worker's other threads and Dask's heartbeat.
"""

from __future__ import annotations

import os
import pickle
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

from satapx.runtime.crew import Crew, while_waiting
from satapx.runtime.pickling import dumps, portable
from satapx.runtime.task import Shared

Reply = tuple[Literal["value", "error", "dropped", "object missing"], bytes]

_OBJECTS_KEPT = 16
_LINGER_SECONDS = 5.0
"""No executor tells its workers that a count is over, so idle processes are kept only this long."""


@dataclass(frozen=True)
class Order:
    """One task. It is bytes until it reaches the process that runs it."""

    count_id: str
    token: str
    call: bytes
    seconds: float
    memory_limit: int | None
    lease: str | None
    """A file that is there for as long as the task is wanted."""


@dataclass
class _Parcel:
    data: bytes
    obj: Any = None


@dataclass
class _Station:
    """What one count has in this process."""

    objects: dict[str, Shared[_Parcel]] = field(default_factory=dict)
    idle: list[Crew] = field(default_factory=list)
    busy: int = 0
    timer: threading.Timer | None = None

    def fetch(self, token: str, payload: bytes | None) -> Shared[_Parcel] | None:
        """The object, from the payload if it is new. The least recently used make room."""
        parcel = self.objects.pop(token, None) or (Shared(_Parcel(payload)) if payload else None)
        if parcel:
            self.objects[token] = parcel
        if len(self.objects) > _OBJECTS_KEPT:
            del self.objects[next(iter(self.objects))]
        return parcel


_stations: dict[str, _Station] = {}
_changed = threading.Condition()


def relay(order: Order, payload: bytes | None, wanted: Callable[[], bool] | None = None) -> Reply:
    """Run the order for as long as it is `wanted`.

    `payload` is its shared object, or None if this worker may have that already.
    """
    with _changed:
        station = _stations.setdefault(order.count_id, _Station())
        station.busy += 1
        if station.timer:
            station.timer.cancel()
        parcel = station.fetch(order.token, payload)
        crew = station.idle.pop() if station.idle else Crew(1, float("inf"), order.memory_limit)
    try:
        if parcel is None:
            return "object missing", b""
        return _run(crew, order, parcel, wanted)
    finally:
        with _changed:
            station.idle.append(crew)
            station.busy -= 1
            if not station.busy:
                station.timer = threading.Timer(_LINGER_SECONDS, dismiss, [order.count_id])
                station.timer.daemon = True
                station.timer.start()
                _changed.notify_all()


def dismiss(count_id: str, patience: float = 0.0) -> None:
    """End what a count has in this process, if its tasks are over within `patience` seconds."""
    with _changed:
        station = _stations.get(count_id)
        if station and _changed.wait_for(lambda: not station.busy, patience):
            _stations.pop(count_id, None)
            if station.timer:
                station.timer.cancel()
            for crew in station.idle:
                crew.close()


class _Unwanted(Exception):
    pass


def _run(
    crew: Crew, order: Order, parcel: Shared[_Parcel], wanted: Callable[[], bool] | None
) -> Reply:
    deadline = time.monotonic() + order.seconds

    def check_wanted() -> None:
        if time.monotonic() > deadline or (order.lease and not os.path.exists(order.lease)):
            raise _Unwanted
        if wanted and not wanted():
            raise _Unwanted

    before = while_waiting.set(check_wanted)
    try:
        check_wanted()
        return "value", crew.submit(_open_and_run, parcel, order.call).result()
    except BaseException as error:
        crew.close()
        if isinstance(error, _Unwanted):
            return "dropped", b""
        return "error", dumps(portable(error))
    finally:
        while_waiting.reset(before)


def _open_and_run(parcel: _Parcel, call: bytes) -> bytes:
    if parcel.data:
        parcel.obj, parcel.data = pickle.loads(parcel.data), b""
    fn, args = pickle.loads(call)
    return dumps(fn(parcel.obj, *args))
