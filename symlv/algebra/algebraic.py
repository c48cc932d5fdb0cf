"""Real algebraic numbers: exact arithmetic, exact signs, and balls of any precision."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import mpmath
from flint import arb, ctx, fmpq, fmpq_poly, fmpz_poly

from symlv.algebra.components import Component
from symlv.algebra.polynomials import univariate


def precisions(digits: int = 0) -> Iterator[int]:
    """Yield ever higher working precisions in bits, starting with enough for ``digits``."""
    bits = 64 * (digits // 19 + 3)
    while True:
        yield bits
        bits *= 2


def is_accurate(ball: arb, digits: int) -> bool:
    """Say whether the ball fixes ``digits`` digits, with ten to spare for rounding."""
    return ball.is_zero() or ball.rel_accuracy_bits() > (digits + 10) * 10 // 3


def to_mpf(ball: arb) -> mpmath.mpf:
    """Return the midpoint with all its bits, whatever mpmath's working precision is."""
    mantissa, exponent = ball.mid().man_exp()
    return mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(int(mantissa), int(exponent)))


def to_fmpq(ball: arb) -> fmpq:
    """Return the midpoint exactly."""
    mantissa, exponent = ball.mid().man_exp()
    return fmpq(mantissa) * fmpq(2) ** int(exponent)


def real_roots(polynomial: fmpz_poly) -> list[arb]:
    """Isolate the distinct real roots in ascending order, at the current precision."""
    counted: Any = polynomial.complex_roots()
    roots = [z.real for z, _ in counted if z.imag.is_zero()]
    return sorted(roots, key=lambda root: root.mid())


class RealField:
    """The rationals with one real root of an irreducible polynomial, given by its rank."""

    def __init__(self, polynomial: fmpz_poly, rank: int, roots: dict[int, list[arb]]) -> None:
        self.modulus = fmpq_poly(polynomial)
        self._polynomial, self._rank, self._roots = polynomial, rank, roots
        self.one = Algebraic(fmpq_poly([1]), self)

    @classmethod
    def all(cls, polynomial: fmpz_poly) -> list[RealField]:
        """Return a field for each real root, in ascending order."""
        bits = next(precisions())
        with ctx.workprec(bits):
            roots = {bits: real_roots(polynomial)}
        return [cls(polynomial, rank, roots) for rank in range(len(roots[bits]))]

    def root(self) -> arb:
        """Enclose the root at the current precision."""
        if ctx.prec not in self._roots:
            self._roots[ctx.prec] = real_roots(self._polynomial)
        return self._roots[ctx.prec][self._rank]


class Algebraic:
    """An element of a `RealField`.

    >>> field = RealField.all(fmpz_poly([-2, 0, 1]))[1]
    >>> root = Algebraic(fmpq_poly([0, 1]), field)
    >>> (root * root - 2).sign(), (root - fmpq(99, 70)).sign()
    (0, -1)
    """

    __slots__ = ("field", "poly")

    def __init__(self, poly: fmpq_poly, field: RealField) -> None:
        self.poly, self.field = poly % field.modulus, field

    def __add__(self, other: Algebraic | fmpq | int) -> Algebraic:
        return Algebraic(self.poly + _plain(other), self.field)

    def __sub__(self, other: Algebraic | fmpq | int) -> Algebraic:
        return Algebraic(self.poly - _plain(other), self.field)

    def __mul__(self, other: Algebraic | fmpq | int) -> Algebraic:
        return Algebraic(self.poly * _plain(other), self.field)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Algebraic:
        return self * -1

    def __truediv__(self, other: Algebraic | int) -> Algebraic:
        if not other:
            raise ZeroDivisionError
        if not self:
            return self
        _, inverse, _ = fmpq_poly(_plain(other)).xgcd(self.field.modulus)
        return Algebraic(self.poly * inverse, self.field)

    def __bool__(self) -> bool:
        return not self.poly.is_zero()

    def ball(self) -> arb:
        """Enclose the number at the current precision."""
        total, root = arb(0), self.field.root()
        for c in reversed(self.poly.numer().coeffs()):
            total = total * root + c
        return total / self.poly.denom()

    def enclose(self, digits: int) -> arb:
        """Enclose the number to ``digits`` significant digits."""
        for bits in precisions(digits):
            with ctx.workprec(bits):
                if is_accurate(ball := self.ball(), digits):
                    break
        return ball

    def sign(self) -> int:
        ball = self.enclose(0)
        return int(ball > 0) - int(ball < 0)


def _plain(number: Algebraic | fmpq | int) -> Any:
    return number.poly if isinstance(number, Algebraic) else number


def real_points(component: Component) -> Iterator[dict[int, Algebraic]]:
    """Yield the real solutions in a component that has no parameters and no free unknowns."""
    root = component.root
    exact: dict[int, Algebraic] = {}
    for field in RealField.all(univariate(root.polynomial, root.variable) if root else _X):
        if not exact:
            base = {root.variable: Algebraic(fmpq_poly(_X), field)} if root else {}
            exact = base | {v: f.at(base, field.one) for v, f in component.values.items()}
        yield {v: Algebraic(number.poly, field) for v, number in exact.items()}


_X = fmpz_poly([0, 1])
