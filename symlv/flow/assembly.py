"""Lay out the variables of a problem, and record their rates and its events on one tape."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from symlv.flow.recording import Recorder
from symlv.flow.rewriting import per_capita, variation
from symlv.flow.tape import Tape
from symlv.model.expressions import nodes
from symlv.model.names import Named


@dataclass(frozen=True)
class Recording:
    """A tape, its constants in terms of parameters and ``signs``, and what its guards stand for.

    ``signs`` has a symbol for the row of each variable that is stored as a logarithm.
    """

    tape: Tape
    constants: tuple[sp.Expr, ...]
    meanings: Mapping[int, sp.Expr]
    signs: Mapping[int, sp.Symbol]
    clock: bool


@lru_cache(maxsize=64)
def assemble(
    states: tuple[sp.Symbol, ...],  # equations in another order compare equal
    equations: Named[sp.Expr],
    time: sp.Symbol,
    values: Named[sp.Expr],
    absent: frozenset[sp.Symbol] | None,
    resting: frozenset[sp.Symbol],
    twins: Named[sp.Symbol],
    headrooms: Named[sp.Expr],
    events: Sequence[tuple[sp.Expr, sp.Expr]],
    tangents: Sequence[Named[sp.Expr]],
    backwards: bool,
    logarithms: bool,
) -> Recording:
    """Record the equations, with the options of a `Problem`. ``absent`` is None unless reduced."""
    known = dict(values)
    rooms = {factor: sp.Dummy() for factor in headrooms.values()}

    def reduced(expr: sp.Expr) -> sp.Expr:
        expr = expr.xreplace(dict(twins)).xreplace(rooms)
        if absent is None:
            return expr
        return sp.S(expr.xreplace(known).xreplace(dict.fromkeys(absent, sp.S.Zero)))

    system = {x: sp.S.Zero if x in (absent or ()) else reduced(f) for x, f in equations.items()}
    system |= {
        rooms[factor]: reduced(factor.diff(x)) * system[x] for x, factor in headrooms.items()
    }
    rates, signs = [], {}
    for i, x in enumerate(system):
        first = twins.get(x, x)
        rate = system[first]
        if logarithms and (growth := per_capita(rate, first, known)) is not None:
            rate, signs[i] = growth, sp.Dummy(real=True)
        rates.append(sp.S.Zero if x in resting else rate)
    watched = [(reduced(gap), reduced(level)) for gap, level in events]
    used = _symbols([*rates, *(side for pair in watched for side in pair)])
    changes = {x: sp.Dummy() for x in states}
    linear = [variation(rate, changes) for rate in equations.values()] if tangents else []
    clock = time not in equations and time in used | _symbols(linear)
    rates += [sp.S.One] * clock

    recorder = Recorder(len(rates) + len(tangents) * len(states), known)
    recorder.define({x: i for i, x in enumerate([*system, *[time] * clock]) if i not in signs})
    for i, x in enumerate(system):
        if i in signs:
            recorder.define_logarithm(x, i, signs[i])
    for x in states:
        if x in used:
            recorder.row(x)  # adjacent rows let a dense sum be one dot product

    def row(rate: sp.Expr) -> int:
        return recorder.row(-rate if backwards else rate)

    rows = [row(rate) for rate in rates]
    crossings = [(recorder.row(gap), recorder.row(level)) for gap, level in watched]
    linear = [reduced(rate) for rate in linear]
    for moved in tangents:
        recorder.define({change: len(rows) + i for i, change in enumerate(changes.values())})
        for rate, part in zip(equations.values(), linear, strict=True):
            forcing = reduced(variation(rate, moved)) if moved else 0
            rows.append(row(part + forcing))
    tape = recorder.tape(rows, crossings)
    factors = {room: factor for factor, room in rooms.items()}
    meanings = {row: expr.xreplace(factors) for row, expr in recorder.meanings.items()}
    return Recording(tape, tuple(recorder.constants), meanings, signs, clock)


def _symbols(expressions: Sequence[sp.Expr]) -> set[sp.Symbol]:
    return {node for expr in expressions for node in nodes(expr) if node.is_Symbol}
