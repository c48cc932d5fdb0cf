"""Solve polynomial systems whose coefficients hold parameters.

Equations are split by their factors and brought to triangular form by subresultants, with a
separate case wherever a leading coefficient may vanish (Wang's method). The cases are disjoint.
Each triangular set is then solved from the bottom up, in `symlv.algebra.components`.
"""

from collections.abc import Collection, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from symlv.algebra.components import Component
from symlv.algebra.matrices import cramer
from symlv.algebra.polynomials import (
    Poly,
    coefficients,
    collect,
    degree,
    distinct,
    evident_sign,
    factors,
    pseudo_remainder,
    subresultants,
    variables,
)
from symlv.algebra.rational import Frac

_SHORT_GUARD = 40
_LONG_RESULTANT = 5000
"""Beyond this product of lengths, an exception is not freed of its last unknown."""

Alternatives = list[Poly]
"""An equation, as the irreducible polynomials of which at least one must vanish."""


class _Step(NamedTuple):
    """One equation of a triangular set, with the polynomials that its roots must not annul."""

    variable: int
    polynomial: Poly
    guards: list[Poly]


class Solver:
    """Finds all complex solutions at generic parameters, and records what generic means.

    ``assumed`` collects the polynomials, mostly free of unknowns, that were taken as non-zero.
    ``obstructions`` are those among them on whose zeros a case without solutions may gain some.
    ``spare`` is an unused variable, for solutions that no single unknown tells apart.
    """

    def __init__(self, unknowns: Sequence[int], spare: int, positive: Collection[int]) -> None:
        self.unknowns = tuple(unknowns)
        self.spare = spare
        self.positive = positive
        self.assumed: list[Poly] = []
        self.obstructions: list[Poly] = []

    def solve(self, equations: Sequence[Poly], nonzero: Sequence[Poly]) -> Iterator[Component]:
        """Yield the irreducible pieces of the solution set on which no ``nonzero`` vanishes."""
        if any(p.is_zero() for p in nonzero):
            return
        guards = [f for p in nonzero for f in self._live(factors(p))]
        for chain in self._split(_factored(equations), guards, None):
            solved = {step.variable for step in chain}
            pieces = [Component({}, None, tuple(v for v in self.unknowns if v not in solved))]
            for v, polynomial, excluded in reversed(chain):
                pieces = [
                    larger
                    for piece in pieces
                    for larger in piece.extend(v, polynomial, self.spare)
                    if not any(larger.annuls(Frac(g)) for g in excluded)
                ]
            yield from pieces

    def _live(self, polys: Sequence[Poly]) -> list[Poly]:
        return [p for p in polys if not variables(p).isdisjoint(self.unknowns)]

    def _split(
        self, equations: list[Alternatives], nonzero: list[Poly], focus: int | None
    ) -> Iterator[list[_Step]]:
        """Yield a triangular set for each choice of factors."""
        options = [[f for f in self._live(e) if f not in nonzero] for e in equations]
        constants = [[f for f in e if not self._live([f])] for e in equations]
        if blocked := [c for c, live in zip(constants, options, strict=True) if not live]:
            obstacle = min(blocked, key=lambda c: sum(map(len, c)))
            self.assumed += obstacle
            self.obstructions += obstacle
            return
        self.assumed += [f for c in constants for f in c]
        single = distinct(e[0] for e in options if len(e) == 1)
        several = [e for e in options if not any(f in single for f in e)]
        if not several:
            yield from self._eliminate(single, nonzero, focus)
            return
        chosen, *rest = sorted(several, key=lambda e: sum(map(len, e)))
        for i, f in enumerate(chosen):
            yield from self._split(
                [[f], *([p] for p in single), *rest], nonzero + chosen[:i], focus
            )

    def _eliminate(
        self, polys: list[Poly], nonzero: list[Poly], focus: int | None
    ) -> Iterator[list[_Step]]:
        """Take one step of pseudo-division; ``focus`` is the variable on its way out."""
        if not polys:
            yield []
            return
        if _contradictory([[p] for p in polys], self.unknowns):
            return
        for p, q in combinations(polys, 2):
            # Two irreducible polynomials in one unknown have no common root at generic parameters.
            alone = len((variables(p) | variables(q)) & set(self.unknowns)) == 1
            if alone and len(p) * len(q) > _LONG_RESULTANT:
                self.assumed.append(min(p, q, key=len))
                return
        if chain := self._linear(polys, nonzero):
            yield chain
            return
        v, pivot = self._pivot(polys, nonzero, focus)
        others = [p for p in polys if p is not pivot]
        lead = coefficients(pivot, v)[-1]
        lead_factors = factors(lead)
        self.assumed += [f for f in lead_factors if not self._live([f])]
        doubtful = [f for f in self._live(lead_factors) if f not in nonzero]
        if doubtful:
            tail = pivot - lead * pivot.context().gen(v) ** degree(pivot, v)
            yield from self._split(
                [doubtful, *_factored([tail]), *([p] for p in others)], nonzero, v
            )
        nonzero = nonzero + doubtful
        kept = [[p] for p in others if degree(p, v) == 0]
        rivals = sorted((p for p in others if degree(p, v) > 0), key=lambda p: degree(p, v))
        if rivals and degree(pivot, v) > 1:
            untouched = kept + [[p] for p in rivals[1:]]
            yield from self._common_roots(rivals[0], pivot, v, untouched, nonzero)
            return
        rests = _factored([pseudo_remainder(p, pivot, v) for p in rivals])
        guards = [g for g in nonzero if degree(g, v) > 0]
        # Short guards are carried down to prune cases early; all are checked on the way back up.
        early = [g for g in guards if degree(pivot, v) == 1 and len(g) <= _SHORT_GUARD]
        reduced = [pseudo_remainder(g, pivot, v) for g in early]
        if any(g.is_zero() for g in reduced):
            return
        below = [g for g in nonzero if degree(g, v) == 0]
        below += [f for g in reduced for f in self._live(factors(g))]
        for chain in self._split([*kept, *rests], distinct(below), None):
            yield [_Step(v, pivot, [g for g in guards if g not in early]), *chain]

    def _common_roots(
        self, p: Poly, pivot: Poly, v: int, others: list[Alternatives], nonzero: list[Poly]
    ) -> Iterator[list[_Step]]:
        """Replace two equations by their gcd in ``v``, with a case for each degree it may have."""
        vanishing: list[Alternatives] = []
        for gcd in subresultants(p, pivot, v):
            lead = factors(coefficients(gcd, v)[-1])
            if degree(gcd, v) > 0:
                self.assumed += [f for f in lead if not self._live([f])]
                equations = [*_factored([gcd]), *vanishing, *others]
                yield from self._split(equations, nonzero + self._live(lead), v)
            vanishing.append(lead)
            if _contradictory(vanishing, self.unknowns):
                return
            if not self._live(lead):
                yield from self._split(vanishing, nonzero, None)  # records the obstruction
                return

    def _pivot(self, polys: list[Poly], nonzero: list[Poly], focus: int | None) -> tuple[int, Poly]:
        """Choose the division that is cheapest and makes the fewest assumptions."""
        pairs = [(v, p) for p in polys for v in variables(p) if v in self.unknowns]
        pairs = [(v, p) for v, p in pairs if v == focus] or pairs
        lowest = min(degree(p, v) for v, p in pairs)

        def cost(pair: tuple[int, Poly]) -> tuple[int, ...]:
            v, p = pair
            lead = coefficients(p, v)[-1]
            alone = len(variables(p) & set(self.unknowns)) == 1
            unsure = [f for f in factors(lead) if f not in nonzero]
            return (
                not alone if lowest == 1 else alone,
                len(self._live(unsure)),
                sum(not evident_sign(f, self.positive) for f in unsure),
                sum(degree(other, v) for other in polys),
                len(lead) + len(p),
                -v,
            )

        return min(((v, p) for v, p in pairs if degree(p, v) == lowest), key=cost)

    def _linear(self, polys: list[Poly], nonzero: list[Poly]) -> list[_Step] | None:
        """Solve a regular linear system at once, so that only its determinant is assumed."""
        used = sorted({v for p in polys for v in variables(p) if v in self.unknowns})
        if len(used) != len(polys) or any(degree(p, v) > 1 for p in polys for v in used):
            return None
        parts = [collect(p, used) for p in polys]
        if any(sum(powers) > 1 for part in parts for powers in part):
            return None
        context = polys[0].context()
        columns = [tuple(int(v == w) for w in used) for v in (*used, None)]
        solution = cramer([[part.get(c, context.constant(0)) for c in columns] for part in parts])
        if solution is None:
            return None
        determinant, numerators = solution
        self.assumed += factors(determinant)
        return [
            _Step(v, determinant * context.gen(v) + numerator, nonzero if v == used[0] else [])
            for v, numerator in zip(used, numerators, strict=True)
        ]


def _factored(polys: Sequence[Poly]) -> list[Alternatives]:
    return [factors(p) for p in polys if not p.is_zero()]


def _contradictory(equations: list[Alternatives], unknowns: Collection[int]) -> bool:
    """Say whether equations in one and the same unknown have no irreducible factor in common."""
    shared: dict[int, list[Poly]] = {}
    for equation in equations:
        used = set().union(*map(variables, equation))
        if len(used) == 1 and not used.isdisjoint(unknowns):
            v = used.pop()
            shared[v] = [f for f in shared.get(v, equation) if f in equation]
    return not all(shared.values())
