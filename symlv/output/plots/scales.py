"""Place numbers of any size along an axis."""

import math
from collections.abc import Iterable
from typing import Any, Literal

import mpmath
import numpy as np
from matplotlib.ticker import FuncFormatter, MaxNLocator

from symlv.analysis.trajectory import Scalar

Scale = Literal["linear", "log", "exponent"]
"""On an ``exponent`` scale the coordinate is log10 of the value, which may be beyond floats."""
_MOST_DECADES = 150


def choose(columns: Iterable[np.ndarray], *, log: bool, spatial: bool = False) -> Scale:
    """Return the scale for these values. Not every Matplotlib has logarithmic axes in 3-D."""
    if not log:
        return "linear"
    wide = any((abs(coordinates(c, "exponent")) > _MOST_DECADES).any() for c in columns)
    return "exponent" if wide or spatial else "log"


def coordinates(values: np.ndarray, scale: Scale) -> np.ndarray:
    """Return floats to plot, with nan for a value that has no place on the scale.

    >>> coordinates(np.array([100.0, mpmath.mpf("1e-5000"), 0.0]), "exponent").round(6).tolist()
    [2.0, -5000.0, nan]
    """
    if scale == "exponent" and values.dtype == object:
        return np.array([_log10(value) for value in values])
    floats = values.astype(float)
    floats[~(abs(floats) < 1e300) | ((floats <= 0) & (scale != "linear"))] = np.nan
    return np.log10(floats) if scale == "exponent" else floats


def _log10(value: Scalar) -> float:
    if not value > 0:
        return math.nan
    mantissa, exponent = mpmath.frexp(value)
    return math.log10(mantissa) + exponent * math.log10(2)


def apply(ax: Any, letter: str, scale: Scale) -> None:
    """Give the axis x, y or z the scale, once its values are drawn."""
    if scale == "log":
        getattr(ax, f"set_{letter}scale")("log")
    elif scale == "exponent":
        axis = getattr(ax, f"{letter}axis")
        axis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(lambda power, _: f"$10^{{{power + 0.0:.10g}}}$"))
