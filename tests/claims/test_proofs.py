import sympy as sp

import symlv
from symlv.analysis.chart import Chart
from symlv.claims.proofs import Prover


def test_nothing_is_proved_on_an_empty_surface():
    model = symlv.Model.parse("x' = a - b*x")
    a, b = model.parameters
    chart = Chart(model, symlv.conditions(model)["E+"], [], admissible=True)
    assert Prover(chart, sp.true, a - b).equal(a, b)
    assert not Prover(chart, sp.true, a + b).equal(a, b)
    assert not Prover(chart, a > 2 * b, a - b).same_sign(a, -b)
