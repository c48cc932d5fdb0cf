"""Where branches are followed, and how large a change of each state and parameter is."""

from collections.abc import Mapping, Sequence

import mpmath
import numpy as np
import sympy as sp

from symlv.analysis.inputs import Range
from symlv.model.model import Model

_NEAR_ZERO = sp.Rational(1, 10**7)
"""The share of its range at which a positive parameter stops short of zero."""
_FAR = 1e8
"""A state that has grown to this multiple of its usual size is on its way to infinity."""
_REMOTE = 300
_SLACK = 1e-6
"""How far paths run past a limit, so that they hold a special point that is exactly on it."""


class Region:
    """Limits and scales of points, which list all the states and then the varied parameters.

    Scales are relative, down to a hundredth of a state's usual size among the ``equilibria``.
    """

    def __init__(
        self,
        model: Model,
        vary: Mapping[sp.Symbol, Range],
        box: Mapping[sp.Symbol, Range],
        equilibria: np.ndarray,
    ) -> None:
        self.limits: list[Range] = []
        self.open: list[int] = []
        """The parameters whose end 0 is not part of their range."""
        floors, far = [], []
        for i, x in enumerate(model.states):
            low, high = box.get(x, (-sp.oo, sp.oo))
            self.limits.append((low if x in model.real else max(low, sp.S.Zero), high))
            sizes = [abs(state[i]) for state in equilibria if state[i]] or [1.0]
            floors.append(np.median(sizes) / 100)
            far.append(max(_FAR * np.median(sizes), 10 * max(sizes)))
        for p, (low, high) in vary.items():
            excluded = low == 0 and p not in model.real
            self.open += [len(self.limits)] * excluded
            self.limits.append((high * _NEAR_ZERO if excluded else low, high))
            share = 0 if excluded or low * high > 0 else 1e-2 if low * high else 1e-4
            floors.append(float(high - low) * share)
            far.append(np.inf)
        self._floors, self._far = np.array(floors), np.array(far)
        self._ends = np.clip(np.array(self.limits, float).T, -self._far, self._far)
        self._caps = np.diff(self._ends, axis=0)[0] / 5
        self._sizes = self.scale(self._ends)

    def scale(self, point: np.ndarray) -> np.ndarray:
        return np.minimum(np.abs(point) + self._floors, self._caps)

    def apart(self, a: np.ndarray, b: np.ndarray) -> float:
        """Return the scaled distance between two points."""
        return float(np.abs((a - b) / self.scale(a)).max())

    def margin(self, point: np.ndarray) -> float:
        """Return the scaled distance to the nearest limit, with some slack."""
        distances = self._distances(point)
        # An absent state stays exactly on its limit, and must not hide the others.
        return float(distances[distances != 0].min()) + _SLACK

    def crossed(self, point: np.ndarray) -> tuple[int, sp.Expr] | None:
        """Return the coordinate and the finite limit at which a path has ended, if any."""
        distances = self._distances(point)
        side, i = np.unravel_index(distances.argmin(), distances.shape)
        limit = self.limits[i][side]
        return (int(i), limit) if distances.min() < -_SLACK / 2 and limit.is_finite else None

    def clip(self, points: np.ndarray) -> np.ndarray:
        return np.clip(points, *self._ends)

    def holds(self, point: Sequence[mpmath.mpf], digits: int) -> bool:
        """Say whether a precise point lies within the limits, or on one as far as digits show."""
        exact = (sp.Float(x, digits + 30) for x in point)
        blur = sp.Rational(1, 10 ** (max(digits, 15) + 5))
        return all(
            low - abs(x) * blur <= x <= high + abs(x) * blur
            for x, (low, high) in zip(exact, self.limits, strict=True)
        )

    def vanishing(self, point: np.ndarray) -> list[int]:
        """Return the parameters that have all but reached their excluded end."""
        return [i for i in self.open if point[i] < _REMOTE * self._ends[0, i]]

    def is_remote(self, point: np.ndarray) -> bool:
        """Say whether a point is near infinity or an excluded end, where all may degenerate."""
        return bool(self.vanishing(point) or (_REMOTE * np.abs(point) > self._far).any())

    def _distances(self, point: np.ndarray) -> np.ndarray:
        return (point - self._ends) / self._sizes * [[1], [-1]]
