"""Passes that look only at the margin of a load must give what passes over everything would."""

import math

import numpy as np
import pytest

from benchmarks.packing import random_truck
from truckload.contract.problem import Problem
from truckload.engine.loading.gains import cycle_gains
from truckload.engine.loading.live import next_load
from truckload.engine.loading.rules import loading_rule
from truckload.engine.loading.workspace import workspace_for
from truckload.engine.site import Site


class PlainPacker:
    """Every pass starts from an empty truck, and ranks every item for every pack."""

    def __init__(self, loading, positions):
        self.loading, self.positions = loading, positions
        self.sizes = np.stack([loading.pack_space, loading.pack_weight], axis=1)
        self.limits = np.array([loading.space_limit, loading.weight_limit])
        self.tight, self.other = (1, 0) if loading.weight_is_tight else (0, 1)
        self.tried, self.passes, table = set(), 0, loading.ranks.table
        self.values = [
            table.between(item, level, level + 600) + loading.room_value * loading.tight_share[item]
            for item, level in enumerate(positions)
        ]

    def greedy(self, odds, reserved):
        rule, before, blend = self.loading, self.positions, odds / (1 + odds)
        scale = 1 / ((1 - blend) * rule.tight_share + blend * rule.other_share)
        after, used, self.passes = before.copy(), np.zeros(2), self.passes + 1
        load = {"odds": odds, "worth": 0.0, "stopped_by": None, "turned_away": None, "gap": 0.0}
        for top in (rule.reorder_point + rule.pack, reserved, rule.ceiling):
            room = np.maximum(0, (np.minimum(top, rule.ceiling) - after) // rule.pack)
            all_fit = (used + room @ self.sizes <= self.limits).all()
            while room.any():
                value = {i: self.values[i][after[i] - before[i]] for i in np.flatnonzero(room)}
                item = min(value, key=lambda i: (-value[i] * scale[i], before[i], i))
                over = used + self.sizes[item] > self.limits
                wanted = all_fit or load["stopped_by"] is None
                if not over.any() and (
                    wanted or after[item] + rule.pack[item] <= rule.top_up[item]
                ):
                    after[item] += rule.pack[item]
                    used += self.sizes[item]
                    load["worth"] += value[item]
                    room[item] -= 1
                    continue
                room[item] = 0
                if over.any():
                    if load["stopped_by"] is None:
                        load["stopped_by"] = over.argmax()
                    if load["turned_away"] is None and item not in self.tried:
                        load |= {"turned_away": item, "gap": 1 - (used / self.limits).max()}
                    if (used + self.sizes.min(axis=0) > self.limits).any():
                        break
        return load | {"after": after, "spare": 1 - used / self.limits}

    def balanced(self, best):
        """Also returns the levels that stay reserved."""
        odds, low, high, ends = 4 * best["spare"][self.tight], 0, math.inf, {True: best}
        for _ in range(6):
            load = self.greedy(odds, self.positions)
            best = load if beats(load, best) else best
            ends[short := load["stopped_by"] == self.other] = load
            low, high = (odds, high) if short else (low, odds)
            full = load["spare"][self.tight] < 0.001 and load["spare"][self.other] < 0.01
            if full or high < 1.5 * low or low > 50:
                break
            odds = 5 * low if high == math.inf else high / 5 if low == 0 else math.sqrt(low * high)
        if high < math.inf and best["spare"].max() > 0.01:
            reserved = self.between(ends[True]["after"], ends[False]["after"])
            if beats(load := self.greedy(high, reserved), best):
                return load, reserved
        return best, self.positions

    def between(self, cut_short, filled):
        more = (cut_short - filled) // self.loading.pack
        packs = np.maximum([more, -more], 0)
        (a, b), (c, d) = sizes = np.array([sum(map(np.multiply, row, self.sizes)) for row in packs])
        (space, weight), parts = sizes.max(axis=0), np.zeros(2)
        if determinant := a * d - c * b:
            parts = np.clip(
                np.array([space * d - weight * c, weight * a - space * b]) / determinant, 0, 1
            )
        return np.minimum(cut_short, filled) + (parts @ packs).astype(int) * self.loading.pack

    def load(self):
        best, reserved = self.greedy(0.0, self.positions), self.positions
        if best["stopped_by"] == self.other and best["spare"][self.tight] > 0.001:
            best, reserved = self.balanced(best)
        item = best["turned_away"] if best["gap"] > 0.01 else None
        while item is not None and len(self.tried) < 4:
            self.tried.add(item)
            forced = reserved.copy()
            if best["after"][item] + self.loading.pack[item] <= self.loading.ceiling[item]:
                forced[item] = best["after"][item] + self.loading.pack[item]
            if beats(load := self.greedy(best["odds"], forced), best):
                best, reserved = load, forced
            item = load["turned_away"]
        return best["after"]


def beats(load, best):
    return load["worth"] > best["worth"] and (load["after"] != best["after"]).any()


@pytest.mark.parametrize("seed", range(12))
def test_truck_after_truck_gets_the_plain_load(seed):
    random, site = np.random.default_rng(seed), Site.of(Problem(**random_truck(seed, 25)[0]))
    gains = cycle_gains(site, site.cycle_time(site.capacity))
    points = gains.target // 4 if seed % 2 else None
    ceiling = gains.target + 2 * site.pack if seed % 3 == 0 else None
    loading = loading_rule(site, "cycle_cost", gains, site.capacity, points, ceiling)
    work, passes, trucks = workspace_for(len(site)), 0, 16
    for _ in range(trucks):
        # Stock that differs from the last truck's makes its guesses wrong.
        positions = (gains.target * random.uniform(-0.1, 1.6, len(site))).astype(np.int64)
        plain = PlainPacker(loading, positions)
        assert next_load(loading, positions, work)[0].tolist() == plain.load().tolist()
        passes += plain.passes
    assert passes > trucks
