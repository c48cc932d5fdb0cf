"""Claims about kinds of equilibria, regimes and thresholds, against textbook results."""

import pytest

import symlv

RM = "rosenzweig-macarthur"
PLANE = "k=0:10, m=0:2"
LORENZ = {"at": "E***", "vary": "sigma=9:11, rho=0:50"}
CUSP = "x' = p - 1/3 + (q - 2)*x - x^3\nreal: x, p, q"
DAMPED = "x' = y\ny' = k*(1 - x) - g*y\nreal: y"


@pytest.mark.parametrize(
    ("model", "ask", "keys", "right", "wrong"),
    [
        (DAMPED, "focus", {"at": "E+0"}, "g^2 < 4*k", "g^2 < 2*k"),
        (DAMPED, "node", {"at": "E+0"}, "g > 2*sqrt(k)", "g > k"),
        (RM, "saddle", {"at": "E00"}, "true", "k > 1"),
        (RM, "regime", {"set": {"k": 2}}, "E++", "E+0"),
        (RM, "regime", {"set": {"k": 4}}, "none", "E++"),
        (RM, "regime", {"set": {"k": 4}, "equilibria": "feasible"}, "E++ & E00 & E+0", "E++"),
        (RM, "regime", {"vary": PLANE}, "none | E+0 | E++", "E+0 | E++"),
        (RM, "regime", {"vary": PLANE, "occurs": "somewhere"}, "none | E++", "none | E00"),
        (RM, "regime", {"vary": PLANE, "occurs": "nowhere"}, "E+0 & E++", "E00 | E++"),
        (RM, "criticality", {"at": "E++"}, "supercritical", "both"),
        (RM, "criticality", {"at": "E+0"}, "none", "supercritical"),
        ("lorenz", "criticality", LORENZ, "subcritical", "none"),
        (RM, "expansion", {"at": "E++", "small": "m"}, "k < h + 2*h*m/b", "k > h + 2*h*m/b"),
        (RM, "expansion", {"at": "E+0", "small": "m", "order": 2}, "k = h*m*(b + m)/b^2", "k = 0"),
        (DAMPED, "first-integral", {"set": {"g": 0}}, "y^2 + k*(x - 1)^2", "y^2 + k*x^2"),
        (DAMPED, "first-integral", {"set": {"g": 0}}, "exp(y^2 + k*x*(x - 2))", "k"),
        (CUSP, "bifurcation", {"type": "cusp", "vary": "p=-1:1, q=0:3", "of": "p"}, "1/3", "0.34"),
    ],
)  # fmt: skip
def test_right_and_wrong(judge, model, ask, keys, right, wrong):
    verdicts = [judge(model, ask, printed, **keys).verdict for printed in (right, wrong)]
    assert verdicts == ["agrees", "differs"]


def test_a_focus_needs_two_eigenvalues(judge):
    verdict = judge("lorenz", "focus", "true", at="E000")
    assert (verdict.verdict, "not 3" in verdict.reason) == ("undecided", True)


@pytest.mark.parametrize(
    ("ask", "printed", "keys", "message"),
    [
        ("regime", "E++ | none", {}, "one point has one regime"),
        ("regime", "E+", {}, "not a label"),
        ("regime", "E++", {"vary": "k=0:1"}, "two ranges"),
        ("criticality", "super", {"at": "E++"}, "Did you mean"),
        ("expansion", "2*k > h", {"small": "m"}, "one parameter against"),
        ("expansion", "k > h", {"small": "z"}, "claim c: 'z' is not a parameter"),
        ("bifurcation", "1", {"type": "hopf", "vary": PLANE, "of": "k"}, "form curves"),
    ],
)
def test_bad_claims(judge, ask, printed, keys, message):
    with pytest.raises(symlv.InputError, match=message):
        judge(RM, ask, printed, **keys)


def test_just_the_known_errors_of_bazykin_differ():
    result = symlv.check("bazykin")
    assert {c.id for c in result.claims if c.verdict != "agrees"} == {"7.x", "11.18", "11.VII"}
    assert (result.complete, result.unexpected) == (True, ())
    at = result["11.18"].counterexample.parameters
    assert at["alpha"] * at["c"] > at["d"]
