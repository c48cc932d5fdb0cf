"""Adomian polynomials of any nonlinearity."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import product
from numbers import Integral
from typing import Any

import sympy as sp

from symlv.algebra.rational import Frac, Ring, generators_of
from symlv.algebra.readable import Writer
from symlv.errors import InputError
from symlv.model.grammar import exact
from symlv.model.names import fresh, name_of

MAX_TERMS = 1000


def check_terms(terms: int) -> None:
    if isinstance(terms, bool) or not isinstance(terms, Integral) or not 1 <= terms <= MAX_TERMS:
        raise InputError(f"terms is {terms!r}. Give a whole number from 1 to {MAX_TERMS}.")


def adomian_polynomials(
    expression: Any, variables: sp.Symbol | str | Iterable[sp.Symbol | str], terms: int
) -> tuple[sp.Expr, ...]:
    """Return A_0, ..., A_(terms-1), where f(x_0 + x_1 s + x_2 s^2 + ...) = sum of A_n s^n.

    The components of a variable x are the symbols x_0, x_1, ..., with a further suffix if the
    expression already has that name. It is text or SymPy, and may contain undefined functions.

    >>> adomian_polynomials("x*y", ["x", "y"], 3)
    (x_0*y_0, x_0*y_1 + x_1*y_0, x_0*y_2 + x_1*y_1 + x_2*y_0)
    >>> adomian_polynomials("exp(u)", "u", 3)[2]
    (u_1**2 + 2*u_2)*exp(u_0)/2
    """
    check_terms(terms)
    f = exact(expression, "expression")
    own = {name_of(s): s for s in f.free_symbols}
    names = _names(variables)
    components = [[fresh(f"{name}_{k}", own) for k in range(terms)] for name in names]
    f = f.xreplace({own[x]: c[0] for x, c in zip(names, components, strict=True) if x in own})
    derivatives = dict(_derivatives(f, [c[0] for c in components], terms))
    higher = [s for c in components for s in c[1:]]
    ring = Ring([*higher, *sorted(generators_of(derivatives.values()), key=str)])
    # Taylor's formula about the first components: each derivative meets a product of increments.
    increments = [[ring.zero, *map(ring.frac, c[1:])] for c in components]
    powers: dict[tuple[int, ...], list[Frac]] = {(): [ring.one] + [ring.zero] * (terms - 1)}
    totals = [ring.zero] * terms
    for by, derivative in derivatives.items():
        if by:
            powers[by] = _times(powers[by[:-1]], increments[by[-1]], ring.zero)
        weight = ring.frac(derivative)
        totals = [total + weight * p for total, p in zip(totals, powers[by], strict=True)]
    return tuple(map(Writer(ring, range(len(higher))).plain, totals))


def nonlinear_part(rate: sp.Expr, states: Collection[sp.Symbol]) -> sp.Expr:
    """Return a rate without its terms that are constant or linear in the states.

    >>> x, r = sp.symbols("x r")
    >>> nonlinear_part(r * x * (1 - x) + 1, [x])
    -r*x**2
    """
    linear = {sp.S.One, *states}
    terms = _terms(rate, set(states))
    return sp.Add(*(t for t in terms if t.as_independent(*states, as_Add=False)[1] not in linear))


def _terms(expr: sp.Expr, states: set[sp.Symbol]) -> list[sp.Expr]:
    """Multiply out the sums that contain states, but leave powers and quotients whole."""
    if expr.free_symbols.isdisjoint(states) or not (expr.is_Add or expr.is_Mul):
        return [expr]
    parts = [_terms(part, states) for part in expr.args]
    if expr.is_Add:
        return [term for part in parts for term in part]
    return [sp.Mul(*factors) for factors in product(*parts)]


def _names(variables: Any) -> list[str]:
    if isinstance(variables, str):
        variables = variables.replace(",", " ").split()
    given = list(variables) if isinstance(variables, Iterable) else [variables]
    if not given or not all(isinstance(x, str | sp.Symbol) for x in given):
        raise InputError(f"variables is {variables!r}. Give symbols or names, as in ['x', 'y'].")
    return list(dict.fromkeys(map(name_of, given)))


def _derivatives(
    f: sp.Expr, variables: Sequence[sp.Symbol], terms: int
) -> Iterator[tuple[tuple[int, ...], sp.Expr]]:
    """Yield the non-zero Taylor coefficients of order below ``terms``, by ascending indices."""
    level: dict[tuple[int, ...], sp.Expr] = {(): f}
    yield (), f
    for _ in range(terms - 1):
        level = {
            (*by, i): derivative / (by.count(i) + 1)
            for by, g in level.items()
            for i in range(max(by, default=0), len(variables))
            if (derivative := g.diff(variables[i])) != 0
        }
        yield from level.items()


def _times(a: Sequence[Frac], b: Sequence[Frac], zero: Frac) -> list[Frac]:
    return [sum((a[k] * b[n - k] for k in range(n + 1)), zero) for n in range(len(a))]
