"""Carry a double-precision run to its end, by whichever method suits each stretch."""

import math
from functools import cached_property

import numpy as np

from symlv.flow.double import Scheme, Stepper
from symlv.flow.endings import Ending, singularity, vanished, vanishing
from symlv.flow.implicit import TOLERANCE, Field, Implicit
from symlv.flow.native.frame import SMALLEST, Status
from symlv.flow.problem import Problem
from symlv.flow.tape import Guard
from symlv.model.names import name_of
from symlv.model.printing import to_text

_SLICE = 3 * 10**8
"""The most multiplications between two pauses: about a tenth of a second."""
_WORTH_HANDING_OVER = 5 * 10**8
"""Below this much remaining work the series are faster than Radau, however stiff the model is."""
_FIRST_SLICE, _IMPLICIT_SLICE = 1000, 40


class Driver:
    """``advance`` takes some steps, until there is an ``ending`` or it returns True.

    ``stiff`` is the time at which stiffness was noticed, ``handed_over`` when Radau took over for
    that reason, and ``rough`` when it did so for lack of a series. ``extinct`` has the times at
    which states reached zero.
    """

    def __init__(
        self, problem: Problem, scheme: Scheme, times: np.ndarray, *, orthonormal: bool = False
    ) -> None:
        self.stepper = Stepper(problem, scheme, times, orthonormal=orthonormal)
        if not self.stepper.has_series():
            self.stepper = Stepper(problem.reduce(), scheme, times, orthonormal=orthonormal)
            self.stepper.has_series()
        exact = self.stepper.problem.with_resting(self.stepper.nearly_resting())
        exact = exact.with_twins(self.stepper.nearly_twins())
        if exact is not self.stepper.problem:
            self.stepper = Stepper(exact, scheme, times, orthonormal=orthonormal)
            self.stepper.has_series()
        self.problem = self.stepper.problem
        self.ending: Ending | None = None
        self.stiff: float | None = None
        self.handed_over: float | None = None
        self.rough: float | None = None
        self.extinct: dict[str, float] = {}
        self.tolerance = max(scheme.tolerance, TOLERANCE)
        self._may_hand_over = scheme.step is None and not orthonormal
        self._implicit: Implicit | None = None
        self._work = self.problem.tape.work(scheme.order) + 300
        self._slice = _FIRST_SLICE

    @cached_property
    def _field(self) -> Field:
        return Field(self.stepper)

    def advance(self, until: float) -> bool:
        """Take some steps towards a time, and say whether the run is over."""
        if self._implicit:
            status = self._implicit_steps(self._implicit)
        else:
            status = self._series_steps(until)
        if status is Status.EVENT:
            first = next(c for c in self.stepper.crossings if c.watch.terminal)
            self.ending = Ending(first.t, "event", first.watch.text)
        elif status > Status.EVENT:
            self.ending = self._explain(status)
        return status is Status.FINISHED or self.ending is not None

    def _series_steps(self, until: float) -> Status:
        stepper = self.stepper
        status = stepper.advance(until, min(self._slice, _SLICE // self._work + 1))
        self._slice = min(2 * self._slice, _SLICE)
        if status is Status.PAUSED and stepper.scheme.step is None and self._is_stiff():
            self.stiff = self.stiff or stepper.t
            remaining = (until - stepper.t) / stepper.frame.unit * self._work
            if self._may_hand_over and remaining > _WORTH_HANDING_OVER:
                self.handed_over = self.handed_over or stepper.t
                self._implicit = Implicit(stepper, self._field, until, self.tolerance)
        if not self._may_hand_over:
            return status
        if status is Status.STALLED and self._dies_out():
            return Status.PAUSED
        if status is Status.NOT_FINITE and np.isfinite(self._field.rates(stepper.high)).all():
            if stepper.t > 0 and np.isfinite(stepper.kernel.series[: len(stepper.high), 1:]).all():
                return status  # an event is singular, and Radau would step past that
            self.rough = stepper.t if self.rough is None else self.rough
            self._implicit = Implicit(stepper, self._field, until, self.tolerance)
            return Status.PAUSED
        return status

    def _implicit_steps(self, implicit: Implicit) -> Status:
        status = implicit.advance(_IMPLICIT_SLICE)
        if status in (Status.FINISHED, Status.EVENT):
            return status
        if (status is not Status.PAUSED or self._stiffness() < 50) and self.stepper.has_series():
            self._implicit, self._slice = None, _FIRST_SLICE
            return Status.PAUSED
        stuck = self.stepper.frame.unit < self.stepper.t * 1e-14 and not self.stepper.has_series()
        return Status.STALLED if stuck else status

    def _stiffness(self) -> float:
        """Return the last step in units of the fastest time scale."""
        fastest = self._field.fastest_rate(self.stepper.high, len(self.problem.model.states))
        return self.stepper.frame.unit * fastest

    def _is_stiff(self) -> bool:
        """Say whether stability limits the steps, while the solution is straight on their scale."""
        stepper, states = self.stepper, len(self.problem.model.states)
        size = abs(np.where(stepper.logarithmic, 1, stepper.high))[:states]
        bend = abs(stepper.kernel.series[:states, 2])
        return bool((bend <= 1e-6 * size + 1e-14 * size.max()).all()) and self._stiffness() > 2

    def _head(self, row: int) -> tuple[float, float]:
        value, change = self._field.series(self.stepper.high, self.stepper.frame.unit)[row]
        return float(value), float(change)

    def _dies_out(self) -> bool:
        """Set a state to zero if it is reaching it in finite time, under a root, to stay there."""
        problem, stepper = self.problem, self.stepper
        row = vanishing(problem, self._head)
        if row not in problem.tape.guarded(Guard.BASE) or problem.tangents:
            return False
        for i, x in enumerate(problem.model.states):
            meaning = problem.recorded.meanings[row].as_independent(x, as_Add=False)[1]
            value, change = self._head(i)
            falling = value > 0 and change < -1e-5 * value and not stepper.logarithmic[i]
            if meaning == x and falling and x not in problem.model.real and problem.stays_zero(x):
                for j, twin in enumerate(problem.model.states):
                    if problem.twins.get(twin, twin) == x:
                        stepper.high[j] = stepper.low[j] = 0
                        self.extinct[name_of(twin)] = stepper.t
                stepper.frame.unit = stepper.t * 1e-6
                return True
        return False

    def _explain(self, status: Status) -> Ending:
        problem, stepper, t = self.problem, self.stepper, self.stepper.t
        states = problem.model.states
        if stepper.scheme.step is not None:
            return Ending(t, "divergence", "")
        for row, sign in zip(problem.tape.guarded(Guard.DENOMINATOR), stepper.signs, strict=True):
            if self._head(row)[0] * sign < 0:
                return vanished(problem, t, row)
        size = np.where(stepper.logarithmic, stepper.high, np.log(abs(stepper.high) + SMALLEST))
        if status is not Status.STALLED or size.max() > -math.log(SMALLEST):
            for row in problem.tape.guarded(Guard.DENOMINATOR):
                if 0 < abs(self._head(row)[0]) < 1e-200 or (t == 0 and self._head(row)[0] == 0):
                    return Ending(t, "range", to_text(problem.recorded.meanings[row]))
            if vanishing(problem, self._head) is None or size.max() > -math.log(SMALLEST):
                large = [name_of(x) for x, s in zip(states, size, strict=False) if s > 200]
                return Ending(t, "range", ", ".join(large))
        return singularity(problem, t, self._head)
