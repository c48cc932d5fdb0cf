"""Tables II and III of Takeuchi and Adachi (1983), and their coefficient H by three methods."""

import mpmath
import numpy as np
import pytest
from oracles import Field, values_of
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve

import symlv

MODEL = symlv.load("takeuchi-adachi")
FIELD = Field(MODEL)
# alpha, mu and the printed epsilon; then epsilon, omega and H as recomputed in mpmath
ROWS = [
    ("1.5", "0.138196601", "3.74467490", "3.7125951763572363818", 0.202988080618, -45.927587198),
    ("1.5", "0.276393202", "3.74363090", "3.715158511155180476", 0.191736531221, -50.9826838963),
    ("1.5", "0.414589803", "3.74002568", "3.7151971701151923383", 0.179554398472, -57.2297717938),
    ("1.5", "0.552786405", "3.73359091", "3.7124221406419299378", 0.166288167107, -65.121610692),
    ("1.5", "0.690983006", "3.72404025", "3.706526281676897822", 0.151716915115, -75.3963945818),
    ("1.5", "0.829179607", "3.71106829", "3.6971832875669990151", 0.135499447312, -89.3726834757),
    ("1.5", "0.967376208", "3.69434777", "3.6840461397781247882", 0.117054892, -109.74260163),
    ("1.5", "1.105572810", "3.67352716", "3.6667448383126698702", 0.0952339978212, -143.329976087),
    ("1.5", "1.243769410", "3.64822684", "3.6448831457056942524", 0.0670209456793, -216.705295942),
    ("1", "0.2", "5.66436887", "5.4837210535879354854", 0.300132909251, -6.34386778555),
    ("1", "0.4", "5.67218172", "5.5079657571071348328", 0.280848238418, -6.84422969623),
    ("1", "0.6", "5.66632819", "5.5192219323772608248", 0.259814103344, -7.44676775308),
    ("1", "0.8", "5.64310337", "5.5136312582910956053", 0.236811911631, -8.1782592577),
    ("1", "1.0", "5.59749821", "5.4860323821485325463", 0.211541299541, -9.08009445116),
    ("1", "1.2", "5.52229491", "5.4290813916100815708", 0.18355888107, -10.2258788811),
    ("1", "1.4", "5.40604659", "5.3312833046542415284", 0.152148104766, -11.7737345774),
    ("1", "1.6", "5.22758320", "5.1716353180946591682", 0.115987618222, -14.1664113669),
    ("1", "1.8", "4.93460777", "4.8987753480331726247", 0.071975416842, -19.3947943551),
]
each_row = pytest.mark.parametrize(("alpha", "mu", "printed", "true", "omega", "H"), ROWS)


def interior(values):
    """Return the three-species equilibrium, from the linear system."""
    alpha, beta, d, epsilon, mu = (values[k] for k in ("alpha", "beta", "d", "epsilon", "mu"))
    matrix = [[1, alpha, epsilon], [beta, 1, mu], [d * epsilon, d * mu, 0]]
    return np.linalg.solve(matrix, [values[k] for k in ("b1", "b2", "b3")])


def row_values(alpha, mu, epsilon):
    return values_of(MODEL.with_values(alpha=alpha, mu=mu, epsilon=epsilon))


def a19(values):
    """Evaluate (A19)-(A21) term by term, in the basis (Re q, Im q, v)."""
    state = interior(values)
    eigenvalues, vectors = np.linalg.eig(FIELD(state, values, 1))
    k, j = np.argmax(eigenvalues.imag), np.argmin(np.abs(eigenvalues.imag))
    w, xi, q = eigenvalues[k].imag, eigenvalues[j].real, vectors[:, k]
    T = np.column_stack([q.real, q.imag, vectors[:, j].real])
    X1, X2, X3 = np.einsum("ia,abc,bj,ck->ijk", np.linalg.inv(T), FIELD(state, values, 2), T, T)
    xx, xy, yy, xz, yz = (0, 0), (0, 1), (1, 1), (0, 2), (1, 2)
    a20 = [
        [2 * w**2 + xi**2, -2 * w * xi, 2 * w**2],
        [w * xi, xi**2, -w * xi],
        [2 * w**2, 2 * w * xi, 2 * w**2 + xi**2],
    ]
    Fxx, Fxy, Fyy = np.dot(a20, [-X3[xx], -X3[xy], -X3[yy]]) / (xi * (xi**2 + 4 * w**2))
    plane = (
        -X1[xx] * X1[xy] + X2[yy] * X2[xy] + X2[xx] * X2[xy]
        - X1[yy] * X1[xy] + X1[xx] * X2[xx] - X1[yy] * X2[yy]
    )  # fmt: skip
    bend = Fxx * (3 * X1[xz] + X2[yz]) + Fyy * (3 * X2[yz] + X1[xz]) + 2 * Fxy * (X1[yz] + X2[xz])
    return plane / w**2 + bend / w  # the field is quadratic, so its third derivatives vanish


