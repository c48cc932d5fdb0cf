"""Closed forms against published ones, and against NumPy at random parameters."""

import numpy as np
import pytest
import sympy as sp
from oracles import Field, draw, holling, instances, lotka_volterra

import symlv
from symlv import Model, UnsupportedError
from symlv.model.grammar import parse_condition, parse_expression

MODELS = {
    "chemostat": "S' = D*(S0 - S) - m*S*x/(a + S)/Y\nx' = x*(m*S/(a + S) - D)",
    "inhibited chemostat": "S' = D*(S0 - S) - f*x\nx' = x*(f - D)\nf = m*S/(a + S + S^2/k)",
    "SEIR": "S' = mu - beta*S*I - mu*S\nE' = beta*S*I - (k + mu)*E\n"
    "I' = k*E - (gamma + mu)*I\nR' = gamma*I - mu*R",
    "treatment": "S' = A - beta*S*I - d*S\nI' = beta*S*I - d*I - r*I/(1 + k*I)",
    "harvest": "x' = r*x*(1 - x/K) - h",
    "harvested prey": "x' = r*x*(1 - x/K) - a*x*y - h\ny' = y*(b*x - m)",
    "harvested predator": "x' = x*(r - x - y)\ny' = y*(b*x - m) - h",
    "Allee": "x' = x*(x - A)*(1 - x) - x*y\ny' = b*y*(x - m)",
    "budworm": "x' = r*x*(1 - x/K) - x^2/(1 + x^2)",
    "Leslie-Gower": "x' = x*(1 - x) - a*x*y/(h + x)\ny' = s*y*(1 - y/x)",
    "ratio-dependent": "x' = x*(1 - x) - a*x*y/(x + y)\ny' = b*x*y/(x + y) - m*y",
    "Brusselator": "x' = a - (b + 1)*x + x^2*y\ny' = b*x - x^2*y",
    "Lorenz": "x' = sigma*(y - x)\ny' = rho*x - y - x*z\nz' = x*y - beta*z\nreal: x, y, z",
    "signed rates": "x' = x*(r - x - a*y)\ny' = y*(s - b*x - y)\nreal: r, a, b",
    "tower": "x' = a - x^2\ny' = b + x - y^2",
}
BUNDLED = [
    "takeuchi-adachi",
    "hsu",
    "bazykin",
    *(f"bazykin-{k}" for k in (7, 10, 11, 12, 13, 14)),
    "rosenzweig-macarthur",
    "may-leonard",
    "hastings-powell",
    "cushing-constant",
    "sir",
]


def same(entry, ours, printed):
    """Say whether a formula equals a printed one, once all its names are written out."""
    difference = ours - parse_expression(printed)
    for _ in range(len(entry.where) + 2):
        difference = difference.xreplace({**entry.where, **entry.state})
    return sp.cancel(sp.together(difference)) == 0


def compare_with_numpy(model, rng, draws):
    result, field = symlv.conditions(model), Field(model)
    assert result.complete
    signed = np.array([x in model.real for x in model.states])
    functions = [
        [e.lambdify(f) for f in (list(e.state.values()), e.feasible, list(e.charpoly), e.stable)]
        for e in result.equilibria
    ]
    for turn in range(draws):
        values, listed = draw(model, rng), []
        for entry, (state, feasible, charpoly, stable) in zip(
            result.equilibria, functions, strict=True
        ):
            for at in instances(entry, values):
                with np.errstate(invalid="ignore"):
                    x = np.array(state(**at), dtype=complex)
                    admissible = not x.imag.any() and all((x.real >= 0) | (signed & (x == x)))
                    assert bool(feasible(**at)) == admissible, (entry.label, at)
                if admissible:
                    x = x.real
                    jacobian = field(x, values, 1)
                    scale = np.abs(jacobian).max() * (1 + np.abs(x).max())
                    assert np.abs(field(x, values)).max() < 1e-7 * scale
                    assert charpoly(**at) == pytest.approx(np.poly(jacobian), rel=1e-4, abs=1e-8)
                    growth = np.linalg.eigvals(jacobian).real.max()
                    assert bool(stable(**at)) == (growth < -1e-12), (entry.label, at)
                    assert growth > 0 or not entry.unstable
                    assert not any(np.array_equal(x, other) for other in listed)
                    listed.append(x)
        for x in field.search(values, rng) if turn < 10 else ():
            assert any(np.allclose(x, other, atol=1e-5) for other in listed), (x, values)


@pytest.mark.parametrize("name", [*BUNDLED, *MODELS])
def test_named_models_agree_with_numpy(name):
    model = Model.parse(MODELS[name]) if name in MODELS else symlv.load(name)
    compare_with_numpy(model, np.random.default_rng(0), draws=200)


