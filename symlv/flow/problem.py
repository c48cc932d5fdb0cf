"""An initial-value problem at given parameter values, in the variables that are integrated.

The variables are the states, then the time if anything depends on it, then one copy of the states
for each tangent vector. A state that is a factor of its own rate is stored as the logarithm of
its size. It therefore keeps its sign and its relative accuracy, however small it gets.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal

import sympy as sp
from flint import arb, fmpq

from symlv.errors import InputError
from symlv.flow.recording import Recorder
from symlv.flow.rewriting import per_capita, variation
from symlv.flow.tape import Tape
from symlv.model.arithmetic import Balls
from symlv.model.model import Model
from symlv.model.names import TIME, Named, name_of
from symlv.model.printing import to_text
from symlv.model.program import Program

_NOT_REAL = (sp.zoo, sp.nan, sp.oo, -sp.oo, sp.I)


@dataclass(frozen=True)
class Watch:
    """An event: ``left`` crosses ``right``, upwards (1), downwards (-1) or either way (0)."""

    text: str
    left: sp.Expr
    right: sp.Expr
    direction: Literal[-1, 0, 1]
    terminal: bool


@dataclass(frozen=True, kw_only=True)
class Problem:
    """``values`` and ``start`` are exact numbers. ``tangents`` are derivatives by these symbols.

    A ``backwards`` problem runs forwards with its rates negated. A ``reduced`` one has its values
    and its absent species substituted, which removes singularities such as x*log(x) at x = 0.
    """

    model: Model
    values: Mapping[sp.Symbol, sp.Expr]
    start: Mapping[sp.Symbol, sp.Expr]
    watches: tuple[Watch, ...] = ()
    tangents: tuple[sp.Symbol, ...] = ()
    backwards: bool = False
    logarithms: bool = True
    reduced: bool = False

    @cached_property
    def recorded(self) -> Recording:
        equations = self.model.equations
        shaping = _in_exponents(equations) if self.values else ()
        return _record(
            equations,
            self.model.time or TIME,
            Named((p, value) for p, value in self.values.items() if p in shaping or self.reduced),
            frozenset(self._absent()) if self.reduced else None,
            tuple((watch.left, watch.right) for watch in self.watches),
            self.tangents,
            self.backwards,
            self.logarithms,
        )

    @property
    def tape(self) -> Tape:
        return self.recorded.tape

    @cached_property
    def constants(self) -> list[sp.Expr]:
        """The exact value of each of the tape's constants."""
        signs = {s: self.sign(x) for x, s in self.recorded.signs.items()}
        values = {**self.values, **{s: sp.Integer(sign) for s, sign in signs.items()}}
        return [c if c.is_Rational else c.xreplace(values) for c in self.recorded.constants]

    @cached_property
    def initial(self) -> list[sp.Expr]:
        """The exact start of each variable; that of a logarithm is given before taking it."""
        model = self.model
        values = [self.start[x] for x in model.states] + [sp.S.Zero] * self.recorded.clock
        for by in self.tangents:
            if by in self.start:
                values += [sp.Integer(x == by) for x in model.states]
            else:
                others = {p: value for p, value in model.values.items() if p != by}
                starts = (model.evaluate(model.start[x], others) for x in model.states)
                values += [value.diff(by).xreplace(self.values) for value in starts]
        return values

    @cached_property
    def logarithmic(self) -> list[bool]:
        """Whether each variable is a logarithm."""
        own = [x in self.recorded.signs for x in self.model.states]
        return own + [False] * (len(self.tape.rates) - len(own))

    def sign(self, x: sp.Symbol) -> int:
        return -1 if self.start[x].is_negative else 1

    def reduce(self) -> Problem:
        """Return the reduced problem, or explain why the rates have no value at the start."""
        reduced = replace(self, reduced=True)
        absent = dict.fromkeys(reduced._absent(), sp.S.Zero)
        at = {self.model.time or TIME: sp.S.Zero, **self.values, **self.start}
        rates = self.model.equations.items()
        named = {f"rate of {name_of(x)}": rate for x, rate in rates if x not in absent}
        named |= {f"event {watch.text!r}": watch.left - watch.right for watch in self.watches}
        for what, expr in named.items():
            for part in sp.postorder_traversal(expr):
                if not part.is_Atom and not (part.is_Add or part.is_Mul):
                    _check_real(what, part, sp.S(part.xreplace(at)))
        return reduced

    def stays_zero(self, x: sp.Symbol) -> bool:
        """Say whether a state has no rate while it is zero."""
        rate = self.model.equations[x].xreplace(self.values)
        return per_capita(rate, x, {}) is not None or rate.xreplace({x: sp.S.Zero}) == 0

    def _absent(self) -> list[sp.Symbol]:
        return [x for x, value in self.start.items() if value.is_zero and self.stays_zero(x)]


