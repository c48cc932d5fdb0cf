"""One equilibrium as a function of the parameters, and what can be said of signs on it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from symlv.algebra.cells import isolating_bounds
from symlv.algebra.components import Component
from symlv.algebra.inequalities import Inequality
from symlv.algebra.matrices import diagonal_blocks, leverrier
from symlv.algebra.polynomials import (
    Poly,
    coefficients,
    degree,
    distinct,
    divides,
    factorisation,
    factors,
    variables,
)
from symlv.algebra.rational import Frac, TooLarge
from symlv.algebra.regions import EXPANSION_LIMIT, Region, linear_variables
from symlv.analysis.system import System

_SPLIT_LIMIT = 400
"""Characteristic polynomials with more terms than this are not searched for further factors."""
_EXPLICIT = 6
"""A condition on the parameters alone with at most this many terms beats one with coordinates."""


class Block(NamedTuple):
    """A monic factor of the characteristic polynomial, and the diagonal block that it is from."""

    states: tuple[int, ...]
    coefficients: list[Frac]
    matrix: list[list[Frac]]

    @property
    def degree(self) -> int:
        return len(self.coefficients) - 1


class Branch:
    """A component of the equilibria or, for a quadratic one, the root with the sign ``side``."""

    def __init__(self, system: System, component: Component, side: int = 0) -> None:
        self.system, self.component, self.side = system, component, side
        x = system.ring.variable
        self.zero = frozenset(i for i in system.states if component.annuls(x(i)))
        self.nonzero = frozenset(system.states) - self.zero
        self.label = system.label(self.zero, component.free)
        self.doubts: list[Poly] = []
        """Polynomials on whose zeros a simplification may have been wrong."""

    @classmethod
    def all(cls, system: System, component: Component) -> list[Branch]:
        quadratic = component.root is not None and component.root.degree == 2
        return [cls(system, component, side) for side in ((-1, 1) if quadratic else (0,))]

    @cached_property
    def divisors(self) -> frozenset[int]:
        """The states by which their own rate may be divided, wherever it is feasible."""
        strict = set() if self.component.free else self.system.positive
        return self.nonzero & (strict | self.system.kolmogorov)

    @cached_property
    def radical(self) -> tuple[Frac, Frac, Poly]:
        """Return u, v and a square-free d such that the quadratic's root is u + v sqrt(d)."""
        assert self.component.root is not None
        v, polynomial = self.component.root
        c, b, a = coefficients(polynomial, v)
        inside = b * b - a * c * 4
        constant, parts = inside.factor_squarefree()
        outside = a.context().constant(2 if constant % 4 == 0 else 1)
        for part, power in parts:
            outside *= part ** (power // 2)
        turn = Region(self.system.positive).sign_of(Frac(outside * a))
        scale = Frac(outside, a * 2) * self.side * (turn or 1)
        return Frac(-b, a * 2), scale, inside / (outside * outside)

    @cached_property
    def real_region(self) -> Region:
        """Where the equilibrium is real; no state is assumed to be positive."""
        return self._region(self.system.positive - set(self.system.states))

    @cached_property
    def region(self) -> Region:
        """Where the equilibrium is feasible."""
        return self._region(self.system.positive - self.zero)

    def _region(self, positive: set[int]) -> Region:
        system, root = self.system, self.component.root
        region = Region(positive, self.component.values)
        if root is None:
            return region
        # The root serves as a coordinate, in exchange for a parameter that occurs linearly.
        v, polynomial = root
        for p in linear_variables(polynomial, system.parameters, system.positive)[:1]:
            region = region.where_zero(polynomial, p)
        if not self.side:
            return region
        if variables(polynomial) == {v}:
            rank = int(self.radical[1].num.leading_coefficient() > 0)
            return region.given(map(Inequality.of, isolating_bounds(polynomial, v, rank)))
        centre, scale, _ = self.radical
        return region.given([Inequality.of((system.ring.variable(v) - centre) * scale)])

    def forms(self, f: Frac) -> Iterator[Frac]:
        """Yield ways of writing a quantity at this equilibrium, first the one given."""
        yield f
        with suppress(TooLarge):
            if not f.variables.isdisjoint(self.component.values):
                yield (f := f.subs(self.component.values, EXPANSION_LIMIT))
            if self.component.root and f.size < _SPLIT_LIMIT:
                yield self.component.reduced(f)

    def shortest(self, f: Frac) -> Frac:
        """Return the form with the fewest terms, once factored."""
        forms = [g for g in self.forms(f) if g is f or g.size < 20 * f.size]
        return min(reversed(forms), key=lambda g: (bool(g), *_extent(g)))

    def positivity(self, f: Frac) -> tuple[Inequality, Frac]:
        """Return the shortest way to say ``f > 0`` given feasibility, and the form it is from.

        Factors that were dropped, but might yet vanish, are added to ``doubts``.
        """
        best = None
        for form in self.forms(f):
            if best is not None and form.size > 20 * f.size + 200:
                continue
            q = self.region.reduce(Inequality.of(form))
            if best is None or self._rank(q) < self._rank(best[0]):
                best = q, form
            if not q.factors:
                break
        assert best is not None
        q, form = best
        dropped = (p for p in factors(form.num) if p not in q.factors)
        self.doubts += [p for p in dropped if not self._never_zero(p)]
        return best

    def _rank(self, q: Inequality) -> tuple[bool, int]:
        return q.size > _EXPLICIT or len(q.factors) > 1 or self._has_unknowns(q), q.size

    def _never_zero(self, p: Poly) -> bool:
        positive = (self.component.values.get(i) for i in self.nonzero & self.system.positive)
        return any(f and divides(p, f.num) for f in positive) or self.region.never_zero(p)

    @cached_property
    def coordinates(self) -> list[Inequality]:
        """The inequalities that say that the non-zero coordinates are admissible."""
        signed = sorted(self.nonzero & self.system.positive)
        return [Inequality(1, (self.system.ring.variable(i).num,)) for i in signed]

    @cached_property
    def feasible(self) -> list[Inequality] | None:
        """The fewest inequalities found that make it real and admissible; None if none can."""
        if self.component.free:
            return self._feasible_family()
        plain = Region(self.real_region.positive)
        discriminant = [plain.reduce(Inequality.of(self.radical[2]))] if self.side else []
        if (discriminant and plain.excludes(*discriminant)) or self.region.excludes():
            return None
        if self.component.root is None:
            found = self._feasible_explicit(plain)
        else:
            found = self._feasible_root()
        if discriminant:
            known = [q for q in found if not self._has_unknowns(q)]
            found = plain.essential([*discriminant, *known]) + [q for q in found if q not in known]
        return found

    def _has_unknowns(self, q: Inequality) -> bool:
        return any(not variables(p) <= set(self.system.parameters) for p in q.factors)

    def _feasible_family(self) -> list[Inequality] | None:
        """On a continuum the inequalities are weak, so none is dropped unless it is evident."""
        system, values = self.system, self.component.values
        plain = Region(system.positive - self.zero)
        found = [Inequality.of(self.radical[2])] if self.side else []
        if found and Region(self.real_region.positive).excludes(*found):
            return None
        for i, q in zip(sorted(self.nonzero & system.positive), self.coordinates, strict=True):
            if i not in values or self.component.root:
                found.append(q)
                continue
            f = values[i]
            if Region(self.real_region.positive).excludes(Inequality.of(f)):
                return None
            if (reduced := plain.reduce(Inequality.of(f))).factors or reduced.sign < 0:
                found.append(q)
        return found

    def _feasible_explicit(self, plain: Region) -> list[Inequality]:
        values = [self.component.values[i] for i in sorted(self.nonzero & self.system.positive)]
        stated = [plain.reduce(Inequality.of(f)) for f in values]
        parts = distinct(p for q in stated for p in q.factors)
        products = [(p,) for p in parts] + (list(combinations(parts, 2)) if len(parts) < 4 else [])
        options = [Inequality(sign, product) for product in products for sign in (1, -1)]
        implied = [q for q in options if q in stated or plain.excludes(*stated, -q)]
        unique = implied + [q for i, q in enumerate(stated) if q not in implied + stated[:i]]
        found = plain.essential(sorted(unique, key=lambda q: (len(q.factors), q.size)))
        if len(found) > 1:
            enough = ([q] for q in implied if all(plain.excludes(q, -other) for other in found))
            found = next(enough, found)
        if len(found) > 1 and any(len(q.factors) > 1 for q in found):
            return self.coordinates
        kept = plain.given(found)
        for p, power in (part for f in values for part in factorisation(f.num)[1]):
            harmless = kept.changes_sign_at_zeros if power % 2 else kept.never_zero
            if not any(p in q.factors for q in found) and not harmless(p):
                self.doubts.append(p)
        return found

    def _feasible_root(self) -> list[Inequality]:
        """Look for conditions on the parameters alone, among the walls where a state vanishes."""
        root, real = self.component.root, self.real_region
        assert root is not None
        walls = []
        if self.side:
            x = root.polynomial.context().gen(root.variable)
            sources = [*coefficients(root.polynomial, root.variable), x]
            sources += [q.factors[0] for q in self.coordinates]
            inside = self.radical[2]
            sources += [coefficients(inside, v)[0] for v in sorted(variables(inside))]
            walls = distinct(p for s in sources if s for p in factors(self.component.norm(s)))
        options = [Inequality(sign, (p,)) for p in sorted(walls, key=len) for sign in (1, -1)]
        plain = Region(real.positive)
        implied = [q for q in options if not plain.sign(q.factors[0]) and self.region.excludes(-q)]
        found = real.essential([*implied, *self.coordinates])
        if any(map(self._has_unknowns, found)):
            return self.coordinates
        # These decide only where the root is real; the caller adds the discriminant.
        return found

    @cached_property
    def blocks(self) -> list[Block]:
        """The factors of the characteristic polynomial, those for invasion first."""
        flow = self.system.flow(self.zero)
        matrix = flow.jacobian_at(self.zero, self.divisors)
        found = []
        for block in diagonal_blocks(
            [[not self.component.annuls(f) for f in row] for row in matrix]
        ):
            part = [[matrix[i][j] for j in block] for i in block]
            states = tuple(flow.states[i] for i in block)
            found += [Block(states, factor, part) for factor in self._factorise(leverrier(part)[0])]
        return sorted(found, key=lambda b: (not self.zero.issuperset(b.states), b.degree))

    def _factorise(self, charpoly: list[Frac]) -> list[list[Frac]]:
        ring, s = self.system.ring, self.system.eigenvalue
        if len(charpoly) > 2 and self.component.annuls(charpoly[-1]):
            return [[ring.one, ring.zero], *self._factorise(charpoly[:-1])]
        if len(charpoly) > 2 and sum(c.size for c in charpoly) < _SPLIT_LIMIT // 8:
            whole = ring.zero
            for c in charpoly:
                whole = whole * ring.variable(s) + c
            for form in self.forms(whole):
                if form.size > _SPLIT_LIMIT:
                    break
                parts = [
                    p for p, n in factorisation(form.num)[1] for _ in range(n) if degree(p, s) > 0
                ]
                if len(parts) > 1:
                    split = [coefficients(p, s)[::-1] for p in parts]
                    return [[self.shortest(Frac(c, cs[0])) for c in cs] for cs in split]
        return [[ring.zero if self.component.annuls(c) else c for c in charpoly]]


def _extent(f: Frac) -> tuple[int, int]:
    parts = [*factors(f.num), *factors(f.den)] if f else []
    return sum(len(p) for p in parts if len(p) > 1), sum(len(p) == 1 for p in parts) // 3
