"""The saddles at which a long cycle lingers, and the homoclinic orbit that it approaches."""

from contextlib import suppress
from itertools import product

import mpmath
import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import schur

from symlv.analysis.cycles.branches.crossings import confirmed, confirmed_complex
from symlv.analysis.cycles.branches.steps import Station
from symlv.analysis.diagram import SpecialPoint
from symlv.model.names import Named

_CLOSE = 2e-3
"""How near to a saddle a cycle must pass, against the range of each state."""
_TRIM = 0.03


class Passage:
    """A cycle with the ``saddles`` that it passes, each with the phase at which it is slowest."""

    def __init__(self, station: Station) -> None:
        self.family, self.orbit = station.mesh.family, station.orbit
        self._inner, images = station.mesh.present, station.mesh.images(station.sample.u)
        self._tick = self.orbit.period / sum(image.steps for image in images) / 8
        phases = np.union1d(self.orbit.phases, np.arange(64) / 64)
        passed = [self.family.at(self.orbit, phase) for phase in phases]
        ranges = np.ptp([image.state for image in passed], axis=0)
        self._sizes = np.where(ranges > 0, ranges, 1)
        speeds = np.array([np.linalg.norm(image.rates / self._sizes) for image in passed])
        slow = (speeds <= np.roll(speeds, 1)) & (speeds <= np.roll(speeds, -1))
        self.saddles: list[tuple[float, np.ndarray]] = []
        for k in sorted(np.flatnonzero(slow), key=speeds.__getitem__):
            rest = self._rest(passed[k].state)
            if rest is not None and not any(self._is_close(rest, e) for _, e in self.saddles):
                self.saddles.append((phases[k], rest))
        # A large loop of an interior saddle also creeps along faces, past the saddles on them.
        # Joining those to it as well would take a second parameter.
        signs = np.sign([image.state for image in passed])
        present = (signs == signs[0]).all(axis=0) & (signs[0] != 0)
        interior = [s for s in self.saddles if (abs(s[1]) > 1e-10 * self._sizes)[present].all()]
        self.saddles = interior or self.saddles

    def homoclinic(self, branch: int, digits: int) -> SpecialPoint | None:
        """Return the orbit to the first saddle, with the digits on which two truncations agree."""
        family = self.family
        found: list[tuple[float, np.ndarray, np.ndarray]] = []
        for trim in (0, _TRIM):
            with suppress(np.linalg.LinAlgError):
                found += filter(None, [self._connect(trim)])
        if len(found) < 2:
            return None
        (a, here, roots), (b, there, others) = found
        unit = family.unit(a)
        if max(abs(a - b), abs(a - self.orbit.value) / 100) > 1e-6 * unit:
            return None
        value, places = confirmed(a, b, digits, 100 * unit)
        states = zip(family.model.states, here, there, 100 * self._sizes, strict=True)
        return SpecialPoint(
            type="homoclinic",
            label=family.label(self.orbit),
            parameters=Named({family.symbol: value}),
            state=Named((x, confirmed(v, w, min(digits, 10), s)[0]) for x, v, w, s in states),
            eigenvalues=tuple(
                confirmed_complex(z, w, min(digits, 9)) for z, w in zip(roots, others, strict=True)
            ),
            period=mpmath.inf,
            branch=branch,
            digits=places,
        )

    def _is_close(self, a: np.ndarray, b: np.ndarray) -> bool:
        return bool(np.abs((a - b) / self._sizes).max() < _CLOSE)

    def _rest(self, start: np.ndarray) -> np.ndarray | None:
        """Find an equilibrium next to a state, by Newton's method."""
        state, inner = start.copy(), self._inner
        for _ in range(8):
            image = self.family.image(state, self.orbit.value, self._tick)
            matrix = (image.by_start - np.eye(len(state)))[np.ix_(inner, inner)]
            state[inner] -= np.linalg.lstsq(matrix, (image.state - state)[inner], 1e-10)[0]
            if not self._is_close(state, start):
                return None
            if np.abs((image.state - state) / self._sizes).max() < 1e-13:
                return state
        return None

    def _connect(self, trim: float) -> tuple[float, np.ndarray, np.ndarray] | None:
        """Cut the cycle open at its saddle, and put its ends into the saddle's two eigenspaces.

        Return the parameter, the saddle and its eigenvalues. The unknowns are the nodes, the saddle
        and the parameter (Beyn's projection conditions).
        """
        family, orbit, inner, (cut, saddle) = self.family, self.orbit, self._inner, self.saddles[0]
        phases = np.union1d((orbit.phases - cut) % 1, [0, 1]) * (1 - 2 * trim) + trim
        passed = [family.at(orbit, cut + phase) for phase in phases]
        points, value = np.array([*(image.state for image in passed), saddle]), orbit.value
        durations, sizes = np.diff(phases) * orbit.period, self._sizes[inner]
        m, n = len(points), len(sizes)
        scale = np.append(np.tile(sizes, m), family.unit(value))
        flow = np.array([*(image.rates for image in passed), 0 * saddle])[:, inner] / sizes**2

        def rows(
            blocks: dict[int, np.ndarray], gap: np.ndarray, by_value: ArrayLike = 0
        ) -> np.ndarray:
            found = np.zeros((len(gap), m * n + 2))
            for k, block in blocks.items():
                found[:, k * n : k * n + n] = block
            found[:, -2], found[:, -1] = by_value, gap
            return found

        for _ in range(8):
            system = [np.append(flow, [0, 0])[None]]
            for k, duration in (*enumerate(durations), (m - 1, self._tick)):
                image, to = family.image(points[k], value, duration), min(k + 1, m - 1)
                block = image.by_start[np.ix_(inner, inner)]
                blocks = {k: block - np.eye(n)} if to == k else {k: block, to: -np.eye(n)}
                gap = (image.state - points[to])[inner]
                system.append(rows(blocks, gap, image.by_parameters[inner, 0]))
            for k, side in ((0, -1), (m - 2, 1)):
                _, basis, count = schur(
                    block.T, sort=lambda x, y, s=side: s * np.log(np.hypot(x, y)) > 1e-10
                )
                left = basis[:, :count].T
                system.append(rows({k: left, m - 1: -left}, left @ (points[k] - points[-1])[inner]))
            for (law, change), k in product(family.laws(value), (0, m - 1)):
                point = np.append(points[k], -1)
                system.append(rows({k: law[:-1][inner]}, np.array([law @ point]), change @ point))
            table = np.vstack(system) * np.append(scale, 1)
            table /= np.abs(table[:, :-1]).max(axis=1, keepdims=True) + 1e-300
            step, _, rank, _ = np.linalg.lstsq(table[:, :-1], table[:, -1])
            if rank < len(step) or not np.abs(step).max() < 0.1:
                return None
            points[:, inner] -= (step * scale)[:-1].reshape(m, n)
            value -= step[-1] * scale[-1]
            if np.abs(step).max() < 1e-11 and np.abs(table[:, -1]).max() < 1e-10:
                roots = np.log(np.linalg.eigvals(image.by_start) + 0j) / self._tick
                return value, points[-1], np.sort(roots)[::-1]
        return None
