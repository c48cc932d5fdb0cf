"""Runs in which rounding, or a step that sees nothing coming, could give a wrong answer."""

import math

import numpy as np
import pytest
from oracles import quick

from symlv import InputError, exponents, simulate

BOTH = pytest.mark.parametrize("digits", [None, 10])


def last(text, **options):
    result = simulate(quick(text), **options)
    assert result.complete
    return [float(values[-1]) for values in result.state.values()]


def test_the_same_equations_in_another_order():
    x, y = "x' = y - x; x(0) = 1", "y' = 1 - y; y(0) = 3"
    true = [1 + 4 * math.exp(-2), 1 + 2 * math.exp(-2)]
    assert last(f"{x}; {y}", until=2) == pytest.approx(true)
    assert last(f"{y}; {x}", until=2) == pytest.approx(true[::-1])


@pytest.mark.parametrize(("n", "until", "digits"), [(100, 20, None), (1000, 20, None), (100, 1, 5)])
def test_pulses_made_of_a_high_power(n, until, digits):
    (x,) = last(f"x' = sin(pi*t)^{n}; x(0) = 1", until=until, digits=digits)
    assert x == pytest.approx(1 + until * math.comb(n, n // 2) / 2**n, rel=1e-13)


def test_a_saturated_switch_whose_argument_is_flat():
    """The value is from mpmath's quadrature."""
    (x,) = last("x' = 1 + tanh(200*(sin(t)^8 - 0.9)); x(0) = 1", until="10*pi")
    assert x == pytest.approx(7.476132900030396, rel=1e-13)


@BOTH
def test_a_frequency_returns_from_near_fixation(digits):
    """The logit is 100 (1 - cos(t/100))."""
    (x,) = last("x' = x*(1 - x)*sin(t/100); x(0) = 0.5", until="200*pi", digits=digits)
    assert x == pytest.approx(0.5, rel=1e-12)


@BOTH
def test_a_start_at_an_unstable_equilibrium(digits):
    text = "x' = x*(1 - x)*(x - 0.3); y' = x; x(0) = 0.3; y(0) = 0"
    assert last(text, until=1000, digits=digits) == pytest.approx([0.3, 300])


def test_the_exponent_of_an_unstable_equilibrium():
    model = quick("x' = x*(1 - x)*(x - 0.3); x(0) = 0.3")
    assert exponents(model, until=1000).exponents == pytest.approx([0.21])


def test_two_precise_runs_do_not_agree_by_rounding_onto_an_equilibrium():
    assert last("x' = x*(x - 1)*(2 - x); x(0) = 1 + 1e-60", until=200, digits=5) == [2]


@pytest.mark.parametrize(("until", "digits"), [(300, None), (1e9, None), (300, 10)])
def test_a_symmetric_start_stays_symmetric(until, digits):
    text = "x' = x*(1 - x - 2*y); y' = y*(1 - y - 2*x); x(0) = 0.1; y(0) = 0.1"
    assert last(text, until=until, digits=digits) == pytest.approx([1 / 3, 1 / 3])


def test_equal_starts_and_rates_are_no_symmetry():
    text = "x' = -x; y' = -x; z' = -z^2; x(0) = 1; y(0) = 1; z(0) = 1"
    assert last(text, until=1) == pytest.approx([1 / math.e, 1 / math.e, 1 / 2])


def test_an_absent_species_takes_the_time_out_of_the_rates():
    text = "x' = x*sin(t); y' = -y; x(0) = 0; y(0) = 1"
    assert last(text, until=1, digits=10) == pytest.approx([0, 1 / math.e])


def test_a_huge_population_beside_one_that_underflows():
    model = quick("x' = y*z; y' = -y; z' = z; x(0) = 0; y(0) = 1; z(0) = 1")
    result = simulate(model, until=700)
    assert result.stop.cause == "range"
    np.testing.assert_allclose(result.state["x"], result.t)


def test_the_earlier_of_two_stops_in_one_step():
    stop = simulate(quick("x' = 1; x(0) = 0"), until=10, stop=["x > 2", "x > 1.99"]).stop
    assert (stop.subject, stop.t) == ("x > 1.99", pytest.approx(1.99))


@pytest.mark.parametrize(
    ("condition", "decades"),
    [("y < 1e-150", 75), ("y < 1e-500", 250), ("x > y", 300), ("x + y < 1e-150", 75)],
)
def test_events_among_tiny_populations(condition, decades):
    model = quick("x' = -x; y' = -2*y; x(0) = 1e-300; y(0) = 1")
    (event,) = simulate(model, until=1000, events=condition).events
    assert event.t == pytest.approx(decades * math.log(10), rel=1e-13)


def test_rounding_at_an_equilibrium_is_no_event():
    """The peaks of a damped oscillation are 2 pi / omega apart, with omega^2 = 15/64."""
    model = quick("n' = n*(1 - n/2 - p/(n + 1)); p' = p*(2*n/(n + 1) - 1); n(0) = 1; p(0) = 0.5")
    events = simulate(model, until=1000, events="1 - n/2 - p/(n + 1) < 0").events
    gaps = np.diff([event.t for event in events])[3:]
    np.testing.assert_allclose(gaps, 16 * math.pi / 15**0.5, rtol=0.05)


@pytest.mark.parametrize("condition", ["1/(x - 1/2) = 1", "log(1/2 - x) = 1"])
def test_a_singular_event_ends_the_run(condition):
    result = simulate(quick("x' = x*(1 - x); x(0) = 0.1"), until=5, events=condition)
    assert not result.events
    assert result.stop.t == pytest.approx(math.log(9), rel=1e-13)


def test_a_sensitivity_follows_a_tied_parameter():
    model = quick("x' = a*x + b*x; a = 1; b = 1; x(0) = 1").with_values(b="2*a")
    result = simulate(model, until=1, sensitivity="a")
    assert result.sensitivity["x"]["a"][-1] == pytest.approx(3 * math.exp(3))


@BOTH
def test_a_sensitivity_that_has_no_value_at_the_start(digits):
    model = quick("x' = 1/(1 + x^n); n = 2; x(0) = 0")
    with pytest.raises(InputError, match="cannot be differentiated at the start"):
        simulate(model, until=1, sensitivity="n", digits=digits)


def test_a_run_too_short_for_an_exponent():
    """The exponent is -0.001, but the population has not begun to saturate."""
    result = exponents(quick("x' = 0.001*x*(1 - x); x(0) = 0.0001"), until=1)
    assert result.errors[0] > abs(result.exponents[0] + 0.001)
    assert "too short" in result.notes[-1]
