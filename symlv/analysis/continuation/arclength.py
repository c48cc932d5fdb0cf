"""Pseudo-arclength continuation of a curve that m equations define in m + 1 unknowns.

Lengths and angles are measured in units of the problem's ``scale`` at each point.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal, Protocol

import numpy as np
from scipy.interpolate import CubicHermiteSpline
from scipy.optimize import brentq

Ending = Literal["edge", "loop", "stalled"]

_LONGEST, _SHORTEST = 0.1, 1e-9
_CROSSING = 1e-4
"""The longest step across another curve. A longer one might jump the gap between two."""
_TURN = 0.15
_STEPS = 5000
_CONVERGED = 1e-8
_ON_PATH = 1e-6
_CRUMB = 1e-5


class Problem(Protocol):
    """The equations of a curve, and the region in which it is wanted."""

    def linearise(self, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the residual and its Jacobian."""

    def scale(self, u: np.ndarray) -> np.ndarray:
        """Return what counts as a large change of each unknown."""

    def margin(self, u: np.ndarray) -> float:
        """Return a number that is positive inside the region, and changes sign at its edge."""


@dataclass(frozen=True)
class Sample:
    """A point of the curve. Its ``orientation`` changes where another curve crosses."""

    u: np.ndarray
    tangent: np.ndarray
    scale: np.ndarray
    orientation: float


def correct(
    problem: Problem, guess: np.ndarray, direction: np.ndarray, scale: np.ndarray
) -> Sample | None:
    """Find the curve by Newton's method, in the plane through ``guess`` across ``direction``."""
    u, normal = guess, _unit(direction / scale)
    sides = np.zeros((len(u), 2))
    sides[-1, 1] = 1
    for _ in range(10):
        try:
            residual, jacobian = problem.linearise(u)
            rows, sizes = _balanced(jacobian * scale)
            matrix, sides[:-1, 0] = np.vstack([rows, normal]), residual / sizes
            step, tangent = np.linalg.solve(matrix, sides).T
        except np.linalg.LinAlgError:
            return None
        if not np.abs(step).max() < 1:
            return None
        u = u - step * scale
        if np.abs(step).max() < _CONVERGED:
            own = problem.scale(u)
            return Sample(u, _unit(tangent * scale / own) * own, own, np.linalg.slogdet(matrix)[0])
    return None


def begin(problem: Problem, guess: np.ndarray) -> Sample | None:
    """Return the point of the curve next to ``guess``, unless the curve is singular there."""
    try:
        scale = problem.scale(guess)
        _, values, vectors = np.linalg.svd(_balanced(problem.linearise(guess)[1] * scale)[0])
    except np.linalg.LinAlgError:
        return None
    return correct(problem, guess, vectors[-1] * scale, scale) if all(values > 1e-9) else None


