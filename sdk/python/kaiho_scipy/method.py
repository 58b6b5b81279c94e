"""The method: which solver runs, where, and what its ending is worth."""

import scipy

import kaiho

from .apart import search_apart
from .solvers import Ending, search

# SLSQP counts its iterations in a C int.
_MAX_ITERATIONS = 2**31 - 1
# A step factors a matrix with a column for each variable. At these values of
# rows × columns², that takes a tenth of a second or two.
_LONG_SLSQP_STEP = 5e7
_LONG_LEAST_SQUARES_STEP = 5e8


def solve(request: kaiho.Request) -> kaiho.Result:
    algorithm = _choose(request.options["algorithm"], request.problem)
    if _has_long_steps(algorithm, request.problem):
        ending = search_apart(request, algorithm)
    else:
        ending = search(request, algorithm)
    solver = "SLSQP" if algorithm == "slsqp" else f"least_squares ({algorithm})"
    return _judge(request, solver, ending)


def _choose(algorithm: str, problem: kaiho.Problem) -> str:
    needs_slsqp = problem.kind == "design" or len(problem.constraint_lower) > 0
    if algorithm == "auto":
        return "slsqp" if needs_slsqp else "trf"
    if needs_slsqp and algorithm != "slsqp":
        cause = f"{algorithm} takes only residuals within bounds; this problem needs slsqp"
        raise kaiho.OptionError("algorithm", cause)
    return algorithm


def _has_long_steps(algorithm: str, problem: kaiho.Problem) -> bool:
    n = len(problem.lower)
    if algorithm == "slsqp":
        return (n + len(problem.constraint_lower)) * n * n > _LONG_SLSQP_STEP
    return (n + problem.residuals) * n * n > _LONG_LEAST_SQUARES_STEP


def _judge(request: kaiho.Request, solver: str, ending: Ending) -> kaiho.Result:
    """Claim what the host confirms: SciPy's success means only that a step was small."""
    said = f"{solver}: {ending.message}"
    goal = "feasible" if request.problem.kind == "equations" else "optimal"
    objections = request.objections(goal, ending.x)
    if not objections:
        return kaiho.Result(goal, said, ending.x)
    if ending.at_limit:
        return kaiho.Result("stopped", f"{said}; raise max_iterations to go on", ending.best)
    if not ending.success:
        return kaiho.Result("failed", said, ending.best)
    status = "failed" if request.objections("feasible", ending.x) else "feasible"
    return kaiho.Result(status, f"{said}; but {objections[0]}", ending.x)


METHOD = kaiho.Method(
    name="scipy",
    version=scipy.__version__,
    summary="SciPy's SLSQP and least_squares, evaluating through the host",
    kinds=["linear", "least-squares", "constrained-least-squares", "design", "equations"],
    options=[
        kaiho.Option(
            "algorithm",
            "auto",
            "SLSQP, or a method of least_squares; auto is trf where that applies, else slsqp",
            choices=["auto", "slsqp", "trf", "dogbox"],
        ),
        kaiho.Option(
            "tolerance",
            1e-12,
            "ftol of SLSQP; ftol and xtol of least_squares",
            min=1e-15,
        ),
        kaiho.Option(
            "max_iterations",
            1000,
            "maxiter of SLSQP; max_nfev of least_squares",
            min=1,
            max=_MAX_ITERATIONS,
        ),
    ],
    solve=solve,
)
