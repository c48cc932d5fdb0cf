"""Time the closed-form analyses against their targets, and other solvers on the same systems.

Each case runs in a fresh process and is timed inside it, after the imports. The exit status is 1
if a target is missed. Needs Linux or macOS.
"""

import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import sympy as sp
from harness import Work, arguments, measure

from symlv import Model, bifurcations, conditions, hopf, load, regimes

MEMORY_TARGET_MB = 1000
HELP_TARGET_SECONDS = 0.3
TWO_PREY = load("takeuchi-adachi")
# Tables II and III of Takeuchi and Adachi (1983): alpha, and the values of mu
TABLES = {
    "1.5": "0.138196601 0.276393202 0.414589803 0.552786405 0.690983006 0.829179607 "
    "0.967376208 1.105572810 1.243769410",
    "1": "0.2 0.4 0.6 0.8 1.0 1.2 1.4 1.6 1.8",
}


def lotka_volterra(n: int) -> Model:
    """Return n competitors with every rate and interaction symbolic."""
    species = range(1, n + 1)
    losses = {i: " - ".join(f"a{i}{j}*x{j}" for j in species) for i in species}
    return Model({f"x{i}": f"x{i}*(r{i} - {losses[i]})" for i in species})


def derive(analysis: Callable, model: Model) -> bool:
    return analysis(model).complete


def table_rows() -> bool:
    rows = [TWO_PREY.with_values(alpha=a, mu=mu) for a in TABLES for mu in TABLES[a].split()]
    return all(bifurcations(row, vary="epsilon=0:100", digits=50).complete for row in rows)


def bazykin_plane(analysis: Callable) -> bool:
    return analysis(load("bazykin"), vary="alpha=0:1.2, mu=0:3", digits=20).complete


def sympy_solve(model: Model) -> bool:
    return bool(sp.solve(list(model.equations.values()), model.states, dict=True))


def singular_facstd(model: Model, limit: float) -> bool:
    """Split the equilibrium equations over the field of rational functions in the parameters."""

    def listed(items: object) -> str:
        return str(list(items))[1:-1].replace("**", "^")

    script = (
        f"ring R = (0, {listed(model.parameters)}), ({listed(model.states)}), dp;"
        f"ideal I = {listed(model.equations.values())}; size(facstd(I)); quit;"
    )
    try:
        done = subprocess.run(
            ["Singular", "-q"], input=script, capture_output=True, text=True, timeout=limit
        )
    except subprocess.TimeoutExpired:
        return False
    return int(done.stdout) > 0


def help_seconds() -> float:
    started = time.perf_counter()
    command = Path(sys.executable).with_name("symlv")
    subprocess.run([command, "--help"], capture_output=True, check=True)
    return time.perf_counter() - started


def main() -> int:
    parser = arguments(__doc__, limit=60)
    parser.add_argument("--peers", action="store_true", help="also run SymPy and Singular")
    options = parser.parse_args()

    def report(name: str, work: Work, target: float | None = None) -> bool:
        found = measure(work, options.limit, options.repeats)
        shown, met = f"> {options.limit:g} s |", not target
        if found:
            seconds = found.seconds["whole"]
            shown = f"{seconds:.2f} s | {found.megabytes:.0f} MB"
            met = not target or (seconds < target and found.megabytes < MEMORY_TARGET_MB)
        print(f"| {name} | {shown} | {f'{target} s' if target else ''} |", flush=True)
        return met

    print("| Case | Time | Peak memory | Target |\n|---|---|---|---|")
    systems = [
        ("two prey", TWO_PREY, 1),
        ("4 symbolic species", lotka_volterra(4), None),
        ("5 symbolic species", lotka_volterra(5), 15),
    ]
    met = []
    for name, model, target in systems:
        met.append(report(f"`conditions`, {name}", partial(derive, conditions, model), target))
        if options.peers:
            report(f"`sympy.solve`, {name}", partial(sympy_solve, model))
        if options.peers and shutil.which("Singular"):
            report(f"Singular `facstd`, {name}", partial(singular_facstd, model, options.limit))
    met.append(report("`hopf` (closed-form H), two prey", partial(derive, hopf, TWO_PREY), 10))
    met.append(report("`bifurcations`, 18 table rows at 50 digits", table_rows, 5))
    for analysis, target in ((bifurcations, 30), (regimes, 60)):
        name = f"`{analysis.__name__}`, Bazykin's plane at 20 digits"
        met.append(report(name, partial(bazykin_plane, analysis), target))
    seconds = statistics.median(help_seconds() for _ in range(options.repeats))
    print(f"| `symlv --help`, whole process | {seconds:.2f} s | | {HELP_TARGET_SECONDS} s |")
    return int(not all(met) or seconds > HELP_TARGET_SECONDS)


if __name__ == "__main__":
    sys.exit(main())
