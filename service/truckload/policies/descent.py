"""A local search over whole numbers."""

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
    should_stop: Callable[[], bool] = lambda: False,
    most_tries: int = 400,
) -> tuple[Point, float]:
    """Walk along one axis at a time while the cost falls, then again with shorter strides."""
    best = tuple(min(max(at, axis.least), axis.most) for at, axis in zip(start, axes, strict=True))
    seen = {best: cost(best)}
    steps = [axis.step for axis in axes]
    while True:
        before = best
        for index, axis in enumerate(axes):
            for stride in (steps[index], -steps[index]):
                origin = best
                while True:
                    moved = min(max(best[index] + stride, axis.least), axis.most)
                    point = (*best[:index], moved, *best[index + 1 :])
                    if point not in seen:
                        if len(seen) >= most_tries or should_stop():
                            return best, seen[best]
                        seen[point] = cost(point)
                    if not seen[point] < seen[best] * (1 - 1e-12):
                        break
                    best = point
                if best != origin:
                    break
        if best == before:
            if all(step <= axis.finest for step, axis in zip(steps, axes, strict=True)):
                return best, seen[best]
            steps = [max(step // 2, axis.finest) for step, axis in zip(steps, axes, strict=True)]
