import json
import os
import re
import signal
import subprocess
import sys

import pytest

import symlv


def test_help_does_not_import_the_mathematics():
    call = [sys.executable, "-X", "importtime", "-m", "symlv", "--help"]
    done = subprocess.run(call, capture_output=True, text=True, check=True)
    assert "bifurcations" in done.stdout
    assert not any(name in done.stderr for name in ("sympy", "numpy", "flint", "matplotlib"))


def test_models_and_show(command):
    assert json.loads(command("models --format json")[1])["models"] == symlv.models()
    assert symlv.Model.parse(command("show sir")[1]) == symlv.load("sir")


def test_series_substitutes_only_the_options(command, logistic):
    _, out, _ = command("series", logistic, "--terms 2 --set K=1 --set K=2*2 --format json")
    second = json.loads(out)["coefficients"]["x"][1]
    assert symlv.lambdify(second)(r=5, x=2) == 5
    _, out, _ = command("series", logistic, "--set r=1,K=1 --start x=1/2 --format json")
    # The logistic function is 1/2 + t/4 - t^3/48 + ...
    found = symlv.lambdify(json.loads(out)["coefficients"]["x"])()
    assert found == [1 / 2, 1 / 4, 0, -1 / 8]


def test_equilibria(command, logistic):
    status, out, _ = command(
        "equilibria", logistic, "--stable --set K=1/3 --digits 30 --format json"
    )
    assert status == 0
    assert [e["state"]["x"] for e in json.loads(out)["equilibria"]] == ["0." + "3" * 30]


def test_bifurcations(command, tmp_path):
    (path := tmp_path / "harvest.model").write_text("x' = x*(1 - x) - h")
    _, out, _ = command("bifurcations", path, "--vary h=0.1:1 --box x=0:1 --format json")
    points = json.loads(out)["points"]
    assert [(p["type"], float(p["parameters"]["h"])) for p in points] == [("fold", 0.25)]


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("conditions sir", "R0 > 1"),
        ("hopf rosenzweig-macarthur --format latex", r"\end{document}"),
        ("analyze sir --format json", '"complete": true'),
    ],
)
def test_formats(command, arguments, expected):
    status, out, err = command(arguments)
    assert (status, err) == (0, "")
    assert expected in out


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("conditions takeuchi-adachi --set epsilom=1", "Did you mean 'epsilon'?"),
        ("conditions sir --set beta", "NAME=VALUE"),
        ("conditions sir --timeout 0", "timeout"),
        ("show takeuchi", "takeuchi-adachi"),
        ("series sir --terms 0", "terms"),
        ("series sir --format pdf", "--format"),
        ("bifurcations sir", "--vary"),
        ("check no-such-paper", "no-such-paper"),
    ],
)
def test_bad_input(command, arguments, expected):
    status, out, err = command(arguments)
    assert (status, out) == (2, "")
    assert expected in err


def test_a_timeout_prints_what_there_is(command):
    status, out, _ = command("series hastings-powell --terms 50 --timeout 0.05 --format json")
    assert status == 3
    assert json.loads(out)["complete"] is False


def test_an_internal_error_shows_no_traceback(command, monkeypatch):
    monkeypatch.setattr("symlv.model.files.load", lambda name: 1 / 0)
    status, _, err = command("show sir")
    assert status == 3
    assert "internal error" in err
    assert "Traceback" not in err


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
@pytest.mark.parametrize(
    ("arguments", "awaited"),
    [
        ("series hastings-powell --terms=50", rb"Ctrl-C"),
        ("simulate lorenz --until=1e8", rb"\d%.*\d:\d\d:\d\d.* left"),
    ],
    ids=["summary", "bar"],
)
def test_progress_on_a_terminal_and_ctrl_c(arguments, awaited):
    screen, terminal = os.openpty()
    process = subprocess.Popen(
        [sys.executable, "-m", "symlv", *arguments.split(), "--timeout=30", "--format=json"],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env={**os.environ, "TERM": "xterm", "COLUMNS": "200"},
        # A shell's background jobs inherit an ignored Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    os.close(terminal)
    shown = b""
    while not re.search(awaited, shown):
        shown += os.read(screen, 4096)
    process.send_signal(signal.SIGINT)
    out, _ = process.communicate(timeout=30)
    os.close(screen)
    assert process.returncode == 3
    assert "interrupted" in json.loads(out)["notes"][-1]


@pytest.mark.parametrize(("printed", "status"), [("k", 0), ("2*k", 1)])
def test_check_fails_on_an_unexpected_difference(command, tmp_path, printed, status):
    (path := tmp_path / "claims.toml").write_text(
        'format = 1\nmodel = "rosenzweig-macarthur"\n'
        f'[[claim]]\nid = "c"\nask = "value"\nat = "E+0"\nof = "n"\nprinted = "{printed}"\n'
    )
    assert command("check", path)[0] == status
