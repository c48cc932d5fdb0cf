"""An irreducible set of solutions, written with at most one algebraic quantity."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import NamedTuple

from symlv.algebra.polynomials import (
    Poly,
    coefficients,
    degree,
    distinct,
    divides,
    factors,
    pseudo_remainder,
    variables,
)
from symlv.algebra.rational import Frac, linear_root


class Root(NamedTuple):
    """A variable that stands for each root of an irreducible polynomial of degree 2 or more."""

    variable: int
    polynomial: Poly

    @property
    def degree(self) -> int:
        return degree(self.polynomial, self.variable)


@dataclass(frozen=True)
class Component:
    """The unknowns as rational functions of the parameters, the free unknowns and one root."""

    values: Mapping[int, Frac]
    root: Root | None
    free: tuple[int, ...]

    @property
    def equations(self) -> list[Poly]:
        """Polynomials that cut out the component, away from the poles of its values."""
        found = [f.den * f.den.context().gen(v) - f.num for v, f in self.values.items()]
        return found + ([self.root.polynomial] if self.root else [])

    def annuls(self, f: Frac) -> bool:
        """Say whether ``f`` vanishes on the whole component."""
        if not f:
            return True
        if self._instance and not self._instance._annuls(self._specialised(f.num)):
            return False
        return self._annuls(f.num)

    def _annuls(self, p: Poly) -> bool:
        p = Frac(p).subs(self.values).num
        return divides(self.root.polynomial, p) if self.root else p.is_zero()

    def _specialised(self, p: Poly) -> Poly:
        solved = {*self.values, *(self.root[:1] if self.root else ())}
        return p.subs({v: pow(3, v + 20, 1_000_003) for v in variables(p) - solved})

    @cached_property
    def _instance(self) -> Component | None:
        """The component at one arbitrary point, where most quantities show that they are not 0."""
        root = self.root and Root(self.root.variable, self._specialised(self.root.polynomial))
        if root and self.root and root.degree < self.root.degree:
            return None
        values = {}
        for v, f in self.values.items():
            den = self._specialised(f.den)
            if den.is_zero() or (root and not den.gcd(root.polynomial).is_constant()):
                return None
            values[v] = Frac(self._specialised(f.num), den)
        return Component(values, root, ())

    def norm(self, p: Poly) -> Poly:
        """Return a polynomial without unknowns that vanishes whenever ``p`` does at a solution."""
        p = Frac(p).subs(self.values).num
        if self.root and degree(p, self.root.variable) > 0:
            return self.root.polynomial.resultant(p, self.root.variable)
        return p

    def walls(self, polys: Iterable[Poly]) -> list[Poly]:
        """Return the irreducible factors of the norms of those polynomials that are not zero."""
        return distinct(f for p in map(self.norm, polys) if not p.is_zero() for f in factors(p))

    @cached_property
    def singular(self) -> list[Poly]:
        """The walls at which a value has a pole, or roots meet or escape."""
        found = [f.den for f in self.values.values()]
        if self.root:
            v, polynomial = self.root
            found += [polynomial.discriminant(v), coefficients(polynomial, v)[-1]]
        return self.walls(found)

    def is_constant(self, v: int) -> bool:
        """Say whether an unknown is independent of the free ones."""
        used = self.values[v].variables if v in self.values else {v}
        if self.root and self.root.variable in used:
            used |= variables(self.root.polynomial)
        return used.isdisjoint(self.free)

    def reduced(self, f: Frac) -> Frac:
        """Return ``f`` with both its degrees in the root below that of the root's polynomial."""
        if self.root is None:
            return f
        v, polynomial = self.root
        return _remainder(f.num, polynomial, v) / _remainder(f.den, polynomial, v)

    def contains(self, other: Component) -> bool:
        """Say whether some choice of the free unknowns gives each solution in ``other``."""
        if len(other.free) >= len(self.free):
            return False
        equations = map(Frac, self.equations)
        poles = (Frac(f.den) for f in self.values.values())
        return all(map(other.annuls, equations)) and not any(map(other.annuls, poles))

    def extend(self, v: int, polynomial: Poly, spare: int) -> list[Component]:
        """Solve for one more unknown; the leading coefficient must not vanish here."""
        p = Frac(polynomial).subs(self.values).num
        if degree(p, v) == 1:
            return [self._with(v, linear_root(p, v))]
        pieces = []
        for f in (f for f in factors(p) if degree(f, v) > 0):
            if degree(f, v) == 1:
                pieces.append(self._with(v, linear_root(f, v)))
            elif self.root is None:
                pieces.append(Component(self.values, Root(v, f), self.free))
            else:
                return self._adjoin(v, p, self.root, spare)
        return pieces

    def _with(self, v: int, value: Frac) -> Component:
        if self.root is not None:
            forms, root = (value, self.reduced(value)), self.root.variable
            value = min(forms, key=lambda f: (root in f.variables, f.size))
        return Component({**self.values, v: value}, self.root, self.free)

    def _adjoin(self, v: int, p: Poly, root: Root, spare: int) -> list[Component]:
        """Merge two roots into one, v + k * root, for the first k that tells all pairs apart."""
        context = p.context()
        old, new = Frac(context.gen(root.variable)), Frac(context.gen(v))
        for k in count():
            shifted = Frac(p).subs({v: new - old * k}).num
            norm = root.polynomial.resultant(shifted, root.variable)
            minimal = [f for f in factors(norm) if degree(f, v) > 0]
            gcds = [_gcd(root.polynomial, shifted, root.variable, f) for f in minimal]
            if all(degree(g, root.variable) == 1 for g in gcds):
                break
        rename = {v: Frac(context.gen(spare))} if k else {}
        pieces = []
        for f, g in zip(minimal, gcds, strict=True):
            known = {root.variable: linear_root(g, root.variable)}
            values = {w: value.subs(known) for w, value in self.values.items()} | known
            if k:
                values[v] = new - known[root.variable] * k
            piece = Component({}, Root(spare if k else v, Frac(f).subs(rename).num), self.free)
            for w in sorted(values.keys() - {spare}):
                piece = piece._with(w, values[w].subs(rename))
            pieces.append(piece)
        return pieces


def _remainder(p: Poly, modulus: Poly, v: int) -> Frac:
    """Return the true remainder of the division in ``v``."""
    lead = coefficients(modulus, v)[-1]
    x = p.context().gen(v)
    scale = p.context().constant(1)
    while (excess := degree(p, v) - degree(modulus, v)) >= 0:
        p = p * lead - modulus * (p // x ** degree(p, v)) * x**excess
        scale *= lead
    return Frac(p, scale)


def _gcd(p: Poly, q: Poly, v: int, modulus: Poly) -> Poly:
    """Return the greatest common divisor in ``v`` where the irreducible ``modulus`` vanishes."""
    x = p.context().gen(v)
    while True:
        parts = coefficients(q, v)
        while parts and divides(modulus, parts[-1]):
            parts.pop()
        if not parts:
            return p
        content = parts[-1]
        for c in parts:
            content = content.gcd(c)
        q = sum((c / content * x**power for power, c in enumerate(parts)), x * 0)
        p, q = q, pseudo_remainder(p, q, v)
