"""The special points and the branches of equilibria along one parameter, by exact algebra."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import sympy as sp

from symlv.algebra.polynomials import distinct, factors
from symlv.algebra.rational import Frac
from symlv.algebra.tracks import Track
from symlv.analysis.arcs import chains
from symlv.analysis.branch import Branch
from symlv.analysis.crossings import Spectrum, charpolys, crossings
from symlv.analysis.diagram import SpecialPoint, Stretch
from symlv.analysis.inputs import Range
from symlv.analysis.numeric import Point, limits, solutions, stability_of
from symlv.analysis.special_points import classify
from symlv.analysis.system import Face, System
from symlv.model.names import name_of


class Line:
    """Collects the equilibria at which an eigenvalue, or the sum of two, is zero."""

    def __init__(
        self, system: System, varied: Sequence[int], ranges: Mapping[sp.Symbol, Range], digits: int
    ) -> None:
        self.system, (self.v,), self.ranges, self.digits = system, varied, ranges, digits
        self.found: list[tuple[Point, SpecialPoint]] = []
        self.notes: dict[str, None] = {}
        self.complete = True

    def explore(self, face: Face) -> Iterator[None]:
        """Search a face, and yield when that is done."""
        self._search(face, charpolys(self.system, face))
        yield

    def _search(self, face: Face, blocks: list[list[Frac]], *, again: bool = False) -> None:
        """Search a face, given the factors of its characteristic polynomial."""
        for test, _, masks in crossings(blocks, face.nonzero):
            case = replace(face, equations=[*face.equations, test])
            for point, component in solutions(self.system, case, self.ranges, [self.v]):
                if not component.free:
                    self._record(point)
                elif component.is_constant(self.v):
                    name = name_of(self.system.ring.generators[self.v])
                    at = f"{name} = {float(point.values[self.v].enclose(10)):.10g}"
                    self.notes[f"At {at} the equilibria {point.label} form a continuum."] = None
                elif masks and (again or len(component.free) > 1):
                    self.complete = False
                    self.notes[
                        f"Special points on a degenerate branch {point.label} may be missing."
                    ] = None
                else:
                    if any(z.real.is_zero() for z in point.eigenvalues(0)):
                        self.notes[f"A branch {point.label} is non-hyperbolic throughout."] = None
                    if masks:  # On the branch itself, the polynomial splits further.
                        parts = Branch(self.system, component).blocks
                        branch = replace(face, equations=face.equations + component.equations)
                        self._search(
                            branch,
                            [b.coefficients for b in parts if b.coefficients[-1]],
                            again=True,
                        )

    def _record(self, point: Point) -> None:
        new = not any(point.coincides(other) for other, _ in self.found)
        if new and (special := classify(point, [self.v], self.digits)):
            self.found.append((point, special))


def stretches(
    system: System, face: Face, v: int, ranges: Mapping[sp.Symbol, Range]
) -> Iterator[Stretch]:
    """Yield the admissible branches on a face, cut wherever their stability changes."""
    for component in system.solver(v).solve(face.equations, face.nonzero):
        if len(component.free) != 1:
            continue
        track = Track(component, [v, *system.states], system.ring)
        tests = Spectrum(component.annuls, charpolys(system, face)).tests()
        walls = [
            *limits(system, ranges),
            *track.planes,
            *(p for f in tests for p in factors(f.num)),
        ]
        kinds = {
            segment: (point.label, stability_of(point.eigenvalues(1)))
            for segment in track.segments(distinct(system.walls(component, walls)))
            if (point := Point(system, segment.values)).admissible(ranges)
        }
        for chain in chains(kinds, []):
            yield Stretch(label=chain.kind[0], stability=chain.kind[1], path=chain.path)
