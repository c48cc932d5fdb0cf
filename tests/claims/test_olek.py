"""The bundled claims, against SciPy and the paper's recurrences run as they are printed."""

from decimal import ROUND_DOWN, ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from math import comb, factorial

import mpmath
import numpy as np
import pytest
from scipy.integrate import solve_ivp

import symlv

TWO = [0.1, 0.08], [[-0.0014, -0.0012], [-0.0009, -0.001]], [4, 10]
THREE = [1, 1, 1], -0.1 - 0.9 * np.eye(3), [0.2, 0.3, 0.5]


@pytest.fixture(scope="module")
def result():
    return symlv.check("olek", digits=25)


def test_the_formulas(result):
    assert (result.complete, result.unexpected, result.evidence) == (True, (), "numerical")
    assert all(
        result[id].reason.startswith("Proved") for id in ("20.N1", "20.N2", "22", "23", "26")
    )
    assert {claim.id for claim in result.claims if claim.erratum} == {
        *("33", "34", "2.2.decomposition-N1", "2.2.numerical-N1")
    }
    assert (result["steady.N1"].computed, result["steady.N2"].computed) == (12.5, 68.75)


@pytest.mark.parametrize(("id", "i"), [("33", "1"), ("34", "2")])
def test_the_counterexamples_are_real(result, id, i):
    example = result[id].counterexample
    p = {str(name): Fraction(str(value)) for name, value in example.parameters.items()}

    def third(weight):
        c = {s: [p[f"N{s}"]] for s in "12"}
        for n in range(3):
            for s in "12":
                pairs = ((j, k) for j in "12" for k in range(n + 1))
                total = sum(weight(n, k) * p[f"a{s}{j}"] * c[s][k] * c[j][n - k] for j, k in pairs)
                c[s].append(p[f"b{s}"] * c[s][n] + total)
        return c[i][3]

    assert example.printed == third(lambda n, k: 1) != third(comb) == example.computed


def scheme(terms, step, until):
    """Run (24)-(26) at b = 1 and a = -3."""
    N, h = mpmath.mpf("0.1"), mpmath.mpf(step)
    for _ in range(int(Fraction(until) / Fraction(step))):
        c = [N]
        for n in range(terms - 1):
            c.append(c[n] - 3 * sum(comb(n, k) * c[k] * c[n - k] for k in range(n + 1)))
        N = sum(c[n] * h**n / factorial(n) for n in range(terms))
    return N


def test_each_column_of_table_1_has_its_own_method(result):
    cells = [claim for claim in result.claims if claim.place == "Table 1"]
    assert [(claim.verdict, claim.digits) for claim in cells] == [("agrees", 10)] * 35
    schemes = {"coarse": (3, "0.1"), "fine": (3, "0.001"), "long": (16, "0.1")}
    with mpmath.workdps(35):
        for claim in cells:
            t, method = claim.cell.t, schemes.get(claim.cell.column)
            true = scheme(*method, t) if method else 1 / (3 + 7 * mpmath.exp(-mpmath.mpf(t)))
            assert abs(claim.computed - true) < 1e-25
            assert (claim.evidence == "certified") == (claim.cell.column == "exact")


def right_digits(printed, true):
    printed, true = Decimal(printed), Decimal(f"{true:.13g}")
    lengths = range(1, len(printed.as_tuple().digits) + 1)
    cuts = (Context(n, rounding) for n in lengths for rounding in (ROUND_HALF_UP, ROUND_DOWN))
    return max(cut.prec for cut in cuts if cut.plus(printed) == cut.plus(true))


@pytest.mark.parametrize(("table", "system"), [(2, TWO), (3, TWO), (4, THREE)])
def test_the_right_digits_of_every_entry(result, table, system):
    b, a, start = map(np.array, system)
    cells = [claim for claim in result.claims if claim.place == f"Table {table}"]
    times = sorted({float(claim.cell.t) for claim in cells})
    options = {"t_eval": times, "rtol": 1e-13, "atol": 0, "max_step": times[-1] / 1000}
    states = solve_ivp(lambda t, N: N * (b + a @ N), (0, times[-1]), start, "DOP853", **options).y
    assert len(cells) == 11 * 2 * len(b)
    for claim in cells:
        true = states[int(claim.cell.column[-1]) - 1, claim.cell.row - 1]
        assert float(claim.computed) == pytest.approx(true, rel=1e-12)
        assert claim.digits == right_digits(claim.printed, true), claim.id
        full = len(Decimal(claim.printed).as_tuple().digits)
        assert claim.verdict == ("agrees" if claim.digits == full else "differs")
