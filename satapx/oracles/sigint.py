"""Keep Ctrl-C away from the solvers' own signal handlers."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable
from typing import Any, NoReturn, TypeVar

T = TypeVar("T")


def keeping_ctrl_c(solve: Callable[[], T]) -> T:
    """Run a bounded call of CryptoMiniSat so that Ctrl-C still raises KeyboardInterrupt.

    Its handler prints, and makes the call look as if its budget had run out. It installs the
    handler and then releases the GIL, so if it runs in another thread, this one can put Python's
    handler straight back. After a Ctrl-C that thread ends by itself, with its budget.
    """
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        return solve()
    results: list[T] = []
    errors: list[Exception] = []

    def run() -> None:
        try:
            results.append(solve())
        except Exception as error:
            errors.append(error)

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    while thread.is_alive():
        signal.signal(signal.SIGINT, handler)
        thread.join(0.005)
    # The solver puts the handler back with flags of its own.
    signal.signal(signal.SIGINT, handler)
    if errors:
        raise errors[0]
    return results[0]


def raise_interrupt(solver: Any) -> NoReturn:
    """Turn PySAT's own error for Ctrl-C into KeyboardInterrupt, and undo its side effects.

    It jumps out of its signal handler, which stays installed with the signal blocked, and leaves
    the solver half-updated: freeing that can crash, so it is abandoned.
    """
    for name, value in vars(solver).items():
        if type(value).__name__ == "PyCapsule":
            setattr(solver, name, None)
    handler = signal.getsignal(signal.SIGINT)
    signal.signal(signal.SIGINT, signal.SIG_DFL if handler is None else handler)
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    raise KeyboardInterrupt from None
