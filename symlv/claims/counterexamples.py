"""Search simple parameter values for a difference, which ball arithmetic then confirms."""

from collections.abc import Callable, Iterator, Sequence
from random import Random
from typing import Any

import sympy as sp
from flint import acb_poly, arb, ctx, fmpq

from symlv.algebra.algebraic import real_roots
from symlv.algebra.cells import fix, open_samples
from symlv.algebra.polynomials import Poly, coefficients, degree, factors, univariate, variables
from symlv.algebra.rational import TooLarge
from symlv.analysis.chart import Chart
from symlv.claims.balls import Balls, NotReal
from symlv.claims.results import Counterexample
from symlv.model.names import Named

BITS = 400
_TERMS = 3000
"""Larger polynomials are not used to guide the search."""
_DIGITS = 20
"""The digits shown of a parameter that has to be irrational."""
Values = dict[int, Any]
Test = Callable[[list[Balls]], tuple[Any, Any] | None]
"""Given the real equilibria at some values, returns the printed and true sides if they differ."""


class Search:
    """Visits values where ``surface`` is zero, or else on all sides of the ``walls``."""

    def __init__(
        self, chart: Chart, walls: Sequence[sp.Expr] = (), surface: sp.Expr | None = None
    ) -> None:
        self.chart, self.surface = chart, surface
        self.free = [chart.ring.index[s] for s in chart.independent]
        self.walls = [p for wall in walls for p in self._zeros(wall)]
        self.sheets = [] if surface is None else self._zeros(surface)

    def _zeros(self, expr: sp.Expr) -> list[Poly]:
        """Return the small polynomials in the parameters on which it may be zero or infinite."""
        try:
            f = self.chart.frac(expr)
            parts = (p for side in (f.num, f.den) if len(side) < _TERMS for p in factors(side))
            norms = [norm for norm in map(self.chart.norm, parts) if len(norm) < _TERMS]
        except TooLarge:
            return []
        return [p for norm in norms for p in factors(norm) if variables(p) <= set(self.free)]

    def run(self, test: Test, attempts: int) -> Counterexample | None:
        """Return the first difference that is found."""
        generators = self.chart.ring.generators
        with ctx.workprec(BITS):
            for values in self._candidates(attempts if self.free else 1):
                if found := test(self._equilibria(values)):
                    shown = Named((generators[v], _written(values[v])) for v in self.free)
                    return Counterexample(parameters=shown, printed=found[0], computed=found[1])
        return None

    def _candidates(self, attempts: int) -> Iterator[Values]:
        random, positive = Random(0), self.chart.positive
        for attempt in range(attempts):
            top = 1 + (attempt + 7) // 8
            base = {
                v: fmpq(random.randint(1, top), random.randint(1, max(1, top - 2)))
                * (1 if v in positive else random.choice((1, -1)))
                * fmpq(10) ** (random.randint(-2, 2) if top > 12 else 0)
                for v in self.free
            }
            if not self.sheets:
                yield base
            for v in random.sample(self.free, min(len(self.free), 2)):
                rest: Values = {w: x for w, x in base.items() if w != v}
                yield from (rest | {v: x} for x in self._along(v, rest))

    def _along(self, v: int, rest: Values) -> Iterator[fmpq | arb]:
        """Yield values of one parameter: on the surface, or one between each pair of walls."""
        line = [q for p in self.sheets or self.walls if degree(q := fix(p, rest), v) > 0]
        if self.surface is None:
            yield from (p[v] for p in open_samples([], line, self.chart.positive) if p)
            return
        for p in (univariate(f, v) for q in line for f in factors(q)):
            roots: list[Any] = [fmpq(-p[0], p[1])] if p.degree() == 1 else real_roots(p)
            yield from (x for x in roots if x > 0 or v not in self.chart.positive)

    def _equilibria(self, values: Values) -> list[Balls]:
        chart, root_of = self.chart, self.chart.form.root_of
        point = {v: arb(x) for v, x in values.items()}
        known = {chart.ring.generators[v]: x for v, x in point.items()}
        choices: list[dict[sp.Symbol, arb]] = [{}]
        if root_of:
            v, polynomial, _ = next(r for r in chart.relations if r.radicand is None)
            balls = Balls(known, chart.definitions)
            try:
                dense = [balls(chart.ring.expand(c)) for c in coefficients(polynomial, v)]
                roots = acb_poly(dense).roots(tol=arb(2) ** (-BITS // 2), maxprec=2 * BITS)
            except (ValueError, NotReal):
                return []
            # With no real root, one evaluator remains, in which the root has no value.
            real = [{root_of.variable: z.real} for z in roots if z.imag.contains(0)]
            choices = real or choices
        found = [Balls(known | choice, chart.definitions) for choice in choices]
        return [balls for balls in found if self._on_surface(balls)]

    def _on_surface(self, balls: Balls) -> bool:
        try:
            return self.surface is None or _negligible(balls(self.surface))
        except NotReal:
            return False


def _negligible(ball: arb) -> bool:
    """Say whether a ball is zero as far as the search's precision can tell."""
    return ball.contains(0) and ball.rad() < arb(2) ** (-BITS // 3)


def _written(x: fmpq | arb) -> sp.Expr:
    if isinstance(x, fmpq):
        return sp.Rational(int(x.p), int(x.q))
    return sp.Float(x.str(_DIGITS, radius=False), _DIGITS)
