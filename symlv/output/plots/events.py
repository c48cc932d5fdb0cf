"""Mark a trajectory's events."""

from collections.abc import Iterator
from itertools import cycle
from typing import Any

from symlv.analysis.trajectory import Event, Trajectory
from symlv.output.plots.labels import literal
from symlv.output.plots.style import DARK

_CROWD = 100


def by_condition(result: Trajectory) -> Iterator[tuple[list[Event], dict[str, Any]]]:
    """Yield the events of each condition, and the style of their markers."""
    conditions = dict.fromkeys(event.condition for event in result.events)
    for condition, marker in zip(conditions, cycle("x+12"), strict=False):
        events = [event for event in result.events if event.condition == condition]
        size = 3 if len(events) > _CROWD else 7
        style = {"linestyle": "", "marker": marker, "markersize": size, "color": DARK}
        yield events, {**style, "label": literal(condition), "zorder": 4}
