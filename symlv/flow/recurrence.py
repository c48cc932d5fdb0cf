"""The recurrence for the coefficients of x(t) = sum of c[x, n] t^n / n!, with n symbolic."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping

import sympy as sp

from symlv.flow.decomposition import Decomposition, Form, Function, Product, Quotient, written
from symlv.model.names import fresh


def recurrence(
    split: Decomposition, start: Mapping[sp.Symbol, sp.Expr], taken: Collection[str]
) -> tuple[sp.Eq, ...]:
    """Return equations that hold for n >= 0 and give every coefficient from the states' c[x, 0].

    They include c[x, 0] for the states in ``start``. The letters c, n and k give way to others
    if they are ``taken``.

    >>> x = sp.Symbol("x")
    >>> recurrence(Decomposition({x: x**2}, {"x"}), {}, {"x"})
    (Eq(c[x, n + 1], Sum(binomial(n, k)*c[x, -k + n]*c[x, k], (k, 0, n))),)
    """
    return tuple(
        sp.Eq(left, right, evaluate=False) for left, right in _Rules(taken).pairs(split, start)
    )


def _letter(choices: str, taken: Collection[str]) -> sp.Symbol:
    return fresh(next((name for name in choices if name not in taken), choices[0]), taken)


class _Rules:
    def __init__(self, taken: Collection[str]) -> None:
        self.c = sp.IndexedBase(_letter("cC", taken))
        self.n, self.k = _letter("nmlq", taken), _letter("kji", taken)

    def pairs(
        self, split: Decomposition, start: Mapping[sp.Symbol, sp.Expr]
    ) -> Iterator[tuple[sp.Expr, sp.Expr]]:
        c, n = self.c, self.n
        for x, rate in split.rates.items():
            if x in start:
                yield c[x, 0], start[x]
            yield c[x, n + 1], self.form(rate, x)
        first = {s: c[s, 0] for s in (*split.rates, *split.steps)}
        for w, step in split.steps.items():
            match step:
                case Product(form):
                    yield c[w, n], self.form(form)
                case Quotient(above, below):
                    known = self.sum(c[w, self.k] * self.linear(below, n - self.k), n - 1)
                    yield c[w, n], (self.form(above) - known) / written(below).xreplace(first)
                case Function(value, argument, slope):
                    yield c[w, 0], value.xreplace(first)
                    term = self.linear(slope, self.k) * self.linear(argument, n + 1 - self.k)
                    steady = slope.get((), 0) * self.linear(argument, n + 1)
                    yield c[w, n + 1], steady + self.sum(term, n)

    def form(self, form: Form, own: sp.Symbol | None = None) -> sp.Expr:
        """Return the n-th coefficient of a form, with products grouped by their shared factor."""
        products = {monomial: a for monomial, a in form.items() if len(monomial) == 2}
        total = sp.S.Zero
        while products:
            uses = Counter(s for monomial in products for s in dict.fromkeys(monomial))
            shared = own if own in uses else uses.most_common(1)[0][0]
            rest = {
                (m[1 - m.index(shared)],): products.pop(m) for m in list(products) if shared in m
            }
            total += self.c[shared, self.k] * self.linear(rest, self.n - self.k)
        constant = form.get((), 0) * sp.KroneckerDelta(self.n, 0)
        return constant + self.linear(form, self.n) + self.sum(total, self.n)

    def linear(self, form: Form, index: sp.Expr) -> sp.Expr:
        """Return a coefficient of the terms of degree 1."""
        return sp.Add(*(a * self.c[m[0], index] for m, a in form.items() if len(m) == 1))

    def sum(self, term: sp.Expr, last: sp.Expr) -> sp.Expr:
        """Return the sum of Leibniz's rule, from k = 0 to ``last``."""
        if term == 0:
            return term
        scale, rest = term.as_independent(self.k, as_Add=False)
        return scale * sp.Sum(sp.binomial(self.n, self.k) * rest, (self.k, 0, last))
