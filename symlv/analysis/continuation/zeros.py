"""The zeros of a test function along a path, including those that share one step."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from symlv.analysis.continuation.arclength import Path

_Function = Callable[[float], float]
_VANISHED = 1e-6
"""How small a value must be, against those around it, to count as a zero."""


def zeros(
    path: Path, test: Callable[[np.ndarray], float], places: np.ndarray, values: np.ndarray
) -> list[float]:
    """Return the positions at which ``test``, which has ``values`` at ``places``, is zero.

    Changes of sign are located first, and divided out. A dip of what remains is then followed to
    its bottom, which may cross zero or touch it. Jumps and poles are no zeros.
    """
    ends = [places[i] for i in (0, -1) if len(places) and values[i] == 0]
    usable = np.isfinite(values) & (values != 0)
    places, values = places[usable], values[usable]

    def function(position: float) -> float:
        return float(np.nan_to_num(test(path.at(position))))

    def deflated(position: float) -> float:
        return function(position) / np.prod([np.tanh(position - s) for s, _ in changes])

    changes = [
        change
        for i in np.flatnonzero(np.diff(np.sign(values)))
        for change in _change(function, places[i], places[i + 1])
    ]
    for s, _ in changes:
        apart = np.abs(places - s) > 1e-7
        places, values = places[apart], values[apart] / np.tanh(places[apart] - s)
    simple = (s for s, vanishes in changes if vanishes)
    return sorted([*ends, *simple, *_dips(deflated, places, values)])


def _change(function: _Function, low: float, high: float) -> Iterator[tuple[float, bool]]:
    """Yield the place of a change of sign, and whether the function is zero there."""
    ends = function(low), function(high)
    if np.sign(ends[0]) == np.sign(ends[1]):  # one of them is zero but for rounding
        yield (low if abs(ends[0]) < abs(ends[1]) else high), True
        return
    position = brentq(function, low, high, xtol=1e-13, disp=False)
    yield position, abs(function(position)) < 0.1 * max(map(abs, ends))


def _dips(function: _Function, places: np.ndarray, values: np.ndarray) -> Iterator[float]:
    sizes = np.abs(values)
    around = np.pad(sizes, 1, constant_values=np.inf)
    for i in np.flatnonzero((sizes < around[:-2]) & (sizes <= around[2:])).tolist():
        sides = [
            side.max() for side in (sizes[max(i - 2, 0) : i], sizes[i + 1 : i + 3]) if len(side)
        ]
        if max(sides, default=0) < 2 * sizes[i]:
            continue
        low, high = places[max(i - 1, 0)], places[min(i + 1, len(places) - 1)]
        bottom = minimize_scalar(
            lambda s, low, height: function(low + s) / height,
            args=(low, np.sign(values[i]) * min(sides)),
            bounds=(0, high - low),
            options={"xatol": 1e-9 * (high - low)},
        )
        position = low + bottom.x
        if bottom.fun < 0:
            found = *_change(function, low, position), *_change(function, position, high)
            yield from (s for s, vanishes in found if vanishes)
        elif bottom.fun < _VANISHED and places[0] + _VANISHED < position < places[-1] - _VANISHED:
            yield position
