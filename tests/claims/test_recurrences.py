"""Recurrences derived by hand with Leibniz's rule."""

import pytest

import symlv
from symlv import InputError

SIR = "S' = -c*S*I\nI' = c*S*I - g*I"
LEIBNIZ = "c[S, n + 1] = -c*Sum(binomial(n, k)*c[S, k]*c[I, n - k], (k, 0, n))"
CUBIC = "c[x, n+1] = Sum(Sum(c[x, j]*c[x, k-j], (j, 0, k))*c[x, n-k], (k, 0, n))/(n + 1)"
TAYLOR = {"coefficients": "taylor"}


@pytest.mark.parametrize(
    ("model", "printed", "keys"),
    [
        (SIR, LEIBNIZ, {}),
        (SIR, LEIBNIZ, {"set": {"c": 2}}),
        (SIR, "c[S, m] = -c*Sum(binomial(m-1, j-1)*c[I, j-1]*c[S, m-j], (j, 1, m))", {}),
        (SIR, "c[I, k+1] = (c*Sum(c[S, n]*c[I, k-n], (n, 0, k)) - g*c[I, k])/(k + 1)", TAYLOR),
        ("x' = s - x", "c[x, n+1] = s*KroneckerDelta(n, 0) - c[x, n]", {}),
    ],
)
def test_proofs_for_all_n(judge, model, printed, keys):
    claim = judge(model, "recurrence", printed, **keys)
    assert (claim.verdict, claim.reason.split()[:3]) == ("agrees", ["Proved", "for", "all"])


def test_what_series_prints_can_be_claimed(judge):
    for rule in symlv.series(symlv.load("takeuchi-adachi")).to_dict()["recurrence"]:
        assert judge("takeuchi-adachi", "recurrence", rule).reason.startswith("Proved")


@pytest.mark.parametrize(
    ("model", "printed", "keys", "checked"),
    [
        ("x' = x^3", CUBIC, TAYLOR, "0 to 9"),
        ("x' = x^2", "c[x, n] = factorial(n)*c[x, 0]^(n + 1)", {}, "1 to 10"),
        ("x' = s - x", "c[x, n] = -c[x, n-1]", {"from": 2}, "2 to 11"),
        ("x' = x^2", "c[x, n] = 1", {"start": {"x": 1}, **TAYLOR}, "1 to 10"),
    ],
)
def test_without_a_proof_the_range_is_stated(judge, model, printed, keys, checked):
    claim = judge(model, "recurrence", printed, **keys)
    assert claim.verdict == "agrees"
    assert f"from {checked}, but not proved" in claim.reason


@pytest.mark.parametrize(
    ("model", "printed", "keys", "n"),
    [
        (SIR, LEIBNIZ.replace("-c*", "c*"), {}, 0),
        (SIR, LEIBNIZ.replace("(k, 0", "(k, 1"), {}, 0),
        (SIR, LEIBNIZ.replace("binomial(n, k)*", ""), {}, 2),
        (SIR, LEIBNIZ, TAYLOR, 1),
        (SIR, LEIBNIZ + " + binomial(n, 5)", {}, 5),
        ("x' = x^3", CUBIC, {}, 1),
        ("x' = s - x", "c[x, n] = -c[x, n-1]", {}, 1),
        ("x' = x/(1 + x)", "c[x, n] = c[x, n-1]/(1 + c[x, 0])", {}, 2),
    ],
)
def test_the_first_wrong_coefficient_is_found(judge, model, printed, keys, n):
    claim = judge(model, "recurrence", printed, **keys)
    assert claim.verdict == "differs"
    assert f"first fails at n = {n};" in claim.reason


@pytest.mark.parametrize(
    ("printed", "message"),
    [
        ("c[S, n]", "one '='"),
        ("2*c[S, n] = 1", "must be one coefficient"),
        ("c[R, n] = 1", "column 3: a state must stand here"),
        ("c[S, g] = 1", "'g' is taken"),
        ("c[S, n] = S", "cannot stand alone"),
        ("c[S, n] = c[n]", r"as in c\[x, n\]"),
        ("c[S, n] = c[S, n", "column 12: this is never closed"),
        ("c[S, n] = c[S, n/2]", "whole numbers"),
        ("c[S, n] = c[S, k]", "'k' is neither"),
        ("c[S, n] = c[S, n - 2]", r"at n = 1, c\[S, -1\] has no value.*from = 2"),
        ("c[S, n] = 1/(n - 1)", "has no value"),
        ("c[S, n] = factorial(n + 1000000)", "up to 20"),
        ("c[S, n] = Sum(c[S, k], k, 0, n)", r"as in Sum\(term"),
        ("c[S, n] = Sum()", r"as in Sum\(term"),
        ("c[S, n] = Sum(1, (n, 0, n))", "'n' is taken"),
        ("c[S, n] = open(1)", "not a function"),
    ],
)
def test_bad_recurrences(judge, printed, message):
    with pytest.raises(InputError, match=message):
        judge(SIR, "recurrence", printed)
