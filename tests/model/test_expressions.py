"""The short cuts give the very expressions that SymPy gives, down to the order of arguments."""

import random

import sympy as sp

from symlv.model.expressions import add, multiply, substitute

SYMBOLS = [*sp.symbols("x1:13"), sp.Symbol("p", positive=True), sp.Dummy("x1")]
NUMBERS = [sp.Rational(p, q) for p in range(-4, 5) for q in (1, 2, 3, 10)]
x, y = SYMBOLS[:2]
OTHERS = [x + 1, x * y, -x * y, x**2, 1 / x, sp.exp(y), sp.pi, sp.sqrt(2), 0.5 * x, sp.Float(2)]


def random_terms(rng):
    symbols = rng.choices(SYMBOLS, k=3) if rng.random() < 0.3 else rng.sample(SYMBOLS, 8)
    terms = [rng.choice(NUMBERS) * s for s in symbols[: rng.randint(0, 8)]]
    terms += rng.sample(NUMBERS, rng.randint(0, 2)) + rng.sample(OTHERS, rng.random() < 0.3)
    return rng.sample(terms, len(terms))


def test_products():
    factors = [*NUMBERS, x, -x, 2 * x, x / 3, *OTHERS]
    for first in factors:
        for second in factors:
            assert multiply(first, second) == first * second


def test_sums():
    rng = random.Random(1)
    for _ in range(1000):
        terms = random_terms(rng)
        assert add(*terms) == sp.Add(*terms)


def test_substitution():
    rng = random.Random(2)
    for _ in range(300):
        expr = x * sp.Add(*random_terms(rng)) + sp.sin(sp.Add(*random_terms(rng)))
        atoms = {s: rng.choice(NUMBERS + SYMBOLS + OTHERS) for s in rng.sample(SYMBOLS[1:], 3)}
        assert substitute(expr, atoms) == expr.xreplace(atoms)
