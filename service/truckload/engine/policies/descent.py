"""A local search over whole numbers."""

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

Point = tuple[int, ...]


class Axis(NamedTuple):
    step: int  # the first stride, which halves down to `finest`
    least: int = -(2**40)
    most: int = 2**40
    finest: int = 1


def descend(
    cost: Callable[[Point], float],
    start: Point,
    axes: Sequence[Axis],
    should_stop: Callable[[], bool],
    most_tries: int = 400,
    diagonals: bool = False,
) -> tuple[Point, float]:
    """Walk along one axis at a time while the cost falls, then again with shorter strides.

    With `diagonals`, a point that no single axis improves is also left along two at once.
    """
    seen: dict[Point, float] = {}

    def walk(point: Point, strides: dict[int, int]) -> Point:
        while True:
            further = _within(axes, [at + strides.get(n, 0) for n, at in enumerate(point)])
            if further not in seen:
                if len(seen) >= most_tries or should_stop():
                    return point
                seen[further] = cost(further)
            if not seen[further] + 1e-12 * abs(seen[further]) < seen[point]:
                return point
            point = further

    best, steps = _within(axes, start), [axis.step for axis in axes]
    seen[best] = cost(best)
    while True:
        before = best
        for index, step in enumerate(steps):
            onward = walk(best, {index: step})
            best = onward if onward != best else walk(best, {index: -step})
        finer = [max(step // 2, axis.finest) for step, axis in zip(steps, axes, strict=True)]
        if best == before and finer == steps and diagonals:
            for first, second in itertools.combinations(range(len(axes)), 2):
                for one, other in itertools.product((1, -1), repeat=2):
                    best = walk(best, {first: one * steps[first], second: other * steps[second]})
        if best == before:
            if finer == steps:
                return best, seen[best]
            steps = finer


def _within(axes: Sequence[Axis], point: Sequence[int]) -> Point:
    return tuple(min(max(at, axis.least), axis.most) for at, axis in zip(point, axes, strict=True))
