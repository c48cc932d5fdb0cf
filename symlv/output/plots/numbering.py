"""The numbers of regions: inside them where there is room, and otherwise on a leader line."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from symlv.algebra.polygons import Polygons
from symlv.analysis.regimes.result import Region
from symlv.output.plots import marks

_ROOM = 6
"""The distance from all boundaries, in points, that a number needs."""
_LEADERS = np.outer([20, 28, 38, 50], np.exp(1j * np.pi * np.arange(1, 32, 2) / 16)).ravel()


def visible(ax: Axes, region: Region) -> list[np.ndarray]:
    """Return the outline, in which zero is moved to just beyond a logarithmic axis."""
    floors = [
        min(axis.get_view_interval()) / 1e3 if axis.get_scale() == "log" else -np.inf
        for axis in (ax.xaxis, ax.yaxis)
    ]
    return [np.maximum(ring, floors) for ring in region.outline]


def number(ax: Axes, regions: Sequence[Region]) -> None:
    """Write the number of each region that is in view. All else must be drawn."""
    ax.figure.figure.draw_without_rendering()
    scale = 72 / ax.figure.dpi
    size = np.array([ax.bbox.width, ax.bbox.height]) * scale
    places, lines = {}, []
    for region in regions:
        rings = [
            (ax.transData.transform(ring) - ax.bbox.p0) * scale for ring in visible(ax, region)
        ]
        shape = Polygons([ring.clip(0, size) for ring in rings])
        centre, depth = shape.deepest()
        if depth > 0:
            places[region.number] = centre, depth
        lines += rings
    boundaries = Polygons(lines) if lines else None
    boxes = [text.get_window_extent() for text in ax.texts]
    taken = [(box.corners().mean(axis=0) - ax.bbox.p0) * scale for box in boxes]
    taken += [centre for centre, _ in places.values()]
    for count, (centre, depth) in places.items():
        spot = centre
        if depth < _ROOM:
            spots = centre + np.column_stack([_LEADERS.real, _LEADERS.imag])
            room = np.minimum(boundaries.distances(spots), 9)
            room = np.minimum(room, np.linalg.norm(spots[:, None] - taken, axis=2).min(axis=1) / 2)
            room -= 100 * ((spots < 0) | (spots > size)).any(axis=1) + abs(_LEADERS) / 20
            taken.append(spot := spots[room.argmax()])
        ax.annotate(
            str(count),
            tuple(ax.transData.inverted().transform(centre / scale + ax.bbox.p0)),
            tuple(spot - centre),
            textcoords="offset points",
            ha="center",
            va="center",
            fontweight="bold",
            zorder=7,
            path_effects=[withStroke(linewidth=2.5, foreground="white")],
            arrowprops={"arrowstyle": "->", "linewidth": 0.7, "shrinkA": 0, "shrinkB": 0}
            if depth < _ROOM
            else None,
        )
