"""A packed file that is cut short or damaged is refused, and never read as a shorter table."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import numpy as np
import pandas as pd
import pytest

TABLE = pd.DataFrame(np.random.default_rng(0).normal(size=(400, 2)).round(6), columns=["a", "b"])
CSV = TABLE.to_csv(index=False).encode()
COMPRESSORS = {
    "gzip": gzip.compress,
    "bz2": bz2.compress,
    "xz": lzma.compress,
    "zstd": lambda data: pytest.importorskip("zstandard").compress(data),
}


def tarred(*contents):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        for k, content in enumerate(contents):
            (info := tarfile.TarInfo(f"{k}.csv")).size = len(content)
            archive.addfile(info, io.BytesIO(content))
    return file.getvalue()


def zipped(*contents):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for k, content in enumerate(contents):
            archive.writestr(f"{k}.csv", content)
    return file.getvalue()


def workbook():
    TABLE.to_excel(file := io.BytesIO(), index=False)
    return file.getvalue()


def parquet():
    pytest.importorskip("pyarrow")
    return TABLE.to_parquet(row_group_size=100)


def assert_refuses_cuts(read, data, ends):
    for end in ends:
        with pytest.raises(ValueError, match="damaged"):
            read(data[:end])


def many_ends(data):
    """Places all through the data, and each of the last bytes, where the checksums are."""
    return [*range(12, len(data), len(data) // 40), *range(len(data) - 20, len(data))]


@pytest.mark.parametrize("inside", [bytes, tarred], ids=["text", "tar"])
@pytest.mark.parametrize("name", COMPRESSORS)
def test_a_cut_stream_is_refused(read, name, inside):
    data = COMPRESSORS[name](inside(CSV))
    np.testing.assert_array_equal(read(data)[0], TABLE)
    assert_refuses_cuts(read, data, many_ends(data))


def test_zstd_cut_after_whole_blocks_is_refused(read):
    data = COMPRESSORS["zstd"](CSV + CSV.split(b"\n", 1)[1] * 100)
    assert len(read(data)[0]) == 101 * len(TABLE)
    assert_refuses_cuts(read, data, range(len(data) - 40, len(data)))


@pytest.mark.parametrize("name", COMPRESSORS)
def test_every_stream_of_several_is_read_and_must_be_whole(read, name):
    middle = CSV.index(b"\n", len(CSV) // 2) + 1
    first, second = COMPRESSORS[name](CSV[:middle]), COMPRESSORS[name](CSV[middle:])
    for data in first + second, first + bytes(400) + second + bytes(400):
        np.testing.assert_array_equal(read(data)[0], TABLE)
    ends = [len(first) + end for end in [*range(1, 12), *many_ends(second)]]
    assert_refuses_cuts(read, first + second, ends)
    with pytest.raises(ValueError, match="damaged"):
        read(first + b"?" + second[1:])


@pytest.mark.parametrize(
    "make", [lambda: zipped(CSV), workbook, parquet], ids=["zip", "xlsx", "Parquet"]
)
def test_a_cut_container_is_refused(read, make):
    data = make()
    np.testing.assert_array_equal(read(data)[0], TABLE)
    assert_refuses_cuts(read, data, many_ends(data))


def test_a_cut_zip_is_not_taken_for_the_workbook_inside_it(read):
    data = zipped(workbook(), CSV)
    np.testing.assert_array_equal(read(data, sheet="0.csv")[0], TABLE)
    assert_refuses_cuts(read, data, many_ends(data))


@pytest.mark.parametrize("pack", [bytes, gzip.compress], ids=["plain", "gzip"])
def test_a_tar_cut_in_or_between_its_files_is_refused(read, pack):
    data = tarred(CSV, CSV)
    np.testing.assert_array_equal(read(pack(data), sheet="1.csv")[0], TABLE)
    for end in range(512, len(data.rstrip(b"\0")), 128):
        with pytest.raises(ValueError, match="damaged"):
            read(pack(data[:end]))
