"""Operations on integer polynomials in several variables, which are named by their index."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from flint import fmpq_mpoly, fmpq_mpoly_ctx, fmpz_mpoly, fmpz_poly

Poly = fmpz_mpoly
_Factorisation = tuple[int, Sequence[tuple[Poly, int]]]
_REMEMBERED = 500
"""Factorisations of polynomials up to this length are cached."""


def variables(p: Poly) -> set[int]:
    """Return the variables that occur in ``p``."""
    return {v for v, power in enumerate(p.degrees()) if power > 0}


def degree(p: Poly, v: int) -> int:
    """Return the degree of ``p`` in ``v``; that of zero is -1."""
    return int(p.degrees()[v])


def coefficients(p: Poly, v: int) -> list[Poly]:
    """Return the coefficients of the powers of ``v``, lowest first."""
    x = p.context().gen(v)
    found = []
    while not p.is_zero():
        p, rest = divmod(p, x)
        found.append(rest)
    return found


def collect(p: Poly, among: Iterable[int]) -> dict[tuple[int, ...], Poly]:
    """Return the coefficient of each monomial in the variables ``among``, by its exponents."""
    parts: dict[tuple[int, ...], Poly] = {(): p}
    for v in among:
        parts = {
            (*powers, power): c
            for powers, part in parts.items()
            for power, c in enumerate(coefficients(part, v))
            if not c.is_zero()
        }
    return parts


@dataclass(frozen=True)
class _Key:
    """A polynomial, made hashable by its ring and its text."""

    identity: tuple[int, str]
    poly: Poly = field(compare=False)


def factorisation(p: Poly) -> _Factorisation:
    """Return the integer content and the irreducible factors with their powers."""
    if len(p) > _REMEMBERED:
        return _factorise(p)
    return _remembered(_Key((id(p.context()), str(p)), p))


@lru_cache(maxsize=4096)
def _remembered(key: _Key) -> _Factorisation:
    return _factorise(key.poly)


def _factorise(p: Poly) -> _Factorisation:
    try:
        content, parts = p.factor()
    except OverflowError:  # python-flint 0.9 cannot sort integer factors with large coefficients
        context = p.context()
        rationals = fmpq_mpoly_ctx.get(context.names(), context.ordering())
        scale, found = fmpq_mpoly(p.to_dict(), rationals).factor()
        integers = [({m: c.p for m, c in f.to_dict().items()}, power) for f, power in found]
        return int(scale.p), [(context.from_dict(terms), power) for terms, power in integers]
    return int(content), parts


def factors(p: Poly) -> list[Poly]:
    """Return the distinct irreducible factors of positive degree, shortest first."""
    return sorted((f for f, _ in factorisation(p)[1]), key=lambda f: (len(f), f.total_degree()))


def distinct(polys: Iterable[Poly]) -> list[Poly]:
    """Drop repeats and keep the order."""
    return list({str(p): p for p in polys}.values())


def divides(d: Poly, p: Poly) -> bool:
    """Say whether the primitive polynomial ``d`` divides ``p``."""
    return p.is_zero() or p.gcd(d).total_degree() == d.total_degree()


def pseudo_remainder(p: Poly, d: Poly, v: int) -> Poly:
    """Reduce ``p`` modulo ``d`` in ``v``, after scaling it by factors of d's leading term."""
    x = p.context().gen(v)
    lead, order = coefficients(d, v)[-1], degree(d, v)
    while (excess := degree(p, v) - order) >= 0:
        top = p // x ** (excess + order)
        common = top.gcd(lead)
        p = p * (lead / common) - d * (top / common) * x**excess
    return p


def subresultants(p: Poly, q: Poly, v: int) -> list[Poly]:
    """Return ``q`` and the regular subresultants of p and q in ``v``, by ascending degree.

    ``q`` has the lower degree. Wherever its leading coefficient is not zero, the gcd of the two
    is the first of these whose leading coefficient is not zero.
    """
    x = p.context().gen(v)
    found = [q]
    g = h = p.context().constant(1)
    while degree(q, v) > 0:
        gap, lead, rest = degree(p, v) - degree(q, v), coefficients(q, v)[-1], p
        for power in range(gap, -1, -1):
            rest = rest * lead - q * (rest // x ** (degree(q, v) + power)) * x**power
        if rest.is_zero():
            break
        p, q = q, rest / (g * h**gap)
        g, h = lead, h * lead**gap / h**gap
        drop = degree(p, v) - degree(q, v) - 1
        found.append(q * coefficients(q, v)[-1] ** drop / h**drop)
    return found[::-1]


def evident_sign(p: Poly, positive: Collection[int]) -> int:
    """Return the sign that all terms share when the variables ``positive`` are, or else 0."""
    signs = {c > 0 for c in p.coeffs()}
    if len(signs) != 1:
        return 0
    if free := [v for v in variables(p) if v not in positive]:
        powers = [[m[v] for v in free] for m in p.monoms()]
        if any(e % 2 for m in powers for e in m) or all(any(m) for m in powers):
            return 0
    return 1 if signs.pop() else -1


def univariate(p: Poly, v: int) -> fmpz_poly:
    """Convert a polynomial in ``v`` alone."""
    dense = [0] * (degree(p, v) + 1)
    for powers, c in zip(p.monoms(), p.coeffs(), strict=True):
        dense[powers[v]] = int(c)
    return fmpz_poly(dense)


def evaluate(p: Poly, point: Mapping[int, Any], one: Any) -> Any:
    """Evaluate ``p`` by Horner's rule in the arithmetic that has the unit ``one``."""
    if p.is_constant():
        return one * (0 if p.is_zero() else int(p.leading_coefficient()))
    v = min(variables(p))
    *lower, top = coefficients(p, v)
    total = evaluate(top, point, one)
    for c in reversed(lower):
        total = total * point[v] + evaluate(c, point, one)
    return total
