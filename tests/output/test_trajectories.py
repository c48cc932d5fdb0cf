import csv
import json
import math
import re
from dataclasses import replace

import mpmath
import numpy as np
import pytest

import symlv
from symlv.analysis.trajectory import Exponents
from symlv.model.names import Named
from symlv.output import to_markdown, to_terminal
from symlv.output.data import decimal, decimals

DECAY = symlv.Model.parse("x' = -r*x\nr = 1\nx(0) = 1")
MANY = symlv.Model.parse("\n".join(f"x{i}' = -{i}*x{i}/10\nx{i}(0) = 1" for i in range(100)))
SPECTRUM = Exponents(
    model=DECAY,
    parameters=Named(),
    complete=True,
    until=100.0,
    exponents=(0.9, 0.0, -14.57),
    errors=(0.012, 3e-5, 0.1),
    dimension=2.062,
    dimension_error=0.001,
    times=(100.0,),
    history=((0.9, 0.0, -14.57),),
)


def words(result):
    return " ".join(to_terminal(result, width=100).split())


def rows(text):
    return [line.split() for line in text.splitlines() if re.match(r"[\d.]+   ", line)]


def test_floats_are_written_as_mpmath_numbers_are():
    random = np.random.default_rng(0)
    values = random.normal(size=600) * 10.0 ** random.integers(-25, 25, 600)
    values = np.append(values, [0.0, -0.0, 1e-4, 1e-5, 1e14, 1e15, 1e-300, 5e-324, 100.0])
    assert decimals(values, None) == [decimal(mpmath.mpf(float(v)), 15) for v in values]


def test_json_of_a_trajectory():
    result = symlv.simulate(DECAY, until=2, every=1, events="x = 1/2", sensitivity="r")
    data = json.loads(json.dumps(result.to_dict()))
    assert (data["t"], data["precision"], data["digits"]) == (["0", "1", "2"], "double", None)
    assert data["state"]["x"][1] == f"{math.exp(-1):.15g}"
    assert float(data["sensitivity"]["x"]["r"][2]) == pytest.approx(-2 * math.exp(-2))
    assert data["events"][0]["t"] == f"{math.log(2):.15g}"
    assert isinstance(data["steps"], int)
    assert not {"rerun", "progress", "chosen_times"} & data.keys()


def test_a_population_beyond_floats_is_written_out():
    result = symlv.simulate(DECAY, at=[1, "5000*log(10) - log(2)"])
    for text in (result.to_dict()["state"]["x"][1], result.to_csv().split(",")[-1]):
        assert abs(mpmath.mpf(text) / mpmath.mpf("2e-5000") - 1) < 1e-9


def test_few_digits_shorten_the_values_but_not_the_given_times():
    data = symlv.simulate(DECAY, at=["1.0001", "1.0002", 5], digits=3, stop="x < 0.1").to_dict()
    assert data["t"] == ["1.0001", "1.0002", "2.3"]
    assert data["state"]["x"] == ["0.368", "0.368", "0.1"]


def test_csv_with_a_state_named_t(tmp_path):
    model = symlv.Model.parse("t' = -time*t\ntime = 2\nt(0) = 3")
    result = symlv.simulate(model, until=1, every=1, sensitivity=["t", "time"])
    text = result.to_csv(path := tmp_path / "run.csv")
    assert path.read_text() == text
    *_, last = csv.DictReader(text.splitlines())
    decay = math.exp(-2)
    expected = {"time_1": 1, "t": 3 * decay, "dt/dt(0)": decay, "dt/dtime": -3 * decay}
    assert {name: float(value) for name, value in last.items()} == pytest.approx(expected)


def test_the_accuracy_is_stated():
    double, precise = (words(symlv.simulate(DECAY, until=1, digits=d)) for d in (None, 20))
    assert "double precision" in double
    assert "confirmed" not in double
    assert "confirmed 20 digits. That is numerical evidence, not a proof" in precise
    assert "double" not in precise
    # One Euler step gives 0, and the solution is 1/e.
    euler = words(symlv.simulate(DECAY, until=1, terms=2, step=1))
    assert "not of the solution" in euler
    assert "up to 0.37 away" in euler


