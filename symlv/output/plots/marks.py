"""Special points: a marker for each type, and a short label where there is room for it."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from symlv.analysis.diagram import SpecialPoint
from symlv.output.diagrams import type_name
from symlv.output.plots import style

# The abbreviations are MatCont's.
_LOOKS = {
    "fold": ("LP", "o"),
    "branch_point": ("BP", "s"),
    "hopf": ("H", "D"),
    "cusp": ("CP", "^"),
    "bt": ("BT", "o"),
    "bautin": ("GH", "D"),
    "zero_hopf": ("ZH", "v"),
    "double_hopf": ("HH", "h"),
    "period_doubling": ("PD", "v"),
    "fold_of_cycles": ("LPC", "^"),
    "neimark_sacker": ("NS", "h"),
    "homoclinic": ("Hom", "*"),
}
_MOST_LABELLED = 30
_DISTANCE = 12
"""From a marker to the middle of its label, in points."""
_DIRECTIONS = np.exp(1j * np.pi * np.array([1, 3, 7, 5, 2, 0, 4, 6]) / 4)
_SAMPLES = 400


def mark(ax: Axes, points: Sequence[SpecialPoint], places: Sequence[Sequence[float]]) -> None:
    """Mark the points at these places. The curves must be drawn, and the limits set."""
    taken = np.concatenate([[], *(_along(_on_page(ax, line.get_xydata())) for line in ax.lines)])
    spots, labelled = _on_page(ax, places), set()
    for point, place, spot in zip(points, places, spots, strict=True):
        if not _is_inside(ax, spot):
            continue
        short, marker = _LOOKS[point.type]
        criticality = point.criticality if point.type == "hopf" else None
        ax.plot(
            *place,
            marker,
            color="black",
            markerfacecolor="white" if criticality == "subcritical" else "black",
            markersize=4.5 if marker in "sD" else 5.5,
            label=f"{short}: {type_name(point.type, criticality)}",
            zorder=5,
            clip_on=False,
        )
        if len(points) > _MOST_LABELLED or (short, np.round(spot / 4)) in labelled:
            continue
        labelled.add((short, np.round(spot / 4)))
        offset = _free_side(ax, spot, np.concatenate([taken, spots[np.isfinite(spots)]]))
        taken = np.append(taken, spot + offset + np.array([-5, 0, 5]))
        ax.annotate(
            short,
            (place[0], place[1]),
            (offset.real, offset.imag),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize="small",
            color=style.DARK,
            zorder=6,
        )


def _on_page(ax: Axes, places: ArrayLike) -> np.ndarray:
    """Return positions as complex numbers, in points from the corner of the axes."""
    with np.errstate(all="ignore"):
        x, y = (ax.transData.transform(np.reshape(places, (-1, 2))) - ax.bbox.p0).T
        return (x + 1j * y) * 72 / ax.figure.dpi


def _is_inside(ax: Axes, spot: complex, margin: float = -0.5) -> bool:
    width, height = np.array([ax.bbox.width, ax.bbox.height]) * 72 / ax.figure.dpi
    return bool(margin <= spot.real <= width - margin and margin <= spot.imag <= height - margin)


def _along(path: np.ndarray) -> np.ndarray:
    """Return the corners of a path, and enough points between them to stand for its segments."""
    if len(path := path[np.isfinite(path)]) < 2:
        return path
    length = np.append(0, abs(np.diff(path)).cumsum())
    return np.append(path, np.interp(np.linspace(0, length[-1], _SAMPLES), length, path))


def _free_side(ax: Axes, spot: complex, taken: np.ndarray) -> complex:
    def room(offset: complex) -> tuple[bool, float]:
        gap = abs(taken - spot - offset).min()
        return _is_inside(ax, spot + offset, 3), round(min(gap, 0.8 * _DISTANCE))

    return max(_DISTANCE * _DIRECTIONS, key=room)
