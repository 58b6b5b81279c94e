"""A problem's functions in the form that SciPy takes."""

import math
from typing import Any, Optional, Protocol

import numpy as np

import kaiho
from kaiho import Array

# In choosing the best point so far, a smaller violation than this counts as none.
_NEGLIGIBLE_VIOLATION = 1e-8


class Undefined(Exception):
    """SciPy needs a number that the problem does not have."""


class Source(Protocol):
    """The part of a kaiho.Request that a search uses."""

    problem: kaiho.Problem
    start: Array
    options: dict[str, Any]

    def values(self, x: Array) -> kaiho.Values:
        ...

    def derivatives(self, x: Array) -> kaiho.Derivatives:
        ...

    def report(self, x: Array, objective: float) -> None:
        ...


class Functions:
    """The problem over z, its variables that are not fixed, and always to be minimized.

    SciPy asks for each function in turn, and the host gives them all at once, so
    the answers at the last point are kept.
    """

    def __init__(self, request: Source) -> None:
        self.problem = problem = request.problem
        self._request = request
        self._free = problem.lower < problem.upper
        self._sign = -1.0 if problem.maximize else 1.0
        self.start = request.start[self._free]
        self.lower, self.upper = problem.lower[self._free], problem.upper[self._free]
        self.best = request.start
        self._best_rank = (math.inf, math.inf)
        self._x = request.start
        self._values: Optional[kaiho.Values] = None
        self._derivatives: Optional[kaiho.Derivatives] = None

    def point(self, z: Array) -> Array:
        """Return every variable, within the bounds that SLSQP may overstep by rounding."""
        if not np.isfinite(z).all():
            raise Undefined("it stepped to a point that is not finite")
        x = self._request.start.copy()
        x[self._free] = np.clip(z, self.lower, self.upper)
        return x

    def objective(self, z: Array) -> float:
        """Return the objective, or +∞ to turn a search back from where any function is NaN."""
        return self._merit(self._values_at(z))

    def gradient(self, z: Array) -> Array:
        gradient = self.problem.gradient(self._values_at(z), self._derivatives_at(z))
        return self._sign * self._free_columns(gradient)

    def constraints(self, z: Array) -> Array:
        return self._values_at(z).constraints

    def constraint_jacobian(self, z: Array) -> Array:
        return self._free_columns(self._derivatives_at(z).constraints)

    def residuals(self, z: Array) -> Array:
        return self._values_at(z).residuals.copy()  # A robust loss scales it in place.

    def residual_jacobian(self, z: Array) -> Array:
        return self._free_columns(self._derivatives_at(z).residuals)

    def _free_columns(self, derivatives: Array) -> Array:
        columns: Array = derivatives[..., self._free]
        if not np.isfinite(columns).all():
            raise Undefined("it reached a point where a derivative is not finite")
        return columns

    def _merit(self, values: kaiho.Values) -> float:
        objective = self._sign * self.problem.objective(values)
        defined = math.isfinite(objective) and np.isfinite(values.constraints).all()
        return objective if defined else math.inf

    def _move(self, z: Array) -> None:
        x = self.point(z)
        if not np.array_equal(x, self._x):
            self._x, self._values, self._derivatives = x, None, None

    def _values_at(self, z: Array) -> kaiho.Values:
        self._move(z)
        if self._values is None:
            self._values = self._request.values(self._x)
            merit = self._merit(self._values)
            rank = (max(self.problem.violation(self._values), _NEGLIGIBLE_VIOLATION), merit)
            if merit < math.inf and rank < self._best_rank:
                self.best, self._best_rank = self._x, rank
        return self._values

    def _derivatives_at(self, z: Array) -> kaiho.Derivatives:
        """Report an iteration too: both solvers differentiate once in each."""
        self._move(z)
        if self._derivatives is None:
            self._request.report(self.best, self._sign * self._best_rank[1])
            self._derivatives = self._request.derivatives(self._x)
        return self._derivatives
