import io
import math
from dataclasses import replace

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.figure import Figure

import symlv

pytestmark = pytest.mark.filterwarnings("error")
parse = symlv.Model.parse
DECAY = parse("x' = -x\nx(0) = 1")
CIRCLE = parse("x' = -y\ny' = x\nx(0) = 1\ny(0) = 0\nreal: x, y")


@pytest.fixture
def ax():
    """Give axes, and make sure afterwards that what they hold can be rendered."""
    figure = Figure(layout="constrained")
    yield figure.add_subplot()
    figure.savefig(io.BytesIO(), dpi=20)


def curves(ax):
    """Return the finite points of each labelled line."""
    points = {line.get_label(): line.get_xydata() for line in ax.lines}
    return {label: xy[np.isfinite(xy).all(axis=1)].T for label, xy in points.items()}


def marked(ax):
    lines = [line for line in ax.lines if line.get_gid() == "portrait" and line.get_ls() == "None"]
    return {
        tuple(np.round(xy, 6).tolist()): line.get_label().replace("\n", " ")
        for line in lines
        for xy in line.get_xydata()
    }


def legend(ax):
    return [text.get_text().strip() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize("options", [{}, {"digits": 20}], ids=["double", "digits"])
def test_the_curve_is_smooth_and_right(ax, options):
    symlv.simulate(CIRCLE, until=-60, **options).plot(ax=ax)
    t, x = curves(ax)["$x$"]
    assert (t[0], t[-1]) == (0, -60)
    assert abs(np.diff(t)).max() < 0.1
    assert x == pytest.approx(np.cos(t), abs=1e-6)


def test_fast_jumps_get_more_points(ax):
    model = parse("x' = 100*(x - x^3/3 - y)\ny' = x\nx(0) = 1\ny(0) = 0\nreal: x, y")
    symlv.simulate(model, until=4).plot(ax=ax)
    assert abs(np.diff(curves(ax)["$x$"][1])).max() < 0.09


def test_chosen_times_and_interrupted_runs_are_not_repeated(ax):
    chosen = symlv.simulate(DECAY, until=3, every=1)
    for result in (chosen, replace(chosen, chosen_times=False, complete=False)):
        replace(result, rerun=None).plot(ax=ax)
        assert curves(ax)["$x$"][0].tolist() == [0, 1, 2, 3]
    assert "incomplete" in ax.get_title("left")


def test_the_curve_ends_before_a_blow_up(ax):
    symlv.simulate(parse("x' = x^2\nx(0) = 1"), until=5).plot(ax=ax)
    t, x = curves(ax)["$x$"]
    assert 0.9 < t[-1] < 1
    assert x == pytest.approx(1 / (1 - t))
    assert "blow-up" in legend(ax)


@pytest.mark.parametrize("options", [{}, {"log": True}, {"view": "phase", "log": True}])
def test_a_run_without_rows_can_be_drawn(ax, options):
    result = symlv.simulate(parse("x' = x^2\ny' = -y\nx(0) = 1\ny(0) = 1"), at=[2])
    assert "incomplete" in result.plot(ax=ax, **options).get_title("left")


def test_a_logarithmic_axis(ax):
    model = parse("x' = -x\ny' = y\nx(0) = 1\ny(0) = 0")
    symlv.simulate(model, until=10).plot(log=True, ax=ax)
    assert ax.get_yscale() == "log"
    assert legend(ax) == ["$x$", "$y$ (zero)"]


def test_populations_beyond_floats_are_drawn_by_their_exponents(ax):
    symlv.simulate(DECAY, until="5000*log(10)").plot(log=True, ax=ax)
    t, power = curves(ax)["$x$"]
    assert power == pytest.approx(-t / math.log(10))
    assert ax.get_ylim()[0] < -5000
    assert ax.yaxis.get_major_formatter()(-5000.0) == "$10^{-5000}$"


def test_events_lie_on_their_curve(ax):
    symlv.simulate(CIRCLE, until=7, events="y = 1/2").plot(ax=ax)
    expected = [[math.pi / 6, 5 * math.pi / 6, 13 * math.pi / 6], [0.5] * 3]
    assert curves(ax)["y = 1/2"] == pytest.approx(np.array(expected))


def test_of_many_species_the_largest_are_named(ax):
    model = parse("\n".join(f"x{i}' = {i}*x{i}/50\nx{i}(0) = 1" for i in range(40)))
    symlv.simulate(model, until=1).plot(ax=ax)
    assert len(ax.lines) == 40
    assert legend(ax) == [*(f"$x_{{{i}}}$" for i in range(39, 33, -1)), "34 others"]


def test_names_stay_text(ax):
    model = parse("_a' = 1\n兔' = 1\nα1' = 1\n_a(0) = 0\n兔(0) = 0\nα1(0) = 0", name=r"$\nothing$")
    with mpl.rc_context({"font.family": "DejaVu Sans"}):
        symlv.simulate(model, until=1).plot(ax=ax)
    assert legend(ax) == ["_a", "[U+5154]", r"$\alpha_{1}$"]


def test_the_portrait_of_rosenzweig_and_macarthur(ax):
    symlv.simulate(symlv.load("rosenzweig-macarthur"), until=50).plot("phase", ax=ax)
    assert marked(ax) == {(0, 0): "saddle", (4, 0): "saddle", (1, 1.5): "unstable focus"}
    n, p = curves(ax)["$n$ nullcline"]
    assert p[n > 0] == pytest.approx(((1 - n / 4) * (n + 1))[n > 0], abs=1e-3)
    assert np.ptp(p[n == 0]) > 3
    assert np.ptp(n[n > 0]) > 3.9
    n, p = curves(ax)["$p$ nullcline"]
    assert n[p > 0] == pytest.approx(1, abs=1e-3)
    assert np.ptp(n[p == 0]) > 4


def test_the_arrows_follow_the_field(ax):
    symlv.equilibria(CIRCLE).plot(ax=ax)
    (field,) = ax.collections
    arrows = field.U + 1j * field.V
    middles = field.X + 1j * field.Y + arrows / 2
    away = abs(middles) > 0.1
    assert np.angle(arrows[away] / middles[away]) == pytest.approx(math.pi / 2)


@pytest.mark.parametrize(
    ("rate", "zeros"),
    [
        ("(x - 1)/(x - 2)", [1]),
        ("tan(x) - 1", [math.pi / 4]),
        ("atan(1/(x - 2))", []),
        ("x*(1 - x) - 1/4", [0.5]),
        ("x*log(2/x)", [0, 2]),
        ("tanh(x) + x*y", [0]),
        ("x/tanh(x)", []),
    ],
)
def test_nullclines_are_zeros_and_not_poles(ax, rate, zeros):
    ax.set(xlim=(0, 3), ylim=(0, 1))
    model = parse(f"x' = {rate}\ny' = -y\nx(0) = 0.9\ny(0) = 1")
    symlv.simulate(model, at=[0]).plot("phase", ax=ax)
    x, _ = curves(ax).get("$x$ nullcline", ([], []))
    assert np.unique(np.round(x, 3)) == pytest.approx(zeros, abs=1e-3)
    assert ax.get_xlim() == (0, 3)


@pytest.mark.parametrize(
    ("x", "y", "kind"),
    [
        ("-x", "-2*y", "stable node"),
        ("x", "2*y", "unstable node"),
        ("-x - y", "x - y", "stable focus"),
        ("x - y", "x + y", "unstable focus"),
        ("y", "x", "saddle"),
        ("-y - x^3", "x", "centre or weak focus"),
        ("x^2", "y", "non-hyperbolic"),
    ],
)
def test_kinds_of_equilibria(ax, x, y, kind):
    text = "x' = {}\ny' = {}\nx(0) = 0.1\ny(0) = 0.1\nreal: x, y"
    symlv.equilibria(parse(text.format(x, y))).plot(ax=ax)
    assert marked(ax) == {(0, 0): kind}
    ax.clear()
    ax.set(xlim=(-1, 2), ylim=(-1, 2))
    symlv.simulate(parse(text.format(f"tanh({x})", y)), until=1).plot("phase", ax=ax)
    assert marked(ax) == {(0, 0): kind}


def test_several_orbits_share_one_portrait(ax):
    for radius in (3, 1):
        symlv.simulate(CIRCLE, until=7, start={"x": radius}).plot("phase", states="y,x", ax=ax)
    assert len(ax.collections) == 1
    assert len(legend(ax)) == len(set(legend(ax))) == 5
    assert 3 < ax.get_xlim()[1] < 4
    assert ax.get_xlabel() == "$y$"
    assert abs(curves(ax)["$x$ nullcline"][0]).max() < 1e-9


def test_the_window_follows_a_population_below_zero(ax):
    symlv.simulate(parse("x' = -1\ny' = -y\nx(0) = 1\ny(0) = 1"), until=3).plot("phase", ax=ax)
    assert ax.get_xlim()[0] < -2
    assert -0.05 < ax.get_ylim()[0] < 0


def test_a_forced_model_has_no_nullclines_and_distant_samples_are_not_joined(ax):
    model = parse("x' = cos(t) - x\ny' = x - y\nx(0) = 1\ny(0) = 0\nreal: x, y")
    symlv.simulate(model, until=30, every=2).plot("phase", ax=ax)
    assert legend(ax) == ["orbit", "start"]
    assert ax.lines[0].get_linestyle() == "None"


def test_three_states_on_new_axes_leave_the_settings_alone():
    pyplot = pytest.importorskip("matplotlib.pyplot")
    before = dict(mpl.rcParams)
    result = symlv.simulate(symlv.load("vano"), until=10)
    ax = result.plot("phase")
    pyplot.close(ax.figure)
    assert (ax.name, ax.get_zlabel()) == ("3d", "$x_{3}$")
    assert "projection" in ax.get_title("left")
    assert dict(mpl.rcParams) == before


def test_the_exponents_settle(ax):
    model = parse("x' = y\ny' = -2*x - 3*y\nx(0) = 1\ny(0) = 0\nreal: x, y")
    symlv.exponents(model, until=200).plot(ax=ax)
    ends = [xy[1][-1] for label, xy in curves(ax).items() if "lambda" in label]
    assert ends == pytest.approx([-1, -2], abs=1e-3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"view": "orbit"}, "'time' or 'phase'"),
        ({"view": "phase", "states": ["x"]}, "two or three"),
        ({"states": ["w"]}, "not a state"),
        ({"view": "phase"}, "projection='3d'"),
    ],
)
def test_bad_requests(ax, options, message):
    with pytest.raises(symlv.InputError, match=message):
        symlv.simulate(symlv.load("lorenz"), until=1).plot(ax=ax, **options)
