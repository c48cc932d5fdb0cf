"""The points of codimension two on a curve of bifurcations: where a further test is zero.

Exact arithmetic at such a point can need a number field of a degree in the hundreds. So balls first
rule out most ends of segments, and where one test changes its sign, they describe the point too.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import mpmath
import sympy as sp
from flint import acb, arb, ctx

from symlv.algebra.algebraic import is_accurate, precisions, real_points, to_mpf
from symlv.algebra.centre_manifold import Germ
from symlv.algebra.elimination import Solver
from symlv.algebra.polynomials import Poly, factors, variables
from symlv.algebra.rational import Frac
from symlv.algebra.spectrum import isolate
from symlv.algebra.tracks import Cut, Segment, Track
from symlv.analysis import coefficients
from symlv.analysis.coefficients import Balls, enclosed, germ, with_coefficients
from symlv.analysis.crossings import Spectrum
from symlv.analysis.diagram import SpecialPoint
from symlv.analysis.inputs import Range
from symlv.analysis.numeric import Point, solutions, to_mpc
from symlv.analysis.special_points import Kind, cycle_flow
from symlv.analysis.system import Face, Flow, System
from symlv.model.names import Named

_FILTER = 40
"""The digits at which a test that is not zero at a cut is expected to show it."""
_EXACT_DEGREE = 12
"""Up to this degree of a wall, exact arithmetic is quick, and names any special case."""
Described = tuple[list[arb], SpecialPoint]
"""A point's coordinates, and what it is."""


