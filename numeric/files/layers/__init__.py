"""Tables of layers, as their owners have them.

A source (`delimited`, `netcdf`, `codes`) gives a file's `variables`. `headers` knows what names mean, and
`roles` and `constituents` settle which variable is which. `axes` lays them out by member and row,
`stacking` makes layers of the rows, top first, and `writing` turns those into the document of a column.
`reading` takes a file through these steps.
"""
