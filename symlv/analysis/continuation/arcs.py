"""Cut the paths of two parameters into arcs, whose ends and samples have confirmed digits."""

from collections.abc import Sequence

import mpmath
import numpy as np
import sympy as sp

from symlv.analysis.continuation.arclength import Path
from symlv.analysis.continuation.describe import describe, parameters
from symlv.analysis.continuation.locus import Locus
from symlv.analysis.continuation.polish import Solution
from symlv.analysis.continuation.search import NEAR, Found
from symlv.analysis.diagram import Arc, Curve, SpecialPoint
from symlv.analysis.numeric import rational
from symlv.analysis.special_points import THROUGHOUT
from symlv.model.names import Named

_DRAWN = 6


class Trail:
    """A path of a locus in two parameters, with the positions of its ``candidates`` for points."""

    def __init__(self, locus: Locus, path: Path, digits: int) -> None:
        self.locus, self.path, self.digits = locus, path, digits
        self.candidates: list[float] = []
        self._region = locus.face.region

    def point(self, position: float) -> np.ndarray:
        return self.locus.face.point(self.path.at(position))

    def typical(self, position: float) -> SpecialPoint:
        """Describe the point at a position."""
        return describe(self._pinned(position))

    def pieces(self, marks: Sequence[np.ndarray]) -> list[np.ndarray]:
        """Return the positions along each part between those ``marks`` that are on the path."""
        located = (self.path.locate(mark[self.locus.face.indices]) for mark in marks)
        cuts = [
            position
            for position in (*self.candidates, *(s for s in located if s is not None))
            if any(self._region.apart(self.point(position), mark) < NEAR for mark in marks)
        ]
        return self.path.pieces(cuts, _DRAWN)

    def curve(self, positions: np.ndarray, found: Sequence[Found]) -> Curve | None:
        """Return a piece as a curve with one arc, or None if it has no extent in the plane."""
        locus, region = self.locus, self._region
        rows = region.clip(locus.face.point(self.path.interpolate(positions).T).T)
        spreads = np.ptp(rows, axis=0) / region.scale(rows[0])
        if spreads[-2:].max() < 1e-8:
            return None
        rows = np.where(spreads < 1e-9, rows[0], rows)
        if rows[0, -2:].tolist() > rows[-1, -2:].tolist():
            rows, positions = rows[::-1], positions[::-1]
        typical = self.typical(middle(positions))
        start, end = (self._end(position, found) for position in positions[[0, -1]])
        if start == end and spreads[-2:].max() < 1e-3:  # both ends are the same singular point
            return None
        rows[[0, -1], -2:] = np.array([[*start.values()], [*end.values()]], float)
        rows = np.where(spreads < 1e-9, rows[0], rows)
        arc = Arc(
            start=start,
            sample=typical.parameters,
            end=end,
            criticality=typical.criticality if locus.pairs else None,
            path=np.vstack([*self._on_axis(rows[0]), rows, *self._on_axis(rows[-1])])[:, -2:],
        )
        branching = locus.crossing or locus.conditions[0].block[0] not in locus.face.present
        return Curve(
            type="hopf" if locus.pairs else "branch_point" if branching else "fold",
            label=typical.label,
            polynomial=None,
            arcs=(arc,),
            detail=THROUGHOUT.get(typical.type, typical.detail),
            criticality=arc.criticality,
        )

    def _end(self, position: float, found: Sequence[Found]) -> Named[mpmath.mpf]:
        """Return the parameters at the end of an arc, which may be a special point."""
        point = self.point(position)
        gaps = [self._region.apart(one.at.point, point) for one in found]
        if min(gaps, default=NEAR) < NEAR:
            return found[gaps.index(min(gaps))].special.parameters
        return parameters(self._pinned(position))

    def _on_axis(self, point: np.ndarray) -> list[np.ndarray]:
        """Return the point on the axis, for an end that stops just short of it."""
        edge = point.copy()
        edge[self._region.vanishing(point)] = 0
        return [edge] if (edge != point).any() else []

    def _pinned(self, position: float) -> Solution:
        """Polish a point: on the limit that it has reached, or else at its fastest coordinate."""
        face, u = self.locus.face, self.path.at(position)
        k = np.abs(self.path.interpolate(position, 1)[: face.size] / face.scale(u)).argmax()
        i, value = self._region.crossed(face.point(u)) or (face.indices[k], sp.Rational(u[k]))
        return Solution(
            self.locus, u, self.digits, lambda v: [face.whole(v[: face.size])[i] - rational(value)]
        )


def middle(positions: np.ndarray) -> float:
    """Return a position inside a piece: not halfway, where a symmetry might show."""
    return float(np.interp(0.41, np.linspace(0, 1, len(positions)), positions))
