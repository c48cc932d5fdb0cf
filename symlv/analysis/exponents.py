"""The Lyapunov spectrum of a trajectory, by Benettin's method on the variational equations."""

import math
from collections.abc import Iterator
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from symlv.analysis import remarks
from symlv.analysis.posing import parameters, pose
from symlv.analysis.running import run
from symlv.analysis.schedule import read_number
from symlv.analysis.trajectory import Exponents, Stop
from symlv.errors import InputError
from symlv.flow.double import Scheme
from symlv.flow.driver import Driver
from symlv.flow.problem import Problem
from symlv.model.model import Model, Values

_SCHEME = Scheme.adaptive(1e-12)
"""The statistical error is far larger than this one."""
_BLOCKS, _PIECES = 32, 256
"""The error comes from the scatter of so many blocks, and the history has so many pieces."""
_STUDENT = 2.04
"""The 97.5% point of Student's t, for 31 degrees of freedom."""
_WORK = 3 * 10**9
"""The multiplications in a run of the default length."""
_PILOT, _LONGEST = 2000, 1e15
_STRETCH = 4
"""An exponent that stretches by fewer powers of e in the whole run may be a transient."""
_DRIFTING = (
    "The averages are still drifting, so the errors are their whole range. Try a longer run."
)
_SHORT = "The run is too short for its slowest exponent. Give a larger --until."


def exponents(
    model: Model,
    *,
    until: Any = None,
    transient: Any = None,
    count: int | None = None,
    start: Values | None = None,
    digits: int | None = None,
    timeout: float | None = None,
) -> Exponents:
    """Estimate the largest ``count`` Lyapunov exponents, or all, from the model's start.

    They are averaged over the times from ``transient`` to ``until``. By default the run has up to
    a million steps, of which the first tenth is the transient. Its length limits the accuracy, so
    ``digits`` has no effect.

    >>> damped = Model({"x": "y", "y": "-2*x - 3*y"}, start={"x": 1, "y": -1}, real=["x", "y"])
    >>> [round(value, 6) for value in exponents(damped, until=1000).exponents]
    [-1.0, -2.0]
    """
    problem = pose(model.with_start(start) if start else model, tangents=True)
    n = len(model.states)
    count = n if count is None else count
    if isinstance(count, bool) or not isinstance(count, Integral) or not 1 <= count <= n:
        raise InputError(f"count is {count!r}. Give a whole number from 1 to {n}.")
    end = None if until is None else float(read_number(model, until, "until", positive=True))
    skip = None if transient is None else float(read_number(model, transient, "transient"))
    if skip is not None and not 0 <= skip < (end or math.inf):
        raise InputError(f"transient is {transient}. Give a time from 0 up to, but not, until.")
    problem = replace(problem, tangents=problem.tangents[:count])
    return run(_steps, problem, skip, end, timeout=timeout, brisk=True)


def _driver(problem: Problem) -> Driver:
    """Start with tangent vectors in general position, so that none is caught in a subspace."""
    driver = Driver(problem, _SCHEME, np.empty(0), orthonormal=True)
    shape = len(problem.model.states), len(problem.tangents)
    basis = np.linalg.qr(np.random.default_rng(0).normal(size=shape))[0]
    driver.stepper.high[-basis.size :] = basis.T.ravel()
    return driver


