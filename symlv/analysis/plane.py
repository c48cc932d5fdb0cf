"""The bifurcation curves of two parameters and their points of codimension two, by exact algebra.

A curve is a one-dimensional set of equilibria on which a test function vanishes. It is cut
wherever a coordinate, a further test function or a normal-form coefficient is zero. Its type, its
admissibility and the sign of H are then the same along each segment, and one exact point decides.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import sympy as sp

from symlv.algebra.algebraic import real_points
from symlv.algebra.components import Component
from symlv.algebra.elimination import Solver
from symlv.algebra.polynomials import Poly, distinct, factors
from symlv.algebra.projection import image_equations
from symlv.algebra.rational import Frac
from symlv.algebra.readable import Writer
from symlv.algebra.tracks import Segment, Track
from symlv.analysis.arcs import Chain, chains
from symlv.analysis.branch import Branch
from symlv.analysis.crossings import (
    Crossing,
    Spectrum,
    charpolys,
    crossings,
    fold_test,
    lyapunov_test,
)
from symlv.analysis.diagram import Arc, Curve, SpecialPoint
from symlv.analysis.inputs import Range
from symlv.analysis.numeric import Point, limits, solutions
from symlv.analysis.special_points import Kind, classify, curve_kind, is_codimension_two
from symlv.analysis.system import Face, System
from symlv.model.names import Named
from symlv.model.printing import to_text


class Plane:
    """Collects ``curves``, and in ``found`` the points on them, for the parameters ``varied``."""

    def __init__(
        self, system: System, varied: Sequence[int], ranges: Mapping[sp.Symbol, Range], digits: int
    ) -> None:
        self.system, self.varied, self.ranges, self.digits = system, varied, ranges, digits
        self.found: list[tuple[Point, SpecialPoint]] = []
        self.curves: list[Curve] = []
        self.notes: dict[str, None] = {}
        self.complete = True

    def explore(self, face: Face) -> Iterator[None]:
        """Search a face, and yield after each test function."""
        search = _FaceSearch(self, face)
        for crossing in crossings(search.blocks, face.nonzero):
            search.follow(face, crossing)
            yield

    def add(self, curve: Curve) -> None:
        """Add a curve, or its arcs to one of the same kind. Mirror images are drawn only once."""
        key = replace(curve, arcs=(), criticality=None)
        same = [c for c in self.curves if replace(c, arcs=(), criticality=None) == key]
        arcs: list[Arc] = []
        for arc in (arc for c in (*same, curve) for arc in c.arcs):
            arcs += [arc] * (not any(_same_image(arc, other) for other in arcs))
        shared = {arc.criticality for arc in arcs}
        self.curves = [c for c in self.curves if c not in same]
        self.curves.append(
            replace(
                curve,
                arcs=tuple(sorted(arcs, key=lambda arc: list(arc.start.values()))),
                criticality=shared.pop() if len(shared) == 1 else None,
            )
        )

    def equations(self, component: Component) -> list[sp.Expr]:
        """Return the equations of a component's image in the plane."""
        system, (p, q) = self.system, self.varied
        found = image_equations(component, (p, q), system.ring, (system.eigenvalue, system.scratch))
        return [Writer(system.ring, []).sum(f) for f in found]


def _same_image(a: Arc, b: Arc) -> bool:
    ends = [np.array([*arc.start.values(), *arc.end.values()], float) for arc in (a, b)]
    if a.criticality != b.criticality or not np.allclose(*ends, rtol=1e-14, atol=0):
        return False
    # Two different arcs between the same ends enclose an area.
    x, y = np.vstack([a.path, b.path[::-1]]).T
    return bool(abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) <= 1e-3 * np.ptp(x) * np.ptp(y))


