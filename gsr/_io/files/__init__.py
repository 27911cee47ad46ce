"""From a file as people save it to a table of numbers. `read` is the door, and `steps` the route.

1. `source` reads the bytes and `unpack` unpacks them. `cells` splits them, helped by `workbook`.
2. `grid`, `header` and `body` find the table among the cells, and make a `TextTable` of it.
3. `across`, `periods`, `counters` and `index` find the time, helped by `gsr._io.dates`.
4. `variables` and `long` pick the columns, and `words` and `numbers` read them.
5. `arrange` puts the rows in order, and `gaps` deals with missing values.

Each step adds a line to `notes` for whatever it leaves out or assumes. Until the last step, each
row is indexed by its line in the file, so that a message can point to it.
"""
