"""The real values of an algebraic quantity that depends on parameters, and signs at them."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from copy import copy
from dataclasses import dataclass, field

import sympy as sp
from flint import fmpq_poly

from symlv.algebra.algebraic import Algebraic, RealField
from symlv.algebra.components import Root
from symlv.algebra.inequalities import Inequality
from symlv.algebra.polynomials import Poly, coefficients, univariate, variables
from symlv.algebra.rational import Frac, Ring
from symlv.algebra.readable import Writer
from symlv.algebra.regions import Region


@dataclass(frozen=True)
class Embedding:
    """One real value of a root, which exists throughout ``region``.

    After ``change``, the root's variable is positive and is the ``radical`` (r, n), the n-th root
    of r. If it has no such form, it is the root in ``number``, or else stands for each real one.
    """

    region: Region
    root: Root | None = None
    change: dict[int, Frac] = field(default_factory=dict)
    radical: tuple[Frac, int] | None = None
    number: RealField | None = None

    def positivity(self, f: Frac) -> Inequality:
        """Return the inequality ``f > 0``, without the factors whose sign is known."""
        q = Inequality.of(f.subs(self.change))
        return self.region.reduce(q.given(list(map(self._sign, q.factors))))

    def _sign(self, p: Poly) -> int:
        if self.root is None or (v := self.root.variable) not in variables(p):
            return 0
        if self.number and variables(p) == {v}:
            return Algebraic(fmpq_poly(univariate(p, v)), self.number).sign()
        if self.radical and self.radical[1] == 2:
            # The larger of the two terms in a + b sqrt(r) decides.
            a, b = map(Frac, coefficients(p, v))
            larger = self.region.sign_of(a * a - b * b * self.radical[0])
            return larger and self.region.sign_of(a if larger > 0 else b)
        return 0

    def ring(self, ring: Ring, name: sp.Symbol) -> Ring:
        """Return the ring where the root's variable is written as its radical, or as ``name``."""
        named = copy(ring)
        named.generators = list(ring.generators)
        if self.radical:
            name = Writer(ring).write(self.radical[0]) ** sp.Rational(1, self.radical[1])
        if self.root:
            named.generators[self.root.variable] = name
        return named


def embeddings(root: Root | None, positive: Collection[int]) -> Iterator[Embedding]:
    """Yield the real values of a root, except those that are proved not to exist."""
    region = Region(positive)
    if root is None:
        yield Embedding(region)
        return
    v, polynomial = root
    constant, *middle, lead = map(Frac, coefficients(polynomial, v))
    if root.degree == 2:
        centre = -middle[0] / (lead * 2)
        yield from _radicals(root, centre, centre * centre - constant / lead, region)
    elif not any(middle):
        yield from _radicals(root, constant * 0, -constant / lead, region)
    elif variables(polynomial) == {v}:
        for number in RealField.all(univariate(polynomial, v)):
            yield Embedding(region, root, number=number)
    else:
        yield Embedding(region, root)


def _radicals(root: Root, centre: Frac, power: Frac, region: Region) -> Iterator[Embedding]:
    """Yield the real solutions of (root - centre)^n = power."""
    v, n = root.variable, root.degree
    outside, inside = _without_powers(power, n)
    for side in (-1, 1):
        radicand = inside * side**n
        real = region.reduce(Inequality.of(radicand))
        if not region.excludes(real):
            part = Region({*region.positive, v}, facts=[real] * bool(real.factors))
            value = centre + outside * Frac(root.polynomial.context().gen(v)) * side
            yield Embedding(part, root, {v: value}, (radicand, n))


def _without_powers(f: Frac, n: int) -> tuple[Frac, Frac]:
    """Return a and a short polynomial r for which f = a^n r."""
    constant, parts = (f.num * f.den ** (n - 1)).factor_squarefree()
    primes = sp.factorint(abs(int(constant)), limit=10_000)
    outside = Frac(f.den) ** -1
    for p, power in (*parts, *primes.items()):
        outside *= Frac(f.den**0 * p) ** (int(power) // n)
    return outside, f / outside**n