@pytest.mark.parametrize("seed", range(12))
def test_random_lotka_volterra_models_agree_with_numpy(seed):
    rng = np.random.default_rng(seed)
    compare_with_numpy(lotka_volterra(rng, 2 + seed % 3), rng, draws=60)


@pytest.mark.parametrize("seed", range(12))
def test_random_holling_models_agree_with_numpy(seed):
    rng = np.random.default_rng(seed)
    compare_with_numpy(holling(rng), rng, draws=60)


@pytest.fixture(scope="module")
def two_prey():
    return symlv.conditions(symlv.load("takeuchi-adachi"))


X1 = "(b3*epsilon - d*b2*epsilon*mu - alpha*b3*mu + d*b1*mu^2)"
X2 = "(d*b2*epsilon^2 - d*b1*epsilon*mu - b3*beta*epsilon + b3*mu)"
Z = "(b3*(alpha*beta - 1) + d*mu*(b2 - beta*b1) + d*epsilon*(b1 - alpha*b2))"
A = "(d*(epsilon^2 + mu^2 - (alpha + beta)*epsilon*mu))"
A0, A1, A2 = (
    "(x1 + x2)",
    "((1 - alpha*beta)*x1*x2 + d*(epsilon^2*x1 + mu^2*x2)*z)",
    f"(x1*x2*z*{A})",
)
TABLE_I = {
    "E000": ("true", "false"),
    "E+00": ("true", "beta > b2/b1 & epsilon < b3/(d*b1)"),
    "E0+0": ("true", "alpha > b1/b2 & mu < b3/(d*b2)"),
    "E++0": ("(b1 - alpha*b2)*(b2 - beta*b1) > 0", f"alpha*beta < 1 & {Z} < 0"),
    "E+0+": ("epsilon > b3/(d*b1)", f"{X2} < 0"),
    "E0++": ("mu > b3/(d*b2)", f"{X1} < 0"),
    "E+++": ("x1 > 0 & x2 > 0 & z > 0", f"{A2} > 0 & {A0}*{A1} > {A2}"),
}


def test_two_prey_interior_is_the_papers(two_prey):
    entry = two_prey["E+++"]
    for ours, printed in zip(entry.state.values(), (X1, X2, Z), strict=True):
        assert same(entry, ours, f"{printed}/{A}")
    for ours, printed in zip(entry.charpoly, ("1", A0, A1, A2), strict=True):
        assert same(entry, ours, printed)


@pytest.mark.parametrize("label", TABLE_I)
def test_table_one_holds_and_is_as_short(two_prey, label):
    entry, rng = two_prey[label], np.random.default_rng(0)
    values = {p.name: rng.lognormal(size=20_000) for p in two_prey.model.parameters}
    feasible, stable = map(parse_condition, TABLE_I[label])
    for ours, printed in [
        (entry.feasible, feasible),
        (entry.feasible & entry.stable, feasible & stable),
    ]:
        assert np.all(entry.lambdify(ours)(**values) == entry.lambdify(printed)(**values))
    assert len(entry.stable.atoms(sp.Rel)) <= len(stable.atoms(sp.Rel))


def test_two_prey_list_and_exceptions(two_prey):
    assert [e.label for e in two_prey.equilibria] == list(TABLE_I)
    assert two_prey["E000"].unstable
    product = sp.Mul(*two_prey.exceptions)
    assert sp.expand(product.subs("alpha", parse_expression("1/beta"))) == 0
    assert product.subs({"alpha": 0.5, "beta": 2, "epsilon": 2, "mu": 1}) == 0


def test_bazykins_cubic():
    (entry,) = [e for e in symlv.conditions(symlv.load("bazykin")).equilibria if e.root_of]
    printed = parse_expression(
        "alpha^2*epsilon*mu*x^3 + alpha*mu*(2*epsilon - a*alpha)*x^2"
        " + (b*d - alpha*b*c + epsilon*mu - 2*a*alpha*mu)*x - (a*mu + b*c)"
    )
    assert sp.cancel(entry.root_of.polynomial.xreplace(entry.where) / printed) in (1, -1)


def test_bazykins_satiation_alone_is_always_unstable():
    entry = symlv.conditions(symlv.load("bazykin-7"))["E++"]
    assert (entry.stable, entry.unstable) == (sp.false, True)


