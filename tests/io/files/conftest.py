import warnings

import pytest

import gsr


@pytest.fixture
def read(tmp_path):
    """Save some content under a name that says nothing, and read it: the table and the warnings."""

    def read(content, **options):
        path = tmp_path / "data"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        with warnings.catch_warnings(record=True, action="always") as caught:
            table = gsr.read_table(path, **options)
        return table, "\n".join(str(warning.message) for warning in caught)

    return read
