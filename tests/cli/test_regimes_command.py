"""The command `regimes`."""

import json

import pytest

PLANE = "regimes rosenzweig-macarthur --vary k=0:10 --vary m=0:2"


def test_json_and_figure(command, tmp_path):
    status, out, _ = command(PLANE, "--format json --log-axis k --plot", tmp_path / "map.svg")
    assert status == 0
    assert [region["stable"] for region in json.loads(out)["regions"]] == [["E+0"], ["E++"], []]
    assert "unstable directions" in (tmp_path / "map.svg").read_text()


def test_a_timeout_leaves_an_empty_map(command, tmp_path):
    line = "regimes bazykin --vary alpha=0:1 --vary mu=0:3 --timeout 0.001 --plot"
    status, out, _ = command(line, tmp_path / "map.png")
    assert status == 3
    assert "No region was found, but the search is incomplete." in out
    assert (tmp_path / "map.png").exists()


@pytest.mark.parametrize(
    ("more", "message"), [("--log", "Add --plot"), ("--log-axis a --plot a.png", "is not varied")]
)
def test_figure_options_are_checked_first(command, more, message):
    status, out, err = command(PLANE, more)
    assert (status, out) == (2, "")
    assert message in err
