from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor
OP_ABS: Op
OP_ACOS: Op
OP_ADD: Op
OP_ASIN: Op
OP_ATAN: Op
OP_COLUMN: Op
OP_CONST: Op
OP_COS: Op
OP_COSH: Op
OP_DIV: Op
OP_EXP: Op
OP_LOG: Op
OP_LOG10: Op
OP_MAX: Op
OP_MIN: Op
OP_MUL: Op
OP_NEG: Op
OP_POW: Op
OP_POW_INT: Op
OP_SIN: Op
OP_SINH: Op
OP_SQRT: Op
OP_SUB: Op
OP_TAN: Op
OP_TANH: Op
OP_VAR: Op

class Cancel(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class DescribeRequest(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class Description(_message.Message):
    __slots__ = ["kinds", "name", "needs_formulas", "options", "reads_formulas", "summary", "version"]
    KINDS_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    NEEDS_FORMULAS_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    READS_FORMULAS_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    kinds: _containers.RepeatedScalarFieldContainer[str]
    name: str
    needs_formulas: bool
    options: _containers.RepeatedCompositeFieldContainer[Option]
    reads_formulas: bool
    summary: str
    version: str
    def __init__(self, name: _Optional[str] = ..., version: _Optional[str] = ..., summary: _Optional[str] = ..., kinds: _Optional[_Iterable[str]] = ..., options: _Optional[_Iterable[_Union[Option, _Mapping]]] = ..., reads_formulas: bool = ..., needs_formulas: bool = ...) -> None: ...

class Evaluate(_message.Message):
    __slots__ = ["derivatives", "points", "values"]
    DERIVATIVES_FIELD_NUMBER: _ClassVar[int]
    POINTS_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    derivatives: bool
    points: _containers.RepeatedScalarFieldContainer[float]
    values: bool
    def __init__(self, points: _Optional[_Iterable[float]] = ..., values: bool = ..., derivatives: bool = ...) -> None: ...

class Evaluation(_message.Message):
    __slots__ = ["constraint_jacobian", "constraints", "error", "objective", "objective_gradient", "residual_jacobian", "residuals"]
    CONSTRAINTS_FIELD_NUMBER: _ClassVar[int]
    CONSTRAINT_JACOBIAN_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_GRADIENT_FIELD_NUMBER: _ClassVar[int]
    RESIDUALS_FIELD_NUMBER: _ClassVar[int]
    RESIDUAL_JACOBIAN_FIELD_NUMBER: _ClassVar[int]
    constraint_jacobian: _containers.RepeatedScalarFieldContainer[float]
    constraints: _containers.RepeatedScalarFieldContainer[float]
    error: str
    objective: _containers.RepeatedScalarFieldContainer[float]
    objective_gradient: _containers.RepeatedScalarFieldContainer[float]
    residual_jacobian: _containers.RepeatedScalarFieldContainer[float]
    residuals: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, objective: _Optional[_Iterable[float]] = ..., constraints: _Optional[_Iterable[float]] = ..., residuals: _Optional[_Iterable[float]] = ..., objective_gradient: _Optional[_Iterable[float]] = ..., constraint_jacobian: _Optional[_Iterable[float]] = ..., residual_jacobian: _Optional[_Iterable[float]] = ..., error: _Optional[str] = ...) -> None: ...

class Failure(_message.Message):
    __slots__ = ["detail", "kind", "message", "option"]
    class Kind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
        __slots__ = []
    DETAIL_FIELD_NUMBER: _ClassVar[int]
    KIND_ERROR: Failure.Kind
    KIND_FIELD_NUMBER: _ClassVar[int]
    KIND_OPTION: Failure.Kind
    KIND_PANIC: Failure.Kind
    KIND_REFUSAL: Failure.Kind
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    OPTION_FIELD_NUMBER: _ClassVar[int]
    detail: str
    kind: Failure.Kind
    message: str
    option: str
    def __init__(self, kind: _Optional[_Union[Failure.Kind, str]] = ..., message: _Optional[str] = ..., option: _Optional[str] = ..., detail: _Optional[str] = ...) -> None: ...

class HostMessage(_message.Message):
    __slots__ = ["cancel", "data", "evaluation", "start", "verdict"]
    CANCEL_FIELD_NUMBER: _ClassVar[int]
    DATA_FIELD_NUMBER: _ClassVar[int]
    EVALUATION_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    VERDICT_FIELD_NUMBER: _ClassVar[int]
    cancel: Cancel
    data: Numbers
    evaluation: Evaluation
    start: Start
    verdict: Verdict
    def __init__(self, start: _Optional[_Union[Start, _Mapping]] = ..., data: _Optional[_Union[Numbers, _Mapping]] = ..., evaluation: _Optional[_Union[Evaluation, _Mapping]] = ..., cancel: _Optional[_Union[Cancel, _Mapping]] = ..., verdict: _Optional[_Union[Verdict, _Mapping]] = ...) -> None: ...

class Matrix(_message.Message):
    __slots__ = ["regularizers"]
    REGULARIZERS_FIELD_NUMBER: _ClassVar[int]
    regularizers: int
    def __init__(self, regularizers: _Optional[int] = ...) -> None: ...

class Model(_message.Message):
    __slots__ = ["a", "b", "columns", "constant_lower", "constant_upper", "constants", "constraints", "objective", "ops", "residuals", "rows"]
    A_FIELD_NUMBER: _ClassVar[int]
    B_FIELD_NUMBER: _ClassVar[int]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    CONSTANTS_FIELD_NUMBER: _ClassVar[int]
    CONSTANT_LOWER_FIELD_NUMBER: _ClassVar[int]
    CONSTANT_UPPER_FIELD_NUMBER: _ClassVar[int]
    CONSTRAINTS_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    OPS_FIELD_NUMBER: _ClassVar[int]
    RESIDUALS_FIELD_NUMBER: _ClassVar[int]
    ROWS_FIELD_NUMBER: _ClassVar[int]
    a: _containers.RepeatedScalarFieldContainer[int]
    b: _containers.RepeatedScalarFieldContainer[int]
    columns: int
    constant_lower: _containers.RepeatedScalarFieldContainer[float]
    constant_upper: _containers.RepeatedScalarFieldContainer[float]
    constants: _containers.RepeatedScalarFieldContainer[float]
    constraints: _containers.RepeatedScalarFieldContainer[int]
    objective: int
    ops: _containers.RepeatedScalarFieldContainer[Op]
    residuals: _containers.RepeatedScalarFieldContainer[int]
    rows: int
    def __init__(self, ops: _Optional[_Iterable[_Union[Op, str]]] = ..., a: _Optional[_Iterable[int]] = ..., b: _Optional[_Iterable[int]] = ..., constants: _Optional[_Iterable[float]] = ..., constant_lower: _Optional[_Iterable[float]] = ..., constant_upper: _Optional[_Iterable[float]] = ..., objective: _Optional[int] = ..., constraints: _Optional[_Iterable[int]] = ..., residuals: _Optional[_Iterable[int]] = ..., columns: _Optional[int] = ..., rows: _Optional[int] = ...) -> None: ...

class Numbers(_message.Message):
    __slots__ = ["values"]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, values: _Optional[_Iterable[float]] = ...) -> None: ...

