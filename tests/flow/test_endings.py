"""Solutions that end, stiff ones, and those without a series."""

import math

import numpy as np
import pytest
from oracles import quick

from symlv import InputError, simulate

ROBERTSON = """
a' = -0.04*a + 1e4*b*c; b' = 0.04*a - 1e4*b*c - 3e7*b^2; c' = 3e7*b^2; a(0) = 1; b(0) = 0; c(0) = 0
"""


@pytest.mark.parametrize(
    ("text", "t", "cause", "subject"),
    [
        ("x' = x^2; y' = -y; x(0) = 1; y(0) = 1", 1, "blow-up", "x"),
        ("x' = x^2; x(0) = 0.5", 2, "blow-up", "x"),
        ("x' = 1 + x^2; x(0) = 0", math.pi / 2, "blow-up", "x"),
        ("x' = exp(x); x(0) = 0", 1, "blow-up", "x"),
        ("x' = x^3/(1 + x); x(0) = 1", 1.5, "blow-up", "x"),
        ("x' = -1/x; x(0) = 1", 0.5, "denominator", "x"),
        ("x' = 1/(1 - 3*t); x(0) = 1", 1 / 3, "denominator", "1 - 3*t"),
        ("x' = 1/(1 - 3*x); x(0) = 0", 1 / 6, "denominator", "1 - 3*x"),
        ("x' = 1e-30/(1 - t)^2; x(0) = 1", 1, "denominator", "1 - t"),
        ("x' = tan(t); x(0) = 1", math.pi / 2, "denominator", "cos(t)"),
        ("x' = sqrt(1 - t); x(0) = 1", 1, "singularity", "1 - t"),
        ("x' = log(1 - t); x(0) = 5", 1, "singularity", "1 - t"),
        ("x' = sqrt(x) - 1; x(0) = 0.25", 2 * math.log(2) - 1, "singularity", "x"),
    ],
)
@pytest.mark.parametrize("digits", [None, 10])
def test_the_time_and_the_cause(text, t, cause, subject, digits):
    result = simulate(quick(text), until=2, every=0.25, digits=digits)
    assert not result.complete
    assert (result.stop.cause, result.stop.subject) == (cause, subject)
    assert float(result.stop.t) == pytest.approx(t, rel=1e-13)
    assert list(result.t) == [k / 4 for k in range(8) if k / 4 < t]
    assert subject in result.notes[-1]


def test_the_default_grid_shrinks_to_a_run_that_ends_early():
    result = simulate(quick("x' = x^2; x(0) = 1"), until=10**6)
    assert len(result.t) >= 50
    np.testing.assert_allclose(result.state["x"], 1 / (1 - result.t), rtol=1e-12)


def test_growth_beyond_floats_is_no_blow_up():
    result = simulate(quick("x' = x + 1; x(0) = 1"), until=1000)
    assert (result.stop.cause, result.stop.subject) == ("range", "x")


def test_a_denominator_too_small_for_floats_is_not_trusted():
    model = quick("x' = -x; y' = -y; z' = x/(x + y); x(0) = 1e-260; y(0) = 3e-260; z(0) = 0")
    assert simulate(model, until=100).stop.cause == "range"
    assert simulate(model, until=100, digits=10).to_dict()["state"]["z"][-1] == "25"


@pytest.mark.parametrize("digits", [None, 10])
def test_the_fixed_scheme_does_not_hide_a_blow_up(digits):
    result = simulate(quick("x' = x^2; x(0) = 1"), until=3, terms=3, step=0.1, digits=digits)
    assert result.stop.cause == "divergence"
    assert "itself ends at t = 1 " in result.notes[-1]


@pytest.mark.parametrize("rate", ["1/x", "log(x)", "sqrt(x - 1)", "1/t"])
@pytest.mark.parametrize("digits", [None, 10])
def test_a_start_where_a_rate_has_no_value(rate, digits):
    with pytest.raises(InputError, match="rate of x has no real value at the start"):
        simulate(quick(f"x' = {rate}; x(0) = 0"), until=1, digits=digits)


def test_extinction_in_finite_time():
    result = simulate(quick("x' = -sqrt(x); y' = x; x(0) = 1; y(0) = 0"), until=5)
    np.testing.assert_allclose(result.state["x"], np.maximum(1 - result.t / 2, 0) ** 2, atol=1e-14)
    assert result.state["y"][-1] == pytest.approx(2 / 3, rel=1e-12)
    assert "x reaches zero at t = 2," in result.notes[-1]


@pytest.mark.parametrize(
    ("text", "until", "true"),
    [
        ("x' = sqrt(t); x(0) = 0", 4, 16 / 3),
        ("x' = 1 - sqrt(x); x(0) = 0", "2*log(2) - 1", 0.25),
        ("x' = 1/(1 + exp(-100*(t - 50))); x(0) = 1", 100, 51),
    ],
)
def test_radau_bridges_a_stretch_without_a_series(text, until, true):
    result = simulate(quick(text), until=until)
    assert result.state["x"][-1] == pytest.approx(true, rel=1e-9)
    assert "no power series" in result.notes[0]


def test_robertson_is_handed_over():
    """The values are those of the Bari test set for initial-value problems."""
    result = simulate(quick(ROBERTSON), until=1e11)
    assert result.method == "stiff"
    assert "Radau" in result.notes[0]
    last = [values[-1] for values in result.state.values()]
    np.testing.assert_allclose(last, [0.2083340149701255e-7, 0.8333360770334713e-13, 1], rtol=3e-8)


def test_a_short_stiff_run_keeps_the_series():
    result = simulate(quick(ROBERTSON), until=40)
    assert result.method == "taylor"
    assert "stiff" in result.notes[0]
    assert result.state["a"][-1] == pytest.approx(0.7158270687, rel=1e-9)


def test_a_relaxation_oscillation_changes_method_and_back():
    """The values are those of the Bari test set."""
    model = quick("x' = y; y' = 1e6*((1 - x^2)*y - x); x(0) = 2; y(0) = 0; real: x, y")
    result = simulate(model, until=2)
    assert result.method == "stiff"
    assert result.state["x"][-1] == pytest.approx(1.706167732170483, rel=1e-9)


def test_values_events_and_absent_species_under_radau():
    model = quick("x' = 1e9*(cos(t) - x); y' = y*(1 + x); x(0) = 0; y(0) = 0; real: x")
    result = simulate(model, until=10, events="x < 0", stop="t > 9")
    assert result.method == "stiff"
    t = result.t[1:]
    np.testing.assert_allclose(result.state["x"][1:], np.cos(t) + np.sin(t) / 1e9, atol=1e-9)
    assert [e.t for e in result.events] == pytest.approx([math.pi / 2, 5 * math.pi / 2, 9])
    assert not result.state["y"].any()


def test_a_value_lost_to_underflow_is_reported():
    result = simulate(quick("x' = y - x; y' = -y; x(0) = 1; y(0) = 1"), until=1000)
    assert "taken as zero" in result.notes[0]
