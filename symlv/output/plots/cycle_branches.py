"""Branches of cycles in a bifurcation diagram, as the largest and least values of a state."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import Any

import numpy as np
import sympy as sp

from symlv.analysis.diagram import Bifurcations, CycleBranch, SpecialPoint

_LINES: dict[str, dict[str, Any]] = {
    "stable": {"linewidth": 1.1, "zorder": 3},
    "unstable": {"linewidth": 0.5, "markerfacecolor": "white", "markeredgewidth": 0.7},
    "non-hyperbolic": {"linewidth": 0.8, "linestyle": ":", "marker": "+"},
}
CYCLE_LOOKS: dict[str, dict[str, Any]] = {
    f"{stability} cycle": {"marker": "o", "markersize": 3, "markevery": 0.02, **look}
    for stability, look in _LINES.items()
}


def envelopes(
    branches: Sequence[CycleBranch], x: sp.Symbol
) -> Iterator[tuple[str, str, np.ndarray, np.ndarray]]:
    """Yield the label, the look, the parameters and the extrema of each part with one stability."""
    for branch in branches:
        steps = [a if b == "non-hyperbolic" else b for a, b in pairwise(branch.stability)]
        first = 0
        for stability, run in groupby(steps):
            last = first + len(list(run))
            rows, first = slice(first, last + 1), last
            for extrema in (branch.max[x], branch.min[x]):
                if extrema.any():
                    yield branch.label, f"{stability} cycle", branch.parameter[rows], extrema[rows]


def height(result: Bifurcations, point: SpecialPoint, x: sp.Symbol) -> float:
    """Return where a point is marked: at its equilibrium, or at the top of its cycle."""
    if point.branch is None or result.cycles is None:
        return float(point.state[x])
    branch, (p,) = result.cycles[point.branch - 1], result.vary
    return float(branch.max[x][np.abs(branch.parameter - float(point.parameters[p])).argmin()])
