"""Signs of polynomials at a fixed cloud of points, in floating point.

A point of the cloud can show that a proof is not worth trying. It never proves anything.
"""

from collections.abc import Collection, Mapping
from functools import cache
from math import log

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from symlv.algebra.polynomials import Poly, variables
from symlv.algebra.rational import Frac

SIZE = 2000
_CHUNK = 256


@cache
def _decimals(v: int) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]]:
    """Return signs, two-digit mantissas and exponents; the early points are the tamest."""
    random = np.random.default_rng(v)
    logs = random.normal(size=SIZE) * np.linspace(0.2, 1.6, SIZE)
    exponents = np.floor(logs).astype(np.int64) - 1
    mantissas = np.rint(10 ** (logs - exponents)).astype(np.int64)
    return random.choice([-1, 1], size=SIZE), mantissas, exponents


class Cloud:
    """Points whose independent coordinates are short decimals; ``chart`` gives the others."""

    def __init__(self, positive: Collection[int], chart: Mapping[int, Frac]) -> None:
        self._positive, self._chart = positive, chart
        self._columns: dict[int, NDArray[np.float64]] = {}
        self._values: dict[str, NDArray[np.float64]] = {}

    def signs(self, p: Poly) -> NDArray[np.float64]:
        """Return the sign of ``p`` at each point, or NaN where rounding leaves it in doubt."""
        return np.sign(self._evaluate(p))

    def exact(self, v: int, point: int) -> fmpq:
        """Return one coordinate of one point."""
        if v in self._chart:
            f = self._chart[v]
            return f.at({w: self.exact(w, point) for w in f.variables}, fmpq(1))
        sign, mantissa, exponent = (int(part[point]) for part in _decimals(v))
        return fmpq(10) ** exponent * mantissa * (1 if v in self._positive else sign)

    def column(self, v: int) -> NDArray[np.float64]:
        """Return one coordinate of every point."""
        if v not in self._columns:
            if v in self._chart:
                f = self._chart[v]
                self._columns[v] = self._evaluate(f.num) / self._evaluate(f.den)
            else:
                signs, mantissas, exponents = _decimals(v)
                self._columns[v] = mantissas * 10.0**exponents
                self._columns[v] *= 1 if v in self._positive else signs
        return self._columns[v]

    def _evaluate(self, p: Poly) -> NDArray[np.float64]:
        if (key := str(p)) not in self._values:
            used = sorted(variables(p))
            points = np.array([self.column(v) for v in used]).reshape(len(used), SIZE)
            powers = np.array([[int(m[v]) for v in used] for m in p.monoms()], dtype=float)
            scales = np.array([(log(abs(int(c))), c < 0) for c in p.coeffs()])
            total, bulk = np.zeros(SIZE), np.zeros(SIZE)
            with np.errstate(all="ignore"):
                logs, negative = np.log(np.abs(points)), (points < 0).astype(float)
                for start in range(0, len(p), _CHUNK):
                    rows, scale = powers[start : start + _CHUNK], scales[start : start + _CHUNK]
                    terms = np.exp(rows @ logs + scale[:, :1])
                    flips = (rows @ negative + scale[:, 1:]).astype(np.int64) & 1
                    bulk += terms.sum(axis=0)
                    total += np.where(flips, -terms, terms).sum(axis=0)
                self._values[key] = np.where(np.abs(total) > 1e-9 * bulk, total, np.nan)
        return self._values[key]
