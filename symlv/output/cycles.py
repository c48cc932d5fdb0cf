"""The layout of a periodic orbit."""

from collections.abc import Iterator

from symlv.analysis.cycles.result import Cycle
from symlv.output.data import DOUBLE
from symlv.output.document import Block, Paragraph, Table, joined
from symlv.output.phrases import assignments, at_parameters, formula, number


def cycle(result: Cycle) -> Iterator[Block]:
    """Yield the period, the range of each state and the multipliers."""
    digits = result.digits or DOUBLE
    yield from at_parameters(result.parameters, digits)
    if result.period is None:
        yield Paragraph(["No periodic orbit was found."])
        if result.state:
            state = joined(assignments(result.state, 6), ", ")
            yield Paragraph(["The equilibrium is near ", *state, "."])
        return
    if result.digits is None:
        yield Paragraph(["Computed in double precision; --digits gives confirmed digits."])
    period = number(result.period, digits)
    yield Paragraph([f"The orbit is {result.stability}, with the period ", *period, "."])
    columns = {"at t = 0": result.state, "min": result.min, "max": result.max}
    columns["average"] = result.average
    rows = [[[x], *(number(c[x], digits) for c in columns.values())] for x in result.state]
    yield Table([["state"], *([name] for name in columns)], rows)
    yield Paragraph(["Floquet multipliers:"])
    yield from (formula(*number(value, digits)) for value in result.multipliers)
    if result.trivial_error is not None:
        error = number(result.trivial_error, 2)
        yield Paragraph(["As computed, the trivial multiplier differs from 1 by ", *error, "."])
