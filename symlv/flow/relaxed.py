"""Taylor coefficients of a tape in arbitrary precision, by relaxed multiplication.

A product's k-th coefficient is needed before its factors' later ones exist. Van der Hoeven's
method (2002) nevertheless multiplies whole blocks with FLINT, each as soon as it is known, so that
n coefficients cost about n log^2 n operations instead of n^2.
"""

from collections.abc import Callable, Sequence
from operator import add, mul

from flint import arb, arb_poly

from symlv.flow.tape import ONE, Function, Node, Product, Quotient, Sum, Tape

_BLOCK = 8
"""The smallest block. Terms with a lower index are multiplied one by one."""


class _Inner:
    """Gives the sum of a[j] b[k - j] over 0 < j < k, for k = 1, 2, ... while the lists grow."""

    def __init__(self, a: list[arb], b: list[arb], order: int) -> None:
        self.a, self.b = a, b
        self.ahead = [arb(0)] * (order + 1)

    def __call__(self, k: int) -> arb:
        a, b = self.a, self.b
        if k < 2 * _BLOCK:
            return sum(map(mul, a[1:k], b[k - 1 : 0 : -1]), self.ahead[k])
        size = _BLOCK
        while k % size == 0 and k >= 2 * size:
            self._add_blocks(k, size)
            size *= 2
        total = sum(map(mul, a[1:_BLOCK], b[k - 1 : k - _BLOCK : -1]), self.ahead[k])
        return sum(map(mul, b[1:_BLOCK], a[k - 1 : k - _BLOCK : -1]), total)

    def _add_blocks(self, k: int, size: int) -> None:
        """Multiply the newest block of each factor by the other's first block of that size."""
        useful = min(size, len(self.ahead) - k)

        def product(old: list[arb], new: list[arb]) -> arb_poly:
            shortened = arb_poly([(+c).mid() for c in old[size : size + useful]])
            return shortened * arb_poly(new[k - size : k - size + useful])

        total = product(self.a, self.b)
        if k > 2 * size:
            total += total if self.a is self.b else product(self.b, self.a)
        terms = total.coeffs()
        stop = min(k + len(terms), len(self.ahead))
        self.ahead[k:stop] = map(add, self.ahead[k:stop], terms)


class Expansion:
    """The series of every row about given values of the variables, up to at most ``order``.

    Coefficients are midpoints at FLINT's working precision, which may fall as the order rises.
    """

    def __init__(
        self, tape: Tape, constants: Sequence[arb], values: Sequence[arb], order: int
    ) -> None:
        self.tape, self.constants, self._most = tape, constants, order
        self.rows: list[list[arb]] = [[value] for value in values] + [[] for _ in tape.nodes]
        for row, node in tape.numbered():
            self.rows[row].append(_midpoint(self._value(node)))
        self._rules = [(self.rows[row], self._rule(row, node)) for row, node in tape.numbered()]
        self.order = 0

    def extend(self) -> None:
        """Add the next coefficient to every row."""
        self.order = k = self.order + 1
        for row, rate in zip(self.rows, self.tape.rates, strict=False):
            row.append((self.rows[rate][k - 1] / k).mid())
        for row, rule in self._rules:
            row.append(rule(k).mid())

    def _value(self, node: Node) -> arb:
        c, constants = self.rows, self.constants
        match node:
            case Sum(offset, rows, weights):
                terms = (
                    constants[slot] * c[row][0] for row, slot in zip(rows, weights, strict=True)
                )
                return sum(terms, constants[offset])
            case Product(a, b):
                return c[a][0] * c[b][0]
            case Quotient(a, b):
                return c[a][0] / c[b][0]
            case Function("pow", a, _, slot):
                return c[a][0] ** constants[slot]
            case Function(name, a, _, slot):
                return constants[slot] * getattr(c[a][0], name)()

    def _rule(self, row: int, node: Node) -> Callable[[int], arb]:
        c, w, zero = self.rows, self.rows[row], arb(0)
        match node:
            case Sum(_, rows, slots):
                plain = [c[row] for row, slot in zip(rows, slots, strict=True) if slot == ONE]
                pairs = zip(rows, slots, strict=True)
                rest = [(c[row], self.constants[slot]) for row, slot in pairs if slot != ONE]
                return lambda k: sum([s[k] for s in plain] + [s[k] * x for s, x in rest], zero)
            case Product(i, j):
                a, b = c[i], c[j]
                inner = _Inner(a, b, self._most)
                return lambda k: inner(k) + a[0] * b[k] + a[k] * b[0]
            case Quotient(i, j):
                a, b = c[i], c[j]
                inner, inverse = _Inner(w, b, self._most), 1 / b[0]
                return lambda k: (a[k] - inner(k) - w[0] * b[k]) * inverse
            case Function(_, i, j):
                speed, slope = [zero], c[j]
                inner = _Inner(speed, slope, self._most)

                def integral(k: int) -> arb:
                    speed.append((c[i][k] * k).mid())
                    return (inner(k) + speed[k] * slope[0]) / k

                return integral


def _midpoint(ball: arb) -> arb:
    return ball.mid() if ball.is_finite() else arb.nan()
