"""What a method says of itself, and how it ends a solve."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Callable, Optional, Sequence, Union

from .problem import Array

if TYPE_CHECKING:
    from .request import Request

OptionValue = Union[bool, int, float, str, Sequence[float]]


@dataclass(frozen=True)
class Option:
    """One setting. The default gives its type: 1 is an integer, and 1.0 a number."""

    name: str
    default: OptionValue
    doc: str
    choices: Sequence[str] = ()
    """The only values that a text may take, if any."""
    min: Optional[float] = None
    max: Optional[float] = None


@dataclass(frozen=True)
class Result:
    """The outcome of a solve. The host computes all other figures from x."""

    status: str
    """optimal, feasible, infeasible, unbounded, stopped or failed."""
    message: str
    """Why, in a sentence."""
    x: Optional[Array] = None
    warnings: Sequence[str] = ()


@dataclass(frozen=True)
class Method:
    """One algorithm. Several solves may run at once, each in its own thread."""

    name: str
    """What follows kaiho-method- in the name of the program."""
    version: str
    summary: str
    """What the method does, in a line."""
    kinds: Sequence[str]
    """The values of Problem.kind that it takes."""
    solve: Callable[["Request"], Result]
    options: Sequence[Option] = ()


class Refusal(Exception):
    """Raised by a method that cannot take the problem, with the reason."""


class OptionError(Exception):
    """Raised by a method that cannot take the value of an option."""

    def __init__(self, name: str, cause: str) -> None:
        super().__init__(cause)
        self.name = name
