"""A model as rational functions: its faces, conservation laws and derivatives."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from symlv.algebra.components import Component
from symlv.algebra.elimination import Solver
from symlv.algebra.matrices import dot, null_space, row_reduce
from symlv.algebra.polynomials import (
    Poly,
    collect,
    degree,
    distinct,
    evident_sign,
    factors,
)
from symlv.algebra.rational import Frac, Ring, generators_of
from symlv.errors import UnsupportedError
from symlv.model.model import Model
from symlv.model.names import fresh, name_of
from symlv.model.printing import to_text

Derivatives = list[dict[tuple[int, ...], Frac]]


@dataclass(frozen=True)
class Face:
    """The equilibria at which the states ``zero`` vanish and those in ``nonzero`` do not."""

    zero: frozenset[int]
    equations: list[Poly]
    nonzero: list[Poly]

    def edges(self, component: Component, walls: list[Poly]) -> Iterator[Face]:
        """Yield a continuum's walls: if nothing between them is admissible, they still may be."""
        for i, wall in enumerate(walls):
            equations = [*self.equations, *component.equations, wall]
            yield Face(self.zero, equations, self.nonzero + walls[:i])


class System:
    """A rational, autonomous model. Its states are the first variables of ``ring``.

    Conserved totals are parameters, unless ``start`` is given: then those that it determines
    take their values from it, and the others are not used. ``rounded`` replaces constants.
    A ``formal`` system admits `functions` of the states, such as exp(x), as further variables.
    It serves for notation and conservation laws, but not for solving or differentiating.
    """

    def __init__(
        self,
        model: Model,
        values: Mapping[sp.Symbol, sp.Expr],
        start: Mapping[sp.Symbol, sp.Expr] | None = None,
        rounded: Mapping[sp.Expr, sp.Expr] | None = None,
        *,
        formal: bool = False,
    ) -> None:
        self.model, self.values = model, values
        rates = [rate.xreplace(rounded or {}) for rate in model.rates(values).values()]
        start = start and {x: value.xreplace(rounded or {}) for x, value in start.items()}
        self.states = range(len(rates))
        self.taken = {name_of(s) for s in model.symbols}
        constants = _constants(model, rates, list((start or {}).values()))
        if not formal:
            _check_rational(model, constants)
        spares = [self.fresh("theta"), sp.Dummy("eigenvalue"), sp.Dummy()]
        totals = [sp.Dummy() for _ in self.states]
        self.ring = ring = Ring([*model.states, *constants, *spares, *totals])
        self.spare, self.eigenvalue, self.scratch = (ring.index[s] for s in spares)
        self.functions = [ring.index[g] for g in constants if g.has(*model.states)]
        self.parameters = [v for p in constants if (v := ring.index[p]) not in self.functions]
        signed = {s: sp.Dummy(positive=s not in model.real or None) for s in model.symbols}
        self.positive = {
            ring.index[g] for g in (*model.states, *constants) if g.xreplace(signed).is_positive
        }
        try:
            self.field = [ring.frac(rate) for rate in rates]
        except ZeroDivisionError:
            raise UnsupportedError("A denominator of the model is identically zero.") from None
        # A denominator counts even if it cancels, unless it is a bare state, as in f(x/y).
        written = [g.base for rate in rates for g in rate.atoms(sp.Pow) if g.exp.is_negative]
        written = [] if self.functions else [g for g in written if g.has(*model.states)]
        hidden = (ring.frac(g).num for g in sp.ordered(written))
        self.poles = distinct(
            [p for f in self.field for p in factors(f.den)]
            + [p for f in hidden for p in factors(f) if len(p) > 1]
        )
        self.kolmogorov = {i for i, f in enumerate(self.field) if f.num.subs({i: 0}).is_zero()}
        """The states that are a factor of their own rate."""
        self.laws: list[list[Frac]] = []
        """Each conservation law, as the states' weights followed by the total."""
        self.conserved: dict[sp.Symbol, Frac] = {}
        self.unfixed_laws = 0
        for weights, total in zip(self._conservation_laws(), totals, strict=False):
            self._conserve(weights, ring.index[total], start)

    def fresh(self, name: str) -> sp.Symbol:
        """Reserve a name that the model does not use."""
        symbol = fresh(name, self.taken)
        self.taken.add(symbol.name)
        return symbol

    def _conservation_laws(self) -> list[list[Frac]]:
        common = self.ring.one.num
        for f in self.field:
            common *= f.den / f.den.gcd(common)
        varying = [*self.states, *self.functions]
        terms = [collect(f.num * (common / f.den), varying) for f in self.field]
        zero = self.ring.zero.num
        rows = [[Frac(t.get(m, zero)) for t in terms] for m in sorted(set().union(*terms))]
        return null_space(rows, len(self.states), self.ring.one)

    def _conserve(
        self, weights: list[Frac], v: int, start: Mapping[sp.Symbol, sp.Expr] | None
    ) -> None:
        ring = self.ring
        if start is not None:
            states = self.model.states
            if any(w and x not in start for w, x in zip(weights, states, strict=True)):
                self.unfixed_laws += 1
                return
            total = dot(weights, [ring.frac(start.get(x, sp.S.Zero)) for x in states])
        else:
            total, symbol = ring.variable(v), self.fresh("T")
            ring.rename(v, symbol)
            self.conserved[symbol] = dot(weights, [ring.variable(i) for i in self.states])
            self.parameters.append(v)
            amount = self.conserved[symbol]
            if evident_sign(amount.num * amount.den, self.positive) > 0:
                self.positive.add(v)
        self.laws.append([*weights, total])

    def solver(self, *more: int) -> Solver:
        """Return a solver for the states and some further unknowns."""
        return Solver([*self.states, *more], self.spare, self.positive)

    def faces(self) -> list[Face]:
        """Split the equilibrium equations wherever a state is a factor; small faces come first."""
        x = [self.ring.variable(i) for i in self.states]
        laws = [(dot(law[:-1], x) - law[-1]).num for law in self.laws]
        whole = Face(frozenset(), [f.num for f in self.field] + laws, self.poles)
        return sorted(self._split(whole), key=lambda face: order(face.zero))

    def _split(self, face: Face) -> Iterator[Face]:
        equations = [p for p in face.equations if not p.is_zero()]
        for i in self.states:
            x = self.ring.variable(i).num
            if any(degree(p.term_content(), i) > 0 for p in equations):
                nonzero = [p.subs({i: 0}) for p in face.nonzero]
                if not any(p.is_zero() for p in nonzero):
                    rest = [p.subs({i: 0}) for p in equations]
                    yield from self._split(Face(face.zero | {i}, rest, nonzero))
                rest = [p / x ** degree(p.term_content(), i) for p in equations]
                yield from self._split(Face(face.zero, rest, [*face.nonzero, x]))
                return
        vanishing = [self.ring.variable(i).num for i in sorted(face.zero)]
        yield Face(face.zero, equations + vanishing, face.nonzero)

    def walls(self, component: Component, limits: Sequence[Poly] = ()) -> list[Poly]:
        """Return where a continuum may cease to be real and admissible, or cross a limit."""
        signed = [self.ring.variable(i).num for i in self.states if i in self.positive]
        return distinct([*component.walls([*signed, *limits, *self.poles]), *component.singular])

    def flow(self, zero: frozenset[int]) -> Flow:
        """Return the vector field at fixed totals."""
        solved = self.eliminated(zero)
        field = {i: self.field[i].subs(solved) for i in self.states if i not in solved}
        return Flow(self.ring, field, solved)

    def eliminated(self, zero: frozenset[int]) -> dict[int, Frac]:
        """Solve each conservation law for a state, if possible one that is not absent."""
        rows = row_reduce(self.laws, sorted(self.states, key=lambda i: (i in zero, -i)))
        kept = [i for i in self.states if i not in rows]
        return {
            j: row[-1] - sum((row[i] * self.ring.variable(i) for i in kept), self.ring.zero)
            for j, row in rows.items()
        }

    def label(self, zero: frozenset[int], free: Sequence[int] = ()) -> str:
        """Return E and, for each state, 0 if it vanishes, * if it is free or signed, or else +."""
        signed = {i for i in self.states if i in free or i not in self.positive}
        return "E" + "".join("0" if i in zero else "*" if i in signed else "+" for i in self.states)


