"""Normal-form coefficients at a point that is known to any precision."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from flint import arb, ctx

from symlv.algebra.algebraic import is_accurate, precisions, to_mpf
from symlv.algebra.centre_manifold import Germ
from symlv.algebra.rational import Frac
from symlv.analysis.diagram import SpecialPoint
from symlv.analysis.system import Derivatives, Flow

DOUBLINGS = 6
"""How often the precision is doubled for a quantity whose vanishing cannot be decided exactly."""
Balls = Mapping[int, arb]


def germ(flow: Flow, tensors: Sequence[Derivatives], balls: Balls) -> Germ:
    """Evaluate a flow, and its derivatives from the second on, at the working precision."""

    def rows(matrix: list[list[Frac]]) -> list[list[arb]]:
        return [[f.at(balls, arb(1)) for f in row] for row in matrix]

    derivatives = {
        order: [{k: f.at(balls, arb(1)) for k, f in entries.items()} for entries in tensor]
        for order, tensor in enumerate(tensors, 2)
    }
    return Germ(rows(flow.jacobian), derivatives.__getitem__, rows(flow.hidden))


def fold(at: Germ) -> dict[str, arb]:
    return {"a": at.stationary()[0]}


def cusp(at: Germ) -> dict[str, arb]:
    return {"c": at.stationary()[1]}


def bogdanov_takens(at: Germ) -> dict[str, arb]:
    return dict(zip("ab", at.bogdanov_takens(), strict=True))


def enclosed(
    balls: Callable[[], Balls],
    flow: Flow,
    order: int,
    coefficients: Callable[[Germ], Mapping[str, arb]],
    digits: int,
) -> dict[str, Any]:
    """Return coefficients that need derivatives up to an order; None if they seem to be zero."""
    tensors = flow.derivatives(order)
    for attempt, bits in enumerate(precisions(digits)):
        with ctx.workprec(bits):
            found = coefficients(germ(flow, tensors, balls()))
        good = {name: to_mpf(x) if is_accurate(x, digits) else None for name, x in found.items()}
        if attempt == DOUBLINGS or all(x is not None for x in good.values()):
            break
    return good


def with_coefficients(special: SpecialPoint, kind: str, found: Mapping[str, Any]) -> SpecialPoint:
    """Set the type and the coefficients, and name those that make the point degenerate."""
    flat = [
        f"{name} {'cannot be told from' if value is None else 'is'} zero"
        for name, value in found.items()
        if not value
    ]
    return replace(special, type=kind, detail=", ".join(flat) or None, **found)


def with_criticality(hopf: SpecialPoint, second: Callable[[], Mapping[str, Any]]) -> SpecialPoint:
    """Say what l1 and the speed imply for the cycle. If l1 is zero, ``second`` must give l2."""
    if not hopf.l1:
        kind = "hopf" if len(hopf.parameters) == 1 else "bautin"
        return with_coefficients(replace(hopf, criticality="degenerate"), kind, second())
    attracting = hopf.l1 < 0
    hopf = replace(hopf, criticality="supercritical" if attracting else "subcritical")
    if not hopf.speed:
        return hopf
    stable = attracting and not any(z.real > 0 for z in hopf.eigenvalues)
    return replace(
        hopf,
        side="above" if attracting == (hopf.speed > 0) else "below",
        cycle="stable" if stable else "unstable",
    )
