"""Keep threads from spoiling the filters of warnings, which the whole process shares.

`warnings.catch_warnings` changes the filters for a moment, and then puts back those that it found.
If two threads do that at once, one's change can stay for good. pandas does it often.
"""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

FILTERS_LOCK = threading.RLock()
"""Held around any step that may change the filters, so that one thread does it at a time."""


@contextmanager
def without_warnings_from(package: str) -> Iterator[None]:
    """Hide one package's own warnings. All others still show, in this thread and in any other."""
    with FILTERS_LOCK, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module=rf"{package}\b")
        yield
