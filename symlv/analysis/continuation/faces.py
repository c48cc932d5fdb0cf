"""A model's rates and their derivatives on each invariant face, where some states stay zero."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cache, cached_property

import numpy as np
import sympy as sp
from flint import arb

from symlv.algebra.centre_manifold import Germ
from symlv.algebra.matrices import Matrix, diagonal_blocks
from symlv.algebra.readable import Writer
from symlv.analysis.continuation.formulas import Formulas, Function, Numbers
from symlv.analysis.continuation.region import Region
from symlv.analysis.system import System

Block = tuple[int, ...]
"""The rows of one diagonal block of a Jacobian."""


class Field:
    """The rates of a system in which only the parameters ``varied`` have no value."""

    def __init__(self, system: System, varied: Sequence[sp.Symbol], region: Region) -> None:
        self.system, self.varied, self.region = system, varied, region
        self.states, rates = system.model.states, system.model.rates(system.values)
        self.rates = {x: _defined_on_faces(rate, self.states) for x, rate in rates.items()}
        self._faces: dict[frozenset[int], Face] = {}
        self._formulas: dict[tuple[sp.Symbol, ...], Formulas] = {}

    def face(self, absent: Collection[int]) -> Face:
        """Return the smallest invariant face on which only states among ``absent`` vanish."""
        zero = frozenset(map(int, absent))
        if zero not in self._faces:
            face = Face(self, zero)
            leaking = face.leaking()
            self._faces[zero] = self.face(zero - leaking) if leaking else face
        return self._faces[zero]

    def face_near(self, point: np.ndarray, tolerance: float) -> Face:
        """Return the smallest invariant face within a scaled distance of a point."""
        sizes = np.abs(point / self.region.scale(point))[: len(self.states)]
        return self.face(np.flatnonzero(sizes <= tolerance).tolist())

    def at_fixed_totals(self, zero: frozenset[int]) -> tuple[list[sp.Symbol], Formulas]:
        """Return the states that the conservation laws leave on a face, and formulas in them."""
        writer = Writer(self.system.ring, [])
        solved = {self.states[i]: writer.write(f) for i, f in self.system.eliminated(zero).items()}
        kept = [x for x in self.states if x not in solved]
        return kept, self._formulas.setdefault((*kept,), Formulas([*kept, *self.varied], solved))


class Face:
    """Its coordinates are the states that are neither absent nor given by a law, and parameters.

    Jacobians also have the rows and columns of the absent states.
    """

    def __init__(self, field: Field, zero: frozenset[int]) -> None:
        self.field, self.zero, self.region = field, zero, field.region
        self._kept, self._formulas = field.at_fixed_totals(zero)
        self._absent = {field.states[i] for i in zero}
        self.present = tuple(i for i, x in enumerate(self._kept) if x not in self._absent)
        self._states = [self._kept[i] for i in self.present]
        self._inputs = [*self._states, *field.varied]
        self._all = [*field.states, *field.varied]
        self.size = len(self._inputs)
        self.indices = [self._all.index(symbol) for symbol in self._inputs]
        """Where the coordinates are in a whole point."""
        self._rows = [self._all.index(x) for x in self._kept]
        self._tensor = cache(self._derivatives)

    def leaking(self) -> set[int]:
        """Return the absent states whose rates are not zero at an arbitrary point of the face."""
        rates = self._function([self.field.rates[self.field.states[i]] for i in sorted(self.zero)])
        values = rates(1 / np.sqrt(np.arange(self.size) + np.pi))
        return {i for i, rate in zip(sorted(self.zero), values, strict=True) if rate != 0}

    @cached_property
    def is_defined(self) -> bool:
        """Whether no denominator, other than a bare state, vanishes on the whole face."""
        powers = (g for rate in self.field.rates.values() for g in rate.atoms(sp.Pow))
        below = [self._formulas.add(g.base) for g in powers if g.exp.is_negative and g.base.is_Add]
        zero = self._formulas.vanishing(self._absent)
        return not any(zero[place] for place in below)

    @cached_property
    def whole(self) -> Function:
        """Gives all the states and the parameters."""
        return self._function(self._all)

    def point(self, u: np.ndarray) -> np.ndarray:
        """Return the whole point, given the coordinates or a longer list that starts with them."""
        return np.array(np.broadcast_arrays(*self.whole(u[: self.size])))

    def scale(self, coordinates: np.ndarray) -> np.ndarray:
        return self._scales(coordinates)[self.indices]

    def units(self, coordinates: np.ndarray) -> np.ndarray:
        """Return the scale of each state of the Jacobian."""
        return self._scales(coordinates)[self._rows]

    def _scales(self, coordinates: np.ndarray) -> np.ndarray:
        whole = np.zeros(len(self._all))
        whole[self.indices] = coordinates[: self.size]
        return self.region.scale(whole)

    def margin(self, coordinates: np.ndarray) -> float:
        return self.region.margin(self.point(coordinates))

    @cached_property
    def rates(self) -> Function:
        return self._function([self.field.rates[x] for x in self._states])

    @cached_property
    def equations(self) -> Function:
        """Gives the rates, per capita where possible: a branch then passes smoothly through 0."""
        return self._function([_per_capita(self.field.rates[x], x) for x in self._states])

    @cached_property
    def jacobian(self) -> Function:
        return self._matrix(self._slopes, len(self._kept))

    @cached_property
    def resident(self) -> Function:
        """Gives the derivatives of the present states' rates by all the coordinates."""
        rates = [self.field.rates[x] for x in self._states]
        return self._matrix(self._gradients(rates, self._inputs), self.size)

    @cached_property
    def blocks(self) -> list[Block]:
        """The Jacobian's diagonal blocks. Each has only present states, or only absent ones."""
        slopes, n = self._slopes, len(self._kept)
        zero = self._formulas.vanishing(self._absent)
        return diagonal_blocks(
            [
                [
                    not zero[slopes[i * n + j]] and (i in self.present or j not in self.present)
                    for j in range(n)
                ]
                for i in range(n)
            ]
        )

    def invaded(self, block: Block) -> Face:
        """Return the face on which the states of a block are present too."""
        return self.field.face(self.zero - {self._rows[i] for i in block})

    def germ(self, coordinates: Sequence[arb], block: Block) -> Germ:
        """Return the field at an equilibrium, within the face if the block belongs to it."""
        among = self.present if block[0] in self.present else range(len(self._kept))
        states = tuple(self._kept[i] for i in among)
        hidden = [[row[i] for i in among] for row in self._hidden(coordinates)]

        @cache
        def derivatives(order: int) -> list[dict[tuple[int, ...], arb]]:
            places, function = self._tensor(states, order)
            values = iter(function(coordinates))
            return [{indices: next(values) for indices in entries} for entries in places]

        return Germ(submatrix(self.jacobian(coordinates), among), derivatives, hidden)

    @cached_property
    def _hidden(self) -> Function:
        solved = [x for x in self.field.states if x not in self._kept]
        return self._matrix(self._gradients(solved, self._kept), len(self._kept))

    def _derivatives(
        self, states: tuple[sp.Symbol, ...], order: int
    ) -> tuple[list[dict[tuple[int, ...], int]], Function]:
        """Return the steps of the non-zero derivatives of one order, and their function."""
        formulas = self._formulas
        tensor: list[dict[tuple[int, ...], int]] = [
            {(): formulas.add(self.field.rates[x])} for x in states
        ]
        for _ in range(order):
            tensor = [
                {
                    (*indices, j): slope
                    for indices, place in entries.items()
                    for j in range(max(indices, default=0), len(states))
                    if (slope := formulas.derivative(place, states[j]))
                }
                for entries in tensor
            ]
        places = [place for entries in tensor for place in entries.values()]
        return tensor, formulas.function(places, self._inputs, self._absent)

    @cached_property
    def _slopes(self) -> list[int]:
        return self._gradients([self.field.rates[x] for x in self._kept], self._kept)

    def _gradients(self, rows: Sequence[sp.Expr], by: Sequence[sp.Symbol]) -> list[int]:
        return [self._formulas.derivative(self._formulas.add(row), x) for row in rows for x in by]

    def _function(self, rows: Sequence[sp.Expr]) -> Function:
        return self._formulas.function([*map(self._formulas.add, rows)], self._inputs, self._absent)

    def _matrix(self, places: list[int], width: int) -> Function:
        function = self._formulas.function(places, self._inputs, self._absent)

        def matrix(coordinates: Numbers) -> Matrix:
            entries = function(coordinates)
            return [entries[i : i + width] for i in range(0, len(entries), width)]

        return matrix


