"""What the derivations share: pieces of LaTeX, and the command line that writes their files."""

import argparse
import tempfile
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

import mpmath
import sympy as sp

import symlv
from symlv.claims.results import Check
from symlv.output import inline_latex as tex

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
