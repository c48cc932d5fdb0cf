"""Exact proofs about formulas at an equilibrium. False always means "not proved"."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import sympy as sp

from symlv.algebra.inequalities import Inequality
from symlv.algebra.polynomials import Poly, degree, divides, evident_sign, factors
from symlv.algebra.rational import Frac
from symlv.algebra.regions import Region, linear_variables
from symlv.analysis.chart import LIMIT, Chart, Relation

Case = list[Inequality]
Literal = tuple[sp.Basic, bool]
"""A condition, and the truth value that it is to have."""


class Prover:
    """Reasons where ``given`` holds and, if there is one, the expression ``surface`` is zero."""

    def __init__(self, chart: Chart, given: sp.Basic, surface: sp.Expr | None = None) -> None:
        self.chart, self.given, self.surface = chart, given, surface

    def equal(self, left: sp.Expr, right: sp.Expr) -> bool:
        """Prove an identity, by that of the squares and the signs if a side is a square root."""
        frac, cofactors = self.chart.frac, (_without_root(left), _without_root(right))
        squared = cofactors != (left, right) and self._vanishes(frac(left**2) - frac(right**2))
        return (squared and self.same_sign(*cofactors)) or self._vanishes(frac(left) - frac(right))

    def same_sign(self, left: sp.Expr, right: sp.Expr) -> bool:
        """Prove that the signs are equal, except on a set of lower dimension."""
        zero = [self._vanishes(self.chart.frac(side)) for side in (left, right)]
        if any(zero):
            return all(zero)
        return self._inhabited() and self._never((sp.Gt(left * right, 0, evaluate=False), False))

    def equivalent(self, left: sp.Basic, right: sp.Basic) -> bool:
        """Prove that two conditions differ at most on their boundaries."""
        return all(self._never((left, truth), (right, not truth)) for truth in (True, False))

    def same_zeros(self, left: sp.Expr, right: sp.Expr) -> bool:
        """Prove that two expressions vanish together."""
        sides = [self.chart.frac(side) for side in (left, right)]
        if any(zero := [self._vanishes(f) for f in sides]):
            return all(zero)
        for region in self._regions():
            first, second = (factors(f.subs(region.chart, LIMIT).num) for f in sides)
            unshared = (p for p in first + second if (p in first) != (p in second))
            if not all(map(region.never_zero, unshared)):
                return False
        return True

    def _vanishes(self, f: Frac) -> bool:
        chart = self.chart
        if chart.reduced(f.den).is_zero():
            raise ZeroDivisionError
        if chart.reduced(f.num).is_zero():
            return True
        if self.surface is None:
            return False
        surface = chart.frac(self.surface)
        for region in (regions := list(self._regions())):
            top, bottom = (Frac(p).subs(region.chart, LIMIT).num for p in (f.num, f.den))
            if (wall := surface.subs(region.chart, LIMIT).num).is_zero():
                return False
            parts = factors(wall)
            others = [p for p in parts if not divides(p, top) or divides(p, bottom)]
            if others == parts or not all(map(region.never_zero, others)):
                return False
        return bool(regions)

    def _inhabited(self) -> bool:
        """Look for a point of the given set, as anything can be proved about an empty one."""
        self._convert([self.given])
        region = self._on_surface(self._region(set()))
        return any(len(region.witnesses(case)) for case in self._cases([(self.given, True)], set()))

    def _never(self, *literals: Literal) -> bool:
        """Prove that the literals never all hold, whichever of the roots are real."""
        chart, wanted = self.chart, [(self.given, True), *literals]
        self._convert([condition for condition, _ in wanted])
        doubtful = [r for r in chart.relations if self._may_be_complex(r)]
        for count in range(len(doubtful) + 1):
            for missing in combinations(doubtful, count):
                unreal = {r.variable for r in missing}
                region = self._on_surface(self._region(unreal))
                if not all(region.excludes(*case) for case in self._cases(wanted, unreal)):
                    return False
        return True

    def _convert(self, conditions: Sequence[sp.Basic]) -> None:
        """Let the chart meet every root before its relations are read."""
        for comparison in (c for condition in conditions for c in condition.atoms(sp.Rel)):
            self.chart.frac(comparison.gts - comparison.lts)
        if self.surface is not None:
            self.chart.frac(self.surface)

    def _may_be_complex(self, relation: Relation) -> bool:
        if (f := relation.radicand) is None:
            return degree(relation.polynomial, relation.variable) % 2 == 0
        return evident_sign(f.num * f.den, self.chart.positive) <= 0

    def _regions(self) -> Iterator[Region]:
        """Yield regions that cover the given set, as far as all roots are real."""
        self._convert([self.given])
        region = self._region(set())
        return (region.given(case) for case in self._cases([(self.given, True)], set()))

    def _region(self, unreal: set[int]) -> Region:
        chart = self.chart
        states = {v: f for v, f in chart.states.items() if f.variables.isdisjoint(unreal)}
        region = Region(chart.positive, states)
        for v, polynomial, radicand in chart.relations:
            if radicand is not None and radicand.variables.isdisjoint(unreal):
                region = region.given([Inequality.of(-radicand if v in unreal else radicand)])
            if Frac(polynomial).variables.isdisjoint(unreal):
                region = self._restrict(
                    region, factors(Frac(polynomial).subs(region.chart, LIMIT).num)
                )
        return region

    def _on_surface(self, region: Region) -> Region:
        if self.surface is None:
            return region
        parts = factors(self.chart.frac(self.surface).subs(region.chart, LIMIT).num)
        return self._restrict(region, [p for p in parts if not region.never_zero(p)])

    def _restrict(self, region: Region, parts: list[Poly]) -> Region:
        """Narrow a region to the zeros of a product, if it is one factor that can be solved."""
        free = [self.chart.ring.index[s] for s in self.chart.independent]
        for v in linear_variables(parts[0], free, region.positive) if len(parts) == 1 else ():
            return region.where_zero(parts[0], v)
        return region

    def _cases(self, literals: Sequence[Literal], unreal: set[int]) -> Iterator[Case]:
        """Yield systems of strict inequalities whose union is where all literals hold."""
        if not literals:
            yield []
            return
        (condition, truth), *rest = literals
        if isinstance(condition, sp.And | sp.Or):
            parts = [(part, truth) for part in condition.args]
            for chosen in [parts] if isinstance(condition, sp.And) == truth else zip(parts):
                yield from self._cases([*chosen, *rest], unreal)
            return
        if condition.is_Relational:
            gap = self.chart.frac(condition.gts - condition.lts)
            if unreal and not gap.subs(self.chart.states).variables.isdisjoint(unreal):
                condition = False
            elif self.chart.reduced(gap.num).is_zero():
                condition = "=" in condition.rel_op
            else:
                q = Inequality.of(gap if truth else -gap)
                yield from ([q, *case] for case in self._cases(rest, unreal))
                return
        if bool(condition) == truth:
            yield from self._cases(rest, unreal)


def _without_root(expr: sp.Expr) -> sp.Expr:
    """Drop one square root from a product, which leaves its sign as it is."""
    parts = sp.Mul.make_args(expr)
    roots = [p for p in parts if p.is_Pow and p.exp == sp.S.Half and not p.is_number]
    return sp.Mul(*(p for p in parts if p not in roots[:1]))
