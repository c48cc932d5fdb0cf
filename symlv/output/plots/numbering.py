"""The numbers of regions: inside them where there is room, and otherwise on a leader line."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from symlv.algebra.polygons import Polygons, clipped
from symlv.analysis.regime_map import Region

_ROOM = 5.5
"""The distance from all boundaries, in points, that a number needs."""
_LEADERS = np.outer([18, 26, 36, 48], np.exp(1j * np.pi * np.arange(1, 32, 2) / 16)).ravel()
_ARROW = {"arrowstyle": "-|>", "mutation_scale": 7, "color": "black", "lw": 0.6, "shrinkB": 0}


def drawable(ax: Axes, region: Region) -> list[np.ndarray]:
    """Return the outline, in which zero is moved to just beyond a logarithmic axis."""
    floors = [
        min(axis.get_view_interval()) / 1e3 if axis.get_scale() == "log" else -np.inf
        for axis in (ax.xaxis, ax.yaxis)
    ]
    return [np.maximum(ring, floors) for ring in region.outline]


def on_page(ax: Axes, region: Region) -> list[np.ndarray]:
    """Return what is in view of the outline, in points from the corner of the axes."""
    rings = (ax.transData.transform(ring) - ax.bbox.p0 for ring in drawable(ax, region))
    parts = (clipped(ring, np.array(ax.bbox.size)) for ring in rings)
    return [ring * 72 / ax.figure.dpi for ring in parts if len(ring)]


def number(ax: Axes, regions: Sequence[Region]) -> None:
    """Write the numbers of regions that are in view. All else must be drawn."""
    ax.figure.figure.draw_without_rendering()
    scale, corner = 72 / ax.figure.dpi, ax.bbox.p0
    size = np.array(ax.bbox.size) * scale
    shapes = {region.number: rings for region in regions if (rings := on_page(ax, region))}
    places = {count: Polygons(rings).deepest() for count, rings in shapes.items()}
    boundaries = [ring for rings in shapes.values() for ring in rings]
    boxes = (text.get_window_extent() for text in ax.texts)
    taken = [(box.corners().mean(axis=0) - corner) * scale for box in boxes]
    taken += [centre for centre, depth in places.values() if depth >= _ROOM]
    for count, (centre, depth) in places.items():
        offset = np.zeros(2)
        if depth < _ROOM:
            offset = _leader(centre, Polygons(boundaries), taken, size)
            taken += [centre + offset, centre + offset / 2]
        ax.annotate(
            str(count),
            tuple(ax.transData.inverted().transform(centre / scale + corner)),
            (offset[0], offset[1]),
            textcoords="offset points",
            ha="center",
            va="center",
            fontweight="bold",
            zorder=7,
            annotation_clip=False,
            path_effects=[withStroke(linewidth=2.5, foreground="white", alpha=0.8)],
            arrowprops=_ARROW if offset.any() else None,
        )


def _leader(
    target: np.ndarray, boundaries: Polygons, taken: Sequence[np.ndarray], size: np.ndarray
) -> np.ndarray:
    """Return a short offset to where a number and its line are clear of curves and of labels."""
    offsets = np.column_stack([_LEADERS.real, _LEADERS.imag])
    spots = target + offsets
    room = np.minimum(boundaries.distances(spots), 1.5 * _ROOM)
    for other in taken:
        for part, reach in ((1, 2.2), (0.6, 1.2), (0.3, 0.8)):
            room = np.minimum(room, np.hypot(*(target + part * offsets - other).T) / reach)
    outside = ((spots < 0) | (spots > size)).any(axis=1)
    return offsets[(room - 100 * outside - abs(_LEADERS) / 15).argmax()]
