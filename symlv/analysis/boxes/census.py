"""All equilibria of a model at its values: which box to search, and the search of each face."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil, log10
from typing import NamedTuple

import numpy as np
import sympy as sp

from symlv.algebra.circuit import Circuit
from symlv.algebra.consequences import consequences, regular
from symlv.algebra.intervals import ROUNDING, Interval
from symlv.algebra.limits import at_zero, power_of
from symlv.algebra.subdivision import inside, subdivide
from symlv.analysis.boxes.points import Solution, reduced, simplest
from symlv.analysis.inputs import Range, given
from symlv.analysis.invariance import Field, InvariantFace
from symlv.analysis.system import System
from symlv.model.model import Model
from symlv.model.names import Named

_REACHES = (6, 3, 1)
"""The powers of ten up to which states are searched, in turn, if they cannot be left unbounded."""
_NARROW, _FEW = 1e-3, 16


class Rest(NamedTuple):
    """An equilibrium, and the face on which it was found."""

    face: InvariantFace
    solution: Solution


@dataclass(frozen=True)
class Census:
    """Each equilibrium in ``box`` is among ``rests``, or in one of the boxes ``unresolved``.

    That holds once it is ``finished``. If it is ``exhaustive``, it also holds beyond the sides of
    the box that the caller left open. A rest may lie outside the box by a rounding error.
    """

    field: Field
    box: Named[Range]
    rests: tuple[Rest, ...] = ()
    unresolved: tuple[Interval, ...] = ()
    finished: bool = False
    exhaustive: bool = False

    @property
    def complete(self) -> bool:
        return self.finished and self.exhaustive and not self.unresolved

    @cached_property
    def states(self) -> np.ndarray:
        """The equilibria in double precision, one in each row."""
        rows = [rest.solution.enclosure(self.field.states).middle for rest in self.rests]
        return np.array(rows, float).reshape(-1, len(self.field.states))


def census(model: Model, box: Mapping[sp.Symbol, Range] | None = None) -> Census:
    """Find the equilibria at the model's values, in a box or in one that is chosen.

    >>> found = census(Model.parse("x' = x*(3 - exp(x))"))
    >>> found.states.round(6).tolist(), found.box, found.complete
    ([[0.0], [1.098612]], {x: (0, 10)}, True)
    """
    *_, last = census_steps(model, box or {})
    return last


def census_steps(model: Model, box: Mapping[sp.Symbol, Range]) -> Iterator[Census]:
    """Yield what is known after each face. States without a range are at first unbounded."""
    values, start, _ = given(model)
    field = Field(System(model, values, start, formal=True))
    searches = [_Search(field, face) for face in field.faces()]
    whole = Census(field, _completed(model, box, sp.oo))
    for search in searches:
        yield (whole := search.added_to(whole))
    unbounded = [x not in box for x in model.states]
    power = ceil(log10(abs(whole.states[:, unbounded]).max(initial=1)) + 0.3)
    farthest = max([1, *(abs(spot).hi[unbounded].max(initial=1) for spot in whole.unresolved)])
    if log10(farthest) < max(power, _REACHES[0]):
        cover = _completed(model, box, sp.Integer(10) ** max(power, ceil(log10(farthest))))
        yield replace(whole, box=cover, finished=True, exhaustive=True)
        return
    for reach in dict.fromkeys([max(power, _REACHES[0]), *_REACHES]):
        part = Census(field, _completed(model, box, sp.Integer(10) ** reach))
        for search in searches:
            if not are_spots((part := search.added_to(part)).unresolved):
                break
        else:
            yield replace(part, finished=True)
            return
    yield replace(whole, finished=True, exhaustive=True)


def are_spots(boxes: Sequence[Interval]) -> bool:
    """Say whether unresolved boxes are a few points, so that more work would gain nothing."""
    return len(boxes) <= _FEW and all(map(_is_narrow, boxes))


def _is_narrow(box: Interval) -> bool:
    """Say whether a box is about a point, as around a multiple root."""
    return bool((box.hi - box.lo <= _NARROW * (1 + abs(box).lo)).all())


def _completed(model: Model, box: Mapping[sp.Symbol, Range], reach: sp.Expr) -> Named[Range]:
    """Return the admissible part of a box, with a range for every state."""
    ranges = {x: box.get(x, (-reach, reach)) for x in model.states}
    return Named(
        (x, ends if x in model.real else tuple(max(end, sp.S.Zero) for end in ends))
        for x, ends in ranges.items()
    )


class _Search:
    """The search of one face, which is repeated only if a smaller box can resolve more."""

    def __init__(self, field: Field, face: InvariantFace) -> None:
        self.field, self.face, self.free = field, face, sorted(face.rates)
        self.unknowns = [field.states[i] for i in self.free]
        self.zeros = {field.states[i]: sp.S.Zero for i in face.zero}
        self._last: tuple[list[Solution], list[Interval]] | None = None

    def added_to(self, known: Census) -> Census:
        """Return the census with this face's share of its box."""
        lo, hi = np.array(list(known.box.values()), float).T
        whole = Interval(lo - abs(lo) * ROUNDING, hi + abs(hi) * ROUNDING)
        if not whole[list(self.face.zero)].holds(0).all():
            return known

        def meeting(boxes: list[Interval]) -> list[Interval]:
            return [box & whole for box in boxes if not (box & whole).empty.any()]

        if self._last is None or not (
            are_spots(meeting(self._last[1])) or all(inside(box, whole) for box in self._last[1])
        ):
            self._last = self._solve(whole[self.free])
        solutions, unresolved = self._last
        rests = [Rest(self.face, s) for s in solutions if meeting([s.enclosure(self.field.states)])]
        return replace(
            known,
            rests=(*known.rests, *rests),
            unresolved=(*known.unresolved, *meeting(unresolved)),
        )

    def _solve(self, box: Interval) -> tuple[list[Solution], list[Interval]]:
        face, unknowns = self.face, self.unknowns
        # A law among absent states says only that its total is zero.
        if reduced([f for i, f in face.equations.items() if i in face.zero], {}):
            return [], []
        if not unknowns:
            return [Solution(self.zeros)], []
        equations = [
            self._divided(regular(face.equations[i]), face.invaders & {i}) for i in self.free
        ]
        filters = self._filters(equations)
        nonzero = [self.free.index(i) for i in face.present]
        roots, unresolved = subdivide(Circuit(equations, unknowns), filters, box, nonzero)
        with np.errstate(all="ignore"):  # a root may lie where a power was only continued
            roots = [root for root in roots if filters.narrowed(root.enclosure[:, None]).lo.size]
        found = [Solution(self.zeros, unknowns, equations, root).with_zeros() for root in roots]
        for spot in filter(_is_narrow, unresolved):
            guess = dict(zip(unknowns, point := simplest(spot), strict=True))
            place = Interval(point, point)
            if reduced(equations, guess) == [] and not any(inside(place, r.region) for r in roots):
                found.append(Solution(self.zeros | guess))
        hazards = self.field.hazards(face.zero)
        defined = {s: s.admits(hazards) for s in found if not self._is_below(s)}
        doubtful = [
            s.enclosure(self.field.states) for s, answer in defined.items() if answer is None
        ]
        spots = [box for box in map(self._embedded, unresolved) if self._may_hold(box)]
        return [s for s in defined if defined[s]], spots + doubtful

    def _may_hold(self, box: Interval) -> bool:
        """Rule out a box that is flat against a smaller face, or a place without rates."""
        zero = set(np.flatnonzero(abs(box).hi == 0).tolist())
        absent = [self.field.states[i] for i in zero]
        defined = all(at_zero(rate, absent) is not None for rate in self.field.rates)
        return defined and not self.field.belongs_below(self.face.zero, zero)

    def _filters(self, equations: list[sp.Expr]) -> Circuit:
        written, rates = list(self.face.equations.values()), list(self.face.rates.values())
        laws = [self.face.equations[i] for i in self.field.eliminated(self.face.zero)]
        more = [*consequences([*rates, *laws]), *consequences(written)]
        more += [self._divided(f, self.face.present) for f in more]
        return Circuit(list(dict.fromkeys([*equations, *written, *more])), self.unknowns)

    def _divided(self, equation: sp.Expr, states: frozenset[int]) -> sp.Expr:
        """Drop factors that are not zero, but may come close: some states, and exponentials."""
        for i in sorted(states):
            equation = power_of(self.field.states[i], equation)[1]
        return sp.Mul(*(f for f in sp.Mul.make_args(equation) if not isinstance(f, sp.exp)))

    def _is_below(self, solution: Solution) -> bool:
        zero = {i for i, x in enumerate(self.field.states) if solution.exact.get(x) == 0}
        return self.field.belongs_below(self.face.zero, zero)

    def _embedded(self, box: Interval) -> Interval:
        lo, hi = np.zeros((2, len(self.field.states)))
        lo[self.free], hi[self.free] = box.lo, box.hi
        return Interval(lo, hi)
