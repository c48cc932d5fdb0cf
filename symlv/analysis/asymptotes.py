"""Quantities along one branch of a threshold, as the small parameters tend to zero."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import sympy as sp

from symlv.algebra import puiseux
from symlv.algebra.components import Component
from symlv.algebra.laurent import Laurent
from symlv.algebra.polynomials import Poly, coefficients
from symlv.algebra.rational import Frac, Ring


@dataclass(frozen=True)
class Scaling:
    """The ``small`` parameters as multiples of one variable ``t``, which counts total degree."""

    ring: Ring
    small: Sequence[int]
    t: int

    def __call__(self, f: Frac) -> Frac:
        """Write a quantity in ``t``. A single small parameter is ``t`` itself."""
        x, several = self.ring.variable, len(self.small) > 1
        return f.subs({v: x(self.t) * (x(v) if several else 1) for v in self.small})

    def power(self, degree: sp.Rational) -> sp.Expr:
        """Return what a power of ``t`` stands for."""
        return self.ring.generators[self.small[0]] ** (degree if len(self.small) == 1 else 0)

    def lowest(self, p: Poly) -> Poly:
        """Return the coefficient of the lowest degree."""
        return next(c for c in coefficients(self(Frac(p)).num, self.t) if not c.is_zero())


class Asymptote:
    """One series of a component's root. ``assumed`` are the polynomials taken to be non-zero."""

    def __init__(self, component: Component, scaling: Scaling, sheet: puiseux.Sheet) -> None:
        self.component, self.scaling, self.sheet = component, scaling, sheet
        self.assumed = list(sheet.assumed)
        self._root = sheet.root()

    @classmethod
    def all(
        cls, component: Component, scaling: Scaling, spares: Sequence[int]
    ) -> Iterator["Asymptote"]:
        """Yield all of them. A component without a root has one, as if its root were zero."""
        unused, *others = spares
        v, polynomial = component.root or (unused, scaling.ring.variable(unused).num)
        for sheet in puiseux.sheets(scaling(Frac(polynomial)).num, v, scaling.t, others):
            yield cls(component, scaling, sheet)

    def leading(self, f: Frac) -> tuple[sp.Rational, Frac]:
        """Return the degree and coefficient of the first term of a finite, non-zero quantity."""
        power, c = self._series(f).leading()
        self.assumed.append(self.sheet.field.norm(c.num))
        return sp.Rational(power, self.sheet.ramification), c

    def coefficient(self, f: Frac) -> Frac | None:
        """Return the leading coefficient, or None if the quantity is zero or infinite."""
        degenerate = any(self.component.annuls(Frac(p)) for p in (f.num, f.den))
        return None if degenerate else self.leading(f)[1]

    def terms(self, f: Frac, order: int) -> tuple[dict[sp.Rational, Frac], sp.Rational | None]:
        """Return the coefficients by degree, and the next degree unless nothing is left out.

        The first term is given even if it is beyond the order.
        """
        if self.component.annuls(f):
            return {}, None
        series, q = self._series(f), self.sheet.ramification
        first = series.leading()[0]
        powers = range(first, max(first, order * q) + 1)
        terms = {sp.Rational(k, q): series[k] for k in powers if series[k]}
        if self.component.root is None:
            t = self.scaling.ring.variable(self.scaling.t)
            if not sum((c * t ** int(k) for k, c in terms.items()), -self._scaled(f)):
                return terms, None
        return terms, sp.Rational(powers.stop, q)

    def _scaled(self, f: Frac) -> Frac:
        return self.scaling(f.subs(self.component.values))

    def _series(self, f: Frac) -> Laurent:
        f = self._scaled(f)
        above, below = (self.sheet.along(p, self._root) for p in (f.num, f.den))
        self.assumed.append(self.sheet.field.norm(below.leading()[1].num))
        return above / below
