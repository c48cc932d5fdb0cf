"""Equilibria by interval subdivision, against closed forms, published values and exact algebra."""

import mpmath
import numpy as np
import pytest
import sympy as sp
from oracles import Field, holling, lotka_volterra, quick, values_of

import symlv
from symlv.analysis import routes
from symlv.analysis.equilibria import by_subdivision
from symlv.model.names import Named

IVLEV = "x' = r*x*(1 - x/K) - y*(1 - exp(-a*x)); y' = y*(b*(1 - exp(-a*x)) - m)"
BRATU = "x' = y - 2*x + a*exp(x); y' = x - 2*y + a*exp(y); real: x, y"
# From the MatCont manual (2019) and the AUTO-07p tutorial, with the states at their Hopf points.
MORRIS_LECAR = (
    "v' = y - 0.5*(v + 0.5) - 2*w*(v + 0.7) - (1 + tanh((v + 0.01)/0.15))/2*(v - 1);"
    "w' = 1.15*((1 + tanh((v - 0.1)/0.145))/2 - w)*cosh((v - 0.1)/0.29); y = 0.075659; real: v"
)
AB = "u' = -u + p*(1 - u)*exp(v); v' = -3*v + 14*p*(1 - u)*exp(v); p = 0.1308998"


def summary(result):
    return [(e.label, e.stability) for e in result.equilibria]


def states(result):
    return np.array([list(map(float, e.state.values())) for e in result.equilibria])


def subdivided(model, box=None):
    blank = symlv.equilibria(model, box=box)
    *_, result = by_subdivision(blank, False, Named(box or {}))
    return blank, result


@pytest.mark.parametrize(
    ("text", "count", "hopf"),
    [(MORRIS_LECAR, 3, [0.036756, 0.294770]), (AB, 1, [0.89508, 4.17704])],
)
def test_published_hopf_points_are_equilibria_with_an_imaginary_pair(text, count, hopf):
    result = symlv.equilibria(quick(text))
    assert (result.complete, result.evidence, len(result.equilibria)) == (True, "certified", count)
    assert states(result)[-1] == pytest.approx(hopf, abs=1e-5)
    z = result.equilibria[-1].eigenvalues[0]
    assert abs(z.real) < 1e-3 * z.imag


def test_bratu_has_lambert_values_to_100_digits_and_an_asymmetric_pair():
    result = symlv.equilibria(quick(BRATU + "; a = 0.1"), digits=100)
    assert result.complete
    low, left, high, right = result.equilibria
    assert list(states(result)[1]) == pytest.approx(list(states(result)[3][::-1]))
    with mpmath.workdps(120):
        for entry, sheet in ((low, 0), (high, -1)):
            x = -mpmath.lambertw(mpmath.mpf(-1) / 10, sheet)
            assert abs(entry.state["y"] - x) < 1e-100
            assert abs(entry.eigenvalues[1] - (x - 3)) < 1e-100
    assert {e.stability for e in (left, high, right)} == {"unstable"}


def test_beyond_the_fold_it_is_proved_that_there_is_nothing():
    result = symlv.equilibria(quick(BRATU + "; a = 0.368"))
    assert (result.complete, result.equilibria) == (True, ())


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_ivlev_predation_at_any_scale(scale):
    model = quick(IVLEV).with_values(r=1, K=5 * scale, a=1 / sp.Rational(str(scale)), b=1, m=0.5)
    result = symlv.equilibria(model)
    assert result.complete
    assert [label for label, _ in summary(result)] == ["E00", "E+0", "E++"]
    x = np.log(2)
    expected = np.array([[0, 0], [5, 0], [x, 2 * x * (1 - x / 5)]]) * scale
    assert states(result) == pytest.approx(expected, rel=1e-14, abs=0)


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("u' = 10/(1 + v^2.5) - u; v' = 10/(1 + u^2.5) - v", 3),
        ("x' = 0.01 + 3*x^2.5/(1 + x^2.5) - x", 3),
        ("x' = x*(1 - (x/1000)^0.7) - 30*x*y; y' = y*(x/1000 - 0.4)", 3),
        (
            "E' = (1 - E)/(1 + exp(3.36 - 14.4*E + 4.8*I)) - E;"
            "I' = (1 - I)/(1 + exp(4 - 13*E + 11*I)) - I",
            3,
        ),
        ("S' = 0.02*(1 - S) - 30*S*I^1.5; E' = 30*S*I^1.5 - 0.52*E; I' = 0.5*E - 0.32*I", 3),
        (
            ";".join(
                f"m{i}' = 200/(1 + p{(i + 2) % 3}^2.1) - m{i}; p{i}' = 5*(m{i} - p{i})"
                for i in range(3)
            ),
            1,
        ),
    ],
    ids=["toggle", "switch", "theta-logistic", "wilson-cowan", "seir", "repressilator"],
)
def test_residuals_and_eigenvalues_agree_with_numpy(text, count):
    model = quick(text)
    result, field = symlv.equilibria(model), Field(model)
    assert (result.complete, len(result.equilibria)) == (True, count)
    for entry, state in zip(result.equilibria, states(result), strict=True):
        assert field(state, {}) == pytest.approx(0, abs=1e-11)
        eigenvalues = field.eigenvalues(state, {})
        assert np.poly(np.array(entry.eigenvalues, complex)) == pytest.approx(np.poly(eigenvalues))
        assert (entry.stability == "stable") == (eigenvalues.real.max() < 0)


