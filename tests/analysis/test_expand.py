"""Series of thresholds, against roots that mpmath finds at 60 digits."""

import json
from random import Random

import mpmath
import pytest
import sympy as sp

import symlv

MODEL = symlv.Model.parse("x' = y + e + f + a + b - x\nreal: y")
y, e, f, a, b = sp.symbols("y e f a b")
TINY = sp.Rational(1, 10**12)


@pytest.fixture(autouse=True)
def precision():
    with mpmath.workdps(120):
        yield


def branches(condition, small="e", **options):
    result = symlv.expand(MODEL, condition, solve="y", small=small, digits=100, **options)
    assert result.complete
    return result.thresholds


def roots(polynomial, variable):
    exact = sp.Poly(polynomial, variable).sqf_part().all_coeffs()
    found = mpmath.polyroots([mpmath.mpf(c.p) / c.q for c in exact], maxsteps=900, extraprec=900)
    return sorted(z.real for z in found if abs(z.imag) < 1e-100)


def values(branch, at):
    """Return the values of a branch that exists at some parameters."""
    choices = [{}]
    if branch.root_of:
        theta, polynomial = branch.root_of
        own = [branch.root] if branch.root is not None else roots(polynomial.subs(at), theta)
        choices = [{theta: sp.Float(root, 100)} for root in own]
    points = [at | choice for choice in choices]
    return [branch.series.subs(p).evalf(100) for p in points if branch.valid.subs(p)]


def assert_matches(polynomial, at, small="e"):
    found = [(v, br) for br in branches(polynomial > 0, small, order=3) for v in values(br, at)]
    true = roots(polynomial.subs(at), y)
    assert len(found) == len(true)
    for (value, branch), root in zip(sorted(found, key=lambda p: p[0]), true, strict=True):
        assert abs(value - root) < 1e5 * TINY ** (branch.remainder or 7)
    return found, true


@pytest.mark.parametrize(
    "polynomial",
    [
        y**2 - a * e,
        y**2 + (a - b) * e,
        y**3 - a * e - e**2,
        y**3 + (a - b) * e * (1 + y),
        e * y**2 + y - a,
        e**3 * y**5 - y**2 + a * e,
        (y**2 - 2 * e) ** 2 - e**3,
        (y**2 - 2) ** 2 - 3 * e**2 - e**3,
        (y**2 - a) ** 2 - b * e * y,
        (y - e) ** 2 + e**8,
        y**3 - 3 * y + 1 - e,
        y**3 - a * y + b * e + 1,
    ],
    ids=str,
)
@pytest.mark.parametrize("point", [{a: 2, b: 3}, {a: 5, b: 1}], ids=["a<b", "a>b"])
def test_every_real_branch_is_found_to_its_order(polynomial, point):
    assert_matches(polynomial, {e: TINY, **point})


@pytest.mark.parametrize("seed", range(12))
def test_random_curves_and_their_sides(seed):
    random = Random(seed)
    terms = (y**j * e ** random.randrange(3) * random.choice([-2, -1, 1, 3]) for j in range(5))
    polynomial = sum(terms) + e**3 * y
    found, true = assert_matches(polynomial, {e: TINY})
    for (_, branch), root in zip(sorted(found, key=lambda p: p[0]), true, strict=True):
        slope = polynomial.diff(y).subs({e: TINY, y: sp.Float(root, 100)})
        assert branch.side == ("above" if slope > 0 else "below")


def test_several_small_parameters_count_by_total_degree():
    assert_matches(y**2 + y * e - f**2 - e**3 * y - e**3, {e: TINY, f: 3 * TINY}, "e,f")
    (branch,) = branches("y*(1 - e) = f", ["e", "f"], order=3)
    assert (branch.terms, branch.remainder) == ((f, e * f, e**2 * f), 4)


def test_a_square_root_has_no_negative_branch():
    (branch,) = branches("sqrt(y) = 1 + e*exp(a)")
    assert sp.expand(branch.series - (1 + e * sp.exp(a)) ** 2) == 0
    assert branch.remainder is None
    assert branches("sqrt(y) = e - 1") == ()


