"""Getting answers from a layer function, or from its file of results."""