class Path:
    """Samples of a curve, with their ``positions`` by arclength."""

    def __init__(
        self, problem: Problem, samples: Sequence[Sample], endings: Sequence[Ending] = ()
    ) -> None:
        self.problem, self.samples, self.endings = problem, samples, endings
        self.points = np.array([sample.u for sample in samples])
        self._scales = np.array([sample.scale for sample in samples])
        self._chords = np.diff(self.points, axis=0)
        lengths = np.linalg.norm(2 * self._chords / (self._scales[1:] + self._scales[:-1]), axis=1)
        self.positions = np.cumsum([0, *lengths])
        self.length = float(self.positions[-1])
        tangents = [sample.tangent for sample in samples]
        self.interpolate = CubicHermiteSpline(self.positions, self.points, tangents)

    def at(self, position: float) -> np.ndarray:
        """Return the point at a position. Where curves cross, interpolation is the more exact."""
        i = int(np.clip(self.positions.searchsorted(position) - 1, 0, len(self._chords) - 1))
        guess = self.interpolate(position)
        if self.samples[i].orientation != self.samples[i + 1].orientation:
            return guess
        found = correct(self.problem, guess, self._chords[i], self._scales[i])
        return found.u if found else guess

    def locate(self, point: np.ndarray) -> float | None:
        """Return the position of a point, if the path holds it. Its first unknowns may suffice."""
        known = slice(len(point))
        scales, lengths = self._scales[:-1, known], np.diff(self.positions)
        chords, offsets = (
            self._chords[:, known] / scales,
            (point - self.points[:-1, known]) / scales,
        )
        slopes = chords / (chords * chords).sum(axis=1, keepdims=True)
        shares = np.clip((offsets * slopes).sum(axis=1), 0, 1)
        gaps = np.linalg.norm(offsets - shares[:, None] * chords, axis=1)
        for i in np.flatnonzero(gaps < _TURN * lengths + _ON_PATH):
            position = self.positions[i] + shares[i] * lengths[i]
            for _ in range(5):
                miss = (point - self.at(position)[known]) / scales[i]
                if np.abs(miss).max() < _ON_PATH:
                    return float(position)
                position = np.clip(position + miss @ slopes[i] * lengths[i], 0, self.length)
        return None

    def pieces(self, cuts: Sequence[float], density: int) -> list[np.ndarray]:
        """Return positions from each cut to the next, ``density`` to a step. Crumbs are dropped."""
        steps = len(self._chords)
        fine = np.interp(np.arange(steps * density) / density, range(steps + 1), self.positions)
        pieces = [
            np.array([low, *fine[(low < fine) & (fine < high)], high])
            for low, high in pairwise([0, *sorted(cuts), self.length])
            if high - low > _CRUMB
        ]
        if (
            "loop" in self.endings
            and len(pieces) > 1
            and _CRUMB < min(cuts) <= max(cuts) < self.length - _CRUMB
        ):
            pieces[0] = np.concatenate([pieces.pop(), pieces[0][1:]])
        return pieces


def trace(problem: Problem, start: Sample) -> Path | None:
    """Follow the curve both ways from a point in the region; None if it leads nowhere."""
    ahead, end = _walk(problem, start)
    behind, beginning = ([], end) if end == "loop" else _walk(problem, _reversed(start))
    samples = [*map(_reversed, reversed(behind)), start, *ahead]
    return Path(problem, samples, (beginning, end)) if len(samples) > 1 else None


def _walk(problem: Problem, start: Sample) -> tuple[list[Sample], Ending]:
    samples: list[Sample] = []
    last, step = start, _LONGEST / 4
    while step > _SHORTEST and len(samples) < _STEPS:
        guess = last.u + step * last.tangent
        new = correct(problem, guess, last.tangent, last.scale)
        turn = _turn(last, guess, new, step) if new else np.inf
        if not new or turn > _TURN or (new.orientation != last.orientation and step > _CROSSING):
            step /= 2
            continue
        if problem.margin(new.u) < 0:
            return samples + _edge(Path(problem, [last, new])), "edge"
        near = len(samples) > 2 and np.linalg.norm((start.u - last.u) / last.scale) < 2 * step
        if near and Path(problem, [last, new]).locate(start.u) is not None:
            return [*samples, start], "loop"
        samples.append(last := new)
        step = min(_LONGEST, step * _TURN / max(1.5 * turn, _TURN / 2))
    return samples, "stalled"


def _turn(last: Sample, guess: np.ndarray, new: Sample, step: float) -> float:
    """Return the angle of a step, by its two tangents and by its chord."""
    swing = _unit(new.tangent / last.scale) - last.tangent / last.scale
    drift = 2 * (new.u - guess) / last.scale / step
    return float(max(np.linalg.norm(swing), np.linalg.norm(drift)))


def _edge(step: Path) -> list[Sample]:
    """Return the point at which a step leaves the region, unless it starts there."""

    def margin(position: float) -> float:
        return step.problem.margin(step.at(position))

    if not margin(_SHORTEST) > 0 > margin(step.length):
        return []
    position = brentq(margin, _SHORTEST, step.length, xtol=1e-13)
    return [replace(step.samples[-1], u=step.at(position), tangent=step.interpolate(position, 1))]


def _reversed(sample: Sample) -> Sample:
    return replace(sample, tangent=-sample.tangent, orientation=-sample.orientation)


def _balanced(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows divided by their sizes, and those sizes."""
    sizes = np.abs(matrix).max(axis=1) + np.finfo(float).tiny
    return matrix / sizes[:, None], sizes


def _unit(vector: np.ndarray) -> np.ndarray:
    return vector / np.linalg.norm(vector)