def submatrix(matrix: Matrix, indices: Sequence[int]) -> Matrix:
    return [[matrix[i][j] for j in indices] for i in indices]


def _defined_on_faces(rate: sp.Expr, states: Collection[sp.Symbol]) -> sp.Expr:
    """Clear bare states from denominators, so that (x/y)/(1 + x/y) has a value at y = 0."""
    if any(g.base in states and g.exp.is_negative for g in rate.atoms(sp.Pow)):
        return sp.Add(*(sp.together(term, deep=True) for term in sp.Add.make_args(rate)))
    return rate


def _per_capita(rate: sp.Expr, x: sp.Symbol) -> sp.Expr:
    while (quotient := _quotient(rate, x)) is not None:
        rate = quotient
    return rate


def _quotient(expr: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    """Return expr / x, if x is a factor of every term."""
    base, exponent = expr.as_base_exp()
    if base == x:
        return expr / x if exponent.is_Rational and exponent >= 1 else None
    if not (expr.is_Add or expr.is_Mul):
        return None
    parts = [_quotient(part, x) for part in expr.args]
    if expr.is_Add:
        return None if None in parts else sp.Add(*parts)
    i = next((i for i, part in enumerate(parts) if part is not None), None)
    return None if i is None else sp.Mul(*expr.args[:i], parts[i], *expr.args[i + 1 :])