class Option(_message.Message):
    __slots__ = ["choices", "default_value", "doc", "max", "min", "name"]
    CHOICES_FIELD_NUMBER: _ClassVar[int]
    DEFAULT_VALUE_FIELD_NUMBER: _ClassVar[int]
    DOC_FIELD_NUMBER: _ClassVar[int]
    MAX_FIELD_NUMBER: _ClassVar[int]
    MIN_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    choices: _containers.RepeatedScalarFieldContainer[str]
    default_value: Value
    doc: str
    max: float
    min: float
    name: str
    def __init__(self, name: _Optional[str] = ..., doc: _Optional[str] = ..., default_value: _Optional[_Union[Value, _Mapping]] = ..., choices: _Optional[_Iterable[str]] = ..., min: _Optional[float] = ..., max: _Optional[float] = ...) -> None: ...

class PluginMessage(_message.Message):
    __slots__ = ["check", "evaluate", "failure", "progress", "result"]
    CHECK_FIELD_NUMBER: _ClassVar[int]
    EVALUATE_FIELD_NUMBER: _ClassVar[int]
    FAILURE_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    check: Result
    evaluate: Evaluate
    failure: Failure
    progress: Progress
    result: Result
    def __init__(self, progress: _Optional[_Union[Progress, _Mapping]] = ..., evaluate: _Optional[_Union[Evaluate, _Mapping]] = ..., result: _Optional[_Union[Result, _Mapping]] = ..., failure: _Optional[_Union[Failure, _Mapping]] = ..., check: _Optional[_Union[Result, _Mapping]] = ...) -> None: ...

