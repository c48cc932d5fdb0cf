"""The layout of numerical results: equilibria and special points."""

from collections.abc import Iterator

from symlv.analysis.diagram import Bifurcations, SpecialPoint
from symlv.analysis.results import Equilibria, NumericEquilibrium
from symlv.output import phrases
from symlv.output.document import BREAK, Block, Heading, Line, Notation, Paragraph, Table, joined
from symlv.output.phrases import EQUALS, assignments, formula, label, listed, number

_AT_MOST = Notation(" <= ", r"\le")


def equilibria(result: Equilibria) -> Iterator[Block]:
    """Yield the parameters and a table of the equilibria."""
    digits = result.digits
    yield from phrases.at_parameters(result.parameters, digits)
    if not result.equilibria:
        yield phrases.nothing("admissible equilibrium of the kind asked for", result.complete)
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


def bifurcations(result: Bifurcations) -> Iterator[Block]:
    """Yield the range, a summary table, then each point in full."""
    ranges = ([low, _AT_MOST, p, _AT_MOST, high] for p, (low, high) in result.vary.items())
    others = {p: value for p, value in result.model.values.items() if p not in result.vary}
    at = [", at ", *joined(assignments(others, result.digits), ", ")] if others else []
    yield Paragraph(["For ", *joined(ranges, " and "), *at, "."])
    if not result.points:
        yield phrases.nothing("bifurcation of equilibria in this range", result.complete)
        return
    rows: list[list[Line]] = []
    for count, point in enumerate(result.points, 1):
        varied = {p: point.parameters[p] for p in result.vary}
        where = joined(assignments(varied, result.digits), BREAK)
        rows.append([[str(count)], [_kind(point)], [label(point.label)], where])
    yield Table([["Point"], ["Type"], ["Equilibrium"], ["At"]], rows)
    if any(point.omega is not None for point in result.points):
        yield phrases.convention(result.convention)
    for count, point in enumerate(result.points, 1):
        yield Heading(3, [f"Point {count}: {_kind(point)} of ", label(point.label)])
        yield from _details(point, result.digits)


def _kind(point: SpecialPoint) -> str:
    name = point.type.replace("_", " ").replace("hopf", "Hopf")
    return f"{point.criticality} {name}" if point.criticality else name


def _details(point: SpecialPoint, digits: int) -> Iterator[Block]:
    yield Paragraph(["State:"])
    yield from (formula(*line) for line in assignments(point.state, digits))
    yield Paragraph(["Eigenvalues:"])
    yield from (formula(*number(value, digits)) for value in point.eigenvalues)
    values = {phrases.OMEGA: point.omega, phrases.L1: point.l1, phrases.H: point.H}
    if point.omega is not None:
        yield Paragraph(["Frequency and coefficients:"])
    for name, value in values.items():
        if value is not None:
            yield formula(name, EQUALS, *number(value, digits))
    if point.speed is not None:
        speed = number(point.speed, digits)
        yield Paragraph(
            ["The pair's real part changes with the parameter at the rate ", *speed, "."]
        )
    if point.side:
        stability = f", and is {point.cycle}" if point.cycle else ""
        yield Paragraph([f"The cycle exists {point.side} this value of the parameter{stability}."])
