"""Normal-form coefficients on the centre manifold of a non-hyperbolic equilibrium, in balls.

The conventions are Kuznetsov's. The critical eigenvector q has length 1; if it is real, its
largest entry is positive. Then the flow on the manifold is

    fold and cusp       w' = a w^2 + c w^3
    Hopf and Bautin     w' = i omega w + c1 w |w|^2 + c2 w |w|^4, with l_k = Re(c_k) / omega
    Bogdanov-Takens     w0' = w1, w1' = a w0^2 + b w0 w1

``c`` has a meaning only where a = 0, and l2 only where l1 = 0.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import factorial, prod

from flint import acb, acb_mat, arb

from symlv.algebra.matrices import Matrix, dot, leverrier
from symlv.algebra.normal_form import Tensor

_Power = tuple[int, int]
_Series = dict[_Power, acb]
"""A polynomial in two coordinates of the manifold."""
_Vector = list[acb]


@dataclass(frozen=True)
class Germ:
    """A vector field at an equilibrium: its Jacobian, and its ``derivatives`` of any higher order.

    The rows of ``hidden`` give the displacements of further coordinates, which count towards |q|.
    Results are at FLINT's working precision, and are not finite if that does not suffice.

    >>> cubic = {3: [{(0, 0, 0): arb(-12)}], 2: [{}]}
    >>> [float(x) for x in Germ([[arb(0)]], cubic.get).stationary()]
    [0.0, -2.0]
    """

    jacobian: Matrix
    derivatives: Callable[[int], Tensor]
    hidden: Sequence[Sequence[arb]] = ()

    def stationary(self) -> tuple[arb, arb]:
        """Return a and c, at a simple zero eigenvalue."""
        q, _ = self._eigenvectors(acb(0))
        manifold = {(1, 0): q}
        h, a = self._solve(acb(0), self._nonlinear(manifold, (2, 0)), q, q)
        manifold[2, 0] = h
        push = [x - 2 * a * y for x, y in zip(self._nonlinear(manifold, (3, 0)), h, strict=True)]
        return a.real, self._solve(acb(0), push, q, q)[1].real

    def lyapunov(self, omega: arb, count: int = 2) -> list[arb]:
        """Return l1, l2, ..., where the only critical eigenvalues are +-i omega."""
        q, _ = self._eigenvectors(acb(0, omega))
        manifold = {(1, 0): q, (0, 1): _conjugate(q)}
        c: list[acb] = []
        for degree in range(2, 2 * count + 2):
            for k in range(degree // 2 + 1):
                j = degree - k
                if degree == 2 * count + 1 and j != k + 1:
                    continue
                push = self._nonlinear(manifold, (j, k))
                for m, g in enumerate(c[:k], 1):
                    rate = (j - m) * g + (k - m) * g.conjugate()
                    push = [x - rate * y for x, y in zip(push, manifold[j - m, k - m], strict=True)]
                border = q if j == k + 1 else None
                h, g = self._solve(acb(0, (j - k) * omega), push, border, border)
                c += [g] * (j == k + 1)
                manifold[k, j], manifold[j, k] = _conjugate(h), h
        return [g.real / omega for g in c]

    def bogdanov_takens(self) -> tuple[arb, arb]:
        """Return a and b, at a double zero eigenvalue that has only one eigenvector."""
        zero = acb(0)
        q0, p1 = self._eigenvectors(zero)
        q1, _ = self._solve(zero, [-x for x in q0], p1, q0)
        p1 = [x / dot(p1, q1) for x in p1]
        transposed = Germ([list(row) for row in zip(*self.jacobian, strict=True)], self.derivatives)
        p0, _ = transposed._solve(zero, [-x for x in p1], q0, q1)
        plane = {(1, 0): q0, (0, 1): q1}
        square, mixed = self._nonlinear(plane, (2, 0)), self._nonlinear(plane, (1, 1))
        return dot(p1, square).real, (2 * dot(p0, square) + dot(p1, mixed)).real

    def _eigenvectors(self, eigenvalue: acb) -> tuple[_Vector, _Vector]:
        """Return the right one, normalised, and a left one: a column and a row of the adjugate."""
        indices = range(len(self.jacobian))
        adjugate = [[acb(0) for _ in indices] for _ in indices]
        for term in leverrier(self.jacobian)[1]:
            adjugate = [
                [adjugate[i][j] * eigenvalue + term[i][j] for j in indices] for i in indices
            ]
        i, j = max(
            ((i, j) for i in indices for j in indices),
            key=lambda at: abs(adjugate[at[0]][at[1]]).mid(),
        )
        q = [row[j] / adjugate[i][j] for row in adjugate]
        whole = [*q, *(dot(q, row) for row in self.hidden)]
        length = sum((z.real * z.real + z.imag * z.imag for z in whole), arb(0)).sqrt()
        # Entries that tie but for rounding must not decide the sign.
        largest = max(abs(z).mid() for z in whole)
        leading = next((z for z in whole if abs(z).mid() > largest * 0.999999), whole[0])
        return [z / (-length if leading.real < 0 else length) for z in q], adjugate[i]

    def _solve(
        self, shift: acb, push: _Vector, column: _Vector | None, row: _Vector | None
    ) -> tuple[_Vector, acb]:
        """Solve (shift - J) h + g column = push, with h orthogonal to ``row``; or else g = 0."""
        n = len(push)
        rows = [
            [shift * (i == j) - x for j, x in enumerate(r)] for i, r in enumerate(self.jacobian)
        ]
        rows = [[*r, column[i] if column else 0] for i, r in enumerate(rows)]
        rows.append([*_conjugate(row), 0] if row else [0] * n + [1])
        *h, g = acb_mat(rows).solve(acb_mat(n + 1, 1, [*push, 0]), nonstop=True).entries()
        return h, g

    def _nonlinear(self, manifold: dict[_Power, _Vector], power: _Power) -> _Vector:
        """Return one coefficient of the nonlinear terms of the field on the manifold."""
        products: dict[tuple[int, ...], _Series] = {(): {(0, 0): acb(1)}}

        def product(indices: tuple[int, ...]) -> _Series:
            if indices not in products:
                found: _Series = products.setdefault(indices, {})
                for (j, k), x in product(indices[:-1]).items():
                    for (m, n), vector in manifold.items():
                        if j + m <= power[0] and k + n <= power[1]:
                            at = j + m, k + n
                            found[at] = found.get(at, 0) + x * vector[indices[-1]]
            return products[indices]

        total = [acb(0) for _ in self.jacobian]
        for order in range(2, sum(power) + 1):
            for i, entries in enumerate(self.derivatives(order)):
                for indices, derivative in entries.items():
                    repeats = prod(map(factorial, Counter(indices).values()))
                    total[i] += product(indices).get(power, 0) * derivative / repeats
        return total


def _conjugate(vector: _Vector) -> _Vector:
    return [z.conjugate() for z in vector]
