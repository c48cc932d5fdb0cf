"""Prove that an expression in exponentials, powers and trigonometric functions is zero."""

from collections import defaultdict
from functools import reduce

import sympy as sp

from symlv.algebra.polynomials import pseudo_remainder
from symlv.algebra.rational import Ring, generators_of

_HIGHEST = 10_000
"""No proof is tried if one power is a higher multiple of another."""
_EXPONENTIAL = (sp.sin, sp.cos, sp.tan, sp.sinh, sp.cosh, sp.tanh)
Relations = dict[sp.Symbol, sp.Expr]
"""New variables, each with an expression in it that is zero."""


def vanishes(expr: sp.Expr) -> bool:
    """Prove it zero wherever its roots and logarithms are real. False means "not proved".

    >>> t = sp.Symbol("t", positive=True)
    >>> vanishes(sp.sin(2 * t) - 2 * sp.sin(t) * sp.cos(t)), vanishes(sp.sqrt((1 - t)**2) - 1 + t)
    (True, False)
    """
    named, bases = _with_positive_bases(expr)
    parts = [
        sp.expand(e.rewrite(_EXPONENTIAL, sp.exp), mul=False, multinomial=False)
        for e in (named, *(u - base for base, u in bases.items()))
    ]
    if (split := _powers_as_variables(parts)) is None:
        return False
    (main, *definitions), roots = split
    relations = roots | dict(zip(bases.values(), definitions, strict=True))
    ring = Ring(generators_of([main, *relations, *relations.values()]))
    try:
        fraction = ring.frac(main)
        steps = [(ring.frac(zero).num, ring.index[v]) for v, zero in relations.items()]
    except ZeroDivisionError:
        return False
    above, below = fraction.num, fraction.den
    # Each relation may bring in the variables of others, to a depth of at most their number.
    for polynomial, v in steps * len(steps):
        above, below = (pseudo_remainder(p, polynomial, v) for p in (above, below))
    return above.is_zero() and not below.is_zero()


def _with_positive_bases(expr: sp.Expr) -> tuple[sp.Expr, dict[sp.Expr, sp.Symbol]]:
    """Name what must be positive for a power or a logarithm to be real."""
    bases: dict[sp.Expr, sp.Symbol] = {}

    def named(node: sp.Expr) -> sp.Expr:
        factors = sp.Mul.make_args(sp.factor(node.args[0]))
        known = sp.Mul(*(f for f in factors if f.is_positive))
        rest = sp.Mul(*(f for f in factors if not f.is_positive))
        base, power = rest.args if rest.is_Pow and rest.exp.is_odd else (rest, 1)
        if rest != 1:
            known *= bases.setdefault(base, sp.Dummy(positive=True)) ** power
        return node.func(known, *node.args[1:])

    return expr.replace(lambda e: _is_power(e) or isinstance(e, sp.log), named), bases


def _is_power(expr: sp.Basic) -> bool:
    return expr.is_Pow and not expr.exp.is_Integer


def _powers_as_variables(parts: list[sp.Expr]) -> tuple[list[sp.Expr], Relations] | None:
    """Write exp(2*t), exp(-t/3) and the like as whole powers of shared variables."""
    terms: dict[sp.Expr, list[tuple[tuple[sp.Expr, sp.Expr], sp.Rational]]] = {}
    multiples = defaultdict(list)
    pending = generators_of(parts)
    for g in pending:
        if _is_power(g) or isinstance(g, sp.exp) or g in (sp.E, sp.I):
            base, exponent = (sp.E, sp.S.One) if g == sp.E else g.as_base_exp()
            summands = sp.expand(exponent).as_coefficients_dict()
            terms[g] = [((base, rest), times) for rest, times in summands.items()]
            for key, times in terms[g]:
                multiples[key].append(times)
            pending += [h for h in generators_of([base]) if h not in pending]
    units = {
        key: reduce(sp.gcd, found, sp.Integer(key[1] == 1)) for key, found in multiples.items()
    }
    if any(abs(times) > _HIGHEST * units[key] for key in units for times in multiples[key]):
        return None
    variables = {key: sp.Dummy() for key in units}
    powers = {
        g: sp.Mul(*(variables[key] ** (times / units[key]) for key, times in own))
        for g, own in terms.items()
    }
    roots = {
        v: v ** (1 / units[base, rest]) - sp.S(base.xreplace(powers))
        for (base, rest), v in variables.items()
        if rest == 1 and base != sp.E
    }
    return [sp.S(part.xreplace(powers)) for part in parts], roots
