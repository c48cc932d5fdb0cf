"""What a search by subdivision found, as entries and notes."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import mpmath
import sympy as sp
from flint import acb, arb, ctx

from symlv.algebra.algebraic import is_accurate, precisions, to_mpf
from symlv.algebra.intervals import Interval
from symlv.analysis.boxes.census import Census, Rest, are_spots
from symlv.analysis.boxes.points import Solution, ball
from symlv.analysis.boxes.spectrum import eigenvalues, is_invaded
from symlv.analysis.inputs import Range
from symlv.analysis.invariance import Field
from symlv.analysis.numeric import stability_of, to_mpc
from symlv.analysis.results import NumericEquilibrium, Stability
from symlv.model.names import Named, name_of

_MOST_NAMED = 4
"""How many unresolved boxes a note describes."""


class Finding(NamedTuple):
    """An equilibrium whose states ``zero`` vanish. If ``doubtful``, it may not belong."""

    zero: frozenset[int]
    entry: NumericEquilibrium
    notes: tuple[str, ...]
    doubtful: bool


def describe(
    field: Field, rest: Rest, box: Mapping[sp.Symbol, Range], digits: int
) -> Finding | None:
    """Refine and classify an equilibrium, or return None if it is just outside the box."""
    model = field.system.model
    limits = {
        field.signed[x]: box.get(x, (-sp.oo if x in model.real else sp.S.Zero, sp.oo))
        for x in model.states
    }
    solution = rest.solution.with_fractions([e for ends in box.values() for e in ends])
    balls = solution.balls(digits)
    with ctx.workprec(next(precisions(digits))):
        within = [_within(solution, x, balls[x], ends) for x, ends in limits.items()]
    if False in within or any(x.is_positive and balls[x] < 0 for x in field.states):
        return None
    zero = frozenset(i for i, x in enumerate(field.states) if solution.exact.get(x) == 0)
    state = Named((x, _rounded(balls[field.signed[x]])) for x in model.states)
    at = "At " + ", ".join(f"{name_of(x)} = {mpmath.nstr(v, 6)}" for x, v in state.items())
    notes = []
    if doubtful := None in within or not all(is_accurate(x, digits) for x in balls.values()):
        notes.append(f"{at}, a state could not be told from zero or from the edge of the box.")
    jacobian = field.jacobian(rest.face, solution.exact)
    spectrum = eigenvalues(jacobian[1], solution, digits) if jacobian else None
    stability: Stability
    if spectrum is not None:
        stability = stability_of(spectrum)
        if any(0 in z.real and not z.real.is_zero() for z in spectrum):
            notes.append(f"{at}, a real part is given as 0, but is only known to be negligible.")
    else:
        invaded = is_invaded(field, zero, solution.enclosure(field.states))
        stability = "unstable" if invaded else "undecided"
        cause = "the eigenvalues could not be enclosed" if jacobian else "the Jacobian is undefined"
        notes.append(f"{at}, {cause}." + " An absent state grows when rare." * invaded)
    values = [acb(*(0 if 0 in x else x for x in (z.real, z.imag))) for z in spectrum or ()]
    entry = NumericEquilibrium(
        label=field.system.label(zero), state=state, eigenvalues=to_mpc(values), stability=stability
    )
    return Finding(zero, entry, tuple(notes), doubtful)


def _within(solution: Solution, x: sp.Symbol, value: arb, ends: Range) -> bool | None:
    if x in solution.exact:
        return bool(ends[0] <= solution.exact[x] <= ends[1])
    gaps = [(value - ball(e)) * side for e, side in zip(ends, (1, -1), strict=True) if e.is_finite]
    return False if any(gap < 0 for gap in gaps) else all(gap > 0 for gap in gaps) or None


def _rounded(x: arb) -> mpmath.mpf:
    return to_mpf(arb(0) if 0 in x else x)


def ranges(census: Census, box: Interval) -> Named[tuple[float, float]]:
    """Return the sides of a box by name."""
    return Named(zip(census.box, zip(box.lo.tolist(), box.hi.tolist(), strict=True), strict=True))


def coverage(census: Census, given: Mapping[sp.Symbol, Range]) -> Iterator[str]:
    """Say which box was searched, and what may have been missed."""
    searched = f"The box {_written(census.box)} was searched by interval subdivision."
    chosen = ", ".join(name_of(x) for x in census.box if x not in given)
    if not chosen or not census.finished or any(high == sp.oo for _, high in census.box.values()):
        yield searched
    elif census.exhaustive:
        yield f"{searched} It is proved that a wider range of {chosen} holds no more."
    else:
        yield f"{searched} Equilibria beyond it in {chosen} are not ruled out: try a larger --box."
    if census.unresolved:
        places = [_written(ranges(census, box)) for box in census.unresolved]
        more = f"; and {len(places) - _MOST_NAMED} more" * (len(places) > _MOST_NAMED)
        cause = (
            "a multiple equilibrium, several close ones, or a singular point of the rates"
            if are_spots(census.unresolved)
            else "a continuum of equilibria, or need a smaller --box"
        )
        yield f"Unresolved: {'; '.join(places[:_MOST_NAMED])}{more}. This may hold {cause}."


def _written(box: Mapping[sp.Symbol, tuple[float, float]]) -> str:
    """Write a box as --box takes it."""
    sides = (f"{name_of(x)}={float(lo):.9g}:{float(hi):.9g}" for x, (lo, hi) in box.items())
    return ", ".join(sides)