@dataclass(frozen=True)
class Flow:
    """The rates of some states; ``solved`` gives others, through conservation laws."""

    ring: Ring
    field: dict[int, Frac]
    solved: dict[int, Frac]

    @property
    def states(self) -> list[int]:
        return list(self.field)

    @cached_property
    def jacobian(self) -> list[list[Frac]]:
        return [[f.diff(j) for j in self.field] for f in self.field.values()]

    @property
    def hidden(self) -> list[list[Frac]]:
        """How the eliminated states move with the others."""
        return [[f.diff(j) for j in self.field] for f in self.solved.values()]

    def derivatives(self, highest: int = 3) -> list[Derivatives]:
        """Return the non-zero derivatives of each order from the second, by ascending positions."""
        tensors: list[Derivatives] = [[{(j,): f for j, f in enumerate(r)} for r in self.jacobian]]
        for _ in range(highest - 1):
            tensors.append(
                [
                    {
                        (*indices, j): derivative
                        for indices, f in entries.items()
                        for j, v in enumerate(self.field)
                        if j >= indices[-1] and (derivative := f.diff(v))
                    }
                    for entries in tensors[-1]
                ]
            )
        return tensors[1:]

    def jacobian_at(self, zero: frozenset[int], nonzero: frozenset[int]) -> list[list[Frac]]:
        """Return the Jacobian at an equilibrium, shortened with the help of its equations."""
        absent = dict.fromkeys(zero, self.ring.zero)
        rows = [[entry.subs(absent) for entry in row] for row in self.jacobian]
        for k, (i, f) in enumerate(self.field.items()):
            if i in nonzero:
                other = rows[k][k] - f.subs(absent) / self.ring.variable(i)
                rows[k][k] = min(other, rows[k][k], key=_bulk)
        return rows

    def within(self, absent: frozenset[int]) -> Flow:
        """Restrict to the largest invariant face on which only states in ``absent`` vanish."""
        zero = dict.fromkeys(absent & self.field.keys(), self.ring.zero)
        while leaking := [i for i in zero if self.field[i].subs(zero)]:
            del zero[leaking[0]]
        field = {i: f.subs(zero) for i, f in self.field.items() if i not in zero}
        return Flow(self.ring, field, self.solved)


