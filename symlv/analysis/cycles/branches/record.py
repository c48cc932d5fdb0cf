"""The cycles that have been computed on one branch."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from symlv.analysis.cycles.branches.extrema import extrema
from symlv.analysis.cycles.branches.family import Orbit
from symlv.analysis.cycles.branches.steps import Station
from symlv.analysis.diagram import CycleBranch
from symlv.analysis.results import Stability
from symlv.model.model import Model
from symlv.model.names import Named

_DIGITS = 7


class Row(NamedTuple):
    """A cycle, with a row of its minima and one of its maxima."""

    orbit: Orbit
    extrema: np.ndarray
    stability: Stability = "non-hyperbolic"

    @classmethod
    def of(cls, station: Station) -> "Row":
        found = extrema(station.mesh, station.sample.u)
        return cls(station.orbit, found, station.spectrum.stability)

    @classmethod
    def at_rest(cls, orbit: Orbit) -> "Row":
        return cls(orbit, orbit.nodes[:2])

    def is_same(self, other: "Row") -> bool:
        a, b = (np.append(r.extrema, [r.orbit.value, r.orbit.period]) for r in (self, other))
        return np.allclose(a, b, rtol=1e-5, atol=1e-9 * np.abs(self.extrema).max())


@dataclass(eq=False)
class Record:
    """A branch while it grows. Its ``number`` counts from 1."""

    number: int
    label: str
    origin: str
    rows: list[Row] = field(default_factory=list)
    end: str = "unfinished"

    def reverse(self) -> None:
        """Make the end the origin, so that the branch can grow the other way."""
        self.rows.reverse()
        self.origin, self.end = self.end, "unfinished"

    def branch(self, model: Model, digits: int) -> CycleBranch:
        least, largest = np.array([row.extrema for row in self.rows]).transpose(1, 2, 0)
        return CycleBranch(
            label=self.label,
            origin=self.origin,
            end=self.end,
            digits=min(digits, _DIGITS),
            parameter=np.array([row.orbit.value for row in self.rows]),
            period=np.array([row.orbit.period for row in self.rows]),
            min=Named(zip(model.states, least, strict=True)),
            max=Named(zip(model.states, largest, strict=True)),
            stability=tuple(row.stability for row in self.rows),
        )
