"""Where a condition at one equilibrium changes, and its series there.

The equilibrium's equations and one factor of the condition are solved together, which makes the
parameter and the state rational functions of one root. That root is expanded. Every other
quantity follows by substitution, and for small parameters has the sign of its leading term.
"""

from collections.abc import Callable, Iterator, Sequence
from math import prod

import sympy as sp
from flint import fmpq_poly

from symlv.algebra.algebraic import Algebraic, to_mpf
from symlv.algebra.components import Component
from symlv.algebra.elimination import Solver
from symlv.algebra.embeddings import Embedding, embeddings
from symlv.algebra.inequalities import Inequality
from symlv.algebra.polynomials import Poly, distinct, evident_sign, factors, variables
from symlv.algebra.propositions import Propositions
from symlv.algebra.puiseux import SPARES
from symlv.algebra.rational import Frac
from symlv.algebra.readable import Writer, orientation
from symlv.analysis.asymptotes import Asymptote, Scaling
from symlv.analysis.chart import Chart
from symlv.analysis.expansion import Expansion, Threshold
from symlv.analysis.results import ClosedForm, RootOf
from symlv.errors import UnsupportedError
from symlv.model.names import Named, fresh, name_of
from symlv.model.printing import to_text

_Cases = list[list[Inequality]]


