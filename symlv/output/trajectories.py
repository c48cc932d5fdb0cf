"""The layout of a trajectory. A ``brief`` one stays short however many times were chosen."""

from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np

from symlv.analysis.trajectory import Event, Trajectory
from symlv.output import columns
from symlv.output.columns import Column, time_symbol
from symlv.output.data import DOUBLE, decimal, decimals, times
from symlv.output.document import Block, Code, Grid, Heading, Line, Number, Paragraph
from symlv.output.phrases import EQUALS, at_parameters

_MOST_ROWS = 21
_MOST_COLUMNS = 12
"""A summary of more quantities than this gives each a row, with its first and last value."""
_MOST_QUANTITIES = 200


def trajectory(result: Trajectory, *, brief: bool) -> Iterator[Block]:
    """Yield the accuracy, then tables of the states, the sensitivities and the events."""
    yield from _accuracy(result)
    yield from at_parameters(result.parameters, result.digits or DOUBLE)
    if not len(result.t):
        yield Paragraph(["None of the times was reached."])
    else:
        yield from _table(result, columns.states(result), brief)
        yield from _omissions(result, brief)
        if result.sensitivity:
            yield Heading(3, ["Sensitivities"])
            yield from _table(result, columns.sensitivities(result), brief)
    kinds: dict[tuple[str, str], list[Event]] = {}
    for event in result.events:
        kinds.setdefault((event.condition, event.direction), []).append(event)
    for (condition, direction), events in kinds.items():
        yield Heading(3, ["Events: ", Code(condition), f", {direction}"])
        yield from _events(result, events, brief)


def _accuracy(result: Trajectory) -> Iterator[Block]:
    steps = f"{result.steps} step{'s' * (result.steps != 1)}"
    if result.method == "fixed":
        line: Line = [f"These are the values of the fixed scheme ({steps}), not of the solution."]
        if result.error is not None:
            error = Number(decimal(result.error, 2))
            line = [*line, " At the result's times, they are up to ", error, " away from it."]
        yield Paragraph(line)
    else:
        stiff = ", with the Radau method where the model is stiff" * (result.method == "stiff")
        yield Paragraph([f"Method: adaptive Taylor series{stiff}; {steps}."])
    if result.digits is None:
        yield Paragraph([
            "Computed in double precision: rounding errors accumulate, and in chaos they grow "
            "exponentially, so some or all of the digits may be wrong. ",
            Code("--digits"), " gives checked digits.",
        ])  # fmt: skip
    elif len(result.t):
        yield Paragraph([
            f"A rerun at higher precision confirmed {result.digits} digits. "
            "That is numerical evidence, not a proof."
        ])  # fmt: skip


def _table(result: Trajectory, quantities: Sequence[Column], brief: bool) -> Iterator[Block]:
    total, time = len(result.t), time_symbol(result.model)
    whole = result.chosen_times and not brief
    if whole or len(quantities) <= _MOST_COLUMNS:
        rows = list(range(total)) if whole else _spaced(total)
        header = [[time], *(quantity.name for quantity in quantities)]
        values = [decimals(quantity.values[rows], result.digits) for quantity in quantities]
        yield Grid(header, [[Number(t)] for t in times(result, rows)], values)
        return
    rows, shown = sorted({0, total - 1}), quantities[: _MOST_ROWS if brief else _MOST_QUANTITIES]
    header = [["Quantity"], *([time, EQUALS, Number(t)] for t in times(result, rows))]
    values = [decimals(np.array([q.values[i] for q in shown]), result.digits) for i in rows]
    yield Grid(header, [quantity.name for quantity in shown], values)
    if len(shown) < len(quantities):
        yield Paragraph([f"These are the first {len(shown)} of {len(quantities)} quantities."])


def _omissions(result: Trajectory, brief: bool) -> Iterator[Block]:
    """Say how to get the times that the table of states leaves out."""
    most = _MOST_ROWS if len(result.state) <= _MOST_COLUMNS else 2
    if len(result.t) > most and (brief or not result.chosen_times):
        choose = [" ", Code("--every"), " or ", Code("--at"), " chooses the times."]
        yield Paragraph([
            f"This is a selection from {len(result.t)} times. For all, use ", Code("--format csv"),
            ", or ", Code("to_csv()"), " in Python.", *([] if result.chosen_times else choose),
        ])  # fmt: skip


def _spaced(total: int) -> list[int]:
    """Return the last row and every n-th, for a round n that leaves few enough.

    >>> _spaced(44)
    [0, 5, 10, 15, 20, 25, 30, 35, 40, 43]
    """
    strides = (size * 10**power for power in count() for size in (1, 2, 5))
    stride = next(n for n in strides if total - 1 <= n * (_MOST_ROWS - 1))
    return [*range(0, total - 1, stride), total - 1]


def _events(result: Trajectory, events: Sequence[Event], brief: bool) -> Iterator[Block]:
    digits, shown = result.digits or DOUBLE, events[: _MOST_ROWS if brief else None]
    states = list(result.state) if len(result.state) <= _MOST_COLUMNS else []
    yield Grid(
        [[time_symbol(result.model)], *([x] for x in states)],
        [[Number(decimal(event.t, digits))] for event in shown],
        [[decimal(event.state[x], digits) for event in shown] for x in states],
    )
    if len(shown) < len(events) or not states:
        part = f"These are the first {len(shown)} of {len(events)}. " * (len(shown) < len(events))
        yield Paragraph([
            f"{part}For all events with their states, use ", Code("--format json"),
            ", or ", Code("events"), " in Python.",
        ])  # fmt: skip
