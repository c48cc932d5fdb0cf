"""The numerical route of `bifurcations`: from ranges to seeds, and from seeds to paths."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import sympy as sp

from symlv.analysis.continuation.branches import Branches
from symlv.analysis.continuation.curves import Curves
from symlv.analysis.continuation.faces import Field
from symlv.analysis.continuation.region import Region
from symlv.analysis.continuation.slices import Grid
from symlv.analysis.diagram import Bifurcations
from symlv.analysis.equilibria import conservation_notes
from symlv.analysis.inputs import Range, given
from symlv.analysis.system import System
from symlv.errors import InputError
from symlv.model.model import Model
from symlv.model.names import Named, name_of


def follow(blank: Bifurcations, box: Named[Range]) -> Iterator[Bifurcations]:
    """Fill in a result that has only its model, its ranges and its digits."""
    model, vary = blank.model, blank.vary
    system = _checked(model, vary)
    result = replace(blank, evidence="numerical", notes=conservation_notes(system))
    grid = Grid(model, vary, box)
    yield from (result for _ in grid.search())
    field = Field(system, list(vary), Region(model, vary, grid.bounds, grid.points))
    search: Branches | Curves
    if len(vary) == 1:
        work = _line(search := Branches(field, blank.digits), grid)
    else:
        work = _plane(search := Curves(field, blank.digits), grid)
    yield from (search.fill(result) for _ in work)
    result = search.fill(result)
    yield replace(result, searched=True, notes=(*result.notes, *grid.notes()))


def _checked(model: Model, vary: Named[Range]) -> System:
    *_, pieces = given(model, vary)
    for p, ends in vary.items():
        if not all(end.is_finite for end in ends):
            raise InputError(
                f"vary {name_of(p)}: {model.name} needs numerical continuation, which cannot "
                f"cover an infinite range. Give two decimals, as in {name_of(p)}=0:10."
            )
        if not any(piece.has(p) for piece in pieces):
            raise InputError(f"The equations do not depend on {name_of(p)}. Vary another name.")
    system = _system(model, list(vary))
    if system.unfixed_laws:
        raise InputError("The model conserves a total. Give the initial values that fix it.")
    return system


def _system(model: Model, varied: Sequence[sp.Symbol]) -> System:
    values, start, _ = given(model, varied)
    return System(model, values, start, formal=True)


def _line(search: Branches, grid: Grid) -> Iterator[None]:
    """Follow the branches through the slices, and then any others through a fold."""
    search.sow(grid.points)
    yield from search.run()
    search.sow(grid.folds(), rough=True)
    yield from search.run()


def _plane(search: Curves, grid: Grid) -> Iterator[None]:
    """Follow the curves through the special points of each slice, in both directions.

    A slice that has no nodes of the grid starts where the branches of the others cross it.
    """
    model, points, n = grid.model, grid.points, len(grid.model.states)
    lines = [(along, value) for along in (0, 1) for value in grid.slices[1 - along]]
    lines.sort(key=lambda line: float(line[1]) not in points[:, n + 1 - line[0]])
    paths: tuple[list[np.ndarray], ...] = [], []
    for along, value in lines:
        (p, q), held, level = list(grid.vary)[:: 1 - 2 * along], n + 1 - along, float(value)
        seeds = points[points[:, held] == level]
        if not len(seeds):
            seeds = np.vstack(
                [seeds, *(_crossings(path, held, level) for path in paths[1 - along])]
            )
        try:
            system = _system(model.with_values({q: value}), [p])
        except InputError:  # the rates have no value on this slice
            continue
        line = Branches(
            Field(system, [p], Region(model, {p: grid.vary[p]}, grid.bounds, points)), 1
        )
        line.sow(np.delete(seeds, held, axis=1))
        list(line.run())
        yield
        for stretch in line.stretches:
            paths[along].append(np.insert(np.roll(stretch.path, -1, axis=1), held, level, axis=1))
        search.remarks += [(what, np.insert(point, held, level)) for what, point in line.remarks]
        for found in line.found:
            search.sow(found.at, np.insert(found.at.point, held, level), along)
        yield from search.run()


def _crossings(path: np.ndarray, column: int, level: float) -> np.ndarray:
    """Return the rows, by interpolation, at which a column of a path passes a level."""
    gaps = path[:, column, None] - level
    i = np.flatnonzero(gaps[:-1] * gaps[1:] < 0)
    return path[i] + (path[i + 1] - path[i]) * gaps[i] / (gaps[i] - gaps[i + 1])
