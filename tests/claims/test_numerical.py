import pytest

from symlv import InputError

LOGISTIC = "x' = r*x*(1 - x/K)\nr = 3\nK = 2\nx(0) = 1"
RM = "rosenzweig-macarthur"
A, D = "agrees", "differs"


@pytest.mark.parametrize(
    ("true", "printed", "verdict", "digits"),
    [
        ("2/3", "0.667", A, 3),
        ("2/3", "0.666", A, 3),
        ("2/3", "0.668", D, 2),
        ("2/3", "0.665", D, 2),
        ("2/3", "0.6670", D, 3),
        ("2/3", "-0.667", D, 0),
        ("2/3", "6.7e-1", A, 2),
        ("2/3", "0." + "6" * 70 + "7", A, 71),
        ("2/3", "0." + "6" * 70 + "5", D, 70),
        ("2/3", "2/3", A, None),
        ("2/3 + 1e-200", "2/3", D, None),
        ("0.145", "0.15", A, 2),
        ("0.3", "0.2", D, 0),
        ("0.3", "0.29", D, 1),
        ("0.001", "0.00", A, 0),
        ("0.001", "0", D, None),
    ],
)
def test_rounding_or_truncation(judge, true, printed, verdict, digits):
    claim = judge(LOGISTIC, "value", printed, at="E+", of="x", set={"K": true}, digits=2)
    assert (claim.verdict, claim.digits) == (verdict, digits)


def test_cancellation_to_an_exact_zero(judge):
    claim = judge("hsu", "value", "0", at="E+++", of="N1 + N2 - 1")
    assert (claim.verdict, claim.computed) == (A, 0)


def test_hsu_misprints_a_coordinate(judge):
    claim = judge("hsu", "value", "2/3", at="E+++", of="N1")
    assert (claim.verdict, float(claim.computed)) == (D, pytest.approx(7 / 12))


@pytest.mark.parametrize(
    ("ask", "printed", "keys", "verdict"),
    [
        # At k = 4 the Jacobian is [[1/8, -1/2], [3/4, 0]]: eigenvalues (1 +- sqrt(-95))/16.
        ("charpoly", "-1/8", {"index": 1}, A),
        ("charpoly", "0.38", {"index": 2}, A),
        ("charpoly", "0.39", {"index": 2}, D),
        ("eigenvalue", "0.0625 ± 0.6092i", {}, A),
        ("eigenvalue", "0.0625 - 0.6095i", {}, D),
        ("eigenvalue", "0.0625", {}, D),
        ("eigenvalue", "1", {"compare": "sign", "index": 1}, A),
        ("eigenvalue", "0.577i", {"set": {"k": 3}}, A),
        ("value", "2.718", {"of": "exp(n)"}, A),
    ],
)
def test_at_an_equilibrium(judge, ask, printed, keys, verdict):
    assert judge(RM, ask, printed, at="E++", **keys).verdict == verdict


@pytest.mark.parametrize(
    ("of", "printed", "verdict"),
    [("k", "3", A), ("k", "2.9", D), ("k", "6/2", A), ("p", "4/3", A), ("2*pi/omega", "10.88", A)],
)
def test_at_a_hopf_point(judge, of, printed, verdict):
    assert judge(RM, "bifurcation", printed, type="hopf", vary="k=0:9", of=of).verdict == verdict


def test_a_bifurcation_that_does_not_exist(judge):
    claim = judge(RM, "bifurcation", "2", type="fold", vary="k=0:9", of="k")
    assert (claim.verdict, claim.computed) == (D, None)


def test_several_points_need_an_index(judge):
    keys = {"type": "hopf", "vary": "alpha23=0.8:1.3", "of": "l1"}
    assert judge("hsu", "bifurcation", "-0.000217951", index=2, **keys).verdict == A
    with pytest.raises(InputError, match="there are 2 hopf points"):
        judge("hsu", "bifurcation", "-0.000217951", **keys)


@pytest.mark.parametrize(("equation", "root"), [("k - 2*n", 2), ("k - 5", 5), ("k + 1", None)])
def test_a_diagnosis_is_computed(judge, equation, root):
    diagnosis = {"equation": equation, "tolerance": 0.02}
    keys = {"type": "hopf", "vary": "k=0:9", "of": "k", "at": "E++", "diagnosis": diagnosis}
    found = judge(RM, "bifurcation", "2.01", **keys).diagnosis
    assert (found.root, found.explains) == (root, root == 2)


def test_series(judge):
    # x = 1 + tanh(3t/2) = 1 + 3t/2 - 9t^3/8 + ...
    assert judge(LOGISTIC, "taylor", "-9/8", of="x", index=3).verdict == A
    assert judge(LOGISTIC, "series", "-6.75", of="x", index=3).verdict == A
    assert judge(LOGISTIC, "series", "-6.75", of="x", index=3, start={"x": 2}).verdict == D


def test_an_infeasible_equilibrium_is_undecided(judge):
    claim = judge(RM, "value", "1.0", at="E++", of="n", set={"k": 0.5})
    assert claim.verdict == "undecided"
    assert "E+0" in claim.reason
