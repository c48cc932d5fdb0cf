"""Exact coefficients c_n of the solution x(t) = sum of c_n t^n / n!."""

from collections.abc import Iterator, Mapping
from itertools import count
from math import comb

import sympy as sp

from symlv.algebra.rational import Frac, Ring, generators_of
from symlv.algebra.readable import Writer
from symlv.errors import InputError
from symlv.flow.decomposition import Decomposition, Form, Function, Product, Quotient, written
from symlv.model.printing import to_text


def taylor_coefficients(
    split: Decomposition, start: Mapping[sp.Symbol, sp.Expr]
) -> Iterator[dict[sp.Symbol, sp.Expr]]:
    """Yield c_0, c_1, ... of every state. One without a ``start`` stands for its initial value.

    >>> x = sp.Symbol("x")
    >>> coefficients = taylor_coefficients(Decomposition({x: x**2}, {"x"}), {})
    >>> [next(coefficients)[x] for _ in range(4)]
    [x, x**2, 2*x**3, 6*x**4]
    """
    series = _Series(split, _initial_values(split, start))
    index = series.ring.index
    writer = Writer(series.ring, [index[x] for x in split.rates if x in index])
    for n in count():
        series.extend(n)
        yield {x: writer.plain(series.c[x][n]) for x in split.rates}


def _initial_values(
    split: Decomposition, start: Mapping[sp.Symbol, sp.Expr]
) -> dict[sp.Symbol, sp.Expr]:
    """Return the value at t = 0 of every series, or explain why the solution has no series."""
    values = {x: start.get(x, x) for x in split.rates}
    for w, step in split.steps.items():
        if isinstance(step, Quotient):
            divisor = sp.S(written(step.denominator).xreplace(values))
            if divisor.is_zero or sp.cancel(divisor) == 0:
                cause = f"{to_text(written(step.denominator).xreplace(split.meanings))} is zero"
                raise _singular(cause)
            value = written(step.numerator).xreplace(values) / divisor
        else:
            formula = step.value if isinstance(step, Function) else written(step.form)
            value = formula.xreplace(values)
        if value.has(sp.zoo, sp.nan, sp.oo, -sp.oo, sp.I) or value.is_real is False:
            raise _singular(f"{to_text(split.meanings[w])} has no real value")
        values[w] = value
    return values


def _singular(cause: str) -> InputError:
    return InputError(
        f"The rates have no power series at this start, where {cause}. Choose another start."
    )


class _Series:
    """The coefficients found so far, as rational functions of the initial values."""

    def __init__(self, split: Decomposition, initial: Mapping[sp.Symbol, sp.Expr]) -> None:
        forms = [*split.rates.values()]
        forms += [f for s in split.steps.values() for f in vars(s).values() if isinstance(f, dict)]
        constants = [c for form in forms for c in form.values()]
        self.split, self.initial = split, initial
        self.ring = Ring(sorted(generators_of([*initial.values(), *constants]), key=str))
        self.constants = {c: self.ring.frac(c) for c in constants}
        self.c: dict[sp.Symbol, list[Frac]] = {s: [] for s in initial}

    def extend(self, n: int) -> None:
        """Find the n-th coefficient of the states, and the one before of the other series."""
        if n == 0:
            for s, value in self.initial.items():
                self.c[s].append(self.ring.frac(value))
            return
        if n > 1:
            for w, step in self.split.steps.items():
                self.c[w].append(self._step(w, step, n - 1))
        for x, rate in self.split.rates.items():
            self.c[x].append(self._form(rate, n - 1))

    def _step(self, w: sp.Symbol, step: Product | Quotient | Function, n: int) -> Frac:
        if isinstance(step, Product):
            return self._form(step.form, n)
        if isinstance(step, Quotient):
            known = self._sum(
                self.c[w][k] * self._form(step.denominator, n - k) * comb(n, k) for k in range(n)
            )
            return (self._form(step.numerator, n) - known) / self._form(step.denominator, 0)
        return self._sum(
            self._form(step.slope, k) * self._form(step.argument, n - k) * comb(n - 1, k)
            for k in range(n)
        )

    def _form(self, form: Form, n: int) -> Frac:
        return self._sum(self.constants[c] * self._monomial(m, n) for m, c in form.items())

    def _monomial(self, monomial: tuple[sp.Symbol, ...], n: int) -> Frac:
        match [self.c[s] for s in monomial]:
            case [a, b]:
                return self._sum(a[k] * b[n - k] * comb(n, k) for k in range(n + 1))
            case [a]:
                return a[n]
        return self.ring.zero if n else self.ring.one

    def _sum(self, terms: Iterator[Frac]) -> Frac:
        return sum(terms, self.ring.zero)
