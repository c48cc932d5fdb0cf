"""Closed forms from textbooks, and the same with a slip."""

import pytest

from symlv import InputError

LOGISTIC = "x' = r*x*(1 - x/K)"
SPRING = "x' = v\nv' = -w^2*x\nreal: x, v"
SWING = "x = x(0)*cos(w*t) + v(0)*sin(w*t)/w; v = v(0)*cos(w*t) - x(0)*w*sin(w*t)"
CHAIN = "a' = -p*a\nb' = p*a - q*b"
DECAY = "a = a(0)*exp(-p*t)\nb = b(0)*exp(-q*t) + p*a(0)*(exp(-p*t) - exp(-q*t))/(q - p)"


@pytest.mark.parametrize(
    ("model", "printed", "slip"),
    [
        (LOGISTIC, "x(t) = K/(1 + (K/x(0) - 1)*exp(-r*t))", ("-r", "r")),
        (LOGISTIC, "x = K*x(0)*exp(r*t/2)/(K*exp(-r*t/2) + 2*x(0)*sinh(r*t/2))", ("sinh", "sin")),
        ("x' = r*x*log(K/x)", "x = K*exp(log(x(0)/K)*exp(-r*t))", ("-r", "-2*r")),
        ("x' = r*x*log(K/x)", "x = K*(x(0)/K)^exp(-r*t)", ("x(0)/K", "K/x(0)")),
        ("x' = x*(1 - x^m)", "x = (1 + (x(0)^-m - 1)*exp(-m*t))^(-1/m)", ("-m*t", "-t")),
        ("x' = x - x^3", "x = x(0)/sqrt(x(0)^2 + (1 - x(0)^2)*exp(-2*t))", ("-2*t", "-t")),
        ("x' = 3*x^(2/3) - 3*x", "x = (1 - (1 - x(0)^(1/3))*exp(-t))^3", ("-t", "-3*t")),
        ("x' = sqrt(x)", "x = (sqrt(x(0)) + t/2)^2", ("t/2", "t")),
        ("x' = x*cos(t)", "x = x(0)*exp(sin(t))", ("sin(t)", "t")),
        ("x' = 1 + x^2", "x = tan(t + atan(x(0)))", ("tan(t", "tanh(t")),
        (SPRING, SWING, ("- x(0)", "+ x(0)")),
        (CHAIN, DECAY, ("q - p", "p - q")),
        (CHAIN, "a = a(0)*exp(-p*t)", ("-p", "-q")),
    ],
)
def test_a_solution_is_proved_and_a_slip_refuted(judge, model, printed, slip):
    right = judge(model, "solution", printed)
    assert (right.verdict, right.evidence) == ("agrees", "exact")
    wrong = judge(model, "solution", printed.replace(*slip, 1))
    assert wrong.verdict == "differs"
    assert wrong.counterexample.printed != wrong.counterexample.computed


def test_the_start_is_part_of_the_claim(judge):
    printed = "x = K/(1 + exp(-r*t))"
    assert judge(LOGISTIC, "solution", printed, start={"x": "K/2"}).verdict == "agrees"
    claim = judge(LOGISTIC, "solution", printed)
    at = {name: float(claim.counterexample.parameters[name]) for name in "Kx"}
    assert claim.counterexample.printed == at["K"] / 2 != at["x"] == claim.counterexample.computed


@pytest.mark.parametrize(
    ("model", "printed"),
    [
        ("x' = x", "x = x(0)*exp(t) + t^30"),
        ("x' = x", "x = x(0)*exp(t)*sin(t)/t"),
        # This is right until the blow-up, and after it leaves a residual.
        ("x' = x^(3/2)", "x = 1/(x(0)^(-1/2) - t/2)^2"),
    ],
)
def test_what_is_neither_proved_nor_refuted(judge, model, printed):
    assert judge(model, "solution", printed).verdict == "undecided"


@pytest.mark.parametrize(
    ("printed", "message"),
    [
        ("exp(-p*t)", "one '='"),
        ("c = t", "column 1: a state must stand here"),
        ("a = a*exp(-p*t)", r"initial value is a\(0\)"),
        ("a = a(1)", "column 7: only the initial value"),
        ("a = a(0", "never closed"),
        ("a = a(0) * * t", "column 12"),
        ("a = a(0)*exp(-P*t)", "Did you mean 'p'"),
        ("a = t; a = t", "given twice"),
        ("b = b(0)", "need a too"),
        (";", "need a too"),
    ],
)
def test_bad_solutions(judge, printed, message):
    with pytest.raises(InputError, match=message):
        judge(CHAIN, "solution", printed)
