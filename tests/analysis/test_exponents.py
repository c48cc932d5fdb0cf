"""Lyapunov spectra, against published values, eigenvalues and Floquet exponents."""

import numpy as np
import pytest
from oracles import quick

from symlv import InputError, Model, exponents, load


def test_lorenz():
    result = exponents(load("lorenz"))
    true = [0.9056, 0, -14.5723]
    assert result.exponents == pytest.approx(true, abs=0.01)
    assert all(abs(np.subtract(result.exponents, true)) < 2 * np.array(result.errors))
    assert max(result.errors) < 0.01
    assert sum(result.exponents) == pytest.approx(-41 / 3, abs=2e-4)
    assert result.dimension == pytest.approx(2.062, abs=1e-3)


def test_vano():
    result = exponents(load("vano"))
    assert result.exponents[0] == pytest.approx(0.0203, abs=6e-4)
    assert result.dimension == pytest.approx(2.074, abs=3e-3)


def test_a_limit_cycle_has_its_floquet_exponent():
    model = load("rosenzweig-macarthur").with_values(a=1, b=2, h=1, m=1, k=4)
    result = exponents(model, start={"n": 1, "p": 1}, until=10**5)
    assert result.exponents == pytest.approx([0, -0.12307488773375463], abs=5e-5)
    assert result.dimension == 1


@pytest.mark.parametrize("seed", range(4))
def test_a_stable_community_has_the_real_parts_of_its_eigenvalues(seed):
    rng = np.random.default_rng(seed)
    matrix, state = rng.normal(0, 0.2, (5, 5)).round(2) - np.eye(5), rng.uniform(1, 2, 5).round(1)
    model = Model.lotka_volterra((-matrix @ state).round(3), matrix, start=state * 1.01)
    true = np.sort(np.linalg.eigvals(state[:, None] * matrix).real)[::-1]
    result = exponents(model, until=5000)
    assert result.exponents == pytest.approx(true, abs=1e-3)
    assert result.dimension == 0


@pytest.mark.parametrize("start", [1, 0])
def test_a_species_that_dies_out_has_its_invasion_rate(start):
    model = quick(f"x' = x*(1 - x - y); y' = y*(1 - 4*x - y); x(0) = 1; y(0) = {start}")
    assert exponents(model, until=2000).exponents == pytest.approx([-1, -3], abs=1e-8)


def test_a_forced_model_has_no_exponent_for_its_clock():
    result = exponents(quick("x' = x*(2 + cos(t) - x); x(0) = 1"), until=10**4)
    assert result.exponents == pytest.approx([-2], abs=1e-3)


def test_the_largest_alone_gives_no_dimension_in_chaos():
    result = exponents(load("lorenz"), count=1, until=2000)
    assert result.exponents == pytest.approx([0.9056], abs=0.03)
    assert result.dimension is None


def test_an_average_that_drifts_says_so():
    result = exponents(quick("x' = -x^2; x(0) = 1"), until=1000)
    assert abs(result.exponents[0]) < result.errors[0]
    assert "drifting" in result.notes[0]


def test_a_blow_up_has_none():
    result = exponents(quick("x' = x^2; x(0) = 1"))
    assert (result.complete, result.exponents) == (False, ())
    assert "t = 1," in result.notes[0]


@pytest.mark.parametrize(
    "options", [{"count": 4}, {"count": 0}, {"until": -1}, {"until": 5, "transient": 5}]
)
def test_bad_options(options):
    with pytest.raises(InputError, match=list(options)[-1]):
        exponents(load("lorenz"), **options)
