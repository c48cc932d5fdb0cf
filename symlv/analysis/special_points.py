"""The type of a non-hyperbolic equilibrium, and its normal-form coefficients."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Literal, NamedTuple

from flint import arb, ctx

from symlv.algebra.algebraic import Algebraic, is_accurate, precisions, to_mpf
from symlv.algebra.centre_manifold import Germ
from symlv.algebra.matrices import dot, leverrier, null_space
from symlv.algebra.normal_form import HopfPoint, Jet, at_frequency
from symlv.algebra.spectrum import mirrored_part, roots
from symlv.analysis import coefficients
from symlv.analysis.coefficients import DOUBLINGS, enclosed, with_coefficients, with_criticality
from symlv.analysis.diagram import Criticality, SpecialPoint
from symlv.analysis.numeric import Point, to_mpc
from symlv.analysis.system import Flow

THROUGHOUT = {
    "bt": "with a double zero eigenvalue",
    "cusp": "a is zero throughout",
    "bautin": "l1 is zero throughout",
    "zero_hopf": "with both a zero eigenvalue and an imaginary pair",
    "double_hopf": "with a second imaginary pair",
}
"""What a curve is called that consists of points of higher codimension."""
Nature = tuple[str, str, str | None]


class Kind(NamedTuple):
    """What the points along a stretch of a curve have in common."""

    type: Literal["fold", "branch_point", "hopf"]
    label: str
    detail: str | None
    criticality: Criticality | None


def classify(point: Point, varied: Sequence[int], digits: int) -> SpecialPoint | None:
    """Describe the point as some parameters vary; None if it is hyperbolic after all."""
    eigenvalues = point.eigenvalues(digits)
    zeros = sum(z.is_zero() for z in eigenvalues)
    pairs = sum(z.real.is_zero() and z.imag > 0 for z in eigenvalues)
    if not zeros + pairs:
        return None
    special = SpecialPoint(
        type="zero_hopf" if zeros else "hopf" if pairs == 1 else "double_hopf",
        label=point.label,
        parameters=point.numbers(varied, digits),
        state=point.numbers(point.system.states, digits),
        eigenvalues=to_mpc(eigenvalues),
    )
    if not pairs:
        return _stationary(special, point, varied, zeros, digits)
    if special.type != "hopf":
        return special
    return _hopf(special, point, varied, digits)


def nature(special: SpecialPoint) -> Nature:
    return special.label, special.type, special.detail


def in_plane(special: SpecialPoint) -> SpecialPoint:
    """Name a point for what it does on its curve."""
    if special.detail == "pitchfork":
        return replace(special, detail="it turns from forward to backward")
    return special


def is_codimension_two(special: SpecialPoint) -> bool:
    if special.type == "branch_point":
        return special.detail != "transcritical"
    return special.type in THROUGHOUT


def curve_kind(
    point: Point, special: SpecialPoint, varied: Sequence[int], stationary: bool
) -> Kind | None:
    """Describe the curve of which this is a typical point, if it is one of bifurcations."""
    detail = THROUGHOUT.get(special.type, special.detail)
    if stationary:
        branching = len(_tangents(point, varied)) > len(varied)
        return Kind("branch_point" if branching else "fold", special.label, detail, None)
    if special.type in ("hopf", "bautin", "zero_hopf", "double_hopf"):
        return Kind("hopf", special.label, detail, special.criticality)
    return None


def _tangents(point: Point, varied: Sequence[int]) -> list[list[Algebraic]]:
    """Return the directions, in the states and parameters, along which the rates stay zero."""
    rates = point.system.flow(point.zero).field.values()
    rows = zip(point.jacobian, rates, strict=True)
    bordered = [[*row, *(point(f.diff(v)) for v in varied)] for row, f in rows]
    return null_space(bordered, len(bordered) + len(varied), point.one)


def _stationary(
    special: SpecialPoint, point: Point, varied: Sequence[int], zeros: int, digits: int
) -> SpecialPoint:
    flow, tangents = point.system.flow(point.zero), _tangents(point, varied)
    n = len(flow.states)
    left = null_space([list(column) for column in zip(*point.jacobian, strict=True)], n, point.one)
    branching = len(tangents) > len(varied)
    if zeros > 1 and (branching or zeros > 2 or len(left) > 1):
        detail = f"{'double' if zeros == 2 else 'multiple'} zero eigenvalue"
        return replace(
            special, type="branch_point" if branching or len(left) > 1 else "bt", detail=detail
        )
    if zeros > 1:
        return with_coefficients(
            special, "bt", enclosed(point.balls, flow, 2, coefficients.bogdanov_takens, digits)
        )

    among = [*flow.states, *varied[:1]]
    hessian = [
        [dot(left[0], [point(f.diff(j).diff(k)) for f in flow.field.values()]) for k in among]
        for j in among
    ]

    def bend(u: list[Algebraic], v: list[Algebraic]) -> Algebraic:
        return dot(u[: n + 1], [dot(row, v[: n + 1]) for row in hessian])

    (q,) = ([*v, point.one * 0] for v in null_space(point.jacobian, n, point.one))
    flat = not bend(q, q)
    if not branching:
        found = enclosed(
            point.balls, flow, 3, coefficients.cusp if flat else coefficients.fold, digits
        )
        return with_coefficients(special, "cusp" if flat else "fold", found)
    detail = "pitchfork" if flat else "transcritical"
    if flat and not enclosed(point.balls, flow, 3, coefficients.cusp, 1)["c"]:
        detail = "degenerate"
    elif len(varied) == 1:
        # The two branches leave along the directions in which this quadratic form vanishes.
        u, v = tangents
        discriminant = (bend(u, v) * bend(u, v) - bend(u, u) * bend(v, v)).sign()
        detail = {1: detail, 0: "degenerate", -1: "isolated equilibrium"}[discriminant]
    return replace(special, type="branch_point", detail=detail)


def cycle_flow(point: Point) -> Flow:
    """Return the flow within the invariant face that carries a Hopf point's cycle."""
    whole = point.system.flow(point.zero)
    inner = whole.within(point.zero)
    if inner.states != whole.states and inner.states:
        charpoly = leverrier([[point(f) for f in row] for row in inner.jacobian])[0]
        if any(z.real.is_zero() for z in roots(charpoly, 0)):
            return inner
    return whole


