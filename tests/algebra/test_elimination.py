"""The solver against known solution sets and SymPy's Groebner bases."""

import random
from itertools import product
from math import prod

import numpy as np
import pytest
import sympy as sp

from symlv.algebra.algebraic import real_points
from symlv.algebra.elimination import Solver
from symlv.algebra.rational import Ring

x, y, z, a, b, theta = sp.symbols("x y z a b theta")
RING = Ring([x, y, z, a, b, theta])


def solve(equations, n, nonzero=()):
    solver = Solver(range(n), RING.index[theta], positive=())
    equations, nonzero = ([RING.frac(e).num for e in group] for group in (equations, nonzero))
    return list(solver.solve(equations, nonzero)), solver


def count(components):
    assert not any(c.free for c in components)
    return sum(c.root.degree if c.root else 1 for c in components)


def points(components, n):
    found = (point for c in components for point in real_points(c))
    return sorted(tuple(round(float(p[v].enclose(15)), 10) for v in range(n)) for p in found)


def signs(*sizes):
    return list(product(*((-size, size) for size in sizes)))


@pytest.mark.parametrize(
    ("equations", "total", "real"),
    [
        ([x**2 - 2, y**2 - 3], 4, signs(2**0.5, 3**0.5)),
        ([x**2 - 2, y**2 - 2], 4, signs(2**0.5, 2**0.5)),
        ([x**2 - 2, y**2 - 3, z**2 - 6], 8, signs(2**0.5, 3**0.5, 6**0.5)),
        ([x**2 - 2, y**2 - 3, z**2 - 5], 8, signs(2**0.5, 3**0.5, 5**0.5)),
        ([x**2 - 2, y**2 - x], 4, [(2**0.5, -(2**0.25)), (2**0.5, 2**0.25)]),
        ([x**3 - 2, y**3 - 2], 9, [(2 ** (1 / 3), 2 ** (1 / 3))]),
        ([x**2 - 2, y**2 - 2 * x * y + 2], 2, [(-(2**0.5), -(2**0.5)), (2**0.5, 2**0.5)]),
        ([x**2 + y**2 - 1, y - 1], 1, [(0, 1)]),
        ([x * y - 1, x * y + x - 1], 0, []),
        ([x**2 + 1, y - x], 2, []),
    ],
)
def test_towers_and_multiple_roots(equations, total, real):
    components, _ = solve(equations, len(equations))
    assert count(components) == total
    np.testing.assert_allclose(points(components, len(equations)), sorted(real), atol=1e-9)


def distinct_solutions(equations, unknowns):
    """Count the values of a generic linear form, or return None if they are infinitely many."""
    basis = sp.groebner(equations, *unknowns, order="grevlex", domain="QQ")
    if basis.exprs == [1]:
        return 0
    if not basis.is_zero_dimensional:
        return None
    form = theta - sum(k * v for k, v in zip((1, 103, 1009), unknowns, strict=False))
    basis = sp.groebner([*basis.exprs, form], *unknowns, theta, order="grevlex", domain="QQ")
    return sp.Poly(basis.fglm("lex").exprs[-1], theta).sqf_part().degree()


@pytest.mark.parametrize("seed", range(60))
def test_random_systems_have_as_many_solutions_as_groebner_finds(seed):
    rng = random.Random(seed)
    unknowns = [x, y, z][: 2 + seed % 2]

    def term():
        return rng.choice([-2, -1, 1, 2, 3]) * prod(
            rng.choices([1, *unknowns], k=5 - len(unknowns))
        )

    equations = [sp.Add(*(term() for _ in range(rng.randint(2, 4)))) for _ in unknowns]
    components, _ = solve(equations, len(unknowns))
    assert all(c.annuls(RING.frac(e)) for c in components for e in equations)
    expected = distinct_solutions(equations, unknowns)
    if expected is None:
        assert any(c.free for c in components)
    else:
        assert count(components) == expected


def test_roots_of_a_denominator_are_dropped():
    components, _ = solve([(x**2 - 2) * (x - 3), y**2 - 2], 2, nonzero=[x - y, x - 3])
    np.testing.assert_allclose(points(components, 2), [(-(2**0.5), 2**0.5), (2**0.5, -(2**0.5))])


def test_a_line_and_a_point():
    components, _ = solve([(x + y - 1) * (x - 2), (x + y - 1) * (y - 3)], 2)
    (line,) = [c for c in components if c.free]
    assert line.annuls(RING.frac(x + y - 1))
    assert points([c for c in components if not c.free and not line.contains(c)], 2) == [(2, 3)]


def test_the_determinant_is_recorded_as_an_assumption():
    (component,), solver = solve([x + a * y - 1, b * x + y - 1], 2)
    assert not component.values[0] - RING.frac((1 - a) / (1 - a * b))
    assert {RING.expand(p) for p in solver.assumed} == {a * b - 1}


def test_a_generic_contradiction_is_recorded_as_an_obstruction():
    components, solver = solve([x - a, x - b], 2)
    assert components == []
    assert {RING.expand(p) for p in solver.obstructions} == {a - b}
