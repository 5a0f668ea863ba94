"""Results as people use them.

`labelling` gathers a result's arrays with their axes and units, in the words of `words`. From those,
`dataset` makes xarray's, `rows` a CSV and `pictures` a figure, and `saving` puts each in a file.
"""
