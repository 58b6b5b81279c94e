"""Write a Kaiho method in Python.

Describe a Method, and pass it to serve. Its solve function gets a Request,
through which the host evaluates the problem, and returns a Result.

Indices start at 0, a missing bound is an infinity, and a function's value is NaN
where it is undefined.
"""

from .method import Method, Option, OptionError, Refusal, Result
from .problem import Array, Derivatives, Problem, Values
from .request import Request
from .server import serve

__all__ = [
    "Array",
    "Derivatives",
    "Method",
    "Option",
    "OptionError",
    "Problem",
    "Refusal",
    "Request",
    "Result",
    "Values",
    "serve",
]
