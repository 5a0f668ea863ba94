"""Looking past a fixed list of cases: seeded samples, climbs to larger errors, and the edges of a fault.

A search is a generator, which yields the points that it wants tried and is sent what came of them.
"""

import math
from collections.abc import Callable, Generator, Mapping, Sequence
from random import Random
from typing import Any, NamedTuple, TypeVar

R = TypeVar("R")  # what comes of a point
T = TypeVar("T")  # what a search finds
Point = Mapping[str, float]
Search = Generator[list[Point], list[R], T]

_STRIDES = (2.0, 2.0, 1.0, 0.5, 0.25)  # of a climb, in e-foldings
_WAYPOINTS = (0.2, 0.55, 1.0)  # on the way to the end of an axis, since the end may have a fault of its own
_SHARPNESS = 2e-4  # to which an edge is found, relative to its input or, if that is less, to its distance
_LINEAR = 0.1  # the change of a linear input that counts as an e-folding


class Axis(NamedTuple):
    """An input and its range. A "log" scale is even in ln x, and an "albedo" in ln(x/(1 − x))."""

    name: str
    low: float
    high: float
    scale: str = "linear"
    least: float = 0.0  # what stands for 0 on those scales
    real: Callable[[float], Any] = float  # the type in which its values must be exact
    roundoff: float = 2.0**-53  # of that type

    def inside(self, value: float) -> float:
        """The nearest value that may be tried."""
        return min(self.high, max(self.low, float(self.real(min(self.high, value)))))

    def place(self, value: float) -> float:
        """On the axis's scale."""
        if self.scale == "linear":
            return value / _LINEAR
        rest = max(1 - value, self.roundoff / 4) if self.scale == "albedo" else 1.0
        return math.log(max(value, self.least) / rest)

    def moved(self, value: float, stride: float) -> float:
        """The value that lies so far along the scale. Short strides keep their digits."""
        if self.scale == "linear":
            return self.inside(value + stride * _LINEAR)
        if self.scale == "log":
            moved = max(value, self.least) * math.exp(stride)
        else:
            odds = math.exp(self.place(value) + stride)
            moved = odds / (1 + odds) if odds < 1 else 1 - 1 / (1 + odds)
        return self.inside(moved if moved >= self.least else 0.0)

    def tidy(self, value: float) -> float:
        """With three digits, which are easy to read and the same on every machine."""
        near_one = self.scale == "albedo" and value > 0.9
        return self.inside(1 - float(f"{1 - value:.3g}") if near_one else float(f"{value:.3g}"))

    def draw(self, random: Random) -> float:
        """A value from anywhere in the range, evenly on its scale."""
        return self.between(random.random())

    def between(self, share: float) -> float:
        """The value at that share of the way along the range."""
        return self.tidy(self.moved(self.low, share * (self.place(self.high) - self.place(self.low))))


class Span(NamedTuple):
    """The values of one input, about a faulty case, for which the fault stays."""

    axis: Axis
    low: float
    high: float

    @property
    def is_whole(self) -> bool:
        """Whether the input makes no difference."""
        return (self.low, self.high) == (self.axis.low, self.axis.high)


def climb(start: Point, height: float, axes: Sequence[Axis], score: Callable[[R], float]) -> Search[R, None]:
    """Step to whichever neighbour scores highest, with ever shorter strides."""
    for stride in _STRIDES:
        steps = [
            (axis, axis.tidy(axis.moved(start[axis.name], s))) for axis in axes for s in (-stride, stride)
        ]
        points: list[Point] = [{**start, axis.name: x} for axis, x in steps if x != start[axis.name]]
        for point, result in zip(points, (yield points), strict=True):
            if score(result) > height:
                start, height = point, score(result)


def edge(start: Point, axis: Axis, end: float, is_faulty: Callable[[R], bool]) -> Search[R, float]:
    """The last faulty value on the way from a faulty point to one end of an axis.

    The distance is bisected in its logarithm first, since a fault may be one step of the type wide.
    """
    origin = start[axis.name]
    if origin == end:
        return end
    whole = axis.place(end) - axis.place(origin)
    values = [*(axis.moved(origin, share * whole) for share in _WAYPOINTS[:-1]), end]
    faulty = list(map(is_faulty, (yield [{**start, axis.name: value} for value in values])))
    if all(faulty):
        return end
    first = faulty.index(False)
    near, inner = (
        (abs(whole) * _WAYPOINTS[first - 1], values[first - 1]) if first else (axis.roundoff, origin)
    )
    far, outer = abs(whole) * _WAYPOINTS[first], values[first]
    while far - near > _SHARPNESS * min(1.0, far):
        middle = math.sqrt(near * far) if far > 2 * near else (near + far) / 2
        value = axis.moved(origin, math.copysign(middle, whole))
        if value != outer and (value == inner or is_faulty((yield [{**start, axis.name: value}])[0])):
            near, inner = middle, value
        else:
            far, outer = middle, value
    return inner


def extent(start: Point, axes: Sequence[Axis], is_faulty: Callable[[R], bool]) -> Search[R, list[Span]]:
    """How far a fault reaches along each axis, while the other inputs stay as they are."""
    ends = yield from together([edge(start, a, end, is_faulty) for a in axes for end in (a.low, a.high)])
    return [Span(axis, low, high) for axis, low, high in zip(axes, ends[::2], ends[1::2], strict=True)]


def together(searches: Sequence[Search[R, T]]) -> Search[R, list[T]]:
    """Searches in step, so that their points can be judged as one batch."""
    found: dict[int, T] = {}
    replies: dict[int, Any] = dict.fromkeys(range(len(searches)))
    while True:
        wanted = {}
        for index, reply in replies.items():
            try:
                wanted[index] = searches[index].send(reply)
            except StopIteration as stop:
                found[index] = stop.value
        if not wanted:
            return [found[index] for index in range(len(searches))]
        results = iter((yield [point for points in wanted.values() for point in points]))
        replies = {index: [next(results) for _ in points] for index, points in wanted.items()}


def carry_out(search: Search[R, T], attempt: Callable[[list[Point]], list[R]]) -> T:
    """What a search finds, when `attempt` tries its points."""
    try:
        points = next(search)
        while True:
            points = search.send(attempt(points) if points else [])
    except StopIteration as stop:
        found: T = stop.value
        return found
