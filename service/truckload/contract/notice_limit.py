"""Keeps a flood of like warnings from hiding the others."""

from collections.abc import Sequence

from truckload.contract.answers import Notice, gravest_first

MOST_OF_A_KIND = 20


def at_most(notices: Sequence[Notice], rest: str) -> list[Notice]:
    """The first notices, and one that sums up the others. Their number goes into `rest`."""
    if len(notices) <= MOST_OF_A_KIND:
        return list(notices)
    others = notices[MOST_OF_A_KIND:]
    gravest = gravest_first(others)[0]
    summary = Notice(code=gravest.code, severity=gravest.severity, message=rest.format(len(others)))
    return [*notices[:MOST_OF_A_KIND], summary]
