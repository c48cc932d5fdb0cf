"""The layout of equilibria as numbers."""

from collections.abc import Iterator

from symlv.analysis.results import Equilibria, NumericEquilibrium
from symlv.output import phrases
from symlv.output.document import BREAK, Block, Line, Paragraph, Table, joined
from symlv.output.phrases import EQUALS, assignments, formula, label, listed, number


def equilibria(result: Equilibria) -> Iterator[Block]:
    """Yield the parameters and a table of the equilibria."""
    digits = result.digits
    yield from phrases.at_parameters(result.parameters, digits)
    if not result.equilibria:
        yield phrases.nothing("admissible equilibrium of the kind asked for", result)
        return
    header = [["Equilibrium"], ["State"], ["Eigenvalues"], ["Stability"]]
    yield Table(header, [_row(entry, digits) for entry in result.equilibria])
    for entry in result.equilibria:
        if (family := entry.continuum) is not None:
            free = listed(family.free)
            yield Paragraph([label(entry.label), " samples a continuum, with ", *free, " free:"])
            yield from (
                formula(x, EQUALS, value) for x, value in family.state.items() if x != value
            )
            yield from phrases.each_root(family.root_of)


def _row(entry: NumericEquilibrium, digits: int) -> list[Line]:
    return [
        [label(entry.label), *([BREAK, "(sample)"] if entry.continuum else [])],
        joined(assignments(entry.state, digits), BREAK),
        joined((number(value, digits) for value in entry.eigenvalues), BREAK),
        [entry.stability],
    ]
