"""The roots of a polynomial with real algebraic coefficients, placed exactly about the axes."""

from collections.abc import Callable, Sequence

from flint import acb, acb_poly, arb, ctx

from symlv.algebra.algebraic import Algebraic, is_accurate, precisions

Dense = list[Algebraic]
"""A polynomial's coefficients, highest first."""


def roots(polynomial: Sequence[Algebraic], digits: int) -> list[acb]:
    """Enclose the roots of a monic polynomial, with multiplicity, by descending real part.

    Each real and imaginary part is either exactly zero or has ``digits`` right digits.
    """
    rest, zeros = list(polynomial), []
    while not rest[-1]:
        rest.pop()
        zeros.append(acb(0))
    with ctx.workprec(2 * next(precisions(digits))):
        found = isolate([c.ball() for c in rest], digits, mirrored=False)
    if found is None:
        found = []
        while len(rest) > 1:
            repeated = _gcd(rest, [c * (len(rest) - 1 - i) for i, c in enumerate(rest[:-1])])
            simple, _ = _divide(rest, repeated)
            paired = mirrored_part(simple)
            found += _refine(paired, digits, mirrored=True)
            found += _refine(_divide(simple, paired)[0], digits, mirrored=False)
            rest = repeated
    return sorted(found + zeros, key=lambda z: (-float(z.real), -float(z.imag)))


def mirrored_part(p: Sequence[Algebraic]) -> Dense:
    """Return gcd(p(s), p(-s)), which has every root on the imaginary axis."""
    return _gcd(list(p), [c * (-1) ** i for i, c in enumerate(p)])


def _refine(p: Dense, digits: int, *, mirrored: bool) -> list[acb]:
    for bits in precisions(digits):
        with ctx.workprec(bits):
            if (found := isolate([c.ball() for c in p], digits, mirrored=mirrored)) is not None:
                break
    return found or []


def isolate(p: Sequence[arb], digits: int | None, *, mirrored: bool) -> list[acb] | None:
    """Isolate simple roots, to any ``digits`` given, or return None if the balls are too wide."""
    if len(p) == 1:
        return []
    balls = acb_poly(list(reversed(p)))
    try:
        tolerance = balls.root_bound().mid() * (acb(2) ** (-ctx.prec * 3 // 4)).real
        found = balls.roots(tol=tolerance, maxprec=2 * ctx.prec)
    except ValueError:
        return None

    def fixed(z: acb, reflect: Callable[[acb], acb]) -> bool:
        # The roots are symmetric, so the image of this one is a root too: here, itself.
        return [other is z for other in found if other.overlaps(reflect(z))] == [True]

    placed = [
        acb(
            0 if mirrored and fixed(z, lambda w: -w.conjugate()) else z.real,
            0 if fixed(z, lambda w: w.conjugate()) else z.imag,
        )
        for z in found
    ]
    parts = (x for z in placed for x in (z.real, z.imag))
    return placed if digits is None or all(is_accurate(x, digits) for x in parts) else None


def _divide(p: Dense, monic: Dense) -> tuple[Dense, Dense]:
    quotient, rest = [], list(p)
    while len(rest) >= len(monic):
        quotient.append(lead := rest.pop(0))
        for i, c in enumerate(monic[1:]):
            rest[i] -= lead * c
    return quotient, rest


def _gcd(p: Dense, q: Dense) -> Dense:
    """Return the monic greatest common divisor; ``p`` is monic."""
    while any(q):
        q = q[next(i for i, c in enumerate(q) if c) :]
        if len(q) == 1:
            return [q[0].field.one]
        inverse = q[0].field.one / q[0]
        monic = [c * inverse for c in q]
        p, q = monic, _divide(p, monic)[1]
    return p
