"""The fold, branch-point and Hopf curves of two parameters, and their points of codimension two."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

import mpmath
import numpy as np
import sympy as sp
from flint import arb, ctx

from symlv.analysis.continuation.arclength import Path
from symlv.analysis.continuation.describe import describe, parameters
from symlv.analysis.continuation.events import events
from symlv.analysis.continuation.faces import Block, Face, Field
from symlv.analysis.continuation.locus import Critical, Locus
from symlv.analysis.continuation.polish import Measure, Solution, Unconfirmed
from symlv.analysis.continuation.search import NEAR, Found, Guess, Search
from symlv.analysis.continuation.zeros import zeros
from symlv.analysis.diagram import Arc, Bifurcations, Curve
from symlv.analysis.numeric import rational
from symlv.analysis.plane import _same_image
from symlv.analysis.special_points import THROUGHOUT
from symlv.model.names import Named

_DRAWN = 6
_BITS = 128
_SAMPLE = 0.41
"""How far along a path its typical point is: not halfway, where a symmetry might show."""
_COEFFICIENTS = {
    ("fold", None): "a",
    ("branch_point", "transcritical"): "a",
    ("branch_point", "pitchfork"): "c",
    ("hopf", None): "l1",
}
"""What vanishes at the degenerate points of a curve, by the type and detail of a typical one."""


class Curves(Search):
    """Follows the curve through each point of one parameter, and those that meet it."""

    def __init__(self, field: Field, digits: int) -> None:
        super().__init__(field, digits)
        self._undrawn: list[tuple[Locus, Path, list[float]]] = []
        self._typical: set[tuple[str, str, str | None]] = set()
        self._arcs: dict[Curve, list[Arc]] = {}

    def sow(self, at: Guess, point: np.ndarray, along: int) -> None:
        """Start from a special point of the slice on which only the parameter ``along`` varies."""
        face, (condition,) = self.field.face(at.locus.face.zero), at.locus.conditions
        if condition.kind == "crossing":
            condition = condition._replace(along=along)
        self._start(face, condition, point, at.u[at.locus.squares])

    def run(self) -> Iterator[None]:
        yield from super().run()
        while self._undrawn:
            locus, path, cuts = self._undrawn.pop(0)
            with np.errstate(all="ignore"):
                for piece in path.pieces(self._cuts(locus.face, path, cuts), _DRAWN):
                    self._add(locus, path, piece)
            yield

    def fill(self, result: Bifurcations) -> Bifurcations:
        curves = []
        for curve, arcs in self._arcs.items():
            shared = {arc.criticality for arc in arcs}
            arcs = sorted(arcs, key=lambda arc: list(arc.start.values()))
            criticality = shared.pop() if len(shared) == 1 else None
            curves.append(replace(curve, arcs=tuple(arcs), criticality=criticality))
        curves.sort(key=lambda curve: (-curve.label.count("0"), curve.label, curve.type))
        return super().fill(replace(result, curves=tuple(curves)))

    def _start(
        self, face: Face, condition: Critical, point: np.ndarray, squares: Iterable[float] = ()
    ) -> None:
        locus = Locus(face, (condition,))
        self._seeds.append(Guess(locus, locus.unknowns(point[face.indices], [*squares])))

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
        special = found.special
        if (special.label, special.type, special.detail) in self._typical:
            return
        if special.detail == "pitchfork":
            turning = replace(special, detail="it turns from forward to backward")
            found = replace(found, special=turning)
        self.found.append(found)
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
        try:
            typical = describe(self._pinned(locus, path, _SAMPLE * path.length))
        except Unconfirmed:
            if not (locus.crossing and path.length < 0.1):  # the slice met an isolated crossing
                self._doubt_curve(locus, path, _SAMPLE * path.length)
            return
        if locus.pairs and typical.type == "zero_hopf":  # it is listed with the zero eigenvalue
            u = path.at(_SAMPLE * path.length)
            self._start_zero(locus, u, locus.face.blocks)
            return
        self._typical.add((typical.label, typical.type, typical.detail))
        found = list(events(locus, path))
        for event in found:
            self._propose(locus, path, event)
        cuts = [event.position for event in found]
        for position in _stillstands(locus, path) if locus.pairs else ():
            double = (Critical("zero", locus.pairs[0].block),) * 2
            self._consider(Guess(Locus(locus.face, double), path.at(position)[:-1]))
            cuts.append(position)
        if (name := _COEFFICIENTS.get((typical.type, typical.detail))) is not None:
            further = partial(_coefficient, locus, name)
            for position in _flat_points(locus, path, further, cuts):
                if all(abs(position - cut) > NEAR / 10 for cut in cuts):
                    self._consider(Guess(locus, path.at(position), further))
                    cuts.append(position)
        self._undrawn.append((locus, path, cuts))

    def _cuts(self, face: Face, path: Path, candidates: list[float]) -> list[float]:
        """Return the positions of the special points on a path, and of those in doubt."""
        marked = [found.at.point for found in self.found] + [point for _, point in self.doubts]
        located = (path.locate(point[face.indices]) for point in marked)
        return [
            position
            for position in (*candidates, *(s for s in located if s is not None))
            if any(self.region.apart(face.point(path.at(position)), x) < NEAR for x in marked)
        ]

    def _add(self, locus: Locus, path: Path, positions: np.ndarray) -> None:
        """Make an arc of a piece of a path."""
        rows = self.region.clip(locus.face.point(path.interpolate(positions).T).T)
        if rows[0, -2:].tolist() > rows[-1, -2:].tolist():
            rows, positions = rows[::-1], positions[::-1]
        middle = positions[len(positions) // 2] if len(positions) > 2 else positions.mean()
        try:
            typical = describe(self._pinned(locus, path, middle))
            start, end = (self._end(locus, path, position) for position in positions[[0, -1]])
        except Unconfirmed:
            self._doubt_curve(locus, path, middle)
            return
        rows[[0, -1], -2:] = np.array([[*start.values()], [*end.values()]], float)
        level = np.ptp(rows, axis=0) < 1e-9 * self.region.scale(rows[0])
        rows[:, level] = rows[0, level]
        before, after = (self._to_edge(row) for row in rows[[0, -1]])
        arc = Arc(
            start=start,
            sample=typical.parameters,
            end=end,
            criticality=typical.criticality if locus.pairs else None,
            path=np.vstack([*before, rows, *after])[:, -2:],
        )
        branching = locus.crossing or locus.conditions[0].block[0] not in locus.face.present
        curve = Curve(
            type="hopf" if locus.pairs else "branch_point" if branching else "fold",
            label=typical.label,
            polynomial=None,
            arcs=(),
            detail=THROUGHOUT.get(typical.type, typical.detail),
        )
        arcs = self._arcs.setdefault(curve, [])
        arcs += [arc] * (not any(_same_image(arc, other) for other in arcs))

    def _end(self, locus: Locus, path: Path, position: float) -> Named[mpmath.mpf]:
        """Return the parameters at the end of an arc, which may be a special point."""
        point = locus.face.point(path.at(position))
        gaps = {found: self.region.apart(found.at.point, point) for found in self.found}
        if gaps and min(gaps.values()) < NEAR:
            return min(gaps, key=gaps.__getitem__).special.parameters
        return parameters(self._pinned(locus, path, position))

    def _to_edge(self, point: np.ndarray) -> list[np.ndarray]:
        """Return the point on the axis, for an end that stops just short of it."""
        edge = point.copy()
        edge[self.region.vanishing(point)] = 0
        return [edge] if (edge != point).any() else []

    def _pinned(self, locus: Locus, path: Path, position: float) -> Solution:
        """Polish a point of a curve: on the limit that it has reached, or else where it is."""
        face, u = locus.face, path.at(position)
        speeds = np.abs(path.interpolate(position, 1) / locus.scale(u))[: face.size]
        fastest = face.indices[speeds.argmax()]
        i, value = self.region.crossed(face.point(u)) or (fastest, sp.Rational(u[speeds.argmax()]))
        return Solution(
            locus, u, self.digits, lambda v: [face.whole(v[: face.size])[i] - rational(value)]
        )

    def _doubt_curve(self, locus: Locus, path: Path, position: float) -> None:
        self._doubt("A curve could not be confirmed", locus.face.point(path.at(position)))


def _stillstands(locus: Locus, path: Path) -> list[float]:
    """Return where the frequency on a Hopf curve is zero: at an end, or where it touches zero."""
    squares = path.points[:, -1]
    moving = squares > [1e-9 * locus.scale(u)[-1] for u in path.points]
    ends = [path.positions[i] for i in (0, -1) if not moving[i]]
    return ends + zeros(path, lambda u: u[-1], path.positions[moving], squares[moving])


def _coefficient(locus: Locus, name: str, u: list[arb]) -> list[arb]:
    """Return the normal-form coefficient of a curve. l1 is cleared of its pole at w = 0."""
    germ = locus.face.germ(u[: locus.face.size], locus.conditions[0].block)
    if name != "l1":
        return [germ.stationary()[name == "c"]]
    omega = u[-1].sqrt()
    return [germ.lyapunov(omega, 1)[0] * omega**3]


def _flat_points(locus: Locus, path: Path, coefficient: Measure, cuts: list[float]) -> list[float]:
    """Return where a coefficient is zero, after clearing the poles from other zero eigenvalues."""

    def test(u: np.ndarray) -> float:
        with ctx.workprec(_BITS):
            (value,) = coefficient([arb(x) for x in u])
        return float(value) * np.prod(locus.spectra(u)[locus.conditions[0].block]).real

    # The coefficient may have no value at the cuts, so it is taken on either side of them.
    beside = [s for cut in cuts for s in (cut - NEAR, cut + NEAR) if 0 < s < path.length]
    clear = [s for s in path.positions if all(abs(s - cut) > NEAR for cut in cuts)]
    places = np.sort(clear + beside)
    points = dict(zip(path.positions, path.points, strict=True))
    values = [test(points[s] if s in points else path.at(s)) for s in places]
    return zeros(path, test, places, np.array(values))
