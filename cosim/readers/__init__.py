"""Users' files, turned into time series.

`series` is the entry point, and `request` says what goes in and what comes back. A file passes
through these stages, and each imports only from those before it:

1. `files`: from a path to bytes.
2. `text`: from bytes to text.
3. `tables`: from text, or a workbook, to named columns of cells.
4. `times`: from the columns that tell the time to each row's date and time, as written.
5. `values`: from the other columns to one column's numbers and unit.
6. `timeline`: from the written times to each row's interval, in UTC seconds.
7. `coverage`: from values on their intervals to a series over exactly the run.

A Series from Python is held as a file, which `given` reads in place of stages 2, 3 and 5.

The stages share `notation`, which knows how a name, number, unit, date or time is spelled.
"""
