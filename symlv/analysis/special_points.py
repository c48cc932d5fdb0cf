"""The type of a non-hyperbolic equilibrium, and the normal form at a Hopf point."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from flint import acb, arb, ctx

from symlv.algebra.algebraic import Algebraic, is_accurate, precisions, to_mpf
from symlv.algebra.matrices import dot, leverrier, null_space, row_reduce
from symlv.algebra.normal_form import HopfPoint, Jet, at_frequency
from symlv.algebra.spectrum import mirrored_part, roots
from symlv.analysis.diagram import SpecialPoint
from symlv.analysis.numeric import Point, to_mpc

_DOUBLINGS = 6
"""How often the precision is doubled for a quantity whose vanishing cannot be decided exactly."""


def classify(point: Point, v: int, digits: int) -> SpecialPoint | None:
    """Describe the point as the parameter ``v`` varies; None if it is hyperbolic after all."""
    eigenvalues = point.eigenvalues(digits)
    zeros = sum(z.is_zero() for z in eigenvalues)
    pairs = sum(z.real.is_zero() and z.imag > 0 for z in eigenvalues)
    if pairs:
        kind = "zero_hopf" if zeros else "hopf" if pairs == 1 else "double_hopf"
    elif zeros:
        kind = _stationary(point, v, zeros)
    else:
        return None
    special = SpecialPoint(
        type=kind,
        label=point.label,
        parameters=point.numbers([v], digits),
        state=point.numbers(point.system.states, digits),
        eigenvalues=to_mpc(eigenvalues),
    )
    return _with_hopf(special, point, v, eigenvalues, digits) if kind == "hopf" else special


def _stationary(point: Point, v: int, zeros: int) -> str:
    flow, matrix = point.system.flow(point.zero), point.jacobian
    n = len(matrix)
    bordered = [
        [*row, point(f.diff(v))] for row, f in zip(matrix, flow.field.values(), strict=True)
    ]
    if len(row_reduce(bordered, range(n + 1))) < n:
        return "branch_point"
    if zeros > 1:
        return "bt"
    (q,) = null_space(matrix, n, point.one)
    (p,) = null_space([list(column) for column in zip(*matrix, strict=True)], n, point.one)
    curvature = [
        sum(
            (point(f) * q[j] * q[k] * (1 + (j != k)) for (j, k), f in entries.items()),
            point.one * 0,
        )
        for entries in flow.derivatives()[0]
    ]
    return "fold" if dot(p, curvature) else "cusp"


class _NormalForm:
    """The exact derivatives at a Hopf point, within the invariant face that carries the cycle."""

    def __init__(self, point: Point, v: int) -> None:
        whole = point.system.flow(point.zero)
        for flow in (whole.within(point.zero), whole):
            self.jacobian = [[point(f) for f in row] for row in flow.jacobian]
            self.charpoly = leverrier(self.jacobian)[0] if self.jacobian else [point.one]
            if any(z.real.is_zero() for z in roots(self.charpoly, 0)):
                break
        self.tensors = [
            [{k: point(f) for k, f in entries.items()} for entries in tensor]
            for tensor in flow.derivatives()
        ]
        self.hidden = [[point(f) for f in row] for row in flow.hidden]
        self.field_slope = [point(f.diff(v)) for f in flow.field.values()]
        self.jacobian_slope = [[point(f.diff(v)) for f in row] for row in flow.jacobian]

    def evaluate(self, number: Callable[[Algebraic], Any], w2: Any) -> tuple[Any, Any]:
        """Return omega * H and the crossing speed, in balls or exactly."""

        def rows(matrix: list[list[Algebraic]]) -> list[list[Any]]:
            return [list(map(number, row)) for row in matrix]

        second, third = ([{k: number(x) for k, x in e.items()} for e in t] for t in self.tensors)
        charpoly, adjugate = leverrier(rows(self.jacobian))
        diagonal = [at_frequency([m[k][k] for m in adjugate], w2) for k in range(len(adjugate))]
        sizes = [z.inner(z) for z in diagonal]
        weights = [x.mid() if isinstance(x, arb) else x.enclose(0).mid() for x in sizes]
        jet = Jet(charpoly, adjugate, second, third, rows(self.hidden))
        form = HopfPoint(jet, w2, weights.index(max(weights)))
        deciding, (length, divisor) = form.coefficient()
        speed = form.speed(list(map(number, self.field_slope)), rows(self.jacobian_slope))
        return deciding * 2 / (length * divisor), speed

    def enclose(self, digits: int) -> tuple[arb, arb | None, arb | None]:
        """Return omega, H and the speed; a zero is exact, and None is undecided."""
        vanishing: list[bool] | None = None
        for attempt, bits in enumerate(precisions(digits)):
            spectrum = roots(self.charpoly, bits // 4)
            omega = next(z.imag for z in spectrum if z.real.is_zero() and z.imag > 0)
            with ctx.workprec(bits):
                scaled, speed = self.evaluate(Algebraic.ball, omega * omega)
                found = [scaled / omega, speed]
            if vanishing is None and attempt > 0 and any(x.contains(0) for x in found):
                pair = mirrored_part(self.charpoly)
                exact = self.evaluate(lambda x: x, pair[2]) if len(pair) == 3 else ()
                vanishing = [not x for x in exact]
            for i, zero in enumerate(vanishing or ()):
                found[i] = arb(0) if zero else found[i]
            good = [x if is_accurate(x, digits) else None for x in found]
            if all(x is not None for x in good) or (vanishing == [] and attempt > _DOUBLINGS):
                break
        return omega, good[0], good[1]


def _with_hopf(
    special: SpecialPoint, point: Point, v: int, eigenvalues: list[acb], digits: int
) -> SpecialPoint:
    omega, coefficient, speed = _NormalForm(point, v).enclose(digits)
    special = replace(special, omega=to_mpf(omega), speed=None if speed is None else to_mpf(speed))
    if coefficient is None:
        return special
    with ctx.workprec(next(precisions(digits))):
        special = replace(special, H=to_mpf(coefficient), l1=to_mpf(coefficient / 4))
    if coefficient.is_zero():
        return replace(special, criticality="degenerate")
    attracting = bool(coefficient < 0)
    special = replace(special, criticality="supercritical" if attracting else "subcritical")
    if speed is None or speed.is_zero():
        return special
    return replace(
        special,
        side="above" if attracting == bool(speed > 0) else "below",
        cycle="stable" if attracting and not any(z.real > 0 for z in eigenvalues) else "unstable",
    )
