"""Two parameters by exact algebra: published points, planted normal forms, and slices."""

import mpmath
import numpy as np
import pytest
import sympy as sp
from oracles import Field, holling, lotka_volterra, quick

from symlv import InputError, Model, bifurcations, equilibria, load
from symlv.analysis import landmarks

SQUARE = "p=-1:1, q=-1:1"


@pytest.fixture(params=["exact", "balls"])
def arithmetic(request, monkeypatch):
    monkeypatch.setattr(landmarks, "_EXACT_DEGREE", 10**6 if request.param == "exact" else 0)


def planar_bautin_point(model, guess):
    """Solve for a zero of the trace and of Andronov's formula for the first focal value."""
    (x, y), unknowns = model.states, [model.symbols[p] for p in ("alpha", "mu")]
    f, g = model.rates({p: v for p, v in model.values.items() if p not in unknowns}).values()
    F, G = (
        lambda i, j, h=h: sp.diff(h, x, i, y, j) / sp.factorial(i) / sp.factorial(j) for h in (f, g)
    )
    a, b, c = F(1, 0), F(0, 1), G(1, 0)
    focal = (
        a * c * (F(1, 1) ** 2 + F(1, 1) * G(0, 2) + F(0, 2) * G(1, 1))
        + a * b * (G(1, 1) ** 2 + F(2, 0) * G(1, 1) + F(1, 1) * G(2, 0))
        + c**2 * (F(1, 1) * F(0, 2) + 2 * F(0, 2) * G(0, 2))
        - 2 * a * c * (G(0, 2) ** 2 - F(2, 0) * F(0, 2))
        - 2 * a * b * (F(2, 0) ** 2 - G(2, 0) * G(0, 2))
        - b**2 * (2 * F(2, 0) * G(2, 0) + G(1, 1) * G(2, 0))
        + (b * c - 2 * a**2) * (G(1, 1) * G(0, 2) - F(1, 1) * F(2, 0))
        - (a**2 + b * c)
        * (
            3 * (c * G(0, 3) - b * F(3, 0))
            + 2 * a * (F(2, 1) + G(1, 2))
            + c * F(1, 2)
            - b * G(2, 1)
        )
    )
    system = sp.lambdify([x, y, *unknowns], [f / x, g / y, a + G(0, 1), focal], "mpmath")
    return mpmath.findroot(system, guess)[2:]


def test_bazykin_has_five_points_of_codimension_two(arithmetic):
    model = load("bazykin")
    result = bifurcations(model, vary="alpha=0:1.2, mu=0:3", digits=25)
    assert (result.complete, result.evidence) == (True, "certified")
    assert [p.type for p in result.points] == ["cusp", "bt", "bt", "cusp", "bautin"]
    with mpmath.workdps(50):
        true = [
            ("0.08876730806100797028384162", "2.802361210268357358662959"),
            ("0.4536243277781294552192035", "0.1751275929502174242146546"),
            ("0.8607044593098513047773158", "0.006058794394012898663657194"),
            ("0.9012326919389920297161584", "0.003568419361272270966670714"),
            planar_bautin_point(model, (47.3, 24.4, 0.95662, 0.00095045)),
        ]
        for point, pair in zip(result.points, true, strict=True):
            for found, value in zip(point.parameters.values(), pair, strict=True):
                assert abs(found / mpmath.mpf(value) - 1) < 1e-24
    # As MatCont gives them, in the notebooks of Bosschaert and Kuznetsov.
    assert [float(result.points[1].a), float(result.points[1].b)] == pytest.approx(
        [3.945309e-02, -5.253878e-02], rel=1e-6
    )
    (hopf,) = (curve for curve in result.curves if curve.type == "hopf")
    assert [arc.criticality[:3] for arc in hopf.arcs] == ["sup", "sub", "sup"]
    assert hopf.criticality is None


def disguised(rates, seed):
    """Return a planar normal form with a third, stable direction, in curved coordinates."""
    x, y, z, p, q = sp.symbols("x y z p q", real=True)
    k = [sp.Rational(int(n), 4) for n in np.random.default_rng(seed).integers(1, 5, 3)]
    old = sp.Matrix([x, y + k[0] * x**2, z + k[1] * x * y + k[2] * x**2])
    field = sp.Matrix([*rates(*old[:2], p, q), -3 * old[2]])
    return Model(dict(zip((x, y, z), old.jacobian([x, y, z]).inv() * field, strict=True)))


@pytest.mark.parametrize(
    ("rates", "kind", "true"),
    [
        (lambda x, y, p, q: (p + q * x - 2 * x**3, -y), "cusp", {"c": -2}),
        (lambda x, y, p, q: (y, p + q * x + 3 * x**2 - 5 * x * y), "bt", {"a": 3, "b": -5}),
    ],
)
def test_planted_coefficients_survive_a_change_of_coordinates(rates, kind, true, arithmetic):
    (point,) = bifurcations(disguised(rates, 1), vary=SQUARE).points
    assert (point.type, *point.parameters.values()) == (kind, 0, 0)
    assert {name: float(getattr(point, name)) for name in true} == pytest.approx(true)


