"""What becomes of a formula with powers, exponentials and logarithms where a variable is zero."""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from functools import lru_cache

import sympy as sp

from symlv.algebra.rational import Ring, generators_of

_UNDEFINED = (sp.nan, sp.zoo, sp.oo, -sp.oo, sp.I, sp.AccumBounds, sp.Limit)


def vanishes(expr: sp.Expr) -> bool:
    """Say whether a formula is plainly zero: as a rational function of its pieces, or expanded."""
    if expr.is_number:
        return sp.expand(expr) == 0
    return not Ring(generators_of([expr])).frac(expr)


def substituted(expr: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr | None:
    """Substitute, or return None if some part is then infinite or not real."""
    if not expr.args:
        return values.get(expr, expr)
    parts = [substituted(part, values) for part in expr.args]
    if None in parts:
        return None
    value = expr if tuple(parts) == expr.args else expr.func(*parts)
    return None if value.has(*_UNDEFINED) or value.is_extended_real is False else value


def radicands(parts: Iterable[sp.Expr]) -> list[sp.Expr]:
    """Return the arguments of the logarithms and fractional powers among some parts."""
    return [g.args[0] for g in parts if g.func is sp.log or (g.is_Pow and not g.exp.is_Integer)]


def power_of(x: sp.Symbol, expr: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Write a formula as x^p times the rest, and return both. A fractional p needs a positive x.

    >>> x, y = sp.symbols("x y", positive=True)
    >>> power_of(x, x - y * sp.sqrt(x) / (1 + x))
    (1/2, sqrt(x) - y/(x + 1))
    """
    if expr == x:
        return sp.S.One, sp.S.One
    if not expr.has(x):
        return sp.S.Zero, expr
    if expr.is_Mul:
        powers, rests = zip(*(power_of(x, factor) for factor in expr.args), strict=True)
        return sp.Add(*powers), sp.Mul(*rests)
    if expr.is_Pow and not expr.exp.has(x) and (expr.exp.is_Integer or x.is_positive):
        power, rest = power_of(x, expr.base)
        return (power * expr.exp, rest**expr.exp) if power else (power, expr)
    if expr.is_Add:
        parts = [power_of(x, term) for term in expr.args]
        powers = tuple(p for p, _ in parts)
        least = next((p for p in powers if all((q - p).is_nonnegative for q in powers)), None)
        if least is None:  # the order depends on a parameter
            least = min((p for p in powers if p.is_number), default=powers[0])
        if least:
            return least, sp.Add(*(_times(x ** (p - least), rest) for p, rest in parts))
    return sp.S.Zero, expr


def _times(power: sp.Expr, rest: sp.Expr) -> sp.Expr:
    return sp.powsimp(power * rest, combine="exp") if power != 1 else rest


def at_zero(expr: sp.Expr, zero: Collection[sp.Symbol]) -> sp.Expr | None:
    """Return the value where some variables are 0, or None if there is none.

    A bare variable may be a denominator or the argument of a logarithm. The value is then the
    limit from above.

    >>> x, y = sp.symbols("x y")
    >>> at_zero(x * sp.log(x) + y, [x]), at_zero(x * y / (x + y), [x, y])
    (y, None)
    """
    return _at_zero(expr, frozenset(expr.free_symbols).intersection(zero))


@lru_cache(maxsize=4096)
def _at_zero(expr: sp.Expr, zero: frozenset[sp.Symbol]) -> sp.Expr | None:
    zeros = dict.fromkeys(zero, sp.S.Zero)
    if (value := substituted(expr, zeros)) is not None:
        return value
    for power in expr.atoms(sp.Pow):
        if power.exp.is_negative and power.base.is_Add:
            below = power.base
            for x in sp.ordered(zero):
                below = power_of(x, below)[1]
            if substituted(below, zeros) == 0:
                return None
    for x in sp.ordered(zero):
        if (expr := _limit(expr, x)) is None:
            break
    return expr


def _limit(expr: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    if (value := substituted(expr, {x: sp.S.Zero})) is not None:
        return value
    power, rest = power_of(x, expr)
    # Logarithms of x are kept aside, since any power outweighs them.
    logs = {g: sp.Dummy() for g in rest.atoms(sp.log) if power_of(x, g.args[0])[0]}
    value = substituted(rest.xreplace(logs), {x: sp.S.Zero})
    if value is not None and (not logs or value.is_polynomial(*logs.values())):
        if power.is_positive:
            return sp.S.Zero
        if power == 0 and len(logs) < 2:
            return None if value.has(*logs.values()) else value
    small = sp.Dummy(positive=True)
    with suppress(NotImplementedError, ValueError, TypeError, sp.PoleError):
        value = sp.limit(expr.xreplace({x: small}), small, 0)
        return None if value.has(*_UNDEFINED) else value
    return None
