"""Join segments into arcs, wherever nothing happens at a cut, and gather arcs into curves."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import mpmath
import numpy as np

from symlv.algebra.tracks import Segment
from symlv.analysis.diagram import Arc, Curve

K = TypeVar("K", bound=Hashable)


@dataclass
class Chain(Generic[K]):
    """Segments in order, each with whether it is passed backwards, that share a ``kind``."""

    kind: K
    links: list[tuple[Segment, bool]]

    def end(self, side: int) -> np.ndarray:
        segment, backwards = self.links[-side]
        return segment.ends[side ^ backwards]

    def limit(self, side: int, digits: int) -> list[mpmath.mpf]:
        segment, backwards = self.links[-side]
        return segment.limit(side ^ backwards, digits)

    def reverse(self) -> None:
        self.links = [(segment, not backwards) for segment, backwards in reversed(self.links)]

    @property
    def path(self) -> np.ndarray:
        parts = [segment.path[::-1] if back else segment.path for segment, back in self.links]
        return np.vstack([parts[0], *(part[1:] for part in parts[1:])])


def meet(a: np.ndarray, b: np.ndarray) -> bool:
    """Say whether two points are finite and the same in double precision."""
    return bool(np.isfinite([a, b]).all() and np.allclose(a, b, rtol=1e-14, atol=0))


def chains(kinds: Mapping[Segment, K], breaks: Sequence[np.ndarray]) -> Iterator[Chain[K]]:
    """Join segments of the same kind that meet, except at the ``breaks``."""
    loose = [Chain(kind, [(segment, False)]) for segment, kind in kinds.items()]
    while loose:
        chain = loose.pop(0)
        for _ in range(2):
            while not any(meet(chain.end(1), point) for point in breaks):
                same = (other for other in loose if other.kind == chain.kind)
                ends = ((other, side) for other in same for side in (0, 1))
                found = next((e for e in ends if meet(chain.end(1), e[0].end(e[1]))), None)
                if found is None:
                    break
                other, side = found
                loose.remove(other)
                if side:
                    other.reverse()
                chain.links += other.links
            chain.reverse()
        yield chain


def gathered(curves: Sequence[Curve]) -> tuple[Curve, ...]:
    """Gather the arcs of curves of one kind. Those of mirror images are listed once."""
    kinds: dict[Curve, list[Arc]] = {}
    for curve in curves:
        arcs = kinds.setdefault(replace(curve, arcs=(), criticality=None), [])
        arcs += [arc for arc in curve.arcs if not any(_same_image(arc, other) for other in arcs)]
    return tuple(
        replace(
            kind,
            arcs=tuple(sorted(arcs, key=lambda arc: list(arc.start.values()))),
            criticality=arcs[0].criticality if len({a.criticality for a in arcs}) == 1 else None,
        )
        for kind, arcs in kinds.items()
    )


def _same_image(a: Arc, b: Arc) -> bool:
    mine, theirs = (np.array([*c.start.values(), *c.end.values()], float) for c in (a, b))
    if a.criticality != b.criticality or not np.allclose(mine, theirs, rtol=1e-14, atol=0):
        return False
    # Two different arcs between the same ends enclose an area.
    x, y = np.vstack([a.path, b.path[::-1]]).T
    return bool(abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) <= 1e-3 * np.ptp(x) * np.ptp(y))