def test_a_planted_second_lyapunov_coefficient(arithmetic):
    def rates(x, y, p, q):
        growth, turn = p + q * (x**2 + y**2) - 7 * (x**2 + y**2) ** 2, 2 + x**2 + y**2
        return x * growth - y * turn, y * growth + x * turn

    result = bifurcations(disguised(rates, 2), vary=SQUARE, box="x=-0.1:0.1, y=-0.1:0.1")
    (point,) = result.points
    # With |q| = 1 the squared radius is 2 |w|^2, so l2 = -7 * 2^2 / omega.
    assert (point.type, float(point.omega), float(point.l2)) == ("bautin", 2, pytest.approx(-14))
    assert [arc.criticality for arc in result.curves[0].arcs] == ["supercritical", "subcritical"]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("x' = p*x - y + x*z; y' = x + p*y + y*z; z' = q + z^2 - x^2 - y^2; real: z", "zero_hopf"),
        (
            "x' = p*x - y - x^3; y' = x + p*y; u' = q*u - 3*v; v' = 3*u + q*v; real: u, v",
            "double_hopf",
        ),
    ],
)
def test_two_critical_modes(text, kind, arithmetic):
    (point,) = bifurcations(quick(f"{text}, x, y, p, q"), vary=SQUARE).points
    assert (point.type, *point.parameters.values()) == (kind, 0, 0)


def test_the_budworm_cusp_and_its_unbounded_folds():
    model = quick("x' = r*x*(1 - x/k) - x^2/(1 + x^2)")
    result = bifurcations(model, vary="r=0:inf, k=0:inf")
    (cusp,) = result.points
    assert [float(v) for v in cusp.parameters.values()] == pytest.approx([27**0.5 / 8, 27**0.5])
    (fold,) = result.curves
    assert [tuple(map(float, arc.start.values())) for arc in fold.arcs] == [
        (0, np.inf),
        (0.5, np.inf),
    ]
    r, k, x = *model.parameters[::-1], sp.Symbol("x")
    parametric = {r: 2 * x**3 / (1 + x**2) ** 2, k: 2 * x**3 / (x**2 - 1)}
    assert sp.cancel(fold.polynomial.subs(parametric)) == 0


@pytest.mark.parametrize("alpha", [1.5, 1])
def test_the_hopf_curves_of_tables_2_and_3_are_supercritical_throughout(alpha):
    model = load("takeuchi-adachi").with_values(alpha=alpha)
    result = bifurcations(model, vary="epsilon=0:inf, mu=0:inf")
    curves = [curve for curve in result.curves if curve.type == "hopf"]
    assert result.complete
    assert {curve.criticality for curve in curves} == {"supercritical"}
    assert {point.type for point in result.points} == {"branch_point"}
    row = {1.5: (3.7125951763572363818, 0.138196601), 1: (5.4860323821485325463, 1)}[alpha]
    near = [dict(zip(result.vary, (row[0] + d, row[1]), strict=True)) for d in (-1e-8, 1e-8)]
    assert any(c.polynomial.subs(near[0]) * c.polynomial.subs(near[1]) < 0 for c in curves)


def test_where_a_bifurcation_turns_backward():
    # On the threshold r = 10 b - 1/5, the centre manifold is flat where r = 100 b^2.
    model = quick("S' = 1 - b*S*I - S/10; I' = b*S*I - I/5 - r*I/(1 + I)")
    points = bifurcations(model, vary="b=0:1, r=0:10").points
    assert {point.detail for point in points} == {"it turns from forward to backward"}
    roots = np.sort(np.roots([100, -10, 0.2]))
    assert [float(point.parameters["b"]) for point in points] == pytest.approx(roots)


def test_a_symmetric_pitchfork_and_where_it_turns_round():
    result = bifurcations(quick("x' = p*x + q*x^3 - x^5; real: x, p, q"), vary=SQUARE)
    assert [(c.type, c.detail) for c in result.curves] == [
        ("branch_point", "pitchfork"),
        ("fold", None),
    ]
    assert [len(curve.arcs) for curve in result.curves][1] == 1
    assert [(p.detail, *p.parameters.values()) for p in result.points] == [("degenerate", 0, 0)]


def test_l1_that_is_zero_along_a_whole_curve():
    result = bifurcations(load("may-leonard"), vary="c=0:3, beta=0:3")
    (hopf,) = (curve for curve in result.curves if curve.type == "hopf")
    assert (hopf.criticality, hopf.detail) == ("degenerate", "l1 is zero throughout")
    assert sp.solve(hopf.polynomial, "c") == [2 - sp.Symbol("beta")]
    assert [(p.detail, *p.parameters.values()) for p in result.points] == [
        ("on a continuum of equilibria", 1, 1)
    ]
    assert any("continuum" in note for note in result.notes)


def test_centres_everywhere():
    result = bifurcations(load("bazykin-1"), vary="a=0:2, c=0:2")
    assert (result.points, result.curves, result.complete) == ((), (), True)
    assert "l1 = 0 in a whole region" in result.notes[0]


