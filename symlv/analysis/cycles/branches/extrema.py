"""The least and largest value of each state on a cycle."""

from dataclasses import replace

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from symlv.analysis.cycles.branches.family import Family, Orbit
from symlv.analysis.cycles.branches.mesh import Mesh

_SHARES = np.linspace(0, 1, 16, endpoint=False)
_RIVALS, _MARGIN = 8, 0.02
"""So many peaks are refined, if they come within this share of the range of the highest."""


def extrema(mesh: Mesh, u: np.ndarray) -> np.ndarray:
    """Return a row of minima and one of maxima. Each is a value that the flow takes."""
    family, coarse = mesh.family, mesh.orbit(u)
    images, places = [mesh.images(u)[-1]], [0.0]
    for state, span, whole in zip(coarse.nodes, coarse.spans, mesh.images(u), strict=True):
        count = min(whole.steps // 4, 200 // len(coarse.nodes)) + 2
        for k in range(1, count + 1):
            times = span / count * coarse.period, places[-1] * coarse.period
            images.append(whole if k == count else family.image(state, coarse.value, *times))
            places.append(places[-1] + span / count)
            state = images[-1].state
    states, rates = (np.array([image[k] for image in images]) for k in (0, 1))
    phases = np.array(places)
    orbit = replace(coarse, nodes=states[:-1], phases=phases[:-1])
    fine = (phases[:-1, None] + np.diff(phases)[:, None] * _SHARES).ravel()
    curve = CubicHermiteSpline(phases, states, rates * orbit.period)
    values, found = curve(fine), np.array([states.min(axis=0), states.max(axis=0)])
    for row, sign in enumerate((-1, 1)):
        heights = sign * values
        peaks = (heights >= np.roll(heights, 1, axis=0)) & (heights > np.roll(heights, -1, axis=0))
        peaks &= heights >= heights.max(axis=0) - _MARGIN * np.ptp(values, axis=0)
        for i in np.flatnonzero(
            np.ptp(values, axis=0) > 1e-9 * np.abs(values).max(axis=0)
        ).tolist():
            rivals = fine[peaks[:, i]][np.argsort(-heights[peaks[:, i], i])[:_RIVALS]]
            tops = (_top(family, orbit, i, phase, curve(phase, 2)[i]) for phase in rivals)
            found[row, i] = sign * max(sign * x for x in (found[row, i], *tops))
    return found


def _top(family: Family, orbit: Orbit, i: int, phase: float, bend: float) -> float:
    """Return a state's value where its rate vanishes, by the secant method."""
    image = family.at(orbit, phase)
    for _ in range(8):
        step = image.rates[i] * orbit.period / bend
        if not abs(step) < orbit.spans.max() or abs(step**2 * bend) <= 1e-9 * abs(image.state[i]):
            break
        before, image = image, family.at(orbit, phase := phase - step)
        bend = (before.rates[i] - image.rates[i]) * orbit.period / step
    return float(image.state[i])
