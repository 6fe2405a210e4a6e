"""Where results go. Every check comes before the solve, so that no result is lost to a typo."""

from __future__ import annotations

import argparse
import os
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from ..errors import FileFormatError, InputError


def add_folder_flag(parser: argparse.ArgumentParser, default: str) -> None:
    """Add ``--output`` for a folder."""
    parser.add_argument(
        "-o", "--output", metavar="FOLDER", help=f"for the results; by default a new {default}"
    )


@contextmanager
def output_folder(given: str | None, default: str) -> Iterator[Path]:
    """Yield the given folder, or a new one; one that was made in vain is removed again."""
    names = (default if number == 1 else f"{default}_{number}" for number in count(1))
    folder = Path(given or next(name for name in names if not os.path.lexists(name)))
    new = not os.path.lexists(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileFormatError(f"{folder}: cannot make the folder ({error.strerror}).") from None
    try:
        _check_writable(folder)
        yield folder
    finally:
        if new:
            with suppress(OSError):
                folder.rmdir()


def check_output_file(
    path: str, suffixes: Collection[str], inputs: Iterable[str | None] = ()
) -> None:
    """Refuse a file that cannot be written, or that is one of the command's inputs."""
    if not path.lower().endswith(tuple(suffixes)):
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}.")
    if not Path(path).parent.is_dir():
        raise FileFormatError(f"{path}: there is no folder {Path(path).parent}.")
    _check_writable(Path(path).parent)
    if Path(path).resolve() in {Path(name).resolve() for name in inputs if name}:
        raise InputError(f"{path} is also an input, which would be lost. Give another name.")


def _check_writable(folder: Path) -> None:
    if not os.access(folder, os.W_OK):
        raise FileFormatError(f"{folder}: there is no permission to write here.")
