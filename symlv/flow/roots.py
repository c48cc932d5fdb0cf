"""Where a truncated series changes its sign within a step, in arbitrary precision."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from flint import arb, arb_poly, ctx

_LEADING = 60
"""So many terms locate the extrema, in double precision."""


def sign_changes(
    series: Sequence[arb], length: arb, side: int, scale: arb, bits: int
) -> Iterator[tuple[arb, int]]:
    """Yield each place in [0, length] from which the sign differs from the last, and the new sign.

    ``side`` is the sign so far, or 0. Values under 2^-bits times ``scale`` have no sign.
    """
    terms = [c * length**k for k, c in enumerate(series[:_LEADING])]
    size = sum(map(abs, terms), arb(0)).mid()
    if size.is_zero() or terms[0] * side > size * 0.51:
        return
    slopes = np.polynomial.Polynomial([float(term / size) for term in terms]).deriv().trim(1e-18)
    roots = slopes.roots().astype(complex)
    turns = sorted(z.real for z in roots if abs(z.imag) < 1e-3 and 0 < z.real < 1)
    polynomial, noise = arb_poly(list(series)), (size + abs(scale)) * arb(2) ** (8 - bits)
    for low, high in pairwise((length * x).mid() for x in (0, 0, *map(float, turns), 1)):
        value = polynomial(high).mid()
        if abs(value) > noise and not value * side > 0:
            side = 1 if value > 0 else -1
            yield _root(polynomial, low, high, side), side


def _root(polynomial: arb_poly, low: arb, high: arb, side: int) -> arb:
    """Newton's method, kept within the bracket by bisection."""
    if not polynomial(low).mid() * side < 0:
        return low
    derivative, small = polynomial.derivative(), (high - low) * arb(2) ** (16 - ctx.prec)
    x = ((low + high) / 2).mid()
    for _ in range(2 * ctx.prec):
        value = polynomial(x).mid()
        low, high = (low, x) if value * side > 0 else (x, high)
        newton = (x - value / derivative(x).mid()).mid()
        x, last = newton if low <= newton <= high else ((low + high) / 2).mid(), x
        if abs(x - last) < small:
            break
    return x
