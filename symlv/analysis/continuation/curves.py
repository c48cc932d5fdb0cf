"""The fold, branch-point and Hopf curves of two parameters, and their points of codimension two."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from symlv.analysis.arcs import gathered
from symlv.analysis.continuation.arclength import Path
from symlv.analysis.continuation.arcs import Trail, middle
from symlv.analysis.continuation.degeneracies import flat_points, leading_coefficient, standstills
from symlv.analysis.continuation.events import events
from symlv.analysis.continuation.faces import Block, Face, Field
from symlv.analysis.continuation.locus import Critical, Locus
from symlv.analysis.continuation.polish import Unconfirmed
from symlv.analysis.continuation.search import Found, Guess, Search
from symlv.analysis.diagram import Bifurcations, Curve
from symlv.analysis.special_points import Nature, in_plane, nature

_UNCONFIRMED = "A curve could not be confirmed"
_SHORT = 0.1


class Curves(Search):
    """Follows the curve through each point of one parameter, and those that meet it."""

    def __init__(self, field: Field, digits: int) -> None:
        super().__init__(field, digits)
        self._trails: list[Trail] = []
        self._curves: list[Curve] = []
        self._typical: set[Nature] = set()
        """The natures that points have along whole curves."""

    def sow(self, at: Guess, point: np.ndarray, along: int) -> None:
        """Start from a special point of the slice on which only the parameter ``along`` varies."""
        face, (condition,) = self.field.face(at.locus.face.zero), at.locus.conditions
        if condition.kind == "crossing":
            condition = condition._replace(along=along)
        self._start(face, condition, point, at.u[at.locus.squares])

    def run(self) -> Iterator[None]:
        yield from super().run()
        while self._trails:
            with np.errstate(all="ignore"):
                self._draw(self._trails.pop(0))
            yield

    def fill(self, result: Bifurcations) -> Bifurcations:
        curves = sorted(self._curves, key=lambda c: (-c.label.count("0"), c.label, c.type))
        return super().fill(replace(result, curves=gathered(curves)))

    def _start(
        self, face: Face, condition: Critical, point: np.ndarray, squares: Iterable[float] = ()
    ) -> None:
        locus = Locus(face, (condition,))
        self._seeds.append(Guess(locus, locus.unknowns(point[face.indices], squares)))

    def _start_zero(self, locus: Locus, u: np.ndarray, blocks: list[Block]) -> None:
        """Start on the block that is nearest to having a further zero eigenvalue."""
        spectra = locus.spectra(u)
        block = min(blocks, key=lambda block: np.abs(spectra[block]).min(initial=np.inf))
        self._start(locus.face, Critical("zero", block), locus.face.point(u))

    def _descend(self, face: Face, point: np.ndarray) -> None:
        absent = [block for block in face.blocks if block[0] not in face.present]
        self._start_zero(Locus(face), point[face.indices], absent or face.blocks)

    def _keep(self, found: Found) -> None:
        """Each condition gives a curve alone, and a double zero is where a Hopf curve begins."""
        if nature(found.special) in self._typical:
            return
        self.found.append(replace(found, special=in_plane(found.special)))
        locus, point = found.at.locus, found.at.point
        squares = iter(found.at.u[locus.squares])
        for condition in locus.conditions:
            own = [next(squares)] if condition.kind == "pair" else []
            self._start(locus.face, condition, point, own)
        if not locus.pairs and len(locus.conditions) == 2:
            first, second = (condition.block for condition in locus.conditions)
            if first == second:
                self._start(locus.face, Critical("pair", first), point, [0])

    def _inspect(self, locus: Locus, path: Path) -> None:
        trail, inside = Trail(locus, path, self.digits), middle(path.positions)
        try:
            typical = trail.typical(inside)
        except Unconfirmed:
            if not (locus.crossing and path.length < _SHORT):  # else that was an isolated crossing
                self._remark(_UNCONFIRMED, trail.point(inside))
            return
        if locus.pairs and typical.type == "zero_hopf":  # it is listed with the zero eigenvalue
            self._start_zero(locus, path.at(inside), locus.face.blocks)
            return
        self._typical.add(nature(typical))
        self._trails.append(trail)
        for event in events(locus, path):
            self._propose(locus, path, event)
            trail.candidates.append(event.position)
        for position in standstills(locus, path) if locus.pairs else ():
            double = (Critical("zero", locus.pairs[0].block),) * 2
            self._consider(Guess(Locus(locus.face, double), path.at(position)[:-1]))
            trail.candidates.append(position)
        if coefficient := leading_coefficient(locus, typical):
            for position in flat_points(locus, path, coefficient, trail.candidates):
                self._consider(Guess(locus, path.at(position), coefficient))
                trail.candidates.append(position)

    def _draw(self, trail: Trail) -> None:
        """Make arcs of a trail, which also end wherever a special point is in doubt."""
        marks = [found.at.point for found in self.found] + [point for _, point in self.remarks]
        for piece in trail.pieces(marks):
            try:
                curve = trail.curve(piece, self.found)
            except Unconfirmed:
                self._remark(_UNCONFIRMED, trail.point(middle(piece)))
                continue
            if curve:
                self._curves.append(curve)
            elif np.ptp(piece) > _SHORT:
                self._remark("The equilibria form a continuum", trail.point(middle(piece)))
