"""Results as plain data."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from symlv.analysis.diagram import CycleBranch, SpecialPoint
from symlv.analysis.regime_map import Region, exact_decimal
from symlv.analysis.results import INTERNAL, RootOf
from symlv.analysis.trajectory import Scalar, Trajectory
from symlv.model.model import Model
from symlv.model.names import name_of
from symlv.model.printing import to_text

DOUBLE = 15
"""The significant digits with which a float is written."""


def decimal(number: Scalar, digits: int) -> str:
    """Return a number to at most ``digits`` significant digits.

    >>> decimal(mpmath.mpf(123.4), 3), decimal(mpmath.mpf(2) ** -40, 2), decimal(2.5e-7, 15)
    ('123', '9.1e-13', '2.5e-7')
    """
    if isinstance(number, float):
        return _floats(np.array([number]), digits)[0]
    mantissa, e, exponent = mpmath.nstr(number, digits).partition("e")
    return mantissa.removesuffix(".0") + e + exponent


def decimals(values: np.ndarray, digits: int | None) -> list[str]:
    """Return each number of an array; without ``digits``, as double precision is written."""
    if values.dtype != object:
        return _floats(values, digits or DOUBLE)
    return [decimal(value, digits or DOUBLE) for value in values]


def _floats(values: np.ndarray, digits: int) -> list[str]:
    """Write all the floats in one call, in mpmath's style. Adding zero drops the sign of -0.0."""
    text = (f"%.{digits}g " * len(values)) % tuple((values + 0.0).tolist())
    return text.replace("e-0", "e-").replace("e+0", "e+").split()


def times(result: Trajectory, rows: Sequence[int] | slice = slice(None)) -> list[str]:
    """Return the times of these rows. Few digits do not shorten them, as they are given exactly."""
    texts = decimals(result.t[rows], max(result.digits or 0, DOUBLE))
    if texts and result.stop is not None and result.t[rows][-1] == result.stop.t:
        texts[-1] = decimal(result.stop.t, result.digits or DOUBLE)
    return texts


def plain(value: Any, digits: int = DOUBLE) -> Any:
    """Return a result, or any part of one, as dictionaries, lists and strings."""
    match value:
        case Model():
            return value.name
        case RootOf():
            return {"variable": name_of(value.variable), "polynomial": to_text(value.polynomial)}
        case sp.Expr() | mpmath.mpf() if value in (mpmath.inf, -mpmath.inf):
            return "inf" if value > 0 else "-inf"
        case sp.Basic():
            return to_text(value)
        case mpmath.mpf() | float():
            return decimal(value, digits)
        case np.ndarray():
            return decimals(value, digits)
        case mpmath.mpc():
            return [decimal(value.real, digits), decimal(value.imag, digits)]
        case Mapping():
            return {name_of(key): plain(item, digits) for key, item in value.items()}
        case tuple():
            return [plain(item, digits) for item in value]
    if not is_dataclass(value):
        return value
    items = {f.name: getattr(value, f.name) for f in fields(value) if f.metadata != INTERNAL}
    if isinstance(value, SpecialPoint):
        items = {key: item for key, item in items.items() if item is not None}
    if isinstance(value, Region):
        items["sample"] = {p: exact_decimal(x) for p, x in value.sample.items()}
    if isinstance(value, Trajectory):
        items["t"] = times(value)
    # A claim's own ``digits`` counts those that agree; only a result's sets the precision.
    if "model" in items or isinstance(value, CycleBranch):
        digits = items.get("digits") or digits
    return {key: plain(item, digits) for key, item in items.items()}
