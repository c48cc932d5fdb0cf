"""Other ways to write a system of equations, on which interval arithmetic loses less."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from math import prod

import sympy as sp

from symlv.algebra.circuit import exprel
from symlv.algebra.matrices import row_reduce

_Terms = dict[sp.Expr, sp.Expr]
_MOST_TERMS = 24
"""A product is not multiplied out into more terms than this."""


def regular(expr: sp.Expr) -> sp.Expr:
    """Write exp(u) - 1 as u exprel(u), so that u can cancel, as in Hodgkin and Huxley's rates.

    >>> x = sp.Symbol("x")
    >>> regular((x + 4) / (1 - sp.exp(-x / 2 - 2)))
    2/exprel(-x/2 - 2)
    """
    if not expr.has(sp.exp):
        return expr
    parts = [regular(part) for part in expr.args]
    if expr.is_Add and len(parts) == 2:
        constant, rest = expr.as_coeff_Add()
        scale, power = rest.as_coeff_Mul()
        if isinstance(power, sp.exp) and power.free_symbols and scale == -constant:
            return sp.Mul(scale, *_primitive(power.exp), exprel(power.exp))
    if expr.is_Mul and any(part.has(exprel) for part in parts):
        parts = [f for part in parts for g in sp.Mul.make_args(part) for f in _primitive(g)]
    return expr.func(*parts)


def _primitive(factor: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Split a number off a sum, or a power of one, so that proportional sums become equal."""
    base, power = factor.as_base_exp()
    if not (base.is_Add and power.is_Integer):
        return sp.S.One, factor
    scale, base = base.primitive()
    sign = -1 if base.could_extract_minus_sign() else 1
    return (sign * scale) ** power, (sign * base) ** power


def consequences(equations: Sequence[sp.Expr]) -> Iterator[sp.Expr]:
    """Yield the equations regrouped, and the combinations of them in which terms cancel.

    These bound the roots where the equations as written give infinity minus infinity.

    >>> x, y = sp.symbols("x y")
    >>> x - y / 2 in consequences([sp.exp(y) - x, 2 * sp.exp(y) - y])
    True
    """
    for forms in dict.fromkeys([tuple(equations), tuple(map(_saturated, equations))]):
        sums = [_terms(form) for form in forms]
        terms = list(sp.ordered({term for parts in sums for term in parts}))
        rows = [[parts.get(term, sp.S.Zero) for term in terms] for parts in sums]
        varying = [j for j, term in enumerate(terms) if term.free_symbols]
        combined = [row_reduce(rows, order).values() for order in (varying, varying[::-1])]
        for row in (*rows, *combined[0], *combined[1]):
            if scale := next(filter(None, row), None):
                yield _nested([c / scale * t for c, t in zip(row, terms, strict=True) if c])


def _terms(expr: sp.Expr) -> _Terms:
    """Multiply out, but leave powers and functions alone. Return each term's coefficient."""
    found: _Terms = defaultdict(lambda: sp.S.Zero)
    for term in sp.Add.make_args(expr):
        choices = [sp.Add.make_args(factor) for factor in sp.Mul.make_args(term)]
        if not 1 < prod(map(len, choices)) <= _MOST_TERMS:
            scale, rest = term.as_coeff_Mul()
            found[rest] += scale
            continue
        for choice in product(*choices):
            for rest, scale in _terms(sp.Mul(*choice)).items():
                found[rest] += scale
    return found


def _saturated(expr: sp.Expr) -> sp.Expr:
    """Write u/(u + v) as 1 - v/(u + v), which shows that it is bounded as u grows."""
    if expr.is_Add:
        return sp.Add(*map(_saturated, expr.args))
    if not expr.is_Mul:
        return expr
    factors = [_saturated(factor) for factor in expr.args]
    for below in [f for f in factors if f.is_Pow and f.exp == -1 and f.base.is_Add]:
        for term in below.base.args:
            scale, rest = term.as_independent(*term.free_symbols, as_Add=False)
            if term.free_symbols and set(above := sp.Mul.make_args(rest)) <= set(factors):
                factors = [f for f in factors if f not in (*above, below)]
                factors.append((1 - (below.base - term) * below) / scale)
                break
    return sp.Mul(*factors)


def _nested(terms: list[sp.Expr]) -> sp.Expr:
    """Add up terms in Horner's manner, with shared powers taken out."""
    powers = [dict(f.as_base_exp() for f in sp.Mul.make_args(term)) for term in terms]
    powers = [{b: p for b, p in f.items() if b.free_symbols and p.is_positive} for f in powers]
    powers = [{b: p for b, p in f.items() if p.is_Rational} for f in powers]
    counts = Counter(base for factors in powers for base in factors)
    if max(counts.values(), default=0) < 2:
        return sp.Add(*terms)
    ((base, _),) = counts.most_common(1)
    shared = base ** min(factors[base] for factors in powers if base in factors)
    within = [term / shared for term, f in zip(terms, powers, strict=True) if base in f]
    others = [term for term, f in zip(terms, powers, strict=True) if base not in f]
    return shared * _nested(within) + _nested(others)
