"""Tables of layers, as their owners have them.

A source (`delimited`, `netcdf`, `codes`) gives a file's `variables`. `headers` and `units` know what words
mean, and `roles` and `constituents` settle which variable is which, with the user's `hints`. `axes` lays them
out by member and row, `stacking` makes layers of the rows, top first, and `writing` turns those into the
document of a column. `reading` takes a file through these steps, and passes on the `doubts` that are left.
"""
