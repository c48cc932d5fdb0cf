"""All roots of n equations in a box, which may be unbounded, by interval subdivision."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from symlv.algebra.circuit import Circuit
from symlv.algebra.intervals import Interval, stacked
from symlv.algebra.krawczyk import image, prove, tightened

_FEWEST, _MOST = 128, 2048
"""How many boxes are treated at once. Fewer would take no less time."""
_RESOLUTION, _RANGE = 1e-12, 1e150
"""A side is not cut if it is relatively this short, or beyond this size or its reciprocal."""
_MOST_ROOTS = 500


class Root(NamedTuple):
    """The only root in ``region``. It is simple, and lies in ``enclosure``."""

    enclosure: Interval
    region: Interval


class Roots(NamedTuple):
    """Every root in the box is among ``proved``, or lies in one of the boxes ``unresolved``."""

    proved: list[Root]
    unresolved: list[Interval]


@np.errstate(all="ignore")
def subdivide(
    equations: Circuit, filters: Circuit, box: Interval, nonzero: Sequence[int] = ()
) -> Roots:
    """Find the roots of the ``equations``; one that is proved may lie just outside the box.

    Only roots of the ``filters`` are wanted, and only where the unknowns ``nonzero`` are so.
    The work is limited by a count of boxes, so that every machine gives the same answer.
    """
    waiting, budget = box[:, None], 6000 * 2 ** min(len(box.lo), 7)
    roots: list[Root] = []
    stuck: list[Interval] = []
    turn = 0
    while waiting.lo.size and budget > 0 and len(roots) < _MOST_ROOTS:
        # Large boxes go first, so that a singular spot cannot starve the rest of the search.
        ranks = np.argsort(-_sizes(waiting).max(axis=0), kind="stable")
        boxes, waiting = waiting[:, ranks[:_MOST]], waiting[:, ranks[_MOST:]]
        budget -= max(boxes.lo.shape[1], _FEWEST)
        boxes = filters.narrowed(filters.narrowed(boxes))
        # An end that runs off to infinity is held back, before it makes every formula overflow.
        boxes = Interval(np.minimum(boxes.lo, 2 * _RANGE), np.maximum(boxes.hi, -2 * _RANGE))
        boxes = boxes[:, (abs(boxes).hi[list(nonzero)] > 0).all(axis=0)]
        if not boxes.lo.size:
            continue
        mapped = image(equations, boxes)
        boxes &= mapped.boxes
        live = np.asarray(~boxes.empty.any(axis=0))
        if (likely := np.flatnonzero(live & mapped.contracting)).size:
            proved, regions = prove(equations, boxes[:, likely])
            live[likely[proved]] = False
            stuck += _record(equations, regions[:, proved], roots)
        boxes, weights = boxes[:, live], mapped.weights[:, live]
        divisible = _sizes(boxes).max(axis=0) > 0
        stuck.append(boxes[:, ~divisible])
        boxes = _halved(boxes[:, divisible], weights[:, divisible] if turn % 3 else None)
        while 0 < 2 * boxes.lo.shape[1] <= _FEWEST and (_sizes(boxes).max(axis=0) > 0).all():
            boxes = _halved(boxes, None)
        waiting, turn = stacked([waiting, boxes], np.hstack), turn + 1
    return Roots(roots, list(_clusters(stacked([waiting, *stuck], np.hstack))))


def _record(equations: Circuit, regions: Interval, roots: list[Root]) -> Iterator[Interval]:
    """Add the new roots, and yield any that can be neither told from a known one nor equated."""
    enclosures = tightened(equations, regions) if regions.lo.size else regions
    for k in range(regions.lo.shape[1]):
        new = enclosures[:, k]
        old = next((root for root in roots if not (root.enclosure & new).empty.any()), None)
        if old is None:
            roots.append(Root(new, regions[:, k]))
        elif not inside(new, old.region):
            both = (new | old.enclosure)[:, None]
            if not prove(equations, both)[0].all():
                yield both


def inside(inner: Interval, outer: Interval) -> bool:
    return bool((outer.holds(inner.lo) & outer.holds(inner.hi)).all())


def _sizes(boxes: Interval) -> np.ndarray:
    """Measure each side on a logarithmic scale that ends at 0 and infinity; 0 if it is spent."""
    size = abs(boxes)
    near, far = size.lo**0.25, size.hi**0.25
    length = np.where(
        near < 1, 1 / (1 + 1 / far) - near / (1 + near), 1 / (1 + near) - 1 / (1 + far)
    )
    spent = (
        (size.hi - size.lo <= _RESOLUTION * size.lo) | (size.lo > _RANGE) | (size.hi < 1 / _RANGE)
    )
    return np.where(spent, 0, length * (1 + (boxes.lo < 0) * (boxes.hi > 0)))


def _halved(boxes: Interval, weights: np.ndarray | None) -> Interval:
    """Cut each box across its weightiest side or, where there are no weights, its longest."""
    scores = _sizes(boxes)
    if weights is not None:
        scores = np.where(np.isfinite(weights).all(axis=0), (weights + 1e-9) * (scores > 0), scores)
    chosen = np.arange(len(scores))[:, None] == scores.argmax(axis=0)
    cut = _cuts(boxes)
    lower, upper = Interval(boxes.lo, cut), Interval(cut, boxes.hi)
    return stacked([lower.where(chosen, boxes), upper.where(chosen, boxes)], np.hstack)


def _cuts(boxes: Interval) -> np.ndarray:
    """Cut at zero, or else in the middle of the orders of magnitude."""
    size = abs(boxes)
    a, b = size.lo, size.hi
    cut = np.select(
        [(a == 0) & (b > 16), a == 0, np.isinf(b)],
        [1, np.minimum(b / 4, b**1.5), np.where(a < 1 / 16, 1, np.maximum(4 * a, a**1.5))],
        np.sqrt(a) * np.sqrt(b),
    )
    return np.where(boxes.lo >= 0, cut, np.where(boxes.hi <= 0, -cut, 0))


def _clusters(boxes: Interval) -> Iterator[Interval]:
    """Yield the hulls of groups of boxes between which there is a clear gap along some axis."""
    groups = [boxes] if boxes.lo.size else []
    while groups:
        group = groups.pop()
        for lo, hi in zip(group.lo, group.hi, strict=True):
            ranks = np.argsort(lo)
            reached = np.maximum.accumulate(hi[ranks])[:-1]
            gaps = np.flatnonzero(lo[ranks][1:] - reached > 1e-4 * (1 + abs(reached)))
            if gaps.size:
                groups += [group[:, part] for part in np.split(ranks, gaps + 1)][::-1]
                break
        else:
            yield Interval(group.lo.min(axis=1) + 0.0, group.hi.max(axis=1) + 0.0)  # no -0.0
