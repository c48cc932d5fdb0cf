"""What `section` and `orbits` return."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

import mpmath
import numpy as np

from symlv.analysis.results import INTERNAL, Evidence, Result
from symlv.model.names import Named

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Section(Result):
    """The ``points`` of an orbit where a ``condition`` is met, as one array for each column.

    The columns are the states. In an orbit diagram, the varied parameter comes before them.
    """

    evidence: Evidence = "numerical"
    precision: Literal["double"] = "double"
    parameters: Named[mpmath.mpf]
    condition: str
    points: Named[np.ndarray]
    axes: tuple[int, ...] = field(metadata=INTERNAL)
    """The columns to draw. A single one is drawn against its previous value."""
    progress: float = field(default=0.0, metadata=INTERNAL)

    __eq__, __hash__ = object.__eq__, object.__hash__

    def to_csv(self) -> str:
        """Return a header and one row for each point."""
        from symlv.output.sections import csv

        return csv(self)

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Draw the points."""
        from symlv.output.plots import section

        return section(self, ax=ax)
