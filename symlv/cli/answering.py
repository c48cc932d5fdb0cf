"""Run one analysis for the command line, and give the exit status."""

import sys
from collections.abc import Callable
from enum import IntEnum
from typing import Any

from typer import Exit

from symlv.cli.destination import Destination
from symlv.cli.progress import progress


class Status(IntEnum):
    DONE = 0
    DIFFERS = 1
    BAD_INPUT = 2
    UNFINISHED = 3


def answer(analysis: Callable[..., Any], subject: object, to: Destination, **options: Any) -> None:
    """Deliver ``analysis(subject, **options)``, or what there is of it after Ctrl-C, and exit."""
    from symlv.analysis.running import observe

    to.check()
    try:
        with progress() as show, observe(show):
            result = analysis(subject, **options)
        try:
            to.deliver(result)
        except BrokenPipeError:  # the reader has seen enough, but may still want the figure
            _draw(to, result)
            raise
        _draw(to, result)
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        raise Exit(Status.UNFINISHED) from None
    if getattr(result, "unexpected", ()):
        raise Exit(Status.DIFFERS)
    if not (result.complete or result.searched):
        print("symlv: the result is incomplete.", file=sys.stderr)
        raise Exit(Status.UNFINISHED)


def _draw(to: Destination, result: object) -> None:
    from symlv.analysis.running import observe

    if to.figure is not None:
        # A smooth curve needs a second run, which takes as long as the first.
        with progress() as show, observe(show):
            to.figure.save(result)
