"""Closed-form Hopf data against NumPy, at points that a scan of eigenvalues confirms."""

import numpy as np
import pytest
import sympy as sp
from oracles import Field, draw, holling, instances
from scipy.optimize import root

import symlv
from symlv import Model

MODELS = {
    "Brusselator": "x' = a - (b + 1)*x + x^2*y\ny' = b*x - x^2*y",
    "Lorenz": "x' = sigma*(y - x)\ny' = rho*x - y - x*z\nz' = x*y - beta*z\nreal: x, y, z",
    "control": "x' = y\ny' = z\nz' = -alpha*z - beta*y - x + x^2\nreal: x, y, z",
    "Allee": "x' = x*(x - A)*(1 - x) - x*y\ny' = b*y*(x - m)",
    "Leslie-Gower": "x' = x*(1 - x) - 5*a*x*y/(h/9 + x)\ny' = s*y*(1 - y/x)/9",
    "harvested predator": "x' = x*(r - x - y)\ny' = y*(b*x - m) - h/9",
    "driven": "x' = x*(1 - x/k) - x*y/(1 + x)\ny' = y*(b*x/(1 + x) - 1)\nw' = x*y - c*w",
    "chain of four": "x' = x*(r - w)\nu' = a*(x - u)\nv' = u - v\nw' = v - w",
    "chain of five": "x' = x*(r - w)\ns' = x - s\nu' = 2*(s - u)\nv' = u - v\nw' = v - w",
}
BUNDLED = ["takeuchi-adachi", "hsu", "bazykin", "bazykin-10", "bazykin-11", "hastings-powell"]


def compare_with_numpy(model, rng, draws):
    """Check the closed forms at the Hopf points on random lines, and count those points."""
    result, field, count = symlv.hopf(model), Field(model), 0
    assert result.complete
    symbolic = [p.name for p in model.parameters if p not in model.fixed]
    for _ in range(draws):
        values, name = (
            {k: float(f"{v:.3g}") for k, v in draw(model, rng).items()},
            rng.choice(symbolic),
        )
        line = model.with_values({k: v for k, v in values.items() if k != name})
        for point in symlv.bifurcations(line, vary={str(name): (0.01, 100)}).points:
            if point.type == "hopf":
                values[name] = float(point.parameters[name])
                check_point(result, field, point, values, name)
                count += 1
    return count


def locate(entry, state, values):
    """Return the arguments at which the entry is this equilibrium, or None."""
    coordinates = entry.lambdify(list(entry.state.values()))
    with np.errstate(invalid="ignore"):
        matches = (at for at in instances(entry, values) if np.allclose(coordinates(**at), state))
        return next(matches, None)


def check_point(result, field, point, values, name):
    state = [float(x) for x in point.state.values()]
    eigenvalue, l1 = field.critical_pair(state, values)[0], field.lyapunov(state, values)
    assert eigenvalue == pytest.approx(1j * float(point.omega))
    assert float(point.l1) == pytest.approx(l1, rel=1e-5, abs=1e-9)
    step = 1e-6 * values[name]
    sides = [values | {name: values[name] + shift} for shift in (-step, step)]
    nearby = [(root(field, state, args=(side,), tol=1e-14).x, side) for side in sides]
    growth = [field.critical_pair(*side)[0].real for side in nearby]
    speed = (growth[1] - growth[0]) / (2 * step)
    assert float(point.speed) == pytest.approx(speed, rel=1e-3, abs=1e-7)

    def conditions(entry):
        return [entry.lambdify(entry.condition)(**locate(entry, *side)) for side in nearby]

    (e,) = [e for e in result.hopf if locate(e, state, values) and np.prod(conditions(e)) < 0]
    at, (before, after) = locate(e, state, values), conditions(e)
    w2, H, transversality, sign = e.lambdify(
        [e.omega_squared, e.H, e.transversality, e.sign_factor]
    )(**at)
    assert [w2, H] == pytest.approx([eigenvalue.imag**2, 4 * l1], rel=1e-5, abs=1e-8)
    assert transversality * (after - before) / (2 * step) == pytest.approx(
        speed, rel=1e-3, abs=1e-7
    )
    assert e.criticality in (None, point.criticality)
    assert point.criticality == "degenerate" or sign * l1 > 0


@pytest.mark.parametrize("name", [*BUNDLED, *MODELS])
def test_named_models_agree_with_numpy(name):
    model = Model.parse(MODELS[name]) if name in MODELS else symlv.load(name)
    rng = np.random.default_rng(1)
    assert compare_with_numpy(model, rng, draws=60 if name in BUNDLED else 15) > 0


def cyclic_competition(rng):
    """Return three Lotka-Volterra competitors, each of which beats the next."""
    weak, strong = rng.integers(3, 10, 3) / 10, rng.integers(11, 18, 2) / 10
    return Model.parse(
        f"x' = r*x*(1 - x - {weak[0]}*y - b*z)\n"
        f"y' = s*y*(1 - y - {weak[1]}*z - {strong[0]}*x)\n"
        f"z' = z*(1 - z - {weak[2]}*x - {strong[1]}*y)"
    )


@pytest.mark.parametrize("make", [holling, cyclic_competition])
def test_random_models_agree_with_numpy(make):
    generators = map(np.random.default_rng, range(8))
    assert sum(compare_with_numpy(make(rng), rng, draws=8) for rng in generators) > 3


def test_rosenzweig_macarthur_is_always_supercritical():
    (entry,) = symlv.hopf(symlv.load("rosenzweig-macarthur")).hopf
    at = {"a": 2, "b": 5, "m": 1, "h": 2, "k": 3}  # k = h (b + m)/(b - m)
    assert entry.lambdify(entry.condition)(**at) == pytest.approx(0, abs=1e-14)
    assert entry.criticality == "supercritical"


@pytest.mark.parametrize(("sign", "criticality"), [(-1, "supercritical"), (1, "subcritical")])
def test_the_normal_form_gives_back_its_coefficient(sign, criticality):
    x, y, mu = sp.symbols("x y mu", real=True)
    c, w = sp.symbols("c w", positive=True)
    radial = mu + sign * c * (x**2 + y**2)
    entry = symlv.hopf(Model({x: radial * x - w * y, y: radial * y + w * x})).hopf[0]
    assert entry.lambdify(entry.l1)(mu=0, c=3, w=5) == pytest.approx(sign * 2 * 3 / 5)
    assert entry.criticality == criticality


def test_may_leonard_is_degenerate():
    (entry,) = [e for e in symlv.hopf(symlv.load("may-leonard")).hopf if e.label == "E+++"]
    assert entry.lambdify([entry.condition, entry.H])(c=0.75, beta=1.25) == pytest.approx([0, 0])
    assert entry.criticality == "degenerate"


@pytest.mark.parametrize("name", ["sir", "takeuchi-adachi-competition", "bazykin-7", "bazykin-12"])
def test_models_that_cannot_start_to_oscillate(name):
    result = symlv.hopf(symlv.load(name))
    assert (result.hopf, result.complete) == ((), True)


def test_twin_oscillators_have_no_ordinary_hopf_point():
    text = "x' = m*x - y - x^3\ny' = x\nu' = m*u - v - u^3\nv' = u\nreal: x, y, u, v, m"
    result = symlv.hopf(Model.parse(text))
    assert result.hopf == ()
    assert result.notes


def test_a_pair_that_only_touches_the_axis_is_an_exception():
    result = symlv.hopf(Model.parse("x' = (m - 1)^2*x - y - x^3\ny' = x\nreal: x, y"))
    assert sp.Mul(*result.exceptions).subs("m", 1) == 0
