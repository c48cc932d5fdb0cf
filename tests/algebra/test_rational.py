"""Rational functions, and the readable forms of them, against SymPy."""

import random
from math import prod

import pytest
import sympy as sp

from symlv.algebra.rational import Ring
from symlv.algebra.readable import Writer

SYMBOLS = x, y, z = sp.symbols("x y z")
RING = Ring(SYMBOLS)


@pytest.mark.parametrize("seed", range(20))
def test_calculus_and_writing_keep_the_value(seed):
    rng = random.Random(seed)

    def polynomial():
        terms = (rng.randint(-3, 3) * prod(rng.choices([1, *SYMBOLS], k=3)) for _ in range(4))
        return sp.Add(*terms) + sp.Rational(1, 2)

    f, g = polynomial() ** 2 / polynomial() - polynomial(), polynomial() / polynomial()
    point = {s: sp.Rational(rng.randint(1, 999), 101) for s in SYMBOLS}
    for ours, theirs in [
        (RING.frac(f) / RING.frac(g), f / g),
        (RING.frac(f).diff(1), f.diff(y)),
        (RING.frac(f).subs({0: RING.frac(g)}), f.xreplace({x: g})),
    ]:
        assert Writer(RING).write(ours).xreplace(point) == theirs.xreplace(point)