def test_sides_of_compound_conditions_and_poles():
    def sides(text):
        return {branch.series: branch.side for branch in branches(text)}

    assert sides("y > e & y < 1 & y < 2") == {e: "above", 1: "below"}
    assert sides("y > e | y > 1") == {e: "above"}
    assert sides("(y - 1)/(y - e) < 0") == {e: "above", 1: "below"}
    assert sides("(y - e)^2 > 0") == {}
    (branch,) = branches("(a - b)*y > e")
    assert (branch.side, branch.side_factor) == (None, a - b)


def bazykin_hopf(alpha, epsilon):
    """Return mu at the Hopf point of (19) near Volterra's centre, for a, b, c, d = 2, 3, 5, 7."""

    def equations(x, y, mu):
        g = 1 / (1 + alpha * x)
        trace = x * (3 * alpha * y * g**2 - epsilon) - mu * y
        return 2 - 3 * y * g - epsilon * x, 7 * x * g - 5 - mu * y, trace

    return mpmath.findroot(equations, (5 / 7, 2 / 3, 0))[2]


@pytest.mark.parametrize("condition", ["hopf", "stable"])
@pytest.mark.parametrize(("name", "ratio"), [("bazykin-11", 0), ("bazykin", sp.S.Half)])
def test_the_hopf_line_of_an_implicit_equilibrium(condition, name, ratio):
    small = "alpha,epsilon" if ratio else "alpha"
    result = symlv.expand(symlv.load(name), condition, solve="mu", small=small, order=3, at="E++")
    (branch,) = [br for br in result.thresholds if br.state["x"] == sp.S("c/d")]
    at = {"a": 2, "b": 3, "c": 5, "d": 7, "alpha": TINY, "epsilon": ratio * TINY}
    true = bazykin_hopf(mpmath.mpf(10) ** -12, mpmath.mpf(10) ** -12 * float(ratio))
    assert abs(branch.series.subs(at).evalf(100) - true) < 100 * TINY**4
    assert branch.side == ("above" if condition == "stable" else None)
    assert branch.valid.subs(at)
    assert bool(branch.valid.subs(at | {"epsilon": 3 * TINY})) == (not ratio)


def test_formulas_of_an_entry_keep_their_abbreviations():
    model = symlv.load("bazykin-11")
    entry = symlv.conditions(model)["E++a"]
    (fold,) = symlv.expand(model, entry.feasible, solve="mu", small="alpha", at=entry).thresholds
    printed = sp.S("b*(d - alpha*c)**2/(4*a*alpha*d)")
    assert (sp.expand(fold.series - printed), fold.side) == (0, "below")


def test_a_curve_of_a_diagram():
    model = symlv.load("bazykin-10")
    curves = symlv.bifurcations(model, vary="alpha=0:1,epsilon=0:1").curves
    (curve,) = [curve for curve in curves if curve.type == "hopf"]
    (branch,) = symlv.expand(model, curve, solve="epsilon", small="alpha").thresholds
    assert branch.series == sp.S("alpha - 2*alpha**2")  # alpha (1 - alpha)/(1 + alpha)


def test_a_condition_that_is_always_at_its_threshold_is_not_called_empty():
    result = symlv.expand(MODEL, "(y + e)^2 = y^2 + 2*y*e + e^2", solve="y", small="e")
    assert not result.complete
    assert "throughout" in result.notes[0]


def test_output():
    result = symlv.expand(symlv.load("bazykin-10"), solve="epsilon", small="alpha", at="E++")
    assert "epsilon = a*alpha - 2*a*alpha^2*c/d + O(alpha^3)" in str(result)
    assert "stable just above" in str(result)
    (branch,) = json.loads(json.dumps(result.to_dict()))["thresholds"]
    assert (branch["terms"][0], branch["remainder"], branch["valid"]) == ("a*alpha", "3", "true")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"condition": "stabel"}, "Did you mean 'stable'"),
        ({"condition": "x > e"}, "Name the equilibrium"),
        ({"condition": "exp(y) > e"}, "square roots"),
        ({"small": "y"}, "other than y"),
        ({"small": "x"}, "not a parameter"),
        ({"order": -1}, "whole number"),
        ({"at": "E00"}, "no equilibrium E00"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(symlv.SymlvError, match=message):
        symlv.expand(MODEL, **{"solve": "y", "small": "e", **options})
