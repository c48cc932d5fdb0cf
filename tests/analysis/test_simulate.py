"""The options of `simulate`: times, events, sensitivities and bad input."""

import math

import mpmath
import numpy as np
import pytest
import sympy as sp
from oracles import quick, runge_kutta, smooth

from symlv import InputError, load, simulate
from symlv.analysis.running import observe

CIRCLE = quick("x' = y; y' = -x; x(0) = 1; y(0) = 0; real: x, y")
LOGISTIC = quick("N' = r*N*(1 - N/K); r = 2; K = 4; N(0) = K/4")
both = pytest.mark.parametrize("digits", [None, 30])


@both
@pytest.mark.parametrize(
    ("options", "times"),
    [
        ({"until": 1, "every": 0.3}, [0, 0.3, 0.6, 0.9, 1]),
        ({"until": 0.3, "every": 0.1}, [0, 0.1, 0.2, 0.3]),
        ({"until": -1, "every": 5}, [0, -1]),
        ({"until": "2*pi/r", "every": "pi/2"}, [0, math.pi / 2, math.pi]),
        ({"at": "2, 1/2"}, [0.5, 2]),
        ({"at": ["log(4)", "2*log(2)"]}, [math.log(4)] * 2),
        ({"at": np.array([-2.0, -1.0])}, [-1, -2]),
        ({"until": 1, "terms": 30, "step": 0.25}, [0, 0.25, 0.5, 0.75, 1]),
    ],
)
def test_times(options, times, digits):
    result = simulate(LOGISTIC, digits=digits, **options)
    assert [float(t) for t in result.t] == times
    true = [4 / (1 + 3 * math.exp(-2 * t)) for t in times]
    np.testing.assert_allclose(result.state["N"].astype(float), true, rtol=1e-14)


def test_other_times_lie_on_the_same_chaotic_orbit():
    result = simulate(load("lorenz"), until=200, events="exp(z/10) > 40")
    assert result.at([100]).state["x"][0] == result.state["x"][50]


@both
def test_events_in_both_directions_and_two_within_a_step(digits):
    result = simulate(CIRCLE, until=7, events=["x", "y = 0.999999", "y < 0"], digits=digits)
    gap = math.acos(0.999999)
    true = [math.pi / 2, 1.5 * math.pi - gap, 1.5 * math.pi, 1.5 * math.pi + gap, 2 * math.pi]
    assert [float(e.t) for e in result.events] == pytest.approx(true, abs=1e-11)
    assert [e.direction[0] for e in result.events] == list("frrff")
    assert float(result.events[0].state["y"]) == pytest.approx(-1)


def test_every_one_of_many_events_is_found():
    result = simulate(quick("x' = 0; x(0) = 1"), until=100, events="sin(100*t) = 0")
    times = [event.t for event in result.events]
    np.testing.assert_allclose(times, np.arange(1, 3184) * math.pi / 100, rtol=1e-13)


@both
def test_rounding_noise_at_an_equilibrium_is_no_event(digits):
    result = simulate(LOGISTIC, until=200, events="N = K", digits=digits)
    assert result.events == ()
    assert result.notes == ("No event N = K occurs before the end.",)


@both
def test_a_stop_ends_the_run_at_its_time(digits):
    result = simulate(CIRCLE, until=100, every=1, stop="x < -1/2", events="t = 3", digits=digits)
    assert result.complete
    assert [float(t) for t in result.t] == pytest.approx([0, 1, 2, 2 * math.pi / 3], rel=1e-14)
    assert float(result.state["x"][-1]) == pytest.approx(-0.5)
    assert [event.condition for event in result.events] == ["x < -1/2"]


def test_an_event_time_has_all_its_digits():
    (event,) = simulate(CIRCLE, until=2, events=sp.Symbol("x") < 0, digits=200).events
    with mpmath.workdps(220):
        assert abs(event.t - mpmath.pi / 2) < 1e-200


def test_an_extinction_threshold_beyond_floats():
    result = simulate(quick("x' = -x; x(0) = 1"), until=10**4, stop="x < 1e-500")
    assert result.stop.t == pytest.approx(500 * math.log(10))


def test_a_stop_that_holds_at_the_start_is_pointed_out():
    assert "holds at the start" in simulate(LOGISTIC, until=1, stop="N > 0.1").notes[0]


