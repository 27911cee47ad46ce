"""From a file as people save it to a table of numbers. `read.read_table` takes these steps.

1. `source` unpacks the bytes, and `cells` splits them.
2. `grid`, `header` and `body` find the table among the cells, and make a `TextTable` of it.
3. `across`, `calendar` and `index` find the time, helped by `time_names` and `gsr._io.dates`.
4. `variables` picks the columns, and `words` and `numbers` read them.
5. `arrange` puts the rows in order and settles the gaps.

Each step adds a line to `notes` for whatever it leaves out or assumes.
"""
