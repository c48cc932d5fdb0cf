"""Raise the working precision until two runs, with different orders and steps, agree.

They advance side by side and are compared along the way, not only at the times asked for. So two
runs that parted in a chaotic transient cannot pass by settling on the same attractor, and the
rate at which digits are lost predicts the precision that the whole span needs.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy as sp
from flint import arb, ctx

from symlv.flow.endings import Crossing, Ending
from symlv.flow.precise import Fixed, Run
from symlv.flow.problem import Problem, enclose

_ATTEMPTS = 9
_LEAST_DIGITS = 16
"""Few digits might agree by chance, and would not locate a singularity."""
_MARGIN, _LEAD = 24, 32
"""The bits that the first run may lose, and by which the second is ahead of it."""
_ZERO = 200
"""A value that shrinks as the precision rises is zero once it is so many bits under the digits."""
_SINGULAR_BITS = 53


class _Disagreement(Exception):
    """The runs differ at this time."""


def _is_regular(*runs: Run) -> bool:
    """Say whether the runs are far from a singularity, beside which no precision would do."""
    return not any(run.ending or run.is_hurried for run in runs)


class Confirmation:
    """``rows``, ``crossings`` and ``ending`` hold only what both runs agree on, to ``digits``.

    ``zero`` bounds the values that were taken to be zero, if any were.
    """

    def __init__(
        self, problem: Problem, times: Sequence[sp.Expr], digits: int, fixed: Fixed | None
    ) -> None:
        if any(value.is_zero for value in problem.start.values()):
            problem = problem.reduce()
        problem = problem.with_resting(problem.model.states)
        self.problem, self._times, self._fixed = problem, times, fixed
        self._needed = math.ceil((max(digits, _LEAST_DIGITS) + 1) * math.log2(10))
        self.rows: list[list[arb]] = []
        self.crossings: list[Crossing] = []
        self.ending: Ending | None = None
        self.zero: arb | None = None
        self.steps, self.agreed = 0, False
        self._scale = arb(0)

    def progress(self) -> Iterator[float]:
        """Do the work, and after each step yield the fraction of the span that it has covered."""
        bits, until = self._needed + _MARGIN, self._times[-1]
        for _ in range(_ATTEMPTS):
            rough, fine = (
                Run(self.problem, until, n, self._fixed) for n in (bits, bits + _LEAD + bits // 100)
            )
            with ctx.workprec(64):
                span = enclose(until)
            try:
                for _ in self._compare(rough, fine):
                    self.steps = fine.steps
                    yield float(fine.t / span) if until else 0.0
            except _Disagreement as stop:
                times = float(span / stop.args[0]) if stop.args[0] > 0 else math.inf
                more = (bits - self._needed) * (1.2 * times - 1) + 32
                bits += math.ceil(min(max(more, bits / 4), 3 * bits + 200))
            else:
                self.steps, self.agreed = fine.steps, True
                return

    def _compare(self, rough: Run, fine: Run) -> Iterator[None]:
        probed = 0
        while True:
            wanted = self._next_time(fine)
            if wanted is not None and rough.covers(wanted) and fine.covers(wanted):
                self.rows.append(self._agreed(rough.at(wanted), fine.at(wanted), wanted))
                continue
            behind, ahead = sorted((rough, fine), key=lambda run: run.t)
            if ahead.steps >= probed + 4 and behind.steps and _is_regular(rough, fine):
                probed = ahead.steps
                self._agreed(rough.at(behind.t), fine.at(behind.t), behind.t, final=False)
                self._confirm_crossings(rough, fine, final=False)
            if behind.over and ahead.over:
                break
            if behind.over and ahead.t - behind.t > behind.t * 2.0**-_SINGULAR_BITS:
                raise _Disagreement(behind.t)
            (ahead if behind.over else behind).step()
            yield
        self._confirm_crossings(rough, fine, final=True)
        self._confirm_ending(rough.ending, fine.ending, behind.t)

    def _next_time(self, fine: Run) -> arb | None:
        if len(self.rows) == len(self._times):
            return None
        with ctx.workprec(fine.precision):
            return enclose(self._times[len(self.rows)]).mid()

    def _agreed(
        self, rough: Sequence[arb], fine: Sequence[arb], t: arb, *, final: bool = True
    ) -> list[arb]:
        """Return the finer values, if the others agree with them."""
        values = []
        with ctx.workprec(64):
            self._scale = max(self._scale, *(abs(x).mid() for x in fine))
            unit = arb(2) ** -self._needed
            tiny = min(self._scale, arb(1)) * unit * arb(2) ** (-_ZERO * final)
            for a, b in zip(rough, fine, strict=True):
                if abs(a - b) <= abs(b) * unit:
                    values.append(b)
                elif abs(a) + abs(b) < tiny and (a.is_zero() or abs(b) < abs(a) / 1024):
                    values.append(arb(0))
                    if final:
                        self.zero = (abs(a) + abs(b)).max(self.zero or arb(0)).mid()
                else:
                    raise _Disagreement(t)
        return values

    def _confirm_crossings(self, rough: Run, fine: Run, *, final: bool) -> None:
        for watch in self.problem.watches:
            known = sum(c.watch is watch for c in self.crossings)
            first, second = (
                [c for c in run.crossings if c.watch is watch] for run in (rough, fine)
            )
            for a, b in zip(first[known:], second[known:], strict=False):
                t, *values = self._agreed(self._numbers(a), self._numbers(b), b.t)
                self.crossings.append(replace(b, t=t, values=values))
            if final and len(first) != len(second):
                raise _Disagreement(fine.t)

    def _numbers(self, crossing: Crossing) -> list[arb]:
        """Return the time and the values. A state that is crossing zero is exactly that."""
        watch, values = crossing.watch, list(crossing.values)
        if watch.right == 0 and watch.left in self.problem.model.states:
            values[self.problem.model.states.index(watch.left)] = arb(0)
        return [crossing.t, *values]

    def _confirm_ending(self, rough: Ending | None, fine: Ending | None, t: arb) -> None:
        if rough is None and fine is None:
            return
        if rough is None or fine is None or rough.cause != fine.cause:
            raise _Disagreement(t)
        if not abs(rough.t - fine.t) <= fine.t * 2.0**-_SINGULAR_BITS:
            raise _Disagreement(t)
        self.ending = fine
