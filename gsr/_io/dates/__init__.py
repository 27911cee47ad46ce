"""Which day a label stands for, and which way a table's labels run: for files and frames alike."""

import re

NAMES_TIME = re.compile(r"t|(?i:time|date|datetime|timestamp|year|period)")
"""The names that make an index or a dimension time, whatever it holds."""
