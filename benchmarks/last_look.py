"""How often the last look speaks on ordinary days of healthy sites, and how long it takes."""

import time
from collections import Counter
from unittest import mock

import numpy as np

from truckload.contract.parsing import parse
from truckload.contract.requests import DispatchRequest, OptimizeRequest
from truckload.operations import dispatch as dispatching
from truckload.operations.optimize import optimize

SITES, DAYS, WARM_UP = 8, 100, 20


def random_site(seed):
    """Even seeds have fill rate targets, and odd ones costs of running short."""
    random = np.random.default_rng(seed)
    rates = 10 ** random.uniform(-1, 1.3, random.choice([4, 12, 30]))
    service = (
        {"backorder_cost": 2, "shortage_cost": 0.1} if seed % 2 else {"fill_rate_target": 0.98}
    )
    items = [
        {
            "sku": f"S{at:02}",
            "demand_rate": float(rate),
            "demand_variance": float(rate * random.uniform(1.1, 3)),
            "holding_cost": float(0.01 * 10 ** random.uniform(-0.5, 0.5)),
            "pack_size": int(random.choice([1, 6])),
        }
        | service
        for at, rate in enumerate(rates)
    ]
    truck = {"cost": 40, "capacity": round(rates.sum() * random.uniform(1, 8)) + 6}
    lead_time = int(random.integers(1, 5))
    return {"lead_time": lead_time, "review_period": 1, "truck": truck, "items": items}


def days_of(problem, policy, seed):
    """Each day's request and answer, with demand drawn as the problem states it."""
    random, skus = np.random.default_rng(seed), [item.sku for item in problem.items]
    rate, variance = np.array([(i.demand_rate, i.demand_variance) for i in problem.items]).T
    coming = np.zeros((int(problem.lead_time), len(skus)))
    on_hand = np.ceil(rate * (problem.lead_time + 4))
    for day in range(WARM_UP + DAYS):
        stock = [
            {"sku": sku, "on_hand": held, "on_order": due}
            for sku, held, due in zip(
                skus, on_hand.tolist(), coming.sum(axis=0).tolist(), strict=True
            )
        ]
        request = parse(DispatchRequest, {"problem": problem, "stock": stock, "policy": policy})
        answer, sent = dispatching.dispatch(request), np.zeros(len(skus))
        for line in (line for load in answer.trucks for line in load.lines):
            sent[skus.index(line.sku)] += line.quantity
        on_hand -= random.negative_binomial(rate**2 / (variance - rate), rate / variance)
        on_hand, coming = on_hand + coming[0], np.vstack([coming[1:], sent])
        if day >= WARM_UP:
            yield request, answer


def seconds(requests):
    started = time.process_time()
    for request in requests:
        dispatching.dispatch(request)
    return time.process_time() - started


def main():
    said, requests = Counter(), []
    for seed in range(SITES):
        search = parse(OptimizeRequest, {"problem": random_site(seed), "policies": ["QS", "sQ"]})
        for result in optimize(search, effort=0.1, with_bound=False).results.values():
            for request, answer in days_of(search.problem, result.policy, seed):
                requests.append(request)
                said.update({(notice.severity, notice.code) for notice in answer.warnings})
                said.update({(notice.severity, "any") for notice in answer.warnings})
    for (severity, code), days in sorted(said.items()):
        print(f"{severity:8} {code:22} {days / len(requests):.1%} of {len(requests):,} days")
    with_look = seconds(requests[::8])
    with mock.patch.object(dispatching, "look_at_loads", lambda *_: []):
        print(f"It makes dispatch take {with_look / seconds(requests[::8]):.2f} times as long.")


if __name__ == "__main__":
    main()
