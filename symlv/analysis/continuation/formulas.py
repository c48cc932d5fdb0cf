"""Formulas with their derivatives of any order, on NumPy arrays and in balls.

Derivatives are further steps of one shared list. Unlike SymPy's, they stay about as short as the
formula itself.
"""

import operator
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp
from flint import arb

from symlv.model.arithmetic import Arrays, Balls

ZERO, ONE = 0, 1
Numbers = Sequence[Any] | np.ndarray
Function = Callable[[Numbers], list[Any]]


class Formulas:
    """Numbered steps in some ``variables``. Other symbols have ``definitions`` in terms of them.

    >>> x, y = sp.symbols("x y")
    >>> formulas = Formulas([x, y], {})
    >>> slope = formulas.derivative(formulas.add(y * x**3), x)
    >>> formulas.function([slope], [x, y])([arb(2), arb(5)])
    [60.0000000000000]
    """

    def __init__(
        self, variables: Sequence[sp.Symbol], definitions: Mapping[sp.Symbol, sp.Expr]
    ) -> None:
        self._definitions = definitions
        leaves = sp.S.Zero, sp.S.One, *variables
        self._steps: list[tuple[sp.Expr, tuple[int, ...]]] = [(leaf, ()) for leaf in leaves]
        """An expression whose outermost operation is that of the step, and the operands."""
        self._places: dict[Any, int] = {leaf: i for i, leaf in enumerate(leaves)}
        self._derivatives: dict[tuple[int, sp.Symbol], int] = {}

    def add(self, node: sp.Expr) -> int:
        """Return the step that computes an expression."""
        if node not in self._places:
            if node.is_Symbol:
                self._places[node] = self.add(self._definitions[node])
            elif node.is_Add or node.is_Mul:
                join = self._sum if node.is_Add else self._product
                self._places[node] = reduce(join, map(self.add, node.args))
            else:
                self._places[node] = self._append(node, *map(self.add, node.args))
        return self._places[node]

    def derivative(self, place: int, variable: sp.Symbol) -> int:
        """Return the step that computes the derivative of another."""
        if (place, variable) not in self._derivatives:
            node, operands = self._steps[place]
            total = ONE if node is variable else ZERO
            for k, operand in enumerate(operands):
                if inner := self.derivative(operand, variable):
                    total = self._sum(total, self._product(self._partial(place, k), inner))
            self._derivatives[place, variable] = total
        return self._derivatives[place, variable]

    def vanishing(self, absent: Collection[sp.Symbol]) -> list[bool]:
        """Say of each step whether its form makes it zero where the ``absent`` variables are."""
        zero = [True]
        for node, operands in self._steps[1:]:
            if node is _SUM or node is _PRODUCT:
                zero.append((all if node is _SUM else any)(zero[i] for i in operands))
            elif node.is_Pow and zero[operands[0]]:
                zero.append(bool(sp.posify(node.exp)[0].is_positive))
            else:
                zero.append(node in absent)
        return zero

    def function(
        self,
        outputs: Sequence[int],
        inputs: Sequence[sp.Symbol],
        absent: Collection[sp.Symbol] = (),
    ) -> Function:
        """Return the ``outputs`` as a function of a list of balls, or of NumPy's numbers.

        A product with an ``absent`` variable is zero, even if its other factor is infinite.
        """
        zero, needed = self.vanishing(absent), set(outputs)
        for i in reversed(range(len(zero))):
            if i in needed and not zero[i]:
                needed.update(self._steps[i][1])
        given = [self._places[symbol] for symbol in inputs]
        steps = [(i, *self._steps[i]) for i in sorted(needed.difference(given)) if not zero[i]]
        constants = [(i, node) for i, node, operands in steps if not operands]
        floats = [np.float64(0)] * len(zero)
        for i, node in constants:
            floats[i] = Arrays().constant(node)
        plans: dict[bool, list[tuple[Any, ...]]] = {
            precise: [(i, _operation(node, precise), *args) for i, node, args in steps if args]
            for precise in (False, True)
        }

        def evaluate(arguments: Numbers) -> list[Any]:
            precise = isinstance(arguments[0], arb)
            values: list[Any] = [arb(0)] * len(zero) if precise else floats.copy()
            for i, node in constants if precise else ():
                values[i] = Balls().constant(node).real
            for i, value in zip(given, arguments, strict=True):
                values[i] = value
            for step in plans[precise]:
                if len(step) == 4:
                    values[step[0]] = step[1](values[step[2]], values[step[3]])
                else:
                    values[step[0]] = step[1](values[step[2]])
            return [values[i] for i in outputs]

        return evaluate

    def _partial(self, place: int, k: int) -> int:
        """Return the derivative of a step by its operand ``k``."""
        node, operands = self._steps[place]
        if node is _SUM or node is _PRODUCT:
            return ONE if node is _SUM else operands[1 - k]
        if not node.is_Pow:
            return self.add(node.fdiff())
        if k:
            return self._product(place, self.add(sp.log(node.base)))
        return self._product(operands[1], self.add(node.base ** (node.exp - 1)))

    def _sum(self, a: int, b: int) -> int:
        return self._append(_SUM, a, b) if a and b else a or b

    def _product(self, a: int, b: int) -> int:
        return a * b if min(a, b) <= ONE else self._append(_PRODUCT, a, b)

    def _append(self, node: sp.Expr, *operands: int) -> int:
        if (node, operands) not in self._places:
            self._places[node, operands] = len(self._steps)
            self._steps.append((node, operands))
        return self._places[node, operands]


_SUM, _PRODUCT = sp.Dummy("sum"), sp.Dummy("product")


def _operation(node: sp.Expr, precise: bool) -> Callable[..., Any]:
    if node is _SUM or node is _PRODUCT:
        return operator.add if node is _SUM else operator.mul
    if node.is_Pow:  # Arb has no power of a ball around zero
        return (lambda base, exponent: base.mid() ** exponent) if precise else operator.pow
    if precise:
        return operator.methodcaller(node.func.__name__)
    return lambda argument: Arrays().apply(node, [argument])