def test_hodgkin_and_huxley_rest_at_minus_65_mv_despite_their_removable_poles():
    model = quick(
        "v' = -120*m^3*h*(v - 50) - 36*n^4*(v + 77) - 0.3*(v + 54.4); real: v;"
        "m' = 0.1*(v + 40)/(1 - exp(-(v + 40)/10))*(1 - m) - 4*exp(-(v + 65)/18)*m;"
        "h' = 0.07*exp(-(v + 65)/20)*(1 - h) - h/(1 + exp(-(v + 35)/10));"
        "n' = 0.01*(v + 55)/(1 - exp(-(v + 55)/10))*(1 - n) - 0.125*exp(-(v + 65)/80)*n"
    )
    result = symlv.equilibria(model)
    assert (result.complete, summary(result)) == (True, [("E*+++", "stable")])
    assert states(result)[0] == pytest.approx([-65, 0.0529, 0.5961, 0.3177], abs=1e-3)


@pytest.mark.parametrize("seed", range(16))
def test_subdivision_equals_exact_algebra_on_random_rational_models(seed):
    rng = np.random.default_rng(seed)
    model = holling(rng) if seed % 2 else lotka_volterra(rng, 2 + seed % 3)
    free = [p for p in model.parameters if p not in model.values]
    model = model.with_values({p: sp.Rational(int(rng.integers(5, 400)), 101) for p in free})
    exact, found = subdivided(model, dict.fromkeys(model.states, (sp.S.Zero, sp.Integer(10**4))))
    assert found.complete
    assert found.to_dict()["equilibria"] == exact.to_dict()["equilibria"]


def test_conserved_totals_are_treated_as_by_exact_algebra():
    start = "; S(0) = 0.9; I(0) = 0.1; R(0) = 0"
    text = "S' = R/2 - 5*S*I^p; I' = 5*S*I^p - I; R' = I - R/2" + start
    exact, found = subdivided(quick(text).with_values(p=1))
    assert found.to_dict()["equilibria"] == exact.to_dict()["equilibria"]
    result = symlv.equilibria(quick(text).with_values(p=1.5))
    assert summary(result) == [("E+00", "stable"), ("E+++a", "stable"), ("E+++b", "unstable")]
    assert states(result).sum(axis=1) == pytest.approx(1)


@pytest.mark.parametrize(
    ("text", "stability"),
    [
        ("x' = x*log(5/x)", "unstable"),
        ("x' = sqrt(x) - x", "unstable"),
        ("x' = x - sqrt(x)", "undecided"),
    ],
)
def test_a_boundary_without_a_jacobian_is_listed_and_says_so(text, stability):
    result = symlv.equilibria(quick(text))
    origin, _ = result.equilibria
    assert (origin.label, origin.eigenvalues, origin.stability) == ("E0", (), stability)
    assert result.complete
    assert "Jacobian is undefined" in result.notes[-1]


def test_zeros_are_exact_where_they_are_proved_and_nowhere_else():
    pair = symlv.equilibria(quick("x' = tanh(2*y) - x; y' = tanh(2*x) - y; real: x, y"))
    assert summary(pair) == [("E00", "unstable"), ("E**a", "stable"), ("E**b", "stable")]
    hidden = symlv.equilibria(quick("x' = 1 - y - x; y' = 1 - y*exp(-2*x)"))
    assert (hidden.complete, summary(hidden)[0][0]) == (True, "E0+")
    assert states(symlv.equilibria(quick("x' = 1e-40 - sinh(x)"))) == pytest.approx(1e-40, abs=0)
    assert symlv.equilibria(quick("x' = -1e-40 - sinh(x)")).equilibria == ()
    unproved = symlv.equilibria(quick("x' = y - log(2) - x; y' = 2 - exp(y)"))
    assert not unproved.complete
    assert "could not be told from zero" in unproved.notes[-1]


