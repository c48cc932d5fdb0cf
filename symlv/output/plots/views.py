"""Choose the view of a trajectory, and the states that it shows."""

from collections.abc import Sequence

import sympy as sp
from matplotlib.axes import Axes

from symlv.analysis.trajectory import Trajectory
from symlv.errors import InputError
from symlv.model.model import Model
from symlv.output.plots.orbits import orbit
from symlv.output.plots.style import Canvas
from symlv.output.plots.time_series import time_series

States = Sequence[sp.Symbol | str] | None


def trajectory(
    result: Trajectory,
    view: str = "time",
    *,
    states: States = None,
    log: bool = False,
    ax: Canvas = None,
) -> Axes:
    """Draw the states against time, or against each other."""
    chosen = chosen_states(result.model, view, states)
    return (time_series if view == "time" else orbit)(result, chosen, log=log, canvas=ax)


def chosen_states(model: Model, view: str, states: States) -> list[sp.Symbol]:
    """Return the states to draw: by default all against time, and up to three in phase space."""
    if view not in ("time", "phase"):
        raise InputError(f"view: {view!r} is unknown. Give 'time' or 'phase'.")
    if states is None:
        states = model.states if view == "time" else model.states[:3]
    elif isinstance(states, str | sp.Symbol):
        states = [name.strip() for name in str(states).split(",")]
    chosen = list(dict.fromkeys(model.symbol(x, model.states, "state") for x in states))
    if not chosen:
        raise InputError("states: the list is empty. Name the states to draw.")
    if view == "phase" and len(chosen) not in (2, 3):
        raise InputError(
            f"A phase view needs two or three different states, not {len(chosen)}. "
            "Name so many, or use the time view."
        )
    return chosen
