"""The real points of an algebraic curve, cut into smooth segments.

The curve is a component with one free unknown. Between the real roots of some walls in that
unknown, it consists of a fixed number of graphs, which are told apart by their rank.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import count, pairwise

import mpmath
import numpy as np
from flint import arb, arb_poly, ctx, fmpq, fmpq_poly, fmpz_poly

from symlv.algebra.algebraic import Algebraic, RealField, precisions, real_roots, to_fmpq, to_mpf
from symlv.algebra.components import Component
from symlv.algebra.polynomials import Poly, coefficients, univariate
from symlv.algebra.rational import Ring
from symlv.algebra.spectrum import isolate

_FLATNESS, _DEPTH = 4e-4, 22
"""A drawn chord is halved, at most so often, until it is within this fraction of the curve."""


@dataclass(frozen=True, eq=False)
class Cut:
    """A real root of one of the walls."""

    wall: Poly
    field: RealField

    def near(self, bits: int) -> fmpq:
        with ctx.workprec(bits):
            return to_fmpq(self.field.root())


class Track:
    """A curve in the space of the ``coordinates``.

    The walls must include those at which a coordinate has a pole or two graphs meet.
    """

    def __init__(self, component: Component, coordinates: Sequence[int], ring: Ring) -> None:
        self.component, self.coordinates = component, coordinates
        (self.free,) = component.free
        values = [component.values.get(v, ring.variable(v)) for v in coordinates]
        self.planes = [ring.variable(v).num for v in coordinates]
        """Cuts at these keep each coordinate zero or non-zero along a whole segment."""
        self._values = [(self._nested(f.num), self._nested(f.den)) for f in values]
        self._root = self._nested(component.root.polynomial) if component.root else None

    def _nested(self, p: Poly) -> list[fmpz_poly]:
        """Return the coefficient of each power of the root, as a polynomial in the free unknown."""
        root = self.component.root
        return [univariate(c, self.free) for c in (coefficients(p, root.variable) if root else [p])]

    def _fibre(self, s: fmpq) -> fmpz_poly:
        return fmpq_poly([c(s) for c in self._root or ()] or [0, 1]).numer()

    def balls(self, s: fmpq, rank: int) -> list[arb]:
        """Enclose the coordinates of one point, at the working precision."""
        root = real_roots(self._fibre(s))[rank]
        return [
            arb_poly([c(s) for c in num])(root) / arb_poly([c(s) for c in den])(root)
            for num, den in self._values
        ]

    def across(self, cut: Cut, rank: int) -> dict[int, arb]:
        """Enclose the unknowns where a graph crosses a cut that is not singular.

        The balls are not finite if the working precision does not tell the graphs apart.
        """
        s, root = cut.field.root(), arb(0)

        def fibre(parts: list[fmpz_poly]) -> list[arb]:
            return [arb_poly(c)(s) for c in parts]

        if self._root:
            roots = isolate(fibre(self._root)[::-1], None, mirrored=False) or []
            # A root that is neither proved real nor proved complex would shift the ranks.
            sure = all(z.imag.is_zero() or not z.imag.contains(0) for z in roots)
            real = sorted((z.real for z in roots if z.imag.is_zero()), key=arb.mid)
            root = real[rank] if roots and sure else arb.nan()
        found = {
            v: arb_poly(fibre(num))(root) / arb_poly(fibre(den))(root)
            for v, (num, den) in zip(self.coordinates, self._values, strict=True)
        }
        return found | ({self.component.root.variable: root} if self.component.root else {})

    def points(self, s: fmpq) -> list[dict[int, Algebraic]]:
        """Return the exact real points at a value that is on no wall, by ascending rank."""
        fields = [f for factor, _ in self._fibre(s).factor()[1] for f in RealField.all(factor)]

        def value(parts: list[fmpz_poly], field: RealField) -> Algebraic:
            return Algebraic(fmpq_poly([c(s) for c in parts]), field)

        with ctx.workprec(2 * next(precisions()) + 8 * s.height_bits()):
            fields.sort(key=lambda field: field.root().mid())
        return [
            {
                v: value(num, field) / value(den, field)
                for v, (num, den) in zip(self.coordinates, self._values, strict=True)
            }
            for field in fields
        ]

    def segments(self, walls: Sequence[Poly]) -> Iterator[Segment]:
        """Yield every segment between the roots of these distinct, irreducible walls."""
        cuts = [Cut(w, f) for w in walls for f in RealField.all(univariate(w, self.free))]
        for bits in precisions():
            with ctx.workprec(bits):
                cuts.sort(key=lambda cut: cut.field.root().mid())
                if all(a.field.root() < b.field.root() for a, b in pairwise(cuts)):
                    break
        for low, high in pairwise([None, *cuts, None]):
            bounds = [None if cut is None else cut.near(bits) for cut in (low, high)]
            s = _inside(*bounds)
            for rank, values in enumerate(self.points(s)):
                yield Segment(self, (low, high), rank, s, values)


def _inside(low: fmpq | None, high: fmpq | None) -> fmpq:
    """Return a decimal near the middle of an interval. A round one might be a special point."""
    if low is None:
        low = fmpq(0) if high is None else high - 2 * abs(high) - 4
    if high is None:
        high = low + 2 * abs(low) + 4
    scale = next(10**places for places in count() if (high - low) * 10**places > 300)
    return fmpq(((low + high) / 20 * scale).floor() * 10 + 7, scale)


@dataclass(frozen=True, eq=False)
class Segment:
    """One graph between two ``cuts``, of which None is infinite, with exact ``values`` at s."""

    track: Track
    cuts: tuple[Cut | None, Cut | None]
    rank: int
    s: fmpq
    values: dict[int, Algebraic]

    def limit(self, side: int, digits: int) -> list[mpmath.mpf]:
        """Approach one end, which may be singular or infinite, and return its coordinates."""
        cut, earlier = self.cuts[side], None
        for bits in precisions(digits):
            closeness = fmpq(2) ** bits
            if cut is None:
                s = self.s + (2 * side - 1) * closeness * (abs(self.s) + 1)
            else:
                end = cut.near(2 * bits + 4 * self.s.height_bits())
                s = end + (self.s - end) / closeness
            balls = self._accurate(s, bits)
            if earlier:
                with ctx.workprec(bits):
                    found = [_limit(*pair, digits) for pair in zip(earlier, balls, strict=True)]
                if all(x is not None for x in found):
                    break
            earlier = balls
        return found

    def _accurate(self, s: fmpq, bits: int) -> list[arb]:
        working = 2 * bits
        while True:
            with ctx.workprec(working):
                balls = self.track.balls(s, self.rank)
            # A coordinate that is zero here by chance has no relative accuracy at any precision.
            if all(x.rel_accuracy_bits() > bits or abs(x) < arb(2) ** (-20 * bits) for x in balls):
                return balls
            working *= 2

    @cached_property
    def ends(self) -> np.ndarray:
        """Both ends, in double precision."""
        return np.array([[float(x) for x in self.limit(side, 17)] for side in (0, 1)])

    @cached_property
    def path(self) -> np.ndarray:
        """Points along the segment, dense enough to be drawn on linear or logarithmic axes."""
        bits = 128 + 4 * self.s.height_bits()
        low, high = (None if cut is None else cut.near(bits) for cut in self.cuts)

        @cache
        def at(u: fmpq) -> np.ndarray:
            if abs(u) == 1:
                return self.ends[int(u > 0)]
            end = high if u > 0 else low
            reach = u / (1 - abs(u)) * (abs(self.s) + 1) if end is None else abs(u) * (end - self.s)
            return np.array([float(x) for x in self._accurate(self.s + reach, 48)])

        marks = [fmpq(k, 2) for k in range(-2, 3)]
        coarse = np.array([at(u) for u in marks])
        extent = np.ptp(coarse[np.isfinite(coarse).all(axis=1)], axis=0)

        def refined(a: fmpq, b: fmpq, depth: int) -> Iterator[np.ndarray]:
            middle = (a + b) / 2
            if depth and not _flat(at(a), at(middle), at(b), extent):
                yield from refined(a, middle, depth - 1)
                yield from refined(middle, b, depth - 1)
            else:
                yield from (at(middle), at(b))

        rows = np.array(
            [coarse[0], *(x for a, b in pairwise(marks) for x in refined(a, b, _DEPTH))]
        )
        return rows[np.isfinite(rows).all(axis=1)]


def _limit(earlier: arb, later: arb, digits: int) -> mpmath.mpf | None:
    """Judge from two approaches, the later far closer. None means that they do not tell yet."""
    if abs(later - earlier) <= abs(later) / arb(10) ** (digits + 3):
        return to_mpf(later)
    if later.contains(0) or abs(later) < abs(earlier) / 2**20 < arb(10) ** (-digits - 10):
        return mpmath.mpf(0)
    if abs(later) > abs(earlier) * 2**20 > arb(10) ** (digits + 10):
        return mpmath.inf if later > 0 else -mpmath.inf
    return None


def _flat(a: np.ndarray, middle: np.ndarray, b: np.ndarray, extent: np.ndarray) -> bool:
    """Say whether the middle is near the chord, both on the segment's scale and on its own."""
    if not np.isfinite([a, b]).all():
        return False
    size = abs(middle)
    unit = np.clip(size, extent * 1e-3, np.maximum(extent * 10, size * 0.05))
    unit = np.where(unit > 0, unit, 1)
    chord, offset = (b - a) / unit, (middle - a) / unit
    share = np.clip(offset @ chord / (chord @ chord or 1), 0, 1)
    return math.hypot(*(offset - share * chord)) < _FLATNESS and math.hypot(*chord) < 0.5
