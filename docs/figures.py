"""Draws the two figures of concepts.md. It needs matplotlib, which the product does not.

python docs/figures.py
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.patches import FancyBboxPatch

import truckload

BLUE, PALE, RED, GREY = "#1f5fa8", "#d5e4f5", "#b3401e", "#555555"
RATES, LEAD_TIME, DAYS, QUANTITY = {"Lager": 6, "Cola": 4}, 2, 17, 60
REORDER_POINTS, OPENING = {"Lager": 16, "Cola": 11}, {"Lager": 42, "Cola": 38}


def stock_paths():
    """Times, and each item's position and stock on hand then, with `dispatch` after every sale."""
    terms = {"holding_cost": 0.1, "backorder_cost": 5}
    items = [{"sku": sku, "demand_rate": rate} | terms for sku, rate in RATES.items()]
    problem = {"lead_time": LEAD_TIME, "truck": {"cost": 20, "capacity": QUANTITY}, "items": items}
    policy = {"type": "sQ", "order_quantity": QUANTITY, "reorder_points": REORDER_POINTS}
    random = np.random.default_rng(3)
    sales = sorted(
        (time, sku)
        for sku, rate in RATES.items()
        for time in random.uniform(0, DAYS, random.poisson(rate * DAYS))
    )
    positions, trucks = dict(OPENING), []
    for time, sku in sales:
        positions[sku] -= 1
        stock = [{"sku": sku, "on_hand": level} for sku, level in positions.items()]
        for truck in truckload.dispatch(problem=problem, policy=policy, stock=stock).trucks:
            trucks.append((time, {line.sku: line for line in truck.lines}))
            positions |= {line.sku: line.position_after for line in truck.lines}
    return sales, trucks


def level(sku, times, sales, trucks, delay):
    """The position without a delay, and the stock on hand with that of the lead time."""
    sold = np.searchsorted([time for time, sold in sales if sold == sku], times)
    loaded = sum((times > time + delay) * lines[sku].quantity for time, lines in trucks)
    return OPENING[sku] - sold + loaded


def arrow(axes, start, end, style="->", colour=GREY):
    look = {"arrowstyle": style, "color": colour, "shrinkA": 0, "shrinkB": 0, "linewidth": 1.3}
    axes.annotate("", end, start, arrowprops=look)


def draw_stock():
    sales, trucks = stock_paths()
    times = np.linspace(0, DAYS, 4000)
    figure, rows = plt.subplots(2, figsize=(9, 5.6), sharex=True, layout="constrained")
    for axes, sku in zip(rows, RATES, strict=True):
        on_hand, position = (level(sku, times, sales, trucks, delay) for delay in (LEAD_TIME, 0))
        axes.plot(times, position, color=BLUE, label="Position")
        axes.fill_between(times, on_hand, color=PALE, label="On hand")
        axes.axhline(REORDER_POINTS[sku], color=RED, linestyle=":", label="Reorder point")
        axes.set(ylabel=f"{sku}, units", xlim=(0, DAYS), ylim=(0, 72))
        axes.spines[["top", "right"]].set_visible(False)
        leaves, lines = trucks[0]
        low, high = lines[sku].position_before, lines[sku].position_after
        arrow(axes, (leaves, low), (leaves, high), colour="black")
        axes.text(leaves - 0.15, (low + 2 * high) / 3, f"Load: {high - low} units", ha="right")
        for time, lines in trucks:
            if lines[sku].position_before <= REORDER_POINTS[sku]:
                axes.plot(time, REORDER_POINTS[sku], "o", color=RED)
                axes.text(time - 0.15, REORDER_POINTS[sku] - 6, "Trigger", color=RED, ha="right")
    arrow(rows[0], (leaves, 62), (leaves + LEAD_TIME, 62), "|-|,widthA=0.3,widthB=0.3")
    rows[0].text(leaves + LEAD_TIME / 2, 65, "Lead time", ha="center")
    rows[0].text(leaves - 0.15, 62, "The truck leaves", ha="right", va="center", color=GREY)
    rows[0].text(leaves + LEAD_TIME + 0.15, 62, "It arrives", va="center", color=GREY)
    rows[1].set(xlabel="Days")
    figure.legend(*rows[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure


# Column, row, width in columns, name and job.
BOXES = [
    (0, 0, 1, "web/", "The planner's page"),
    (1, 0, 1, "api/", "HTTP routes"),
    (2, 0, 1, "cli/ and Python", "No server is needed"),
    (
        0,
        1,
        2,
        "runtime/",
        "Answers from the cache, or runs the request\nin a solver process or a job",
    ),
    (0, 2, 3, "contract/", "Checks the request, or refuses it and names the fault"),
    (0, 3, 3, "operations/", "One function for each route. It builds the answer and its warnings"),
    (0, 4, 1, "files/", "Exports into rows,\nand trucks into orders"),
    (
        1,
        4,
        2,
        "engine/",
        "Arrays in, arrays out: forecasts, searches,\nthe trigger and the packing",
    ),
]
# Column, from row, to row, and what passes.
ARROWS = [
    (1, 0, 1, "bytes"),
    (2, 0, 2, "flags or arguments"),
    (1, 1, 2, "JSON"),
    (1, 2, 3, "a checked request"),
    (0, 3, 4, "files"),
    (1.5, 3, 4, "arrays"),
]


def draw_request():
    figure, axes = plt.subplots(figsize=(8, 6), layout="constrained")
    axes.set(xlim=(0, 3), ylim=(4.4, -0.4))
    axes.axis("off")
    half_height, margin = 0.31, 0.08
    for column, row, width, name, job in BOXES:
        corner, middle = (column + margin, row - half_height), column + width / 2
        look = {"boxstyle": "round,pad=0,rounding_size=0.03", "facecolor": PALE, "edgecolor": BLUE}
        axes.add_patch(FancyBboxPatch(corner, width - 2 * margin, 2 * half_height, **look))
        axes.text(middle, row - 0.17, name, ha="center", va="center", weight="bold")
        axes.text(middle, row + 0.1, job, ha="center", va="center")
    arrow(axes, (1 - margin, 0), (1 + margin, 0))
    for column, start, end, label in ARROWS:
        arrow(axes, (column + 0.5, start + half_height), (column + 0.5, end - half_height))
        axes.text(column + 0.47, (start + end) / 2, label, ha="right", va="center", color=GREY)
    return figure


if __name__ == "__main__":
    for name, draw in (("stock", draw_stock), ("request", draw_request)):
        draw().savefig(Path(__file__).with_name(f"concepts-{name}.png"), dpi=110)
