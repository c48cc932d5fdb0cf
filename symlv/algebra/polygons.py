"""The inside of closed polygons, in floating point."""

from collections.abc import Sequence

import numpy as np

_LINES = 60


class Polygons:
    """The points that an odd number of closed rings surround.

    >>> frame = Polygons([np.array([[0, 0], [4, 0], [4, 2], [0, 2], [0, 0]], float)])
    >>> frame.chords(1).tolist(), frame.deepest()[1]
    ([[0.0, 2.0]], 1.0)
    """

    def __init__(self, rings: Sequence[np.ndarray]) -> None:
        self._starts = np.concatenate([ring[:-1] for ring in rings])
        self._ends = np.concatenate([ring[1:] for ring in rings])

    def chords(self, x: float) -> np.ndarray:
        """Return the lower and upper end of each piece of a vertical line that is inside."""
        cut = (self._starts[:, 0] <= x) != (self._ends[:, 0] <= x)
        (x0, y0), (x1, y1) = self._starts[cut].T, self._ends[cut].T
        return np.sort(y0 + (x - x0) / (x1 - x0) * (y1 - y0)).reshape(-1, 2)

    def distances(self, points: np.ndarray) -> np.ndarray:
        """Return how far each point is from the rings."""
        sides, offsets = self._ends - self._starts, points[:, None] - self._starts
        lengths = np.maximum((sides**2).sum(axis=1), np.finfo(float).tiny)
        along = np.clip((offsets * sides).sum(axis=2), 0, lengths) / lengths
        return np.hypot(*(offsets - along[..., None] * sides).T).min(axis=0)

    def deepest(self) -> tuple[np.ndarray, float]:
        """Return a point about as far inside as any, and its distance from the rings."""
        x = self._starts[:, 0]
        parts = (np.arange(_LINES) + 0.5) / _LINES
        lines = np.append(x.min() + np.ptp(x) * parts, np.quantile(x, parts))
        found = [
            (u, ends @ (1 - t, t))
            for u in lines
            for ends in self.chords(u)
            for t in (0.5, 0.25, 0.75)
        ]
        if not found:
            return self._starts.mean(axis=0), 0.0
        points = np.array(found)
        depths = self.distances(points)
        # Of the points that are nearly as deep, the most central one looks best.
        good = np.flatnonzero(depths >= 0.95 * depths.max())
        best = good[np.hypot(*(points[good] - points[good].mean(axis=0)).T).argmin()]
        return points[best], float(depths[best])


def clipped(ring: np.ndarray, size: np.ndarray) -> np.ndarray:
    """Return the part of a ring between the origin and the corner ``size``, which may be empty."""
    for axis, sign, bound in ((0, 1, 0), (1, 1, 0), (0, -1, size[0]), (1, -1, size[1])):
        depth = sign * (ring[:, axis] - bound)
        k = np.flatnonzero(np.diff(depth >= 0))
        part = depth[k] / (depth[k] - depth[k + 1])
        kept = np.insert(depth >= 0, k + 1, True)
        ring = np.insert(ring, k + 1, ring[k] + part[:, None] * (ring[k + 1] - ring[k]), 0)[kept]
        ring = np.vstack([ring, ring[:1]])
    return ring
