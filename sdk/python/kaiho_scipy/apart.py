"""A search in a process of its own, which a cancel can kill.

SciPy holds the interpreter's lock through a whole step, so during a long one no
thread could answer a cancel or notice that the host has died.
"""

import ctypes
import multiprocessing
import signal
import sys
from multiprocessing.connection import Connection
from typing import Any, cast

import kaiho
from kaiho import Array

from .solvers import Ending, search

# The longest that a cancel goes unheard.
_POLL_SECONDS = 0.02
_PR_SET_PDEATHSIG = 1


def search_apart(request: kaiho.Request, algorithm: str) -> Ending:
    """Do as search does, and answer its calls from here."""
    context = multiprocessing.get_context("spawn")  # gRPC does not survive a fork.
    near, far = context.Pipe()
    child = context.Process(target=_work, args=(_Relay(request, far), algorithm))
    child.start()
    far.close()
    try:
        return _serve(request, near)
    except (EOFError, ConnectionError):
        child.join()
        raise RuntimeError(f"SciPy's process ended with the status {child.exitcode}") from None
    finally:
        child.kill()
        child.join()
        near.close()


def _serve(request: kaiho.Request, pipe: Connection) -> Ending:
    while True:
        while not pipe.poll(_POLL_SECONDS):
            request.raise_if_cancelled()
        message = pipe.recv()
        if isinstance(message, Ending):
            return message
        name, arguments = message
        pipe.send(getattr(request, name)(*arguments))


class _Relay:
    """The child's Source, which passes each call to the request in the parent."""

    def __init__(self, request: kaiho.Request, pipe: Connection) -> None:
        self.problem, self.start, self.options = request.problem, request.start, request.options
        self.pipe = pipe

    def values(self, x: Array) -> kaiho.Values:
        return cast(kaiho.Values, self._call("values", x))

    def derivatives(self, x: Array) -> kaiho.Derivatives:
        return cast(kaiho.Derivatives, self._call("derivatives", x))

    def report(self, x: Array, objective: float) -> None:
        self._call("report", x, objective)

    def _call(self, name: str, *arguments: object) -> Any:
        self.pipe.send((name, arguments))
        return self.pipe.recv()


def _work(relay: _Relay, algorithm: str) -> None:
    if sys.platform == "linux":
        # There a host's death kills the parent outright, with no time to end its group.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    relay.pipe.send(search(relay, algorithm))
