"""Proofs of infeasibility must be sound, and must find the easy cases."""

import random
from math import prod

import pytest
import sympy as sp

from symlv.algebra.cells import open_samples
from symlv.algebra.inequalities import Inequality, refutes
from symlv.algebra.rational import Ring

SYMBOLS = x, y, z = sp.symbols("x y z")
RING = Ring(SYMBOLS)


def refuted(sides, positive):
    return refutes([Inequality.of(RING.frac(side)) for side in sides], positive)


@pytest.mark.parametrize(
    ("sides", "positive"),
    [
        ([x - y, y - z, z - x], []),
        ([1 - x, 1 - y, x * y - 1], [0, 1]),
        ([1 - x**2 - y**2, x * y - 1], []),
        ([2 - x - y, x * y - 1], [0, 1]),
        ([(x - 1) / (y - 1), 1 - x, y - 1], []),
        ([-x - y * z], [0, 1, 2]),
    ],
)
def test_contradictions_are_found(sides, positive):
    assert refuted(sides, positive)


def test_a_sliver_is_not_refuted():
    assert not refuted([2 + sp.Rational(1, 10**40) - x - y, x * y - 1], [0, 1])
    assert not refuted([2 - x - y, x * y - 1], [])


@pytest.mark.parametrize("seed", range(8))
def test_a_system_with_a_planted_solution_is_never_refuted(seed):
    rng = random.Random(seed)

    def polynomial():
        return sp.Add(*(rng.randint(-4, 4) * prod(rng.choices([1, *SYMBOLS], k=2)) for _ in "abc"))

    for _ in range(25):
        point = {s: sp.Rational(rng.randint(-10, 30), 7) for s in SYMBOLS}
        positive = [v for v, s in enumerate(SYMBOLS) if point[s] > 0 and rng.random() < 0.8]
        sides = [polynomial() * rng.choice([1, 1, polynomial()]) for _ in range(rng.randint(2, 5))]
        sides = [side * sp.sign(value) for side in sides if (value := side.xreplace(point))]
        assert not refuted(sides, positive), (sides, point)


def test_samples_meet_every_sign_pattern_of_a_circle_and_two_lines():
    walls = [RING.frac(e) for e in (x**2 + y**2 - 1, x - y, x + y)]
    samples = open_samples([], [w.num for w in walls], ())
    patterns = {tuple(w.at(point, point[0] ** 0) > 0 for w in walls) for point in samples}
    assert len(patterns) == 8