def test_a_population_that_turns_negative_is_pointed_out():
    assert "negative at t = 1," in simulate(quick("x' = -1; x(0) = 0.5"), until=3, every=1).notes[0]


@both
def test_sensitivities_of_the_logistic(digits):
    found = simulate(LOGISTIC, at=[1], sensitivity="N, r, K", digits=digits).sensitivity["N"]
    n, r, k = sp.symbols("n r k")
    solution = k / (1 + (k / n - 1) * sp.exp(-r))
    true = [solution.diff(n), solution.diff(r), solution.subs(n, k / 4).diff(k)]
    assert [float(values[0]) for values in found.values()] == pytest.approx(
        [float(f.subs({n: 1, r: 2, k: 4})) for f in true], rel=1e-13
    )


@both
def test_the_sensitivity_to_an_absent_species_is_its_invasion(digits):
    result = simulate(LOGISTIC, at=[3], start={"N": 0}, sensitivity=True, digits=digits)
    assert float(result.sensitivity["N"]["N"][0]) == pytest.approx(math.exp(6), rel=1e-13)


@pytest.mark.parametrize("seed", range(40, 46))
def test_sensitivities_agree_with_differences(seed):
    model, h = smooth(np.random.default_rng(seed)), sp.Rational(1, 10**5)
    found = simulate(model, at=[2], sensitivity=["x", "p"]).sensitivity
    nudged = {
        "x": lambda d: model.with_start(x=model.start["x"] + d),
        "p": lambda d: model.with_values(p=model.values["p"] + d),
    }
    for by, other in nudged.items():
        slope = (runge_kutta(other(h), [2]) - runge_kutta(other(-h), [2])) / float(2 * h)
        np.testing.assert_allclose([found[x][by] for x in model.states], slope, atol=1e-7)


def test_a_timeout_keeps_the_trajectory_so_far():
    result = simulate(CIRCLE, until=1e11, every=1e5, timeout=0.5)
    assert not result.complete
    assert "timeout" in result.notes[-1]
    assert result.state["x"][-1] == pytest.approx(math.cos(result.t[-1]), abs=1e-7)


def test_an_observer_sees_the_progress():
    seen = []
    with observe(lambda snapshot: seen.append(snapshot.progress)):
        simulate(CIRCLE, until=10**5)
    assert seen == sorted(seen)
    assert seen[0] == 0 < seen[-2] < seen[-1] == 1


def test_the_arrays_cannot_be_changed():
    with pytest.raises(ValueError, match="read-only"):
        simulate(CIRCLE, until=1).state["x"][0] = 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "--until 100"),
        ({"until": "T"}, "'T' has no value"),
        ({"until": float("inf")}, "until"),
        ({"until": 1, "every": 0}, "every is 0"),
        ({"until": 1e9, "every": 1e-9}, "larger --every"),
        ({"until": 1, "at": [1]}, "Leave out until"),
        ({"at": [-1, 1]}, "same side"),
        ({"at": []}, "one or more"),
        ({"until": 1, "terms": 3}, "--step"),
        ({"until": 1, "terms": 1, "step": 1}, "2 or more"),
        ({"until": 1, "terms": 3, "step": -1}, "step is -1"),
        ({"until": 1, "digits": 0}, "digits is 0"),
        ({"until": 1, "tolerance": 1e-30}, "--digits"),
        ({"until": 1, "tolerance": 1e-9, "digits": 5}, "Leave it out"),
        ({"until": 1, "events": "n = 1"}, "Did you mean 'N'"),
        ({"until": 1, "events": "1 < N < 2"}, "several comparisons"),
        ({"until": 1, "stop": "r > 1"}, "never changes"),
        ({"until": 1, "stop": "N > 1 +"}, "stop, column 8"),
        ({"until": 1, "events": "log(N - 3) = 1"}, "no real value at the start"),
        ({"until": 1, "sensitivity": "k"}, "Did you mean 'K'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        simulate(LOGISTIC, **options)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x' = r*x; x(0) = 1", "--set r=1"),
        ("x' = x; y' = x; x(0) = 1", "--start y=1"),
        ("x' = x/(a - 1); a = 1; x(0) = 1", "no real value"),
        ("x' = x; a = 1; x(0) = sqrt(a - 2)", "not real"),
    ],
)
def test_missing_and_bad_values(text, message):
    with pytest.raises(InputError, match=message):
        simulate(quick(text), until=1)
