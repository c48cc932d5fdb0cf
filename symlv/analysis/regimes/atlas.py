"""Merge the cells of a rectangle into connected regions of one behaviour."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Protocol

import numpy as np
import sympy as sp
from flint import fmpq
from scipy.cluster.hierarchy import DisjointSet

from symlv.algebra.arrangement import Cell, Pair
from symlv.algebra.isolation import decimals, to_rational
from symlv.algebra.polygons import Polygons
from symlv.analysis.numeric import rational
from symlv.analysis.regimes.behaviour import Probe, behaviour, kind
from symlv.analysis.regimes.outlines import Graphs, outlines
from symlv.analysis.regimes.result import Region, Resident

_ROUNDINGS = 14
_CHECKS, _STRIDE = 21, 13


class Cells(Graphs, Protocol):
    """A rectangle in cells, each of one behaviour. `Arrangement` describes the methods."""

    def sample(self, cell: Cell) -> Pair: ...

    def passages(self, cut: int) -> Iterator[tuple[Cell, Cell, bool]]: ...

    def around(self, x: fmpq, y: fmpq) -> tuple[list[Cell], bool]: ...


class Atlas:
    """The ``regions``, in the order of what is stable in them, and the region of any point.

    Unless the cells are ``proved`` to be of one behaviour each, a point's region is checked.
    """

    def __init__(self, cells: Cells, probe: Probe, *, proved: bool) -> None:
        self._cells, self._probe, self._proved = cells, probe, proved
        groups = self._merged()
        self._owner = {cell: k for k, group in enumerate(groups) for cell in group}
        shapes = outlines(cells, self._owner)
        samples = [self._sample(k, group, shapes[k]) for k, group in enumerate(groups)]
        found = [probe.residents(sample) for sample in samples]
        ranked = sorted(range(len(groups)), key=lambda k: (_rank(found[k]), samples[k]))
        self._owner = {cell: ranked.index(k) for cell, k in self._owner.items()}
        self.regions = tuple(
            Region(
                number=number,
                sample=probe.named(samples[k]),
                stable=tuple(e.label for e in found[k] if e.stability == "stable"),
                feasible=tuple(e.label for e in found[k]),
                equilibria=found[k],
                outline=tuple(shapes[k]),
            )
            for number, k in enumerate(ranked, 1)
        )

    def locate(self, p: sp.Rational, q: sp.Rational) -> int | None:
        """Return the index of a point's region. Cuts that bound nothing belong to it."""
        point = rational(p), rational(q)
        near, clear = self._cells.around(*point)
        indices = [self._owner[cell] for cell in near]
        if clear and self._proved:
            return indices[0]
        found = self._probe(point)
        return next((k for k in indices if behaviour(self.regions[k].equilibria) == found), None)

    def stray(self) -> Pair | None:
        """Return a point at which the map is wrong, if one of some well-spread points is such."""
        sides = self._cells.across, self._cells.up
        for k in range(_CHECKS):
            # A Fibonacci lattice, with each point in the middle of a small square.
            x, y = (
                next(decimals(*(low + (high - low) * (place + i) / _CHECKS for i in (0, 1))))
                for place, (low, high) in zip((k, k * _STRIDE % _CHECKS), sides, strict=True)
            )
            near, clear = self._cells.around(x, y)
            expected = behaviour(self.regions[self._owner[near[0]]].equilibria)
            if clear and self._probe((x, y)) != expected:
                return x, y
        return None

    def _merged(self) -> list[list[Cell]]:
        cells = self._cells
        every = [(k, level) for k in range(cells.strips) for level in range(cells.height(k))]
        joined = DisjointSet(every)
        neighbours = [((k, level - 1), (k, level)) for k, level in every if level]
        for left, right, clear in chain.from_iterable(map(cells.passages, range(1, cells.strips))):
            if clear:
                joined.merge(left, right)
            else:
                neighbours.append((left, right))
        found = {}
        for piece in joined.subsets():
            found |= dict.fromkeys(piece, self._probe(cells.sample(self._widest(piece))))
        for first, second in neighbours:
            if found[first] == found[second]:
                joined.merge(first, second)
        return sorted(map(sorted, joined.subsets()))

    def _widest(self, group: Sequence[Cell]) -> Cell:
        return max(sorted(group), key=lambda cell: np.diff(self._cells.ends(cell[0]))[0])

    def _sample(self, index: int, group: list[Cell], outline: list[np.ndarray]) -> Pair:
        """Return a short decimal point, at least half as far from the boundary as any can be."""
        cells = self._cells
        size = np.array([float(high - low) for low, high in (cells.across, cells.up)])
        shape = Polygons([ring / size for ring in outline])
        centre, depth = shape.deepest()
        x = to_rational(centre[0] * size[0])
        reach = min(x - cells.across[0], cells.across[1] - x)
        for step in range(_ROUNDINGS if depth > 0 else 0):
            short = next(decimals(x - reach / 2**step, x + reach / 2**step))
            for ends in shape.chords(float(short) / size[0]) * size[1]:
                if ends[0] < ends[1]:
                    point = short, next(decimals(*map(to_rational, ends)))
                    if shape.distances(np.array([point], float) / size)[0] > depth / 2:
                        near, clear = cells.around(*point)
                        if clear and self._owner[near[0]] == index:
                            return point
        return cells.sample(self._widest(group))


def _rank(residents: Sequence[Resident]) -> tuple[object, ...]:
    """Put first the regions with one stable equilibrium, of few species, and last those with none."""
    stable = [kind(e)[0] for e in residents if e.stability == "stable"]
    species = [(-label.count("0"), label) for label in stable]
    return not stable, len(stable), species, len(residents)
