"""A file's bytes, unpacked and within the limits. The content tells the format, never the name."""

import io
import tarfile
import zipfile
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import IO, Any

import pandas as pd
from pandas.io.common import get_handle

from gsr._io.messages import some

MOST_BYTES = 200_000_000
MOST_CELLS = 25_000_000

ZIP = b"PK\x03\x04"
OTHER_FORMAT = "not CSV, TSV, xlsx or Parquet; save it as one of those, without a password"
# Where each format leaves its mark.
_PACKED = {
    "gzip": (0, b"\x1f\x8b"),
    "bz2": (4, b"1AY&SY"),
    "xz": (0, b"\xfd7zXZ"),
    "zstd": (0, b"\x28\xb5\x2f\xfd"),
    "tar": (257, b"ustar"),
    "zip": (0, ZIP),
    "parquet": (0, b"PAR1"),
}
_MOST_LAYERS = 3


@dataclass(frozen=True)
class Dialect:
    """How a file is written, as far as that is known. The fields are options of `read_table`."""

    header: int | None
    separator: str | None
    decimal: str | None
    encoding: str | None
    sheet: str | int | None


class Refused(ValueError):
    """A cause that is already in the user's words, such as a file beyond a limit."""


def require_at_most(size: int, limit: int, unit: str) -> None:
    if size > limit:
        raise Refused(
            f"too large: at least {size:,} {unit}, and the limit is {limit:,}; split the file, "
            "or load it yourself and pass the array to gsr.detect"
        )


def read_bytes(source: Path | IO[bytes], dialect: Dialect) -> tuple[bytes, Dialect]:
    """Return text or a workbook, and the dialect with whatever the format has settled."""
    if isinstance(source, Path):
        require_at_most(source.stat().st_size, MOST_BYTES, "bytes")
    with source.open("rb") if isinstance(source, Path) else nullcontext(source) as file:
        data = _limited(file, "bytes")
    for _ in range(_MOST_LAYERS):
        kind = next((k for k, (at, mark) in _PACKED.items() if data.startswith(mark, at)), None)
        try:
            if kind == "parquet":
                return _from_parquet(data), Dialect(1, ",", ".", "utf-8", dialect.sheet)
            if kind in ("zip", "tar"):
                data, dialect = _from_archive(data, kind, dialect)
            elif kind:
                with get_handle(io.BytesIO(data), "rb", compression=kind, is_text=False) as opened:
                    data = _limited(opened.handle, "bytes once unpacked")
        except (Refused, MemoryError):
            raise
        except ImportError:
            package = "pyarrow" if kind == "parquet" else "zstandard"
            raise ValueError(f"{kind} needs another package; pip install {package}") from None
        except Exception as error:  # Each format's library fails in ways of its own.
            raise ValueError(
                f"cannot unpack this {kind} file ({error}); it may be damaged"
            ) from error
    return data, dialect


def _limited(file: IO[bytes], unit: str) -> bytes:
    """Neither a pipe nor a packed file tells its size beforehand."""
    pieces, size = [], 0
    while piece := file.read(2**22):
        pieces.append(piece if isinstance(piece, bytes) else piece.encode())
        require_at_most(size := size + len(piece), MOST_BYTES, unit)
    return b"".join(pieces)


def _from_archive(data: bytes, kind: str, dialect: Dialect) -> tuple[bytes, Dialect]:
    members = _members(data, kind)
    if dialect.sheet in members:
        members, dialect = {dialect.sheet: members[dialect.sheet]}, replace(dialect, sheet=None)
    if len(members) > 1:
        raise Refused(f"an archive of several files; set `sheet` to one of {some(members, 12)}")
    return _limited(members.popitem()[1](), "bytes once unpacked") if members else data, dialect


def _members(data: bytes, kind: str) -> dict[Any, Callable[[], Any]]:
    """How to open each file of an archive. A workbook is a zip archive too, but stays whole."""
    if kind == "tar":
        tar = tarfile.TarFile(fileobj=io.BytesIO(data))
        files: dict[Any, Callable[[], Any]]
        files = {file.name: partial(tar.extractfile, file) for file in tar if file.isfile()}
    else:
        archive = zipfile.ZipFile(io.BytesIO(data))
        unpacked = sum(file.file_size for file in archive.infolist())
        require_at_most(unpacked, MOST_BYTES, "bytes once unpacked")
        files = {n: partial(archive.open, n) for n in archive.namelist() if not n.endswith("/")}
    if "[Content_Types].xml" in files or "mimetype" in files:
        return {}
    # macOS adds a hidden companion to each file.
    return {name: opener for name, opener in files.items() if not Path(name).name.startswith("._")}


def _from_parquet(data: bytes) -> bytes:
    """As CSV, which keeps every digit, so that all layouts are found in one way."""
    from pyarrow import parquet

    sizes = parquet.read_metadata(io.BytesIO(data))
    require_at_most(sizes.num_rows * sizes.num_columns, MOST_CELLS, "cells")
    unpacked = sum(sizes.row_group(k).total_byte_size for k in range(sizes.num_row_groups))
    require_at_most(unpacked, MOST_BYTES, "bytes once unpacked")
    frame = pd.read_parquet(io.BytesIO(data))
    if isinstance(frame.index, pd.PeriodIndex):
        frame = frame.to_timestamp()
    index = frame.index
    # Whole numbers without a name only count the rows, unless they could be years.
    years = index.dtype.kind == "i" and index.is_monotonic_increasing and index.min() > 1000
    labelled = any(index.names) or index.dtype.kind != "i" or years
    return frame.to_csv(index=labelled, na_rep="NA").encode()
