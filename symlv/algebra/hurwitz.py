"""The Routh-Hurwitz criterion for s^n + a[1] s^(n-1) + ... + a[n], with a[0] = 1."""

from collections.abc import Sequence
from functools import cache

import sympy as sp

from symlv.algebra.rational import Frac, Ring, TooLarge


@cache
def _generic(n: int, k: int) -> tuple[Ring, Frac]:
    """Expand the k-th Hurwitz determinant of degree n in indeterminate coefficients."""
    ring = Ring([sp.Dummy() for _ in range(n)])
    a = {0: ring.one} | {i + 1: ring.variable(i) for i in range(n)}

    @cache
    def minor(columns: tuple[int, ...]) -> Frac:
        row = k - len(columns)
        total = ring.zero if columns else ring.one
        for place, j in enumerate(columns):
            if (i := 2 * j - row + 1) in a:
                rest = minor(columns[:place] + columns[place + 1 :])
                total += a[i] * rest * (-1) ** place
        return total

    return ring, minor(tuple(range(k)))


def determinant(a: Sequence[Frac], k: int, limit: int | None = None) -> Frac:
    """Return the k-th Hurwitz determinant; raise `TooLarge` if it may exceed ``limit`` terms."""
    _, generic = _generic(len(a) - 1, max(k, 0))
    if limit is not None:
        sizes = {i: max(len(c.num), len(c.den)) for i, c in enumerate(a[1:])}
        for powers in generic.num.monoms():
            bound = 1
            for i, size in sizes.items():
                bound *= size ** int(powers[i])
            if bound > limit:
                raise TooLarge
    return generic.at(dict(enumerate(a[1:])), a[0])


def formula(a: Sequence[sp.Expr], k: int) -> sp.Expr:
    """Return the k-th Hurwitz determinant in terms of the given expressions.

    >>> formula(sp.sympify("1, a1, a2, a3"), 2)
    a1*a2 - a3
    """
    ring, generic = _generic(len(a) - 1, max(k, 0))
    return ring.expand(generic.num).xreplace(dict(zip(ring.generators, a[1:], strict=True)))


def lienard_chipart(n: int) -> tuple[list[int], list[int]]:
    """Return which coefficients and which determinants must be positive for stability.

    >>> lienard_chipart(3), lienard_chipart(4)
    (([1, 3], [2]), ([1, 2, 4], [3]))
    """
    return sorted({1, *range(n, 0, -2)}), sorted(range(n - 1, 1, -2))
