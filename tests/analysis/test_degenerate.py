"""Models on which a generic answer is easily wrong. Each expectation is worked out by hand."""

import pytest
import sympy as sp

import symlv

a, b, c, m = sp.symbols("a b c m")


def parse(text):
    return symlv.Model.parse(text.replace(";", "\n"))


def vanish_at(exceptions, values):
    return any(p.subs(values) == 0 for p in exceptions)


def test_the_one_real_point_of_a_complex_continuum_is_kept():
    model = parse("x' = (x-1)^2 + (y-1)^2; y' = 2*x*((x-1)^2 + (y-1)^2)")
    feasible = [e for e in symlv.conditions(model).equilibria if e.feasible != sp.false]
    assert [tuple(e.state.values()) for e in feasible] == [(1, 1)]
    assert [tuple(e.state.values()) for e in symlv.equilibria(model).equilibria] == [(1, 1)]


def test_a_squared_factor_is_named_as_an_exception():
    assert vanish_at(symlv.conditions(parse("x' = x*((a-b)^2 - x)")).exceptions, {a: 2, b: 2})
    touching = symlv.hopf(parse("x' = (m-1)^2*x - y - x^3; y' = x; real: x, y"))
    assert not touching.hopf
    assert vanish_at(touching.exceptions, {m: 1})


def test_crossing_a_face_that_is_not_invariant_is_an_exception():
    result = symlv.conditions(parse("x' = c - 1 - x"))
    assert vanish_at(result.exceptions, {c: 1})  # x = 0 is admissible, but not "x > 0"


def test_a_collision_with_a_listed_equilibrium_is_no_exception():
    assert symlv.conditions(symlv.load("sir")).exceptions == ()


def test_a_denominator_counts_even_if_it_cancels():
    assert symlv.conditions(parse("x' = (x^2 - a^2)/(x - a) - 2*a")).equilibria == ()


def test_no_formula_holds_the_imaginary_unit():
    entries = symlv.conditions(parse("x' = x^2 + 1")).equilibria
    assert [e.feasible for e in entries] == [sp.false, sp.false]
    assert not any(e.state["x"].has(sp.I) for e in entries)


def test_dependent_constants_are_refused_when_they_matter():
    with pytest.raises(symlv.UnsupportedError, match="irrational constants"):
        symlv.conditions(parse("x' = (sqrt(2)*x - 1)*x; y' = y*(2*x^2 - 1)"))


def test_identical_oscillators_have_no_ordinary_hopf_point():
    text = "x' = m*x - y - x^3; y' = x; u' = m*u - v - u^3; v' = u; real: x, y, u, v, m"
    result = symlv.hopf(parse(text))
    assert not result.hopf
    assert "repeated eigenvalue" in result.notes[0]


def test_a_lasting_neutral_saddle_does_not_hide_a_hopf_point():
    # In u = x + z, v = y + w, the eigenvalues are m +- i; in z and w they are +1 and -1.
    x, y, z, w = sp.symbols("x y z w", real=True)
    u, v = x + z, y + w
    rates = sp.Matrix([m * u - v - u * (u**2 + v**2), u + m * v - v * (u**2 + v**2), z, -w])
    mixing = sp.Matrix([[1, 0, -1, 0], [0, 1, 0, -1], [0, 0, 1, 0], [0, 0, 0, 1]])
    shear = sp.Matrix([[1, 0, 0, 0], [0, 1, 0, 0], [1, 2, 1, 0], [3, 1, 0, 1]])
    old = dict(zip((x, y, z, w), shear.inv() * sp.Matrix([x, y, z, w]), strict=True))
    field = (shear * mixing * rates).subs(old, simultaneous=True)
    model = symlv.Model(dict(zip((x, y, z, w), field, strict=True)), real=[m])
    result = symlv.bifurcations(model, vary={m: (-0.5, 0.5)})
    assert result.complete
    assert [(p.type, p.parameters[m], p.omega) for p in result.points] == [("hopf", 0, 1)]


def test_a_branch_with_a_zero_invasion_rate_keeps_its_other_points():
    model = parse("x' = x*(1 - x); y' = y*(1 - x - y); z' = z*(a*x - 1 - z)")
    result = symlv.bifurcations(model, vary="a=0:2")
    assert result.complete
    assert [(p.label, p.parameters["a"]) for p in result.points] == [("E+00", 1)]


def test_a_total_is_an_argument_even_under_a_root():
    (entry,) = [
        e
        for e in symlv.conditions(parse("x' = y - a*x^2; y' = a*x^2 - y")).equilibria
        if e.feasible != sp.false
    ]
    assert entry.lambdify(list(entry.state.values()))(a=1, T=6) == pytest.approx([2, 4])


def test_irrational_constants_give_numerical_evidence():
    model = parse("x' = r - k*x; y' = y*(x - 1 - y); k = log(2)/5; r = 1")
    result = symlv.equilibria(model, digits=40)
    assert (result.evidence, result.complete) == ("numerical", True)
    assert abs(sp.Float(result.equilibria[0].state["x"], 50) - 5 / sp.log(2)) < 1e-39
    (point,) = symlv.bifurcations(model, vary="r=0:1", digits=40).points
    assert abs(sp.Float(point.parameters["r"], 50) - sp.log(2) / 5) < 1e-40


def test_a_fold_at_an_irrational_value_is_refused():
    with pytest.raises(symlv.UnsupportedError, match="exact value of sqrt"):
        symlv.equilibria(parse("x' = 2*sqrt(2)*x - x^2 - 2"))
