"""The roots of a polynomial as series in fractional powers of a small variable (Newton, Puiseux).

Each edge of the Newton polygon gives a power and an equation for its coefficient. Shifting by that
term and repeating separates the roots; a simple root then follows from a linear recurrence.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from symlv.algebra.components import Component
from symlv.algebra.laurent import Extension, Laurent
from symlv.algebra.polynomials import Poly, coefficients, degree
from symlv.algebra.rational import Frac

SPARES = 3
"""How many unused variables `sheets` needs."""


@dataclass(frozen=True)
class Sheet:
    """One root in ``unknown`` for each value of the field's own root.

    It is ``head`` plus the power ``depth`` of the variable ``small`` times the solution of
    ``rest`` = 0, where ``small`` stands for its own root of order ``ramification``. The work took
    the polynomials ``assumed`` to be non-zero.
    """

    unknown: int
    small: int
    field: Extension
    rest: Poly
    head: Frac
    depth: int = 0
    ramification: int = 1
    assumed: tuple[Poly, ...] = ()

    def root(self) -> Laurent:
        """Return the series of the root itself."""
        zero = self.head * 0
        constant, slope, *higher = map(self._series, coefficients(self.rest, self.unknown))
        pivot = self.field.normal(slope[0] ** -1)
        tail = Laurent(self.field, 1, lambda k: -remainder[k] * pivot, zero)
        # Without the pivot, each coefficient of the equation needs only earlier ones of the tail.
        others = Laurent(self.field, 1, slope.__getitem__, zero)
        remainder = tail.inside([constant, others, *higher])
        return self._series(self.head.num) / self._series(self.head.den) + tail.shifted(self.depth)

    def along(self, p: Poly, root: Laurent) -> Laurent:
        """Return the series of a polynomial at the root."""
        parts = coefficients(_stretched(p, self.small, self.ramification), self.unknown)
        return root.inside([self._series(c) for c in parts or [p]])

    def _series(self, p: Poly) -> Laurent:
        return Laurent.of(self.field, list(map(Frac, coefficients(p, self.small))), self.head * 0)


def sheets(p: Poly, unknown: int, small: int, spares: Sequence[int]) -> Iterator[Sheet]:
    """Yield all complex roots of an irreducible polynomial, for positive values of ``small``."""
    whole = Sheet(unknown, small, Extension(None, unknown), p, Frac(p * 0))
    return _separated(whole, spares, first=True)


def _separated(sheet: Sheet, spares: Sequence[int], *, first: bool = False) -> Iterator[Sheet]:
    """Yield the roots of ``rest``: at ``first`` all, and later those that tend to zero."""
    z, t = sheet.unknown, sheet.small
    lowest = {
        j: next((k, c) for k, c in enumerate(coefficients(part, t)) if not c.is_zero())
        for j, part in enumerate(coefficients(sheet.rest, z))
        if not part.is_zero()
    }
    if not first:
        multiplicity = min(j for j, (k, _) in lowest.items() if k == 0)
        lowest = {j: term for j, term in lowest.items() if j <= multiplicity}
        if multiplicity == 1:
            yield replace(sheet, assumed=(*sheet.assumed, sheet.field.norm(lowest[1][1])))
            return
    x = sheet.rest.context().gen(z)
    if 0 not in lowest:
        yield replace(sheet, rest=x)
    for slope, edge in _edges({j: k for j, (k, _) in lowest.items()}):
        ends = (sheet.field.norm(lowest[j][1]) for j in (edge[0], edge[-1]))
        marked = replace(sheet, assumed=(*sheet.assumed, *ends))
        equation = sum((lowest[j][1] * x ** (j - edge[0]) for j in edge), x * 0)
        for larger, c in _solutions(marked, equation, spares):
            yield from _separated(_shifted(larger, c, slope), spares)


def _edges(heights: dict[int, int]) -> Iterator[tuple[Fraction, list[int]]]:
    """Yield the descent of each edge of the lower convex hull, and the points on that edge.

    >>> list(_edges({0: 3, 1: 1, 2: 1, 3: 0}))
    [(Fraction(2, 1), [0, 1]), (Fraction(1, 2), [1, 3])]
    """
    left = min(heights)
    while descents := {
        j: Fraction(heights[left] - k, j - left) for j, k in heights.items() if j > left
    }:
        steepest = max(descents.values())
        edge = [left, *(j for j, descent in descents.items() if descent == steepest)]
        yield steepest, edge
        left = edge[-1]


def _solutions(sheet: Sheet, equation: Poly, spares: Sequence[int]) -> Iterator[tuple[Sheet, Frac]]:
    """Yield each root of an equation, with the sheet rewritten in a field that holds it."""
    old = sheet.field.root
    v, spare, *_ = (s for s in spares if old is None or s != old.variable)
    c, seen = Frac(equation.context().gen(v)), set()
    renamed = Frac(equation).subs({sheet.unknown: c}).num
    for piece in Component({}, old, ()).extend(v, renamed, spare):
        field = Extension(piece.root, sheet.unknown)
        value = field.normal(piece.values.get(v, c))
        moved = {w: field.normal(f) for w, f in piece.values.items() if w != v}
        if (key := repr((piece.root, value, moved))) not in seen:
            seen.add(key)
            rest, head = (field.normal(f.subs(moved)) for f in (Frac(sheet.rest), sheet.head))
            yield replace(sheet, field=field, rest=rest.num, head=head), value


def _shifted(sheet: Sheet, c: Frac, slope: Fraction) -> Sheet:
    """Move the term c t^slope from the unknown rest to the head."""
    z, t, q = sheet.unknown, sheet.small, slope.denominator
    x, small = (Frac(sheet.rest.context().gen(v)) for v in (z, t))
    moved = Frac(_stretched(sheet.rest, t, q)).subs({z: (c + x) * small**slope.numerator})
    rest = sheet.field.normal(moved).num
    depth = sheet.depth * q + slope.numerator
    return replace(
        sheet,
        rest=rest / small.num ** degree(rest.term_content(), t),
        head=sheet.head.subs({t: small**q}) + c * small**depth,
        depth=depth,
        ramification=sheet.ramification * q,
    )


def _stretched(p: Poly, v: int, power: int) -> Poly:
    return Frac(p).subs({v: Frac(p.context().gen(v) ** power)}).num
