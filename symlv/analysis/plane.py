"""The bifurcation curves of two parameters and their points of codimension two, by exact algebra.

A curve is a one-dimensional set of equilibria on which a test function vanishes. It is cut
wherever a coordinate, a further test function or a normal-form coefficient is zero. Its type, its
admissibility and the sign of H are then the same along each segment, and one exact point decides.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from flint import arb, ctx

from symlv.algebra.algebraic import precisions
from symlv.algebra.components import Component
from symlv.algebra.polynomials import Poly, distinct, factors, variables
from symlv.algebra.projection import image_equations
from symlv.algebra.rational import Frac
from symlv.algebra.readable import Writer
from symlv.algebra.tracks import Segment, Track
from symlv.analysis.arcs import Chain, chains, meet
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
from symlv.analysis.landmarks import Described, Landmarks
from symlv.analysis.numeric import Point, limits, solutions
from symlv.analysis.special_points import (
    Kind,
    Nature,
    classify,
    curve_kind,
    in_plane,
    is_codimension_two,
    nature,
)
from symlv.analysis.system import Face, System
from symlv.model.names import Named
from symlv.model.printing import to_text

_CONTINUUM = "on a continuum of equilibria"


class Plane:
    """Collects ``curves``, and in ``found`` the points on them, for the parameters ``varied``."""

    def __init__(
        self, system: System, varied: Sequence[int], ranges: Mapping[sp.Symbol, Range], digits: int
    ) -> None:
        self.system, self.varied, self.ranges, self.digits = system, varied, ranges, digits
        self.found: list[Described] = []
        self.curves: list[Curve] = []
        self.continua: list[Component] = []
        self.notes: dict[str, None] = {}
        self.complete = True
        self.generic: set[Nature] = set()
        """The natures that points have along whole curves or surfaces."""

    def explore(self, face: Face) -> Iterator[None]:
        """Search a face, and yield after each test function."""
        search = _FaceSearch(self, face)
        for crossing in crossings(search.blocks, face.nonzero):
            search.follow(face, crossing)
            self._merge_continua()
            yield

    def _merge_continua(self) -> None:
        """No normal form applies on a continuum of equilibria, so one point stands for it."""
        coordinates = [*self.system.states, *self.varied]
        for continuum in self.continua:
            equations = [Frac(p) for p in continuum.equations if variables(p) <= set(coordinates)]
            kept: list[Described] = []
            for balls, special in self.found:
                with ctx.workprec(next(precisions(self.digits))):
                    at = dict(zip(coordinates, balls, strict=True))
                    on = all(f.at(at, arb(1)).contains(0) for f in equations)
                if on and len(equations) == len(continuum.equations):
                    blank: dict[str, Any] = dict.fromkeys(["a", "b", "c", "l2"])
                    special = replace(special, type="branch_point", detail=_CONTINUUM, **blank)
                    if any(s.detail == _CONTINUUM and _same_place(s, special) for _, s in kept):
                        continue
                kept.append((balls, special))
            self.found = kept

    def is_new(self, balls: Sequence[arb]) -> bool:
        return not any(all(map(arb.overlaps, balls, known)) for known, _ in self.found)

    def record(self, balls: list[arb], special: SpecialPoint) -> None:
        """Add a point with these coordinates, unless it is known or like all those around it."""
        if self.is_new(balls) and nature(special) not in self.generic:
            self.found.append((balls, in_plane(special)))

    def equations(self, component: Component) -> list[sp.Expr]:
        """Return the equations of a component's image in the plane."""
        system, (p, q) = self.system, self.varied
        found = image_equations(component, (p, q), system.ring, (system.eigenvalue, system.scratch))
        return [Writer(system.ring, []).sum(f) for f in found]


def _same_place(a: SpecialPoint, b: SpecialPoint) -> bool:
    return meet(*(np.array(list(s.parameters.values()), float) for s in (a, b)))