def test_a_centre_is_told_from_a_very_weak_focus():
    text = "x' = x*(1 - y^1.5 - e*x); y' = y*(exp(x) - 2)"
    for e, stability in ((0, "non-hyperbolic"), ("1e-60", "stable")):
        assert symlv.equilibria(quick(text).with_values(e=e)).equilibria[-1].stability == stability


def test_repeated_eigenvalues_are_enclosed():
    text = ";".join(f"{x}' = exp(-{y} - {z}) - 2*{x}" for x, y, z in ("xyz", "yzx", "zxy"))
    (entry,) = symlv.equilibria(quick(text)).equilibria
    w = float(mpmath.lambertw(1))
    assert list(map(complex, entry.eigenvalues)) == pytest.approx([w - 2, w - 2, -2 - 2 * w])


@pytest.mark.parametrize(
    ("text", "zeros"),
    [
        ("x' = exp(x)/(x - 1) - exp(2)", [2]),
        ("x' = tan(x) - 1", [np.pi / 4, 5 * np.pi / 4]),
        ("x' = log(x - 2)", [3]),
        ("x' = (x - 1)*(2 - x^1.5)*(1 + sqrt(x - 1.2))", [2 ** (2 / 3)]),
        ("x' = 1 - x; y' = y*(1 + exp(y)/(x - 1))", []),
        ("x' = 2 - exp(x); y' = -y*(1 + sqrt(x - 1))", []),
        ("x' = sqrt((x - 2)^2) - 1", [1, 3]),
        ("x' = exp(-1/x)*(1 - x)", [0, 1]),
    ],
)
def test_poles_and_domains(text, zeros):
    result = symlv.equilibria(quick(text), box="x=0:5")
    assert [float(e.state["x"]) for e in result.equilibria] == pytest.approx(zeros)


def test_a_box_includes_its_edges_and_is_completed():
    model = quick("x' = exp(1 - x) - x; y' = 300*x - y^1.5")
    for ends, count in (((0, 1), 1), ((1, 2), 1), (("1.00000000000000000001", 2), 0)):
        result = symlv.equilibria(model, box={"x": ends})
        assert (result.complete, len(result.equilibria)) == (True, count)
    assert symlv.equilibria(model, box="x=0:1").to_dict()["box"] == {
        "x": ["0", "1"],
        "y": ["0", "100"],
    }


def test_what_is_not_proved_is_named():
    double = symlv.equilibria(quick(BRATU + "; a = exp(-1)"))
    assert (double.complete, double.searched) == (False, True)
    assert (summary(double), states(double).tolist()) == ([("E**", "non-hyperbolic")], [[1, 1]])
    ((low, high),) = (box["x"] for box in double.unresolved)
    assert 0.9999 < low < 1 < high < 1.0001

    line = symlv.equilibria(quick("x' = x*(exp(-x) - y); y' = y*(exp(-x) - y)"))
    assert (line.complete, line.searched) == (False, False)
    assert "continuum" in line.notes[1]

    endless = symlv.equilibria(quick("x' = sin(x/100)"))
    assert (endless.complete, endless.searched) == (False, True)
    assert len(endless.equilibria) == int(endless.box["x"][1] / (100 * np.pi)) + 1
    assert "not ruled out" in endless.notes[0]


def test_an_elimination_that_outgrows_its_time_is_given_up(monkeypatch):
    monkeypatch.setattr(routes, "PATIENCE", (0.5,))
    text = ";".join(
        f"x{i}' = {i + 2}/(9 + x{(i + 1) % 5}^4 + x{(i + 2) % 5}^3) - x{i}" for i in range(5)
    )
    result = symlv.equilibria(model := quick(text))
    assert result.complete
    assert "Exact algebra was given up" in result.notes[0]
    assert Field(model)(states(result)[0], values_of(model)) == pytest.approx(0, abs=1e-14)


def test_a_small_model_needs_no_process_and_a_forced_one_is_refused(monkeypatch):
    monkeypatch.delattr(routes, "while_lively")
    assert symlv.equilibria(symlv.load("bazykin")).box is None
    with pytest.raises(symlv.UnsupportedError, match="depends on the time"):
        symlv.equilibria(quick("x' = exp(-x) - x + sin(t)"))
