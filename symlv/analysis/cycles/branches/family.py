"""A model with one open parameter, and its cycles as nodes joined by the flow."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import sympy as sp

from symlv.algebra.readable import Writer
from symlv.analysis.diagram import Bifurcations
from symlv.analysis.inputs import Range, given
from symlv.analysis.posing import pose
from symlv.analysis.system import System
from symlv.errors import InputError, UnsupportedError
from symlv.flow.double import to_float
from symlv.flow.maps import FlowMap, Image
from symlv.flow.problem import Problem
from symlv.model.functions import lambdify
from symlv.model.model import Model
from symlv.model.names import Named, name_of
from symlv.model.printing import to_text


class Lost(np.linalg.LinAlgError):
    """A solution did not last. To Newton's method this is a failed step like any other."""


@dataclass(frozen=True, eq=False)
class Orbit:
    """States at the ``phases`` of a period, from 0 to below 1, at a ``value`` of the parameter."""

    nodes: np.ndarray
    phases: np.ndarray
    period: float
    value: float

    @property
    def spans(self) -> np.ndarray:
        return np.diff(self.phases, append=1)


class Family:
    """The flow of a model in the range of its parameter, and the limits of its states."""

    def __init__(self, result: Bifurcations, box: Named[Range]) -> None:
        self.model = model = result.model
        ((self.symbol, ends),) = result.vary.items()
        self.low, self.high = map(float, ends)
        inside = model.with_values({self.symbol: sum(ends) / 2})
        problem = pose(inside.with_start(dict.fromkeys(model.states, 1)))
        self._flow, self._value = FlowMap(problem, [self.symbol]), np.nan
        self.forced = model.time is not None
        self.forcing = _forcing_period(problem, self.symbol) if self.forced else np.nan
        self.signed = np.array([x in model.real for x in model.states])
        self.kolmogorov = ~self.signed & [problem.stays_zero(x) for x in model.states]
        limits = np.array([box.get(x, (-np.inf, np.inf)) for x in model.states], float)
        self.floor = np.where(self.signed, limits[:, 0], np.maximum(limits[:, 0], 0))
        self.ceiling = limits[:, 1]
        rows = [] if self.forced else _conservation_laws(model, self.symbol)
        self._laws = [lambdify([*row, *(entry.diff(self.symbol) for entry in row)]) for row in rows]

    def laws(self, value: float) -> list[np.ndarray]:
        """Return each conservation law's weights and total, above their derivatives."""
        return [np.array(law({self.symbol: value}), float).reshape(2, -1) for law in self._laws]

    def unit(self, value: float) -> float:
        """Return what counts as a large change of the parameter."""
        width = self.high - self.low
        return min(width, abs(value) + width / 50)

    def image(self, state: np.ndarray, value: float, duration: float, since: float = 0) -> Image:
        """Follow a state for some time."""
        if value != self._value:
            self._flow.set([value])
            self._value = value
        if not duration > 0 or (image := self._flow(state, duration, since)) is None:
            raise Lost
        return image

    def images(self, orbit: Orbit) -> list[Image]:
        """Follow each node to the time of the next."""
        times = pairwise((orbit.period * np.append(orbit.phases, 1)).tolist())
        pieces = zip(orbit.nodes, times, strict=True)
        return [self.image(x, orbit.value, end - start, start) for x, (start, end) in pieces]

    def at(self, orbit: Orbit, phase: float) -> Image:
        """Follow the last node before a phase to that phase."""
        phase = phase % 1 or 1
        i = orbit.phases.searchsorted(phase) - 1
        since = orbit.phases[i] * orbit.period
        duration = (phase - orbit.phases[i]) * orbit.period
        return self.image(orbit.nodes[i], orbit.value, duration, since)

    def resampled(self, orbit: Orbit, phases: np.ndarray) -> Orbit:
        """Return the same orbit with other nodes."""
        nodes = [orbit.nodes[0], *(self.at(orbit, phase).state for phase in phases[1:])]
        return replace(orbit, nodes=np.array(nodes), phases=phases)

    def label(self, orbit: Orbit) -> str:
        """Return the signs of the states, as for an equilibrium."""
        signs = np.where(self.signed, "*", "+")
        return "E" + "".join(np.where(orbit.nodes.any(axis=0) | self.signed, signs, "0"))


def _forcing_period(problem: Problem, varied: sp.Symbol) -> float:
    """Return the declared period, if the rates have it."""
    model = problem.model
    if model.period is None:
        raise InputError(f"{model.name} depends on t. Declare its period, as in 'period: 2*pi'.")
    others = {p: value for p, value in model.values.items() if p != varied}
    if not (period := model.evaluate(model.period, others)).is_number:
        raise UnsupportedError(
            f"The period of the forcing depends on {name_of(varied)}. Measure the time in periods, "
            "so that it does not."
        )
    rates = lambdify(list(model.rates(problem.values).values()))
    at = {x: 0.3 + i / 17 for i, x in enumerate(model.states)}
    times = to_float(period) * np.sqrt(np.arange(2, 12) / 13)
    now, later = (
        np.array([rates({**at, model.time: t + shift}) for t in times], float)
        for shift in (0, to_float(period))
    )
    if (np.abs(now - later) > 1e-9 * np.abs(now).max(axis=0)).any():
        raise InputError(
            f"The rates of {model.name} do not have the period {to_text(period)}. Correct the "
            "line 'period:'."
        )
    return to_float(period)


def _conservation_laws(model: Model, varied: sp.Symbol) -> list[list[sp.Expr]]:
    values, start, _ = given(model, [varied])
    system = System(model, values, start, formal=True)
    return [[Writer(system.ring).write(entry) for entry in law] for law in system.laws]
