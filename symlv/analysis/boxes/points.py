"""One proved equilibrium: which coordinates are exact, and the others to any precision."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import compress, islice
from math import floor

import numpy as np
import sympy as sp
from flint import arb, arb_mat, ctx

from symlv.algebra.algebraic import is_accurate, precisions, to_fmpq
from symlv.algebra.circuit import Circuit
from symlv.algebra.intervals import Interval, stacked
from symlv.algebra.krawczyk import prove, tightened
from symlv.algebra.limits import radicands, substituted, vanishes
from symlv.algebra.subdivision import Root, inside
from symlv.analysis.numeric import rational

ATTEMPTS = 4
"""How often the precision is raised before a number that is still about zero is left open."""
_SIMPLE = 10**12
"""A coordinate is tried as a fraction with a denominator up to this."""


@dataclass(frozen=True, eq=False)
class Solution:
    """A point with some ``exact`` coordinates. The ``unknowns`` are a root of the ``equations``."""

    exact: dict[sp.Symbol, sp.Expr]
    unknowns: Sequence[sp.Symbol] = ()
    equations: Sequence[sp.Expr] = ()
    root: Root | None = None

    @cached_property
    def circuit(self) -> Circuit:
        return Circuit(self.equations, self.unknowns)

    @np.errstate(all="ignore")
    def pinned(self, values: Mapping[sp.Symbol, sp.Expr]) -> Solution:
        """Return the point with more exact coordinates, if it can be proved to have these.

        With them, as many equations must be left as unknowns. Their root is this one, by
        uniqueness, if it lies in the same region.
        """
        if not values or self.root is None or (left := reduced(self.equations, values)) is None:
            return self
        places = [k for k, x in enumerate(self.unknowns) if x not in values]
        if len(left) != len(places):
            return self
        exact, unknowns = {**self.exact, **values}, [self.unknowns[k] for k in places]
        if not unknowns:
            return Solution(exact)
        circuit, region = Circuit(left, unknowns), self.root.region[places]
        proved, around = prove(circuit, self.root.enclosure[places, None])
        if proved.all() and inside(enclosure := tightened(circuit, around)[:, 0], region):
            return Solution(exact, unknowns, left, Root(enclosure, region))
        return self

    def with_zeros(self) -> Solution:
        """Return the point with its zeros made exact."""
        near = self.enclosure(self.unknowns).holds(0)
        pinned = self.pinned(dict.fromkeys(compress(self.unknowns, near), sp.S.Zero))
        return self.with_fractions(()) if pinned is self and near.any() else pinned

    def with_fractions(self, hints: Sequence[sp.Expr]) -> Solution:
        """Return the point with the coordinates made exact that are simple, or among ``hints``."""
        balls = self.balls(20)
        guesses: dict[sp.Symbol, sp.Expr] = {}
        with ctx.workprec(next(precisions(20))):
            for x in (x for x in self.unknowns if is_accurate(balls[x], 20) or 0 in balls[x]):
                middle = to_fmpq(balls[x])
                near = sp.Rational(int(middle.p), int(middle.q)).limit_denominator(_SIMPLE)
                guesses.update((x, q) for q in (near, *hints) if ball(q).overlaps(balls[x]))
        return self.pinned(guesses)

    def admits(self, formulas: Sequence[sp.Expr]) -> bool | None:
        """Say whether the formulas have real values here, or return None if that stays open."""
        if not formulas:
            return True
        balls = self.balls(0)
        with ctx.workprec(next(precisions())):
            values, arguments = (
                Circuit(parts, list(balls)).balls(list(balls.values()))
                for parts in (formulas, radicands(formulas))
            )
        if all(x.is_finite() for x in values) or any(x < 0 for x in arguments):
            return not any(x < 0 for x in arguments)
        sharper = self.with_fractions(())
        if reduced(formulas, sharper.exact) is None:
            return False
        return None if sharper.unknowns else True

    def enclosure(self, states: Sequence[sp.Symbol]) -> Interval:
        """Enclose some coordinates in double precision."""
        with ctx.workprec(next(precisions())):
            sides = {x: Interval.around(ball(value)) for x, value in self.exact.items()}
        if self.root is not None:
            sides |= {x: self.root.enclosure[k] for k, x in enumerate(self.unknowns)}
        return stacked([sides[x] for x in states], np.array)

    def balls(self, digits: int) -> dict[sp.Symbol, arb]:
        """Enclose the coordinates, to ``digits`` digits unless one cannot be told from zero."""
        box = self.enclosure(self.unknowns)
        with ctx.workprec(next(precisions(digits))):
            exact = {x: ball(value) for x, value in self.exact.items()}
            point = [
                arb(float(lo)).union(arb(float(hi))) for lo, hi in zip(box.lo, box.hi, strict=True)
            ]
        for bits in islice(precisions(digits), ATTEMPTS):
            with ctx.workprec(bits):
                while not all(is_accurate(x, digits) for x in point):
                    if (better := self._newton(point)) is None:
                        break
                    point = better
        return exact | dict(zip(self.unknowns, point, strict=True))

    def _newton(self, point: list[arb]) -> list[arb] | None:
        """Take an interval Newton step, which keeps the root. Return None if it gains little."""
        middle = [x.mid() for x in point]
        residual = arb_mat([[f] for f in self.circuit.balls(middle)])
        step = self.circuit.ball_jacobian(point).solve(residual, nonstop=True).entries()
        moved = [x - dx for x, dx in zip(middle, step, strict=True)]
        if not any(2 * new.rad() < old.rad() for new, old in zip(moved, point, strict=True)):
            return None
        return [
            new if new.rad() < old.rad() else old for new, old in zip(moved, point, strict=True)
        ]


def ball(number: sp.Expr) -> arb:
    """Enclose a fraction at the current precision."""
    return arb(rational(number))


def reduced(
    equations: Sequence[sp.Expr], values: Mapping[sp.Symbol, sp.Expr]
) -> list[sp.Expr] | None:
    """Return the equations that are left at some values, or None if one is not defined there."""
    left = [substituted(f, values) for f in equations]
    return None if None in left else [f for f in left if not vanishes(f)]


def simplest(box: Interval) -> list[sp.Expr]:
    """Return the point of a bounded box whose coordinates are the simplest fractions."""

    def between(lo: Fraction, hi: Fraction) -> Fraction:
        if lo <= 0:
            return Fraction(0) if hi >= 0 else -between(-hi, -lo)
        whole = floor(lo)
        if whole == lo or whole + 1 <= hi:
            return Fraction(whole + (whole != lo))
        return whole + 1 / between(1 / (hi - whole), 1 / (lo - whole))

    ends = zip(box.lo, box.hi, strict=True)
    return [sp.Rational(between(Fraction(lo), Fraction(hi))) for lo, hi in ends]
