"""Regime maps as text, LaTeX and figures."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

import symlv


@pytest.fixture(scope="module")
def found():
    return symlv.regimes(symlv.load("bazykin"), vary="alpha=0:1.2, mu=0:3")


def numbers(ax):
    return {int(text.get_text()): text for text in ax.texts if text.get_text().isdigit()}


def test_text_and_latex(found, pdflatex):
    assert "E++a, E++c   E00 [1], E+0 [1], E++b [1]" in str(found)
    assert pdflatex(found.latex(standalone=True)) == []


@pytest.mark.parametrize(
    ("log", "scales"), [(False, "linear linear"), (True, "log log"), ("mu", "linear log")]
)
def test_each_number_is_in_its_region_or_points_into_it(found, log, scales):
    figure = Figure(layout="constrained")
    ax = found.plot(ax=figure, log=log)
    assert f"{ax.get_xscale()} {ax.get_yscale()}" == scales
    assert sorted(numbers(ax)) == [region.number for region in found.regions]
    for count, text in numbers(ax).items():
        assert found.at(alpha=float(text.xy[0]), mu=float(text.xy[1])).number == count
    assert numbers(ax)[found.at(alpha=0.894, mu=0.00401).number].arrow_patch is not None
    shown = {text.get_text() for text in figure.findobj(Text)}
    assert {"fold", "subcritical Hopf", "CP: cusp", r"$\mathbf{S}$,1,$\mathbf{S}$"} <= shown
    assert figure.bbox_inches.padded(0.01).count_contains(figure.get_tightbbox().corners()) == 4


def test_limits_zoom_in_and_regions_differ_in_grey(found):
    figure = Figure()
    canvas, ax = FigureCanvasAgg(figure), figure.add_subplot(xlim=(0.6, 1.1), ylim=(0, 0.05))
    found.plot(ax=ax)
    assert ax.get_xlim() == (0.6, 1.1)
    assert found.at(alpha=0.3, mu=0.35).number not in numbers(ax)
    canvas.draw()
    grey = np.asarray(canvas.buffer_rgba())[::-1, :, :3] @ (0.299, 0.587, 0.114)
    places = ax.transData.transform([(0.63, 0.005), (0.85, 0.045), (1.08, 0.005)]).astype(int)
    assert np.diff(np.sort([grey[y, x] for x, y in places])).min() > 10
