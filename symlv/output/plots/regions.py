"""A regime map: regions filled by what is stable in them, with their boundaries and a key."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from symlv.analysis.regimes.behaviour import kind
from symlv.analysis.regimes.result import Regimes, Region
from symlv.output.maps import remark
from symlv.output.phrases import label
from symlv.output.plots import numbering, parameter_plane, style

# Neighbours in this order differ in lightness as well as in hue.
_FILLS = ((5, 0.3), (4, 0.5), (2, 0.18), (3, 0.45), (0, 0.42), (1, 0.22), (2, 0.5), (6, 0.14))
"""Indices into the palette, with the strength of the tint."""
_HATCHES = ("", "///", "...", "\\\\\\", "xx", "--")
_PER_LINE = 4


def regimes(result: Regimes, *, log: bool = False, ax: style.Canvas = None) -> Axes:
    """Draw the map. Limits that the caller has set on the axes are kept."""
    ax = style.axes(ax)
    ax.spines[:].set_visible(True)
    corners = [np.concatenate(region.outline) for region in result.regions]
    for k, (letter, p) in enumerate(zip("xy", result.vary, strict=True)):
        shown = [float(item[p]) for item in _landmarks(result)]
        parameter_plane.set_axis(ax, letter, result.vary[p], shown, log=log)
    common = _common(result.regions)
    keys = {region: _key(region, common) for region in result.regions}
    attractors = list(dict.fromkeys(map(_attractors, result.regions)))
    for region, key in keys.items():
        variants = list(
            dict.fromkeys(keys[r] for r in keys if _attractors(r) == _attractors(region))
        )
        numbers = ", ".join(str(r.number) for r in keys if keys[r] == key)
        _fill(
            ax,
            region,
            attractors.index(_attractors(region)),
            variants.index(key),
            f"{numbers}: {key}",
        )
    if common:
        ax.plot([], [], " ", label=_wrapped("everywhere also ", common))
    if any(e.unstable_directions for region in result.regions for e in region.equilibria):
        ax.plot([], [], " ", label="[unstable directions]")
    parameter_plane.draw_curves(ax, result.vary, result.curves, result.points, log=log)
    style.finish(ax, result)
    numbering.number(ax, result.regions)
    return ax


def _landmarks(result):
    return [*(r.sample for r in result.regions), *(p.parameters for p in result.points)]


def _attractors(region: Region) -> tuple[str, ...]:
    return tuple(kind(e)[0] for e in region.equilibria if e.stability == "stable")


def _others(region: Region) -> list[str]:
    return [
        f"${label(e.label).tex}$[{remark(e)}]" for e in region.equilibria if e.stability != "stable"
    ]


def _common(regions: Sequence[Region]) -> list[str]:
    """Return what is the same in all of several regions, and need not be said for each."""
    lists = list(map(_others, regions))
    return [e for e in lists[0] if all(e in rest for rest in lists)] if len(lists) > 1 else []


def _key(region: Region, common: Sequence[str]) -> str:
    stable = ", ".join(f"${label(name).tex}$" for name in region.stable) or "none"
    others = [entry for entry in _others(region) if entry not in common]
    return f"{stable} stable" + ("\n" + _wrapped("", others) if others else "")


def _wrapped(lead: str, entries: Sequence[str]) -> str:
    lines = (entries[k : k + _PER_LINE] for k in range(0, len(entries), _PER_LINE))
    return lead + ",\n".join(map(", ".join, lines))


def _fill(ax: Axes, region: Region, family: int, variant: int, key: str) -> None:
    index, strength = _FILLS[family % len(_FILLS)]
    colour = 1 - (1 - np.array(to_rgb(style.COLOURS[index]))) * strength * bool(region.stable)
    patch = PathPatch(
        Path.make_compound_path(
            *(Path(ring, closed=True) for ring in numbering.visible(ax, region))
        ),
        facecolor=tuple(colour),
        edgecolor="0.45",
        linewidth=0.4,
        label=key,
        hatch=_HATCHES[variant % len(_HATCHES)],
    )
    ax.add_patch(patch)
