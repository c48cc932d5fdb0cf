"""The eigenvalues and the stability of an equilibrium that is known as a ball."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
import sympy as sp
from flint import acb, acb_mat, ctx, fmpz_poly

from symlv.algebra.algebraic import RealField, is_accurate, precisions
from symlv.algebra.circuit import Circuit
from symlv.algebra.intervals import Interval
from symlv.algebra.limits import vanishes
from symlv.algebra.matrices import diagonal_blocks, leverrier
from symlv.algebra.spectrum import roots
from symlv.analysis.boxes.points import ATTEMPTS, Solution
from symlv.analysis.invariance import Field
from symlv.analysis.numeric import rational

_Matrix = list[list[sp.Expr]]


def eigenvalues(jacobian: _Matrix, solution: Solution, digits: int) -> list[acb] | None:
    """Enclose the eigenvalues by descending real part, or return None if that fails.

    Each part has ``digits`` right digits, or else holds zero and is negligible.
    """
    found = []
    for block in diagonal_blocks([[entry != 0 for entry in row] for row in jacobian]):
        matrix = [[jacobian[i][j] for j in block] for i in block]
        if all(entry.is_Rational for row in matrix for entry in row):
            one = RealField.all(fmpz_poly([0, 1]))[0].one
            charpoly, _ = leverrier([[one * rational(entry) for entry in row] for row in matrix])
            found += roots(charpoly, digits)
            continue
        for values in _enclosures(matrix, solution, digits):
            if all(is_accurate(x, digits) for z in values for x in (z.real, z.imag)):
                break
        parts = [x for z in values for x in (z.real, z.imag)]
        if not all(is_accurate(x, digits) or (0 in x and x.rad() * 10**digits < 1) for x in parts):
            return None
        found += values
    return sorted(found, key=lambda z: (-float(z.real), -float(z.imag)))


def _enclosures(matrix: _Matrix, solution: Solution, digits: int) -> Iterator[list[acb]]:
    """Yield the eigenvalues at ever higher precision. What is proved to be zero is exactly so."""
    n = len(matrix)
    circuit = Circuit([entry for row in matrix for entry in row], solution.unknowns)
    traceless = n <= 2 and vanishes(sum(matrix[i][i] for i in range(n)))
    for bits in islice(precisions(digits), ATTEMPTS):
        balls = solution.balls(bits // 4)
        with ctx.workprec(bits):
            entries = circuit.balls([balls[x] for x in solution.unknowns])
            found = [acb(0 if traceless else entries[0])]
            if n > 1:
                found = acb_mat(n, n, entries).eig(multiple=True, nonstop=True)
            placed = [
                acb(
                    0 if traceless and 0 not in z.imag else z.real,
                    z.imag if any(w.overlaps(z.conjugate()) for w in found if w is not z) else 0,
                )
                for z in found
            ]
        yield placed


@np.errstate(all="ignore")
def is_invaded(field: Field, zero: frozenset[int], place: Interval) -> bool:
    """Say whether an absent state is proved to grow wherever it is rare, next to a point.

    That makes the point unstable, whether or not it has a Jacobian.
    """
    near = Interval(place.lo - abs(place.lo) * 1e-12, place.hi + abs(place.hi) * 1e-12 + 1e-100)
    near = Interval(near.lo - 1e-100 * np.array([not x.is_positive for x in field.states]), near.hi)
    return not field.system.laws and any(
        Circuit([face.equations[i]], field.states).values(near[:, None]).lo > 0
        for face in field.faces()
        for i in face.invaders & zero
        if face.zero <= zero and field.states[i].is_positive
    )
