"""Solve a defining system to any precision, and confirm digits by solving it again with more."""

from collections.abc import Callable, Sequence

import numpy as np
from flint import arb, arb_mat, ctx

from symlv.analysis.continuation.locus import Locus

Measure = Callable[[list[arb]], Sequence[arb]]
_LEVELS = 4
_ITERATIONS = 60
_GUARD = 10
_REACH = 2e-3
"""How far a solution may be from its guess, in units of the scale."""


class Unconfirmed(ArithmeticError):
    """No solution was found next to the guess."""


class Solution:
    """The point of a locus, next to a guess, at which any ``further`` functions vanish too.

    The system may have more equations than unknowns, and may be singular.
    """

    def __init__(
        self, locus: Locus, guess: np.ndarray, digits: int, further: Measure | None = None
    ) -> None:
        self.locus, self.digits = locus, digits
        self._further, self._guess, self._scale = further, guess, locus.scale(guess)
        self._levels: list[list[arb]] = []
        with ctx.workprec(4 * self._bits(0)):
            self.u = np.array(self._level(0), float)

    def confirm(self, measure: Measure) -> list[arb | None]:
        """Return quantities on whose digits two precisions agree; None for those with no value.

        One that is tiny, and loses even its first digit as the precision grows, is exactly zero.
        """
        before: Sequence[arb] = ()
        for level in range(_LEVELS):
            with ctx.workprec(4 * self._bits(level)):
                now = [x.mid() for x in measure(self._level(level))]
                found = list(map(self._agreed, before, now))
            if level and all(x is not None or y.is_nan() for x, y in zip(found, now, strict=True)):
                break
            before = now
        return found

    def is_regular(self) -> bool:
        """Say whether the solution is a simple one."""

        def volume(u: list[arb]) -> list[arb]:
            matrix = self._linearise(u)[1]
            return [(matrix.transpose() * matrix).det()]

        return self.confirm(volume) != [0]

    def _agreed(self, rough: arb, fine: arb) -> arb | None:
        change = abs(fine - rough)
        if change <= abs(fine) / arb(10) ** (self.digits + _GUARD // 2):
            return fine
        tiny = abs(fine) < arb(10) ** -(self.digits + _GUARD)
        return arb(0) if tiny and (change > abs(fine) / 2) else None

    def _bits(self, level: int) -> int:
        return (max(self.digits, 15) + _GUARD) * 10 // 3 << level

    def _level(self, level: int) -> list[arb]:
        if level == len(self._levels):
            start = self._levels[-1] if level else [arb(x) for x in self._guess]
            self._levels.append(self._newton(start, arb(2) ** -self._bits(level)))
        return self._levels[level]

    def _newton(self, u: list[arb], tolerance: arb) -> list[arb]:
        """Levenberg and Marquardt's steps, lengthened by the multiplicity that they reveal."""
        n, sizes = len(u), list[arb]()
        for _ in range(_ITERATIONS):
            residual, matrix = self._linearise(u)
            rows = [arb(max(abs(x.mid()) for x in row)) or arb(1) for row in matrix.tolist()]
            matrix = arb_mat(
                [[x / r for x in row] for row, r in zip(matrix.tolist(), rows, strict=True)]
            )
            misses = arb_mat([[x / r] for x, r in zip(residual, rows, strict=True)]).mid()
            error = sum((x * x for x in misses.entries()), arb(0))
            normal = matrix.transpose() * matrix
            for i in range(n):
                normal[i, i] += error / 10**12 + tolerance**3
            step = normal.mid().solve(matrix.transpose() * misses, nonstop=True, algorithm="approx")
            sizes.append(max(abs(x.mid()) for x in step.entries()))
            multiplicity = _multiplicity(sizes)
            moves = zip(u, step.entries(), self._scale, strict=True)
            u = [(x - multiplicity * dx * float(size)).mid() for x, dx, size in moves]
            drift = (np.array(u, float) - self._guess) / self._scale
            if not np.abs(drift[: self.locus.face.size]).max() < _REACH:
                break
            if sizes[-1] < tolerance:
                if error < tolerance:
                    return u
                break
        raise Unconfirmed

    def _linearise(self, u: list[arb]) -> tuple[list[arb], arb_mat]:
        """Return the residual, and its differences by each unknown in units of its scale."""

        def equations(v: list[arb]) -> list[arb]:
            further = self._further(v) if self._further else ()
            return [*self.locus.residual(v), *self.locus.strays(v), *further]

        h, residual, columns = arb(2) ** -(ctx.prec // 2), equations(u), []
        for j, size in enumerate(self._scale):
            moved = equations([*u[:j], u[j] + h * float(size), *u[j + 1 :]])
            columns.append([((y - x) / h).mid() for x, y in zip(residual, moved, strict=True)])
        return residual, arb_mat(columns).transpose()


def _multiplicity(sizes: list[arb]) -> int:
    """Return m if the last steps shrank by the ratio (m - 1)/m, as at a root of that order."""
    if len(sizes) < 3 or not sizes[-1] < sizes[-2] < sizes[-3]:
        return 1
    first, second = (1 / (1 - float(sizes[i] / sizes[i - 1]) + 1e-9) for i in (-2, -1))
    order = round(second)
    return order if max(abs(first - order), abs(second - order)) < 1e-3 else 1
