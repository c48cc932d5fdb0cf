"""Read printed equations: a solution in closed form, or a recurrence for its coefficients."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp

from symlv.claims.entries import Entry
from symlv.claims.notation import Calls, Names, Piece
from symlv.model.model import Model
from symlv.model.names import NAME, TIME, Named, name_of

C = sp.IndexedBase(sp.Dummy("c", dummy_index=0))
"""The coefficients, which no parameter named c is mistaken for."""
_SUM = "Sum(term, (k, 0, n))"
_LARGEST = 20
"""The largest number in an index."""


@dataclass(frozen=True)
class Recurrence:
    """c[state, n + shift] = right, for all n from ``first``.

    The coefficients are those of t^n if it is in ``taylor`` form, and otherwise of t^n/n!.
    """

    state: sp.Symbol
    n: sp.Symbol
    shift: int
    right: sp.Expr
    first: int
    taylor: bool


def clock(model: Model) -> sp.Symbol:
    """Return the symbol for time, which is ``t`` unless a state has that name."""
    return sp.Symbol("t'") if TIME in model.equations else model.time or TIME


def with_time(model: Model, names: Names) -> Names:
    return {TIME.name: clock(model), **names}


def read_solution(entry: Entry, model: Model, names: Names) -> Named[sp.Expr]:
    """Read ``x = ...; y = ...``. In the result, a state stands for its initial value."""
    whole = Piece.whole(entry.text("printed"), f"{entry.source}, printed")
    initial = {x: sp.Dummy() for x in model.states}

    def at_zero(x: sp.Symbol) -> Callable[[list[Piece], Names], sp.Expr]:
        def call(arguments: list[Piece], names: Names) -> sp.Expr:
            if [argument.text.strip() for argument in arguments] != ["0"]:
                raise arguments[0].error(f"only the initial value can stand here: {name_of(x)}(0).")
            return initial[x]

        return call

    calls, solution = {f"{name_of(x)}(": at_zero(x) for x in model.states}, {}
    for line in (line for line in whole.split(";\n") if line.text.strip()):
        left, right = _sides(line, f"{name_of(model.states[0])} = ...")
        x = _state(left[: len(re.sub(r"\(t\)\s*$", "", left.text))], model)
        if x in solution:
            raise left.error(f"{name_of(x)} is given twice. Remove one formula.")
        formula = right.read(with_time(model, names), calls)
        for name in sorted(name_of(y) for y in model.states if formula.has(y)):
            raise right.error(f"a closed form cannot use {name}. Its initial value is {name}(0).")
        solution[x] = formula.xreplace({dummy: y for y, dummy in initial.items()})
    rates = model.rates(model.fixed)
    for y in model.states:
        if y not in solution and (not solution or any(rates[x].has(y) for x in solution)):
            raise whole.error(f"the equations need {name_of(y)} too. Add '; {name_of(y)} = ...'.")
    return Named(solution)


def read_recurrence(entry: Entry, model: Model, names: Names) -> Recurrence:
    """Read ``c[x, n] = ...``, in the notation in which `series` gives a recurrence."""
    example = f"c[{name_of(model.states[0])}, n] = ..."
    left, right = _sides(Piece.whole(entry.text("printed"), f"{entry.source}, printed"), example)
    match = re.fullmatch(rf"\s*c\s*\[[^,]*,\s*({NAME})\s*([+-]\s*\d+\s*)?\]\s*", left.text)
    if not match:
        raise left.error(f"the left side must be one coefficient, as in {example}")
    notation = _Notation(model)
    n, names = notation.bind(left[match.start(1) : match.end(1)], names)
    x, index = left.read(names, notation.calls).indices
    formula, shift = right.read(names, notation.calls), int(index - n)
    bare = formula.xreplace(dict.fromkeys(formula.atoms(sp.Indexed), sp.Dummy()))
    for name in (name_of(y) for y in (*model.states, clock(model)) if bare.has(y)):
        raise right.error(f"{name} cannot stand alone in a recurrence. Write it in coefficients.")
    first = entry.count("from")
    if first is not None and not 0 <= first + shift <= _LARGEST:
        raise entry.error(f"'from' must start at a coefficient from 0 to {_LARGEST}. Change it.")
    taylor = entry.choice("coefficients", ("series", "taylor"), "series") == "taylor"
    return Recurrence(x, n, shift, formula, 1 - shift if first is None else first, taylor)


def _sides(equation: Piece, example: str) -> list[Piece]:
    if len(sides := equation.split("=")) != 2:
        raise equation.error(f"give an equation with one '=', as in {example}")
    return sides


def _state(piece: Piece, model: Model) -> sp.Symbol:
    states = {name_of(x): x for x in model.states}
    if (name := piece.text.strip()) not in states:
        raise piece.error(f"a state must stand here. Choose from: {', '.join(states)}.")
    return states[name]


class _Notation:
    """The calls that a recurrence may use."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.indices: set[sp.Symbol] = set()
        self.calls: Calls = {
            "c[": self.coefficient,
            "Sum(": self.sum,
            "factorial(": self.of_indices(sp.factorial, "factorial(n)"),
            "binomial(": self.of_indices(sp.binomial, "binomial(n, k)"),
            "KroneckerDelta(": self.of_indices(sp.KroneckerDelta, "KroneckerDelta(n, 0)"),
        }

    def bind(self, piece: Piece, names: Names) -> tuple[sp.Symbol, Names]:
        """Return a new index, and the names with it."""
        name = piece.text.strip()
        if name in names or name == "pi" or not re.fullmatch(NAME, name):
            raise piece.error(f"{name!r} is taken, or is not a name. Choose another index.")
        self.indices.add(index := sp.Symbol(name))
        return index, {**names, name: index}

    def index(self, piece: Piece, names: Names) -> sp.Expr:
        index = piece.read(names, {})
        for part, times in index.as_coefficients_dict().items():
            if part not in {sp.S.One, *self.indices} or not times.is_Integer:
                raise piece.error("this must be a sum of indices and whole numbers: n - k - 1.")
            if abs(times) > _LARGEST:
                raise piece.error(f"an index takes numbers up to {_LARGEST}. Shift it.")
        return index

    def coefficient(self, arguments: list[Piece], names: Names) -> sp.Expr:
        state, index = _arguments(arguments, "c[x, n]")
        return C[_state(state, self.model), self.index(index, names)]

    def sum(self, arguments: list[Piece], names: Names) -> sp.Expr:
        match = re.fullmatch(r"\s*\((.*)\)\s*", arguments[-1].text, re.DOTALL)
        limits = arguments[-1][match.start(1) : match.end(1)].split(",") if match else []
        term, letter, *ends = _arguments(
            [*arguments[:-1], *limits] if match else arguments[:1], _SUM
        )
        k, inner = self.bind(letter, names)
        return sp.Sum(term.read(inner, self.calls), (k, *(self.index(e, names) for e in ends)))

    def of_indices(
        self, function: Callable[..., sp.Expr], example: str
    ) -> Callable[[list[Piece], Names], sp.Expr]:
        return lambda arguments, names: function(
            *(self.index(argument, names) for argument in _arguments(arguments, example))
        )


def _arguments(arguments: list[Piece], example: str) -> list[Piece]:
    if len(arguments) != example.count(",") + 1:
        raise arguments[0].error(f"these arguments do not fit. Write them as in {example}.")
    return arguments