def _default_span(problem: Problem) -> float:
    """Return a round time that takes about as many steps as the work allows."""
    steps = min(max(_WORK // problem.tape.work(_SCHEME.order), 2000), 10**6)
    pilot = _driver(problem).stepper
    pilot.advance(_LONGEST, min(_PILOT, steps // 10))
    return float(f"{min(pilot.t / max(pilot.frame.steps, 1) * steps, _LONGEST) or 1:.1g}")


def _steps(problem: Problem, transient: float | None, until: float | None) -> Iterator[Exponents]:
    yield (result := Exponents(model=problem.model, parameters=parameters(problem, None)))
    until = until or (transient or 0) + _default_span(problem)
    transient = until / 10 if transient is None else transient
    result = replace(result, transient=transient, until=transient)
    driver = _driver(problem)
    times, growth = np.linspace(transient, until, _PIECES + 1), []
    for time in times:
        while not driver.advance(time):
            yield replace(result, progress=driver.stepper.t / until)
        if ending := driver.ending:
            why = remarks.in_words(Stop.of(ending, ending.t))
            blank = Exponents(model=result.model, parameters=result.parameters, until=ending.t)
            yield replace(blank, notes=(why, "Exponents need a solution that goes on."))
            return
        growth.append(driver.stepper.growth.copy())
        if len(growth) % _BLOCKS == 1 and len(growth) > 1:
            result = _estimate(result, times[: len(growth)], np.array(growth))
        yield replace(result, progress=time / until)
    notes = (*remarks.on_driver(driver), *result.notes)
    yield replace(result, notes=notes, complete=True, progress=1.0)


def _estimate(result: Exponents, times: np.ndarray, growth: np.ndarray) -> Exponents:
    """Average the growth, and judge the error by the scatter of the averages over blocks."""
    history = (growth[1:] - growth[0]) / (times[1:, None] - times[0])
    order = np.argsort(-history[-1])
    history, growth, stride = history[:, order], growth[:, order], len(history) // _BLOCKS
    blocks = np.diff(growth[::stride], axis=0) / (times[stride] - times[0])
    values, scatter = history[-1], blocks - history[-1]
    rounding = 1e-10 * abs(values).max() + 1e-12 / (times[-1] - times[0])
    errors = _STUDENT * blocks.std(axis=0, ddof=1) / math.sqrt(_BLOCKS) + rounding
    # Blocks that resemble their neighbours are no independent samples: the average still drifts.
    alike = (scatter[1:] * scatter[:-1]).sum(axis=0) > 0.6 * (scatter**2).sum(axis=0)
    drifting = alike & (errors > 2 * rounding)
    errors = np.where(drifting, np.ptp(blocks, axis=0), errors)
    # Any transient can stretch a vector a few times, and the blocks of a short run do not show it.
    span = times[-1] - times[0]
    least = np.where(abs(values) * span < _STRETCH, np.maximum(abs(values), 1 / span), 0)
    short = (abs(values) > 2 * errors) & (least > errors)
    errors = np.maximum(errors, least)
    dimension, spread = _kaplan_yorke(values, errors, len(result.model.states))
    return replace(
        result,
        until=float(times[-1]),
        exponents=tuple(map(_rounded, values, errors)),
        errors=tuple(map(_rounded, errors, errors)),
        dimension=None if dimension is None else _rounded(dimension, spread),
        dimension_error=None if dimension is None else _rounded(spread, spread),
        times=tuple(times[1:].tolist()),
        history=tuple(map(tuple, history.tolist())),
        notes=(_DRIFTING,) * bool(drifting.any()) + (_SHORT,) * bool(short.any()),
    )


def _kaplan_yorke(values: np.ndarray, errors: np.ndarray, n: int) -> tuple[float | None, float]:
    """Return the dimension and its error. A sum that cannot be told from zero counts as zero."""
    null = abs(values) <= 2 * errors
    values, errors = np.where(null, 0, values), np.where(null, 0, errors)
    sums, slack = np.cumsum(values), np.cumsum(errors)
    j = int((sums >= -slack).sum())
    if j == len(values):
        return (float(n) if j == n else None), 0.0
    fraction = max(sums[j - 1], 0) / -values[j] if j else 0.0
    return j + fraction, (slack[j - 1] + fraction * errors[j]) / -values[j] if j else 0.0


def _rounded(value: float, error: float) -> float:
    """Round to the second digit of the error."""
    return round(float(value), 1 - math.floor(math.log10(error))) + 0.0 if error else float(value)
