"""Conversion to and from the messages of kaiho.proto."""

import traceback
from typing import Any, Optional, Sequence

import numpy as np

from . import kaiho_pb2 as pb
from ._link import HostError
from .method import Method, OptionError, OptionValue, Refusal, Result
from .problem import Array, Problem


def decode_array(numbers: Sequence[float]) -> Array:
    return np.fromiter(numbers, np.float64, len(numbers))


def decode_problem(message: pb.Problem) -> Problem:
    return Problem(
        kind=message.kind,
        lower=decode_array(message.variables.lower),
        upper=decode_array(message.variables.upper),
        constraint_lower=decode_array(message.constraints.lower),
        constraint_upper=decode_array(message.constraints.upper),
        residuals=message.residuals,
        maximize=message.maximize and message.kind == "design",
        loss=message.loss,
        loss_scale=message.loss_scale,
    )


def decode_value(message: pb.Value) -> Any:
    if message.HasField("numbers"):
        return list(message.numbers.values)
    return getattr(message, message.WhichOneof("value"))


def encode_value(value: OptionValue) -> pb.Value:
    if isinstance(value, bool):
        return pb.Value(truth=value)
    if isinstance(value, int):
        return pb.Value(integer=value)
    if isinstance(value, float):
        return pb.Value(number=value)
    if isinstance(value, str):
        return pb.Value(text=value)
    return pb.Value(numbers=pb.Numbers(values=value))


def encode_description(method: Method) -> pb.Description:
    options = [
        pb.Option(
            name=option.name,
            doc=option.doc,
            default_value=encode_value(option.default),
            choices=option.choices,
            min=option.min,
            max=option.max,
        )
        for option in method.options
    ]
    return pb.Description(
        name=method.name,
        version=method.version,
        summary=method.summary,
        kinds=method.kinds,
        options=options,
    )


def encode_result(result: Result, stats: Optional[pb.Stats] = None) -> pb.Result:
    return pb.Result(
        status=result.status,
        message=result.message,
        x=None if result.x is None else np.ravel(result.x).tolist(),
        warnings=result.warnings,
        stats=stats,
    )


def encode_failure(error: BaseException) -> pb.Failure:
    if isinstance(error, Refusal):
        return pb.Failure(kind="KIND_REFUSAL", message=_text(error))
    if isinstance(error, OptionError):
        return pb.Failure(kind="KIND_OPTION", message=_text(error), option=error.name)
    if isinstance(error, HostError):
        return pb.Failure(kind="KIND_ERROR", message=_text(error))
    return pb.Failure(
        kind="KIND_PANIC",
        message=_text(f"{type(error).__name__}: {error}"),
        detail=_text("".join(traceback.format_tb(error.__traceback__))),
    )


def _text(value: object) -> str:
    """Return text that a message can hold, though it quote a file's odd name."""
    return str(value).encode(errors="replace").decode()
