import random

import pytest
import sympy as sp

from symlv.algebra.polynomials import coefficients, degree, factorisation, subresultants
from symlv.algebra.rational import Ring

x, a = sp.symbols("x a")
RING = Ring([x, a])


def test_factors_with_large_coefficients():
    parts = [x + 10**30 * a, x + 10**31 * a]
    content, found = factorisation(RING.frac(-6 * parts[0] * parts[1] ** 2).num)
    assert content == -6
    assert {RING.expand(f): power for f, power in found} == {parts[0]: 1, parts[1]: 2}


@pytest.mark.parametrize("seed", range(20))
def test_subresultants_give_the_gcd_at_each_parameter_value(seed):
    rng = random.Random(seed)

    def sparse(order):
        return x**order + sum(rng.choice([0, 0, 1, -1, a]) * x**k for k in range(order))

    common = sparse(rng.randint(1, 2))
    p, q = common * sparse(4) + a * sparse(1), common * sparse(2) + a * (a - 1)
    chain = subresultants(RING.frac(p).num, RING.frac(q).num, 0)
    for value in (0, 1, 2):
        first = next(s for s in chain if not coefficients(s, 0)[-1].subs({1: value}).is_zero())
        expected = sp.Poly(sp.gcd(p.subs(a, value), q.subs(a, value)), x)
        assert degree(first, 0) == expected.degree()
        assert sp.Poly(RING.expand(first).subs(a, value), x).monic() == expected.monic()
