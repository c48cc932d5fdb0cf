"""What `cycle` returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

import mpmath
import numpy as np

from symlv.analysis.results import INTERNAL, Evidence, Result, Stability
from symlv.model.names import Named

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True, repr=False)
class Cycle(Result):
    """A periodic orbit through ``state``, which for a forced model is the state at t = 0.

    ``multipliers`` descend in modulus. The trivial one is given as 1, and ``trivial_error`` is how
    far from 1 it came out. If an equilibrium is ``found``, ``state`` is that, without a period.
    """

    evidence: Evidence = "numerical"
    precision: Literal["double", "arbitrary"]
    digits: int | None
    parameters: Named[mpmath.mpf]
    found: Literal["cycle", "family", "equilibrium"] | None = None
    period: mpmath.mpf | None = None
    state: Named[mpmath.mpf] = field(default_factory=Named)
    multipliers: tuple[mpmath.mpc, ...] = ()
    stability: Stability = "undecided"
    trivial_error: mpmath.mpf | None = None
    min: Named[mpmath.mpf] = field(default_factory=Named)
    max: Named[mpmath.mpf] = field(default_factory=Named)
    average: Named[mpmath.mpf] = field(default_factory=Named)
    curve: np.ndarray | None = field(default=None, metadata=INTERNAL, compare=False)
    """Rows of a time and the states, over one period."""

    def plot(
        self, view: Literal["time", "phase"] = "time", *, log: bool = False, ax: Axes | None = None
    ) -> Axes:
        """Draw one period against time, or the orbit in the space of up to three states."""
        from symlv.output.plots import cycle

        return cycle(self, view, log=log, ax=ax)
