import subprocess
import sys
from pathlib import Path

SCRIPT = Path(__file__).parents[2] / "derivations" / "hsu.py"


def test_the_derivation(tmp_path, pdflatex):
    subprocess.run([sys.executable, str(SCRIPT), str(tmp_path)], capture_output=True, check=True)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["hsu.tex", "hsu_figure_2.pdf"]
    source = (tmp_path / "hsu.tex").read_text()
    # The Hopf points are from mpmath at 50 digits. The paper calls the cycles stable.
    assert "$0.852935238452$" in source
    assert "$1.17406861686$" in source
    assert "each of its computed cycles is stable." in source
    assert pdflatex(source) == []
