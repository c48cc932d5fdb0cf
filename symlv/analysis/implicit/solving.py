"""Solve the equations of a face as far as linear steps, square roots and inverse functions go."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import sympy as sp

from symlv.algebra.limits import power_of, substituted
from symlv.algebra.polynomials import coefficients, factors
from symlv.algebra.rational import Ring, generators_of
from symlv.algebra.readable import factored, length
from symlv.analysis.invariance import Field, InvariantFace

_TIDIED, _TERMS = 150, 80
"""A formula that is longer, or has more terms once expanded, is not searched for factors."""
_LONG = 40
"""An unknown is not eliminated by a longer formula in the others."""


class Equation(NamedTuple):
    """``current`` is in the unknowns that are left. ``shown`` may keep those that were solved."""

    current: sp.Expr
    shown: sp.Expr


@dataclass(frozen=True)
class Case:
    """The equilibria with these ``values`` at which the ``equations`` hold.

    They are real where the ``provisos`` are positive. ``pieces`` are functions of the states, such
    as exp(-a*x), whose values turned up on the way.
    """

    face: InvariantFace
    equations: tuple[Equation, ...]
    values: dict[sp.Symbol, sp.Expr]
    pieces: dict[sp.Expr, sp.Expr] = field(default_factory=dict)
    provisos: tuple[sp.Expr, ...] = ()

    def with_pieces(self, expr: sp.Expr) -> sp.Expr:
        """Substitute the pieces, also in powers that differ from one by a whole exponent."""
        for piece, value in self.pieces.items():
            found = {piece: value}
            for other in expr.atoms(sp.Pow) if piece.is_Pow else ():
                if other.base == piece.base and (gap := other.exp - piece.exp).is_Integer:
                    found[other] = value * piece.base**gap
            expr = expr.xreplace(found)
        return expr

    def explicit(self, expr: sp.Expr) -> sp.Expr | None:
        """Write a quantity without the states that were solved, or return None at a pole."""
        value = substituted(self.with_pieces(expr), self.values)
        try:
            return None if value is None else tidied(value)
        except ZeroDivisionError:
            return None


def is_small(expr: sp.Expr) -> bool:
    """Say whether a formula is worth factoring."""
    return length(expr) < _TIDIED and Ring(generators_of([expr])).frac(expr).size < _TERMS


def tidied(expr: sp.Expr) -> sp.Expr:
    """Return the shorter of a formula and its factored form, with powers of one base merged."""
    if not is_small(expr):
        return expr
    forms = factored(expr), expr
    return min((sp.powsimp(f, combine="exp") for f in forms if length(f) < _TIDIED), key=length)


class _Step(NamedTuple):
    """The values that an equation leaves to one state or function, each with its provisos."""

    piece: sp.Expr
    options: list[tuple[sp.Expr, list[sp.Expr]]]
    divisor: sp.Expr


class Solver:
    """Solves at generic parameters. ``assumed`` collects what it took to be non-zero."""

    def __init__(self, field: Field) -> None:
        self.field, self.states = field, set(field.states)
        self.assumed: list[sp.Expr] = []

    def cases(self, face: InvariantFace) -> Iterator[Case]:
        """Yield cases that together hold every equilibrium of the face."""
        equations = tuple(Equation(f, f) for f in face.equations.values())
        return self._solve(
            Case(face, equations, {self.field.states[i]: sp.S.Zero for i in face.zero})
        )

    def _solve(self, case: Case) -> Iterator[Case]:
        pending: dict[sp.Expr, sp.Expr] = {}
        choices = [(self._alternatives(e.current, case.face), e) for e in case.equations]
        for options, equation in sorted(choices, key=lambda c: len(c[0] or ())):
            if options is None:
                continue
            if len(options) != 1:
                others = [e for _, e in choices if e is not equation]
                for option in options:
                    yield from self._solve(
                        replace(case, equations=(*others, Equation(option, option)))
                    )
                return
            pending.setdefault(options[0], equation.shown)
        steps = [(step, f) for f in pending for step in self._steps(f, case.face)]
        if not steps:
            yield replace(case, equations=tuple(map(Equation._make, pending.items())))
            return
        step, used = min(steps, key=lambda pair: self._cost(*pair))
        self._assume(step.divisor)
        rest = [Equation(f, shown) for f, shown in pending.items() if f != used]
        for value, provisos in step.options:
            following = replace(case, equations=tuple(rest), provisos=(*case.provisos, *provisos))
            if narrowed := self._assigned(following, step.piece, value):
                yield from self._solve(narrowed)

    def _cost(self, step: _Step, equation: sp.Expr) -> tuple[int, ...]:
        size = sum(length(value) for value, _ in step.options)
        return len(equation.free_symbols & self.states), not step.piece.is_Symbol, size

    def _assume(self, expr: sp.Expr) -> None:
        if not expr.free_symbols & self.states:
            self.assumed.append(expr)

    def _alternatives(self, equation: sp.Expr, face: InvariantFace) -> list[sp.Expr] | None:
        """Return the factors of which one must vanish, or None if the equation always holds."""
        for i in sorted(face.present):
            equation = power_of(self.field.states[i], equation)[1]
        ring = Ring(generators_of([equation]))
        if not (top := ring.frac(equation).num):
            return None
        parts = [ring.expand(p) for p in factors(top)]
        constants = [f for f in parts if not f.free_symbols & self.states]
        if any(sp.expand(f) == 0 for f in constants):
            return None
        self.assumed += constants
        return [
            f for f in parts if f not in constants and not self.field.is_nonzero(f, face.present)
        ]

    def _steps(self, equation: sp.Expr, face: InvariantFace) -> Iterator[_Step]:
        ring = Ring(generators_of([equation]))
        top = ring.frac(equation).num
        pieces = [g for g in ring.generators if g.free_symbols & self.states]
        for g in pieces:
            c = [ring.expand(p) for p in coefficients(top, ring.index[g])]
            if len(pieces) == 1:
                options = _roots(c, positive=bool(g.is_positive))
                if options and (
                    g.is_Symbol or all(_inverse(g, value, self.states) for value, _ in options)
                ):
                    yield _Step(g, options, c[-1])
            elif g.is_Symbol and len(c) == 2 and sum(other.has(g) for other in pieces) == 1:
                safe = not c[1].free_symbols & self.states
                if safe or any(self.field.is_nonzero(f, face.present) for f in c):
                    value = factored(value) if is_small(value := -c[0] / c[1]) else value
                    if length(value) <= _LONG or not value.free_symbols & self.states:
                        yield _Step(g, [(value, [])], c[1])

    def _assigned(self, case: Case, piece: sp.Expr, value: sp.Expr) -> Case | None:
        """Return the case in which a state or a function has a value, or None if it is void."""
        more: list[Equation] = []
        if piece.is_Symbol:
            change = Case(case.face, (), {piece: value})
            case = replace(case, values={**case.values, piece: value})
        else:
            inverse = _inverse(piece, value, self.states)
            assert inverse is not None
            equation, provisos = inverse
            if piece.is_Pow:
                self._assume(piece.exp)
                self._assume(piece.base - 1)
            change, more = Case(case.face, (), {}, {piece: value}), [Equation(equation, equation)]
            case = replace(
                case, pieces={**case.pieces, piece: value}, provisos=(*case.provisos, *provisos)
            )
        values = {x: change.explicit(f) for x, f in case.values.items()}
        provisos = [change.explicit(f) for f in case.provisos]
        equations = [Equation(change.explicit(f), shown) for f, shown in case.equations]
        if None in (*values.values(), *provisos, *(e.current for e in equations)):
            return None
        if any(f.is_nonpositive for f in provisos):
            return None
        return replace(case, values=values, provisos=tuple(provisos), equations=(*equations, *more))


def _roots(c: Sequence[sp.Expr], *, positive: bool) -> list[tuple[sp.Expr, list[sp.Expr]]]:
    """Solve a polynomial, given lowest power first, if it is quadratic or has two terms."""
    if len(c) == 2:
        return [(factored(-c[0] / c[1]), [])]
    if positive and all(f == 0 for f in c[1:-1]):
        power = factored(-c[0] / c[-1])
        return [(power ** sp.Rational(1, len(c) - 1), [power])]
    if len(c) == 3:
        inside = factored(c[1] ** 2 - 4 * c[0] * c[2])
        return [((side * sp.sqrt(inside) - c[1]) / (2 * c[2]), [inside]) for side in (-1, 1)]
    return []


def _inverse(
    piece: sp.Expr, value: sp.Expr, states: set[sp.Symbol]
) -> tuple[sp.Expr, list[sp.Expr]] | None:
    """Return the equation for the argument of a one-to-one function, and what must be positive."""
    inner = piece.args[0]
    match piece:
        case sp.exp():
            return inner - sp.log(value), [value]
        case sp.log():
            return inner - sp.exp(value), []
        case sp.tanh():
            return 2 * inner - sp.log(factored((1 + value) / (1 - value))), [1 - value, 1 + value]
        case sp.sinh():
            return inner - sp.log(value + sp.sqrt(1 + value**2)), []
        case sp.atan():
            return inner - sp.tan(value), [sp.pi - 2 * value, sp.pi + 2 * value]
        case sp.Pow() if value == 0:
            return (inner, []) if piece.exp.is_positive else None
        case sp.Pow() if not inner.free_symbols & states:
            return piece.exp * sp.log(inner) - sp.log(value), [value]
        case sp.Pow() if not piece.exp.free_symbols & states:
            return inner - value ** (1 / piece.exp), [value]
    return None
