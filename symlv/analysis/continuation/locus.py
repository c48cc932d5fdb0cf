"""Defining systems: the equilibria of a face at which some eigenvalues are critical.

A zero eigenvalue is a factor s of a block's characteristic polynomial, and a pair +-i w is a
factor s^2 + k with the further unknown k = w^2. That stays regular at Bogdanov-Takens, zero-Hopf
and double-Hopf points. Where two branches cross within a face the equilibrium equations are
themselves singular, and Moore's system takes their place: f + mu psi = 0, psi [f_x f_p] = 0 and
|psi| = 1, of which only solutions with mu = 0 count.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from flint import arb, arb_mat

from symlv.algebra.matrices import Matrix, dot
from symlv.analysis.continuation.faces import Block, Face, submatrix

_DIFFERENCE = 4e-6


class Critical(NamedTuple):
    """Eigenvalues of a block. A crossing is sought ``along`` one of the parameters."""

    kind: Literal["crossing", "zero", "pair"]
    block: Block
    along: int = 0


@dataclass(frozen=True)
class Locus:
    """Its unknowns are the face's coordinates, k for each pair, and psi and mu for a crossing."""

    face: Face
    conditions: tuple[Critical, ...] = ()

    @cached_property
    def crossing(self) -> Critical | None:
        return next((c for c in self.conditions if c.kind == "crossing"), None)

    @cached_property
    def pairs(self) -> list[Critical]:
        return [c for c in self.conditions if c.kind == "pair"]

    @cached_property
    def squares(self) -> slice:
        """Where the unknowns k are."""
        return slice(self.face.size, self.face.size + len(self.pairs))

    def unknowns(self, point: np.ndarray, squares: Iterable[float] = ()) -> np.ndarray:
        """Return all the unknowns, given the face's coordinates and each k."""
        if not self.crossing:
            return np.array([*point, *squares])
        left = np.linalg.svd(np.nan_to_num(self.face.resident(point)))[0][:, -1]
        return np.array([*point, *squares, *left, 0])

    def residual(self, u: Sequence[Any]) -> list[Any]:
        """Evaluate the equations in balls, or at many points if each unknown is an array."""
        face, point = self.face, u[: self.face.size]
        if self.crossing:
            *left, mu = u[self.squares.stop :]
            columns = list(zip(*face.resident(point), strict=True))
            found = [f + mu * psi for f, psi in zip(face.rates(point), left, strict=True)]
            wanted = [*columns[: len(left)], columns[len(left) + self.crossing.along]]
            found += [dot(left, column) for column in wanted] + [dot(left, left) - 1]
        else:
            found = face.equations(point)
        jacobian = face.jacobian(point) if self.conditions else []
        for block in dict.fromkeys(c.block for c in self.conditions):
            found += self._divide(jacobian, block, u)[1]
        return found

    def spectra(self, u: np.ndarray) -> dict[Block, np.ndarray]:
        """Return the eigenvalues of each block, except those that the conditions make critical."""
        jacobian, spectra = self.face.jacobian(u[: self.face.size]), {}
        for block in self.face.blocks:
            matrix: np.ndarray = np.array(submatrix(jacobian, block))
            if not np.isfinite(matrix).all():
                spectra[block] = np.full(len(block), np.nan)
            elif any(c.block == block for c in self.conditions):
                spectra[block] = np.roots(self._divide(jacobian, block, list(u))[0])
            else:
                spectra[block] = np.linalg.eigvals(matrix) if len(block) > 1 else matrix[0]
        return spectra

    def size(self, u: np.ndarray, block: Block) -> float:
        """Return a scale for a block's squared eigenvalues, which stays if they all vanish."""
        matrix: np.ndarray = np.array(submatrix(self.face.jacobian(u[: self.face.size]), block))
        units = self.face.units(u)[list(block)]
        balanced = matrix * units / units[:, None]
        return float(np.abs(matrix * matrix.T).sum() + 1e-4 * (balanced * balanced).sum()) or 1.0

    def strays(self, u: Sequence[arb]) -> list[arb]:
        """Return what must vanish too at a true crossing: mu, and psi f_p for every parameter."""
        if not self.crossing:
            return []
        *left, mu = u[self.squares.stop :]
        columns = list(zip(*self.face.resident(u[: self.face.size]), strict=True))
        return [mu, *(dot(left, column) for column in columns[len(left) :])]

    def linearise(self, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        steps, n = _DIFFERENCE * self.scale(u), len(u)
        points = np.hstack([u[:, None], u[:, None] + np.diag(steps), u[:, None] - np.diag(steps)])
        values = np.empty((n - 1, 2 * n + 1))
        for i, row in enumerate(self.residual(list(points))):
            values[i] = row
        return values[:, 0], (values[:, 1 : n + 1] - values[:, n + 1 :]) / (2 * steps)

    def scale(self, u: np.ndarray) -> np.ndarray:
        scale = self.face.scale(u[: self.face.size])
        squares = np.abs(u[self.squares]) + [self.size(u, pair.block) / 100 for pair in self.pairs]
        return np.concatenate([scale, squares, np.ones(len(u) - self.squares.stop)])

    def margin(self, u: np.ndarray) -> float:
        """The region ends with the ranges, where a pair turns real, and where mu leaves zero."""
        margins = [self.face.margin(u[: self.face.size]), *(u / self.scale(u))[self.squares]]
        return min(*margins, 1e-6 - abs(u[-1]) if self.crossing else 1)

    def _divide(self, jacobian: Matrix, block: Block, u: Sequence[Any]) -> tuple[list, list]:
        """Divide a characteristic polynomial by its critical factors; return what remains too."""
        a, remainders = _charpoly(submatrix(jacobian, block)), []
        for condition, k in zip(self.pairs, u[self.squares], strict=True):
            if condition.block == block:
                for i in range(2, len(a)):
                    a[i] = a[i] - k * a[i - 2]
                remainders += [a.pop(), a.pop()]
        if self.crossing and self.crossing.block == block:
            a.pop()
        return a, remainders + [a.pop() for c in self.conditions if c[:2] == ("zero", block)]


def _charpoly(matrix: Matrix) -> list[Any]:
    """Return the coefficients, highest first. The entries are balls, or floats and arrays."""
    n = len(matrix)
    if isinstance(matrix[0][0], arb):
        return arb_mat(matrix).charpoly().coeffs()[::-1]
    if n == 1:
        return [1, -matrix[0][0]]
    if n == 2:
        (a, b), (c, d) = matrix
        return [1, -a - d, a * d - b * c]
    entries = np.stack(np.broadcast_arrays(*(x for row in matrix for x in row)), axis=-1)
    roots = np.linalg.eigvals(entries.reshape(*entries.shape[:-1], n, n)).T
    coefficients = np.zeros((n + 1, *roots.shape[1:]), complex)
    coefficients[0] = 1
    for root in roots:
        coefficients[1:] -= root * coefficients[:-1]
    return list(coefficients.real)
