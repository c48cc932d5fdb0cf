"""The layout of a regime map: its regions at a glance, its boundaries, then each region in full."""

from collections.abc import Iterator, Sequence

from symlv.analysis.regime_map import Regimes, Region, Resident, exact_decimal
from symlv.output import diagrams, phrases
from symlv.output.document import BREAK, Block, Heading, Line, Number, Paragraph, Table, joined
from symlv.output.phrases import EQUALS, assignments, label, listed


def regimes(result: Regimes) -> Iterator[Block]:
    """Yield the ranges, a table of the regions, the bifurcations, and each region's equilibria."""
    yield diagrams.ranges(result.model, result.vary, result.digits)
    if not result.regions:
        yield phrases.nothing("region", result)
    else:
        header = [["Region"], ["Sample"], ["Stable"], ["Also feasible"]]
        yield Table(header, [_summary(region) for region in result.regions])
        yield Paragraph(["Brackets give the number of unstable directions."])
    if result.points:
        yield Heading(3, ["Points of codimension two"])
        yield diagrams.summary(result.points, list(result.vary), result.digits)
    if result.curves:
        yield Heading(3, ["Bifurcation curves"])
        for curve in result.curves:
            yield Paragraph(
                [
                    *diagrams.title(curve),
                    ", followed numerically." if curve.polynomial is None else ", on part of",
                ]
            )
            if curve.polynomial is not None:
                yield phrases.formula(curve.polynomial, EQUALS, phrases.ZERO)
    for region in result.regions:
        yield Heading(3, [f"Region {region.number}, at ", *joined(_sample(region), ", ")])
        if not region.equilibria:
            yield phrases.nothing("admissible equilibrium", result)
            continue
        header = [["Equilibrium"], ["State"], ["Stability"], ["Unstable directions"]]
        yield Table(header, [_row(entry, result.digits) for entry in region.equilibria])


def _remark(entry: Resident) -> str:
    """Say in a word or a number how an equilibrium fails to be stable."""
    if entry.continuum:
        return "continuum"
    return str(entry.unstable_directions or entry.stability)


def _sample(region: Region) -> list[Line]:
    return [[p, EQUALS, Number(exact_decimal(x))] for p, x in region.sample.items()]


def _summary(region: Region) -> Sequence[Line]:
    others = [
        [label(e.label), f" [{_remark(e)}]"] for e in region.equilibria if e.stability != "stable"
    ]
    return [
        [str(region.number)],
        joined(_sample(region), BREAK),
        listed(map(label, region.stable)) or ["none"],
        joined(others, ", ") or ["none"],
    ]


def _row(entry: Resident, digits: int) -> Sequence[Line]:
    return [
        [label(entry.label), *([BREAK, "(sample)"] if entry.continuum else [])],
        joined(assignments(entry.state, digits), BREAK),
        [entry.stability],
        [] if entry.unstable_directions is None else [str(entry.unstable_directions)],
    ]
