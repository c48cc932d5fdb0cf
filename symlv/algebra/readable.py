"""Write rational functions the way a person would: factored, and grouped where that is shorter."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from math import prod

import sympy as sp

from symlv.algebra.polynomials import Poly, coefficients, collect, degree, factorisation, variables
from symlv.algebra.rational import Frac, Ring, generators_of

_SEARCHED = 14
"""Up to this many terms, every way of grouping by one variable is compared."""
_GROUPED = 60
"""Beyond this many terms, grouping no longer helps a reader."""


def length(expr: sp.Basic) -> int:
    """Count the symbols and numbers that a reader must take in."""
    if expr.is_Pow and expr.exp.is_Number:
        return length(expr.base)
    if expr is sp.S.NegativeOne:
        return 0
    return sum(map(length, expr.args)) if expr.args else 1


def orientation(p: Poly) -> int:
    """Return the sign that makes most terms positive, or else the term of lowest degree."""
    signs = [1 if c > 0 else -1 for c in p.coeffs()]
    if balance := sum(signs):
        return 1 if balance > 0 else -1
    return min(zip(p.monoms(), signs, strict=True), key=lambda term: sum(term[0]))[1]


class Writer:
    """Converts rational functions to SymPy; sums are grouped by the variables ``outer`` first.

    ``names`` maps irreducible polynomials, by their text, to what is written in their place.
    ``uses`` counts how often each was met as a factor.

    >>> a, b, x = sp.symbols("a b x")
    >>> ring = Ring([a, b, x])
    >>> Writer(ring, [2]).write(ring.frac((a * x + b * x - a * b) / (2 * a - 2 * x)))
    (-a*b + x*(a + b))/(2*(a - x))
    """

    def __init__(self, ring: Ring, outer: Collection[int] = ()) -> None:
        self.ring = ring
        self.outer = sorted(outer)
        self.names: dict[str, sp.Expr] = {}
        self.uses: Counter[str] = Counter()
        self.seen: dict[str, Poly] = {}
        self._sums: dict[str, sp.Expr] = {}

    def write(self, f: Frac, sign: Callable[[Poly], int] | None = None) -> sp.Expr:
        """Return ``f`` as a product of irreducible factors, positive where their sign is known."""
        return self.product(*_factored(f), sign)

    def plain(self, f: Frac, sign: Callable[[Poly], int] | None = None) -> sp.Expr:
        """Return ``f`` factored, without using or counting names."""
        return self._product(*_factored(f), known=sign)

    def count(self, polys: Iterable[Poly]) -> None:
        """Record one more use of some irreducible factors."""
        for p in polys:
            self.uses[key := str(p)] += 1
            self.seen[key] = p

    def product(
        self,
        constant: sp.Expr,
        powers: Sequence[tuple[Poly, int]],
        known: Callable[[Poly], int] | None = None,
    ) -> sp.Expr:
        """Multiply irreducible factors, using their names."""
        self.count(p for p, _ in powers)
        named = [self.names[str(p)] ** int(n) for p, n in powers if str(p) in self.names]
        sign, rest = sp.Mul(constant, *named).as_coeff_Mul()
        return self._product(
            sign, [(p, n) for p, n in powers if str(p) not in self.names], rest, known
        )

    def _product(
        self,
        constant: sp.Expr,
        powers: Sequence[tuple[Poly, int]],
        rest: sp.Expr = sp.S.One,
        known: Callable[[Poly], int] | None = None,
    ) -> sp.Expr:
        signs = [(known and len(p) <= 4 and known(p)) or orientation(p) for p, _ in powers]
        turned = [(p * sign, int(power)) for sign, (p, power) in zip(signs, powers, strict=True)]
        constant *= prod(sign for sign, (_, power) in zip(signs, powers, strict=True) if power % 2)
        mixed = [i for i, (p, n) in enumerate(turned) if n % 2 and min(p.coeffs()) < 0]
        if constant < 0 and mixed:
            i = max(mixed, key=lambda i: (turned[i][1] > 0, len(turned[i][0])))
            turned[i], constant = (-turned[i][0], turned[i][1]), -constant
        return sp.Mul(constant, rest, *(self.sum(p) ** power for p, power in turned))

    def sum(self, p: Poly) -> sp.Expr:
        """Write out a polynomial, without names."""
        if (key := str(p)) not in self._sums:
            self._sums[key] = self._sum(p)
        return self._sums[key]

    def _sum(self, p: Poly) -> sp.Expr:
        if len(p) <= 2:
            return self.ring.expand(p)
        used = variables(p)
        outer = [v for v in self.outer if v in used]
        groups = collect(p, outer)
        if outer and len(groups) > 1:
            x = [self.ring.generators[v] for v in outer]
            return sp.Add(
                *(self._scaled(c, sp.Mul(*map(pow, x, powers))) for powers, c in groups.items())
            )
        if len(p) > _GROUPED:
            return self.ring.expand(p)
        shared = {v: len(p) - len(p.subs({v: 0})) for v in sorted(used)}
        choices = [v for v, count in shared.items() if 1 < count < len(p)]
        if not choices:
            return self.ring.expand(p)
        if len(p) > _SEARCHED:
            v = max(choices, key=lambda v: (-degree(p, v), shared[v]))
        else:
            v = min(choices, key=lambda v: sum(map(_weight, coefficients(p, v))) + degree(p, v))
        x = self.ring.generators[v]
        parts = enumerate(coefficients(p, v))
        return sp.Add(*(self._scaled(c, x**power) for power, c in parts if not c.is_zero()))

    def _scaled(self, p: Poly, monomial: sp.Expr) -> sp.Expr:
        return self._product(*_factored(Frac(p)), monomial)


def factored(expr: sp.Expr) -> sp.Expr:
    """Factor an expression as a rational function of its pieces."""
    ring = Ring(generators_of([expr]))
    return Writer(ring).write(ring.frac(expr))


def _factored(f: Frac) -> tuple[sp.Expr, list[tuple[Poly, int]]]:
    (above, upper), (below, lower) = factorisation(f.num), factorisation(f.den)
    return sp.Rational(above, below), [*upper, *((p, -power) for p, power in lower)]


def _weight(p: Poly) -> int:
    """Count the symbols in the factored form."""
    return sum(max(1, sum(map(bool, m))) for f, _ in factorisation(p)[1] for m in f.monoms())
