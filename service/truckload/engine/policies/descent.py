"""A local search over named whole numbers."""

import itertools
from collections.abc import Callable, Mapping
from typing import NamedTuple

Point = dict[str, int]


class Axis(NamedTuple):
    """How a search may move one number."""

    stride: int  # the first, which halves down to `finest`
    least: int = -(2**40)
    most: int = 2**40
    finest: int = 1

    @staticmethod
    def fixed(value: int) -> "Axis":
        return Axis(stride=1, least=value, most=value)

    def nearest(self, value: int) -> int:
        return min(max(value, self.least), self.most)


def descend(
    cost: Callable[..., float],
    start: Point,
    axes: Mapping[str, Axis],
    should_stop: Callable[[], bool],
    most_tries: int = 400,
    diagonals: bool = False,
) -> Point:
    """Walk along one axis at a time while the cost falls, then again with shorter strides.

    `cost` takes the axes' names as keywords. With `diagonals`, a point that no single axis
    improves is also left along two at once.
    """
    seen: dict[tuple[int, ...], float] = {}

    def moved(point: Point, move: Point) -> Point:
        return {name: axis.nearest(point[name] + move.get(name, 0)) for name, axis in axes.items()}

    def walk(point: Point, move: Point) -> Point:
        while True:
            further = moved(point, move)
            here, there = tuple(point.values()), tuple(further.values())
            if there not in seen:
                if len(seen) >= most_tries or should_stop():
                    return point
                seen[there] = cost(**further)
            if not seen[there] + 1e-12 * abs(seen[there]) < seen[here]:
                return point
            point = further

    best, strides = moved(start, {}), {name: axis.stride for name, axis in axes.items()}
    seen[tuple(best.values())] = cost(**best)
    while True:
        before = best
        for name, stride in strides.items():
            onward = walk(best, {name: stride})
            best = onward if onward != best else walk(best, {name: -stride})
        finer = {name: max(stride // 2, axes[name].finest) for name, stride in strides.items()}
        if best == before and finer == strides and diagonals:
            for first, second in itertools.combinations(axes, 2):
                for one, other in itertools.product((1, -1), repeat=2):
                    best = walk(
                        best, {first: one * strides[first], second: other * strides[second]}
                    )
        if best == before:
            if finer == strides:
                return best
            strides = finer
