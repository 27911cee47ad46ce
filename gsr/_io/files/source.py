"""A file's bytes, what is known of how they are written, and the limits on their number."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO

# Reading takes about 150 bytes of memory a cell, so these limits keep it within 4 GB.
MOST_BYTES = 200_000_000
MOST_CELLS = 25_000_000

ZIP_MARK = b"PK\x03\x04"
OTHER_FORMAT = "not CSV, TSV, xlsx or Parquet; save it as one of those, without a password"

_BYTES_PER_READ = 4 * 2**20


@dataclass(frozen=True)
class Dialect:
    """How a file is written, as far as that is known. The fields are options of `read_table`."""

    header: int | None
    separator: str | None
    decimal: str | None
    encoding: str | None
    sheet: str | int | None


class Refused(ValueError):
    """An error that is already in the user's words, and must not be reported as damage."""


def read_bytes(source: Path | IO[bytes]) -> bytes:
    """All the bytes of a path or an open file, unless there are too many."""
    if not isinstance(source, Path):
        return join_within_limit(pieces_of(source), "bytes")
    limit_bytes(source.stat().st_size, "bytes")
    with source.open("rb") as file:
        return join_within_limit(pieces_of(file), "bytes")


def pieces_of(file: IO[bytes]) -> Iterator[bytes]:
    """The bytes of an open file, a few megabytes at a time. A file of text gives UTF-8."""
    while piece := file.read(_BYTES_PER_READ):
        yield piece if isinstance(piece, bytes) else piece.encode()


def join_within_limit(pieces: Iterable[bytes], unit: str = "bytes once unpacked") -> bytes:
    """Join the pieces, but stop at the limit: neither a pipe nor a packed file tells its size."""
    kept = []
    size = 0
    for piece in pieces:
        size += len(piece)
        limit_bytes(size, unit)
        kept.append(piece)
    return b"".join(kept)


def limit_bytes(count: int, unit: str = "bytes once unpacked") -> None:
    """Refuse a file of more than `MOST_BYTES`. The message counts them in `unit`."""
    _require_at_most(count, MOST_BYTES, unit)


def limit_cells(count: int, unit: str = "cells") -> None:
    """Refuse a table of more than `MOST_CELLS`. The message counts them in `unit`."""
    _require_at_most(count, MOST_CELLS, unit)


def _require_at_most(count: int, limit: int, unit: str) -> None:
    if count > limit:
        raise Refused(
            f"too large: at least {count:,} {unit}, and the limit is {limit:,}; split the file, "
            "or load it yourself and pass the array to gsr.detect"
        )
