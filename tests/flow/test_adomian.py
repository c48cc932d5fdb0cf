import pytest
import sympy as sp

from symlv import InputError, adomian_polynomials

x, y, s = sp.symbols("x y s")


@pytest.mark.parametrize("f", [x**3, x * y / (1 + x), sp.exp(x * y), sp.sqrt(x) * sp.sin(y), y])
def test_the_defining_derivatives(f):
    parts = {v: sp.symbols(f"{v}_:4") for v in (x, y)}
    point = {c: sp.Rational(i + 2, 7) for i, c in enumerate(parts[x] + parts[y])}
    curve = f.subs({v: sum(point[c] * s**k for k, c in enumerate(parts[v])) for v in parts})
    expected = [float(curve.diff(s, n).subs(s, 0) / sp.factorial(n)) for n in range(4)]
    found = [float(a.subs(point)) for a in adomian_polynomials(f, [x, y], 4)]
    assert found == pytest.approx(expected, rel=1e-12)


def test_the_classical_polynomial_of_an_undefined_function():
    f, (x0, x1, x2, x3) = sp.Function("f"), sp.symbols("x_:4")
    expected = x3 * f(x0).diff(x0) + x1 * x2 * f(x0).diff(x0, 2) + x1**3 * f(x0).diff(x0, 3) / 6
    assert sp.expand(adomian_polynomials(f(x), x, 4)[3] - expected) == 0


def test_a_component_is_not_confused_with_a_parameter():
    assert len(adomian_polynomials("x_0*x", "x", 1)[0].free_symbols) == 2


@pytest.mark.parametrize(("variables", "terms"), [([], 2), ([1], 2), ("x", 0), ("x", 1.5)])
def test_bad_input(variables, terms):
    with pytest.raises(InputError):
        adomian_polynomials("x^2", variables, terms)
