"""Numbers that carry the size of what was added to make them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .arithmetic import Array


@dataclass(frozen=True)
class Estimate:
    """An mpmath number or an array of them. A model of accuracy b errs by less than 2^−b·`scale` in each.

    So a value far below its scale is what a cancellation left, and a scale of zero marks an exact value.
    """

    value: Any
    scale: Any

    @classmethod
    def of(cls, value: Any) -> "Estimate":
        """A value in which nothing has cancelled."""
        return cls(value, abs(value))

    @classmethod
    def within(cls, value: Array, scale: Any) -> "Estimate":
        """An array whose entries share one scale."""
        return cls(value, np.full(value.shape, scale, dtype=object))

    @classmethod
    def join(cls, parts: Sequence["Estimate"], axis: int = 0) -> "Estimate":
        """Arrays end to end."""
        values, scales = [part.value for part in parts], [part.scale for part in parts]
        return cls(np.concatenate(values, axis), np.concatenate(scales, axis))

    def where(self, mask: Any, other: "Estimate") -> "Estimate":
        """This array, with `other` in the places of the mask."""
        return Estimate(np.where(mask, other.value, self.value), np.where(mask, other.scale, self.scale))

    def times(self, factor: Any) -> "Estimate":
        """The product with a number, or entry by entry with an array, in which nothing has cancelled."""
        return Estimate(self.value * factor, self.scale * abs(factor))

    def dot(self, weights: Array) -> "Estimate":
        """The weighted sum of a vector, or one such sum for each row of weights."""
        return Estimate(weights @ self.value, abs(weights) @ self.scale)

    def __getitem__(self, index: Any) -> "Estimate":
        return Estimate(self.value[index], self.scale[index])

    def __add__(self, other: "Estimate") -> "Estimate":
        return Estimate(self.value + other.value, self.scale + other.scale)

    def __neg__(self) -> "Estimate":
        return Estimate(-self.value, self.scale)

    def __sub__(self, other: "Estimate") -> "Estimate":
        return self + -other
