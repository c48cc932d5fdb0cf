"""The real roots of integer polynomials within an interval, between rational bounds.

Descartes' rule of signs ignores the complex roots and those outside, of which a resultant has
hundreds.
"""

from __future__ import annotations

import copyreg
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from flint import fmpq, fmpq_poly, fmpz_poly

# Results that hold polynomials pass between processes, and python-flint 0.9 cannot pickle these.
copyreg.pickle(fmpz_poly, lambda p: (fmpz_poly, (list(map(int, p.coeffs())),)))


@dataclass(eq=False)
class Bracket:
    """The only root of ``polynomial`` between two bounds. They are equal, or neither is a root."""

    polynomial: fmpz_poly
    low: fmpq
    high: fmpq
    _parts: int = 2

    @classmethod
    def at(cls, value: fmpq) -> Bracket:
        return cls(fmpz_poly([-value.p, value.q]), value, value)

    def narrow(self) -> None:
        """Shrink by a step of Abbott's quadratic interval refinement, or at least by half."""
        if self.low == self.high:
            return
        start, width = self.low, self.high - self.low
        left, right = self.polynomial(self.low), self.polynomial(self.high)
        step = width / self._parts
        guess = start + step * (left * self._parts / (left - right)).floor()
        for x in (guess, guess + step, start + width / 2):
            if self.low < x < self.high:
                value = self.polynomial(x)
                self.low = x if value == 0 or (value > 0) == (left > 0) else self.low
                self.high = x if value == 0 or (value > 0) != (left > 0) else self.high
        hit = self.high - self.low <= step
        self._parts = self._parts**2 if hit else max(2, 1 << self._parts.bit_length() // 2)

    def within(self, width: fmpq) -> Bracket:
        """Narrow to at most this width."""
        while self.high - self.low > width:
            self._parts = min(
                self._parts, 2 << ((self.high - self.low) / width).ceil().bit_length()
            )
            self.narrow()
        return self

    def side(self, x: fmpq) -> int:
        """Return the sign of x minus the root."""
        if self.low <= x <= self.high and self.polynomial(x) == 0:
            return 0
        while self.low <= x <= self.high:
            self.narrow()
        return 1 if x > self.high else -1

    def __float__(self) -> float:
        while self.side(fmpq(0)) and (self.high - self.low) * 2**53 > abs(self.high):
            self.within(max(abs(self.low), abs(self.high)) / 2**54)
        return float(self.high) if self.side(fmpq(0)) else 0.0


def brackets(polynomial: fmpz_poly, low: fmpq, high: fmpq) -> list[Bracket]:
    """Isolate the distinct roots strictly between two bounds, in ascending order.

    >>> [float(root) for root in brackets(fmpz_poly([0, -2, 0, 1]), fmpq(-1), fmpq(5))]
    [0.0, 1.4142135623730951]
    """
    if polynomial.degree() < 1:
        return []
    simple = polynomial // polynomial.gcd(polynomial.derivative())
    return list(_bisected(simple, low, high))


def _bisected(p: fmpz_poly, low: fmpq, high: fmpq) -> Iterator[Bracket]:
    shift, double = fmpz_poly([1, 1]), fmpz_poly([0, 2])
    # Each interval comes with the reversal of p scaled to (0, 1), whose roots are beyond 1.
    pending = [(low, high, _reversed(fmpq_poly(p)(fmpq_poly([low, high - low])).numer(), p))]
    while pending:
        a, b, scaled = pending.pop()
        if a == b:
            yield Bracket.at(a)
            continue
        signs = [c > 0 for c in scaled(shift).coeffs() if c]
        changes = sum(s != t for s, t in pairwise(signs))
        if changes == 1 and scaled.degree() == p.degree() and scaled(1) != 0:
            yield Bracket(p, a, b)
        elif changes:
            middle, left = (a + b) / 2, scaled(double)
            pending.append((middle, b, _reversed(_reversed(left, p)(shift), p)))
            if left(1) == 0:
                pending.append((middle, middle, left))
            pending.append((a, middle, left))


def _reversed(p: fmpz_poly, like: fmpz_poly) -> fmpz_poly:
    return fmpz_poly([p[k] for k in range(like.degree(), -1, -1)])


def separated(roots: Iterable[Bracket]) -> list[Bracket]:
    """Sort distinct roots, and narrow them until the gaps are wider than the brackets."""
    found = list(roots)
    while True:
        found.sort(key=lambda root: root.low)
        close = {
            root
            for a, b in pairwise(found)
            for root in (a, b)
            if 4 * (root.high - root.low) > b.low - a.high
        }
        if not close:
            return found
        widest = max(root.high - root.low for root in close)
        for root in close:
            if 4 * (root.high - root.low) >= widest:
                root.narrow()


def to_rational(x: float) -> fmpq:
    return fmpq(*x.as_integer_ratio())


def unround(low: fmpq, high: fmpq) -> fmpq:
    """Return a decimal near the middle of an interval, of enough digits to be nothing special."""
    return next(
        decimals(low + (high - low) * fmpq(5137, 10**4), low + (high - low) * fmpq(5141, 10**4))
    )


def decimals(low: fmpq, high: fmpq) -> Iterator[fmpq]:
    """Yield decimals in the middle third of an interval, the shortest first.

    >>> next(decimals(fmpq(1, 3), fmpq(1, 2))), next(decimals(fmpq(0), fmpq(900)))
    (2/5, 500)
    """
    middle, reach = (low + high) / 2, (high - low) / 6
    unit = fmpq(10) ** (max(abs(low), abs(high)).ceil().bit_length() // 3 + 1)
    last = None
    while True:
        nearest = (middle / unit + fmpq(1, 2)).floor() * unit
        for x in (nearest, nearest + unit) if nearest == last else (nearest,):
            if abs(x - middle) <= reach and x != last:
                yield x
        last = nearest if abs(nearest - middle) <= reach else None
        unit /= 10
