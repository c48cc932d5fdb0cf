"""Arbitrary precision, against closed forms, published values and mpmath."""

from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import sympy as sp
from oracles import quick, smooth

from symlv import UnsupportedError, load, simulate

PERIOD = "1.5586522107161747275678702092126960705284805489972"
ORBIT = {
    "x": "-13.763610682134200525014401054361653864100864854092",
    "y": "-19.578751942451795538838041446009558866114240053428",
    "z": "27",
}
"""The shortest periodic orbit of the Lorenz system, from the TIDES test suite."""


@pytest.fixture(autouse=True)
def room():
    with mpmath.workdps(700):
        yield


def test_the_lorenz_orbit_closes_and_has_its_multiplier():
    result = simulate(load("lorenz"), at=[PERIOD], start=ORBIT, digits=50, sensitivity=True)
    assert max(abs(result.state[x][0] - mpmath.mpf(value)) for x, value in ORBIT.items()) < 1e-45
    assert result.evidence == "numerical"
    monodromy = mpmath.matrix([[result.sensitivity[x][y][0] for y in ORBIT] for x in ORBIT])
    small, trivial, large = sorted(abs(z) for z in mpmath.eig(monodromy)[0])
    assert abs(large - 4.7129) < 1e-4
    assert abs(trivial - 1) < 1e-44
    assert abs(small * large / mpmath.exp(-41 * mpmath.mpf(PERIOD) / 3) - 1) < 1e-35


def test_olek_at_30_digits():
    state = simulate(load("olek"), at=[5000], digits=32).to_dict()["state"]
    assert state == {
        "N1": ["12.500000631811596833915784230095"],
        "N2": ["68.749999402554114999442089163105"],
    }


@pytest.mark.parametrize(
    ("text", "true"),
    [
        ("x' = x*(1 - x); x(0) = 0.1", lambda t: 1 / (1 + 9 * mpmath.exp(-t))),
        ("x' = 1/(1 + x); x(0) = 0", lambda t: mpmath.sqrt(1 + 2 * t) - 1),
        ("x' = sin(x); x(0) = pi/2", lambda t: 2 * mpmath.atan(mpmath.exp(t))),
        ("x' = cos(t); x(0) = 2", lambda t: 2 + mpmath.sin(t)),
        ("x' = (1 + x)^(1/3); x(0) = 0", lambda t: (1 + 2 * t / 3) ** 1.5 - 1),
    ],
)
def test_600_digits_of_closed_forms(text, true):
    result = simulate(quick(text), at=[0.3, 1], digits=600)
    for t, x in zip((mpmath.mpf("0.3"), mpmath.mpf(1)), result.state["x"], strict=True):
        assert abs(x / true(t) - 1) < mpmath.mpf(10) ** -601


@pytest.mark.parametrize("seed", range(20, 24))
def test_random_models_agree_with_mpmath(seed):
    model = smooth(np.random.default_rng(seed))
    result = simulate(model, at=[0.25], digits=20)
    rates = list(model.rates(model.values).values())
    field = sp.lambdify([model.time or sp.Dummy(), model.states], rates, "mpmath")
    with mpmath.workdps(24):
        start = [mpmath.mpf(model.start[x].p) / model.start[x].q for x in model.states]
        true = mpmath.odefun(field, 0, start)(0.25)
    for values, x in zip(result.state.values(), true, strict=True):
        assert abs(values[0] / x - 1) < 1e-20


def test_precision_rises_with_the_digits_that_are_lost():
    # The solution is sin(t) + 2, and any error grows like exp(3 t): by 130 digits here.
    result = simulate(quick("x' = 3*(x - sin(t) - 2) + cos(t); x(0) = 2"), until=100, digits=5)
    assert result.complete
    assert abs(result.state["x"][-1] - 2 - mpmath.sin(100)) < 1e-6


def test_runs_that_part_cannot_pass_by_ending_at_the_same_attractor():
    # With u = x - sin(t), u' = u - u^3. It stays at 0, but any error takes it to 1 or -1.
    model = quick("u = x - sin(t); x' = u - u^3 + cos(t); x(0) = 0; real: x")
    assert abs(simulate(model, at=[150], digits=5).state["x"][0] - mpmath.sin(150)) < 1e-6


def test_chaos_agrees_with_a_plain_taylor_method_at_far_higher_precision():
    with flint.ctx.workprec(200):
        x, y, z = [[flint.arb(1) / 10] for _ in range(3)]
        for _ in range(45 * 32):
            for k in range(36):
                xz, xy = (sum(x[j] * w[k - j] for j in range(k + 1)) for w in (z, y))
                rates = 10 * (y[k] - x[k]), 28 * x[k] - y[k] - xz, xy - 8 * z[k] / 3
                for w, rate in zip((x, y, z), rates, strict=True):
                    w.append((rate / (32 * (k + 1))).mid())
            x, y, z = ([sum(w).mid()] for w in (x, y, z))
    found = simulate(load("lorenz"), at=[45], digits=8).state["x"][0]
    assert float(found) == pytest.approx(float(x[0]), rel=1e-8)


def test_an_exact_zero_is_told_from_a_small_number():
    circle = quick("x' = y; y' = -x; x(0) = 1; y(0) = 0; real: x, y")
    result = simulate(circle, at=["pi/2 - 1e-60", "pi/2"], digits=20)
    assert result.to_dict()["state"]["x"] == ["1e-60", "0"]
    assert "given as 0" in result.notes[0]


def test_the_fixed_scheme_has_its_own_digits():
    n = Fraction(1, 10)
    for _ in range(5):
        slope = n * (1 - 3 * n)
        n += slope / 10 + (1 - 6 * n) * slope / 200
    found = simulate(load("olek-logistic"), at=[0.5], terms=3, step=0.1, digits=60).state["N"][0]
    assert abs(found * n.denominator / n.numerator - 1) < 1e-60


def test_a_start_without_a_series_is_refused():
    with pytest.raises(UnsupportedError, match="leave out --digits"):
        simulate(quick("x' = 1 - sqrt(x); x(0) = 0"), until=1, digits=20)


def test_the_callers_precision_is_left_alone():
    before = flint.ctx.prec, mpmath.mp.prec
    simulate(load("olek"), until=1, digits=40, events="N1 = 4.1")
    assert (flint.ctx.prec, mpmath.mp.prec) == before


def test_a_timeout_keeps_the_confirmed_rows():
    result = simulate(quick("x' = cos(t); x(0) = 2"), until=10**6, every=1000, digits=30, timeout=1)
    assert not result.complete
    assert 1 <= len(result.t) < 1000
    assert abs(result.state["x"][-1] - 2 - mpmath.sin(result.t[-1])) < 1e-30
