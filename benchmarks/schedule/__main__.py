"""python -m benchmarks.schedule [lost_sales] [two_items] [steady] [effort] [--days N]"""

import argparse

from benchmarks.schedule import effort, lost_sales, steady, two_items

PARTS = {
    "lost_sales": lambda days: lost_sales.main(days or 60),
    "two_items": lambda days: two_items.main(days or 84),
    "steady": lambda days: steady.main(days or 200),
    "effort": lambda days: effort.main(),
}

parser = argparse.ArgumentParser(usage=__doc__)
parser.add_argument("parts", nargs="*", help="Default: all")
parser.add_argument("--days", type=int, help="On which the planner is asked, in each case")
arguments = parser.parse_args()
if unknown := set(arguments.parts) - PARTS.keys():
    parser.error(f"there is no part {min(unknown)}")
for part in arguments.parts or PARTS:
    PARTS[part](arguments.days)
    print()
