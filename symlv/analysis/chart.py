"""The formulas at one equilibrium, as rational functions of parameters and square roots."""

from collections.abc import Iterable
from typing import NamedTuple

import sympy as sp

from symlv.algebra.polynomials import Poly, degree, evident_sign, pseudo_remainder
from symlv.algebra.rational import Frac, Ring, TooLarge
from symlv.analysis.results import ClosedForm
from symlv.model.model import Model

LIMIT = 1_000_000
"""The largest product of polynomials that is multiplied out, in pairs of terms."""
_SPARES = 8
"""The variables reserved for each square root, which is split into those of its factors."""


class Relation(NamedTuple):
    """A variable that is a root of ``polynomial``: the square root of ``radicand``, if given."""

    variable: int
    polynomial: Poly
    radicand: Frac | None


class Chart:
    """The variables are the ``independent`` symbols, the other states and the roots.

    If the equilibrium is taken to be ``admissible``, its non-zero states count as positive.
    So many ``extra`` variables are left to the caller.
    """

    def __init__(
        self,
        model: Model,
        form: ClosedForm,
        formulas: Iterable[sp.Basic],
        *,
        admissible: bool,
        extra: int = 0,
    ) -> None:
        self.form = form
        totals = {
            s: e
            for s, e in form.where.items()
            if any(s in form.state[x].free_symbols for x in e.free_symbols & set(form.state))
        }
        steps = {**model.fixed, **form.where, **form.state}
        self.definitions = {s: e for s, e in steps.items() if s != e and s not in totals}
        parameters = [p for p in model.parameters if p not in model.fixed]
        self.independent = [*parameters, *totals, *form.free]
        roots = [form.root_of.variable] if form.root_of else []
        symbols = list(dict.fromkeys([*self.independent, *model.states, *roots]))
        texts = [*formulas, form.feasible, *self.definitions.values(), *(form.root_of or ())]
        pieces = {p for f in texts for p in f.atoms(sp.Pow, sp.Function, sp.NumberSymbol)}
        count = sum(not (p.is_Pow and p.exp.is_Integer) for p in pieces)
        self.ring = Ring([*symbols, *(sp.Dummy() for _ in range(_SPARES * count + extra))])
        self.extra = range(len(symbols), len(symbols) + extra)
        self._spares = iter(range(self.extra.stop, len(self.ring.generators)))
        self.opaque: dict[int, sp.Expr] = {}
        """The variables that stand for other functions, of which nothing is known but a sign."""
        self._signed = {s: sp.Dummy(positive=s not in model.real or None) for s in model.symbols}
        signed = [*parameters, *form.free, *(model.states if admissible else ())]
        signed = [s for s in signed if s not in model.real and form.state.get(s) != 0]
        signed += [s for s, e in totals.items() if e.xreplace(self._signed).is_positive]
        self.positive = {self.ring.index[s] for s in signed}
        self.relations: list[Relation] = []
        self._known: dict[sp.Expr, Frac] = {}
        self._roots: dict[str, Frac] = {}
        self.states: dict[int, Frac] = {}
        """The states that are not variables in their own right, in terms of those that are."""
        for x in model.states:
            if x in self.definitions:
                self._solve(x)
        if form.root_of:
            polynomial = self.explicit(form.root_of.polynomial).num
            self.relations.append(Relation(self.ring.index[roots[0]], polynomial, None))

    def _solve(self, x: sp.Symbol) -> None:
        if (v := self.ring.index[x]) not in self.states:
            self.states[v] = self.explicit(self.definitions[x])

    def frac(self, expr: sp.Expr) -> Frac:
        """Convert an expression, in which the non-zero states stay variables."""
        if expr not in self._known:
            self._known[expr] = self._convert(expr)
        return self._known[expr]

    def explicit(self, expr: sp.Expr) -> Frac:
        """Convert an expression, with the states written out."""
        return self.frac(expr).subs(self.states, LIMIT)

    def _convert(self, expr: sp.Expr) -> Frac:
        if expr in self.definitions:
            if expr not in self.ring.index or self.definitions[expr] == 0:
                return self.frac(self.definitions[expr])
            self._solve(expr)
        if expr.is_Rational or expr in self.ring.index:
            return self.ring.frac(expr)
        if expr.is_Add or expr.is_Mul:
            return self._combine(map(self.frac, expr.args), add=expr.is_Add)
        if expr.is_Pow and expr.exp.is_Integer:
            power = self._combine([self.frac(expr.base)] * abs(int(expr.exp)), add=False)
            return power if expr.exp > 0 else power**-1
        if expr.is_Pow and expr.exp.is_Rational and expr.exp.q == 2:
            return self._sqrt(self.explicit(expr.base)) ** int(expr.exp.p)
        inputs = {s: d for s, d in self._signed.items() if self.ring.index.get(s) in self.positive}
        self.opaque[v := self._spare(positive=expr.xreplace(inputs).is_positive)] = expr
        return self.ring.variable(v)

    def _combine(self, parts: Iterable[Frac], *, add: bool) -> Frac:
        total = self.ring.zero if add else self.ring.one
        for f in parts:
            if total.size * f.size > LIMIT:
                raise TooLarge
            total = total + f if add else total * f
        return total

    def _spare(self, *, positive: bool) -> int:
        if (v := next(self._spares, None)) is None:
            raise TooLarge
        if positive:
            self.positive.add(v)
        return v

    def _sqrt(self, f: Frac) -> Frac:
        """Split off the root of each positive factor, so that equal roots get equal forms."""
        if not f:
            return f
        outside = inside = self.ring.one
        for side, direction in ((f.num, 1), (f.den, -1)):
            constant, parts = side.factor()
            inside *= 1 if constant > 0 else -1
            primes = sp.factorint(abs(int(constant)), limit=10_000)
            for p, power in (*((self.ring.one.num * q, n) for q, n in primes.items()), *parts):
                if sign := evident_sign(p, self.positive):
                    half, odd = divmod(int(power) * direction, 2)
                    outside *= Frac(p * sign) ** half * (self._root(Frac(p * sign)) if odd else 1)
                    inside *= sign ** int(power)
                else:
                    inside *= Frac(p) ** (int(power) * direction)
        return outside * (self._root(inside) if inside - 1 else 1)

    def _root(self, radicand: Frac) -> Frac:
        if (key := repr(radicand)) not in self._roots:
            self._roots[key] = root = self.ring.variable(v := self._spare(positive=True))
            self.relations.append(Relation(v, (root * root - radicand).num, radicand))
        return self._roots[key]

    def reduced(self, p: Poly) -> Poly:
        """Write out the states and lower the powers of roots, up to a non-zero factor."""
        p = Frac(p).subs(self.states, LIMIT).num
        for v, polynomial, _ in reversed(self.relations):
            p = pseudo_remainder(p, polynomial, v)
        return p

    def norm(self, p: Poly) -> Poly:
        """Return a polynomial without states or roots that vanishes wherever ``p`` does."""
        p = Frac(p).subs(self.states, LIMIT).num
        for v, polynomial, _ in reversed(self.relations):
            if degree(p, v) > 0:
                if (len(p) * len(polynomial)) * degree(p, v) ** 3 > LIMIT:
                    raise TooLarge
                p = polynomial.resultant(p, v)
        return p