def _check_real(what: str, part: sp.Expr, value: sp.Expr) -> None:
    if value.has(*_NOT_REAL) or value.is_real is False:
        raise InputError(
            f"The {what} has no real value at the start, because of {to_text(part)}. "
            "Choose another start with --start."
        )


def enclose(number: sp.Expr) -> arb:
    """Return an exact number as a ball at FLINT's working precision, or NaN if it is not real."""
    if number.is_Rational:
        return arb(fmpq(int(number.p), int(number.q)))
    if number.has(*_NOT_REAL):
        return arb.nan()
    program = Program({})
    place = program.add(number)
    ball = program.run(Balls(), {})[place]
    return ball.real if ball.imag.contains(0) else arb.nan()


@dataclass(frozen=True)
class Recording:
    """A tape, its constants in terms of parameters and ``signs``, and what its guards stand for.

    ``signs`` has a symbol for each state that is stored as a logarithm.
    """

    tape: Tape
    constants: tuple[sp.Expr, ...]
    meanings: Mapping[int, sp.Expr]
    signs: Mapping[sp.Symbol, sp.Symbol]
    clock: bool


@lru_cache(maxsize=64)
def _in_exponents(equations: Named[sp.Expr]) -> frozenset[sp.Symbol]:
    powers = set().union(*(rate.atoms(sp.Pow) for rate in equations.values()))
    return frozenset().union(*(power.exp.free_symbols for power in powers))


@lru_cache(maxsize=64)
def _record(
    equations: Named[sp.Expr],
    time: sp.Symbol,
    values: Named[sp.Expr],
    absent: frozenset[sp.Symbol] | None,
    events: Sequence[tuple[sp.Expr, sp.Expr]],
    tangents: Sequence[sp.Symbol],
    backwards: bool,
    logarithms: bool,
) -> Recording:
    states = list(equations)
    known = dict(values)

    def reduced(expr: sp.Expr) -> sp.Expr:
        if absent is None:
            return expr
        return sp.S(expr.xreplace(known).xreplace(dict.fromkeys(absent, sp.S.Zero)))

    rates, signs = [], {}
    for x, rate in equations.items():
        rate = sp.S.Zero if x in (absent or ()) else reduced(rate)
        if logarithms and (growth := per_capita(rate, x, known)) is not None:
            rate, signs[x] = growth, sp.Dummy(real=True)
        rates.append(rate)
    watched = [(reduced(left - right), reduced(right)) for left, right in events]
    used = _symbols([*rates, *(side for pair in watched for side in pair)])
    changes = {x: sp.Dummy() for x in states}
    linear = [variation(rate, changes) for rate in equations.values()] if tangents else []
    clock = time not in equations and time in used | _symbols(linear)
    rates += [sp.S.One] * clock

    recorder = Recorder(len(rates) + len(tangents) * len(states), known)
    recorder.define({x: i for i, x in enumerate([*states, *[time] * clock]) if x not in signs})
    for i, x in enumerate(states):
        if x in signs:
            recorder.define_logarithm(x, i, signs[x])
    for x in states:
        if x in used:
            recorder.row(x)  # adjacent rows let a dense sum be one dot product

    def row(rate: sp.Expr) -> int:
        return recorder.row(-rate if backwards else rate)

    rows = [row(rate) for rate in rates]
    crossings = [(recorder.row(gap), recorder.row(level)) for gap, level in watched]
    linear = [reduced(rate) for rate in linear]
    for by in tangents:
        recorder.define({change: len(rows) + i for i, change in enumerate(changes.values())})
        for rate, part in zip(equations.values(), linear, strict=True):
            forcing = 0 if by in equations else reduced(variation(rate, {by: sp.S.One}))
            rows.append(row(part + forcing))
    tape = recorder.tape(rows, crossings)
    return Recording(tape, tuple(recorder.constants), recorder.meanings, signs, clock)


def _symbols(expressions: Sequence[sp.Expr]) -> set[sp.Symbol]:
    """Return the free symbols, several times faster than SymPy does for long sums."""
    found, stack = set(), list(expressions)
    while stack:
        expr = stack.pop()
        if expr.is_Symbol:
            found.add(expr)
        stack += expr.args
    return found
