"""The saved-file format: a zip archive of `header.json` and `.npy` arrays, never a pickle."""

import io
import json
import os
import uuid
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

FORMAT_VERSION = 3

PathLike = str | os.PathLike[str]
Fields = dict[str, Any]
Loaded = TypeVar("Loaded")


def save(path: PathLike, content: str, fields: Fields) -> None:
    """Write `fields` so that `path` holds either its old content or all of the new."""
    arrays = {name: value for name, value in fields.items() if isinstance(value, np.ndarray)}
    header = {
        "format": "gsr",
        "version": FORMAT_VERSION,
        "content": content,
        "arrays": list(arrays),
        "fields": {name: value for name, value in fields.items() if name not in arrays},
    }
    target = Path(path).expanduser().resolve()
    if not target.parent.is_dir():
        raise FileNotFoundError(f"cannot save {path}: the folder {target.parent} does not exist")
    draft = target.with_name(f".gsr-{uuid.uuid4().hex}.tmp")
    try:
        with open(draft, "xb") as file:
            if target.is_file():
                draft.chmod(target.stat().st_mode)
            with zipfile.ZipFile(file, "w") as archive:
                archive.writestr("header.json", json.dumps(header, indent=1))
                for name, array in arrays.items():
                    with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                        np.save(member, array, allow_pickle=False)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def load(path: PathLike, content: str, build: Callable[[Fields], Loaded]) -> Loaded:
    """Read the fields in `path` and `build` the object, or say why that cannot be done."""
    with Path(path).expanduser().open("rb") as file:
        try:
            with zipfile.ZipFile(file) as archive:
                header = json.loads(archive.read("header.json"))
                problem = _why_unusable(header, content)
                if problem is None:
                    arrays = {name: _read_array(archive, name) for name in header["arrays"]}
                    return build(header["fields"] | arrays)
        except MemoryError:
            raise
        except Exception as error:  # damage surfaces as a dozen different exceptions
            raise ValueError(f"{path} is damaged, or was not saved by gsr ({error})") from error
    raise ValueError(f"{path} {problem}")


def _why_unusable(header: Fields, content: str) -> str | None:
    """What keeps a sound file from opening as a `content`, if anything does."""
    if header["version"] > FORMAT_VERSION:
        return (
            f"has format version {header['version']}, newer than this gsr reads "
            f"({FORMAT_VERSION}); install a newer gsr from the repository that this one came from "
            "(the gsr on PyPI is an unrelated program)"
        )
    found = header["content"]
    if found != content:
        return f"holds a {found}, not a {content}; open it with {found}.load"
    return None


def _read_array(archive: zipfile.ZipFile, name: str) -> Any:
    data = archive.read(f"{name}.npy")  # Reading a member whole is what verifies its checksum.
    return np.load(io.BytesIO(data), allow_pickle=False)
