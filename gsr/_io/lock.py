"""One thread at a time hands labels and files to pandas."""

import threading

PANDAS_LOCK = threading.RLock()
"""pandas often switches some warnings off for a moment, and then puts back the filters that it
found. All threads share those filters, so if two do this at once, warnings can stay off."""
