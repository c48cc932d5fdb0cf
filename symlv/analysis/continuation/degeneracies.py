"""Where a bifurcation degenerates along its curve: a coefficient or the frequency vanishes."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from flint import arb, ctx

from symlv.analysis.continuation.arclength import Path
from symlv.analysis.continuation.locus import Locus
from symlv.analysis.continuation.polish import Measure
from symlv.analysis.continuation.search import NEAR
from symlv.analysis.continuation.zeros import zeros
from symlv.analysis.diagram import SpecialPoint

_BITS = 128
_LEADING = {
    ("fold", None): "a",
    ("branch_point", "transcritical"): "a",
    ("branch_point", "pitchfork"): "c",
    ("hopf", None): "l1",
}


def standstills(locus: Locus, path: Path) -> list[float]:
    """Return where the frequency on a Hopf curve is zero: at an end, or where it touches zero."""
    squares = path.points[:, -1]
    moving = squares > [1e-9 * locus.scale(u)[-1] for u in path.points]
    ends = [path.positions[i] for i in (0, -1) if not moving[i]]
    return ends + zeros(path, lambda u: u[-1], path.positions[moving], squares[moving])


def leading_coefficient(locus: Locus, typical: SpecialPoint) -> Measure | None:
    """Return the first coefficient of a curve's normal form, unless it is zero throughout."""
    name = _LEADING.get((typical.type, typical.detail))
    return partial(_coefficient, locus, name) if name else None


def _coefficient(locus: Locus, name: str, u: list[arb]) -> list[arb]:
    germ = locus.face.germ(u[: locus.face.size], locus.conditions[0].block)
    if name != "l1":
        return [germ.stationary()[name == "c"]]
    omega = u[-1].sqrt()
    return [germ.lyapunov(omega, 1)[0] * omega**3]  # l1 has a pole where the frequency is zero


def flat_points(
    locus: Locus, path: Path, coefficient: Measure, poles: Sequence[float]
) -> list[float]:
    """Return where a coefficient is zero, apart from the positions where it may have ``poles``."""

    def test(u: np.ndarray) -> float:
        with ctx.workprec(_BITS):
            (value,) = coefficient([arb(x) for x in u])
        # A pole would hide a zero in the same step, so the eigenvalues that cause them clear them.
        return float(value) * np.prod(locus.spectra(u)[locus.conditions[0].block]).real

    def is_clear(position: float, gap: float) -> bool:
        return all(abs(position - pole) > gap for pole in poles)

    points = {s: u for s, u in zip(path.positions, path.points, strict=True) if is_clear(s, NEAR)}
    beside = (pole + side for pole in poles for side in (-NEAR, NEAR))
    points |= {s: path.at(s) for s in beside if 0 < s < path.length}
    places = np.sort([*points])
    found = zeros(path, test, places, np.array([test(points[s]) for s in places]))
    return [position for position in found if is_clear(position, NEAR / 10)]
