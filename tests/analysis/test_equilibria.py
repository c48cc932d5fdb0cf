"""Certified equilibria against closed forms, published values and linear algebra."""

from itertools import product

import mpmath
import numpy as np
import pytest
import sympy as sp
from oracles import Field, draw, holling, lotka_volterra, values_of

import symlv
from symlv import InputError, Model


def states(result):
    return [[float(x) for x in e.state.values()] for e in result.equilibria]


def verdicts(text, **options):
    return [e.stability for e in symlv.equilibria(Model.parse(text), **options).equilibria]


@pytest.mark.parametrize("seed", range(6))
def test_lotka_volterra_agrees_with_a_linear_solve_on_each_face(seed):
    n = 3 + seed % 3
    model = lotka_volterra(np.random.default_rng(seed), n, symbols=0)
    field, origin = Field(model), np.zeros(n)
    rates = np.diag(field(origin, {}, 1))
    matrix = np.einsum("iij->ij", field(origin, {}, 2)) / (1 + np.eye(n))
    expected = {}
    for face in map(np.array, product([False, True], repeat=n)):
        x = np.zeros(n)
        x[face] = np.linalg.solve(matrix[face][:, face], -rates[face])
        if all(x[face] > 0):
            expected["E" + "".join(np.where(face, "+", "0"))] = x
    result = symlv.equilibria(model)
    assert {e.label for e in result.equilibria} == set(expected)
    for entry, x in zip(result.equilibria, states(result), strict=True):
        assert x == pytest.approx(expected[entry.label])
        stable = field.eigenvalues(x, {}).real.max() < 0
        assert entry.stability == ("stable" if stable else "unstable")


@pytest.mark.parametrize("seed", range(12))
def test_holling_models_agree_with_newton(seed):
    rng = np.random.default_rng(seed)
    model = holling(rng)
    model = model.with_values(draw(model, rng))
    field, values, result = Field(model), values_of(model), symlv.equilibria(model)
    for entry, x in zip(result.equilibria, states(result), strict=True):
        assert field(x, values) == pytest.approx(0, abs=1e-10)
        spectrum = [complex(z) for z in entry.eigenvalues]
        assert np.poly(spectrum) == pytest.approx(np.poly(field(x, values, 1)))
    for x in field.search(values, rng):
        assert any(np.allclose(x, other, atol=1e-5) for other in states(result))


def test_hsus_interior_equilibrium():
    assert states(symlv.equilibria(symlv.load("hsu")))[-1] == pytest.approx([7 / 12, 5 / 12, 170])


def test_rosenzweig_macarthur_eigenvalues_are_ecoevos():
    entry = symlv.equilibria(symlv.load("rosenzweig-macarthur")).equilibria[-1]
    assert complex(entry.eigenvalues[0]) == pytest.approx(0.0625 + 0.6091746465505602j, rel=1e-14)


def test_three_hundred_digits():
    (entry,) = symlv.equilibria(Model.parse("x' = 2 - x^3\ny' = 3 - y^2"), digits=300).equilibria
    assert mpmath.mp.dps == 15
    with mpmath.workdps(320):
        assert abs(entry.state["x"] ** 3 - 2) + abs(entry.state["y"] ** 2 - 3) < 1e-299


@pytest.mark.parametrize(
    ("damping", "verdict"), [("0", "non-hyperbolic"), ("1e-80", "stable"), ("-1e-80", "unstable")]
)
def test_a_centre_is_told_from_its_neighbours(damping, verdict):
    assert verdicts(f"x' = x*(2 - y^2 - ({damping})*x)\ny' = y*(x^2 - 3)")[-1] == verdict


@pytest.mark.parametrize(
    ("harvest", "expected"),
    [("1/4 - 1e-60", ["unstable", "stable"]), ("1/4", ["non-hyperbolic"]), ("1/4 + 1e-60", [])],
)
def test_roots_around_a_fold(harvest, expected):
    assert verdicts(f"x' = x*(1 - x) - ({harvest})") == expected


def test_the_origin_is_dropped_where_the_model_is_undefined():
    model = Model.parse("x' = x*(1 - x) - x*y/(x + y)\ny' = 2*x*y/(x + y) - y")
    assert states(symlv.equilibria(model)) == [[1, 0], [0.5, 0.5]]


def test_stable_and_box_select():
    model = Model.parse("x' = -(x + 1)*x*(x - 1)*(x - 2)*(x - 3)")
    assert states(symlv.equilibria(model, stable=True)) == [[1], [3]]
    assert states(symlv.equilibria(model, box="x=-1:1")) == [[0], [1]]


def test_a_continuum_is_reported_as_one():
    model = Model.parse("x' = x*(1 - x - y)\ny' = 2*y*(1 - x - y)")
    origin, line = symlv.equilibria(model).equilibria
    assert origin.continuum is None
    assert sp.expand(sum(line.continuum.state.values())) == 1
    assert line.stability == "non-hyperbolic"


def test_the_start_fixes_a_conserved_total():
    model = Model.parse("S' = I - 2*S*I\nI' = 2*S*I - I\nS(0) = 2\nI(0) = 1")
    assert states(symlv.equilibria(model, stable=True)) == [[0.5, 2.5]]


def test_a_missing_value_is_named():
    with pytest.raises(InputError, match="capacity"):
        symlv.equilibria(Model.parse("x' = x*(1 - x/capacity)"))
