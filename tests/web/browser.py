"""A planner at a real browser."""

import csv
import io
import json
import re
import shutil

from playwright.sync_api import expect

# Generous: it only ends a failed test.
PATIENCE = 120_000
expect.set_options(timeout=30_000)


def launch(playwright):
    """The machine's Chromium if it has one, else the one from `playwright install chromium`."""
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    return playwright.chromium.launch(executable_path=next(found, None))


def as_csv(rows, separator=","):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue()


class Planner:
    """Drives one tab, and keeps its console errors and its requests."""

    def __init__(self, page, url):
        self.page, self.url, self.errors, self.refused, self.requests = page, url, [], [], []
        page.set_default_timeout(PATIENCE)
        page.on("console", self._logged)
        page.on("pageerror", lambda error: self.errors.append(repr(error)))
        page.on("request", lambda request: self.requests.append(request))
        page.goto(url)
        assert self.errors == []

    def _logged(self, message):
        # Chromium itself logs every refusal that a page receives. No page can prevent that.
        if refusal := re.match(r"Failed to load resource: .* status of (401|422) ", message.text):
            self.refused.append(int(refusal[1]))
        elif message.type in ("error", "warning"):
            self.errors.append(message.text)

    def step(self, name):
        self.page.get_by_role("navigation").get_by_role("link", name=name).click()

    def give(self, table, content, name=None):
        text = content if isinstance(content, str) else json.dumps(content)
        file = {"name": name or f"{table}.csv", "mimeType": "text/plain", "buffer": text.encode()}
        self.page.set_input_files(f"#{table}-file", file)

    def open(self, plan):
        self.give("plan", plan, "plan.json")

    def fill(self, **fields):
        for name, value in fields.items():
            self.page.fill(f"#{name}", str(value))

    def wait(self, selector):
        """The text of `selector` once it is there. A refusal in its place fails at once."""
        self.page.wait_for_selector(f"{selector}, .callout.error")
        assert not self.page.locator(".callout.error").all_inner_texts()
        return self.page.inner_text(selector)

    def decision(self):
        return self.wait(".stack:not([inert]) #decision")

    def rows(self, label):
        rows = self.page.get_by_role("table", name=label, exact=True).locator("tbody tr")
        return rows.evaluate_all("rows => rows.map(row => [...row.cells].map(c => c.innerText))")

    def charts(self):
        """Each chart's traces and shapes, once all are drawn."""
        self.page.wait_for_function(
            "() => [...document.querySelectorAll('.chart')].every(c => c.querySelector('svg'))"
        )
        return self.page.locator(".chart").evaluate_all(
            "charts => charts.map(c => ({traces: c.data, shapes: c.layout.shapes}))"
        )

    def download(self, button):
        with self.page.expect_download() as started:
            self.page.click(button)
        return started.value.suggested_filename, started.value.path().read_text("utf-8-sig")

    def download_rows(self, button):
        return list(csv.DictReader(io.StringIO(self.download(button)[1])))

    def saved_plan(self):
        return json.loads(self.download("#save-plan")[1])

    def last_job(self, server):
        """What the server answered to the page's latest job."""
        polls = [r.url for r in self.requests if "/v1/jobs/" in r.url]
        return server.client.get(polls[-1].split("?")[0]).json()
