"""The curves on which a rate vanishes."""

from collections.abc import Callable, Iterator

import numpy as np
import sympy as sp
from contourpy import contour_generator

from symlv.output.plots.plane import Plane, lattice

_CELLS = 400
_INSIDE = 1e-9
"""The grid stays this far from the window's edges, where a rate may be zero or undefined."""
_HIGHEST_POWER = 12
_GAP = np.full((2, 1), np.nan)


def nullcline(plane: Plane, rate: sp.Expr) -> np.ndarray:
    """Return the states along the zeros of a rate, with nan between separate pieces."""
    evaluate = plane.function(rate)
    with np.errstate(all="ignore"):
        pieces = [piece for f in _factors(rate) for piece in _zeros(plane.function(f))]
        pieces = [np.where(np.isnan(evaluate(piece)), np.nan, piece) for piece in pieces]
        pieces += _axes(plane, evaluate)
    return plane.values(np.hstack([_GAP, *(part for piece in pieces for part in (piece, _GAP))]))


def _factors(rate: sp.Expr) -> Iterator[sp.Expr]:
    """Yield the factors that may vanish. A repeated one would show no change of sign."""
    small = all(abs(p.exp) <= _HIGHEST_POWER for p in rate.atoms(sp.Pow) if p.exp.is_Integer)
    cheap = small and rate.is_rational_function()
    for factor in sp.Mul.make_args(sp.factor(rate) if cheap else sp.factor_terms(rate)):
        base, exponent = factor.args if factor.is_Pow else (factor, sp.S.One)
        if base.free_symbols and not exponent.is_negative:
            yield base


def _zeros(f: Callable[[np.ndarray], np.ndarray]) -> Iterator[np.ndarray]:
    """Yield the curves across which ``f`` changes sign, but not by a pole or a jump."""
    grid = lattice(_INSIDE, 1 - _INSIDE, _CELLS)
    values = np.ma.masked_invalid(f(grid))
    for line in contour_generator(grid[0], grid[1], values, line_type="Separate").lines(0):
        curve = np.asarray(line).T
        size, valley = abs(f(curve)), False
        for shift in np.eye(2)[:, :, None] * 3 / _CELLS:
            valley |= size < np.fmin(abs(f(curve + shift)), abs(f(curve - shift)))
        yield np.where(valley, curve, np.nan)


def _axes(plane: Plane, rate: Callable[[np.ndarray], np.ndarray]) -> Iterator[np.ndarray]:
    """Yield each edge of the window on which a state is zero and the rate is, or tends to, zero."""
    along = np.linspace(_INSIDE, 1, _CELLS)
    for i, span in enumerate(plane.spans):
        if span.low == 0:
            edge, near, far = (
                np.insert([along], i, distance, axis=0) for distance in (0, _INSIDE, 1 / _CELLS)
            )
            fades = abs(rate(near)) <= abs(rate(far)) / 20
            vanishes = np.where(np.isnan(rate(edge)), fades, rate(edge) == 0)
            if vanishes.mean() > 0.1 and rate(far).any():
                yield np.where(vanishes, edge, np.nan)
