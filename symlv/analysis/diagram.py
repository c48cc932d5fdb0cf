"""What `bifurcations` returns. Field names are the keys of the JSON output."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

import mpmath
import numpy as np
import sympy as sp

from symlv.analysis.results import CONVENTION, INTERNAL, Result, Stability
from symlv.model.names import Named

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Criticality = Literal["supercritical", "subcritical", "degenerate"]


@dataclass(frozen=True, kw_only=True)
class SpecialPoint:
    """A bifurcation. ``detail`` names a special kind, such as a pitchfork.

    The normal-form coefficients are ``a`` at a fold, ``c`` at a cusp, ``a`` and ``b`` at a
    Bogdanov-Takens point, and ``l2`` at a Bautin point. At a Hopf point, ``speed`` is the
    derivative of the pair's real part by the parameter. The cycle lives on the ``side`` above or
    below the parameter's value, and ``cycle`` is its stability in the full space.

    A bifurcation of cycles has a ``period`` and ``multipliers``, and no eigenvalues. Its ``state``
    is a point of a cycle on the ``branch`` with that number. Each of its numbers is rounded to the
    digits that were confirmed, and ``digits`` counts those of the parameter. A homoclinic orbit has
    an infinite period, and the state and eigenvalues of its saddle.
    """

    type: str
    label: str
    parameters: Named[mpmath.mpf]
    state: Named[mpmath.mpf]
    eigenvalues: tuple[mpmath.mpc, ...]
    detail: str | None = None
    a: mpmath.mpf | None = None
    b: mpmath.mpf | None = None
    c: mpmath.mpf | None = None
    omega: mpmath.mpf | None = None
    l1: mpmath.mpf | None = None
    H: mpmath.mpf | None = None
    l2: mpmath.mpf | None = None
    speed: mpmath.mpf | None = None
    criticality: Criticality | None = None
    side: Literal["above", "below"] | None = None
    cycle: Literal["stable", "unstable"] | None = None
    period: mpmath.mpf | None = None
    multipliers: tuple[mpmath.mpc, ...] | None = None
    branch: int | None = None
    digits: int | None = None


@dataclass(frozen=True, kw_only=True)
class Arc:
    """A connected, admissible part of a curve, from ``start`` through ``sample`` to ``end``.

    All three give the two parameters. On a Hopf curve, H has one sign along the whole arc, which
    ``criticality`` names. ``path`` has a row of the two parameters for each of many points.
    """

    start: Named[mpmath.mpf]
    sample: Named[mpmath.mpf]
    end: Named[mpmath.mpf]
    criticality: Criticality | None = None
    path: np.ndarray = field(metadata=INTERNAL, compare=False, repr=False)


@dataclass(frozen=True, kw_only=True)
class Curve:
    """Bifurcations of the equilibria ``label``, on ``arcs`` of the set where ``polynomial`` is 0.

    ``polynomial`` is None if the curve was followed numerically. ``criticality`` is set if all arcs
    share it.
    """

    type: Literal["fold", "branch_point", "hopf"]
    label: str
    polynomial: sp.Expr | None
    arcs: tuple[Arc, ...]
    detail: str | None = None
    criticality: Criticality | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Stretch:
    """Part of a branch of equilibria, for drawing: rows of the parameter and then the states."""

    label: str
    stability: Stability
    path: np.ndarray


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CycleBranch:
    """Cycles from an ``origin`` to an ``end``. Each array has an entry for each computed cycle.

    ``label`` marks the states that are present, as for an equilibrium.
    """

    label: str
    origin: str
    end: str
    digits: int
    parameter: np.ndarray
    period: np.ndarray
    min: Named[np.ndarray]
    max: Named[np.ndarray]
    stability: tuple[Stability, ...]

    def __repr__(self) -> str:
        return f"<CycleBranch {self.label}: {self.origin} to {self.end}>"


@dataclass(frozen=True, kw_only=True, repr=False)
class Bifurcations(Result):
    """The special points in the closed range of each parameter in ``vary``, ascending.

    With two parameters, they are those of codimension two, and lie on the ``curves``.
    ``cycles`` holds the branches of cycles, if they were asked for.
    """

    digits: int
    vary: Named[tuple[sp.Expr, sp.Expr]]
    points: tuple[SpecialPoint, ...] = ()
    curves: tuple[Curve, ...] = ()
    cycles: tuple[CycleBranch, ...] | None = None
    convention: str = CONVENTION
    branches: Callable[[], Sequence[Stretch]] = field(
        default=tuple, metadata=INTERNAL, compare=False
    )
    """Gives the branches of equilibria, if one parameter is varied. It may have to trace them."""

    def plot(
        self,
        *,
        states: Sequence[sp.Symbol | str] | None = None,
        log: bool = False,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw ``states`` along the branches against one parameter, or the curves in two."""
        from symlv.output.plots import bifurcations

        return bifurcations(self, states=states, log=log, ax=ax)
