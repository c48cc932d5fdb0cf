"""Where further eigenvalues become critical along a path."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from symlv.analysis.continuation.arclength import Path
from symlv.analysis.continuation.locus import Critical, Locus
from symlv.analysis.continuation.zeros import zeros

ROUNDING = 1e-11
"""An eigenvalue that stays below this share of the largest one is taken to be zero."""


class Event(NamedTuple):
    """At ``position`` a condition holds too. For a pair, ``squares`` has w^2."""

    position: float
    condition: Critical
    squares: tuple[float, ...]


def events(locus: Locus, path: Path) -> Iterator[Event]:
    """Yield the places of a zero eigenvalue or an imaginary pair, in each block on its own."""
    spectra = [locus.spectra(u) for u in path.points]
    rows = tuple(i for block in locus.face.blocks for i in block)
    noise = [ROUNDING * np.sqrt(locus.size(u, rows)) for u in path.points]
    for block in locus.face.blocks:
        for condition in Critical("zero", block), Critical("pair", block):
            factors = [_factors(condition, spectrum[block]) for spectrum in spectra]
            counts = [np.sum(np.abs(f) <= size) for f, size in zip(factors, noise, strict=True)]
            idle = sorted(counts)[len(counts) // 10]  # at a few samples, rounding may be worse
            if idle == max(map(len, factors)):
                continue
            values = np.array([_signed_least(f, idle) for f in factors])
            test = partial(_test, locus, condition, idle)
            for position in zeros(path, test, path.positions, values):
                if condition.kind == "zero":
                    yield Event(position, condition, ())
                    continue
                # Two real eigenvalues with the sum zero are only a neutral saddle.
                spectrum = locus.spectra(path.at(position))[block]
                for z in spectrum[np.abs(spectrum.real) < 1e-6 * spectrum.imag][:1]:
                    yield Event(position, condition, (z.imag**2,))


def _test(locus: Locus, condition: Critical, idle: int, u: np.ndarray) -> float:
    return _signed_least(_factors(condition, locus.spectra(u)[condition.block]), idle)


def _factors(condition: Critical, eigenvalues: np.ndarray) -> np.ndarray:
    """Return the factors of the determinant, or of the Hurwitz determinant."""
    if condition.kind == "zero":
        return eigenvalues
    return np.add.outer(eigenvalues, eigenvalues)[np.tri(len(eigenvalues), k=-1, dtype=bool)]


def _signed_least(factors: np.ndarray, idle: int) -> float:
    """Return the least factor's size with the product's sign, less ``idle`` that are always zero.

    Unlike the product, this cannot overflow, and only a factor that nears zero makes it dip.
    """
    factors = factors[np.argsort(np.abs(factors))[idle:]]
    if not len(factors):
        return np.nan
    return float(abs(factors[0]) * np.prod(np.sign(factors.real[factors.imag == 0])))
