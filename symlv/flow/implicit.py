"""SciPy's Radau solver on a tape, for stretches that are stiff or have no power series."""

from itertools import pairwise
from typing import Any

import numpy as np

from symlv.flow.double import Stepper
from symlv.flow.native.frame import Status
from symlv.flow.native.kernels import Kernel
from symlv.flow.tape import Function, Product, Quotient, Sum

TOLERANCE = 1e-10
_NODES = np.array([0, (4 - 6**0.5) / 10, (4 + 6**0.5) / 10, 1])
_SAMPLES = 4
"""Events are looked for in so many parts of each step."""


class Field:
    """The rates of a stepper's variables, and their exact Jacobian."""

    def __init__(self, stepper: Stepper) -> None:
        self.tape, self.constants = stepper.problem.tape, stepper.constants
        self._kernel = Kernel(self.tape, self.constants, 1, whole=True)
        self._variables = len(self.tape.rates)

    def series(self, y: np.ndarray, unit: float = 1.0) -> np.ndarray:
        """Return each row's value, and its first-order change in this much time."""
        self._kernel.series[: self._variables, 0] = y
        self._kernel(unit)
        return self._kernel.series

    def rates(self, y: np.ndarray) -> np.ndarray:
        return self.series(y)[: self._variables, 1].copy()

    @np.errstate(all="ignore")
    def jacobian(self, y: np.ndarray) -> np.ndarray:
        """Differentiate the tape, row by row. A derivative that is not finite counts as zero."""
        value = self.series(y)[:, 0]
        gradient = np.eye(self.tape.size, self._variables)
        for row, node in self.tape.numbered():
            match node:
                case Sum(_, rows, weights):
                    found = self.constants[list(weights)] @ gradient[list(rows)]
                case Product(a, b):
                    found = value[a] * gradient[b] + value[b] * gradient[a]
                case Quotient(a, b):
                    found = (gradient[a] - value[row] * gradient[b]) / value[b]
                case Function(_, argument, slope):
                    found = value[slope] * gradient[argument]
            gradient[row] = np.where(np.isfinite(found), found, 0)
        return gradient[list(self.tape.rates)]

    def fastest_rate(self, y: np.ndarray, states: int) -> float:
        """Return the largest modulus of an eigenvalue."""
        return float(abs(np.linalg.eigvals(self.jacobian(y)[:states, :states])).max())


class Implicit:
    """Continues a stepper's run, and writes to the same output. Absent species are left out."""

    def __init__(self, stepper: Stepper, field: Field, until: float, tolerance: float) -> None:
        from scipy.integrate import Radau

        self._stepper, self._field, self._origin = stepper, field, stepper.t
        self._dense: Any = None
        problem, y = stepper.problem, stepper.high
        self._moving = moving = np.isfinite(y)
        signed = np.ones(len(y), bool)
        self._sources = np.arange(len(y))
        for i, x in enumerate(problem.model.states):
            signed[i] = x in problem.model.real
            moving[i] &= stepper.logarithmic[i] or y[i] != 0 or not problem.stays_zero(x)
            if x in problem.twins:
                moving[i], self._sources[i] = False, problem.model.states.index(problem.twins[x])
        # A population is held to relative accuracy. What may cross zero cannot be.
        plain = abs(np.where(stepper.logarithmic, 0, y))
        floor = np.where(plain, plain, 1) * 1e-30
        floor += signed * tolerance / 100 * plain[: len(problem.model.states)].max()
        with np.errstate(all="ignore"):
            self._solver = Radau(
                lambda _, part: field.rates(self._whole(part))[moving],
                0.0,
                y[moving],
                until - self._origin,
                first_step=min(stepper.frame.unit, until - self._origin),
                rtol=tolerance,
                atol=np.where(stepper.logarithmic, tolerance, np.maximum(floor, 1e-300))[moving],
                jac=lambda _, part: field.jacobian(self._whole(part))[np.ix_(moving, moving)],
            )

    def _whole(self, part: np.ndarray) -> np.ndarray:
        y = self._stepper.high.copy()
        y[self._moving] = part
        return y[self._sources]

    @np.errstate(all="ignore")
    def advance(self, steps: int) -> Status:
        """Take at most so many steps."""
        stepper, solver = self._stepper, self._solver
        frame = stepper.frame
        for _ in range(steps):
            try:
                solver.step()
            except ValueError:  # a trial point had no finite rates, which SciPy does not expect
                solver.max_step = frame.unit = frame.unit / 1024
                if frame.unit <= max(stepper.t * 1e-16, 1e-200):
                    return Status.NOT_FINITE
                continue
            if solver.status == "failed":
                return Status.STALLED
            dense = solver.dense_output()
            self._limit_step(dense)
            stop = self._search(dense) if frame.events else None
            end = solver.t if stop is None else stop
            while (wanted := stepper.times[frame.written] - self._origin) <= end:
                stepper.output[frame.written] = self._whole(dense(wanted)), 0 * stepper.low
                frame.written += 1
            stepper.high[:], stepper.low[:] = self._whole(solver.y), 0
            frame.t_high, frame.t_low, frame.unit = self._origin + end, 0, solver.step_size
            frame.steps += 1
            if stop is not None or solver.status == "finished":
                return Status.FINISHED if stop is None else Status.EVENT
        return Status.PAUSED

    def _limit_step(self, dense: Any) -> None:
        """Keep the cubic between steps accurate, which Radau's own control does not when stiff.

        How far the previous cubic misses the new state measures the fourth derivative.
        """
        solver, previous, self._dense = self._solver, self._dense, dense
        step, factor = solver.step_size, 2.0
        if previous is not None:
            size = np.maximum(abs(solver.y), abs(dense(dense.t_min)))
            miss = abs(previous(solver.t) - solver.y) / (solver.atol + solver.rtol * size)
            nodes = previous.t_min + (previous.t_max - previous.t_min) * _NODES
            error = miss.max() * 0.02 / np.prod((solver.t - nodes) / step)
            factor = np.clip(error**-0.25, 0.5, 2)
        solver.max_step = step * factor

    def _search(self, dense: Any) -> float | None:
        """Record the events in the last step, and return the time of one that ends the run."""
        from scipy.optimize import brentq

        stepper = self._stepper

        def gap(t: float, row: int) -> float:
            return self._field.series(self._whole(dense(t)))[row, 0]

        grid = np.linspace(dense.t_min, dense.t_max, _SAMPLES + 1)
        for before, after in pairwise(grid):
            found, stops = [], []
            for k, (row, level) in enumerate(stepper.problem.tape.events):
                value, size = gap(after, row), abs(gap(after, level))
                if value * stepper.sides[k] > 0 or not abs(value) > TOLERANCE * size:
                    continue
                side, stepper.sides[k] = stepper.sides[k], np.sign(value)
                watch = stepper.problem.watches[k]
                if side and side * watch.direction <= 0:
                    brackets = gap(before, row) * side > 0
                    t = brentq(gap, before, after, (row,), 1e-300) if brackets else before
                    y = self._whole(dense(t))
                    found.append([k, -side, self._origin + t, *y, *np.zeros(len(y))])
                    stops += [t] * watch.terminal
            if found:
                stepper.record(np.array(sorted(found, key=lambda line: line[2])))
            if stops:
                return min(stops)
        return None
