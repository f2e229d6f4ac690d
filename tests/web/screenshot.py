"""Make docs/page.png from the page's first example: `python -m tests.web.screenshot`."""

import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.processes import Server
from tests.web.browser import Planner, launch

PICTURE = Path(__file__).parents[2] / "docs" / "page.png"


def main():
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(folder) as server,
        sync_playwright() as playwright,
    ):
        page = launch(playwright).new_page(viewport={"width": 1200, "height": 900})
        planner = Planner(page, server.ready().url)
        page.click("#example-drinks")
        planner.wait("#verdict")
        planner.step("Today's truck")
        planner.decision()
        page.mouse.move(0, 0)
        row = page.locator("#load tbody tr").nth(4).bounding_box()
        area = {"x": 0, "y": 0, "width": 1200, "height": row["y"] + row["height"]}
        page.screenshot(path=PICTURE, full_page=True, clip=area)


if __name__ == "__main__":
    main()
