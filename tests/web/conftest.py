import os

import pytest
from playwright.sync_api import Error, sync_playwright

from tests.web.browser import Planner, launch


# Not for the session: Playwright's event loop would get in the way of other tests' own.
@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        try:
            chromium = launch(playwright)
        except Error as error:
            # A machine with only Python and make has no browser. CI installs one, and must use it.
            if os.environ.get("CI") or "Executable doesn't exist" not in error.message:
                raise
            pytest.skip("no Chromium: install it, or run `playwright install chromium`")
        yield chromium


@pytest.fixture
def visit(browser):
    """`visit(server)` opens the page. Any console error or outside request fails the test."""
    planners = []
    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:

        def open_page(server):
            planners.append(Planner(context.new_page(), server.url + "/"))
            return planners[-1]

        yield open_page
    for planner in planners:
        assert planner.errors == []
        assert planner.refused == []
        own = (planner.url, f"blob:{planner.url}")
        assert [r.url for r in planner.requests if not r.url.startswith(own)] == []


@pytest.fixture
def planner(visit, server):
    return visit(server)
