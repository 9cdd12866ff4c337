"""Objects to bytes, including the lambdas and notebook classes that `pickle` refuses."""

from __future__ import annotations

import pickle
import traceback
from contextlib import suppress

from satapx.errors import InputError, SatapxError, WorkerError


def dumps(obj: object, *, same_main: bool = False) -> bytes:
    """`same_main` says that the reader can find what `__main__` defines, as a fork can."""
    if same_main:
        with suppress(Exception):
            return pickle.dumps(obj, pickle.HIGHEST_PROTOCOL)
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(obj))
    except MemoryError:
        raise
    except Exception as error:
        raise InputError(f"what passes between processes must be picklable: {error}") from None


def portable(error: BaseException) -> BaseException:
    """`error` with its traceback as a note, or a stand-in if it would not survive the trip."""
    if not isinstance(error, SatapxError):
        frames = "".join(traceback.format_tb(error.__traceback__))
        error.add_note(f"In a worker process:\n{frames.rstrip()}")
    try:
        pickle.loads(dumps(error, same_main=True))
    except Exception:
        return WorkerError(f"a task raised {type(error).__name__}: {error}")
    return error
