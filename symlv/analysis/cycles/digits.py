"""Any number of digits: close a loop at two precisions, and keep what they agree on."""

import math
from collections.abc import Mapping

import numpy as np
import sympy as sp
from flint import acb, arb, ctx

from symlv.analysis.cycles.measures import Gauge, Measures
from symlv.analysis.cycles.shooting import Failure, Loop
from symlv.flow.problem import enclose

_MARGINS = (48, 96, 224, 480)


def confirmed(gauge: Gauge, loop: Loop, held: Mapping[int, sp.Expr], digits: int) -> Measures:
    """Return the measures to so many digits, with exact values for the ``held`` coordinates."""
    needed = math.ceil((digits + 3) * math.log2(10))
    nodes, period = [list(map(arb, node)) for node in loop.nodes], arb(loop.period)
    rough = None
    for margin in _MARGINS:
        with ctx.workprec(needed + margin):
            period = _close(gauge, loop, held, nodes, period)
            fine = gauge.precise(loop, nodes, period)
            if rough and (agreed := _agreed(rough, fine, arb(2) ** -needed)):
                return agreed
            rough = fine
    raise Failure


def _close(
    gauge: Gauge, loop: Loop, held: Mapping[int, sp.Expr], nodes: list[list[arb]], period: arb
) -> arb:
    """Move the nodes by Newton's method with the double-precision Jacobian; return the period."""
    shooting = gauge.shooting
    inner = np.flatnonzero(shooting.present).tolist()
    inverse = np.linalg.pinv(shooting.linearise(loop, list(held))[1], rcond=1e-11)
    inverse[list(held)] = 0
    scales = shooting.scales(loop.nodes).tolist()
    start = [enclose(shooting.problem.start[x]) for x in shooting.states]
    nodes[0] = list(nodes[0])
    for k, value in held.items():
        nodes[0][inner[k]] = enclose(value).mid()
    if shooting.forcing is not None:
        period = enclose(shooting.forcing * round(loop.period / float(shooting.forcing))).mid()
    last = arb(1)
    while True:
        gaps = []
        for k, run in enumerate(gauge.runs(gauge.plain, loop, nodes, period)):
            end, j = run.at(run.t), (k + 1) % len(nodes)
            gaps += [(end[i] - nodes[j][i]) / scales[j][i] for i in inner]
        for law in shooting.laws:
            terms = list(zip(map(enclose, law), inner, start, strict=True))
            norm = max(abs(float(w)) * scales[0][i] for w, i, _ in terms)
            gaps.append(sum((w * (nodes[0][i] - x) for w, i, x in terms), arb(0)) / norm)
        size = max(abs(gap.mid()) for gap in gaps)
        if size < arb(2) ** (16 - ctx.prec):
            return period
        if not size < last / 16:
            raise Failure
        last, step = size, inverse[:, :-1] @ [float(gap / size) for gap in gaps]
        for k, changes in enumerate(step[:-1].reshape(len(nodes), -1).tolist()):
            for i, change in zip(inner, changes, strict=True):
                nodes[k][i] = (nodes[k][i] - size * change * scales[k][i]).mid()
        if shooting.forcing is None:
            period = (period * (1 - size * float(step[-1]))).mid()


def _agreed(rough: Measures, fine: Measures, unit: arb) -> Measures | None:
    """Return the finer measures. A part that is only rounding beside its scale is zero."""

    def part(a: arb, b: arb, scale: arb) -> arb:
        if abs(a.mid() - b.mid()) <= abs(b.mid()) * unit:
            return b
        if abs(a) + abs(b) < scale * unit / 2**20:
            return arb(0)
        raise Failure

    sizes = [abs(low) + abs(high) for low, high in zip(*fine.table[1:3], strict=True)]
    try:
        table = [list(map(part, a, b, sizes)) for a, b in zip(rough.table, fine.table, strict=True)]
        values = []
        for b in fine.multipliers:
            a = min(rough.multipliers, key=lambda z: abs(z - b).mid())
            values.append(acb(part(a.real, b.real, abs(b)), part(a.imag, b.imag, abs(b))))
        return Measures(part(rough.period, fine.period, arb(0)), table, values, fine.trivial_error)
    except Failure:
        return None