class Problem(_message.Message):
    __slots__ = ["constraints", "exact_derivatives", "kind", "loss", "loss_scale", "matrix", "maximize", "model", "residuals", "sigma", "start", "variables"]
    CONSTRAINTS_FIELD_NUMBER: _ClassVar[int]
    EXACT_DERIVATIVES_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    LOSS_FIELD_NUMBER: _ClassVar[int]
    LOSS_SCALE_FIELD_NUMBER: _ClassVar[int]
    MATRIX_FIELD_NUMBER: _ClassVar[int]
    MAXIMIZE_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    RESIDUALS_FIELD_NUMBER: _ClassVar[int]
    SIGMA_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    VARIABLES_FIELD_NUMBER: _ClassVar[int]
    constraints: Ranges
    exact_derivatives: bool
    kind: str
    loss: str
    loss_scale: float
    matrix: Matrix
    maximize: bool
    model: Model
    residuals: int
    sigma: str
    start: _containers.RepeatedScalarFieldContainer[float]
    variables: Ranges
    def __init__(self, kind: _Optional[str] = ..., variables: _Optional[_Union[Ranges, _Mapping]] = ..., start: _Optional[_Iterable[float]] = ..., constraints: _Optional[_Union[Ranges, _Mapping]] = ..., residuals: _Optional[int] = ..., maximize: bool = ..., loss: _Optional[str] = ..., loss_scale: _Optional[float] = ..., sigma: _Optional[str] = ..., exact_derivatives: bool = ..., matrix: _Optional[_Union[Matrix, _Mapping]] = ..., model: _Optional[_Union[Model, _Mapping]] = ...) -> None: ...

class Progress(_message.Message):
    __slots__ = ["best", "boxes", "fraction", "iterations", "objective", "roots"]
    BEST_FIELD_NUMBER: _ClassVar[int]
    BOXES_FIELD_NUMBER: _ClassVar[int]
    FRACTION_FIELD_NUMBER: _ClassVar[int]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    ROOTS_FIELD_NUMBER: _ClassVar[int]
    best: Result
    boxes: int
    fraction: float
    iterations: int
    objective: float
    roots: int
    def __init__(self, iterations: _Optional[int] = ..., objective: _Optional[float] = ..., boxes: _Optional[int] = ..., roots: _Optional[int] = ..., fraction: _Optional[float] = ..., best: _Optional[_Union[Result, _Mapping]] = ...) -> None: ...

class Ranges(_message.Message):
    __slots__ = ["lower", "names", "upper"]
    LOWER_FIELD_NUMBER: _ClassVar[int]
    NAMES_FIELD_NUMBER: _ClassVar[int]
    UPPER_FIELD_NUMBER: _ClassVar[int]
    lower: _containers.RepeatedScalarFieldContainer[float]
    names: _containers.RepeatedScalarFieldContainer[str]
    upper: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, names: _Optional[_Iterable[str]] = ..., lower: _Optional[_Iterable[float]] = ..., upper: _Optional[_Iterable[float]] = ...) -> None: ...

class Region(_message.Message):
    __slots__ = ["lower", "reason", "upper"]
    LOWER_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    UPPER_FIELD_NUMBER: _ClassVar[int]
    lower: _containers.RepeatedScalarFieldContainer[float]
    reason: str
    upper: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, lower: _Optional[_Iterable[float]] = ..., upper: _Optional[_Iterable[float]] = ..., reason: _Optional[str] = ...) -> None: ...

class Result(_message.Message):
    __slots__ = ["history", "message", "multipliers", "objective", "roots", "stats", "status", "undecided", "warnings", "x"]
    HISTORY_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    MULTIPLIERS_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    ROOTS_FIELD_NUMBER: _ClassVar[int]
    STATS_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    UNDECIDED_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    X_FIELD_NUMBER: _ClassVar[int]
    history: _containers.RepeatedCompositeFieldContainer[Sample]
    message: str
    multipliers: _containers.RepeatedScalarFieldContainer[float]
    objective: float
    roots: _containers.RepeatedCompositeFieldContainer[Root]
    stats: Stats
    status: str
    undecided: _containers.RepeatedCompositeFieldContainer[Region]
    warnings: _containers.RepeatedScalarFieldContainer[str]
    x: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, status: _Optional[str] = ..., message: _Optional[str] = ..., x: _Optional[_Iterable[float]] = ..., objective: _Optional[float] = ..., multipliers: _Optional[_Iterable[float]] = ..., roots: _Optional[_Iterable[_Union[Root, _Mapping]]] = ..., undecided: _Optional[_Iterable[_Union[Region, _Mapping]]] = ..., warnings: _Optional[_Iterable[str]] = ..., stats: _Optional[_Union[Stats, _Mapping]] = ..., history: _Optional[_Iterable[_Union[Sample, _Mapping]]] = ...) -> None: ...

