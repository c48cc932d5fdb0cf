import numpy as np
import pytest

import symlv
from symlv import Model

HOPF = Model.parse(
    "x' = x*(a - x^2 - y^2) - y\ny' = y*(a - x^2 - y^2) + x\nreal: x, y, a\n"
    "a = 4\nx(0) = 1\ny(0) = 0"
)


def test_a_section_of_a_circle():
    found = symlv.section(HOPF, where="y > 0", until=40)
    assert found.points["x"] == pytest.approx([2] * 3)  # at 8 pi, 10 pi and 12 pi
    assert found.to_csv().startswith("x,y\n2")


def test_a_stroboscopic_section():
    forced = Model.parse("x' = 1 + cos(t) - x\nx(0) = 3")  # tends to 1 + (cos t + sin t)/2
    assert symlv.section(forced, until="20*pi").points["x"] == pytest.approx([1.5] * 6)


def test_the_maxima_grow_as_a_square_root():
    points = symlv.orbits(HOPF, vary="a=1:4", until=60, count=4).points
    assert set(points["a"]) == {1, 2, 3, 4}
    assert points["x"] == pytest.approx(np.sqrt(points["a"]))


def test_takeuchi_and_adachis_road_to_chaos():
    model = symlv.load("takeuchi-adachi")
    points = symlv.orbits(model, vary="epsilon=6:8", until=20000, count=2, state="z").points
    peaks = [set(points["z"][points["epsilon"] == value].round(4)) for value in (6, 8)]
    assert list(map(len, peaks)) == [1, 2]
    chaos = symlv.exponents(model.with_values(epsilon=10), until=100_000, count=1)
    assert chaos.exponents[0] > chaos.errors[0]
