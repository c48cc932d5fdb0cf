"""A planar vector field, and the window through which it is seen."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from symlv.model.functions import lambdify
from symlv.model.model import Model


@dataclass(frozen=True)
class Span:
    """The range of one state, over which a position runs from 0 to 1."""

    low: float
    high: float
    log: bool

    @property
    def _growth(self) -> float:
        return np.log(self.high) - np.log(self.low)

    def value(self, position: Any) -> Any:
        """Return the state at a position."""
        if self.log:
            return np.exp(np.log(self.low) + self._growth * position)
        return self.low + (self.high - self.low) * position

    def position(self, value: Any) -> Any:
        """Return the position of a state. On a logarithmic axis, that of zero is infinite."""
        if self.log:
            with np.errstate(all="ignore"):
                return (np.log(value) - np.log(self.low)) / self._growth
        return (value - self.low) / (self.high - self.low)

    def slope(self, position: Any) -> Any:
        """Return the derivative of the state by the position."""
        if self.log:
            return self.value(position) * self._growth
        return np.full(np.shape(position), self.high - self.low)

    def widened(self, margin: float, floor: float = -np.inf) -> "Span":
        """Return the span with this fraction of it added at each end, but not below ``floor``."""
        return Span(max(self.value(-margin), floor), self.value(1 + margin), self.log)


class Plane:
    """The rates of two states at the model's values, in a window.

    A point is an array of two positions along the ``spans``, or of two arrays of them.
    """

    def __init__(self, model: Model, states: Sequence[sp.Symbol], spans: Sequence[Span]) -> None:
        rates = model.rates(model.values)
        self.states, self.rates, self.spans = states, [rates[x] for x in states], spans

    def values(self, point: Any) -> np.ndarray:
        """Return the states at a point."""
        return np.array([span.value(u) for span, u in zip(self.spans, point, strict=True)])

    def slopes(self, point: Any) -> np.ndarray:
        """Return the derivative of each state by its position."""
        return np.array([span.slope(u) for span, u in zip(self.spans, point, strict=True)])

    def function(self, formulas: Any) -> Callable[[Any], np.ndarray]:
        """Return a formula in the states, or nested lists of them, as a function of a point."""
        evaluate = lambdify(formulas)

        def at(point: Any) -> np.ndarray:
            values = self.values(point)
            found = evaluate(dict(zip(self.states, values, strict=True)))
            return _broadcast(found, values[0].shape)

        return at


def _broadcast(found: Any, shape: tuple[int, ...]) -> np.ndarray:
    if isinstance(found, list):
        return np.array([_broadcast(item, shape) for item in found])
    return np.broadcast_to(found, shape)


def lattice(low: float, high: float, count: int) -> np.ndarray:
    """Return the points of a square grid."""
    positions = np.linspace(low, high, count)
    return np.array(np.meshgrid(positions, positions))
