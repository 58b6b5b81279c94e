"""The calls of SciPy."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import optimize

from kaiho import Array

from .functions import Functions, Source, Undefined

_SLSQP_ITERATION_LIMIT = 9
_LEAST_SQUARES_EVALUATION_LIMIT = 0


@dataclass(frozen=True)
class Ending:
    """Where a solver ended, the best point that it saw, and what it says of that."""

    x: Array
    best: Array
    message: str
    success: bool = False
    at_limit: bool = False


def search(source: Source, algorithm: str) -> Ending:
    """Run one solver to its end."""
    functions = Functions(source)
    tolerance, limit = source.options["tolerance"], source.options["max_iterations"]
    try:
        with np.errstate(all="ignore"):  # An overflow only turns a search back.
            if functions.objective(functions.start) == np.inf:
                raise Undefined("a function is not finite at the start")
            if len(functions.start) == 0:
                return Ending(source.start, source.start, "every variable is fixed", success=True)
            if algorithm == "slsqp":
                return _slsqp(functions, tolerance, limit)
            return _least_squares(functions, algorithm, tolerance, limit)
    except (Undefined, ValueError, MemoryError) as error:  # SciPy raises these on overflow.
        return Ending(functions.best, functions.best, str(error) or type(error).__name__)


def _ending(functions: Functions, found: Any, limit_status: int) -> Ending:
    x, message = functions.point(found.x), found.message.rstrip(".")
    return Ending(x, functions.best, message, found.success, found.status == limit_status)


def _slsqp(functions: Functions, tolerance: float, max_iterations: int) -> Ending:
    found = optimize.minimize(
        functions.objective,
        functions.start,
        method="SLSQP",
        jac=functions.gradient,
        bounds=optimize.Bounds(functions.lower, functions.upper),
        constraints=_constraints(functions),
        options={"ftol": tolerance, "maxiter": max_iterations},
    )
    return _ending(functions, found, _SLSQP_ITERATION_LIMIT)


def _constraints(functions: Functions) -> list[dict[str, Any]]:
    """Return the constraints as SLSQP takes them: g = 0, and g ≥ 0 for each finite side."""

    def side(kind: str, rows: NDArray[np.bool_], sign: float, bounds: Array) -> dict[str, Any]:
        return {
            "type": kind,
            "fun": lambda z: sign * (functions.constraints(z)[rows] - bounds[rows]),
            "jac": lambda z: sign * functions.constraint_jacobian(z)[rows],
        }

    lower, upper = functions.problem.constraint_lower, functions.problem.constraint_upper
    sides = [
        ("eq", lower == upper, 1.0, lower),
        ("ineq", (lower < upper) & np.isfinite(lower), 1.0, lower),
        ("ineq", (lower < upper) & np.isfinite(upper), -1.0, upper),
    ]
    return [side(kind, rows, sign, bounds) for kind, rows, sign, bounds in sides if rows.any()]


def _least_squares(
    functions: Functions, algorithm: str, tolerance: float, max_evaluations: int
) -> Ending:
    problem = functions.problem
    found = optimize.least_squares(
        functions.residuals,
        functions.start,
        jac=functions.residual_jacobian,
        bounds=(functions.lower, functions.upper),
        method=algorithm,
        ftol=tolerance,
        xtol=tolerance,
        gtol=None,  # It has the objective's units, and so would stop a small one at once.
        loss=problem.loss.replace("-", "_") or "linear",
        f_scale=problem.loss_scale if problem.loss else 1.0,
        max_nfev=max_evaluations,
    )
    return _ending(functions, found, _LEAST_SQUARES_EVALUATION_LIMIT)
