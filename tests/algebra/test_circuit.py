"""Interval values, derivatives and narrowing, against mpmath at points of random boxes."""

import mpmath
import numpy as np
import pytest
import sympy as sp
from flint import arb

from symlv.algebra.circuit import Circuit, exprel
from symlv.algebra.intervals import Interval

x, y = sp.symbols("x y")
FORMULAS = [
    *(f(x * y) for f in (sp.exp, sp.log, sp.sin, sp.cos, sp.tan, sp.sinh, sp.cosh, sp.tanh)),
    *(f(x / y) for f in (sp.asin, sp.acos, sp.atan, exprel)),
    *(x**y, x**3 - y**2, y / (x - 1) ** 2, x**sp.pi * y, y / sp.sqrt(x), x * y - x / 3),
]


def boxes(rng, count):
    """Return points of all sizes, and boxes around them of which some end at 0 or infinity."""
    points = rng.choice([-1, 1, 1], (2, count)) * np.exp(rng.normal(0, 2.5, (2, count)))
    below, above = abs(points) * 10.0 ** rng.uniform(-17, 1, (2, 2, count))
    kind = rng.integers(0, 8, (2, count))
    lo = np.select([kind == 0, (kind == 1) & (points > 0)], [-np.inf, 0], points - below)
    return points, Interval(lo, np.where(kind == 2, np.inf, points + above))


@pytest.mark.parametrize("formula", FORMULAS, ids=str)
@np.errstate(all="ignore")
def test_nothing_true_is_lost(formula):
    points, box = boxes(np.random.default_rng(0), 150)
    plain = formula.replace(exprel, lambda u: (sp.exp(u) - 1) / u)
    truth = sp.lambdify([x, y], [plain, plain.diff(x), plain.diff(y)], "mpmath")
    circuit, level = Circuit([formula], [x, y]), sp.Symbol("level")
    values, (slopes, smooth) = circuit.values(box), circuit.jacobian(box)
    known = {}
    for k, point in enumerate(points.T):
        with mpmath.workdps(350):
            value, *gradient = truth(*map(mpmath.mpf, point))
        if not isinstance(value, mpmath.mpf) or not 1e-300 < abs(value) < 1e300:
            continue
        known[k] = float(value)
        assert values.lo[0, k] <= value <= values.hi[0, k]
        balls = circuit.ball_jacobian([arb(v) for v in point]).entries()
        for j, slope in enumerate(gradient):
            assert not smooth[k] or slopes.lo[0, j, k] <= slope <= slopes.hi[0, j, k]
            assert float(balls[j]) == pytest.approx(float(slope), rel=1e-6)
    assert len(known) > 30
    assert smooth.sum() > 10

    # A box is narrowed to the level that the formula has at its point, which must stay inside.
    chosen, heights = list(known), np.array(list(known.values()))
    lo, hi = np.nextafter(heights, -np.inf), np.nextafter(heights, np.inf)
    wide = Interval([*box.lo[:, chosen], lo], [*box.hi[:, chosen], hi])
    narrow = Circuit([formula - level], [x, y, level]).narrowed(wide)
    assert narrow[:2].holds(points[:, chosen]).all()
