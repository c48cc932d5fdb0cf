"""Double precision, against closed forms, published values and SciPy."""

import math
import tracemalloc

import mpmath
import numpy as np
import pytest
from oracles import holling, quick, runge_kutta, smooth
from scipy.integrate import solve_ivp

from symlv import Model, load, simulate
from symlv.flow.native import jit, kernels


def table(result):
    return np.array(list(result.state.values()), float)


@pytest.fixture(params=["unrolled", "tabled"])
def kernel(request, monkeypatch):
    monkeypatch.setattr(kernels, "MOST_UNROLLED", 10**6 if request.param == "unrolled" else 0)


@pytest.mark.parametrize("seed", range(12))
def test_random_models_agree_with_runge_kutta(seed, kernel):
    model = smooth(np.random.default_rng(seed))
    result = simulate(model, until=6, every=0.5)
    assert result.complete
    np.testing.assert_allclose(table(result), runge_kutta(model, result.t), rtol=1e-10)


@pytest.mark.parametrize("seed", range(6))
def test_random_food_chains_agree_with_runge_kutta(seed):
    rng = np.random.default_rng(seed)
    model = holling(rng)
    model = model.with_values({p: 0.7 for p in model.parameters if p not in model.values})
    model = model.with_start({x: round(rng.uniform(0.1, 2), 2) for x in model.states})
    result = simulate(model, until=30)
    np.testing.assert_allclose(table(result), runge_kutta(model, result.t), rtol=1e-9)


@pytest.mark.parametrize("density", [1, 0.5, 0.05])
def test_a_large_community_agrees_with_runge_kutta(density):
    rng = np.random.default_rng(1)
    matrix = rng.normal(0, 0.1, (60, 60)).round(3) * (rng.random((60, 60)) < density) - np.eye(60)
    start = rng.random(60).round(2) * (np.arange(60) != 7)
    result = simulate(Model.lotka_volterra(np.ones(60), matrix, start=start), at=[10])
    peer = solve_ivp(
        lambda t, x: x * (1 + matrix @ x), (0, 10), start, "DOP853", rtol=1e-13, atol=1e-30
    )
    np.testing.assert_allclose(table(result)[:, 0], peer.y[:, -1], rtol=1e-10)


def test_may_leonard_keeps_its_relative_accuracy():
    last = table(simulate(load("may-leonard"), until=1000))[:, -1]
    true = [3.84078911308315e-39, 0.142417059090315, 0.847055464793673]
    np.testing.assert_allclose(last, true, rtol=1e-10)


def test_a_population_goes_beyond_the_range_of_floats_and_comes_back(kernel):
    model = quick("x' = x*(t - 100 - x); x(0) = 1e-30")
    result = simulate(model, at=[100, 198, 205])
    with mpmath.workdps(30):
        for t, x in zip(result.t, result.state["x"], strict=True):
            growth = lambda s: mpmath.exp(mpmath.mpf(s) ** 2 / 2 - 100 * mpmath.mpf(s))  # noqa: E731
            half = mpmath.erfi((t - 100) / mpmath.sqrt(2)) + mpmath.erfi(100 / mpmath.sqrt(2))
            crowding = mpmath.sqrt(mpmath.pi / 2) * mpmath.exp(-5000) * half
            assert abs(x / (growth(t) / (10**30 + crowding)) - 1) < 1e-10
    assert result.state["x"][0] < mpmath.mpf("1e-2000")


@pytest.mark.parametrize(
    "text",
    [
        "x' = x*(1 - x)",
        "x' = -x*log(x)",
        "x' = x*(1 - (x/K)^q); K = 3; q = 0.5",
        "x' = y*x^0.8 - x",
        "x' = 1 - exp(-x*y)",
        "x' = x*(1 - y/x)*x",
    ],
)
@pytest.mark.parametrize("digits", [None, 20])
def test_an_absent_species_stays_absent(text, digits):
    model = quick(f"{text}; y' = -y + x; x(0) = 0; y(0) = 1")
    result = simulate(model, until=3, digits=digits)
    assert result.complete
    assert not result.state["x"].any()
    assert float(result.state["y"][-1]) == pytest.approx(math.exp(-3), rel=1e-14)


