"""The immutable model."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from copy import copy
from graphlib import CycleError, TopologicalSorter
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symlv.errors import InputError, suggest
from symlv.model.grammar import FUNCTIONS, exact
from symlv.model.names import TIME, Named, name_of
from symlv.model.printing import to_text
from symlv.model.text import read_model

Values = Mapping[Any, object]


class Model:
    """A system of ordinary differential equations, as a map from each state to its rate.

    States are non-negative and parameters positive, unless they are listed in ``real``, are SymPy
    symbols declared real but not non-negative, or are given a value that says otherwise.
    ``values`` are the parameters' defaults and ``start`` the initial state.

    >>> x, r, K = sp.symbols("x r K")
    >>> logistic = Model({x: r * x * (1 - x / K)}, values={K: 2.5})
    >>> logistic.parameters, logistic.values
    ((K, r), {K: 5/2})
    """

    equations: Named[sp.Expr]
    """The rates, with abbreviations written out and no value substituted."""
    states: tuple[sp.Symbol, ...]
    parameters: tuple[sp.Symbol, ...]
    abbreviations: Named[sp.Expr]
    """Named expressions, written out in states and parameters."""
    values: Named[sp.Expr]
    """The parameters' default values, overridden by the fixed ones."""
    fixed: Named[sp.Expr]
    """The values given to `with_values`, which symbolic results substitute too."""
    start: Named[sp.Expr]
    real: frozenset[sp.Symbol]
    """The states and parameters that may take any sign."""
    time: sp.Symbol | None
    """The symbol ``t``, if the equations contain it and it is no state."""
    period: sp.Expr | None
    name: str
    description: str
    _written: Named[sp.Expr]

    def __init__(
        self,
        equations: Values,
        *,
        values: Values | None = None,
        start: Values | None = None,
        real: Iterable[sp.Symbol | str] = (),
        abbreviations: Values | None = None,
        period: object = None,
        name: str = "model",
        description: str = "",
    ) -> None:
        if not isinstance(equations, Mapping) or not equations:
            raise InputError(
                "A model needs a mapping from states to rates, as in Model({x: r*x}). "
                "For model text, use Model.parse."
            )
        written, symbols = _gather(equations, abbreviations or {})
        spare = [s for s in values or {} if isinstance(s, sp.Symbol) and s not in symbols]
        states = tuple(written)[: len(equations)]
        expanded = _written_out({s: e for s, e in written.items() if s not in states})
        rates = Named((x, written[x].xreplace(expanded)) for x in states)
        used = set().union(*(rate.free_symbols for rate in rates.values()))
        time = next((s for s in used - set(states) if s.name == TIME.name), None)
        others = sorted({*symbols, *spare} - set(written), key=_natural)
        vars(self).update(
            equations=rates,
            states=states,
            parameters=tuple(s for s in others if s.name != TIME.name),
            abbreviations=Named(expanded),
            fixed=Named(),
            time=time,
            period=None if period is None else exact(period, "period", symbols),
            name=name,
            description=description,
            _written=written,
        )
        declared = {self.symbol(s, (*states, *self.parameters), "state or parameter") for s in real}
        declared |= {s for s in symbols if s.is_real and not s.is_nonnegative and s != time}
        vars(self).update(real=frozenset(declared), values=Named(), start=Named())
        self._assign("values", values or {})
        self._assign("start", start or {})
        self.rates(self.fixed)

    @classmethod
    def parse(cls, text: str, *, name: str = "model") -> Model:
        """Read model text.

        >>> Model.parse("N' = r*N*(1 - N/K)").states
        (N,)
        """
        equations, options = read_model(text, name)
        return cls(equations, name=name, **options)

    def with_values(self, values: Values | None = None, /, **more: object) -> Model:
        """Return the model with some parameters fixed, at numbers or in terms of other ones.

        >>> Model.parse("N' = r*N*(1 - N/K)").with_values(r=0.5).fixed
        {r: 1/2}
        """
        other = copy(self)
        given = other._assign("values", {**(values or {}), **more})
        vars(other)["fixed"] = Named({**self.fixed, **given})
        other.rates(other.fixed)
        return other

    def with_start(self, start: Values | None = None, /, **more: object) -> Model:
        """Return the model with other initial values for some states."""
        other = copy(self)
        other._assign("start", {**(start or {}), **more})
        return other

    def rates(self, values: Mapping[sp.Symbol, sp.Expr]) -> Named[sp.Expr]:
        """Return the equations with the given parameter values substituted."""
        rates = Named((x, self.evaluate(rate, values)) for x, rate in self.equations.items())
        for x, rate in rates.items():
            if rate.has(sp.zoo, sp.nan, sp.I):
                at = ", ".join(f"{name_of(p)} = {to_text(v)}" for p, v in values.items())
                raise InputError(
                    f"The equation of {name_of(x)} has no real value{at and ' at ' + at}. "
                    "Look for a division by zero, and change the value that causes it."
                )
        return rates

    @staticmethod
    def evaluate(expr: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
        """Substitute values, which may be given in terms of each other."""
        return sp.S(expr.xreplace(_written_out(values)))

    @property
    def symbols(self) -> Named[sp.Expr]:
        """What each of the model's names stands for, in states and parameters."""
        own = (*self.states, *self.parameters, *([self.time] if self.time else []))
        return Named({**{s: s for s in own}, **self.abbreviations})

    def symbol(self, key: object, among: Iterable[sp.Symbol], kind: str) -> sp.Symbol:
        """Look up a symbol by name, or explain why it is not of the ``kind`` that is needed."""
        known = {name_of(s): s for s in among}
        name = name_of(key if isinstance(key, sp.Symbol) else str(getattr(key, "func", key)))
        if name in known:
            return known[name]
        if name in self.equations:
            hint = "It is a state: give it an initial value with --start."
        elif name in self.abbreviations:
            hint = f"It abbreviates {to_text(self.abbreviations[name])}: use the names in that."
        else:
            hint = suggest(name, known)
        raise InputError(f"{name!r} is not a {kind} of {self.name}. {hint}")

    def _assign(self, field: str, given: Values) -> dict[sp.Symbol, sp.Expr]:
        """Add to ``values`` or ``start`` while the model is being made."""
        among, kind = (self.states, "state") if field == "start" else (self.parameters, "parameter")
        read, real = {}, set(self.real)
        for key, raw in given.items():
            symbol = self.symbol(key, among, kind)
            value = exact(raw, f"the value of {name_of(symbol)}", self.symbols)
            own = {s: self.symbol(s, self.parameters, "parameter") for s in value.free_symbols}
            read[symbol] = value = sp.S(value.xreplace(own))
            if value.is_negative or (value.is_zero and kind == "parameter"):
                real.add(symbol)
        merged = Named({**getattr(self, field), **read})
        vars(self).update({field: merged, "real": frozenset(real)})
        _written_out(merged)
        return read

    def __str__(self) -> str:
        lines = [f"# {line}".rstrip() for line in self.description.splitlines()]
        for symbol, expr in self._written.items():
            prime = "'" * (symbol in self.states)
            lines.append(f"{name_of(symbol)}{prime} = {to_text(expr, power='^')}")
        lines += [f"{name_of(p)} = {_value(v)}" for p, v in self.values.items()]
        lines += [f"{name_of(x)}(0) = {_value(v)}" for x, v in self.start.items()]
        if self.real:
            lines.append("real: " + ", ".join(map(name_of, sorted(self.real, key=_natural))))
        if self.period is not None:
            lines.append(f"period: {to_text(self.period, power='^')}")
        return "\n".join(lines) + "\n"

    def __repr__(self) -> str:
        return f"<Model {self.name}: states {self.states}, parameters {self.parameters}>"

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A Model is immutable. Use with_values or with_start.")

    def _identity(self) -> tuple[object, ...]:
        return (
            self.states,
            self.equations,
            self.values,
            self.fixed,
            self.start,
            self.real,
            self.period,
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())


def _natural(symbol: sp.Symbol) -> list[Any]:
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", symbol.name)]


def _value(value: sp.Expr) -> str:
    """Write a value, as a decimal if it has a short one."""
    if value.is_Rational and not value.is_Integer and 10**12 % value.q == 0 and abs(value) < 1000:
        return f"{float(value):.12f}".rstrip("0")
    return to_text(value, power="^")


def _gather(equations: Values, abbreviations: Values) -> tuple[Named[sp.Expr], Named[sp.Symbol]]:
    """Convert the definitions to exact SymPy, and return them with every symbol they use."""
    pairs = [*equations.items(), *abbreviations.items()]
    applied = {key: sp.Symbol(key.name) for key in equations if isinstance(key, AppliedUndef)}
    pairs = [
        (applied.get(key, key), raw.xreplace(applied) if isinstance(raw, sp.Expr) else raw)
        for key, raw in pairs
    ]
    symbols: dict[str, sp.Symbol] = {}

    def register(item: object) -> None:
        for symbol in item.free_symbols if isinstance(item, sp.Expr) else ():
            if symbols.setdefault(name_of(symbol), symbol) != symbol or symbol.name == "pi":
                raise InputError(
                    f"Two different things are named {name_of(symbol)!r}. "
                    "Create each symbol once, with one set of assumptions, and not as 'pi'."
                )

    for item in (item for pair in pairs for item in pair):
        register(item)
    written = {}
    for key, raw in pairs:
        if not isinstance(key, str | sp.Symbol):
            raise InputError(f"{key!r} cannot be a state. Use a SymPy symbol or a name.")
        symbol = symbols.setdefault(name_of(key), sp.Symbol(name_of(key)))
        if symbol in written:
            raise InputError(f"{name_of(symbol)!r} is defined twice. Remove one definition.")
        written[symbol] = expr = exact(raw, f"the equation of {name_of(symbol)}", symbols)
        register(expr)
        for node in sp.preorder_traversal(expr):
            plain = node.is_Symbol or node.is_Rational or node in (sp.pi, sp.E)
            if not (plain or node.func in (sp.Add, sp.Mul, sp.Pow, *FUNCTIONS.values())):
                raise InputError(
                    f"The equation of {name_of(symbol)} contains {node}, which symlv cannot "
                    f"analyse. Use arithmetic, powers and {', '.join(FUNCTIONS)}."
                )
    return Named(written), Named((s, s) for s in symbols.values())


def _written_out(definitions: Mapping[sp.Symbol, sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
    """Substitute definitions into each other until none refers to another."""
    graph = {s: e.free_symbols & set(definitions) for s, e in definitions.items()}
    try:
        order = list(TopologicalSorter(graph).static_order())
    except CycleError as error:
        circle = " -> ".join(map(name_of, error.args[1]))
        raise InputError(f"These definitions go in a circle: {circle}. Remove one.") from None
    done: dict[sp.Symbol, sp.Expr] = {}
    for symbol in order:
        done[symbol] = definitions[symbol].xreplace(done)
    return {symbol: done[symbol] for symbol in definitions}
