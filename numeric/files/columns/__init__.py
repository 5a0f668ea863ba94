"""The problem that a file or the flags describe.

`opening` a file, or the flat `parameters` of the command line, give the plan of a `column`. `points` are the
levels and directions at which its light is wanted.
"""
