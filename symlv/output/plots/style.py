"""The one look of all figures: colours, axes, titles and legends."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from symlv.analysis.results import Result
from symlv.errors import InputError
from symlv.output.plots.labels import literal

Canvas: TypeAlias = Axes | Figure | None
"""Axes to draw on, a figure to add them to, or None for a new pyplot figure."""

# Okabe and Ito's palette for colour-blind readers, without its yellow, which is faint on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DARK, GREY = "#333333", "#BDBDBD"
MOST_NAMED, HIGHLIGHTED = 12, 6
"""A legend names up to twelve curves. Of more it names six, and the others are `FAINT`."""
FAINT: dict[str, Any] = {"color": GREY, "linewidth": 0.6, "zorder": 1.5}
_DASHES = ("-", "--", ":", "-.")


def curve_style(index: int) -> dict[str, Any]:
    """Return the colour and dashes of a figure's n-th curve."""
    turn, colour = divmod(index, len(COLOURS))
    return {"color": COLOURS[colour], "linestyle": _DASHES[turn % len(_DASHES)]}


def new_figure(make: Callable[..., Figure] = Figure) -> Figure:
    """Return an empty figure with room for a legend beside the axes."""
    return make(figsize=(7.2, 4.4), layout="constrained")


def figure(canvas: Figure | None) -> Figure:
    """Return the figure to draw in."""
    if canvas is not None:
        return canvas
    from matplotlib import pyplot

    return new_figure(pyplot.figure)


def axes(canvas: Canvas, *, spatial: bool = False) -> Axes:
    """Return the axes to draw on, with three dimensions if ``spatial``."""
    if isinstance(canvas, Figure | None):
        canvas = figure(canvas).add_subplot(projection="3d" if spatial else None)
        canvas.locator_params(nbins=5 if spatial else 7)
        if not spatial:
            canvas.spines[["top", "right"]].set_visible(False)
    if not isinstance(canvas, Axes) or (canvas.name == "3d") != spatial:
        wanted = "figure.add_subplot(projection='3d')" if spatial else "figure.add_subplot()"
        raise InputError(f"ax: {canvas!r} cannot hold this plot. Give axes made by {wanted}.")
    return canvas


def finish(ax: Axes, result: Result, *remarks: str, panels: Sequence[Axes] = ()) -> Axes:
    """Add the legend, and a title unless the caller has set one. Both serve further ``panels``."""
    if not ax.get_title():
        name = [result.model.name] * (result.model.name != "model")
        unfinished = not (result.complete or result.searched)
        title = ", ".join([*name, *remarks, *["incomplete"] * unfinished])
        ax.set_title(literal(title), loc="left", fontsize="medium", color=DARK)
    entries = {
        label: handle
        for panel in (ax, *panels)
        for handle, label in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    if entries and panels:
        ax.figure.legend(
            entries.values(), entries, fontsize="small", loc="outside right center", frameon=False
        )
    elif entries:
        # Only a layout engine makes room outside the axes.
        beside = ax.figure.figure.get_layout_engine() is not None
        corner = (1.15 if ax.name == "3d" else 1.01, 1)
        place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": corner, "frameon": False}
        ax.legend(
            entries.values(), entries, fontsize="small", **(place if beside else {"loc": "best"})
        )
    return ax
