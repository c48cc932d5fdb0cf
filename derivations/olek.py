"""Rederive Olek (1994): the decomposition method for Lotka-Volterra equations.

    python derivations/olek.py FOLDER

writes FOLDER/olek.tex, for pdflatex, and its figure: the recurrence (20), what (33) and (34) lack,
the exact solutions (22) and (23), Tables 1 to 4 beside the true values, and Figure 1.
"""

import io
from collections.abc import Iterator
from itertools import groupby

import numpy as np
import sympy as sp
from matplotlib.figure import Figure
from typesetting import DIGITS, checked, decimal, document, formula, main, table

import symlv
from symlv.claims.results import Verdict
from symlv.output import inline_latex as tex

FIGURE = "olek_figure_1.pdf"
SCHEME = {"terms": 3, "step": "0.001"}
"""The paper's choice for Tables 2 to 4 and Figure 1."""
UNTIL = 1000


def lotka_volterra(m: int) -> symlv.Model:
    """Return the paper's (9) for m species, with every coefficient symbolic."""
    N, b = sp.symbols(f"N1:{m + 1}"), sp.symbols(f"b1:{m + 1}", real=True)
    a = sp.Matrix(m, m, sp.symbols(f"a1:{m + 1}(1:{m + 1})", real=True))
    return symlv.Model({N[i]: N[i] * (b[i] + a[i, :].dot(N)) for i in range(m)})


def equation(both: sp.Eq, tag: str) -> str:
    """Return an equation with its number."""
    return formula(tex(both.lhs), both.rhs, tag)


def entry(claim: Verdict) -> str:
    """Return a printed number, with the digits after its right ones underlined."""
    if claim.verdict == "agrees":
        return f"${claim.printed}$"
    significant = [i for i, c in enumerate(claim.printed) if c.isdigit()]
    cut = significant[-len(claim.printed.replace(".", "").lstrip("0")) :][claim.digits]
    return rf"${claim.printed[:cut]}\underline{{{claim.printed[cut:]}}}$"


