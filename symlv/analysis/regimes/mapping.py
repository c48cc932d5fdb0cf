"""Map a rectangle of parameters along exact curves, or else along numerical ones."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import sympy as sp

from symlv.algebra.arrangement import Arrangement, Pair
from symlv.analysis.bifurcations import bifurcation_steps
from symlv.analysis.diagram import Bifurcations
from symlv.analysis.equilibria import conservation_notes
from symlv.analysis.inputs import Range, Ranges, at_values, check_digits, given, read_ranges
from symlv.analysis.numeric import rational
from symlv.analysis.regimes.atlas import Atlas
from symlv.analysis.regimes.behaviour import Probe
from symlv.analysis.regimes.polylines import Polylines
from symlv.analysis.regimes.result import Regimes, Region, exact_decimal
from symlv.analysis.regimes.walls import walls
from symlv.analysis.routes import by_either_route
from symlv.analysis.running import run
from symlv.analysis.system import System
from symlv.errors import InputError
from symlv.model.model import Model
from symlv.model.names import Named, name_of

_PENDING = "All regions are listed. Only the curves and points between them are unfinished."
_NUMERICAL = (
    "The regions are cut along numerical curves, so one that is thinner than their error, or "
    "bounded by none of them, may be missing."
)


def regimes(
    model: Model,
    *,
    vary: Ranges,
    digits: int = 15,
    box: Ranges | None = None,
    timeout: float | None = None,
) -> Regimes:
    """Cut the ranges of two parameters into regions with the same kinds of equilibria.

    For a rational model no region is missed, however thin it is.

    >>> from symlv import load
    >>> found = regimes(load("rosenzweig-macarthur"), vary={"k": (0, 10), "m": (0, 2)})
    >>> [region.stable for region in found.regions]
    [('E+0',), ('E++',), ()]
    >>> found.at(k=4, m=1).number, found.at(k=3, m=1)
    (3, None)
    """
    check_digits(digits)
    ranges = read_ranges(model, vary, "vary", unbounded=True)
    if len(ranges) != 2:
        raise InputError(
            f"A map needs the ranges of two parameters, not {len(ranges)}. Give two, as in "
            "--vary p=0:1 --vary q=0:10, and fix the others with --set."
        )
    for p, (low, high) in ranges.items():
        if low.is_infinite or high.is_infinite:
            raise InputError(f"vary {name_of(p)}: a map cannot be infinite. Give two finite ends.")
    blank = Regimes(model=model, evidence="certified", digits=digits, vary=ranges)
    return run(_steps, blank, read_ranges(model, box, "box"), timeout=timeout)


def _steps(blank: Regimes, box: Named[Range]) -> Iterator[Regimes]:
    yield blank
    idle = _idle(blank)
    for result in by_either_route(blank.model, list(blank.vary), _exact, _numerical, blank, box):
        # The exact route finds the regions without naming the bifurcations between them.
        if result.complete and not idle:
            for diagram in _diagrams(blank, box):
                yield replace(
                    _with(result, diagram), complete=False, notes=(*result.notes, _PENDING)
                )
            result = _with(result, diagram)
        yield result


def _idle(blank: Regimes) -> list[sp.Symbol]:
    """Return the varied parameters on which nothing depends."""
    used = set().union(*(g.free_symbols for g in given(blank.model, list(blank.vary))[2]))
    return [p for p in blank.vary if p not in used]


def _diagrams(blank: Regimes, box: Named[Range]) -> Iterator[Bifurcations]:
    empty = Bifurcations(
        model=blank.model, evidence=blank.evidence, digits=blank.digits, vary=blank.vary
    )
    return bifurcation_steps(empty, box)


def _with(result: Regimes, diagram: Bifurcations) -> Regimes:
    """Add the curves and points. The whole is as sure as the less sure of its parts."""
    doubt = ["The regions are proved; any doubt is about the curves and points."]
    return replace(
        result,
        curves=diagram.curves,
        points=diagram.points,
        complete=result.complete and diagram.complete,
        searched=diagram.searched,
        evidence="numerical" if diagram.evidence == "numerical" else result.evidence,
        notes=tuple(
            dict.fromkeys(
                [*result.notes, *diagram.notes, *doubt * (result.complete and not diagram.complete)]
            )
        ),
    )


def _exact(blank: Regimes, box: Named[Range]) -> Iterator[Regimes]:
    return at_values(partial(_decompose, blank, box), blank.model, list(blank.vary), blank.digits)


def _decompose(blank: Regimes, box: Named[Range], system: System) -> Iterator[Regimes]:
    if system.unfixed_laws:
        raise InputError("The model conserves a total. Give the initial values that fix it.")
    found = walls(system, box)
    yield (blank := replace(blank, notes=conservation_notes(system)))
    unused = system.spare, system.eigenvalue
    x, y = (system.ring.index.get(p, v) for p, v in zip(blank.vary, unused, strict=True))
    cells = Arrangement(found, x, y, *_rectangle(blank))
    yield blank
    probe = Probe(blank.model, list(blank.vary), box, blank.digits)
    result = _filled(blank, Atlas(cells, probe, proved=True))
    if probe.sure:
        yield replace(result, complete=True)
    else:
        note = "The equilibria at some samples are not proved to be all."
        yield replace(result, evidence="numerical", searched=True, notes=(*result.notes, note))


def _numerical(blank: Regimes, box: Named[Range]) -> Iterator[Regimes]:
    blank = replace(blank, evidence="numerical")
    for diagram in _diagrams(blank, box):
        result = _with(blank, diagram)
        yield replace(result, searched=False)
    paths = [arc.path for curve in result.curves for arc in curve.arcs]
    probe = Probe(blank.model, list(blank.vary), box, blank.digits)
    atlas = Atlas(Polylines(paths, *_rectangle(blank)), probe, proved=False)
    result = _filled(replace(result, notes=(*result.notes, _NUMERICAL)), atlas)
    yield replace(result, searched=False)
    if stray := atlas.stray():
        at = ", ".join(f"{name_of(p)} = {exact_decimal(x)}" for p, x in probe.named(stray).items())
        note = (
            f"The equilibria at {at} are not those of the region drawn there. A boundary is "
            "missing, as where an equilibrium leaves the box."
        )
        yield replace(result, searched=False, notes=(*result.notes, note))
    else:
        yield replace(result, searched=diagram.searched or diagram.complete)


def _rectangle(blank: Regimes) -> list[Pair]:
    return [(rational(low), rational(high)) for low, high in blank.vary.values()]


def _filled(result: Regimes, atlas: Atlas) -> Regimes:
    idle = [f"The equations do not depend on {name_of(p)}." for p in _idle(result)]
    notes = (*result.notes, *idle, *_degeneracies(atlas.regions))
    return replace(result, regions=atlas.regions, locate=atlas.locate, notes=notes)


def _degeneracies(regions: tuple[Region, ...]) -> Iterator[str]:
    places: dict[str, dict[str, None]] = {}
    for region in regions:
        for entry in region.equilibria:
            if entry.continuum:
                what = "is a continuum of equilibria, whose stability is not mapped,"
            elif entry.neutral_directions:
                what = "is non-hyperbolic, with eigenvalues on the imaginary axis,"
            else:
                continue
            places.setdefault(f"{entry.label} {what}", {})[str(region.number)] = None
    for what, numbers in places.items():
        where = f"region{'s' * (len(numbers) > 1)} {', '.join(numbers)}"
        yield f"{what} throughout {'the map' if len(numbers) == len(regions) else where}."
