"""Follow every path that some seeds lead to, and polish the special points on them."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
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
    """Works off ``seeds``, from which paths start, and the candidates for special points."""

    def __init__(self, field: Field, digits: int) -> None:
        self.field, self.region, self.digits = field, field.region, digits
        self.seeds: list[Guess] = []
        self.found: list[Found] = []
        self.notes: dict[str, None] = {}
        self._candidates: list[Guess] = []
        self._paths: dict[Locus, list[Path]] = {}

    def run(self) -> Iterator[None]:
        """Yield after each piece of work."""
        while self.seeds or self._candidates:
            with np.errstate(all="ignore"):
                if self.seeds:
                    self._follow(self.seeds.pop(0))
                else:
                    self._candidates.sort(key=lambda guess: guess.rank)
                    self._record(self._candidates.pop())
            yield

    @abstractmethod
    def fill(self, result: Bifurcations) -> Bifurcations:
        """Return the result with the paths so far."""

    @abstractmethod
    def _inspect(self, locus: Locus, path: Path) -> None:
        """Keep a new path, and `propose` its special points."""

    @abstractmethod
    def _spread(self, found: Found) -> None:
        """Sow the other paths through a special point."""

    @abstractmethod
    def _descend(self, face: Face, point: np.ndarray) -> None:
        """Sow the path of a smaller face, which another has reached at this point."""

    def propose(self, locus: Locus, path: Path, event: Event) -> None:
        """Make a candidate of an event."""
        u = path.at(event.position)
        wider = Locus(locus.face, (*locus.conditions, event.condition))
        self.consider(
            Guess(wider, wider.unknowns(u[: locus.face.size], [*u[locus.squares], *event.squares]))
        )

    def consider(self, guess: Guess) -> None:
        self._candidates.append(guess)
        self._touch(guess)

    def doubt(self, what: str, point: np.ndarray) -> None:
        """Note that something may be missing at a point."""
        symbols = (*self.field.states, *self.field.varied)
        where = ", ".join(f"{name_of(s)} = {x:.6g}" for s, x in zip(symbols, point, strict=True))
        self.notes[f"{what} at {where}."] = None

    def _follow(self, seed: Guess) -> None:
        locus, known = seed.locus, self._paths.setdefault(seed.locus, [])
        start = begin(locus, seed.u)
        if start is None or locus.margin(start.u) < -1e-9:
            return
        if any(path.passes(start.u[: locus.squares.stop]) for path in known):
            return
        if path := trace(locus, start):
            known.append(path)
            path = _resolved(locus, path)
            for u, ending in zip(path.points[[0, -1]], path.endings, strict=True):
                end = Guess(locus, u)
                self._touch(end)
                if ending == "stalled" and not self.region.is_remote(end.point):
                    self.doubt("A path could not be followed beyond the equilibrium", end.point)
            self._inspect(locus, path)

    def _touch(self, guess: Guess) -> None:
        face = self.field.face_near(guess.point, NEAR)
        if face.zero > guess.locus.face.zero:
            self._descend(face, guess.point)

    def _record(self, guess: Guess) -> None:
        apart, point = self.region.apart, guess.point
        if any(f.at.rank > guess.rank and apart(f.at.point, point) < NEAR for f in self.found):
            return
        try:
            solution = self._polish(guess)
            at = Guess(solution.locus, solution.u)
            if any(apart(f.at.point, at.point) < 1e-13 for f in self.found):
                return
            found = Found(describe(solution), at)
        except Unconfirmed:
            if not self.region.is_remote(point):
                self.doubt("A special point could not be confirmed", point)
            return
        special = found.special
        if self.region.holds(
            [*special.state.values(), *special.parameters.values()], self.digits + 3
        ):
            self.found.append(found)
            self._spread(found)

    def _polish(self, guess: Guess) -> Solution:
        """Solve for a candidate. A new zero eigenvalue may mean that branches cross."""
        locus, face = guess.locus, guess.locus.face
        *others, last = locus.conditions
        if (
            last.kind == "zero"
            and last.block[0] in face.present
            and not (locus.crossing or guess.further)
        ):
            crossed = Locus(face, (*others, Critical("crossing", last.block)))
            try:
                u = crossed.unknowns(guess.u[: face.size], guess.u[locus.squares])
                return Solution(crossed, u, self.digits, reach=NEAR)
            except Unconfirmed:
                pass
        return Solution(locus, guess.u, self.digits, guess.further)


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
