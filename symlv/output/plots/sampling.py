"""Sample a trajectory densely enough for a smooth curve."""

from collections.abc import Sequence

import numpy as np
import sympy as sp

from symlv.analysis.trajectory import Trajectory
from symlv.output.plots.scales import coordinates

_PER_STEP, _FEWEST = 16, 1000
_MOST_TIMES, _MOST_VALUES = 100_000, 2_000_000
_MOST_PRECISE_TIMES, _DIGITS = 10_000, 6
_CHORD = 0.02
"""The longest straight piece of a smooth curve, as a fraction of the picture."""
_REFINEMENTS = 3


def smooth(result: Trajectory, states: Sequence[sp.Symbol], *, log: bool) -> Trajectory:
    """Return the solution at many times up to its last, and at more where it moves fast.

    Times that the caller chose are kept, and a run that was cut short is not repeated.
    """
    if result.chosen_times or len(result.t) < 2 or not (result.complete or result.stop):
        return result
    columns = len(result.state) + sum(map(len, result.sensitivity.values()))
    most = min(_MOST_PRECISE_TIMES if result.digits else _MOST_TIMES, _MOST_VALUES // columns)
    count = min(max(_PER_STEP * result.steps, _FEWEST), most)
    if count <= len(result.t):
        return result
    dense = _at(result, np.linspace(float(result.t[0]), float(result.t[-1]), count + 1))
    # A rerun in arbitrary precision takes too long to be repeated.
    for _ in range(0 if result.digits or dense is result else _REFINEMENTS):
        pieces = np.ceil(chords(dense, states, log=log) / _CHORD).clip(1).astype(int)
        if (pieces == 1).all() or (pieces := 4 * pieces - 3).sum() > most:
            break
        knots = np.concatenate([[0], pieces.cumsum()])
        dense = _at(dense, np.interp(np.arange(knots[-1] + 1), knots, dense.t))
    return dense


def _at(result: Trajectory, times: np.ndarray) -> Trajectory:
    """Return the solution at these times, or as it is if the rerun does not finish."""
    again = result.rerun(at=times, digits=result.digits and min(result.digits, _DIGITS))
    return again if again.complete else result


def chords(result: Trajectory, states: Sequence[sp.Symbol], *, log: bool) -> np.ndarray:
    """Return how far the states move from each time to the next, relative to their ranges."""
    longest = np.zeros(max(len(result.t) - 1, 0))
    for x in states:
        values = coordinates(result.state[x], "exponent" if log else "linear")
        known = values[np.isfinite(values)]
        # A state at rest moves by rounding errors only.
        if known.size and np.ptp(known) > 1e-9 * abs(known).max():
            longest = np.fmax(longest, abs(np.diff(values)) / np.ptp(known))
    return longest
