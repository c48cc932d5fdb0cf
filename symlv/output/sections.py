"""The points of a Poincaré section or an orbit diagram, as a summary and as CSV."""

from collections.abc import Iterator

from symlv.analysis.cycles.points import Section
from symlv.model.names import name_of
from symlv.output.data import DOUBLE, decimal, decimals
from symlv.output.document import Block, Code, Number, Paragraph, Table
from symlv.output.phrases import at_parameters


def section(result: Section) -> Iterator[Block]:
    """Yield the number of points and the range of each column."""
    yield from at_parameters(result.parameters, DOUBLE)
    count = len(next(iter(result.points.values())))
    lead = f"{count} points in double precision, taken at: "
    yield Paragraph([lead, Code(result.condition), ". CSV and JSON list them."])
    if count:
        rows = [
            [[x], *([Number(decimal(end, 10))] for end in (values.min(), values.max()))]
            for x, values in result.points.items()
        ]
        yield Table([["column"], ["min"], ["max"]], rows)


def csv(result: Section) -> str:
    """Return a header and one row for each point."""
    rows = zip(*(decimals(values, None) for values in result.points.values()), strict=True)
    return "".join(",".join(row) + "\n" for row in [map(name_of, result.points), *rows])
