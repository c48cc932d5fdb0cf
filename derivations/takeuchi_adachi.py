"""Rederive the local analysis of Takeuchi and Adachi (1983): two prey, one predator.

    python derivations/takeuchi_adachi.py FOLDER

writes FOLDER/takeuchi_adachi.tex, for pdflatex: the paper's (16)-(25) and Table I, a closed form
for its Hopf coefficient H, and Tables II and III with the true values beside the printed ones.
"""

import re
from collections.abc import Iterator, Mapping

import mpmath
import sympy as sp
from typesetting import checked, decimal, document, formula, main, table

import symlv
from symlv.output import inline_latex as tex

NAME = "takeuchi-adachi"
INTERIOR = "E+++"


def written_out(value: sp.Basic, where: Mapping[sp.Symbol, sp.Expr]) -> sp.Basic:
    """Substitute abbreviations, each of which may use earlier ones."""
    for name in reversed(list(where)):
        value = value.xreplace({name: where[name]})
    return value


class Derivation:
    """The sections of the document, in the paper's notation."""

    def __init__(self) -> None:
        self.model = symlv.load(NAME)
        self.conditions = symlv.conditions(self.model)
        self.interior = self.conditions[INTERIOR]
        (self.hopf,) = symlv.hopf(self.model).hopf
        self.check = checked(NAME)
        # The paper counts the coefficients of the characteristic polynomial from zero.
        self.renamed = dict(zip(self.interior.charpoly[1:], sp.symbols("a0:3"), strict=True))

    def system(self) -> Iterator[str]:
        """Yield the model, (1)."""
        yield r"\subsection*{The model}"
        for x, rate in self.model.equations.items():
            yield formula(f"{tex(x)}$'$", rate, "(1)" * (x == self.model.states[0]))

    def equilibria(self) -> Iterator[str]:
        """Yield the interior equilibrium (16)-(21), the others, and the cubic with (23)-(25)."""
        state, where = self.interior.state, self.interior.where
        tildes = [sp.numer(value) for value in state.values()]
        (determinant,) = {sp.denom(value) for value in state.values()}
        yield r"\subsection*{Equilibria}"
        yield "All three species are present at"
        ratios = (f"{tex(x)} $=$ {tex(top)}$/|A|$" for x, top in zip(state, tildes, strict=True))
        yield rf"\formula{{(16)}}{{{', '.join(ratios)}}}"
        for number, top in enumerate(tildes, 17):
            yield formula(tex(top), written_out(top, where), f"({number})")
        yield formula("$|A|$", determinant, "(20)")
        yield from (formula(tex(s), where[s]) for s in where if s in determinant.free_symbols)

        growth = sp.Matrix([sp.cancel(rate / x) for x, rate in self.model.equations.items()])
        matrix = -growth.jacobian(self.model.states)
        entries = r" \\ ".join(" & ".join(map(tex, row)) for row in matrix.tolist())
        yield "where $|A|$ is the determinant of the interaction matrix"
        array = rf"\text{{\begin{{tabular}}{{ccc}}{entries}\end{{tabular}}}}"
        yield rf"\formula{{(21)}}{{$A = \left[{array}\right]$}}"

        yield "On the boundary, the equilibria are"
        others = [entry for entry in self.conditions.equilibria if entry.label != INTERIOR]
        rows = (
            [label(entry.label), *(tex(written_out(v, entry.where)) for v in entry.state.values())]
            for entry in others
        )
        boundary = table("lccc", ["", *map(tex, state)], rows)
        yield rf"{{\everymath{{\displaystyle}}\def\arraystretch{{2.4}}{boundary}}}"

        yield f"With the states at their values in (16), the eigenvalues at {label(INTERIOR)} solve"
        yield r"\formula{}{$\lambda^3 + a_0 \lambda^2 + a_1 \lambda + a_2 = 0$}"
        for number, (ours, theirs) in enumerate(self.renamed.items(), 23):
            yield formula(tex(theirs), where[ours], f"({number})")

    def table_one(self) -> Iterator[str]:
        """Yield the conditions for feasibility and stability."""
        rows = []
        for entry in reversed(self.conditions.equilibria):
            own = {s: e for s, e in entry.where.items() if self.interior.where.get(s) != e}
            both = (written_out(condition, own) for condition in (entry.feasible, entry.stable))
            rows.append([label(entry.label), *(tex(c.xreplace(self.renamed)) for c in both)])
        yield r"\newpage\subsection*{Table I}"
        yield "In each row, a state stands for its value at that equilibrium."
        yield table("lll", ["Equilibrium", "Feasible", "Stable, given feasibility"], rows)

    def coefficient(self) -> Iterator[str]:
        """Yield the Hopf condition and H, for any values of the parameters."""
        hopf, renamed = self.hopf, self.renamed
        condition = tex(hopf.condition.xreplace(renamed))
        yield r"\subsection*{The Hopf coefficient in closed form}"
        yield (
            rf"Two eigenvalues at {label(INTERIOR)} are $\pm\mathrm{{i}}\omega$ where "
            rf"{condition} $= 0$ and "
            rf"$\omega^2 =$ {tex(hopf.omega_squared.xreplace(renamed))} $> 0$. "
            r"They cross the imaginary axis as $\varepsilon$ varies (or likewise $\mu$) if"
        )
        slope = r"\frac{\mathrm{d}}{\mathrm{d}\varepsilon}"
        yield rf"\formula{{(22)}}{{${slope}(${condition}$) \ne 0$}}"
        yield (
            "and their real part then changes at this derivative times "
            f"{tex(hopf.transversality.xreplace(renamed))}. "
            r"With $Jq = \mathrm{i}\omega q$ and $|q| = 1$, (A19) in the basis "
            r"$(\operatorname{Re} q, \operatorname{Im} q, v)$ is four times the first Lyapunov "
            "coefficient:"
        )
        yield formula("$H$", hopf.H.xreplace(renamed))
        yield (
            f"It has the sign of {tex(hopf.sign_factor.xreplace(renamed))}, and negative means "
            "supercritical. The abbreviations, each in terms of earlier ones, are"
        )
        for name, value in hopf.where.items():
            if name not in renamed:
                yield formula(tex(name), value.xreplace(renamed))

    def corrected(self, number: str) -> Iterator[str]:
        """Yield Table II or III."""
        claims = [claim for claim in self.check.claims if claim.place == f"Table {number}"]
        rows = []
        for epsilon, H in zip(claims[::2], claims[1::2], strict=True):
            values = dict(re.findall(r"(\w+) = ([\d.]+)", epsilon.question))
            mu = values.pop("mu")
            numbers = [mu, epsilon.printed, decimal(epsilon.computed)]
            numbers += [decimal(epsilon.diagnosis.root), H.printed, decimal(H.computed)]
            rows.append(
                [*(f"${n}$" for n in numbers), "right" if H.verdict == "agrees" else "wrong"]
            )
        yield rf"\subsection*{{Table {number}, corrected}}"
        yield f"At {', '.join(f'{tex(sp.Symbol(p))} $= {v}$' for p, v in values.items())}."
        header = [r"$\mu$", r"printed $\varepsilon^*$", r"true $\varepsilon^*$"]
        header += [r"root of $(\ast)$", "printed $H$", "true $H$", "printed sign"]
        yield rf"{{\small{table('llllrrl', header, rows)}}}"

    def diagnosis(self) -> Iterator[str]:
        """Yield what the printed Hopf points solve."""
        found = [claim.diagnosis for claim in self.check.claims if claim.diagnosis]
        worst = mpmath.nstr(max(item.distance for item in found), 2)
        yield r"\newpage\subsection*{The printed Hopf points}"
        yield (
            rf"Of the {len(found)} printed values of $\varepsilon^*$, "
            f"{sum(item.explains for item in found)} are roots of the Hopf condition with one "
            rf"extra term, to within \texttt{{{worst}}}:"
        )
        yield (
            r"\formula{$(\ast)$}"
            r"{$a_0 a_1 - a_2 + d z^2 (\varepsilon^2 x_1 + \mu^2 x_2) = 0$}"
        )
        yield (
            "The size of the printed $H$ is not comparable with ours: it was evaluated off the "
            "Hopf set, in a basis that the paper does not state. Only its sign is compared."
        )

    def files(self) -> dict[str, bytes]:
        """Return the document."""
        parts = [*self.system(), *self.equilibria(), *self.table_one()]
        parts += [*self.coefficient(), *self.diagnosis()]
        parts += [*self.corrected("II"), *self.corrected("III")]
        title = "Two prey and one predator: Takeuchi and Adachi (1983), rederived"
        return {"takeuchi_adachi.tex": document(title, parts)}


def label(text: str) -> str:
    """Return an equilibrium's label, with its signs as a subscript."""
    return f"$E_{{{text[1:]}}}$"


if __name__ == "__main__":
    main("Rederive Takeuchi and Adachi (1983) as LaTeX.", lambda: Derivation().files())
