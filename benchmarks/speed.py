"""Every speed target in one table, each measured beside its yardstick in the same run.

make bench [ARGS="[--data FOLDER] [NAME ...]"]
"""

import argparse
from pathlib import Path

from rich.console import Console
from rich.table import Table

from benchmarks import against_release_1, dated_speed, network_night, policy_speed, serving
from benchmarks.quality import DATA

# Each takes the folder of the data, and yields rows: work, measured, target, and whether it is met.
ROWS = {
    "stockpyl": policy_speed.stockpyl_rows,
    "simulator": policy_speed.simulator_rows,
    "thesis": policy_speed.thesis_rows,
    "large-sites": policy_speed.large_site_rows,
    "small-sites": policy_speed.small_site_rows,
    "serving": lambda folder: serving.rows(),
    "schedule": dated_speed.http_rows,
    "schedule-scale": dated_speed.scale_rows,
    "forecast": dated_speed.forecast_rows,
    "schedule-backtest": dated_speed.backtest_rows,
    "first-run": dated_speed.first_run_rows,
    "network": network_night.rows,
    "plan": against_release_1.plan_rows,
    "optimize": against_release_1.optimize_rows,
    "backtest": against_release_1.backtest_rows,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"of {', '.join(ROWS)}. Default: all")
    parser.add_argument("--data", type=Path, default=DATA, help="the 100-SKU sites and panels/")
    chosen = parser.parse_args()
    if unknown := [name for name in chosen.names if name not in ROWS]:
        parser.error(f"no rows are named {unknown[0]}: choose from {', '.join(ROWS)}")
    console, table = Console(width=170), Table("Work", "Measured", "Target", "Met")
    try:
        for name in chosen.names or ROWS:
            with console.status(f"Measuring {name}"):
                for work, measured, target, met in ROWS[name](chosen.data):
                    table.add_row(work, measured, target, "yes" if met else "NO")
    finally:
        # A long run that is interrupted still shows what it has measured.
        console.print(table)


if __name__ == "__main__":
    main()
