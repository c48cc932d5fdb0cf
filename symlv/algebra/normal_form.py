"""The Hopf coefficient and crossing speed, for any number type: symbols, exact numbers or balls.

With J q = i w q, the eigenvectors are a column and a row of adj(i w - J), so that nothing is
divided until the end and only w^2 ever occurs. The formula is Kuznetsov's:

    G21 = <p, C(q, q, conj q) - 2 B(q, J^-1 B(q, conj q)) + B(conj q, (2 i w - J)^-1 B(q, q))>

and l1 = Re(G21) / (2 w) for |q| = 1 and <p, q> = 1. H is 4 l1.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import permutations
from math import prod
from typing import Any

from symlv.algebra.matrices import Matrix, dot

Tensor = Sequence[Mapping[tuple[int, ...], Any]]
"""For each component of a vector field, its non-zero derivatives by ascending index tuples."""
Namer = Callable[[str, Any], Any]


@dataclass(frozen=True)
class Jet:
    """A vector field's derivatives at an equilibrium.

    ``charpoly`` and ``adjugate`` are those of the Jacobian, as `leverrier` gives them. The rows
    of ``hidden`` give the displacements of further coordinates, which count towards ``|q|``.
    ``per_capita`` maps a row i to c if ``second`` omits its part c (u_i (J v)_i + v_i (J u)_i).
    With c = 1/x_i that is all of a Lotka-Volterra row, and J u is known for every u that occurs.
    """

    charpoly: Sequence[Any]
    adjugate: Sequence[Matrix]
    second: Tensor
    third: Tensor
    hidden: Matrix
    per_capita: Mapping[int, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Phasor:
    """The complex number re + i w im, where ``w2`` is w^2."""

    re: Any
    im: Any
    w2: Any

    def __add__(self, other: Phasor) -> Phasor:
        return Phasor(self.re + other.re, self.im + other.im, self.w2)

    def __mul__(self, other: Any) -> Phasor:
        if not isinstance(other, Phasor):
            return Phasor(self.re * other, self.im * other, self.w2)
        re = self.re * other.re - self.w2 * self.im * other.im
        return Phasor(re, self.re * other.im + self.im * other.re, self.w2)

    def conjugate(self) -> Phasor:
        return Phasor(self.re, -self.im, self.w2)

    def inner(self, other: Phasor) -> Any:
        """Return Re(self * conj(other))."""
        return self.re * other.re + self.w2 * self.im * other.im


_Moved = tuple[list[Phasor], list[Phasor]]
"""A vector and its image under the Jacobian."""


def at_frequency(polynomial: Sequence[Any], w2: Any, multiple: int = 1) -> Phasor:
    """Evaluate a polynomial, given highest power first, at i w times ``multiple``."""
    parts = [w2 * 0, w2 * 0]
    scale = parts[0] + 1
    for power, c in enumerate(reversed(polynomial)):
        parts[power % 2] += c * scale * multiple**power
        if power % 2:
            scale = -scale * w2
    return Phasor(parts[0], parts[1], w2)


class HopfPoint:
    """The normal form where a jet has the eigenvalues +-i w.

    The diagonal entry ``pivot`` of adj(i w - J) must not vanish. ``name`` is shown each
    intermediate quantity, and returns what is to stand for it from then on.
    """

    def __init__(
        self, jet: Jet, w2: Any, pivot: int, name: Namer = lambda label, value: value
    ) -> None:
        self.jet, self.w2, self.name = jet, w2, name
        self.range = range(len(jet.adjugate))
        self.q = self._vector("q", [self._adjugate(i, pivot, 1) for i in self.range])
        self.p = self._vector("p", [self._adjugate(pivot, j, 1) for j in self.range])
        self.turn = Phasor(w2 * 0, w2 * 0 + 1, w2)
        self.mode: _Moved = self.q, [z * self.turn for z in self.q]
        self.overlap = self._phasor("s", dot(self.p, self.q))

    def coefficient(self) -> tuple[Any, list[Any]]:
        """Return S and some positive factors such that H = 2 S / (w * their product)."""
        jet, q, p, mode, turn = self.jet, self.q, self.p, self.mode, self.turn
        conjugate = [z.conjugate() for z in q]
        mirror = conjugate, [z.conjugate() for z in mode[1]]
        push = [self.name(f"b{i + 1}", z.re) for i, z in enumerate(self._second(mode, mirror))]
        forcing = self._vector("f", self._second(mode, mode))
        resolvent = [[self._adjugate(i, j, 2) for j in self.range] for i in self.range]
        harmonic = self._vector("k", [dot(row, forcing) for row in resolvent])
        detuning = self._phasor("d", at_frequency(jet.charpoly, self.w2, 2))
        cubic = self._apply(jet.third, q, q, conjugate)
        drift = self._second(mode, self._settle("h", push))
        image = [k * turn * 2 + f * detuning * -1 for k, f in zip(harmonic, forcing, strict=True)]
        direct = self._vector("u", [c + b * 2 for c, b in zip(cubic, drift, strict=True)])
        indirect = self._vector("v", self._second(mirror, (harmonic, image)))
        total = self._phasor("U", dot(p, direct)) * detuning + self._phasor("V", dot(p, indirect))
        total = self._phasor("G", total)
        divisor = self._phasor("e", self.overlap * detuning)
        whole = [*q, *(dot(q, row) for row in jet.hidden)]
        length = self.name("Q", sum((z.inner(z) for z in whole), self.w2 * 0))
        return total.inner(divisor), [length, divisor.inner(divisor)]

    def speed(self, rates: Sequence[Any], jacobian: Matrix) -> Any:
        """Return d Re(eigenvalue) / dp along the equilibrium, from the partial derivatives in p."""
        moved = self._second(self.mode, self._settle("x", rates))
        change = [dot(self.q, row) + z for row, z in zip(jacobian, moved, strict=True)]
        return dot(self.p, change).inner(self.overlap) / self.overlap.inner(self.overlap)

    def _adjugate(self, i: int, j: int, multiple: int) -> Phasor:
        return at_frequency([term[i][j] for term in self.jet.adjugate], self.w2, multiple)

    def _settle(self, label: str, push: Sequence[Any]) -> _Moved:
        """Return -J^-1 push, the shift of the equilibrium under a constant push."""
        shift = [dot(row, push) / self.jet.charpoly[-1] for row in self.jet.adjugate[-1]]
        named = [self.name(f"{label}{i + 1}", x) for i, x in enumerate(shift)]
        return [Phasor(x, x * 0, self.w2) for x in named], [
            Phasor(-x, x * 0, self.w2) for x in push
        ]

    def _second(self, first: _Moved, second: _Moved) -> list[Phasor]:
        """Evaluate B."""
        (u, ju), (v, jv) = first, second
        result = self._apply(self.jet.second, u, v)
        for i, scale in self.jet.per_capita.items():
            result[i] += (u[i] * jv[i] + v[i] * ju[i]) * scale
        return result

    def _apply(self, tensor: Tensor, *vectors: Sequence[Phasor]) -> list[Phasor]:
        """Evaluate a symmetric multilinear form."""
        zero = Phasor(self.w2 * 0, self.w2 * 0, self.w2)
        result = []
        for entries in tensor:
            total = zero
            for indices, derivative in entries.items():
                products = (
                    [vector[j] for vector, j in zip(vectors, order, strict=True)]
                    for order in sorted(set(permutations(indices)))
                )
                total += sum((prod(z[1:], start=z[0]) for z in products), zero) * derivative
            result.append(total)
        return result

    def _phasor(self, label: str, z: Phasor) -> Phasor:
        return Phasor(self.name(f"{label}_re", z.re), self.name(f"{label}_im", z.im), self.w2)

    def _vector(self, label: str, vector: Sequence[Phasor]) -> list[Phasor]:
        return [self._phasor(f"{label}{i + 1}", z) for i, z in enumerate(vector)]