class Root(_message.Message):
    __slots__ = ["lower", "upper", "x"]
    LOWER_FIELD_NUMBER: _ClassVar[int]
    UPPER_FIELD_NUMBER: _ClassVar[int]
    X_FIELD_NUMBER: _ClassVar[int]
    lower: _containers.RepeatedScalarFieldContainer[float]
    upper: _containers.RepeatedScalarFieldContainer[float]
    x: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, lower: _Optional[_Iterable[float]] = ..., upper: _Optional[_Iterable[float]] = ..., x: _Optional[_Iterable[float]] = ...) -> None: ...

class Sample(_message.Message):
    __slots__ = ["boxes", "fraction", "iterations", "objective", "seconds"]
    BOXES_FIELD_NUMBER: _ClassVar[int]
    FRACTION_FIELD_NUMBER: _ClassVar[int]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    boxes: int
    fraction: float
    iterations: int
    objective: float
    seconds: float
    def __init__(self, seconds: _Optional[float] = ..., iterations: _Optional[int] = ..., objective: _Optional[float] = ..., boxes: _Optional[int] = ..., fraction: _Optional[float] = ...) -> None: ...

class SavedProblem(_message.Message):
    __slots__ = ["data", "problem", "version"]
    DATA_FIELD_NUMBER: _ClassVar[int]
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    data: _containers.RepeatedScalarFieldContainer[float]
    problem: Problem
    version: int
    def __init__(self, version: _Optional[int] = ..., problem: _Optional[_Union[Problem, _Mapping]] = ..., data: _Optional[_Iterable[float]] = ...) -> None: ...

class Start(_message.Message):
    __slots__ = ["cancelled", "options", "problem", "threads", "warm_start"]
    class OptionsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Value
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Value, _Mapping]] = ...) -> None: ...
    CANCELLED_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    THREADS_FIELD_NUMBER: _ClassVar[int]
    WARM_START_FIELD_NUMBER: _ClassVar[int]
    cancelled: bool
    options: _containers.MessageMap[str, Value]
    problem: Problem
    threads: int
    warm_start: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, problem: _Optional[_Union[Problem, _Mapping]] = ..., options: _Optional[_Mapping[str, Value]] = ..., warm_start: _Optional[_Iterable[float]] = ..., threads: _Optional[int] = ..., cancelled: bool = ...) -> None: ...

class Stats(_message.Message):
    __slots__ = ["boxes", "counts", "evaluations", "iterations", "seconds"]
    class CountsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    BOXES_FIELD_NUMBER: _ClassVar[int]
    COUNTS_FIELD_NUMBER: _ClassVar[int]
    EVALUATIONS_FIELD_NUMBER: _ClassVar[int]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    boxes: int
    counts: _containers.ScalarMap[str, int]
    evaluations: int
    iterations: int
    seconds: float
    def __init__(self, seconds: _Optional[float] = ..., iterations: _Optional[int] = ..., evaluations: _Optional[int] = ..., boxes: _Optional[int] = ..., counts: _Optional[_Mapping[str, int]] = ...) -> None: ...

class Value(_message.Message):
    __slots__ = ["integer", "number", "numbers", "text", "truth"]
    INTEGER_FIELD_NUMBER: _ClassVar[int]
    NUMBERS_FIELD_NUMBER: _ClassVar[int]
    NUMBER_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    TRUTH_FIELD_NUMBER: _ClassVar[int]
    integer: int
    number: float
    numbers: Numbers
    text: str
    truth: bool
    def __init__(self, truth: bool = ..., integer: _Optional[int] = ..., number: _Optional[float] = ..., text: _Optional[str] = ..., numbers: _Optional[_Union[Numbers, _Mapping]] = ...) -> None: ...

class Verdict(_message.Message):
    __slots__ = ["error", "failures"]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    FAILURES_FIELD_NUMBER: _ClassVar[int]
    error: str
    failures: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, failures: _Optional[_Iterable[str]] = ..., error: _Optional[str] = ...) -> None: ...

class Op(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []
