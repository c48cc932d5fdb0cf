"""Rational functions over the integers, and the ring that ties them to SymPy."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from operator import add, mul
from typing import Any

import sympy as sp
from flint import fmpz_mpoly_ctx

from symlv.algebra.polynomials import Poly, coefficients, evaluate, variables


class TooLarge(Exception):
    """An optional computation was given up because its polynomials outgrew a limit."""


class Frac:
    """A quotient of polynomials in lowest terms."""

    __slots__ = ("den", "num")

    def __init__(self, num: Poly, den: Poly | None = None) -> None:
        if den is None:
            den = num.context().constant(1)
        elif den.is_zero():
            raise ZeroDivisionError
        elif not den.is_one():
            common = num.gcd(den) * (1 if den.leading_coefficient() > 0 else -1)
            num, den = num / common, den / common
        self.num: Poly = num
        self.den: Poly = den

    def _lift(self, other: Frac | int) -> Frac:
        return other if isinstance(other, Frac) else Frac(self.num.context().constant(other))

    def __add__(self, other: Frac | int) -> Frac:
        other = self._lift(other)
        if self.den == other.den:
            return Frac(self.num + other.num, self.den)
        common = self.den.gcd(other.den)
        mine, theirs = self.den / common, other.den / common
        return Frac(self.num * theirs + other.num * mine, self.den * theirs)

    def __mul__(self, other: Frac | int) -> Frac:
        other = self._lift(other)
        if self.den.is_one() and other.den.is_one():
            return Frac(self.num * other.num)
        left, right = Frac(self.num, other.den), Frac(other.num, self.den)
        product = Frac(left.num * right.num)
        product.den = left.den * right.den
        return product

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Frac:
        return self * -1

    def __sub__(self, other: Frac | int) -> Frac:
        return self + -other

    def __truediv__(self, other: Frac | int) -> Frac:
        other = self._lift(other)
        return self * Frac(other.den, other.num)

    def __pow__(self, power: int) -> Frac:
        num, den = (self.num, self.den) if power >= 0 else (self.den, self.num)
        return Frac(num ** abs(power), den ** abs(power))

    def __bool__(self) -> bool:
        return not self.num.is_zero()

    def __repr__(self) -> str:
        return f"({self.num})/({self.den})"

    @property
    def size(self) -> int:
        """The number of terms above and below the line."""
        return len(self.num) + len(self.den)

    @property
    def variables(self) -> set[int]:
        return variables(self.num) | variables(self.den)

    def diff(self, v: int) -> Frac:
        """Return the partial derivative."""
        num, den = self.num, self.den
        return Frac(num.derivative(v) * den - num * den.derivative(v), den * den)

    def subs(self, values: Mapping[int, Frac], limit: int | None = None) -> Frac:
        """Substitute the values in turn.

        Raises `TooLarge` before any one product would take more than ``limit`` steps.
        """
        result = self
        for v, value in values.items():
            if v in result.variables:
                num, above = _homogenised(result.num, v, value, limit)
                den, below = _homogenised(result.den, v, value, limit)
                shared = min(above, below)
                result = Frac(
                    _times(num, value.den ** (below - shared), limit),
                    _times(den, value.den ** (above - shared), limit),
                )
        return result

    def at(self, point: Mapping[int, Any], one: Any) -> Any:
        """Evaluate in the arithmetic that has the unit ``one``."""
        return evaluate(self.num, point, one) / evaluate(self.den, point, one)


def _times(p: Poly, q: Poly, limit: int | None) -> Poly:
    if limit is not None and len(p) * len(q) > limit:
        raise TooLarge
    return p * q


def _homogenised(p: Poly, v: int, value: Frac, limit: int | None) -> tuple[Poly, int]:
    """Return p(value) times value.den^d, and the degree d."""
    *lower, total = coefficients(p, v) or [p]
    scale = p.context().constant(1)
    for c in reversed(lower):
        scale = _times(scale, value.den, limit)
        total = _times(total, value.num, limit) + _times(c, scale, limit)
    return total, len(lower)


def linear_root(p: Poly, v: int) -> Frac:
    """Solve ``p = 0`` for a variable in which it is linear."""
    constant, slope = coefficients(p, v)
    return Frac(-constant, slope)


def generators_of(expressions: Iterable[sp.Expr]) -> list[sp.Expr]:
    """Return the symbols and other pieces of which the expressions are rational functions."""
    found: dict[sp.Expr, None] = {}
    for expr in expressions:
        if expr.is_Add or expr.is_Mul:
            found.update(dict.fromkeys(generators_of(expr.args)))
        elif expr.is_Pow and expr.exp.is_Integer:
            found.update(dict.fromkeys(generators_of([expr.base])))
        elif not expr.is_Rational:
            found[expr] = None
    return list(found)


class Ring:
    """Rational functions of some SymPy expressions, which it takes to be independent.

    >>> x, y = sp.symbols("x y")
    >>> ring = Ring([x, y])
    >>> ring.expand(ring.frac((x**2 - y**2) / (x - y)).num)
    x + y
    """

    def __init__(self, generators: Sequence[sp.Expr]) -> None:
        self.generators = list(generators)
        self.index = {g: v for v, g in enumerate(self.generators)}
        self.context = fmpz_mpoly_ctx.get(("v", max(len(self.generators), 1)), "lex")
        self.zero = Frac(self.context.constant(0))
        self.one = Frac(self.context.constant(1))

    def rename(self, v: int, symbol: sp.Symbol) -> None:
        """Give a reserved generator its symbol."""
        self.generators[v] = symbol
        self.index[symbol] = v

    def variable(self, v: int) -> Frac:
        return Frac(self.context.gen(v))

    def frac(self, expr: sp.Expr) -> Frac:
        """Convert a rational function of the generators."""
        if expr in self.index:
            return self.variable(self.index[expr])
        if expr.is_Rational:
            return self.one * int(expr.p) / int(expr.q)
        if expr.is_Add or expr.is_Mul:
            return reduce(add if expr.is_Add else mul, map(self.frac, expr.args))
        if expr.is_Pow and expr.exp.is_Integer:
            return self.frac(expr.base) ** int(expr.exp)
        raise KeyError(expr)

    def expand(self, p: Poly) -> sp.Expr:
        """Convert a polynomial to SymPy, term by term."""
        used = [(v, self.generators[v]) for v in variables(p)]
        return sp.Add(
            *(
                sp.Mul(int(c), *(g ** int(powers[v]) for v, g in used if powers[v]))
                for powers, c in zip(p.monoms(), p.coeffs(), strict=True)
            )
        )