class Problem:
    """The thresholds of ``condition`` along which ``given`` holds, for what ``asked`` names."""

    def __init__(
        self, asked: Expansion, form: ClosedForm, condition: sp.Basic, given: sp.Basic
    ) -> None:
        self.asked, self.form, self.condition, self.given = asked, form, condition, given
        chart = Chart(asked.model, form, [condition, given], admissible=False, extra=SPARES + 3)
        self.chart, self.ring, self.v = chart, chart.ring, chart.ring.index[asked.solve]
        self.gaps = {
            c: chart.explicit(c.lhs - c.rhs if isinstance(c, sp.Eq) else c.gts - c.lts)
            for c in sp.ordered(condition.atoms(sp.Rel) | given.atoms(sp.Rel))
        }
        self._name_constants()
        spare, t, *self.spares = chart.extra
        small = [self.ring.index[s] for s in asked.small]
        self.scaling = Scaling(self.ring, small, t)
        roots = [relation.variable for relation in chart.relations]
        self.positive = chart.positive.difference(roots, [self.v]).union(small)
        self.solver = Solver([*roots, self.v], spare, self.positive)
        self.assumed: list[Poly] = []
        self.degenerate = False
        """Whether the condition is at its threshold for all values of the parameter."""

    def _name_constants(self) -> None:
        varying = {self.asked.solve, *self.asked.small, *self.form.state}
        for v, piece in self.chart.opaque.items():
            while not piece.free_symbols.isdisjoint(self.chart.definitions):
                piece = piece.xreplace(self.chart.definitions)
            if not piece.free_symbols.isdisjoint(varying):
                raise UnsupportedError(
                    f"The condition depends on {to_text(piece)}, and can be expanded only if it "
                    "is made of arithmetic and square roots. Give that a name of its own."
                )
            self.ring.rename(v, piece)

    def thresholds(self) -> Iterator[Threshold]:
        """Yield each branch that is not proved to be unreal or inadmissible."""
        for component in self._components():
            for asymptote in Asymptote.all(component, self.scaling, self.spares):
                for embedding in embeddings(asymptote.sheet.field.root, self.positive):
                    yield from self._judged(asymptote, embedding)
                self.assumed += asymptote.assumed

    def exceptions(self) -> list[sp.Expr]:
        """Return the polynomials that were taken to be non-zero on the way."""
        free = (p for p in self.solver.assumed if variables(p).isdisjoint(self.solver.unknowns))
        parts = (f for p in (*self.assumed, *map(self.scaling.lowest, free)) for f in factors(p))
        doubtful = distinct(p for p in parts if not evident_sign(p, self.positive))
        return [Writer(self.ring).sum(p * orientation(p)) for p in sorted(doubtful, key=len)]

    def _components(self) -> Iterator[Component]:
        gaps = [f for c, f in self.gaps.items() if self.condition.has(c)]
        if isinstance(self.condition, sp.Eq):
            walls, nonzero = factors(gaps[0].num) if gaps[0] else [gaps[0].num], [gaps[0].den]
        else:
            walls, nonzero = distinct(p for f in gaps for p in Inequality.of(f).factors), []
        nonzero += [self.ring.variable(self.v).num] * (self.v in self.chart.positive)
        equations = [relation.polynomial for relation in self.chart.relations]
        for i, wall in enumerate(walls):
            for component in self.solver.solve([*equations, wall], nonzero):
                self.degenerate |= bool(component.free)
                if not (component.free or any(component.annuls(Frac(p)) for p in walls[:i])):
                    yield component

    def _slope(self, p: Poly) -> Frac:
        """Return the derivative by the parameter, as the equilibrium and the roots follow it."""
        rates = {self.v: self.ring.one}

        def total(q: Poly) -> Frac:
            return sum((Frac(q.derivative(v)) * rate for v, rate in rates.items()), self.ring.zero)

        for v, polynomial, _ in self.chart.relations:
            rates[v] = -total(polynomial) / Frac(polynomial.derivative(v))
        return total(p)

    def _judged(self, asymptote: Asymptote, embedding: Embedding) -> Iterator[Threshold]:
        """Yield the branch with the conditions on which it is a threshold, if it may be one."""
        lead, claim = asymptote.coefficient, Propositions()

        def positive(c: Frac | None) -> sp.Basic:
            return sp.false if c is None else claim(embedding.positivity(c))

        signs = {c: positive(lead(f)) for c, f in self.gaps.items() if self.given.has(c)}
        needed = [self.given.xreplace(signs)]
        for v in sorted(self.chart.positive.intersection(self.solver.unknowns)):
            if (c := lead(self.ring.variable(v))) is not None:  # a square root may be zero
                needed.append(positive(c))
        if (exists := sp.And(*needed)) == sp.false:
            return
        for changes, slope in self._changes(asymptote, positive):
            if cases := claim.cases(exists & changes, embedding.region):
                yield self._written(asymptote, embedding, cases, slope)

    def _changes(
        self, asymptote: Asymptote, positive: Callable[[Frac | None], sp.Basic]
    ) -> list[tuple[sp.Basic, Frac | None]]:
        """Return each way for the condition to change, and what is positive if it holds above."""
        if isinstance(self.condition, sp.Eq):
            return [(sp.true, None)]
        steady, crossing = {}, {}
        for c in filter(self.condition.has, self.gaps):
            q = Inequality.of(self.gaps[c])
            zero = [p for p in q.factors if asymptote.component.annuls(Frac(p))]
            parts = (self._slope(p) if p in zero else Frac(p) for p in q.factors)
            above = asymptote.coefficient(prod(parts, start=self.ring.one * q.sign))
            if len(zero) % 2 or (zero and above is None):
                crossing[c] = above
            else:
                steady[c] = positive(above)
        # On one side the first comparison that changes is true, and on the other it is false.
        first = None if None in crossing.values() else next(iter(crossing.values()), None)
        alike = {c: positive(f * first) if f and first else sp.true for c, f in crossing.items()}
        true = self.condition.xreplace(steady | alike)
        false = self.condition.xreplace(steady | {c: ~same for c, same in alike.items()})
        return [(true & ~false, first), (false & ~true, first and -first)]

    def _written(
        self, asymptote: Asymptote, embedding: Embedding, cases: _Cases, slope: Frac | None
    ) -> Threshold:
        name = fresh("theta", [name_of(s) for s in (*self.asked.model.symbols, *self.form.where)])
        writer, annuls = Writer(embedding.ring(self.ring, name)), asymptote.component.annuls

        def term(degree: sp.Rational, c: Frac) -> sp.Expr:
            return writer.write(c.subs(embedding.change)) * self.scaling.power(degree)

        def side(q: Inequality) -> sp.Expr:
            return writer.product(sp.Integer(q.sign), [(p, 1) for p in q.factors])

        def holds(system: Sequence[Inequality]) -> sp.Basic:
            return sp.And(*(sp.Gt(side(q), 0, evaluate=False) for q in system))

        found, remainder = asymptote.terms(self.ring.variable(self.v), self.asked.order)
        terms = tuple(map(term, found, found.values()))
        state = {x: self.chart.explicit(x) for x in self.form.state}
        signs, factor = {0}, None
        if slope is not None:
            q = embedding.positivity(slope)
            reduced = (embedding.region.given(case).reduce(q) for case in cases)
            signs, factor = {0 if r.factors else r.sign for r in reduced}, side(q)
        root, number = None if embedding.radical else embedding.root, embedding.number
        digits = self.asked.digits
        return Threshold(
            label=self.form.label or None,
            series=sp.Add(*terms),
            terms=terms,
            remainder=remainder,
            valid=holds(embedding.region.facts) & sp.Or(*map(holds, cases)),
            side="above" if signs == {1} else "below" if signs == {-1} else None,
            side_factor=None if signs in ({1}, {-1}) else factor,
            state=Named(
                (x, sp.S.Zero if annuls(f) else term(*asymptote.leading(f)))
                for x, f in state.items()
                if not annuls(Frac(f.den))
            ),
            root_of=root and RootOf(name, writer.sum(root.polynomial)),
            root=number and to_mpf(Algebraic(fmpq_poly([0, 1]), number).enclose(digits)),
        )