def test_default_times_are_a_selection_that_includes_the_last():
    text = to_terminal(symlv.simulate(DECAY, until=20), width=100)
    assert [row[0] for row in rows(text)] == [str(t) for t in range(21)]
    assert "--format csv" in text


def test_chosen_times_are_all_printed_but_a_notebook_stays_short():
    result = symlv.simulate(DECAY, until=3, every=0.001)
    assert len(rows(str(result))) == 3001
    assert "selection" not in words(result)
    assert to_markdown(result).count("\n|") < 25
    assert "| $3$ |" in to_markdown(result)
    assert "selection from 3001 times" in to_markdown(result)


def test_many_species_fit_the_terminal():
    summary = to_terminal(symlv.simulate(MANY, until=1), width=80).splitlines()
    assert len(summary) < 130
    (last,) = [line.split() for line in summary if line.startswith("x99 ")]
    assert float(last[2]) == pytest.approx(math.exp(-9.9))
    whole = to_terminal(symlv.simulate(MANY, at=[1]), width=80)
    assert max(map(len, whole.splitlines())) <= 80
    values = [float(value) for row in rows(whole) for value in row[1:]]
    assert values == pytest.approx(np.exp(-np.arange(100) / 10))


def test_long_numbers_stay_whole():
    text = to_terminal(symlv.simulate(DECAY, at=[1], digits=300), width=80)
    with mpmath.workdps(320):
        assert f"t = 1 x: {mpmath.nstr(mpmath.exp(-1), 300)}" in " ".join(text.split())


def test_events_and_sensitivities_are_shown():
    text = words(symlv.simulate(DECAY, at=[1], events="x = 1/2", sensitivity="x"))
    assert re.search(r"t dx/dx\(0\) -+ 1 0.36787944117", text)
    assert re.search(r"x = 1/2, falling ~+ t x -+ 0.69314718055\d+ 0.5", text)


def test_a_run_that_reached_no_time_can_be_shown():
    result = symlv.simulate(symlv.Model.parse("x' = x^2\nx(0) = 1"), at=[2])
    for text in (str(result), result.latex(), to_markdown(result)):
        assert "INCOMPLETE" in text
        assert "None of the times" in text
    assert result.to_csv() == "t,x\n"


def test_exponents_have_the_decimals_of_their_errors():
    text = words(SPECTRUM)
    assert "lambda1 = 0.900 +- 0.012 lambda2 = 0.000000 +- 0.000030" in text
    assert "dimension: 2.0620 +- 0.0010" in text
    assert "needs more" in words(replace(SPECTRUM, dimension=None))
    data = SPECTRUM.to_dict()
    assert (data["exponents"], data["errors"][1]) == (["0.9", "0", "-14.57"], "3e-5")
    assert not {"times", "history", "progress"} & data.keys()


@pytest.mark.parametrize(
    "analysis",
    [
        lambda: symlv.simulate(MANY, until=100, every=50),
        lambda: symlv.simulate(MANY, until=100, events="x1 < 1/2", sensitivity="x1"),
        lambda: symlv.simulate(symlv.load("lorenz"), until="pi", events="x=y", sensitivity=True),
        lambda: symlv.simulate(symlv.load("lorenz"), until="pi/1000", digits=28),
        lambda: symlv.simulate(DECAY, until="pi", digits=60),
        lambda: symlv.simulate(DECAY, at=[1, 2], digits=1000, events="x < 1/2"),
        lambda: SPECTRUM,
    ],
    ids=["panels", "summary", "sensitivities", "28-digits", "60-digits", "1000-digits", "spectrum"],
)
def test_latex_fits_the_page(analysis, pdflatex):
    result = analysis()
    assert pdflatex(result.latex(standalone=True)) == []
    article = r"\documentclass{article}\usepackage{amsmath,booktabs,longtable}\begin{document}"
    assert pdflatex(article + result.latex() + r"\end{document}") == []
