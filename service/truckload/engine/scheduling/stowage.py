"""Deals a departure's load over its trucks, splitting each item and stop over as few as can be."""

from typing import NamedTuple

import numpy as np

from truckload.engine.scheduling.lane import SLACK, Floats, Ints, Lane


class Truckload(NamedTuple):
    kind: int
    units: Floats  # (items,)


class _Way(NamedTuple):
    by_pack_size: bool  # the largest packs go first, and otherwise the largest lines
    to_emptiest: bool  # which evens out fill and weight. Otherwise to the fullest truck that fits
    whole_lines: bool


# The first way that stows everything is taken. Later ones split more, and fit more.
_WAYS = (
    _Way(False, False, True),
    _Way(False, True, True),
    _Way(True, False, True),
    _Way(True, True, True),
    _Way(True, True, False),
)


def stow(lane: Lane, trucks: Ints, load: Floats, locked: Floats) -> list[Truckload]:
    """`trucks` counts each kind. Packs that fit only the trucks' summed room are left behind."""
    kinds = np.repeat(np.arange(len(trucks)), trucks)
    if len(kinds) == 1 and fill_of(lane, Truckload(int(kinds[0]), load)) <= SLACK:
        return [Truckload(int(kinds[0]), load)]
    while load.any() and len(kinds):
        best = None
        for way in _WAYS:
            deck = _Deck(lane, kinds, load, locked, way)
            if best is None or deck.loss < best.loss:
                best = deck
            if best.loss == (0, 0, 0):
                break
        assert best is not None
        stowed = best.units.sum(axis=0)
        if best.loss[0] and len(kinds) < lane.max_trucks:
            kinds = np.append(kinds, _kind_for(lane, int(np.argmax(locked - stowed))))
        elif ((too_few := (stowed > 0) & (stowed < lane.items.least_order)) & (locked == 0)).any():
            load = np.where(too_few & (locked == 0), 0, load)
        elif best.too_empty.any() and len(kinds) > 1 and _fits_fewer(lane, kinds, best, locked):
            kinds = np.delete(kinds, np.argmax(best.too_empty))
        elif best.too_empty.any() and not locked.any():
            return []
        else:
            rows = zip(kinds.tolist(), best.units, strict=True)
            return [Truckload(kind, units) for kind, units in rows if units.any()]
    return []


def fill_of(lane: Lane, truck: Truckload) -> float:
    """The share that it takes of the tighter limit."""
    space, weight = truck.units @ lane.items.unit_space, truck.units @ lane.items.unit_weight
    return float(max(space / lane.kinds.space[truck.kind], weight / lane.kinds.weight[truck.kind]))


def _kind_for(lane: Lane, item: int) -> int:
    """The kind that holds the most of an item."""
    items, kinds = lane.items, lane.kinds
    shares = np.maximum(
        items.unit_space[item] / kinds.space, items.unit_weight[item] / kinds.weight
    )
    return int(shares.argmin())


def _fits_fewer(lane: Lane, kinds: Ints, deck: "_Deck", locked: Floats) -> bool:
    fewer = np.delete(kinds, np.argmax(deck.too_empty))
    return not _Deck(lane, fewer, locked, locked, _WAYS[2]).loss[0]


class _Deck:
    """The trucks, loaded one way."""

    def __init__(self, lane: Lane, kinds: Ints, load: Floats, locked: Floats, way: _Way) -> None:
        items = lane.items
        self._pack, self._way = items.pack, way
        self._size = np.stack([items.unit_space, items.unit_weight], axis=1)
        self._limits = np.stack([lane.kinds.space, lane.kinds.weight], axis=1)[kinds].clip(max=1e30)
        self._used = np.zeros_like(self._limits)
        self.units = np.zeros((len(kinds), len(load)))
        share = (self._size / self._limits.max(axis=0)).max(axis=1)
        lines, stop_size = np.flatnonzero(load), np.bincount(items.stop, share * load)[items.stop]
        keys = (-share * load, -share * items.pack * way.by_pack_size, items.stop, -stop_size)
        lines = lines[np.lexsort([key[lines] for key in (*keys, locked == 0)])]
        for stop in dict.fromkeys(items.stop[lines].tolist()) if lane.stops > 1 else ():
            self._place_whole(lines[items.stop[lines] == stop], load)
        for item in lines.tolist():
            if not self.units[:, item].any():
                self._place(item, load, items.stop == items.stop[item] if lane.stops > 1 else None)
        least = lane.kinds.min_fill[kinds] / SLACK
        self._even_out(least)
        self.too_empty = (self._fill() < least) & self.units.any(axis=1)
        left = load - self.units.sum(axis=0)
        self.loss = (float(left @ (locked > 0)), int(self.too_empty.sum()), float(left @ share))

    def _fill(self) -> Floats:
        return np.asarray((self._used / self._limits).max(axis=1))

    def _add(self, truck: int, item: int, units: float) -> None:
        self.units[truck, item] += units
        self._used[truck] += units * self._size[item]

    def _room(self, item: int) -> Floats:
        """On each truck, in units of whole packs."""
        units = (self._limits * SLACK - self._used) / np.maximum(self._size[item], 1e-100)
        return np.asarray(np.floor(units.min(axis=1) / self._pack[item]) * self._pack[item])

    def _place_whole(self, lines: Ints, load: Floats, among: np.ndarray | None = None) -> bool:
        after = ((self._used + load[lines] @ self._size[lines]) / self._limits).max(axis=1)
        if not self._way.whole_lines or after.min() > SLACK:
            return False
        liking = (-after if self._way.to_emptiest else after) + (0 if among is None else 2 * among)
        truck = int(np.where(after <= SLACK, liking, -np.inf).argmax())
        for item in lines.tolist():
            self._add(truck, item, load[item])
        return True

    def _place(self, item: int, load: Floats, same_stop: np.ndarray | None) -> None:
        left, pack = load.copy(), self._pack[item]
        calling = None if same_stop is None else np.sign(self.units @ same_stop)
        if not self._way.whole_lines:
            whole = (self._limits / np.maximum(self._size[item], 1e-100)).min(axis=1)
            parts = np.floor(left[item] / pack * whole / whole.sum()) * pack
            for truck, units in enumerate(np.minimum(parts, self._room(item)).tolist()):
                self._add(truck, item, units)
                left[item] -= units
        while left[item] > 0 and not self._place_whole(np.array([item]), left, calling):
            room = self._room(item)
            if room.max() <= 0:
                return
            truck, units = int(room.argmax()), room.max()
            if not self._way.whole_lines:
                truck, units = int(np.where(room > 0, self._fill(), np.inf).argmin()), pack
            self._add(truck, item, units)
            left[item] -= units

    def _even_out(self, least: Floats) -> None:
        """Moves packs to trucks that are below their min_fill, from those that can spare them."""
        for truck in np.flatnonzero((self._fill() < least) & self.units.any(axis=1)).tolist():
            for giver, item in zip(*np.nonzero(self.units), strict=True):
                lacking = least[truck] * self._limits[truck] - self._used[truck]
                if lacking.min() <= 0:
                    break
                size = np.maximum(self._size[item] * self._pack[item], 1e-100)
                spare = ((self._used[giver] - least[giver] * self._limits[giver]) / size).max()
                packs = min(np.ceil((lacking / size).min()), np.floor(spare))
                units = min(
                    packs * self._pack[item], self.units[giver, item], self._room(item)[truck]
                )
                if giver != truck and units > 0:
                    self._add(giver, item, -units)
                    self._add(truck, item, units)
