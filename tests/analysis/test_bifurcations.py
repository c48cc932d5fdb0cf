"""Special points against published values, normal forms and scans of eigenvalues."""

from itertools import pairwise

import mpmath
import numpy as np
import pytest
from oracles import holling, lotka_volterra

import symlv
from symlv import InputError, Model


def points(text, vary):
    found = symlv.bifurcations(Model.parse(text), vary=vary).points
    return [(p.type, *map(float, p.parameters.values())) for p in found]


def test_hsus_hopf_points_to_thirty_digits():
    result = symlv.bifurcations(symlv.load("hsu"), vary="alpha23=0.5:1.5", digits=30)
    found = [p for p in result.points if p.type == "hopf"]
    expected = [
        ("0.852935238452147534200049629827", -0.00515312133037),
        ("1.17406861686483821544576330189", -0.000217951420227),
    ]
    for point, (value, l1) in zip(found, expected, strict=True):
        assert mpmath.nstr(point.parameters["alpha23"], 30) == value
        assert float(point.l1) == pytest.approx(l1, rel=1e-10)
    crossings = {float(p.parameters["alpha23"]) for p in result.points if p.type == "branch_point"}
    assert {33 / 40, 5 / 4} <= crossings


def test_lorenz_has_a_pitchfork_and_two_subcritical_hopf_points():
    model = Model.parse("x' = 10*(y - x)\ny' = rho*x - y - x*z\nz' = x*y - 8/3*z\nreal: x, y, z")
    pitchfork, *pair = symlv.bifurcations(model, vary="rho=0:30").points
    assert (pitchfork.type, pitchfork.parameters["rho"]) == ("branch_point", 1)
    assert [float(p.state["x"]) for p in pair] == pytest.approx([-7.95602, 7.95602])
    for point in pair:
        assert float(point.parameters["rho"]) == pytest.approx(470 / 19, rel=1e-15)
        assert (point.criticality, point.side, point.cycle) == ("subcritical", "below", "unstable")


def test_adaptive_control_has_matconts_coefficient():
    model = Model.parse("x' = y\ny' = z\nz' = -alpha*z - y - x + x^2\nreal: x, y, z")
    (point,) = symlv.bifurcations(model, vary="alpha=0:2").points
    assert (point.type, point.parameters["alpha"], point.side) == ("hopf", 1, "below")
    assert float(point.omega * point.l1) == pytest.approx(-0.3000001, rel=1e-6)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x' = x*(1 - x) - p", [("fold", 0.25)]),
        ("x' = x*(p - 1 - x)", [("branch_point", 1)]),
        ("x' = x*(p - 1 - x^2)\nreal: x", [("branch_point", 1)]),
        ("x' = 1 - (x - 2)^2 - 4*(p - 1)^2", [("fold", 0.5), ("fold", 1.5)]),
        ("x' = x*(p - 1 + x - x^2)", [("fold", 0.75), ("branch_point", 1)]),
        ("x' = x*(1 - x) - p/8", [("fold", 2)]),
        ("x' = p - 1 - (x + 1)^2", []),
        ("x' = p*x + y\ny' = 3*x - y\nreal: x, y", []),
        ("x' = x*(p - x)\ny' = -y*(1 + y)", []),
    ],
)
def test_normal_forms_and_neutral_saddles(text, expected):
    assert points(text, {"p": (0, 2)}) == expected


def test_a_hopf_point_with_an_invader_has_an_unstable_cycle():
    text = "n' = n*(1 - n/k) - p*n/(n + 1)\np' = p*(2*n/(n + 1) - 1)\nq' = q*(1 - q)"
    found = symlv.bifurcations(Model.parse(text), vary="k=2:4").points
    assert {p.label: p.cycle for p in found} == {"E++0": "unstable", "E+++": "stable"}


def test_may_leonard_has_h_exactly_zero():
    (point,) = symlv.bifurcations(symlv.load("may-leonard"), vary="beta=1.1:1.24").points
    assert (float(point.parameters["beta"]), point.H, point.criticality) == (1.2, 0, "degenerate")


def test_a_family_of_centres_gives_a_note_and_no_points():
    result = symlv.bifurcations(symlv.load("bazykin-1"), vary="a=1:2")
    assert result.points == ()
    assert result.notes


@pytest.mark.parametrize("seed", range(12))
def test_nothing_changes_between_special_points(seed):
    rng = np.random.default_rng(seed)
    model = holling(rng) if seed % 2 else lotka_volterra(rng, 3 + seed % 4 // 2)
    varied, *others = [p for p in model.parameters if p not in model.fixed]
    model = model.with_values({p: round(rng.uniform(0.5, 3), 2) for p in others})
    special = symlv.bifurcations(model, vary={varied: (0, 20)}).points

    def portrait(value):
        found = symlv.equilibria(model.with_values({varied: value})).equilibria
        size = max((x for e in found for x in e.state.values()), default=0)
        return [(e.label, sum(z.real > 0 for z in e.eigenvalues)) for e in found], size

    grid = np.geomspace(0.0513, 19.7, 12)
    for low, high in pairwise(grid):
        if any(low <= p.parameters[varied] <= high for p in special):
            continue
        (before, _), (after, _) = portrait(low), portrait(high)
        if before != after:
            for _ in range(25):
                middle = (low + high) / 2
                low, high = (middle, high) if portrait(middle)[0] == before else (low, middle)
            assert max(portrait(low)[1], portrait(high)[1]) > 1e3, "only infinity may explain it"


@pytest.mark.parametrize(
    ("vary", "message"), [("epsilom=0:1", "Did you mean 'epsilon'"), ("mu=2:1", "mu"), ({}, "vary")]
)
def test_bad_ranges_are_explained(vary, message):
    with pytest.raises(InputError, match=message):
        symlv.bifurcations(symlv.load("takeuchi-adachi"), vary=vary)
