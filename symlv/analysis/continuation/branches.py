"""The branches of equilibria along one parameter."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import groupby

import numpy as np

from symlv.analysis.continuation.arclength import Path, begin, correct
from symlv.analysis.continuation.events import ROUNDING, events
from symlv.analysis.continuation.faces import Face, Field, submatrix
from symlv.analysis.continuation.locus import Locus
from symlv.analysis.continuation.search import NEAR, Found, Guess, Search
from symlv.analysis.diagram import Bifurcations, Stretch
from symlv.analysis.results import Stability
from symlv.model.names import name_of

_ASIDE = 1e-2
"""The scaled distance from a branch point at which its branches are sought."""
_DRAWN = 3


class Branches(Search):
    """Finds folds, branch points and Hopf points, and switches branches at each branch point."""

    def __init__(self, field: Field, digits: int) -> None:
        super().__init__(field, digits)
        self.stretches: list[Stretch] = []
        self._certain: list[Guess] = []
        self._notes: dict[str, None] = {}

    def sow(self, points: Iterable[np.ndarray], *, rough: bool = False) -> None:
        """Start from equilibria. ``rough`` ones may be just off their face, or on no branch."""
        for point in points:
            face = self.field.face_near(point, 1e-9 if rough else 0)
            self._descend(face, point)
            self._certain += self._seeds[-1:] * (not rough)

    def run(self) -> Iterator[None]:
        yield from super().run()
        while self._certain:
            seed = self._certain.pop(0)
            with np.errstate(all="ignore"):
                if not seed.locus.face.is_defined or begin(seed.locus, seed.u):
                    continue
            special = any(self.region.apart(f.at.point, seed.point) < NEAR for f in self.found)
            if not special and self.field.face_near(seed.point, NEAR) is seed.locus.face:
                self._remark("No branch could be started", seed.point)

    def fill(self, result: Bifurcations) -> Bifurcations:
        notes, branches = (*result.notes, *self._notes), partial(tuple, tuple(self.stretches))
        return super().fill(replace(result, notes=notes, branches=branches))

    def _descend(self, face: Face, point: np.ndarray) -> None:
        self._seeds.append(Guess(Locus(face), point[face.indices]))

    def _inspect(self, locus: Locus, path: Path) -> None:
        face, (parameter,) = locus.face, self.field.varied
        points = face.point(path.points.T).T
        sizes = np.abs(points / self.region.scale(points)).max(axis=0)
        label = self.field.system.label(frozenset(np.flatnonzero(sizes[:-1] < 1e-12).tolist()))
        if np.ptp(points[:, -1]) < 1e-9 * self.region.scale(points[0])[-1] and path.length > 0.01:
            at = f"{name_of(parameter)} = {np.median(points[:, -1]):.10g}"
            self._notes[f"At {at} the equilibria {label} form a continuum."] = None
            self._draw(face, path, label, "non-hyperbolic", path.pieces([], _DRAWN))
            return
        found = list(events(locus, path))
        for event in found:
            self._propose(locus, path, event)
        pieces = path.pieces([event.position for event in found], _DRAWN)
        for stability, run in groupby(pieces, partial(_stability, locus, path)):
            if stability is None:
                self._notes[f"The Jacobian has no value on a branch {label}."] = None
                continue
            self._draw(face, path, label, stability, list(run))
            if stability == "non-hyperbolic":
                self._notes[f"A branch {label} is non-hyperbolic throughout."] = None

    def _draw(
        self,
        face: Face,
        path: Path,
        label: str,
        stability: Stability,
        pieces: list[np.ndarray],
    ) -> None:
        points = self.region.clip(face.point(path.interpolate(np.concatenate(pieces)).T).T)
        rows = np.roll(points, 1, axis=1)
        self.stretches.append(Stretch(label=label, stability=stability, path=rows))

    def _keep(self, found: Found) -> None:
        """At a branch point, look for equilibria on planes all round it."""
        self.found.append(found)
        if found.special.type != "branch_point":
            return
        face, point = found.at.locus.face, found.at.point
        coordinates, scale = point[face.indices], self.region.scale(point)
        jacobian = np.array(face.jacobian(coordinates), float)
        for block in face.blocks:
            sizes = np.abs(np.linalg.eigvals(submatrix(jacobian.tolist(), block)))
            if sizes.min() > 1e-7 * max(1, np.abs(jacobian).max()):
                continue
            wider = Locus(face.invaded(block))
            indices = wider.face.indices
            for direction in _directions(wider.face, point[indices], scale[indices]):
                guess = point[indices] + _ASIDE * direction
                if near := correct(wider, guess, direction, scale[indices]):
                    self.sow([wider.face.point(near.u)], rough=True)


def _directions(face: Face, coordinates: np.ndarray, scale: np.ndarray) -> list[np.ndarray]:
    """Return eight directions in each plane in which the rates stay zero to first order."""
    matrix = np.array(face.resident(coordinates), float) * scale / scale[:-1, None]
    if not np.isfinite(matrix).all():
        return []
    _, values, vectors = np.linalg.svd(matrix)
    flat = max(1, np.sum(values < 1e-9 * values[0]))
    return [
        (np.cos(angle) * vector + np.sin(angle) * vectors[-1]) * scale
        for vector in vectors[-1 - flat : -1]
        for angle in np.arange(8) * np.pi / 4 + 0.3
    ]


def _stability(locus: Locus, path: Path, positions: np.ndarray) -> Stability | None:
    """Classify a piece of a branch by the most decided of a few of its points."""
    growths = []
    for position in np.interp([0.25, 0.5, 0.75], np.linspace(0, 1, len(positions)), positions):
        spectrum = np.concatenate([*locus.spectra(path.at(position)).values()])
        growths.append(spectrum.real.max() / (np.abs(spectrum).max() or 1))
    growth = max(growths, key=abs)
    if np.isnan(growth):
        return None
    return "unstable" if growth > ROUNDING else "stable" if growth < -ROUNDING else "non-hyperbolic"