def test_a_curve_of_neutral_saddles_is_no_hopf_curve():
    model = quick("x' = y; y' = p*x + q*y + x^2*y; real: x, y, q")
    assert bifurcations(model, vary="p=0:1, q=-1:1").curves == ()


def test_an_irrational_constant_gives_curves_without_a_polynomial():
    model = quick("x' = sqrt(2)*x*(1 - x/k) - x*y/(1 + x); y' = y*(x/(1 + x) - d)")
    result = bifurcations(model, vary="k=0:10, d=0:1")
    assert result.evidence == "numerical"
    assert [curve.polynomial for curve in result.curves] == [None, None]
    assert float(result.curves[1].arcs[0].end["d"]) == pytest.approx(9 / 11)


def random_model(seed):
    rng = np.random.default_rng(seed)
    model = holling(rng) if seed % 3 else lotka_volterra(rng, 3, symbols=2)
    p, q, *others = (s for s in model.parameters if s not in model.values)
    return model.with_values(dict.fromkeys(others, "7/10")), p, q, rng


@pytest.mark.parametrize("seed", range(12))
def test_slices_meet_the_arcs_where_one_parameter_finds_its_points(seed):
    model, p, q, rng = random_model(seed)
    curves = bifurcations(model, vary={p: (0, 6), q: (0, 6)}).curves
    for value in rng.uniform(0, 6, 3).round(3):
        met = []
        for curve, arc in [(c, arc) for c in curves for arc in c.arcs]:
            xs, ys = arc.path.T
            for k in np.flatnonzero((ys[:-1] > value) != (ys[1:] > value)):
                x = xs[k] + (xs[k + 1] - xs[k]) * (value - ys[k]) / (ys[k + 1] - ys[k])
                met.append((curve.type, curve.label, arc.criticality or "", x))
        points = bifurcations(model.with_values({q: value}), vary={p: (0, 6)}).points
        folds = {"zero_hopf": "fold"}  # in some food chains, every fold is one
        true = [
            (folds.get(s.type, s.type), s.label, s.criticality or "", float(s.parameters[p]))
            for s in points
        ]
        assert [m[:3] for m in sorted(met)] == [t[:3] for t in sorted(true)]
        assert [m[3] for m in sorted(met)] == pytest.approx([t[3] for t in sorted(true)], rel=0.02)


@pytest.mark.parametrize("seed", range(6))
def test_branches_have_the_equilibria_and_their_stability(seed):
    model, p, q, rng = random_model(seed)
    model, field = model.with_values({q: "13/10"}), Field(model)
    stretches = bifurcations(model, vary={p: (0, 6)}).branches()
    for value in rng.uniform(0, 6, 3).round(3):
        met = [s for s in stretches for _ in np.flatnonzero(np.diff(s.path[:, 0] > value))]
        true = equilibria(model.with_values({p: value})).equilibria
        assert sorted(s.stability for s in met) == sorted(e.stability for e in true)
    values = {s.name: float(v) for s, v in model.values.items()}
    for value, *state in (s.path[len(s.path) // 2] for s in stretches):
        assert abs(field(state, values | {p.name: value})).max() < 1e-9 * (1 + max(state)) ** 2


@pytest.mark.parametrize(
    ("text", "detail"),
    [
        ("x' = p*x - x^2", "transcritical"),
        ("x' = p*x - x^3", "pitchfork"),
        ("x' = p*x - x^4", "degenerate"),
        ("x' = p^2*x - x^2", "degenerate"),
        ("x' = p^2 + x^2", "isolated equilibrium"),
    ],
)
def test_the_kinds_of_branch_point(text, detail):
    (point,) = bifurcations(quick(f"{text}; real: x, p"), vary="p=-1:1").points
    assert (point.type, point.detail) == ("branch_point", detail)


def test_the_fold_coefficient():
    (point,) = bifurcations(
        quick("x' = p + 3*y^2; y' = x - y; real: x, y, p"), vary="p=-1:1"
    ).points
    # The eigenvectors are (1, 1)/sqrt(2) and (sqrt(2), 0).
    assert float(point.a) == pytest.approx(3 / 2**0.5)


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ("alpha=1:0, mu=0:1", "the lower first"),
        ("alpha=0:1, mu=1:1", "no range"),
        ("alpha=0:1, alpha=0:2", "one range"),
        ("alpha=0:1, mu=0:1, a=0:1", "At most two"),
    ],
)
def test_bad_ranges(vary, message):
    with pytest.raises(InputError, match=message):
        bifurcations(load("bazykin"), vary=vary)


@pytest.mark.parametrize(
    ("text", "detail"),
    [
        ("x' = x*(1 - x - p*y); y' = y*(1 - y - q*x)", "on a continuum of equilibria"),
        ("x' = (p - 1)*x + (q - 1)*x^3 - x^5; real: x", "degenerate"),
    ],
)
def test_a_point_in_the_middle_of_the_ranges_is_not_taken_for_a_typical_one(text, detail):
    result = bifurcations(quick(text), vary="p=0:2, q=0:2")
    assert [(p.detail, *map(float, p.parameters.values())) for p in result.points] == [
        (detail, 1, 1)
    ]
    assert "degenerate" not in {curve.detail for curve in result.curves}
