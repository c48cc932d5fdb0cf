"""The equilibria that a phase portrait marks, and their kinds."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from symlv.analysis.equilibria import equilibria
from symlv.analysis.results import Equilibria, NumericEquilibrium
from symlv.errors import UnsupportedError
from symlv.model.model import Model
from symlv.output.plots.plane import Plane, lattice

_SECONDS = 10
_STARTS, _ITERATIONS = 40, 60
_ON_ROOT, _APART = 1e-8, 1e-4
"""Distances as fractions of the window. A double root is found to half the digits of a float."""
_NEGLIGIBLE = 1e-6


@dataclass(frozen=True)
class RestPoint:
    """An equilibrium, with the states in the order of the axes."""

    state: tuple[float, ...]
    kind: str
    numerical: bool = False


def listed(result: Equilibria, states: Sequence[sp.Symbol]) -> list[RestPoint]:
    """Return the equilibria of a result."""
    return [
        RestPoint(tuple(float(entry.state[x]) for x in states), _certain_kind(entry))
        for entry in result.equilibria
    ]


def found(model: Model, plane: Plane) -> list[RestPoint]:
    """Return every equilibrium, or where algebra fails, those that a search of the plane finds."""
    try:
        if (result := equilibria(model, timeout=_SECONDS)).complete:
            return listed(result, plane.states)
    except UnsupportedError:
        pass
    with np.errstate(all="ignore"):
        return _searched(plane)


def _certain_kind(entry: NumericEquilibrium) -> str:
    if entry.continuum is not None:
        return "one of a continuum"
    if len(entry.eigenvalues) < 2 and entry.stability != "non-hyperbolic":
        return f"{entry.stability} at a fixed total"
    return _kind(entry.eigenvalues, 0) or "non-hyperbolic"


def _kind(eigenvalues: Any, zero: float) -> str | None:
    """Classify by the linear part, in which sizes up to ``zero`` count as none."""
    if len(eigenvalues) < 2 or any(abs(z) <= zero for z in eigenvalues):
        return None
    first, second = eigenvalues
    if abs(first.real) <= zero:
        return "centre or weak focus"
    if first.real * second.real < 0:
        return "saddle"
    shape = "focus" if abs(first.imag) > zero else "node"
    return f"{'stable' if first.real < 0 else 'unstable'} {shape}"


def _searched(plane: Plane) -> list[RestPoint]:
    """Run Newton's method from every point of a grid at once."""
    rates = plane.function(plane.rates)
    jacobian = plane.function(sp.Matrix(plane.rates).jacobian(plane.states))
    points = lattice(0, 1, _STARTS).reshape(2, -1)
    for _ in range(_ITERATIONS):
        derivatives = _finite(jacobian(points) * plane.slopes(points))
        # Scaling each equation makes a slow one count as much as a fast one.
        sizes = abs(derivatives).sum(axis=1)
        inverse = np.linalg.pinv(_finite(derivatives / sizes[:, None]).transpose(2, 0, 1))
        steps = np.einsum("nij,jn->in", inverse, _finite(rates(points) / sizes))
        points = (points - steps).clip(0, 1)
    sizes = abs(_finite(jacobian(points) * plane.slopes(points))).sum(axis=1)
    points = points[:, (abs(rates(points)) <= _ON_ROOT * sizes).all(axis=0)]
    roots = []
    while points.size:
        point = points[:, 0]
        kind = _likely_kind(jacobian(point), jacobian(point + _ON_ROOT)) or "type undecided"
        roots.append(RestPoint(tuple(plane.values(point)), kind, numerical=True))
        points = points[:, abs(points.T - point).max(axis=1) > _APART]
    return roots


def _likely_kind(jacobian: np.ndarray, nearby: np.ndarray) -> str | None:
    """Classify, allowing for what the Jacobian changes within the uncertainty of the point."""
    if not np.isfinite([jacobian, nearby]).all():
        return None
    eigenvalues, moved = np.sort_complex(np.linalg.eigvals([jacobian, nearby]))
    zero = _NEGLIGIBLE * abs(eigenvalues).max() + 10 * abs(moved - eigenvalues).max()
    return _kind(eigenvalues, zero)


def _finite(values: np.ndarray) -> np.ndarray:
    return np.where(np.isfinite(values), values, 0)