class _FaceSearch:
    def __init__(self, plane: Plane, face: Face) -> None:
        self.plane, self.system, self.face = plane, plane.system, face
        self.blocks = charpolys(self.system, face)
        self.coordinates = [*self.system.states, *plane.varied]
        self.generic: set[tuple[str, str, str | None]] = set()
        """The label, type and detail that hold along whole curves or surfaces."""

    @cached_property
    def surfaces(self) -> list[Component]:
        solver = self.system.solver(*self.plane.varied)
        return list(solver.solve(self.face.equations, self.face.nonzero))

    def follow(self, face: Face, crossing: Crossing, *, again: bool = False) -> None:
        """Find the curves on which one test function vanishes."""
        plane = self.plane
        case = replace(face, equations=[*face.equations, crossing.polynomial])
        found = solutions(self.system, case, plane.ranges, plane.varied)
        for point, component in sorted(found, key=lambda pair: -len(pair[1].free)):
            if not component.free:
                self._record(point)
                continue
            if len(component.free) == 1 and not all(map(component.is_constant, plane.varied)):
                self._trace(case, component, crossing)
            elif equations := plane.equations(component):
                where = " and ".join(f"{to_text(f)} = 0" for f in equations)
                plane.notes[f"Where {where}, the equilibria {point.label} form a continuum."] = None
            else:
                self._degenerate(face, point, component, crossing.masks, again)

    def _degenerate(
        self, face: Face, point: Point, component: Component, masks: bool, again: bool
    ) -> None:
        """Handle a test function that vanishes over an open set of the parameters."""
        plane = self.plane
        if special := classify(point, plane.varied, 1):
            self.generic.add((special.label, special.type, special.detail))
            centres = special.type == "bautin"
            what = "have an imaginary pair and l1 = 0" if centres else "are non-hyperbolic"
            plane.notes[f"The equilibria {point.label} {what} in a whole region."] = None
        if not masks:
            return
        spectrum = Spectrum(component, self.blocks)
        if again or len(component.free) > 2 or not spectrum.resolved:
            self._give_up(point.label)
            return
        within = replace(face, equations=face.equations + component.equations)
        for crossing in crossings(spectrum.rest, face.nonzero):
            self.follow(within, crossing, again=True)

    def _give_up(self, label: str) -> None:
        self.plane.complete = False
        self.plane.notes[f"Bifurcations of the degenerate equilibria {label} may be missing."] = (
            None
        )

    def _trace(self, case: Face, component: Component, crossing: Crossing) -> None:
        plane, system = self.plane, self.system
        track, spectrum = (
            Track(component, self.coordinates, system.ring),
            Spectrum(component, self.blocks),
        )
        walls = system.walls(component, [*limits(system, plane.ranges), *track.planes])
        tests = [p for f in spectrum.tests() for p in (*factors(f.num), *factors(f.den))]
        kinds = self._kinds(track, distinct([*walls, *component.walls(tests)]), crossing)
        if not kinds:
            return
        branch = Branch(system, component)
        if crossing.stationary:
            coefficient = fold_test(branch)
        else:
            sample = Point(system, next(iter(kinds)).values)
            squares = [w2 for w2 in spectrum.squares if sample(w2).sign() > 0]
            single = len(squares) == 1 and next(iter(kinds.values())).criticality
            coefficient = lyapunov_test(branch, squares[0], self.surfaces) if single else None
        if coefficient is not None:
            tests += factors(coefficient.num)
            kinds = self._kinds(track, distinct([*walls, *component.walls(tests)]), crossing)
        if not spectrum.resolved:
            self._give_up(branch.label)
        self._find_points(case, component, kinds, tests)
        self._add_curves(component, kinds)

    def _kinds(self, track: Track, walls: list[Poly], crossing: Crossing) -> dict[Segment, Kind]:
        """Return the kind of each admissible segment on which there is a bifurcation."""
        kinds = {}
        for segment in track.segments(walls):
            point = Point(self.system, segment.values)
            special = point.admissible(self.plane.ranges) and classify(point, self.plane.varied, 1)
            if special and (
                kind := curve_kind(point, special, self.plane.varied, crossing.stationary)
            ):
                self.generic.add((special.label, special.type, special.detail))
                kinds[segment] = kind
        return kinds

    def _find_points(
        self, case: Face, curve: Component, kinds: Mapping[Segment, Kind], tests: list[Poly]
    ) -> None:
        """Look at the zeros of the tests, on those walls at which some segment ends."""
        system, plane = self.system, self.plane
        sources = [(test, curve.walls([test])) for test in distinct(tests)]
        for wall in distinct(cut.wall for s in kinds for cut in s.cuts if cut):
            if wall in curve.singular:
                there = replace(case, equations=[*case.equations, wall])
                for point, component in solutions(system, there, plane.ranges, plane.varied):
                    if not component.free:
                        self._record(point)
                continue
            for test in (test for test, walls in sources if wall in walls):
                for point in self._zeros(curve, wall, test):
                    self._record(point)

    def _zeros(self, curve: Component, wall: Poly, test: Poly) -> Iterator[Point]:
        """Yield the admissible points of a curve on a wall at which a test vanishes."""
        system, root = self.system, curve.root
        unknowns = [*curve.free, *([root.variable] if root else [])]
        equations = [wall, Frac(test).subs(curve.values).num, root.polynomial] if root else [wall]
        for piece in Solver(unknowns, system.eigenvalue, ()).solve(equations, []):
            for values in real_points(piece):
                one = values[unknowns[0]].field.one
                values |= {v: f.at(values, one) for v, f in curve.values.items()}
                point = Point(system, {v: values[v] for v in self.coordinates})
                if point.admissible(self.plane.ranges):
                    yield point

    def _record(self, point: Point) -> None:
        plane = self.plane
        if any(point.coincides(other) for other, _ in plane.found):
            return
        if not all(point(Frac(p)) for p in self.face.nonzero if len(p) == 1):
            return
        special = classify(point, plane.varied, plane.digits)
        if special and is_codimension_two(special):
            if (special.label, special.type, special.detail) not in self.generic:
                plane.found.append((point, special))

    def _add_curves(self, component: Component, kinds: Mapping[Segment, Kind]) -> None:
        plane = self.plane
        breaks = [
            np.array([float(point.values[v].enclose(17)) for v in self.coordinates])
            for point, _ in plane.found
        ]
        (polynomial,) = plane.equations(component)
        for chain in chains(kinds, breaks):
            kind = chain.kind
            arcs = (self._arc(chain),)
            plane.add(
                Curve(
                    type=kind.type,
                    label=kind.label,
                    detail=kind.detail,
                    polynomial=polynomial,
                    arcs=arcs,
                )
            )

    def _arc(self, chain: Chain[Kind]) -> Arc:
        plane, n = self.plane, len(self.system.states)
        if list(chain.end(0)[n:]) > list(chain.end(1)[n:]):
            chain.reverse()
        symbols = [self.system.ring.generators[v] for v in plane.varied]
        start, end = (
            Named(zip(symbols, chain.limit(side, plane.digits)[n:], strict=True)) for side in (0, 1)
        )
        middle = Point(self.system, chain.links[len(chain.links) // 2][0].values)
        return Arc(
            start=start,
            sample=middle.numbers(plane.varied, plane.digits),
            end=end,
            criticality=chain.kind.criticality,
            path=chain.path[:, n:],
        )
