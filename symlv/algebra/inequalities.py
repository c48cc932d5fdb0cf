"""Strict polynomial inequalities, and proofs that a system of them has no solution.

The solutions form an open set, so it is enough to show that no generic point solves the system.
That lets each case split ignore the case "equal to zero".
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from math import prod

from symlv.algebra.cells import open_samples
from symlv.algebra.polynomials import (
    Poly,
    coefficients,
    degree,
    evident_sign,
    factorisation,
    variables,
)
from symlv.algebra.rational import Frac, TooLarge, linear_root

_BUDGET = 150_000
"""Work allowed for one proof, in about the cost of multiplying two terms. It is not a time, so
that every machine gives the same answers."""


@dataclass(frozen=True)
class Inequality:
    """``sign`` times a product of distinct irreducible polynomials is positive."""

    sign: int
    factors: tuple[Poly, ...] = ()

    @classmethod
    def of(cls, f: Frac | Poly) -> Inequality:
        """Return the inequality that holds where ``f > 0``, except on zeros of squared factors."""
        sign, odd = 1, []
        for p in (f.num, f.den) if isinstance(f, Frac) else (f,):
            constant, parts = factorisation(p)
            sign *= int(constant > 0) - int(constant < 0)
            odd += [part for part, power in parts if power % 2]
        return cls(sign, tuple(sorted(odd, key=lambda p: (len(p), str(p)))))

    def __neg__(self) -> Inequality:
        return Inequality(-self.sign, self.factors)

    @property
    def size(self) -> int:
        return sum(map(len, self.factors))

    def given(self, signs: Sequence[int]) -> Inequality:
        """Drop the factors whose sign is given; 0 stands for an unknown sign."""
        unknown = tuple(f for f, sign in zip(self.factors, signs, strict=True) if not sign)
        return Inequality(self.sign * prod(sign for sign in signs if sign), unknown)


def refutes(system: Sequence[Inequality], positive: Collection[int]) -> bool:
    """Try to prove that the inequalities never all hold; False means that no proof was found."""
    for search in (_Substitution(positive), _Elimination(positive)):
        try:
            if search.refute(list(system)):
                return True
        except TooLarge:
            continue
    return False


class _Search:
    """Case splits on the signs of factors, around a step that subclasses supply."""

    def __init__(self, positive: Collection[int]) -> None:
        self.positive = positive
        self.budget = _BUDGET

    def spend(self, work: int) -> None:
        self.budget -= work
        if self.budget < 0:
            raise TooLarge

    def refute(self, system: list[Inequality]) -> bool:
        self.spend(sum(50 + 5 * q.size for q in system))
        known: dict[str, Inequality] = {}
        pending, settled = system, False
        while not settled:
            waiting, settled = [], True
            for q in (self.reduce(q, known) for q in pending):
                if not q.factors and q.sign <= 0:
                    return True
                if len(q.factors) == 1:
                    known[str(q.factors[0])], settled = q, False
                elif q.factors:
                    waiting.append(q)
            pending = waiting
        if pending:
            return self.split(pending[0].factors[0], [*known.values(), *pending])
        return bool(known) and self.step(known)

    def reduce(self, q: Inequality, known: dict[str, Inequality]) -> Inequality:
        return q.given(
            [
                known[key].sign if (key := str(f)) in known else evident_sign(f, self.positive)
                for f in q.factors
            ]
        )

    def split(self, factor: Poly, system: list[Inequality]) -> bool:
        return all(self.refute([*system, Inequality(sign, (factor,))]) for sign in (1, -1))

    def step(self, known: dict[str, Inequality]) -> bool:
        raise NotImplementedError


def _sides(known: dict[str, Inequality]) -> list[Poly]:
    return [q.factors[0] * q.sign for q in known.values()]


class _Substitution(_Search):
    """Turns one inequality into "a variable is positive", until some other is evidently false."""

    def step(self, known: dict[str, Inequality]) -> bool:
        sides = sorted(_sides(known), key=len)
        for chosen in sides:
            for change in self.changes(chosen):
                others = [Frac(p).subs(change, self.budget) for p in sides if p is not chosen]
                self.spend(sum(20 * f.size for f in others))
                if others and self.refute([Inequality.of(f) for f in others]):
                    return True
        return False

    def changes(self, p: Poly) -> Iterator[dict[int, Frac]]:
        """Yield maps of the positive orthant onto its part where ``p > 0``."""
        for v in variables(p):
            if v in self.positive and degree(p, v) == 1:
                signs = [evident_sign(c, self.positive) for c in coefficients(p, v)]
                stretch = Frac(p.context().gen(v)) + 1
                if signs == [-1, 1]:
                    yield {v: linear_root(p, v) * stretch}
                elif signs == [1, -1]:
                    yield {v: linear_root(p, v) / stretch}


class _Elimination(_Search):
    """Fourier-Motzkin elimination while a variable is linear throughout, then sample points."""

    def step(self, known: dict[str, Inequality]) -> bool:
        sides = _sides(known)
        burden = {
            v: sum(degree(p, v) > 0 for p in sides)
            for v in set().union(*map(variables, sides))
            if all(degree(p, v) <= 1 for p in sides)
        }
        if not burden:
            return next(open_samples(sides, [], self.positive, self.spend), None) is None
        v = min(burden, key=lambda v: (burden[v], v))
        bounds: dict[int, list[list[Poly]]] = {1: [], -1: []}
        if v in self.positive:
            bounds[1].append(coefficients(sides[0].context().gen(v), v))
        for p in (p for p in sides if degree(p, v) == 1):
            parts = coefficients(p, v)
            slope = self.reduce(Inequality.of(parts[1]), known)
            if slope.factors:
                return self.split(slope.factors[0], list(known.values()))
            bounds[slope.sign].append(parts)
        rest = [q for q in known.values() if degree(q.factors[0], v) == 0]
        for low in bounds[1]:
            for high in bounds[-1]:
                self.spend(5 * (len(low[1]) * len(high[0]) + len(low[0]) * len(high[1])))
                rest.append(Inequality.of(low[1] * high[0] - low[0] * high[1]))
        return self.refute(rest)
