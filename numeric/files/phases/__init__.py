"""Phase functions from files.

`layouts` finds the series in a file, `angles` integrates one that is tabulated by angle, and `moments`
settles the convention. The `shelf` keeps each phase function under a name.
"""
