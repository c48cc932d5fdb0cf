"""Laurent series whose coefficients are computed on demand, over one algebraic extension."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import count

from symlv.algebra.components import Component, Root
from symlv.algebra.polynomials import Poly, coefficients, degree
from symlv.algebra.rational import Frac


@dataclass(frozen=True)
class Extension:
    """Rational functions of the parameters and, if there is one, of a ``root``.

    In normal form, an element has a low degree in the root, and no root in its denominator.
    """

    root: Root | None
    spare: int

    def normal(self, f: Frac) -> Frac:
        """Return the normal form, which is zero only if ``f`` is."""
        if self.root is None:
            return f
        reduced = Component({}, self.root, ()).reduced
        if degree(f.den, self.root.variable) <= 0:
            return reduced(f)
        # By Cayley and Hamilton, the inverse of an element is a polynomial in it.
        below = reduced(Frac(f.den))
        gap = (Frac(f.den.context().gen(self.spare)) - below).num
        constant, *others = coefficients(self.norm(gap), self.spare)
        inverse = f * 0
        for c in reversed(others):
            inverse = reduced(inverse * below - Frac(c, constant))
        return reduced(Frac(f.num) * inverse)

    def norm(self, p: Poly) -> Poly:
        """Return a polynomial without the root that vanishes wherever ``p`` does."""
        return Component({}, self.root, ()).norm(p)


class Laurent:
    """A series with no power below ``start``; ``rule`` gives the coefficient of any other."""

    def __init__(self, field: Extension, start: int, rule: Callable[[int], Frac], zero: Frac):
        self.field, self.start, self.zero = field, start, zero
        self._rule, self._known = rule, list[Frac]()

    @classmethod
    def of(cls, field: Extension, terms: Sequence[Frac], zero: Frac) -> Laurent:
        """Return the polynomial with these coefficients, lowest first."""
        start = next((k for k, c in enumerate(terms) if c), len(terms))
        return cls(field, start, lambda k: terms[k] if k < len(terms) else zero, zero)

    def __getitem__(self, power: int) -> Frac:
        while self.start + len(self._known) <= power:
            self._known.append(self.field.normal(self._rule(self.start + len(self._known))))
        return self._known[power - self.start] if power >= self.start else self.zero

    def _like(self, start: int, rule: Callable[[int], Frac]) -> Laurent:
        return Laurent(self.field, start, rule, self.zero)

    def _convolved(self, other: Laurent, power: int, among: Iterable[int]) -> Frac:
        return sum((c * other[power - k] for k in among if (c := self[k])), self.zero)

    def __add__(self, other: Laurent) -> Laurent:
        return self._like(min(self.start, other.start), lambda k: self[k] + other[k])

    def __mul__(self, other: Laurent) -> Laurent:
        return self._like(
            self.start + other.start,
            lambda k: self._convolved(other, k, range(self.start, k - other.start + 1)),
        )

    def __truediv__(self, other: Laurent) -> Laurent:
        lowest, lead = other.leading()
        inverse = self.field.normal(lead**-1)

        def rule(k: int) -> Frac:
            known = quotient._convolved(other, k + lowest, range(quotient.start, k))
            return (self[k + lowest] - known) * inverse

        quotient = self._like(self.start - lowest, rule)
        return quotient

    def leading(self) -> tuple[int, Frac]:
        """Return the lowest power that occurs, and its coefficient. The series must not be zero."""
        return next((k, self[k]) for k in count(self.start) if self[k])

    def shifted(self, power: int) -> Laurent:
        """Multiply by a power of the variable."""
        return self._like(self.start + power, lambda k: self[k - power])

    def inside(self, polynomial: Sequence[Laurent]) -> Laurent:
        """Substitute this series in a polynomial, whose coefficients come lowest first."""
        *lower, total = polynomial
        for c in reversed(lower):
            total = total * self + c
        return total
