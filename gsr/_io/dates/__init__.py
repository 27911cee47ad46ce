"""Which day a label stands for, and which way a table's labels run: for files and frames alike.

- `years` says which numbers are years, and `names` which names mean time.
- `periods` and `spelling` recognise one cell, such as "2024Q1" or "31 Jan 2024".
- `from_text` and `from_numbers` turn a whole column into dates.
- `order` tells which way labels run, and `clocks` allows for the end of summer time.
"""
