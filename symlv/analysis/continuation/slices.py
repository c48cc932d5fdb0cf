"""Start continuation from all the equilibria on slices of the ranges."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product

import numpy as np
import sympy as sp

from symlv.analysis.boxes.census import Census, census
from symlv.analysis.continuation.branches import Branches
from symlv.analysis.continuation.curves import Curves
from symlv.analysis.continuation.faces import Field
from symlv.analysis.continuation.region import Region
from symlv.analysis.continuation.search import Search
from symlv.analysis.diagram import Bifurcations
from symlv.analysis.equilibria import conservation_notes
from symlv.analysis.inputs import Range, given
from symlv.analysis.system import System
from symlv.errors import InputError
from symlv.model.model import Model
from symlv.model.names import Named, name_of

_Node = tuple[sp.Expr, ...]
_SHARES = {
    1: "0.00013 0.0013 0.013 0.061 0.137 0.251 0.379 0.491 0.617 0.743 0.871",
    2: "0.0013 0.029 0.251 0.491 0.743",
}
"""Where the slices cut each range, by the number of parameters. Round values are often special."""


def follow(blank: Bifurcations, box: Named[Range]) -> Iterator[Bifurcations]:
    """Fill in a result that has only its model, its ranges and its digits."""
    model, vary = blank.model, blank.vary
    system = _system(model, vary)
    result = replace(blank, evidence="numerical", notes=conservation_notes(system))
    slices = [_slices(model, p, *vary[p], _SHARES[len(vary)]) for p in vary]
    grid: dict[_Node, Census] = {}
    for node in product(*slices):
        try:
            grid[node] = census(model.with_values(dict(zip(vary, node, strict=True))), box)
        except InputError:  # the rates have no value there
            continue
        yield result
    seeds = {node: found.states for node, found in grid.items()}
    region = Region(model, vary, box, [state for states in seeds.values() for state in states])
    field = Field(system, list(vary), region)
    search = (Branches if len(vary) == 1 else Curves)(field, blank.digits)
    work = (
        _line(search, seeds)
        if isinstance(search, Branches)
        else _plane(search, seeds, box, vary, slices)
    )
    notes = result.notes
    for _ in work:
        yield (result := _filled(result, search, notes))
    yield replace(result, searched=True, notes=(*result.notes, *_searched(vary, slices, grid)))


def _system(model: Model, vary: Mapping[sp.Symbol, Range]) -> System:
    values, start, pieces = given(model, vary)
    for p, ends in vary.items():
        if not all(end.is_finite for end in ends):
            raise InputError(
                f"vary {name_of(p)}: {model.name} needs numerical continuation, which cannot "
                f"cover an infinite range. Give two decimals, as in {name_of(p)}=0:10."
            )
        if not any(piece.has(p) for piece in pieces):
            raise InputError(f"The equations do not depend on {name_of(p)}. Vary another name.")
    system = System(model, values, start, formal=True)
    if system.unfixed_laws:
        raise InputError("The model conserves a total. Give the initial values that fix it.")
    return system


def _slices(model: Model, p: sp.Symbol, low: sp.Expr, high: sp.Expr, shares: str) -> list[sp.Expr]:
    """Return values across a range. They crowd towards its lower end if that is near zero."""
    steps = [(high - low) * sp.Rational(share) for share in shares.split()]
    inner = [low + step for step in steps if step > (high - low) / 10 or 0 <= low < 3 * step]
    return [low] * bool(low or p in model.real) + inner + [high]


def _line(search: Branches, seeds: Mapping[_Node, np.ndarray]) -> Iterator[None]:
    for node, states in seeds.items():
        for state in states:
            search.sow(np.array([*state, *node], float))
    yield from search.run()


def _plane(
    search: Curves,
    seeds: Mapping[_Node, np.ndarray],
    box: Named[Range],
    vary: Named[Range],
    slices: list[list[sp.Expr]],
) -> Iterator[None]:
    """Follow the curves through the special points of each slice, in both directions."""
    model, equilibria = search.field.system.model, np.vstack(list(seeds.values()))
    for along, (p, q) in enumerate([list(vary), list(vary)[::-1]]):
        region = Region(model, {p: vary[p]}, box, equilibria)
        for value in slices[1 - along]:
            own = {
                (node[along],): states for node, states in seeds.items() if node[1 - along] == value
            }
            if not own:
                continue
            fixed = model.with_values({q: value})
            system = System(fixed, *given(fixed, [p])[:2], formal=True)
            line = Branches(Field(system, [p], region), 1)
            yield from _line(line, own)
            for found in line.found:
                point = np.insert(found.at.point, len(model.states) + 1 - along, float(value))
                search.sow(found.at, point, along)
            yield from search.run()


def _filled(result: Bifurcations, search: Search, notes: tuple[str, ...]) -> Bifurcations:
    points = sorted(
        (found.special for found in search.found),
        key=lambda point: [*map(float, point.parameters.values()), *point.state.values()],
    )
    return search.fill(replace(result, points=tuple(points), notes=(*notes, *search.notes)))


def _searched(
    vary: Named[Range], slices: list[list[sp.Expr]], grid: Mapping[_Node, Census]
) -> Iterator[str]:
    """Say what was searched, and what may have been missed."""
    counts = " and ".join(
        f"{len(values)} values of {name_of(p)}" for p, values in zip(vary, slices, strict=True)
    )
    yield f"Continuation started from the equilibria at {counts}."
