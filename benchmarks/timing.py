"""Timing work, and the rows of the speed table: work, measured, target, and whether it is met."""

import time


def timed(work, repeats=3):
    """The least of a few times, which is the one that other programs disturbed least."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
    return min(times), result


def at_most(work, seconds, yardstick, most):
    measured = f"{seconds:.2f} s against {yardstick:.2f} s: {seconds / yardstick:.1f} times"
    return work, measured, f"at most {most} times", seconds <= most * yardstick


def at_least_as_fast(work, seconds, yardstick, times):
    measured = f"{seconds:.2f} s against {yardstick:.2f} s: {yardstick / seconds:.1f} times as fast"
    return work, measured, f"{times} times as fast", times * seconds <= yardstick