@pytest.fixture(scope="module")
def closed_form():
    (entry,) = [e for e in symlv.hopf(MODEL).hopf if e.label == "E+++"]
    return entry


@each_row
def test_each_row_has_one_supercritical_hopf_point(alpha, mu, printed, true, omega, H):
    model = MODEL.with_values(alpha=alpha, mu=mu)
    result = symlv.bifurcations(model, vary={"epsilon": (0, 1000)}, digits=50)
    (point,) = [p for p in result.points if p.type == "hopf"]
    assert result.complete
    with mpmath.workdps(60):
        assert abs(point.parameters["epsilon"] - mpmath.mpf(true)) < 1e-19
    assert abs(point.parameters["epsilon"] - float(printed)) > 1e-3
    assert [float(point.omega), float(point.H)] == pytest.approx([omega, H], rel=1e-10)
    assert (point.criticality, point.side, point.cycle) == ("supercritical", "above", "stable")


@each_row
def test_closed_form_h_is_a19(closed_form, alpha, mu, printed, true, omega, H):
    values, e = row_values(alpha, mu, true), closed_form
    found = e.lambdify([e.condition, e.omega_squared, e.H, e.l1])(**values)
    assert found == pytest.approx([0, omega**2, H, H / 4], rel=1e-8, abs=1e-12)
    assert found[2] == pytest.approx(a19(values), rel=1e-8)
    assert e.lambdify(e.sign_factor)(**values) < 0


@each_row
def test_printed_values_solve_the_altered_equation(closed_form, alpha, mu, printed, true, omega, H):
    def altered(epsilon):
        values = row_values(alpha, mu, epsilon)
        x1, x2, z = state = interior(values)
        _, a0, a1, a2 = np.poly(FIELD(state, values, 1))
        return a0 * a1 - a2 + values["d"] * z**2 * (epsilon**2 * x1 + values["mu"] ** 2 * x2)

    assert altered(float(printed) - 1e-7) * altered(float(printed) + 1e-7) < 0
    assert abs(closed_form.lambdify(closed_form.condition)(**row_values(alpha, mu, printed))) > 1e-5


def test_closed_form_and_certified_numbers_agree_to_fifty_digits(closed_form):
    points = symlv.bifurcations(MODEL, vary="epsilon=5:6", digits=50).points
    (point,) = [p for p in points if p.type == "hopf"]
    values = values_of(MODEL) | {"epsilon": point.parameters["epsilon"]}
    H = closed_form.lambdify(closed_form.H, digits=50)(**values)
    with mpmath.workdps(60):
        assert abs(H / point.H - 1) < 1e-47


@pytest.mark.parametrize("row", [ROWS[0], ROWS[9], ROWS[10]])
def test_h_predicts_the_amplitude_of_an_integrated_cycle(closed_form, row):
    alpha, mu, _, true, omega, _ = row
    critical, amplitude = row_values(alpha, mu, true), 1e-3
    centre = interior(critical)
    _, q = FIELD.critical_pair(centre, critical)

    def orbit(unknowns):
        *others, period, epsilon = unknowns
        values = critical | {"epsilon": epsilon}
        start = [interior(values)[0] + amplitude, *others]
        times = np.linspace(0, period, 401)
        path = solve_ivp(
            lambda t, x: FIELD(x, values),
            (0, period),
            start,
            "DOP853",
            times,
            rtol=1e-12,
            atol=1e-14,
        )
        return path.y, FIELD(start, values)[0]

    def mismatch(unknowns):
        path, slope = orbit(unknowns)
        return [*(path[:, -1] - path[:, 0]), slope]

    guess = centre + amplitude * (q / q[0]).real
    cycle = fsolve(mismatch, [*guess[1:], 2 * np.pi / omega, critical["epsilon"]], epsfcn=1e-12)
    assert np.abs(mismatch(cycle)).max() < 1e-10
    beyond = critical | {"epsilon": cycle[-1]}
    growth = FIELD.critical_pair(interior(beyond), beyond)[0].real
    radius = np.ptp(orbit(cycle)[0][0]) / (4 * abs(q[0]))
    # In the normal form, the cycle has growth + omega * l1 * radius^2 = 0.
    measured = -4 * growth / (omega * radius**2)
    assert closed_form.lambdify(closed_form.H)(**critical) == pytest.approx(measured, rel=2e-3)
