"""Find and open model files and the bundled data."""

import codecs
import os
from pathlib import Path

from symlv.errors import InputError, suggest
from symlv.model.model import Model

_BUNDLED = Path(__file__).parent.parent / "papers"


def bundled(suffix: str) -> list[str]:
    """Return the names of the bundled files with this suffix."""
    return sorted(path.stem for path in _BUNDLED.glob(f"*{suffix}"))


def locate(name_or_path: str | os.PathLike[str], suffix: str, folder: Path = Path()) -> Path:
    """Return the file at this path, or else the bundled one of this name."""
    name, names = os.fspath(name_or_path), bundled(suffix)
    path = folder / name
    if os.path.isfile(path):  # noqa: PTH113  (unlike Path.is_file, never raises)
        return path
    if name in names:
        return _BUNDLED / f"{name}{suffix}"
    if "=" in name:
        raise InputError("This looks like model text. Save it in a file, or use Model.parse.")
    raise InputError(f"{name!r} is neither a file nor a bundled name. {suggest(name, names)}")


def read_text(path: Path) -> str:
    """Read a file in UTF-8, or in UTF-16 if it starts with that byte-order mark."""
    try:
        data = path.read_bytes()
        wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return data.decode("utf-16" if wide else "utf-8-sig")
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except UnicodeDecodeError as error:
        line = error.object[: error.start].count(b"\n") + 1
        raise InputError(f"{path}, line {line}: this is not UTF-8. Save it as UTF-8.") from None


def load(name_or_path: str | os.PathLike[str]) -> Model:
    """Open a model file or a bundled model.

    >>> load("takeuchi-adachi").states
    (x1, x2, z)
    """
    path = locate(name_or_path, ".model")
    return Model.parse(read_text(path), name=path.stem if path.parent == _BUNDLED else path.name)


def models() -> list[str]:
    """Return the names of the bundled models."""
    return bundled(".model")


def show(model: Model) -> str:
    """Return a model as model text."""
    return str(model)