class _NormalForm:
    """The exact derivatives at a Hopf point, within the invariant face that carries the cycle."""

    def __init__(self, point: Point, v: int) -> None:
        self.flow = flow = cycle_flow(point)
        self.jacobian = [[point(f) for f in row] for row in flow.jacobian]
        self.charpoly = leverrier(self.jacobian)[0]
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

    def frequency(self, bits: int) -> arb:
        spectrum = roots(self.charpoly, bits // 4)
        return next(z.imag for z in spectrum if z.real.is_zero() and z.imag > 0)

    def enclose(self, digits: int) -> tuple[arb, arb | None, arb | None]:
        """Return omega, H and the speed; a zero is exact, and None is undecided."""
        vanishing: list[bool] | None = None
        for attempt, bits in enumerate(precisions(digits)):
            omega = self.frequency(bits)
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
            if all(x is not None for x in good) or (vanishing == [] and attempt > DOUBLINGS):
                break
        return omega, good[0], good[1]


def _hopf(special: SpecialPoint, point: Point, varied: Sequence[int], digits: int) -> SpecialPoint:
    form = _NormalForm(point, varied[0])
    omega, coefficient, speed = form.enclose(digits)
    speed = speed if len(varied) == 1 else None
    special = replace(special, omega=to_mpf(omega), speed=None if speed is None else to_mpf(speed))
    if coefficient is None:
        return special
    with ctx.workprec(next(precisions(digits))):
        special = replace(special, H=to_mpf(coefficient), l1=to_mpf(coefficient / 4))

    def second(germ: Germ) -> dict[str, arb]:
        return {"l2": germ.lyapunov(form.frequency(ctx.prec))[1]}

    return with_criticality(special, lambda: enclosed(point.balls, form.flow, 5, second, digits))
