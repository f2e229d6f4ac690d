"""Make docs/page.png from the page's first example: `python -m tests.web.screenshot`."""

import datetime
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.processes import Server
from tests.web.browser import Planner, launch

PICTURE = Path(__file__).parents[2] / "docs" / "page.png"
WIDTH, ROWS_SHOWN = 1280, 6


def main():
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(folder) as server,
        sync_playwright() as playwright,
    ):
        page = launch(playwright).new_page(viewport={"width": WIDTH, "height": 900})
        planner = Planner(page, server.ready().url)
        planner.come_back(datetime.date(2026, 10, 12))
        page.click("#example-drinks")
        planner.decision()
        page.mouse.move(0, 0)
        row = page.locator("#order tbody tr").nth(ROWS_SHOWN - 1).bounding_box()
        area = {"x": 0, "y": 0, "width": WIDTH, "height": row["y"] + row["height"]}
        page.screenshot(path=PICTURE, full_page=True, clip=area)


if __name__ == "__main__":
    main()
