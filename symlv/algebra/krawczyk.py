"""Krawczyk's operator on many boxes at once: it keeps every root, and can prove one unique."""

from typing import NamedTuple

import numpy as np

from symlv.algebra.circuit import Circuit
from symlv.algebra.intervals import ROUNDING, TINY, Interval

_INFLATIONS, _TIGHTENINGS = 3, 40
_CONTRACTING = 0.7


class Image(NamedTuple):
    """What the derivatives say of some boxes.

    ``boxes`` hold all their roots, and are empty if there is none. The operator is
    ``contracting`` on those where a proof is likely. ``weights`` say how much each side of a box
    matters to the equations, or are nan.
    """

    boxes: Interval
    contracting: np.ndarray
    weights: np.ndarray


def image(equations: Circuit, boxes: Interval) -> Image:
    """Apply the mean value theorem and, to the bounded boxes, Krawczyk's operator."""
    anchor = np.where(np.isfinite(boxes.middle), boxes.middle, np.clip(0, boxes.lo, boxes.hi))
    centre = Interval(anchor, anchor)
    value, (jacobian, smooth) = equations.values(centre), equations.jacobian(boxes)
    changes = jacobian * (boxes - centre)
    spread = sum((changes[:, j] for j in range(len(anchor))), value)
    kept, rate = _krawczyk(boxes, value, jacobian, smooth)
    kept = kept.where(~smooth | spread.holds(0).all(axis=0), Interval(np.inf, -np.inf))
    widths = changes.hi - changes.lo
    weights = (widths / (widths.sum(axis=1, keepdims=True) + TINY)).sum(axis=0)
    return Image(kept, rate < _CONTRACTING, np.where(smooth, weights, np.nan))


def _krawczyk(
    boxes: Interval, value: Interval, jacobian: Interval, smooth: np.ndarray
) -> tuple[Interval, np.ndarray]:
    """Return c - Y f(c) + (I - Y J)(X - c), and the spectral radius of |I - Y J|."""
    n = len(boxes.lo)
    error = (n + 4) * ROUNDING
    slope, slack = (np.moveaxis(a, -1, 0) for a in (jacobian.middle, jacobian.radius))
    middle, radius, f, noise = (
        a.T[..., None] for a in (boxes.middle, boxes.radius, value.middle, value.radius)
    )
    rows = abs(slope).max(axis=2, keepdims=True)
    usable = smooth & (abs(np.linalg.det(slope / rows)) > 0)
    unit = np.eye(n)
    y = np.linalg.inv(np.where(usable[:, None, None], slope / rows, unit)) / rows.swapaxes(1, 2)
    rest = abs(unit - y @ slope) + abs(y) @ (slack + error * abs(slope) + TINY) + TINY
    centre = middle - y @ f
    reach = rest @ radius + abs(y) @ (noise + error * abs(f) + TINY) + error * abs(centre) + TINY
    reach *= 1 + 4 * error
    usable &= np.isfinite(centre + reach).all(axis=(1, 2))
    rate = np.full(len(usable), np.inf)
    rate[usable] = abs(np.linalg.eigvals(rest[usable])).max(axis=1)
    found = Interval((centre - reach)[..., 0].T, (centre + reach)[..., 0].T)
    return found.where(usable, Interval(-np.inf, np.inf)), rate


def prove(equations: Circuit, boxes: Interval) -> tuple[np.ndarray, Interval]:
    """Say which boxes lie in a larger one that has exactly one root, and return those."""
    proved, regions, trial = np.zeros(boxes.lo.shape[1], bool), boxes, boxes
    for _ in range(_INFLATIONS):
        margin = trial.radius / 5 + abs(trial.middle) * 1e-13 + 1e-290
        trial = Interval(trial.lo - margin, trial.hi + margin)
        mapped = image(equations, trial).boxes
        inside = ((trial.lo < mapped.lo) & (mapped.hi < trial.hi) & ~mapped.empty).all(axis=0)
        regions, proved = trial.where(inside & ~proved, regions), proved | inside
        if proved.all():
            break
        trial = boxes | mapped
    return proved, regions


def tightened(equations: Circuit, boxes: Interval) -> Interval:
    """Shrink boxes that have one root each, as far as double precision allows."""
    for _ in range(_TIGHTENINGS):
        before, boxes = boxes, boxes & image(equations, boxes).boxes
        if (boxes.radius >= 0.95 * before.radius).all():
            break
    return boxes