def order(zero: frozenset[int]) -> tuple[int, list[int]]:
    """Sort equilibria with few species first, and then those with the earlier species."""
    return -len(zero), [-i for i in sorted(zero)]


def _bulk(f: Frac) -> int:
    return sum(len(p) - 1 for side in (f.num, f.den) for p in factors(side))


def check_autonomous(model: Model, rates: Iterable[sp.Expr]) -> None:
    """Refuse rates that depend on the time."""
    if model.time is not None and any(rate.has(model.time) for rate in rates):
        raise UnsupportedError(
            f"{model.name} depends on the time t, and this analysis is for autonomous models. "
            "Set the amplitude of the forcing to 0."
        )


def _constants(model: Model, rates: list[sp.Expr], more: list[sp.Expr]) -> list[sp.Expr]:
    """Return what the rates depend on besides the states, the least widely used first."""
    check_autonomous(model, rates)
    found = [g for g in generators_of([*rates, *more]) if g not in model.states]
    return sorted(found, key=lambda g: (sum(rate.count(g) for rate in rates), str(g)))


def _check_rational(model: Model, pieces: list[sp.Expr]) -> None:
    for g in pieces:
        if g.has(*model.states):
            raise UnsupportedError(
                f"{model.name} contains {to_text(g)}, and this analysis needs rates that are "
                "rational in the states. If an exponent is a parameter, set it to an integer."
            )
