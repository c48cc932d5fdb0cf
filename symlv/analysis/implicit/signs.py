"""Signs of formulas with functions in them, each of which counts as one more variable."""

from collections.abc import Collection, Iterable

import sympy as sp

from symlv.algebra.inequalities import Inequality
from symlv.algebra.limits import substituted
from symlv.algebra.polynomials import Poly
from symlv.algebra.rational import Frac, Ring, generators_of
from symlv.algebra.readable import Writer
from symlv.algebra.regions import Region


class Signs:
    """Reduces inequalities among some formulas, where the states ``unsure`` may be zero.

    >>> a, b = sp.symbols("a b", positive=True)
    >>> signs = Signs([rate := a * (1 - (a / b) ** sp.pi)], ())
    >>> signs.written(signs.positivity(rate))
    b > a
    """

    def __init__(self, formulas: Iterable[sp.Expr], unsure: Collection[sp.Symbol]) -> None:
        pieces = generators_of(formulas)
        for g in pieces:
            pieces += [inner for inner in generators_of(g.args) if inner not in pieces]
        self.ring = ring = Ring(pieces)
        self.region = Region(
            [v for v, g in enumerate(pieces) if _is_positive(g) and not _may_vanish(g, unsure)]
        )
        self._alike: list[tuple[Poly, Frac]] = [
            (ring.frac(like[0]).num, ring.frac(like[1])) for g in pieces if (like := _alike(g))
        ]
        facts = [
            Inequality.of(p * sign) for p, f in self._alike if (sign := self.region.sign_of(f))
        ]
        bounded = (ring.frac(1 + s * g) for g in pieces if g.func is sp.tanh for s in (1, -1))
        self.assume([*facts, *map(Inequality.of, bounded)])

    def assume(self, facts: Iterable[Inequality]) -> None:
        self.region = self.region.given(facts)

    def positivity(self, formula: sp.Expr) -> Inequality:
        """Return the reduced form of ``formula > 0``."""
        f = self.ring.frac(formula)
        for p, simpler in self._alike:
            if p in Inequality.of(f).factors:
                f = f * simpler / Frac(p)
        q = self.region.reduce(Inequality.of(f))
        parts = [self.ring.expand(p) for p in q.factors]
        return q.given(
            [bool(c.is_positive) - bool(c.is_negative) if c.is_number else 0 for c in parts]
        )

    def written(self, q: Inequality) -> sp.Basic:
        """Write an inequality, with gains on one side and losses on the other if it is a sum."""
        writer = Writer(self.ring)
        if len(q.factors) != 1:
            whole = writer.product(sp.Integer(q.sign), [(p, 1) for p in q.factors])
            return sp.Gt(whole, 0, evaluate=not q.factors)
        p = q.factors[0] * q.sign
        gains = p.context().from_dict({m: c for m, c in p.to_dict().items() if c > 0})
        left, right = (writer.plain(Frac(side)) for side in (gains, gains - p))
        if left.is_Rational:
            return sp.Lt(right, left, evaluate=False)
        return sp.Gt(left, right, evaluate=False)


def _is_positive(g: sp.Expr) -> bool:
    """Say whether a piece is positive, wherever it is real and off the edge of its domain."""
    return g.is_Pow or isinstance(g, sp.exp | sp.cosh) or bool(g.is_positive)


def _may_vanish(g: sp.Expr, unsure: Collection[sp.Symbol]) -> bool:
    return substituted(g, dict.fromkeys(unsure, sp.S.Zero)) == 0


def _alike(g: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
    """Return a formula in a function, and one in its argument that has the same sign."""
    match g:
        case sp.log():
            return g, g.args[0] - 1
        case sp.exp():
            return g - 1, g.args[0]
        case sp.Pow():
            return g - 1, (g.base - 1) * g.exp
        case sp.tanh() | sp.sinh() | sp.atan():
            return g, g.args[0]
    return None
