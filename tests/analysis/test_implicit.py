"""Symbolic results for models that are not rational, against hand algebra and subdivision."""

import numpy as np
import pytest
import sympy as sp
from oracles import Field, quick
from scipy.optimize import brentq

import symlv

IVLEV = "x' = r*x*(1 - x/K) - y*(1 - exp(-a*x)); y' = y*(b*(1 - exp(-a*x)) - m)"
THETA = "x' = r*x*(1 - (x/K)^theta) - a*x*y; y' = y*(b*x - m)"
MODELS = {
    "ivlev": IVLEV,
    "crowded": IVLEV[:-1] + " - c*y)",
    "theta": THETA,
    "gompertz": "x' = r*x*log(K/x) - x*y/(1 + x); y' = y*(b*x/(1 + x) - m)",
    "herd": "x' = r*x*(1 - x/K) - sqrt(x)*y; y' = b*sqrt(x)*y - m*y",
    "tanh": "x' = r*x*(1 - x/K) - y*tanh(a*x); y' = y*(b*tanh(a*x) - m)",
    "allee": "x' = x*(x*(K - x) - a) - x*y; y' = y*(x^n - m)",
    "chain": "x' = x*(1 - x^n) - x*y; y' = y*(b*x - m - z); z' = z*(1 - exp(-y) - d/9)",
    "toggle": "u' = 3*a/(1 + v^(n + 2)) - u; v' = 3*a/(1 + u^(n + 2)) - v",
    "neurons": "x' = tanh(2*a*y) - x; y' = tanh(b*x) - y; real: x, y",
}


def test_closed_forms_by_inverting_a_function():
    r, K, a, b, m, theta = sp.symbols("r K a b m theta")
    ivlev, logistic = symlv.conditions(quick(IVLEV)), symlv.conditions(quick(THETA))
    assert ivlev["E++"].state["x"] == -sp.log((b - m) / b) / a
    assert dict(logistic["E+0"].state) == dict(zip(sp.symbols("x y"), (K, 0), strict=True))
    assert logistic["E++"].state["y"] == r * (1 - (m / (K * b)) ** theta) / a
    assert (logistic["E++"].feasible, logistic["E++"].stable) == (K * b > m, sp.true)
    assert not any(e.equations for e in (*ivlev.equilibria, *logistic.equilibria))


def stands_for(entry, values, state):
    """Say whether an entry is feasible and describes a point, given its unsolved coordinates."""
    at = {**values, **state}
    formulas = [entry.feasible, list(entry.state.values()), list(entry.equations)]
    feasible, coordinates, residuals = entry.lambdify(formulas)(**at)
    return feasible and np.allclose(
        [*coordinates, *residuals], [*state.values()] + [0] * len(residuals)
    )


@pytest.mark.parametrize("name", MODELS)
def test_conditions_agree_with_subdivision_at_random_parameters(name):
    model, rng = quick(MODELS[name]), np.random.default_rng(1)
    entries = symlv.conditions(model).equilibria
    for _ in range(6):
        values = {
            p.name: round(rng.lognormal(0.6 * (p.name in "Kb"), 0.6), 3) for p in model.parameters
        }
        found = symlv.equilibria(model.with_values(values))
        assert found.complete
        met = set()
        for point in found.equilibria:
            state = {x.name: float(v) for x, v in point.state.items()}
            (entry,) = (e for e in entries if stands_for(e, values, state))
            met.add(entry.label)
            if entry.charpoly:
                charpoly, stable = entry.lambdify([entry.charpoly, entry.stable])(**values, **state)
                assert charpoly == pytest.approx(np.poly(np.array(point.eigenvalues, complex)))
                assert stable == (point.stability == "stable")
                assert not entry.unstable or point.stability == "unstable"
        for entry in (e for e in entries if not e.equations):
            assert entry.lambdify(entry.feasible)(**values) == (entry.label in met)


def test_a_conserved_total_and_a_missing_jacobian():
    result = symlv.conditions(quick("S' = w*R - b*S*I^p; I' = b*S*I^p - g*I; R' = g*I - w*R"))
    healthy, endemic = result.equilibria
    assert (list(result.conserved), healthy.charpoly) == ([healthy.state["S"]], ())
    assert "Jacobian is undefined at E+00" in result.notes[0]
    assert "not decided" in str(result)
    # With p = 2, S = g/(b I) and R = g I/w.
    formulas = endemic.lambdify([endemic.state["S"], *endemic.equations])
    assert formulas(b=4, g=2, w=1, p=2, I=0.5, T=2.5) == pytest.approx([1, 0])


@pytest.mark.parametrize(
    ("text", "values", "bracket"),
    [
        (IVLEV, {"r": 1, "a": 0.8, "b": 1, "m": 0.5}, (1, 9)),
        (MODELS["herd"] + "; z' = x - z", {"r": 1, "b": 1, "m": 0.6}, (0.5, 5)),
    ],
)
def test_hopf_formulas_agree_with_the_projection_formula(text, values, bracket):
    model = quick(text)
    (entry,), field = symlv.hopf(model).hopf, Field(model)
    condition, state = entry.lambdify(entry.condition), entry.lambdify(list(entry.state.values()))
    K = brentq(lambda K: condition(**values, K=K), *bracket, xtol=1e-14)
    at, beside = {**values, "K": K}, {**values, "K": K + 1e-6}
    w2, l1, rate = entry.lambdify([entry.omega_squared, entry.l1, entry.transversality])(**at)
    assert field.critical_pair(state(**at), at)[0] == pytest.approx(1j * w2**0.5)
    assert l1 == pytest.approx(field.lyapunov(state(**at), at))
    moved = field.critical_pair(state(**beside), beside)[0].real
    assert moved == pytest.approx(rate * condition(**beside), rel=1e-4)


def test_claims_are_judged_only_on_what_is_proved(tmp_path):
    def verdict(model, claim):
        (tmp_path / "m.model").write_text(model.replace(";", "\n"))
        lines = ["format = 1", 'model = "m.model"', "[[claim]]", 'id = "1"', *claim.split("; ")]
        (path := tmp_path / "claims.toml").write_text("\n".join(lines))
        return symlv.check(path)["1"].verdict

    value = 'ask = "value"; at = "E+"; of = "x"; printed = "{}"'
    assert verdict("x' = exp(-x) - x", value.format("0.567143")) == "agrees"
    assert verdict("x' = exp(-x) - x", value.format("0.567243")) == "differs"
    assert verdict("x' = (exp(x) - 2)^2*(3 - x)", value.format("0.693")) == "undecided"
    assert (
        verdict("x' = exp(-x) - a*x", 'ask = "feasible"; at = "E+"; printed = "a > 0"')
        == "undecided"
    )
