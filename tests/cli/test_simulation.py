import json
import math
import subprocess
import sys

import mpmath
import pytest

from symlv.output import plots


def exact(t):
    """The solution of the `logistic` fixture."""
    return 3 / (1 + 2 * math.exp(-2 * t))


def test_simulate_as_json(command, logistic):
    status, out, err = command("simulate", logistic, "--until 1 --every 1/2 --format json")
    data = json.loads(out)
    assert (status, err, data["t"]) == (0, "", ["0", "0.5", "1"])
    assert list(map(float, data["state"]["x"])) == pytest.approx([1, exact(0.5), exact(1)])


def test_values_digits_and_listed_times(command, logistic):
    options = "--set K=1,r=1 --start x=1/2 --at=-1,-2 --at=-pi --digits 30 --format csv"
    _, out, _ = command("simulate", logistic, options)
    with mpmath.workdps(50):
        t, x = (mpmath.nstr(v, 30) for v in (-mpmath.pi, 1 / (1 + mpmath.exp(mpmath.pi))))
    assert out.splitlines()[3] == f"{t},{x}"


def test_the_fixed_scheme(command, logistic):
    _, out, _ = command("simulate", logistic, "--until 3/4 --terms 2 --step 3/4 --format csv")
    assert out == "t,x\n0,1\n0.75,2\n"


def test_events_stop_and_sensitivity(command, logistic):
    options = "--until 9 --event x=3/2 --event t>0.1 --stop x>2 --sensitivity r,x --format json"
    status, out, _ = command("simulate", logistic, options, "--tolerance 1e-10")
    data = json.loads(out)
    times = [float(event["t"]) for event in data["events"]]
    assert times == pytest.approx([0.1, math.log(2) / 2, math.log(2)])
    assert (status, list(data["sensitivity"]["x"])) == (0, ["r", "x"])


@pytest.mark.parametrize(
    ("name", "options", "start"),
    [
        ("a.CSV", "", "t,x\n"),
        ("a.json", "", "{"),
        ("a.tex", "", r"\documentclass"),
        ("a.dat", "--format csv", "t,x\n"),
    ],
)
def test_an_output_file(command, logistic, tmp_path, name, options, start):
    path = tmp_path / name
    status, out, _ = command("simulate", logistic, "--until 1 --every 0.001 -o", path, options)
    assert status == 0
    assert path.read_text().startswith(start)
    assert "double precision" in out
    assert len(out.splitlines()) < 50


def test_a_blow_up_is_explained_and_still_drawn(command, tmp_path):
    (model := tmp_path / "m.model").write_text("x' = x^2\nx(0) = 1")
    figure = tmp_path / "a.pdf"
    status, out, err = command("simulate", model, "--until 2 --format csv --plot", figure)
    assert status == 3
    assert out.startswith("t,x\n0,1\n")
    assert "blows up" in err
    assert figure.read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("options", "view", "states"),
    [
        ("", "time", "xyz"),
        ("--view phase", "phase", "xyz"),
        ("--axes z,x", "phase", "zx"),
        ("--axes z", "time", "z"),
        ("--axes z,x --view time", "time", "zx"),
    ],
)
def test_the_view(command, monkeypatch, tmp_path, options, view, states):
    calls = []
    monkeypatch.setattr(plots, "trajectory", lambda result, **how: calls.append(how))
    command("simulate lorenz --until 1 --plot", tmp_path / "a.png", options)
    assert [(how["view"], "".join(map(str, how["states"]))) for how in calls] == [(view, states)]


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("simulate lorenz -o missing/a.csv", "no folder"),
        ("simulate lorenz -o a.xlsx", "add --format"),
        ("simulate lorenz -o a.csv --format json", "Change one"),
        ("simulate lorenz --plot a.doc", ".png"),
        ("simulate lorenz --plot a.png --axes x,w", "'w' is not a state"),
        ("simulate olek-logistic --plot a.png --view phase", "two or three"),
        ("simulate lorenz --log", "Add --plot"),
        ("exponents lorenz --plot missing/a.png", "no folder"),
        ("equilibria lorenz --plot a.png", "two states"),
    ],
)
def test_bad_output_is_refused_before_the_work(command, monkeypatch, tmp_path, arguments, expected):
    monkeypatch.chdir(tmp_path)
    name = arguments.split()[0]
    monkeypatch.setattr(f"symlv.analysis.{name}.{name}", lambda *_, **__: pytest.fail("it ran"))
    status, out, err = command(arguments)
    assert (status, out, list(tmp_path.iterdir())) == (2, "", [])
    assert expected in err


def test_a_timed_out_run_is_printed_and_drawn(command, tmp_path):
    options = "--until 1e8 --timeout 0.3 --view phase --format json --plot"
    status, out, _ = command("simulate lorenz", options, figure := tmp_path / "a.svg")
    assert (status, json.loads(out)["complete"]) == (3, False)
    assert "incomplete" in figure.read_text()


def test_exponents(command, logistic, tmp_path):
    options = "--until 200 --transient 50 --count 1 --digits 30 --format json --plot"
    status, out, _ = command("exponents", logistic, options, figure := tmp_path / "a.png")
    data = json.loads(out)
    assert (status, data["transient"]) == (0, "50")
    assert list(map(float, data["exponents"])) == pytest.approx([-2])
    assert figure.read_bytes().startswith(b"\x89PNG")


def test_a_portrait_needs_no_pyplot(tmp_path):
    figure = tmp_path / "a.svg"
    call = [sys.executable, "-X", "importtime", "-m", "symlv", "equilibria", "bazykin"]
    done = subprocess.run([*call, "--plot", figure], capture_output=True, text=True, check=True)
    assert "Eigenvalues" in done.stdout
    assert "stable focus" in figure.read_text()
    assert "pyplot" not in done.stderr
