"""The process in which an analysis runs when it may have to be stopped, and its messages.

It reads one job, ``(steps, args)``, and answers with a stream of pickles: the snapshots, and then
None or an exception.
"""

import ctypes
import os
import pickle
import signal
import sys
import threading
import traceback
from typing import Any

import sympy as sp

from symlv.errors import SymlvError

_PR_SET_PDEATHSIG = 1


class Pickler(pickle.Pickler):
    """Keeps formulas as they are written, where SymPy would evaluate them again on loading."""

    def reducer_override(self, obj: Any) -> Any:
        if isinstance(obj, sp.Add | sp.Mul | sp.Pow | sp.Rel):
            return _unevaluated, (type(obj), obj.args)
        return NotImplemented


def _unevaluated(kind: Any, args: tuple[sp.Basic, ...]) -> sp.Basic:
    return kind._from_args(args) if kind in (sp.Add, sp.Mul) else kind(*args, evaluate=False)


def serve() -> None:
    """Do the job on standard input."""
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must stay out of the stream
    # One pickler for the whole stream sends only once what the snapshots have in common.
    pickler = Pickler(channel)

    def send(message: object) -> None:
        pickler.dump(message)
        channel.flush()

    try:
        steps, args = pickle.load(sys.stdin.buffer)
        _end_with_parent()
        for snapshot in steps(*args):
            send(snapshot)
        send(None)
    except (BrokenPipeError, EOFError):
        os._exit(1)
    except Exception as error:
        send(_portable(error))


def _end_with_parent() -> None:
    """Exit when the parent closes standard input. Linux can do so even during a C call."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)

    def watch() -> None:
        os.read(0, 1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _portable(error: Exception) -> Exception:
    """Return the error in a form that survives pickling, with its traceback if it is a bug."""
    if not isinstance(error, SymlvError):
        error.add_note("".join(traceback.format_exception(error)))
    try:
        return pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError(f"{type(error).__name__}: {error}")