@pytest.mark.parametrize(
    ("text", "until", "true"),
    [
        ("x' = t^45; x(0) = 0", 2, 2**46 / 46),
        ("x' = exp(-(t - 50)^2); x(0) = 1", 100, 1 + math.pi**0.5),
        ("x' = 1 + tanh(100*(t - 50)); x(0) = 1", 100, 101),
        ("x' = x*(1 - x); x(0) = 1e-400", "400*log(10)", 0.5),
        ("x' = 1e-25*x*(1 - x); x(0) = 0.5", 3e25, 1 / (1 + math.exp(-3))),
        ("x' = 1e25*x*(1 - x); x(0) = 0.5", 3e-25, 1 / (1 + math.exp(-3))),
        ("x' = x*(1 + x); x(0) = -0.5", 3, -1 / (1 + math.exp(-3))),
        ("x' = -x*log(x); x(0) = 1e-500", 5, 10 ** (-500 * math.exp(-5))),
        ("x' = exp(-x) - 1; x(0) = log(2)", 100, math.exp(-100)),
        ("x' = (x - 2)^n; n = 2; x(0) = 1", 3, 1.75),
        ("x' = x*(1 - x); x(0) = 0.5", -3, 1 / (1 + math.exp(3))),
        ("x' = t*x; x(0) = 1", -2, math.exp(2)),
        ("x' = x; x(0) = 3", 0, 3),
    ],
)
@pytest.mark.parametrize("digits", [None, 20])
def test_what_the_last_terms_do_not_announce(text, until, true, digits):
    result = simulate(quick(text), until=until, digits=digits)
    assert result.complete
    assert float(result.state["x"][-1]) == pytest.approx(true, rel=1e-12, abs=0)


def test_a_long_chain_that_starts_empty():
    lines = ["x0' = -x0; x0(0) = 1"] + [
        f"x{i}' = x{i - 1} - x{i}; x{i}(0) = 0" for i in range(1, 40)
    ]
    result = simulate(quick(";".join(lines)), at=[2])
    poisson = [math.exp(-2) * 2**k / math.factorial(k) for k in range(40)]
    np.testing.assert_allclose(table(result)[:, 0], poisson, rtol=1e-12)


def test_rounding_does_not_pile_up():
    result = simulate(quick("x' = y; y' = -x; x(0) = 1; y(0) = 0; real: x, y"), at=[10**5])
    assert result.state["x"][0] == pytest.approx(math.cos(10**5), abs=1e-11)


def test_a_looser_tolerance_is_kept_with_a_lower_order():
    model = quick("x' = x*(1 - x); x(0) = 0.001")
    result = simulate(model, until=20, tolerance=1e-6)
    error = abs(result.state["x"] * (1 + 999 * np.exp(-result.t)) - 1).max()
    assert 1e-12 < error < 1e-5


@pytest.mark.parametrize("terms", [2, 3, 4, 6])
def test_the_fixed_scheme_has_order_terms_minus_one(terms):
    true = 1 / (3 + 7 * math.exp(-3))
    runs = [simulate(load("olek-logistic"), at=[3], terms=terms, step=h) for h in (0.05, 0.025)]
    coarse, fine = (abs(run.state["N"][0] - true) for run in runs)
    assert math.log2(coarse / fine) == pytest.approx(terms - 1, abs=0.1)
    assert runs[0].steps == 60


def test_the_fixed_scheme_gives_table_1_and_its_own_error():
    result = simulate(load("olek-logistic"), until=1, every=0.5, terms=3, step=0.1)
    assert result.state["N"].round(10).tolist() == [0.1, 0.1380362959, 0.1794249532]
    assert result.error == pytest.approx(0.1794249532 - 0.1793671754, rel=0.02)


def test_new_values_and_starts_do_not_recompile(monkeypatch):
    model = quick("x' = x*(r - x^q) - x*y/(h + x); y' = y*(x/(h + x) - 0.3); r = 1; h = 2; q = 1.5")
    simulate(model, until=1, start={"x": 1, "y": 1})
    monkeypatch.setattr(jit.Code, "compile", None)
    for q, x, y in [(2, 0.5, 0), (0.5, 0, 1), (1, 2, 3)]:
        other = model.with_values(r=q, h=1, q=q).with_start(x=x, y=y)
        result = simulate(other, until=2)
        np.testing.assert_allclose(table(result), runge_kutta(other, result.t), rtol=1e-10)


def test_memory_does_not_grow_with_the_steps():
    model, peaks = load("takeuchi-adachi"), []
    for until in (10, 10**3, 10**6):
        tracemalloc.start()
        steps = simulate(model, until=until).steps
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert steps > 10**5
    assert peaks[2] < peaks[1] + 50_000
