"""A problem's shape, and its functions at a point."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Values:
    """The problem's functions at one point."""

    objective: float
    """In the user's sense; 0 unless the kind is "design"."""
    constraints: Array
    residuals: Array
    """A fit's, divided by sigma, or the left minus the right of each equation."""


@dataclass(frozen=True)
class Derivatives:
    """The gradient of each of the Values, with a column for each variable."""

    objective: Array
    constraints: Array
    residuals: Array


@dataclass(frozen=True)
class Problem:
    """Everything about a problem but its functions."""

    kind: str
    """linear, least-squares, constrained-least-squares, design or equations."""
    lower: Array
    upper: Array
    """Equal bounds hold a variable fixed."""
    constraint_lower: Array
    constraint_upper: Array
    """Equal bounds make a constraint an equality."""
    residuals: int
    """The number of residuals or equations."""
    maximize: bool
    loss: str
    """Empty for a sum of squares, or else huber, soft-l1 or cauchy."""
    loss_scale: float

    def objective(self, values: Values) -> float:
        """Return a design's objective, or else the loss of the residuals."""
        if self.kind == "design":
            return values.objective
        return float(np.sum(self._losses(values.residuals)[0]))

    def gradient(self, values: Values, derivatives: Derivatives) -> Array:
        """Return the gradient of objective(values)."""
        if self.kind == "design":
            return derivatives.objective
        weights = self._losses(values.residuals)[1]
        gradient: Array = 2 * (weights * values.residuals) @ derivatives.residuals
        return gradient

    def violation(self, values: Values) -> float:
        """Return the most by which a constraint is broken, or NaN if unknown."""
        below = self.constraint_lower - values.constraints
        above = values.constraints - self.constraint_upper
        return float(np.max(np.maximum(below, above), initial=0.0))

    def _losses(self, r: Array) -> tuple[Array, Array]:
        """Return s²ρ(z) and ρ′(z), for z = (r/s)² and the scale s."""
        if not self.loss:
            return r * r, np.ones_like(r)
        s = self.loss_scale
        u = np.abs(r) / s
        if self.loss == "huber":
            return np.where(u <= 1, r * r, s * s * (2 * u - 1)), 1 / np.maximum(u, 1)
        if self.loss == "soft-l1":
            root = np.hypot(1, u)
            return 2 * r * (r / (root + 1)), 1 / root
        if self.loss == "cauchy":
            return s * s * np.log1p(u * u), 1 / (1 + u * u)
        raise ValueError(f"the loss {self.loss!r} is newer than this plugin")
