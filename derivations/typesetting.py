"""What the derivations share: pieces of LaTeX, and the command line that writes their files."""

import argparse
import io
import tempfile
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TypeVar

import mpmath
import sympy as sp
from matplotlib.figure import Figure

import symlv
from symlv.analysis.diagram import Curve
from symlv.analysis.results import Result
from symlv.claims.results import Check
from symlv.output import inline_latex as tex

R = TypeVar("R", bound=Result)
DIGITS = 12
PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[T1]{fontenc}
\usepackage{lmodern}
\usepackage[margin=22mm]{geometry}
\usepackage{amsmath,booktabs,graphicx}
\raggedright\parskip=4pt\lineskip=3pt \binoppenalty=100
\newcommand{\formula}[2]{\par\hangindent=6em\noindent\makebox[4em][l]{#1}%
  {\everymath{\displaystyle}#2}\par}
\begin{document}"""


def document(title: str, parts: Iterable[str]) -> bytes:
    """Return the whole LaTeX source."""
    lead = "Equations and tables have the paper's numbers. Printed values are those of our copy."
    parts = [PREAMBLE, rf"\section*{{{title}}}", lead, *parts, "\\end{document}\n"]
    return "\n\n".join(parts).encode("ascii")


def formula(left: str, right: sp.Expr, tag: str = "") -> str:
    """Return one equation, with the paper's number if it has one."""
    return rf"\formula{{{tag}}}{{{left}${{}}=\nobreak{{}}${tex(right)}}}"


def table(columns: str, header: list[str], rows: Iterable[list[str]]) -> str:
    """Return a centred table."""
    first, *rest = (" & ".join(row) + r" \tabularnewline" for row in [header, *rows])
    start, end = rf"\begin{{center}}\begin{{tabular}}{{{columns}}}", r"\end{tabular}\end{center}"
    return "\n".join([start, r"\toprule", first, r"\midrule", *rest, r"\bottomrule", end])


def decimal(value: mpmath.mpf | float, digits: int = DIGITS) -> str:
    """Return a number, for use between dollar signs."""
    text = mpmath.nstr(mpmath.mpmathify(value), digits, strip_zeros=False)
    mantissa, _, exponent = text.partition("e")
    return mantissa + (rf" \times 10^{{{int(exponent)}}}" if exponent else "")


def label(text: str) -> str:
    """Return an equilibrium's label, with its signs as a subscript."""
    return f"$E_{{{text[1:]}}}$"


def written_out(value: sp.Basic, where: Mapping[sp.Symbol, sp.Expr]) -> sp.Basic:
    """Substitute abbreviations, each of which may use earlier ones."""
    for name in reversed(list(where)):
        value = value.xreplace({name: where[name]})
    return value


def setting(values: Mapping[str, object]) -> str:
    """Return parameters with their values."""
    return ", ".join(f"{tex(sp.Symbol(p))}~$= {value}$" for p, value in values.items())


def arcs(curve: Curve) -> str:
    """Return a table of the arcs of a Hopf curve, with the sign of H along each."""
    names = ", ".join(map(tex, curve.arcs[0].start))
    signs = {"supercritical": "$H < 0$", "subcritical": "$H > 0$"}

    def place(at: Mapping[sp.Symbol, mpmath.mpf]) -> str:
        return f"$({', '.join(decimal(x, 8) if x else '0' for x in at.values())})$"

    rows = (
        [place(arc.start), place(arc.end), f"{signs[arc.criticality]}, {arc.criticality}"]
        for arc in curve.arcs
    )
    return table("lll", [f"From ({names})", "To", "Along the whole arc"], rows)


class Figures(dict[str, bytes]):
    """The PDF files of a document's figures, by name."""

    def add(self, name: str, figure: Figure, caption: str, scale: float = 0.72) -> str:
        """Keep a figure, without its title, and return the LaTeX that shows it."""
        figure.axes[0].set_title("", loc="left")
        figure.savefig(pdf := io.BytesIO(), format="pdf", bbox_inches="tight")
        self[f"{name}.pdf"] = pdf.getvalue()
        image = rf"{{\centering\includegraphics[scale={scale}]{{{name}.pdf}}\par}}"
        page = rf"\begin{{minipage}}{{\linewidth}}{image}\small {caption}\end{{minipage}}"
        return rf"\medskip\noindent{page}\medskip"


def blank() -> Figure:
    """Return an empty figure, in which a result's plot arranges its own axes."""
    return Figure(figsize=(7.2, 4.4), layout="constrained")


def complete(result: R) -> R:
    """Return a result. The prose around it holds only if nothing is missing."""
    if not result.complete:
        raise symlv.SymlvError(" ".join([f"{result!r} is not enough.", *result.notes]))
    return result


def checked(name: str) -> Check:
    """Check a bundled paper. The prose around the verdicts holds only if all are as expected."""
    check = symlv.check(name, digits=DIGITS)
    if not check.complete or check.unexpected:
        raise symlv.SymlvError(f"A claim is undecided or unexpected. Run: symlv check {name}")
    return check


def main(description: str, derive: Callable[[], Mapping[str, bytes]]) -> None:
    """Write the files that ``derive`` returns to the folder named, each whole or not at all."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("folder", type=Path, help="where to write the files")
    folder = parser.parse_args().folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            for name, content in derive().items():
                (draft := Path(scratch, name)).write_bytes(content)
                print(draft.replace(folder / name))
    except OSError as error:
        parser.error(f"{folder} cannot be written: {error.strerror}. Name another folder.")
    except symlv.SymlvError as error:
        parser.exit(1, f"{error}\n")
