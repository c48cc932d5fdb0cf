"""Rederive Hsu (1981): two competing prey that coexist through their predator.

    python derivations/hsu.py FOLDER

writes FOLDER/hsu.tex and its figure, for pdflatex: the example of section 5, with its
bifurcations and Figure 2.
"""

from collections.abc import Iterator

from typesetting import Figures, blank, decimal, document, formula, label, main, setting, table

import symlv
from symlv.output import inline_latex as tex
from symlv.output.diagrams import type_name

NAME = "hsu"
VARIED, RANGE = "alpha23", (0.8, 1.3)


def system(model: symlv.Model) -> Iterator[str]:
    """Yield the equations, and the values of the example."""
    yield r"\subsection*{The example of section 5}"
    for x, rate in model.equations.items():
        yield formula(f"{tex(x)}$'$", rate, "(2.1)" * (x == model.states[0]))
    yield f"with {setting({p.name: v for p, v in model.values.items() if p.name != VARIED})}."


def diagram(model: symlv.Model, figures: Figures) -> Iterator[str]:
    """Yield the bifurcations, and the branch of cycles that the paper sketches."""
    found = symlv.bifurcations(model, vary={VARIED: RANGE}, cycles=True)
    if not found.searched or [(b.origin, b.end) for b in found.cycles] != [("hopf", "hopf")]:
        raise symlv.SymlvError(" ".join(["No single branch joins the Hopf points.", *found.notes]))
    (branch,), (p,) = found.cycles, found.vary
    rows = [
        [
            type_name(point.type, point.criticality),
            label(point.label),
            f"${decimal(point.parameters[p])}$",
            "" if point.l1 is None else f"${decimal(point.l1, 6)}$",
        ]
        for point in found.points
    ]
    yield table("llll", ["Bifurcation", "Equilibrium", tex(p), r"$\ell_1$"], rows)
    kinds = " or ".join(sorted(set(branch.stability[1:-1])))
    first, last = (decimal(period, 6) for period in branch.period[[0, -1]])
    yield (
        f"One branch of cycles joins the two Hopf points. It was followed numerically, and each of "
        f"its computed cycles is {kinds}. The period is ${first}$ at one end and ${last}$ at the "
        "other."
    )
    found.plot(ax=(figure := blank()))
    caption = r"\textbf{Figure 2.} The equilibria, and the largest and least values on each cycle."
    yield figures.add(f"{NAME}_figure_2", figure, caption, scale=0.8)


def files() -> dict[str, bytes]:
    """Return the figure and the document."""
    model, figures = symlv.load(NAME), Figures()
    parts = [*system(model), *diagram(model, figures)]
    title = "Predator-mediated coexistence: Hsu (1981), rederived"
    return {**figures, f"{NAME}.tex": document(title, parts)}


if __name__ == "__main__":
    main("Rederive Hsu (1981) as LaTeX.", files)
