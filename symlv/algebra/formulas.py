"""Characteristic polynomials of expressions that are to stay as they are written."""

from collections.abc import Iterable, Sequence

import sympy as sp

from symlv.algebra.matrices import leverrier
from symlv.algebra.rational import Ring


def charpoly_of(matrix: Sequence[Sequence[sp.Expr]]) -> list[sp.Expr]:
    """Return the coefficients as sums of products of the entries, which are not multiplied out.

    >>> charpoly_of(sp.sympify([["a + b", "c"], ["d", 0]]))
    [1, -a - b, -c*d]
    """
    n, entries = len(matrix), [entry for row in matrix for entry in row]
    ring = Ring([sp.Dummy() for _ in entries])
    generic = [ring.variable(k) if entry != 0 else ring.zero for k, entry in enumerate(entries)]
    charpoly, _ = leverrier([generic[n * i : n * i + n] for i in range(n)])
    values = dict(zip(ring.generators, entries, strict=True))
    return [ring.expand(c.num).xreplace(values) for c in charpoly]


def multiplied(factors: Iterable[Sequence[sp.Expr]]) -> list[sp.Expr]:
    """Return the coefficients of a product of polynomials."""
    product = [sp.S.One]
    for factor in factors:
        product = [
            sp.Add(
                *(
                    c * term
                    for j, c in enumerate(factor)
                    if 0 <= k - j < len(product)
                    for term in sp.Add.make_args(product[k - j])
                )
            )
            for k in range(len(product) + len(factor) - 1)
        ]
    return product
