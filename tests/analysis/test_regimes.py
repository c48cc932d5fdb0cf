"""Regime maps, against `equilibria`, closed forms and published regions."""

import pickle
from collections import Counter
from functools import cache

import numpy as np
import pytest
import sympy as sp
from oracles import Field, holling, lotka_volterra, quick, values_of

import symlv
from symlv.analysis.inputs import read_ranges
from symlv.analysis.regime_map import Regimes
from symlv.analysis.regimes.mapping import exactly


def regions_only(model, vary, box=None):
    """Skip the curves and points, which the tests of `bifurcations` cover."""
    blank = Regimes(model=model, digits=15, vary=read_ranges(model, vary, "vary"))
    *_, found = exactly(blank, read_ranges(model, box, "box"))
    return found


@cache
def bazykin():
    return symlv.regimes(symlv.load("bazykin"), vary={"alpha": (0, 1.2), "mu": (0, 3)})


def points(found, rng, count):
    """Yield points anywhere, and beside the corners of each outline, however thin its region."""
    ends = np.array(list(found.vary.values()), float)
    places = [rng.uniform(*ends.T) for _ in range(count)]
    for region in found.regions:
        corners = rng.choice(np.concatenate(region.outline), count // 4)
        places += list(corners + 1e-7 * rng.normal(size=corners.shape))
    for place in places:
        if ((ends[:, 0] < place) & (place < ends[:, 1])).all():
            yield dict(zip(found.vary, place.tolist(), strict=True))


def agrees_with_equilibria(found, count=8, box=None):
    rng = np.random.default_rng(0)
    for point in points(found, rng, count):
        direct = symlv.equilibria(found.model.with_values(point), box=box).equilibria
        assert Counter(
            (e.label.rstrip("abc"), e.stability, sum(z.real > 0 for z in e.eigenvalues))
            for e in direct
        ) == Counter(
            (e.label.rstrip("abc"), e.stability, e.unstable_directions)
            for e in found.at(point).equilibria
        ), point
    for region in found.regions:
        assert found.at(region.sample) is region
    return True


def area(region):
    return sum(r[:-1, 0] @ r[1:, 1] - r[1:, 0] @ r[:-1, 1] for r in region.outline) / 2


def test_bazykins_map_holds_the_thin_region_and_the_five_points():
    found = bazykin()
    assert (found.complete, found.evidence) == (True, "certified")
    interior = {
        tuple(e.unstable_directions for e in r.equilibria if e.label.startswith("E++")): r
        for r in found.regions
    }
    assert len(interior) == len(found.regions)
    assert {(), (0,), (2,), (0, 1, 0), (2, 1, 0), (2, 1, 2)} == set(interior)
    assert 0.86 < interior[2, 1, 2].sample["alpha"] < 0.9013  # between a BT point and a cusp
    assert sorted(p.type for p in found.points) == ["bautin", "bt", "bt", "cusp", "cusp"]
    assert sum(map(area, found.regions)) == pytest.approx(3.6)
    assert agrees_with_equilibria(found, 24)


def test_json_samples_are_exact_and_give_the_listed_equilibria():
    model, field = bazykin().model, Field(bazykin().model)
    for entry in bazykin().to_dict()["regions"]:
        at = model.with_values(entry["sample"])
        assert entry["stable"] == [e.label for e in symlv.equilibria(at, stable=True).equilibria]
        assert all(len(text) < 9 for text in entry["sample"].values())
        values = values_of(at)
        for e in entry["equilibria"]:
            eigenvalues = field.eigenvalues([float(x) for x in e["state"].values()], values)
            assert sum(eigenvalues.real > 0) == e["unstable_directions"]


@pytest.mark.parametrize(
    ("name", "vary"),
    [
        ("takeuchi-adachi", "epsilon=0:12, mu=0:4"),
        ("hsu", "alpha23=0:2, r2=0:400"),
        ("hastings-powell", "b1=0:7, d2=0:0.04"),
    ],
)
def test_published_models_agree_with_equilibria(name, vary):
    assert agrees_with_equilibria(regions_only(symlv.load(name), vary), 4)


@pytest.mark.parametrize("seed", range(6))
def test_random_models_agree_with_equilibria(seed):
    rng = np.random.default_rng(seed)
    model = lotka_volterra(rng, 3, 2) if seed % 4 == 1 else holling(rng)
    p, q, *others = (s for s in model.parameters if s not in model.values)
    model = model.with_values(dict.fromkeys(others, 0.7))
    assert agrees_with_equilibria(regions_only(model, {p: (0, 4), q: (0, 4)}))


def test_areas_and_boundaries_are_those_of_the_closed_forms():
    # The predator invades where k > m, and oscillations start where k = 1 + 2 m.
    model = quick("x' = x*(1 - x/k) - x*y/(1 + x); y' = y*(x - m)/(1 + x)")
    found = symlv.regimes(model, vary="k=0:5, m=0:2")
    assert [r.stable for r in found.regions] == [("E+0",), ("E++",), ()]
    assert list(map(area, found.regions)) == pytest.approx([2, 4, 4])
    tiny = sp.Rational(1, 10**80)
    assert [found.at(k=3 + step, m=1) for step in (-tiny, 0, tiny)] == [
        found.regions[1],
        None,
        found.regions[2],
    ]
    assert found.at(k=5, m=1) is found.regions[2]
    assert found.at(k=2, m=2) is None


def test_a_neutral_saddle_is_no_boundary():
    found = regions_only(quick("x' = a*x + y; y' = x - b*y; real: x, y"), "a=1:2, b=1:2")
    assert len(found.regions) == 1
    assert found.at(a=1.5, b=1.5) is found.regions[0]


@pytest.mark.parametrize(
    "gap", ["(a - b)*(b - a + 10^(-60))", "10^(-80) - (a - 1/3)^2 - (b - 1/7)^2"]
)
def test_no_region_is_too_thin(gap):
    model = quick(f"x' = {gap} - x^2; real: x")
    found = regions_only(model, "a=0:2, b=0:2").to_dict()
    (thin,) = [region for region in found["regions"] if region["stable"]]
    assert sp.sympify(gap).subs({p: sp.Rational(x) for p, x in thin["sample"].items()}) > 0


@pytest.mark.parametrize(
    ("rate", "box", "count"),
    [
        ("x*((a^2 + b^2 - 1)*(a^2 + b^2 - 2) - x)", None, 3),  # a ring
        ("x*((b - a^2)*(2*a^2 - b) - x)", None, 4),  # two horns that only touch
        ("1 - (a - b)*x", None, 2),  # an escape to infinity
        ("(a - x)/(b - x)", None, 3),  # a pole
        ("(x^2 - a + b)^2; real: x", None, 2),  # a fold without a change of eigenvalue
        ("a + b*x - x^3; real: x", None, 2),  # a cusp
        ("a + b - x", "x=1:2", 3),
    ],
)
def test_each_kind_of_boundary(rate, box, count):
    found = regions_only(quick(f"x' = {rate}"), "a=-2:2, b=-2:2", box)
    assert len(found.regions) == count
    assert agrees_with_equilibria(found, box=box)


def test_a_reversible_system_loses_stability_where_frequencies_meet():
    # s^4 + 2 a s^2 + b has imaginary roots only for a > 0 and 0 < b < a^2.
    model = quick("x' = y; y' = z; z' = w; w' = -b*x - 2*a*z; real: x, y, z, w")
    found = regions_only(model, "a=0:1, b=0:1")
    centre, saddle = found.at(a=0.9, b=0.8), found.at(a=0.9, b=0.82)
    assert [r.equilibria[0].unstable_directions for r in (centre, saddle)] == [0, 2]
    assert area(centre) == pytest.approx(1 / 3, rel=1e-3)


@pytest.mark.parametrize(
    ("text", "count", "note"),
    [
        ("x' = x*(a - y); y' = y*(x - b)", 1, "E++ is non-hyperbolic throughout the map."),
        ("x' = x*(a - 1 - x - y); y' = b*y*(a - 1 - x - y)", 2, "is a continuum of equilibria"),
        ("x' = x*(a - 1 - x); b = 1", 2, "do not depend on b"),
        ("x' = x*(b - exp(x)); a = 1", 2, "do not depend on a"),
        ("S' = a*I - b*S*I; I' = b*S*I - a*I; S(0) = 1; I(0) = 1", 2, "conserved totals"),
    ],
)
def test_degenerate_maps_are_named(text, count, note):
    found = symlv.regimes(quick(text), vary="a=0:2, b=0:2")
    assert found.complete or found.searched
    assert len(found.regions) == count
    assert note in " ".join(found.notes)


def test_a_model_beyond_algebra_is_cut_along_numerical_curves():
    found = symlv.regimes(quick("x' = a + b*tanh(x) - x; real: x"), vary="a=-2:2, b=0:2")
    assert (found.evidence, found.complete, found.searched) == ("numerical", False, True)
    assert [len(region.stable) for region in found.regions] == [1, 2]
    assert [point.type for point in found.points] == ["cusp"]
    b = np.linspace(1, 2, 4001)
    half_width = np.sqrt(b * (b - 1)) - np.arccosh(np.sqrt(b))
    assert area(found.regions[1]) == pytest.approx(2 * half_width.mean(), rel=2e-3)


def test_an_exit_from_the_box_is_a_numerical_boundary():
    model = quick("x' = a - b*tanh(x)")
    found = symlv.regimes(model, vary="a=0:1, b=0.5:1", box="x=0:1")
    assert found.searched
    assert area(found.regions[0]) == pytest.approx(np.tanh(1) * 3 / 8, rel=1e-3)
    unbounded = symlv.regimes(model, vary="a=0:1, b=0.5:1")
    assert not unbounded.searched
    assert "A boundary is missing" in unbounded.notes[-1]


def test_a_map_survives_pickling():
    assert pickle.loads(pickle.dumps(bazykin())).at(alpha=0.3, mu=0.35).stable == ("E++a", "E++c")


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ("alpha=0:1", "two parameters, not 1"),
        ("alpha=0:1, mu=0:1, a=0:1", "two parameters, not 3"),
        ("alpha=0:1, alpha=0:2", "give one range"),
        ("alpha=1:0, mu=0:1", "lower first"),
        ("alpha=1:1, mu=0:1", "no range"),
        ("alpha=0:1, mu=0:inf", "mu: a map cannot be infinite"),
    ],
)
def test_bad_ranges_are_refused(vary, message):
    with pytest.raises(symlv.InputError, match=message):
        symlv.regimes(symlv.load("bazykin"), vary=vary)


@pytest.mark.parametrize(
    ("point", "message"),
    [
        ({"alpha": 1}, "mu has no value"),
        ({"alpha": 2, "mu": 1}, "from 0 to 6/5"),
        ({"alpha": 1, "mu": 1, "a": 1}, "not a varied parameter"),
    ],
)
def test_bad_points_are_refused(point, message):
    with pytest.raises(symlv.InputError, match=message):
        bazykin().at(**point)