class _FaceSearch:
    def __init__(self, plane: Plane, face: Face) -> None:
        self.plane, self.system, self.face = plane, plane.system, face
        self.blocks = charpolys(self.system, face)
        self.coordinates = [*self.system.states, *plane.varied]
        self._state_planes = [self.system.ring.variable(i).num for i in self.system.states]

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
                plane.continua.append(component)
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
            self.plane.generic.add(nature(special))
            centres = special.type == "bautin"
            what = "have an imaginary pair and l1 = 0" if centres else "are non-hyperbolic"
            plane.notes[f"The equilibria {point.label} {what} in a whole region."] = None
        if not masks:
            return
        spectrum = Spectrum(component.annuls, self.blocks)
        if again or len(component.free) > 2 or not spectrum.resolved:
            self._give_up(point.label)
            return
        within = replace(face, equations=face.equations + component.equations)
        for crossing in crossings(spectrum.rest, face.nonzero):
            self.follow(within, crossing, again=True)

    def _give_up(self, label: str) -> None:
        self.plane.complete = False
        note = f"Bifurcations of the degenerate equilibria {label} may be missing."
        self.plane.notes[note] = None

    def _trace(self, case: Face, curve: Component, crossing: Crossing) -> None:
        plane, system = self.plane, self.system
        track, spectrum = (
            Track(curve, self.coordinates, system.ring),
            Spectrum(curve.annuls, self.blocks),
        )
        tests = [p for f in spectrum.tests() for p in (*factors(f.num), *factors(f.den))]
        walls = system.walls(curve, [*limits(system, plane.ranges), *track.planes, *tests])
        kinds, natures = self._kinds(track, walls, crossing)
        if not kinds:
            return
        branch = Branch(system, curve)
        if not spectrum.resolved:
            self._give_up(branch.label)
        segment, kind = next(iter(kinds.items()))
        sample = Point(system, segment.values)
        w2 = next((w2 for w2 in spectrum.squares if sample(w2).sign() > 0), None)
        if crossing.stationary:
            coefficient = fold_test(branch)
        else:
            simple = w2 if kind.criticality else None
            coefficient = lyapunov_test(branch, simple, self.surfaces) if simple else None
        if coefficient:
            walls = distinct([*walls, *curve.walls(factors(coefficient.num))])
            kinds, natures = self._kinds(track, walls, crossing)
        # Only now is no sample itself a special point.
        plane.generic |= natures
        edges: list[Frac] = []
        if crossing.stationary:
            # A curve of folds may end on a face, where a pitchfork turns round.
            case = replace(case, nonzero=[p for p in case.nonzero if p not in self._state_planes])
            edges = [Frac(p) for p in self._state_planes]
        landmarks = Landmarks(
            system, case, track, kinds, spectrum, coefficient, plane.ranges, plane.varied
        )
        for found in landmarks.find(edges, plane.is_new, plane.digits):
            if isinstance(found, Point):
                self._record(found)
            else:
                plane.record(*found)
        self._add_curves(curve, kinds)

    def _kinds(
        self, track: Track, walls: list[Poly], crossing: Crossing
    ) -> tuple[dict[Segment, Kind], set[Nature]]:
        """Return the kind of each admissible segment with a bifurcation, and their natures."""
        kinds, natures = {}, set()
        for segment in track.segments(walls):
            point = Point(self.system, segment.values)
            special = point.admissible(self.plane.ranges) and classify(point, self.plane.varied, 1)
            if special and (
                kind := curve_kind(point, special, self.plane.varied, crossing.stationary)
            ):
                natures.add(nature(special))
                kinds[segment] = kind
        return kinds, natures

    def _record(self, point: Point) -> None:
        plane = self.plane
        excluded = (p for p in self.face.nonzero if p not in self._state_planes)
        balls = [point.values[v].enclose(plane.digits + 20) for v in self.coordinates]
        if plane.is_new(balls) and all(point(Frac(p)) for p in excluded):
            special = classify(point, plane.varied, plane.digits)
            if special and is_codimension_two(special):
                plane.record(balls, special)

    def _add_curves(self, component: Component, kinds: Mapping[Segment, Kind]) -> None:
        plane = self.plane
        breaks = [np.array([float(x) for x in balls]) for balls, _ in plane.found]
        (polynomial,) = plane.equations(component)
        for chain in chains(kinds, breaks):
            kind = chain.kind
            arcs = (self._arc(chain),)
            plane.curves.append(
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