class Derivation:
    """The sections of the document."""

    def __init__(self) -> None:
        self.check = checked("olek")
        self.cyclic = symlv.load("may-leonard")
        self.true = symlv.simulate(self.cyclic, until=UNTIL, every="0.5")
        self.scheme = symlv.simulate(self.cyclic, until=UNTIL, every="0.5", **SCHEME)

    def rows(self, number: int) -> list[list[Verdict]]:
        """Return the verdicts on one of the paper's tables, row by row."""
        cells = (claim for claim in self.check.claims if claim.place == f"Table {number}")
        return [list(row) for _, row in groupby(cells, lambda claim: claim.cell.row)]

    def recurrence(self) -> Iterator[str]:
        """Yield (20) for three species, and (26) for one."""
        model = lotka_volterra(3)
        yield r"\subsection*{The recurrence}"
        yield r"Write each population as $N_i(t) = \sum_n c_{N_i,n}\, t^n/n!$. For three species,"
        for x, rate in model.equations.items():
            yield formula(f"{tex(x)}$'$", rate, "(9)" * (x == model.states[0]))
        yield r"the coefficients follow from $c_{N_i,0} = N_i(0)$ and, for $n \ge 0$,"
        for i, rule in enumerate(symlv.series(model, terms=1).recurrence):
            yield equation(rule, "(20)" * (i == 0))
        yield (
            r"The paper counts from $n \ge 1$ and writes the binomial coefficient in factorials. "
            "Comparing summands proves its (20) for two species, and its (26) for one, for all $n$:"
        )
        yield equation(self.check["26"].computed, "(26)")

    def slip(self) -> Iterator[str]:
        """Yield (33) and (34) as they should be, and what the printed ones give."""
        model = symlv.load("olek")
        yield r"\subsection*{The slip in (33) and (34)}"
        yield "For two species, the paper leaves out the binomial coefficients. They should read"
        yield from (equation(self.check[id].computed, f"({id})") for id in ("33", "34"))
        yield (
            r"The first weight other than 1 is $\binom{2}{1}$, so the printed forms are right up "
            "to $n = 2$. At $n = 3$ they give, for example:"
        )
        rows = []
        for id in ("33", "34"):
            example = self.check[id].counterexample
            sides = (f"${float(side):g}$" for side in (example.printed, example.computed))
            rows.append([f"({id})", *map(tex, example.parameters.values()), *sides])
        names = [tex(s) + "$(0)$" * (s in model.states) for s in example.parameters]
        yield table("l" + "r" * (len(names) + 2), ["", *names, "printed", "true"], rows)

    def one_species(self) -> Iterator[str]:
        """Yield (22), (23) and Table 1."""
        ((N, rate),) = symlv.load("olek-logistic").equations.items()
        yield r"\subsection*{One species}"
        yield formula(f"{tex(N)}$'$", rate, "(21)")
        yield "Exact algebra proves that both printed solutions satisfy (21) and the initial value:"
        yield (
            r"\formula{(22)}{$N = \frac{b \mathrm{e}^{bt}}{(b + a N(0))/N(0) - a \mathrm{e}^{bt}}$"
            r"\quad for $b \ne 0$}"
            r"\formula{(23)}{$N = \frac{N(0)}{1 - a N(0) t}$\quad for $b = 0$}"
        )
        rows = self.rows(1)
        right = sum(claim.verdict == "agrees" for row in rows for claim in row)
        yield r"\subsection*{Table 1}"
        yield (
            "At $b = 1$, $a = -3$ and $N(0) = 0.1$, each column is computed here by its own "
            r"method: the series $c_0, \dots, c_{n-1}$ restarted every $\Delta t$, adaptive "
            f"integration, or formula (22). Of the {sum(map(len, rows))} printed entries, {right} "
            "are these values to all their digits."
        )
        header = ["$t$", r"$n = 3$, $\Delta t = 0.1$", r"$n = 3$, $\Delta t = 0.001$"]
        header += [r"$n = 16$, $\Delta t = 0.1$", "adaptive", "(22)"]
        body = ([row[0].cell.t, *(f"${decimal(c.computed)}$" for c in row)] for row in rows)
        yield rf"{{\small{table('rccccc', header, body)}}}"

    def against_true(self, number: int, states: tuple[sp.Symbol, ...]) -> Iterator[str]:
        """Yield Table 2, 3 or 4, with the true values beside the printed ones."""
        rows, m = self.rows(number), len(states)
        claims = [claim for row in rows for claim in row]
        wrong = [claim for claim in claims if claim.verdict == "differs"]
        worst = max(abs(claim.computed - float(claim.printed)) for claim in claims)
        yield rf"\subsection*{{Table {number}}}"
        yield (
            f"Of the {len(claims)} entries, {len(claims) - len(wrong)} are right in every digit, "
            f"and {sum(claim.digits >= claim.accuracy for claim in claims)} have the "
            f"{claims[0].accuracy} significant digits that the paper states. The largest error is "
            rf"${decimal(worst, 2)}$.\par\nopagebreak"
        )
        groups = ("decomposition", "numerical", "true")
        titles = " & ".join(rf"\multicolumn{{{m}}}{{c}}{{{group}}}" for group in groups)
        header = ["", rf"{titles} \tabularnewline $t$", *map(tex, states * 3)]
        shown = claims[0].accuracy + 3
        body = (
            [r[0].cell.t, *map(entry, r), *(f"${decimal(c.computed, shown)}$" for c in r[:m])]
            for r in rows
        )
        yield rf"{{\small\tabcolsep=4pt{table('r' + 'c' * 3 * m, header, body)}}}"

    def several_species(self) -> Iterator[str]:
        """Yield Tables 2 to 4 and the steady state."""
        model = symlv.load("olek")
        yield r"\subsection*{Two and three species}"
        yield (
            "The true values below come from adaptive integration, with digits confirmed by a "
            "rerun at higher precision. A printed number is right up to the digits that are "
            "underlined, whether it was rounded or truncated."
        )
        yield from self.against_true(2, model.states)
        yield from self.against_true(3, model.states)
        steady = (self.check[f"steady.{x}"] for x in model.states)
        values = " and ".join(
            f"{tex(x)} $= {c.printed}$" for x, c in zip(model.states, steady, strict=True)
        )
        yield f"The printed steady state, {values}, agrees with the exact equilibrium."
        yield from self.against_true(4, self.cyclic.states)

    def cycle(self) -> Iterator[str]:
        """Yield Figure 1, and how close the paper's scheme stays to the solution."""
        true, scheme = self.true.state["N1"], self.scheme.state["N1"]
        (last,) = symlv.simulate(self.cyclic, at=[UNTIL], digits=DIGITS).state["N1"]
        yield r"\subsection*{Figure 1}"
        yield (
            r"At $c = 0.8$ and $\beta = 1.3$, from $(0.6, 0.6, 0.1)$, the orbit spirals towards a "
            "heteroclinic cycle. The logarithmic view shows how deep each trough is, which sets "
            f"the time of the next peak. The true $N_1({UNTIL})$ is ${decimal(last)}$; the paper's "
            f"scheme, with {SCHEME['terms']} terms and steps of {SCHEME['step']}, gives "
            f"${decimal(scheme[-1], 8)}$. At the times drawn, its relative error in $N_1$ is at "
            rf"most ${decimal(np.max(abs(scheme / true - 1)), 2)}$.\par\nopagebreak"
        )
        yield rf"\begin{{center}}\includegraphics[width=\linewidth]{{{FIGURE}}}\end{{center}}"

    def figure(self) -> bytes:
        """Return N1(t) on a linear and on a logarithmic axis, as PDF."""
        figure = Figure(figsize=(7, 4.6), layout="constrained")
        linear, logarithmic = figure.subplots(2, sharex=True)
        for ax in (linear, logarithmic):
            ax.plot(self.true.t, self.true.state["N1"], lw=2.5, color="C0", alpha=0.5, label="true")
            ax.plot(self.scheme.t, self.scheme.state["N1"], "k--", lw=0.8, label="Olek's scheme")
            ax.set(ylabel="$N_1$", xlim=(0, UNTIL))
        logarithmic.set(yscale="log", xlabel="$t$")
        logarithmic.legend(loc="lower left")
        figure.savefig(pdf := io.BytesIO(), format="pdf")
        return pdf.getvalue()

    def files(self) -> dict[str, bytes]:
        """Return the figure and the document."""
        parts = [*self.recurrence(), *self.slip(), *self.one_species()]
        parts += [*self.several_species(), *self.cycle()]
        title = "The decomposition method: Olek (1994), rederived"
        return {FIGURE: self.figure(), "olek.tex": document(title, parts)}


if __name__ == "__main__":
    main("Rederive Olek (1994) as LaTeX.", lambda: Derivation().files())
