"""Reading bytes under a size limit, and writing files atomically."""

from __future__ import annotations

import gzip
import os
import secrets
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import FileFormatError, InputError, LimitError

PathLike = str | os.PathLike[str]

MAX_FILE_BYTES = 512 * 2**20
_GZIP_MAGIC = b"\x1f\x8b"


def read_bytes(path: PathLike, limit: int = MAX_FILE_BYTES) -> bytes:
    """Return a file's content, unpacked if it is gzip, refusing more than ``limit`` bytes."""
    try:
        with open(path, "rb") as file:
            packed = file.peek(2)[:2] == _GZIP_MAGIC
            stream = gzip.GzipFile(fileobj=file) if packed else file
            chunks, size = [], 0
            while size <= limit and (chunk := stream.read(2**20)):
                chunks.append(chunk)
                size += len(chunk)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise FileFormatError(f"{path}: the gzip data is damaged ({error}).") from None
    except OSError as error:
        raise FileFormatError(f"{path}: cannot read the file ({error.strerror}).") from None
    if size > limit:
        state = " when unpacked" if packed else ""
        raise LimitError(f"{path}: the file is over the limit of {limit / 2**20:g} MiB{state}.")
    return b"".join(chunks)


@contextmanager
def blame_file(path: PathLike) -> Iterator[None]:
    """Turn a fault that is found in a file's content into an error that names the file."""
    try:
        yield
    except InputError as error:
        kind = LimitError if isinstance(error, LimitError) else FileFormatError
        raise kind(f"{path}: {error}") from None


@contextmanager
def atomic_path(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path that replaces ``path`` only if the block succeeds."""
    target = Path(path).resolve()
    temporary = target.with_name(f".{secrets.token_hex(6)}{target.suffix}")
    try:
        yield temporary
        os.replace(temporary, target)
    except OSError as error:
        raise FileFormatError(f"{path}: cannot write the file ({error.strerror}).") from None
    finally:
        if temporary.exists():
            temporary.unlink()
