"""How the estimates of Lyapunov exponents settle."""

import numpy as np
from matplotlib.axes import Axes

from symlv.analysis.trajectory import Exponents
from symlv.output.plots import labels, style
from symlv.output.spectra import estimates
from symlv.output.tex_math import Typesetter


def exponents(result: Exponents, *, ax: style.Canvas = None) -> Axes:
    """Draw each running average against time. Of many, only the largest are named."""
    ax, lines = style.axes(ax), estimates(result)
    named = len(lines) if len(lines) <= style.MOST_NAMED else style.HIGHLIGHTED
    ax.axhline(0, color=style.DARK, linewidth=0.6, zorder=1)
    for i, (line, history) in enumerate(zip(lines, np.transpose(result.history), strict=False)):
        if i < named:
            label = f"${Typesetter((), np.inf).formula(line)}$"
            ax.plot(result.times, history, label=label, linewidth=1.4, **style.curve_style(i))
        else:
            ax.plot(result.times, history, label=f"{len(lines) - named} others", **style.FAINT)
    ax.margins(x=0)
    ax.set_xlabel(labels.time(result.model))
    ax.set_ylabel("estimate of the Lyapunov exponent")
    return style.finish(ax, result)
