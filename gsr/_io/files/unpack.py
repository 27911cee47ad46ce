"""Take a file out of its packing. The content tells the format, never the name."""

import bz2
import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from gsr._io.dates.order import direction_of_labels
from gsr._io.files.source import (
    ZIP_MARK,
    Dialect,
    Refused,
    join_within_limit,
    limit_bytes,
    limit_cells,
    pieces_of,
)
from gsr._io.messages import choices

Members = dict[Any, Callable[[], Any]]
"""For each file in an archive, by name, the function that opens it."""

# The position and the bytes by which each format is known.
_MARKS = {
    "gzip": (0, b"\x1f\x8b"),
    "bz2": (4, b"1AY&SY"),
    "xz": (0, b"\xfd7zXZ"),
    "zstd": (0, b"\x28\xb5\x2f\xfd"),
    "tar": (257, b"ustar"),
    "zip": (0, ZIP_MARK),
    "parquet": (0, b"PAR1"),
}
_PACKAGES = {"parquet": "pyarrow", "zstd": "zstandard"}
# As in data.parquet inside a tar archive inside gzip.
_MOST_LAYERS = 3
# Compressed data are fed in small steps, since a few dozen bytes can unfold to many megabytes.
_BYTES_PER_STEP = 128
# An index that rises from beyond this holds years, days or Unix time, and not the rows' numbers.
_LARGEST_FIRST_ROW_NUMBER = 1000


def unpack(data: bytes, dialect: Dialect, notes: list[str]) -> tuple[bytes, Dialect]:
    """Return text or a workbook, and the dialect with whatever the packing has settled."""
    for _ in range(_MOST_LAYERS):
        packing = _packing_of(data)
        if packing is None:
            break
        try:
            if packing == "parquet":
                plain = replace(dialect, header=1, separator=",", decimal=".", encoding="utf-8")
                return _parquet_as_csv(data, notes), plain
            if packing in ("zip", "tar"):
                data, dialect = _from_archive(data, packing, dialect)
            else:
                data = join_within_limit(_decompressed(data, packing))
        except (Refused, MemoryError):
            raise
        except ImportError:
            package = _PACKAGES[packing]
            raise ValueError(f"{packing} needs another package; pip install {package}") from None
        except Exception as error:  # Each format's library fails in ways of its own.
            raise ValueError(
                f"cannot unpack this {packing} file ({error}); it may be damaged"
            ) from error
    return data, dialect


def _packing_of(data: bytes) -> str | None:
    """The format whose mark the data bear, if any."""
    for packing, (position, mark) in _MARKS.items():
        if data.startswith(mark, position):
            return packing
    return None


def _decompressed(data: bytes, packing: str) -> Iterator[bytes]:
    """The content of gzip, bz2, xz or zstd data, in pieces.

    The data may be several compressed streams, one after another, and each must reach its end.
    The formats' own file readers can stop at a broken stream in silence.
    """
    decompressor = None
    for start in range(0, len(data), _BYTES_PER_STEP):
        step = data[start : start + _BYTES_PER_STEP]
        while step:
            if decompressor is None:
                step = step.lstrip(b"\0")  # Zeros may pad the end of a stream.
                if not step:
                    break
                decompressor = _new_decompressor(packing)
            yield decompressor.decompress(step)
            if not decompressor.eof:
                break
            step = decompressor.unused_data
            decompressor = None
    if decompressor is not None:
        raise EOFError("it is cut short")


def _new_decompressor(packing: str) -> Any:
    """An object with `decompress`, `eof` and `unused_data`, good for one stream."""
    if packing == "gzip":
        return zlib.decompressobj(wbits=16 + zlib.MAX_WBITS)  # 16 asks for gzip's header.
    if packing == "bz2":
        return bz2.BZ2Decompressor()
    if packing == "xz":
        return lzma.LZMADecompressor()
    import zstandard

    return zstandard.ZstdDecompressor().decompressobj()


def _from_archive(data: bytes, packing: str, dialect: Dialect) -> tuple[bytes, Dialect]:
    """The archive's only file, or the one that `dialect.sheet` names. A workbook stays whole."""
    members = _tar_members(data) if packing == "tar" else _zip_members(data)
    is_workbook = "[Content_Types].xml" in members or "mimetype" in members
    # macOS adds a hidden companion to each file.
    names = [name for name in members if not Path(name).name.startswith("._")]
    if is_workbook or not names:
        return data, dialect
    if dialect.sheet in names:
        names = [dialect.sheet]
        dialect = replace(dialect, sheet=None)
    if len(names) > 1:
        raise Refused(f"an archive of several files; set `sheet` to one of {choices(names)}")
    file = members[names[0]]()
    return join_within_limit(pieces_of(file)), dialect


def _tar_members(data: bytes) -> Members:
    """The files of a tar archive, which must be whole."""
    # A whole archive ends in blocks of zeros. Python takes a cut between two files for the end.
    if not data.endswith(bytes(tarfile.BLOCKSIZE)):
        raise EOFError("it is cut short")
    archive = tarfile.TarFile(fileobj=io.BytesIO(data))
    return {file.name: partial(archive.extractfile, file) for file in archive if file.isfile()}


def _zip_members(data: bytes) -> Members:
    """The files of a zip archive, which must be whole."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    files = archive.infolist()
    # The list of files comes last. If it is cut off, Python may find that of a workbook inside.
    if all(file.header_offset > 0 for file in files):
        raise EOFError("it is cut short")
    limit_bytes(sum(file.file_size for file in files))
    return {file.filename: partial(archive.open, file) for file in files if not file.is_dir()}


def _parquet_as_csv(data: bytes, notes: list[str]) -> bytes:
    """Respell Parquet as CSV, which keeps every digit, so that all layouts are found in one way."""
    from pyarrow import parquet

    from gsr._io.from_columns import LOST_LABELS, has_lost_times, stored_range

    sizes = parquet.read_metadata(io.BytesIO(data))
    limit_cells(sizes.num_rows * sizes.num_columns)
    limit_bytes(sum(sizes.row_group(k).total_byte_size for k in range(sizes.num_row_groups)))

    frame = pd.read_parquet(io.BytesIO(data))
    if isinstance(frame.index, pd.PeriodIndex):
        frame = frame.to_timestamp()
    stored = stored_range(parquet.read_schema(io.BytesIO(data)))
    if stored is not None and has_lost_times(stored, len(frame)):
        notes.append(LOST_LABELS)
        if direction_of_labels(stored) < 0:
            notes.append("the newest row came first in that index, so reversed the rows")
            frame = frame.iloc[::-1]
    return frame.to_csv(index=_labels_the_rows(frame.index), na_rep="NA").encode()


def _labels_the_rows(index: pd.Index) -> bool:
    """Whether an index says more than the numbers that pandas gives to rows."""
    if any(index.names) or index.dtype.kind != "i":
        return True
    if index.is_monotonic_increasing:
        return bool(index.min() > _LARGEST_FIRST_ROW_NUMBER)
    return direction_of_labels(index) < 0
