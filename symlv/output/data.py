"""Results as plain data."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import mpmath
import sympy as sp

from symlv.analysis.results import RootOf, SpecialPoint
from symlv.model.model import Model
from symlv.model.names import name_of
from symlv.model.printing import to_text


def decimal(number: mpmath.mpf, digits: int) -> str:
    """Return a number to at most ``digits`` significant digits.

    >>> decimal(mpmath.mpf(123.4), 3), decimal(mpmath.mpf(2) ** -40, 2)
    ('123', '9.1e-13')
    """
    mantissa, e, exponent = mpmath.nstr(number, digits).partition("e")
    return mantissa.removesuffix(".0") + e + exponent


def plain(value: Any, digits: int = 15) -> Any:
    """Return a result, or any part of one, as dictionaries, lists and strings."""
    match value:
        case Model():
            return value.name
        case RootOf():
            return {"variable": name_of(value.variable), "polynomial": to_text(value.polynomial)}
        case sp.Basic():
            return to_text(value)
        case mpmath.mpf():
            return decimal(value, digits)
        case mpmath.mpc():
            return [decimal(value.real, digits), decimal(value.imag, digits)]
        case Mapping():
            return {name_of(key): plain(item, digits) for key, item in value.items()}
        case tuple():
            return [plain(item, digits) for item in value]
    if not is_dataclass(value):
        return value
    items = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, SpecialPoint):
        items = {key: item for key, item in items.items() if item is not None}
    # A claim's own ``digits`` counts those that agree; only a result's sets the precision.
    if "model" in items:
        digits = items.get("digits", digits)
    return {key: plain(item, digits) for key, item in items.items()}
