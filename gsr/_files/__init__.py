"""From a file as people save it to a table of numbers.

`source` unpacks the bytes and `cells` finds the text in each cell. `header` finds where the table
starts and ends, and `index` the column that tells the time. `numbers`, `dates` and `periods` read
the cells, `layout` finds the variables, and `table` puts the rows in order. Each adds a line to
`notes` for whatever it leaves out or assumes.
"""