@dataclass
class Landmarks:
    """Searches the ends of the segments in ``kinds``, on the curve that solves ``case``.

    The ``coefficient`` has the zeros of a, or on a Hopf curve those of l1, among others.
    """

    system: System
    case: Face
    track: Track
    kinds: Mapping[Segment, Kind]
    spectrum: Spectrum
    coefficient: Frac | None
    ranges: Mapping[sp.Symbol, Range]
    varied: Sequence[int]

    def find(
        self, more: Sequence[Frac], is_new: Callable[[list[arb]], bool], digits: int
    ) -> Iterator[Point | Described]:
        """Yield the points at which a test, or one of some ``more``, may be zero."""
        curve = self.track.component
        tests = [*self.spectrum.tests(), *more, *filter(None, [self.coefficient])]
        parts = [(test, p, curve.walls([p])) for test in tests for p in factors(test.num)]
        solved: set[str] = set()
        for cut, sides in self._ends():
            possible = [(test, p) for test, p, walls in parts if cut.wall in walls]
            balls = self._balls(cut, sides[0]) if possible else None
            if balls is None or not is_new([balls[v] for v in self.track.coordinates]):
                continue
            zero = [(t, p) for t, p in possible if self._may_vanish(t, p, balls, sides[0])]
            if len(zero) == 1 and self._crosses(zero[0][0], cut, sides):
                yield from self._described(zero[0][0], cut, sides[0], digits)
                continue
            for _, p in zero[:1]:
                if (key := f"{cut.wall}, {p}") not in solved:
                    solved.add(key)
                    yield from self._exactly(cut.wall, p)

    def _ends(self) -> Iterator[tuple[Cut, list[Segment]]]:
        """Yield each end with its segment, and with the next one if that continues it smoothly."""
        found: dict[object, tuple[Cut, list[Segment]]] = {}
        for segment in self.kinds:
            for cut in filter(None, segment.cuts):
                key = cut, segment if cut.wall in self.track.component.singular else segment.rank
                found.setdefault(key, (cut, []))[1].append(segment)
        yield from found.values()

    def _balls(self, cut: Cut, segment: Segment) -> Balls | None:
        """Enclose the end of a segment roughly, or return None if it is at infinity."""
        with ctx.workprec(4 * next(precisions(_FILTER))):
            if cut.wall not in self.track.component.singular:
                balls = self.track.across(cut, segment.rank)
                if all(x.is_finite() for x in balls.values()):
                    return balls
            end = segment.limit(segment.cuts.index(cut), _FILTER)
            if not all(map(mpmath.isfinite, end)):
                return None
            margin = arb(1, arb(10) ** -_FILTER)
            return {v: arb(x) * margin for v, x in zip(self.track.coordinates, end, strict=True)}

    def _may_vanish(self, test: Frac, factor: Poly, balls: Balls, segment: Segment) -> bool:
        with ctx.workprec(4 * next(precisions(_FILTER))):
            values = [Frac(factor).at(balls, arb(1))] if variables(factor) <= balls.keys() else []
            if test is self.coefficient and not _any_sign(values):
                at = germ(self._flow, self._flow.derivatives(), balls)
                hopf = self.kinds[segment].type == "hopf"
                values += at.lyapunov(self._omega(balls), 1) if hopf else at.stationary()[:1]
        return not _any_sign(values)

    @cached_property
    def _flow(self) -> Flow:
        segment, kind = next(iter(self.kinds.items()))
        point = Point(self.system, segment.values)
        return cycle_flow(point) if kind.type == "hopf" else self.system.flow(point.zero)

    def _omega(self, balls: Balls) -> arb:
        return max((w2.at(balls, arb(1)) for w2 in self.spectrum.squares), key=arb.mid).sqrt()

    def _crosses(self, test: Frac, cut: Cut, sides: Sequence[Segment]) -> bool:
        """Say whether a change of sign proves a zero, on a plain curve and a high-degree wall."""
        kinds = [self.kinds[segment] for segment in sides]
        if len(sides) < 2 or cut.wall.total_degree() <= _EXACT_DEGREE:
            return False
        if any(kind.detail or kind.type == "branch_point" for kind in kinds):
            return False
        if test is self.coefficient and kinds[0].type == "hopf":
            return kinds[0].criticality != kinds[1].criticality
        before, after = (Point(self.system, segment.values)(test).sign() for segment in sides)
        return before != after

    def _exactly(self, wall: Poly, test: Poly) -> Iterator[Point]:
        system, curve = self.system, self.track.component
        if wall in curve.singular:
            there = replace(self.case, equations=[*self.case.equations, wall])
            found = solutions(system, there, self.ranges, self.varied)
            yield from (point for point, component in found if not component.free)
            return
        unknowns, equations = list(curve.free), [wall]
        if curve.root:
            unknowns.append(curve.root.variable)
            equations += [Frac(test).subs(curve.values).num, curve.root.polynomial]
        for piece in Solver(unknowns, system.eigenvalue, ()).solve(equations, []):
            for values in real_points(piece):
                one = values[unknowns[0]].field.one
                values |= {v: f.at(values, one) for v, f in curve.values.items()}
                point = Point(system, {v: values[v] for v in self.track.coordinates})
                if point.admissible(self.ranges):
                    yield point

    def _described(
        self, test: Frac, cut: Cut, segment: Segment, digits: int
    ) -> Iterator[Point | Described]:
        """Yield the point at which one test is zero, unless that only makes a neutral saddle."""
        across = partial(self.track.across, cut, segment.rank)
        further = Spectrum(lambda f: f.num == test.num, self.spectrum.rest)
        for attempt, bits in enumerate(precisions(digits + _FILTER)):
            with ctx.workprec(bits):
                balls = across()
                eigenvalues = _eigenvalues(self.spectrum, further, balls, digits)
            coordinates = [balls[v] for v in self.track.coordinates]
            if eigenvalues and all(is_accurate(x, digits + 20) for x in coordinates):
                break
            if attempt == 2:  # some eigenvalues coincide
                for factor in factors(test.num):
                    yield from self._exactly(cut.wall, factor)
                return

        def named(among: Sequence[int]) -> Named[mpmath.mpf]:
            return Named((self.system.ring.generators[v], to_mpf(balls[v])) for v in among)

        zeros = sum(z.is_zero() for z in eigenvalues)
        omegas = [z.imag for z in eigenvalues if z.real.is_zero() and z.imag > 0]
        if zeros + len(omegas) == 1 and test is not self.coefficient:
            return
        special = SpecialPoint(
            type="zero_hopf" if zeros else "double_hopf",
            label=self.kinds[segment].label,
            parameters=named(self.varied),
            state=named(self.system.states),
            eigenvalues=to_mpc(eigenvalues),
        )

        def second(at: Germ) -> dict[str, arb]:
            return {"l2": at.lyapunov(self._omega(across()))[1]}

        if (zeros, len(omegas)) == (0, 1):
            zero = mpmath.mpf(0)
            special = replace(
                special, omega=to_mpf(omegas[0]), l1=zero, H=zero, criticality="degenerate"
            )
        known = {
            (1, 0): ("cusp", 3, coefficients.cusp),
            (2, 0): ("bt", 2, coefficients.bogdanov_takens),
            (0, 1): ("bautin", 5, second),
        }
        if (zeros, len(omegas)) in known:
            kind, order, rule = known[zeros, len(omegas)]
            found = enclosed(across, self._flow, order, rule, digits)
            special = with_coefficients(special, kind, found)
        yield coordinates, special


def _any_sign(values: Sequence[arb]) -> bool:
    return any(x > 0 or x < 0 for x in values)


def _eigenvalues(along: Spectrum, here: Spectrum, balls: Balls, digits: int) -> list[acb]:
    """Enclose all eigenvalues, or none if the working precision does not suffice."""
    found = [acb(0)] * (along.zeros + here.zeros)
    for w2 in (*along.squares, *here.squares):
        root = acb(-w2.at(balls, arb(1))).sqrt()
        if not (is_accurate(root.real, digits) and is_accurate(root.imag, digits)):
            return []
        found += [root, -root]
    for a in here.rest:
        if (roots := isolate([c.at(balls, arb(1)) for c in a], digits, mirrored=False)) is None:
            return []
        found += roots
    return sorted(found, key=lambda z: (-float(z.real), -float(z.imag)))
