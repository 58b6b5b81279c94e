"""One solve: its input, and the questions that a method may ask the host."""

import math
import time
from typing import Any, Callable, Optional

import numpy as np
from numpy.typing import ArrayLike

from . import _messages
from . import kaiho_pb2 as pb
from ._link import Cancelled, Link
from .method import Refusal, Result
from .problem import Array, Derivatives, Problem, Values

# The protocol's limit on the numbers in one evaluation.
_MAX_ANSWER = 1 << 26
# The protocol asks for about ten reports a second.
_REPORT_SECONDS = 0.1
# The first reports are all sent, so that a short solve has a convergence curve.
_EAGER_REPORTS = 32


class Request:
    """The input of one solve. A method is given one, and never makes one.

    Once the solve is cancelled, each call raises an exception. Let it pass: the
    point last reported is then sent as the result, with the status "stopped".
    """

    problem: Problem
    start: Array
    """Where to begin, within the bounds."""
    options: dict[str, Any]
    """Every option of the method, checked and of its type."""
    threads: int
    """How many cores the solve may use; 0 means all."""

    def __init__(self, link: Link) -> None:
        start = link.start
        self.problem = _messages.decode_problem(start.problem)
        given = _messages.decode_array(start.warm_start or start.problem.start)
        self.start = np.clip(given, self.problem.lower, self.problem.upper)
        self.options = {k: _messages.decode_value(v) for k, v in start.options.items()}
        self.threads = start.threads
        self._link = link
        self._best = self.start.copy()
        self._iterations = self._evaluations = self._gradients = 0
        self._began = time.perf_counter()
        self._checking = 0.0
        self._reported = -math.inf

    def values(self, x: ArrayLike) -> Values:
        """Return the problem's functions at x."""
        answer = self._evaluate(x, derivatives=False)
        self._evaluations += 1
        return Values(
            objective=answer.objective[0],
            constraints=_messages.decode_array(answer.constraints),
            residuals=_messages.decode_array(answer.residuals),
        )

    def derivatives(self, x: ArrayLike) -> Derivatives:
        """Return their derivatives: exact, or else the host's finite differences."""
        answer, n = self._evaluate(x, derivatives=True), len(self.start)
        self._gradients += 1
        return Derivatives(
            objective=_messages.decode_array(answer.objective_gradient),
            constraints=_messages.decode_array(answer.constraint_jacobian).reshape(-1, n),
            residuals=_messages.decode_array(answer.residual_jacobian).reshape(-1, n),
        )

    def report(self, x: ArrayLike, objective: Optional[float] = None) -> None:
        """Count an iteration, and give the best point so far. It is cheap."""
        self._best = self._point(x)
        self._iterations += 1
        self.raise_if_cancelled()
        now = time.perf_counter()
        if self._iterations <= _EAGER_REPORTS or now - self._reported >= _REPORT_SECONDS:
            self._reported = now
            best = _messages.encode_result(self._stopped(), self._stats())
            progress = pb.Progress(iterations=self._iterations, objective=objective, best=best)
            self._link.outbox.put(pb.PluginMessage(progress=progress))

    def objections(self, status: str, x: ArrayLike) -> list[str]:
        """Return what the host would find false in a result, which may be nothing."""
        claim = _messages.encode_result(Result(status, "", self._point(x)))
        began = time.perf_counter()
        verdict = self._link.ask(pb.PluginMessage(check=claim)).verdict
        self._checking += time.perf_counter() - began
        return list(verdict.failures)

    def raise_if_cancelled(self) -> None:
        """End a cancelled solve, in a loop that makes none of the other calls."""
        if self._link.cancelled:
            raise Cancelled

    def _point(self, x: ArrayLike) -> Array:
        point = np.array(x, dtype=np.float64)
        if point.shape != self._best.shape:
            raise ValueError(f"a point has the shape {self._best.shape}, not {point.shape}")
        return point

    def _evaluate(self, x: ArrayLike, derivatives: bool) -> pb.Evaluation:
        functions = 1 + len(self.problem.constraint_lower) + self.problem.residuals
        size = functions * (len(self.start) if derivatives else 1)
        if size > _MAX_ANSWER:
            raise Refusal(
                f"the problem is too large to evaluate through the host: that takes "
                f"{size} numbers at a point, and the limit is {_MAX_ANSWER}"
            )
        points = self._point(x).tolist()
        question = pb.Evaluate(points=points, values=not derivatives, derivatives=derivatives)
        return self._link.ask(pb.PluginMessage(evaluate=question)).evaluation

    def _stopped(self) -> Result:
        return Result("stopped", "the solve was cancelled", self._best)

    def _stats(self) -> pb.Stats:
        return pb.Stats(
            seconds=time.perf_counter() - self._began - self._checking,
            iterations=self._iterations,
            evaluations=self._evaluations,
            counts={"derivatives": self._gradients},
        )


def run(solve: Callable[[Request], Result], link: Link) -> None:
    """Solve, and send one result or failure whatever the method does."""
    try:
        request = Request(link)
        try:
            result = solve(request)
        except Cancelled:
            result = request._stopped()
        if not isinstance(result, Result):
            raise TypeError(f"solve returned a {type(result).__name__}, not a kaiho.Result")
        last = pb.PluginMessage(result=_messages.encode_result(result, request._stats()))
    except BaseException as error:
        last = pb.PluginMessage(failure=_messages.encode_failure(error))
    link.outbox.put(last)
