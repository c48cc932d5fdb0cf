"""Run one analysis for the command line: progress, output and exit status."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import IntEnum
from typing import Any

from typer import Exit

from symlv.cli.options import Style


class Status(IntEnum):
    DONE = 0
    DIFFERS = 1
    BAD_INPUT = 2
    UNFINISHED = 3


def answer(analysis: Callable[..., Any], subject: object, style: Style, **options: Any) -> None:
    """Print ``analysis(subject, **options)``, or what there is of it after Ctrl-C, and exit."""
    from symlv.analysis.running import observe

    try:
        with _progress() as show, observe(show):
            result = analysis(subject, **options)
        print(_rendered(result, style).rstrip("\n"), flush=True)
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        raise Exit(Status.UNFINISHED) from None
    if getattr(result, "unexpected", ()):
        raise Exit(Status.DIFFERS)
    if not result.complete:
        print("symlv: the result is incomplete.", file=sys.stderr)
        raise Exit(Status.UNFINISHED)


def _rendered(result: Any, style: Style) -> str:
    if style is Style.json:
        return json.dumps(result.to_dict(), indent=2)
    return result.latex(standalone=True) if style is Style.latex else str(result)


@contextmanager
def _progress() -> Iterator[Callable[[object], None]]:
    """Give a function that shows a snapshot beside a clock, if standard error is a terminal."""
    if not sys.stderr.isatty():
        yield lambda snapshot: None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=Console(stderr=True), transient=True) as progress:
        task = progress.add_task("Starting")

        def show(snapshot: object) -> None:
            summary = repr(snapshot).strip("<>").removesuffix("incomplete").rstrip(":, ")
            progress.update(task, description=f"{summary} (Ctrl-C prints what is finished)")

        yield show
