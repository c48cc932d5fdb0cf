"""The commands. SymPy is imported only once one of them runs."""

import io
import json
import sys
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option, Typer

import symlv
from symlv.cli.answering import Status, answer
from symlv.cli.options import (
    Box,
    Digits,
    Format,
    PlainFormat,
    PlainStyle,
    Set,
    Source,
    Start,
    Style,
    Terms,
    Timeout,
    Vary,
    assignments,
)
from symlv.errors import InputError, SymlvError, UnsupportedError

if TYPE_CHECKING:
    from symlv.model.model import Model

_INTERRUPTED = 130
"""The status with which Typer ends on Ctrl-C."""

app = Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Exit status: 0 done, 1 a claim differs unexpectedly, 2 bad input, 3 unfinished.",
)


def _version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"symlv {version('symlv')}")
        raise Exit


@app.callback()
def _symlv(
    version: Annotated[
        bool, Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Symbolic-numeric analysis of population models. Try: symlv analyze takeuchi-adachi"""


def _load(source: str, values: Set, start: Start) -> "Model":
    model = symlv.load(source).with_values(assignments(values, "--set"))
    return model.with_start(assignments(start, "--start"))


@app.command()
def models(style: PlainFormat = PlainStyle.text) -> None:
    """List the bundled models."""
    titles = {name: symlv.load(name).description.partition("\n")[0] for name in symlv.models()}
    width = max(map(len, titles))
    text = "\n".join(f"{name:{width}}  {title}" for name, title in titles.items())
    print(json.dumps({"models": list(titles)}) if style is PlainStyle.json else text)


@app.command()
def show(
    source: Source, values: Set = None, start: Start = None, style: PlainFormat = PlainStyle.text
) -> None:
    """Print a model as model text."""
    text = symlv.show(_load(source, values, start))
    print(json.dumps({"model": text}) if style is PlainStyle.json else text.rstrip("\n"))


@app.command()
def analyze(
    source: Source,
    values: Set = None,
    start: Start = None,
    terms: Terms = 3,
    digits: Digits = 15,
    timeout: Timeout = None,
    style: Format = Style.text,
) -> None:
    """Derive conditions, Hopf points, the series and numbers."""
    model = _load(source, values, start)
    answer(symlv.analyze, model, style, terms=terms, digits=digits, timeout=timeout)


@app.command()
def conditions(
    source: Source,
    values: Set = None,
    start: Start = None,
    digits: Digits = 15,
    timeout: Timeout = None,
    style: Format = Style.text,
) -> None:
    """Derive the equilibria, and when each exists and is stable.

    Parameters stay symbolic unless they are in --set. The result is exact at any --digits.
    """
    answer(symlv.conditions, _load(source, values, start), style, timeout=timeout)


@app.command()
def hopf(
    source: Source,
    values: Set = None,
    start: Start = None,
    digits: Digits = 15,
    timeout: Timeout = None,
    style: Format = Style.text,
) -> None:
    """Derive where oscillations start, and if they are stable.

    Parameters stay symbolic unless they are in --set. The result is exact at any --digits.
    """
    answer(symlv.hopf, _load(source, values, start), style, timeout=timeout)


@app.command()
def equilibria(
    source: Source,
    values: Set = None,
    start: Start = None,
    stable: Annotated[bool, Option("--stable", help="Keep only the stable ones.")] = False,
    box: Box = None,
    digits: Digits = 15,
    timeout: Timeout = None,
    style: Format = Style.text,
) -> None:
    """Find and classify every equilibrium at the model's values."""
    model = _load(source, values, start)
    answer(symlv.equilibria, model, style, stable=stable, box=box, digits=digits, timeout=timeout)


@app.command()
def bifurcations(
    source: Source,
    vary: Vary,
    values: Set = None,
    start: Start = None,
    box: Box = None,
    digits: Digits = 15,
    timeout: Timeout = None,
    style: Format = Style.text,
) -> None:
    """Find every fold, branch point and Hopf point in a range."""
    model = _load(source, values, start)
    answer(symlv.bifurcations, model, style, vary=vary, box=box, digits=digits, timeout=timeout)


@app.command()
def series(
    source: Source,
    values: Set = None,
    start: Start = None,
    terms: Terms = 4,
    digits: Digits = 15,
    timeout: Timeout = None,
    style: Format = Style.text,
) -> None:
    """Derive the Adomian recurrence and the first coefficients.

    Only the values in --set and --start are substituted. The result is exact at any --digits.
    """
    model, initial = _load(source, values, start), assignments(start, "--start")
    answer(symlv.series, model, style, terms=terms, start=initial, timeout=timeout)


@app.command()
def check(
    claims: Annotated[str, Argument(metavar="CLAIMS", help="A claims file, or a bundled paper.")],
    digits: Digits = 15,
    timeout: Timeout = None,
    style: Format = Style.text,
) -> None:
    """Compare a paper's printed results with derived ones."""
    answer(symlv.check, claims, style, digits=digits, timeout=timeout)


def main(arguments: list[str] | None = None) -> None:
    """Run the command line, and exit with its status. No error shows a traceback."""
    sys.set_int_max_str_digits(0)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    try:
        app(arguments, prog_name="symlv")
    except SystemExit as stop:
        if stop.code != _INTERRUPTED:
            raise
        sys.exit(Status.UNFINISHED)
    except Exception as error:
        known = isinstance(error, SymlvError)
        message = error if known else f"internal error, please report it: {error!r}"
        print(f"symlv: {message}", file=sys.stderr)
        refused = isinstance(error, InputError | UnsupportedError)
        sys.exit(Status.BAD_INPUT if refused else Status.UNFINISHED)
