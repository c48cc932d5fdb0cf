"""Characteristic polynomials, Hurwitz determinants and root enclosures against NumPy."""

from itertools import combinations
from math import prod

import mpmath
import numpy as np
import pytest
import sympy as sp
from flint import ctx, fmpq, fmpq_poly, fmpz_poly

from symlv.algebra import hurwitz
from symlv.algebra.algebraic import Algebraic, RealField, to_mpf
from symlv.algebra.matrices import leverrier, null_space
from symlv.algebra.rational import Ring
from symlv.algebra.spectrum import roots

s, r = sp.symbols("s r")
FIELD = RealField.all(fmpz_poly([-2, 0, 1]))[1]


def spectrum(polynomial, digits=15):
    """Enclose the roots in s of a polynomial in which r is the square root of 2."""
    dense = [sp.Poly(c, r).all_coeffs()[::-1] for c in sp.Poly(polynomial, s).all_coeffs()]
    return roots([Algebraic(fmpq_poly([fmpq(q.p, q.q) for q in c]), FIELD) for c in dense], digits)


@pytest.mark.parametrize("n", range(1, 8))
def test_hurwitz_decides_stability(n):
    rng, ring = np.random.default_rng(n), Ring([])
    coefficients, determinants = hurwitz.lienard_chipart(n)
    verdicts = set()
    for _ in range(40):
        matrix = rng.integers(-20, 21, (n, n)) - rng.integers(0, 12 * n) * np.eye(n, dtype=int)
        eigenvalues = np.linalg.eigvals(matrix)
        a, _ = leverrier([[ring.one * int(entry) for entry in row] for row in matrix])
        assert [float(c.at({}, fmpq(1))) for c in a] == pytest.approx(np.poly(matrix))
        sides = [a[k] for k in coefficients] + [hurwitz.determinant(a, k) for k in determinants]
        stable = all(side.at({}, fmpq(1)) > 0 for side in sides)
        assert stable == (eigenvalues.real.max() < -1e-9)
        verdicts.add(stable)
    assert verdicts == {True, False}


@pytest.mark.parametrize("n", range(2, 7))
def test_orlandos_formula(n):
    zeros = [2, -3, 5, 7, -11, 13][:n]
    a = sp.Poly(prod(s + z for z in zeros), s).all_coeffs()
    assert hurwitz.formula(a, n - 1) == prod(p + q for p, q in combinations(zeros, 2))


@pytest.mark.parametrize("seed", range(12))
def test_roots_agree_with_numpy(seed):
    parts = np.random.default_rng(seed).integers(-9, 10, (seed % 6 + 1, 2))
    polynomial = sp.Poly([1, *(p + q * r for p, q in parts)], s).as_expr()
    found = [complex(z) for z in spectrum(polynomial)]
    expected = np.roots([1, *(parts @ [1, 2**0.5])])
    assert found == pytest.approx(sorted(expected, key=lambda z: (-z.real, -z.imag)))


def test_roots_on_the_axes_are_placed_exactly():
    found = spectrum(s**2 * (s**2 + r) ** 2 * (s + r) ** 3 * (s - r))
    assert sum(z.real.is_zero() for z in found) == 6
    assert sum(z.imag.is_zero() for z in found) == 6
    assert sum(z.real < 0 for z in found) == 3


@pytest.mark.parametrize("sign", [1, -1])
def test_a_root_very_near_the_axis_keeps_its_side_and_its_digits(sign):
    found = spectrum((s**2 - 2 * sign * r * s / 10**120 + 1) * (s + 1))
    assert float(found[0].real) * 1e120 == pytest.approx(sign * 2**0.5, rel=1e-14)


def test_digits_are_right_and_settings_untouched():
    before = ctx.prec, mpmath.mp.prec
    largest = to_mpf(spectrum(s**2 - r, digits=200)[0].real)
    assert (ctx.prec, mpmath.mp.prec) == before
    with mpmath.workdps(220):
        assert abs(largest - mpmath.root(2, 4)) < mpmath.mpf("1e-200")


def test_null_space():
    rows = [[1, 2, 3, 4], [2, 4, 7, 9], [3, 6, 10, 13]]
    basis = null_space([[fmpq(entry) for entry in row] for row in rows], 4, fmpq(1))
    basis = np.array([[float(entry) for entry in vector] for vector in basis])
    assert np.linalg.matrix_rank(basis) == 2
    assert not (np.array(rows) @ basis.T).any()