def test_rosenzweig_macarthur_has_a_single_threshold():
    entry = symlv.conditions(symlv.load("rosenzweig-macarthur"))["E++"]
    assert entry.stable.lts == sp.Symbol("k")
    assert same(entry, entry.stable.gts, "h*(b + m)/(b - m)")
    assert same(entry, entry.state["p"], "b*h*(b*k - h*m - k*m)/(a*k*(b - m)^2)")


def test_the_endemic_state_needs_just_r0_above_one():
    entry = symlv.conditions(symlv.load("sir"))["E+++"]
    assert (entry.feasible, entry.stable) == (parse_condition("R0 > 1"), sp.true)
    assert same(entry, entry.where["R0"], "beta/(gamma + mu)")


def test_a_conserved_total_reduces_sis():
    result = symlv.conditions(Model.parse("S' = gamma*I - beta*S*I\nI' = beta*S*I - gamma*I"))
    ((total, amount),) = result.conserved.items()
    assert amount == parse_expression("S + I")
    entry = result["E++"]
    at = {"beta": 2, "gamma": 1, total.name: 3}
    assert entry.lambdify([*entry.state.values(), *entry.charpoly])(**at) == pytest.approx(
        [0.5, 2.5, 1, 5]
    )
    assert entry.stable == sp.true


def test_sir_without_births_is_one_continuum():
    (entry,) = symlv.conditions(symlv.load("sir-closed")).equilibria
    assert (entry.state["I"], len(entry.free), entry.stable) == (0, 1, sp.false)


def test_cushings_continuum_needs_equal_break_even_levels():
    result = symlv.conditions(symlv.load("cushing-constant"))
    assert "E+++" not in [e.label for e in result.equilibria]
    (case,) = [c for c in result.special_cases if "0" not in c.label]
    gap = parse_expression("a1*d1/(m1 - d1) - a2*d2/(m2 - d2)")
    assert sp.cancel(gap.subs(case.parameter, case.value)) == 0
    assert len(case.free) == 1


def test_a_centre_is_neither_stable_nor_unstable():
    entry = symlv.conditions(symlv.load("bazykin-1"))["E++"]
    assert (entry.stable, entry.unstable) == (sp.false, False)


def test_an_equilibrium_that_is_never_feasible_says_so():
    assert symlv.conditions(Model.parse("x' = -x*(a + x)"))["E+"].feasible == sp.false


@pytest.mark.parametrize("text", ["x' = sin(t) - x", "x' = exp(-x*t) - x"])
def test_models_that_depend_on_time_are_refused(text):
    with pytest.raises(UnsupportedError, match="time"):
        symlv.conditions(Model.parse(text))


def test_a_real_point_of_a_complex_continuum_is_not_lost():
    model = Model.parse("f = (x - 1)^2 + (y - 1)^2\nx' = f\ny' = 2*f*x")
    found = [e for e in symlv.conditions(model).equilibria if e.feasible != sp.false]
    assert any(e.lambdify(e.feasible)(x=1) and e.lambdify(e.state["y"])(x=1) == 1 for e in found)


def test_the_zeros_of_a_squared_coordinate_are_exceptions():
    result = symlv.conditions(Model.parse("x' = x*((a - b)^2 - x)"))
    assert sp.Mul(*result.exceptions).subs({"a": 1, "b": 1}) == 0


def test_a_root_of_a_cancelled_denominator_is_dropped():
    assert symlv.conditions(Model.parse("x' = (x^2 - a^2)/(x - a) - 2*a")).equilibria == ()


@pytest.mark.parametrize("name", [*BUNDLED, *MODELS])
def test_coincidences_among_small_integers_are_covered_or_named(name):
    """Integers land on the boundaries that random reals miss."""
    model = Model.parse(MODELS[name]) if name in MODELS else symlv.load(name)
    result, rng = symlv.conditions(model), np.random.default_rng(0)
    explicit = [e for e in result.equilibria if e.root_of is None and e.feasible != sp.false]
    generic = 0
    for _ in range(40):
        values = {p: sp.Integer(rng.integers(1, 5)) for p in model.parameters}
        if any(p.xreplace(values) == 0 for p in result.exceptions):
            continue
        generic += 1
        certified = symlv.equilibria(model.with_values(values)).equilibria
        for entry in explicit:
            at = dict(values)
            for _ in range(3):
                at |= {s: e.xreplace(at) for s, e in {**entry.where, **entry.state}.items()}
            state = [at[x] for x in model.states]
            if all(x.is_real for x in state) and entry.feasible.xreplace(at):
                x = np.array(state, dtype=float)
                (twin,) = [e for e in certified if np.allclose([*map(float, e.state.values())], x)]
                assert bool(entry.stable.xreplace(at)) == (twin.stability == "stable"), (
                    entry,
                    values,
                )
    assert generic
