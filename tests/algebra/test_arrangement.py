"""Real roots between rational bounds, and the cells of curves in a rectangle."""

import numpy as np
import pytest
from flint import arb, ctx, fmpq, fmpz_mpoly_ctx, fmpz_poly
from scipy.cluster.hierarchy import DisjointSet

from symlv.algebra.algebraic import real_roots
from symlv.algebra.arrangement import Arrangement
from symlv.algebra.isolation import brackets
from symlv.algebra.polygons import Polygons, clipped

x, y = fmpz_mpoly_ctx.get(("v", 2), "lex").gens()
SIDE = fmpq(-3), fmpq(3)


@pytest.mark.parametrize("seed", range(20))
def test_brackets_hold_the_roots_that_arb_finds(seed):
    rng = np.random.default_rng(seed)
    p = fmpz_poly(rng.integers(-9, 10, 9).tolist())
    for root in rng.integers(-8, 9, 4).tolist():  # repeated, at the ends, and at bisection points
        p *= fmpz_poly([root, 2])
    p *= fmpz_poly([-(10**40) - 1, 2 * 10**40])
    with ctx.workprec(400):
        expected = [root for root in real_roots(p) if abs(root) < 3.999999]
        found = [root.within(fmpq(1, 2**200)) for root in brackets(p, fmpq(-4), fmpq(4))]
        assert len(found) == len(expected)
        assert all(abs(arb(a.low) - b) < 1e-59 for a, b in zip(found, expected, strict=True))


@pytest.mark.parametrize(
    ("walls", "count"),
    [
        ([x**2 + y**2 - 1, x**2 + y**2 - 4], 3),
        ([x**2 + y**2 - 1, (x - 1) ** 2 + y**2 - 4], 3),
        ([y - x**2, y - 2 * x**2], 4),
        ([(y - x**2) * 10**50 + 1, y - 2 * x**2], 3),
        ([(y - x**2) * 10**50 - 1, y - 2 * x**2], 5),
        ([(y - x**2) * 10**50 + 1, y - 2 * x**2, x], 6),
        ([y**2 - (x**2 - 2) ** 3], 3),
        ([y**2 - x**2 * (x + 1)], 3),
        ([x * y - 1, x**2 - 2, y], 10),
        ([x**2 + y**2, x**2 + y**2 + 1, y - 3], 1),
    ],
)
def test_the_pieces_between_curves_are_counted(walls, count):
    cells = Arrangement(walls, 0, 1, SIDE, SIDE)
    joined = DisjointSet((k, j) for k in range(cells.strips) for j in range(cells.height(k)))
    for cut in range(1, cells.strips):
        for left, right, clear in cells.passages(cut):
            if clear:
                joined.merge(left, right)
    assert joined.n_subsets == count
    assert all(cells.around(*cells.sample(cell)) == ([cell], True) for cell in joined)


def test_the_deepest_point_of_a_clipped_triangle_is_its_incentre():
    ring = clipped(np.array([[-4, 6], [-4, -3], [8, -3], [-4, 6]], float), np.array([9, 9]))
    centre, depth = Polygons([ring]).deepest()
    assert centre == pytest.approx([1, 1], abs=0.2)
    assert depth == pytest.approx(1, abs=0.1)
