"""Reasoning about signs under assumptions."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import copy
from itertools import combinations, product
from math import prod

import numpy as np
from numpy.typing import NDArray

from symlv.algebra.inequalities import Inequality, refutes
from symlv.algebra.polynomials import Poly, degree, evident_sign, factorisation, factors, variables
from symlv.algebra.rational import Frac, TooLarge, linear_root
from symlv.algebra.sampling import SIZE, Cloud

EXPANSION_LIMIT = 20_000
"""The largest product that is multiplied out merely in the hope of a shorter answer."""


class Region:
    """An open set: the variables ``positive`` are positive and the ``facts`` hold.

    ``chart`` gives the dependent variables as functions of the rest. Every method errs on the
    side of not knowing.
    """

    def __init__(
        self,
        positive: Collection[int],
        chart: Mapping[int, Frac] | None = None,
        facts: Sequence[Inequality] = (),
    ) -> None:
        self.positive = frozenset(positive)
        self.chart = dict(chart or {})
        self.facts = tuple(facts)
        self.cloud = Cloud(self.positive, self.chart)
        self._signs: dict[str, int] = {}
        self._images: dict[str, Inequality | None] = {}

    def given(self, facts: Iterable[Inequality]) -> Region:
        """Return the part of the region where more inequalities hold."""
        part = copy(self)
        part.facts, part._signs = (*self.facts, *facts), {}
        return part

    def where_zero(self, p: Poly, v: int) -> Region:
        """Return the hypersurface ``p = 0``, for a ``p`` in chart variables that is linear in v."""
        solved = {v: linear_root(p, v)}
        chart = {w: f.subs(solved) for w, f in self.chart.items()} | solved
        return Region(self.positive, chart, self.facts)

    def witnesses(self, system: Sequence[Inequality]) -> NDArray[np.intp]:
        """Return the points of the cloud that seem to lie in the region and solve the system."""
        inside = np.ones(SIZE, dtype=bool)
        for v in self.positive & self.chart.keys():
            inside &= self.cloud.column(v) > 0
        for q in (*self.facts, *system):
            inside &= prod(map(self.cloud.signs, q.factors), start=np.full(SIZE, q.sign)) > 0
        return np.flatnonzero(inside)

    def excludes(self, *system: Inequality) -> bool:
        """Try to prove that the inequalities hold together nowhere in the region."""
        if len(self.witnesses(system)):
            return False
        stated = [*self.facts, *system]
        if not self.chart:
            return refutes(stated, self.positive)
        if not len(Region(self.positive).witnesses(stated)) and refutes(stated, self.positive):
            return True
        for v in self.positive & self.chart.keys():
            stated.append(Inequality(1, (self.chart[v].num.context().gen(v),)))
        images = [image for q in stated if (image := self._image(q)) is not None]
        return refutes(images, self.positive)

    def _image(self, q: Inequality) -> Inequality | None:
        """Rewrite an inequality in the independent variables, unless that is too much work."""
        sign = q.sign
        odd: list[Poly] = []
        for f in q.factors:
            if (key := str(f)) not in self._images:
                try:
                    self._images[key] = Inequality.of(Frac(f).subs(self.chart, EXPANSION_LIMIT))
                except TooLarge:
                    self._images[key] = None
            if (image := self._images[key]) is None:
                return None
            sign *= image.sign
            odd += image.factors
        return Inequality(sign, tuple(f for i, f in enumerate(odd) if _survives(odd, i)))

    def sign(self, p: Poly) -> int:
        """Return the sign of an irreducible ``p`` off its zeros, or 0 if it is not known."""
        if (key := str(p)) not in self._signs:
            self._signs[key] = evident_sign(p, self.positive) or next(
                (sign for sign in (1, -1) if self.excludes(Inequality(-sign, (p,)))), 0
            )
        return self._signs[key]

    def reduce(self, q: Inequality) -> Inequality:
        """Drop the factors, and the pairs of factors, of known sign."""
        q = q.given([self.sign(f) for f in q.factors])
        if 2 <= len(q.factors) <= 4:
            for pair, sign in product(list(combinations(q.factors, 2))[::-1], (1, -1)):
                if self.excludes(Inequality(-sign, pair)):
                    rest = tuple(f for f in q.factors if f not in pair)
                    return self.reduce(Inequality(q.sign * sign, rest))
        return q

    def sign_of(self, f: Frac) -> int:
        """Return the sign of ``f`` off its zeros and poles, or 0 if it is not known."""
        reduced = self.reduce(Inequality.of(f))
        return 0 if reduced.factors else reduced.sign

    def never_zero(self, p: Poly) -> bool:
        """Try to prove that ``p`` has no zero in the region."""
        return not p.is_zero() and all(
            evident_sign(f, self.positive) or (self.sign(f) and self.changes_sign_at_zeros(f))
            for f in factors(p)
        )

    def changes_sign_at_zeros(self, p: Poly) -> bool:
        """Try to prove that ``p`` takes both signs near each of its zeros, unlike a square."""
        if evident_sign(p, self.positive):
            return True
        if not variables(p).isdisjoint(self.chart):
            try:
                parts = factorisation(Frac(p).subs(self.chart, EXPANSION_LIMIT).num)[1]
            except TooLarge:
                return False
            return all(
                self.changes_sign_at_zeros(f) if power % 2 else self.never_zero(f)
                for f, power in parts
            )
        if max(p.degrees()) <= 1:  # harmonic, so without a local extremum
            return True
        if any(p in fact.factors for fact in self.facts):
            return True
        slopes = sorted((p.derivative(v) for v in variables(p)), key=len)
        return any(map(self.never_zero, slopes[:3]))

    def essential(self, system: Sequence[Inequality]) -> list[Inequality]:
        """Drop each inequality that those still standing imply, trying the last ones first."""
        kept = list(system)
        for i in reversed(range(len(kept))):
            if self.excludes(*kept[:i], *kept[i + 1 :], -kept[i]):
                del kept[i]
        return kept


def _survives(polys: list[Poly], i: int) -> bool:
    """Keep one copy of each polynomial that occurs an odd number of times."""
    return polys.count(polys[i]) % 2 == 1 and polys.index(polys[i]) == i


def linear_variables(p: Poly, among: Iterable[int], positive: Collection[int]) -> list[int]:
    """Return the variables for which ``p = 0`` can be solved, the safest and simplest first."""

    def cost(v: int) -> tuple[bool, bool, int]:
        f = linear_root(p, v)
        return not evident_sign(f.den, positive), not evident_sign(f.num, positive), len(f.den)

    return sorted((v for v in among if degree(p, v) == 1), key=cost)
