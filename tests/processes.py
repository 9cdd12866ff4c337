"""Tasks for workers to run, and ways to watch real processes."""

import os
import signal
import subprocess
import sys
import time
from itertools import combinations
from pathlib import Path

import psutil

from satapx import Formula

ROOT = Path(__file__).parent.parent
ENV = os.environ | {"PYTHONPATH": str(ROOT)}


def pigeonhole(holes=14):
    """Unsatisfiable, and one solver call that outlasts any test."""
    pigeons = [range(p * holes + 1, (p + 1) * holes + 1) for p in range(holes + 1)]
    apart = [(-a, -b) for hole in zip(*pigeons, strict=True) for a, b in combinations(hole, 2)]
    return Formula([*pigeons, *apart])


def no_two_neighbours(n=32):
    """Its cells are quick. The count is the Fibonacci number F(n + 2): 5,702,887 for 32."""
    return Formula([[-v, -v - 1] for v in range(1, n)])


def solve_for_ever(folder, *_):
    """Leave a file named for this process, then hold the GIL inside a solver."""
    from pysat.solvers import Solver

    solver = Solver("cadical195", bootstrap_with=pigeonhole().clauses)
    sign_in(folder)
    solver.solve()


def sign_in(folder):
    Path(folder, str(os.getpid())).touch()


def signed_in(folder):
    return [int(path.name) for path in Path(folder).iterdir() if path.name.isdigit()]


def die_at_first(folder, deaths):
    sign_in(folder)
    if len(signed_in(folder)) <= deaths:
        os.kill(os.getpid(), signal.SIGKILL)
    return "survived"


def hoard(size, *_):
    held = b"x" * size
    time.sleep(60)
    return len(held)


class Tracked:
    """Leaves a line in a file each time a process unpickles it."""

    def __init__(self, log, value):
        self.log, self.value = log, value

    def __setstate__(self, state):
        vars(self).update(state)
        with open(self.log, "a") as file:
            file.write(f"{os.getpid()}\n")


def tracked_power(tracked, exponent):
    time.sleep(0.01)
    return tracked.value**exponent


def eventually(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


def gone(pids):
    def alive(pid):
        try:
            return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return not any(map(alive, pids))


def python(*arguments, **options):
    """A fresh interpreter in a process group of its own, like a shell's job."""
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    command = [sys.executable, *map(str, arguments)]
    defaults = {"env": ENV, "text": True, "start_new_session": True}
    return subprocess.Popen(command, **pipes | defaults | options)
