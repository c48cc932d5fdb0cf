"""Follow every path that some seeds lead to, and polish the special points on them."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from symlv.analysis.continuation.arclength import Path, begin, trace
from symlv.analysis.continuation.describe import describe
from symlv.analysis.continuation.events import Event
from symlv.analysis.continuation.faces import Face, Field
from symlv.analysis.continuation.locus import Critical, Locus
from symlv.analysis.continuation.polish import Measure, Solution, Unconfirmed
from symlv.analysis.diagram import Bifurcations, SpecialPoint
from symlv.model.names import name_of

NEAR = 2e-5
"""The scaled distance within which double precision may not tell two singular points apart."""


class Guess(NamedTuple):
    """Unknowns ``u`` near a locus, at which the functions ``further`` may vanish too."""

    locus: Locus
    u: np.ndarray
    further: Measure | None = None

    @property
    def point(self) -> np.ndarray:
        return self.locus.face.point(self.u)

    @property
    def rank(self) -> tuple[int, bool]:
        """Where several loci meet, the one of the highest rank is regular."""
        return len(self.locus.face.zero), self.locus.crossing is not None


@dataclass(frozen=True, eq=False)
class Found:
    """A special point, and the solution behind it."""

    special: SpecialPoint
    at: Guess


class Search(ABC):
    """Works off seeds, from which paths start, and then the candidates for special points.

    Each of the ``remarks`` names a difficulty, and the point at which it arose.
    """

    def __init__(self, field: Field, digits: int) -> None:
        self.field, self.region, self.digits = field, field.region, digits
        self.found: list[Found] = []
        self.remarks: list[tuple[str, np.ndarray]] = []
        self._seeds: list[Guess] = []
        self._candidates: list[Guess] = []
        self._paths: dict[Locus, list[Path]] = {}

    def run(self) -> Iterator[None]:
        """Yield after each piece of work."""
        while self._seeds or self._candidates:
            with np.errstate(all="ignore"):
                if self._seeds:
                    self._follow(self._seeds.pop(0))
                else:
                    self._candidates.sort(key=lambda guess: guess.rank)
                    self._record(self._candidates.pop())
            yield

    def fill(self, result: Bifurcations) -> Bifurcations:
        """Return a result with what has been found so far."""
        points = sorted(
            (found.special for found in self.found),
            key=lambda point: [*map(float, point.parameters.values()), *point.state.values()],
        )
        names = [name_of(symbol) for symbol in (*self.field.states, *self.field.varied)]
        notes = []
        for what in dict.fromkeys(what for what, _ in self.remarks):
            first, *more = (point for other, point in self.remarks if other == what)
            where = ", ".join(f"{name} = {x:.6g}" for name, x in zip(names, first, strict=True))
            others = f" (the first of {len(more) + 1} such points)" * bool(more)
            notes.append(f"{what} at {where}{others}.")
        return replace(result, points=tuple(points), notes=(*result.notes, *notes))

    @abstractmethod
    def _inspect(self, locus: Locus, path: Path) -> None:
        """Keep a new path, and propose its special points."""

    @abstractmethod
    def _keep(self, found: Found) -> None:
        """Keep a special point, and sow the other paths through it."""

    @abstractmethod
    def _descend(self, face: Face, point: np.ndarray) -> None:
        """Sow the path of a smaller face, which another has reached at this point."""

    def _propose(self, locus: Locus, path: Path, event: Event) -> None:
        u = path.at(event.position)
        wider = Locus(locus.face, (*locus.conditions, event.condition))
        squares = [*u[locus.squares], *event.squares]
        self._consider(Guess(wider, wider.unknowns(u[: locus.face.size], squares)))

    def _consider(self, guess: Guess) -> None:
        self._candidates.append(guess)
        self._touch(guess)

    def _remark(self, what: str, point: np.ndarray) -> None:
        if not self.region.is_remote(point):
            self.remarks.append((what, point))

    def _follow(self, seed: Guess) -> None:
        locus, known = seed.locus, self._paths.setdefault(seed.locus, [])
        if not locus.face.is_defined or (start := begin(locus, seed.u)) is None:
            return
        outside = locus.margin(start.u) < -1e-9
        if outside or any(path.locate(start.u[: locus.squares.stop]) is not None for path in known):
            return
        if path := trace(locus, start):
            known.append(path)
            path = _resolved(locus, path)
            for u, ending in zip(path.points[[0, -1]], path.endings, strict=True):
                end = Guess(locus, u)
                if not self._touch(end) and ending == "stalled":
                    self._remark("Continuation came to a halt", end.point)
            extent = np.abs(locus.face.point(path.points.T)).max(axis=1)
            if self.field.face_near(extent, 1e-12) is locus.face:
                self._inspect(locus, path)

    def _touch(self, guess: Guess) -> bool:
        """Descend to a smaller face, if a point has reached one."""
        face = self.field.face_near(guess.point, NEAR)
        if reached := face.zero > guess.locus.face.zero:
            self._descend(face, guess.point)
        return reached

    def _record(self, guess: Guess) -> None:
        apart, point = self.region.apart, guess.point
        if any(f.at.rank > guess.rank and apart(f.at.point, point) < NEAR for f in self.found):
            return
        try:
            solution = self._polish(guess)
            at = Guess(solution.locus, solution.u)
            if any(apart(f.at.point, at.point) < 1e-13 for f in self.found):
                return
            special = describe(solution)
        except Unconfirmed:
            self._remark("A special point could not be confirmed", point)
            return
        if self.region.holds([*special.state.values(), *special.parameters.values()], self.digits):
            self._keep(Found(special, at))

    def _polish(self, guess: Guess) -> Solution:
        """Solve for a candidate. A new zero eigenvalue may mean that branches cross."""
        locus, face = guess.locus, guess.locus.face
        *others, last = locus.conditions
        plain = partial(Solution, locus, guess.u, self.digits, guess.further)
        if (
            last.kind != "zero"
            or last.block[0] not in face.present
            or locus.crossing
            or guess.further
        ):
            return plain()
        crossed = Locus(face, (*others, Critical("crossing", last.block)))
        u = crossed.unknowns(guess.u[: face.size], guess.u[locus.squares])
        try:
            crossing = Solution(crossed, u, self.digits)
        except Unconfirmed:
            return plain()
        away = partial(self.region.apart, face.point(crossing.u))
        with suppress(Unconfirmed):  # a fold may be right next to the crossing
            if away(guess.point) > NEAR and away(face.point((fold := plain()).u)) > NEAR:
                return fold
        return crossing


def _resolved(locus: Locus, path: Path) -> Path:
    """Cut off the ends on which a parameter, on its way to zero, is lost in rounding."""
    varied = slice(len(locus.face.present), locus.face.size)
    lost = np.array([np.abs(sample.u / sample.scale)[varied] < 1e-10 for sample in path.samples])
    kept = np.flatnonzero(~lost[:, ~lost.all(axis=0)].any(axis=1))
    if len(kept) < 2 or "loop" in path.endings:
        return path
    ends = zip(path.endings, kept[[0, -1]] == [0, len(lost) - 1], strict=True)
    endings = [ending if whole else "edge" for ending, whole in ends]
    return Path(locus, path.samples[kept[0] : kept[-1] + 1], endings)
