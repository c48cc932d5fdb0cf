"""The whole analysis: its parts, what it skips, and what a timeout leaves."""

import time

import pytest

import symlv
from symlv import Model


def test_symbolic_parts_keep_parameters_and_numbers_use_the_values():
    result = symlv.analyze(symlv.load("rosenzweig-macarthur").with_values(b=3))
    assert result.complete
    assert {s.name for s in result.conditions["E++"].state["n"].free_symbols} == {"h", "m"}
    assert [entry.label for entry in result.hopf.hopf] == ["E++"]
    assert result.equilibria.equilibria[-1].state["n"] == 0.5
    assert result.series.coefficients["n"][0].name == "n"


def test_a_model_without_values_gets_no_numbers():
    result = symlv.analyze(Model.parse("x' = r*x*(1 - x)"))
    assert (result.complete, result.equilibria) == (True, None)
    assert "no value for r" in result.notes[0]


def test_a_forced_model_gets_only_its_series():
    result = symlv.analyze(symlv.load("cushing"))
    assert result.conditions is None
    assert result.series.complete


def test_a_model_that_is_not_rational_gets_closed_forms_and_numbers():
    result = symlv.analyze(Model.parse("x' = 2 - exp(x)"))
    assert result.complete
    assert str(result.conditions["E+"].state["x"]) == "log(2)"
    assert float(result.equilibria.equilibria[0].state["x"]) == pytest.approx(0.6931471805599453)


@pytest.mark.parametrize("command", ["conditions", "hopf", "analyze"])
def test_a_timeout_leaves_an_incomplete_result(command):
    n = range(5)
    terms = [" - ".join(f"a{i}{j}*x{j}/(h{i}{j} + x{j})" for j in n) for i in n]
    model = Model.parse("\n".join(f"x{i}' = x{i}*(r{i} - x{i} - {terms[i]})" for i in n))
    started = time.monotonic()
    assert not getattr(symlv, command)(model, timeout=1).complete
    assert time.monotonic() - started < 10
