import pytest
import sympy as sp

RM = "rosenzweig-macarthur"
HARVEST = "x' = r*x*(1 - x/K) - h"
CUBIC = "x' = a - b*x - x^3"
BRUSSELATOR = "x' = a - (b + 1)*x + x^2*y\ny' = b*x - x^2*y"
A, D = "agrees", "differs"


@pytest.mark.parametrize(
    ("model", "ask", "keys", "right", "wrong"),
    [
        (RM, "value", {"at": "E++", "of": "n"}, "m*h/(b - m)", "m*h/(b + m)"),
        (RM, "value", {"at": "E++", "of": "p"}, "(1 - n/k)*(n + h)/a", "(1 - n/k)*(n + h)"),
        (RM, "value", {"at": "E++", "of": "n", "set": {"b": "2*m"}}, "h", "h*m"),
        (RM, "value", {"at": "E++", "of": "k - n", "compare": "sign"}, "a", "b - 2*m"),
        (RM, "value", {"at": "E+0", "of": "p", "symbolic": True}, "0", "1"),
        (RM, "eigenvalue", {"at": "E+0"}, "b*k/(k + h) - m", "b*k/(k + h)"),
        (RM, "feasible", {"at": "E++"}, "b > m & k > m*h/(b - m)", "k > m*h/(b - m)"),
        (RM, "stable", {"at": "E++"}, "n > (k - h)/2", "n > (k - h)/2.000001"),
        (RM, "stable", {"at": "E+0"}, "b <= m | k < m*h/(b - m)", "b <= m"),
        (RM, "hopf-condition", {"at": "E++"}, "k = h + 2*n", "k = h + n"),
        (RM, "hopf", {"at": "E++", "of": "H", "compare": "sign"}, "-1", "1"),
        (
            "takeuchi-adachi",
            "hopf",
            {"at": "E+++", "of": "omega"},
            "sqrt(x1*x2*z*d*(epsilon^2 + mu^2 - (alpha + beta)*epsilon*mu)/(x1 + x2))",
            "sqrt(x1*x2*z*d*(epsilon^2 + mu^2)/(x1 + x2))",
        ),
        ("sir", "feasible", {"at": "E+++"}, "R0 > 1", "beta > gamma"),
        ("sir", "stable", {"at": "E+++"}, "true", "R0 < 2"),
        (BRUSSELATOR, "charpoly", {"at": "E++", "index": 1}, "1 + a^2 - b", "1 + a - b"),
        (BRUSSELATOR, "hopf-condition", {"at": "E++"}, "b = 1 + a^2", "(b - 1 - a^2)*(b - 7)"),
        (BRUSSELATOR, "hopf", {"at": "E++", "of": "omega"}, "a", "-a"),
        (BRUSSELATOR, "hopf", {"at": "E++", "of": "omega"}, "sqrt(b - 1)", "sqrt(b)"),
        (BRUSSELATOR, "hopf", {"at": "E++", "of": "omega^2"}, "b - 1", "b"),
        (
            HARVEST,
            "value",
            {"at": "E+b", "of": "x"},
            "K/2*(1 + sqrt(1 - 4*h/(r*K)))",
            "K/2*(1 - sqrt(1 - 4*h/(r*K)))",
        ),
        (HARVEST, "feasible", {"at": "E+b"}, "h < r*K/4", "true"),
        (HARVEST, "feasible", {"at": "E+a"}, "x > 0", "h < r*K/5"),
        (HARVEST, "stable", {"at": "E+a"}, "x > K/2", "true"),
        (CUBIC, "value", {"at": "E+", "of": "x^3"}, "a - b*x", "a + b*x"),
        (CUBIC, "feasible", {"at": "E+"}, "true", "a > b"),
        (HARVEST, "series", {"of": "x", "index": 1}, "r*x - r*x^2/K - h", "r*x - h"),
        (HARVEST, "taylor", {"of": "x", "index": 2, "start": {"x": 0}}, "-r*h/2", "-r*h"),
        ("sir-closed", "eigenvalue", {"at": "E*0+"}, "beta*S - gamma", "beta - gamma"),
    ],
)
def test_right_and_wrong(judge, model, ask, keys, right, wrong):
    assert judge(model, ask, right, **keys).verdict == A
    refuted = judge(model, ask, wrong, **keys)
    assert refuted.verdict == D
    assert refuted.counterexample.printed != refuted.counterexample.computed


def test_a_counterexample_is_feasible_and_has_both_values(judge):
    example = judge(RM, "value", "m*h/b", at="E++", of="n").counterexample
    b, h, k, m = (example.parameters[name] for name in "bhkm")
    assert all(isinstance(value, sp.Rational) for value in (b, h, k, m))
    assert 0 < m * h / (b - m) < k
    assert float(example.computed) == pytest.approx(float(m * h / (b - m)))
    assert float(example.printed) == pytest.approx(float(m * h / b))


def test_numerical_agreement_is_no_proof(judge):
    claim = judge(RM, "value", "k*(sin(a)^2 + cos(a)^2)", at="E+0", of="n")
    assert (claim.verdict, claim.counterexample) == ("undecided", None)


def test_a_root_that_is_not_always_real_proves_nothing(judge):
    claim = judge("x' = a*x - x^2", "feasible", "sqrt(a - 1) > 0", at="E+")
    assert claim.verdict == D
    assert claim.counterexample.parameters["a"] < 1


def test_division_by_an_absent_state_is_undecided(judge):
    assert judge(RM, "value", "1/p", at="E+0", of="n").verdict == "undecided"
