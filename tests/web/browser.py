"""A planner at a real browser."""

import csv
import datetime
import io
import json
import re
import shutil
from contextlib import contextmanager

from playwright.sync_api import expect

# Generous: it only ends a failed test.
PATIENCE = 120_000
expect.set_options(timeout=30_000)
PLANNING = re.compile(r"/v1/(schedule|network)$")


def launch(playwright):
    """The machine's Chromium if it has one, else the one from `playwright install chromium`."""
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    return playwright.chromium.launch(executable_path=next(found, None))


def as_csv(rows, separator=","):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue()


def number(text):
    return float(re.search(r"[\d,.]+", text)[0].replace(",", ""))


def small_request(*skus):
    items = [
        {"sku": sku, "demand_rate": 5, "holding_cost": 6, "backorder_cost": 100} for sku in skus
    ]
    return {"problem": {"lead_time": 1, "truck": {"cost": 100}, "items": items}, "policies": ["QS"]}


def as_file(name, content):
    text = content if isinstance(content, str) else json.dumps(content)
    return {"name": name, "mimeType": "text/plain", "buffer": text.encode()}


class Planner:
    """Drives one tab, and keeps its console errors and its requests."""

    def __init__(self, page, url):
        self.page, self.url, self.errors, self.refused, self.requests = page, url, [], [], []
        page.set_default_timeout(PATIENCE)
        page.on("console", self._logged)
        page.on("pageerror", lambda error: self.errors.append(repr(error)))
        page.on("request", lambda request: self.requests.append(request))
        page.goto(url)
        page.wait_for_selector("#title")
        assert self.errors == []

    def _logged(self, message):
        # Chromium itself logs every refusal that a page receives. No page can prevent that.
        if refusal := re.match(r"Failed to load resource: .* status of (401|422) ", message.text):
            self.refused.append(int(refusal[1]))
        elif message.type in ("error", "warning"):
            self.errors.append(message.text)

    def view(self, name):
        self.page.get_by_role("navigation").get_by_role("link", name=name, exact=True).click()
        expect(self.page).to_have_title(f"{name} · Truckload")

    def come_back(self, day):
        """Open the page again at eight in the morning of `day`."""
        self.page.clock.set_fixed_time(datetime.datetime.combine(day, datetime.time(8)))
        self.page.reload()
        self.page.wait_for_selector("#title")

    def give(self, table, content, name=None):
        self.page.set_input_files(f"#{table}-file", as_file(name or f"{table}.csv", content))

    def drop(self, files):
        """Let go of some files, given by name, anywhere on the page."""
        dropped = self.page.evaluate_handle(
            "files => { const data = new DataTransfer();"
            "  for (const [name, text] of files) data.items.add(new File([text], name));"
            "  return data; }",
            list(map(list, files.items())),
        )
        self.page.dispatch_event("main", "drop", {"dataTransfer": dropped})

    def open(self, plan):
        self.give("plan", plan, "plan.json")

    def fill(self, **fields):
        for name, value in fields.items():
            self.page.fill(f"#{name}", str(value))

    def wait(self, selector):
        """The text of `selector` once it is there. A refusal in its place fails at once."""
        self.page.wait_for_selector(f"{selector}, .callout.error")
        assert not self.page.locator(".callout.error").all_inner_texts()
        return self.page.inner_text(selector).replace("\N{NO-BREAK SPACE}", " ")

    def decision(self):
        return self.wait("#plan[aria-busy=false] #decision")

    @contextmanager
    def replanning(self):
        """Whatever is done inside asks for a new plan. It is on the screen afterwards."""
        with self.page.expect_response(PLANNING) as answered:
            yield
        assert answered.value.ok, answered.value.text()
        self.decision()

    def last_request(self, route=PLANNING):
        return [r for r in self.requests if re.search(route, r.url)][-1].post_data_json

    def order(self):
        """The quantities on the screen that are not 0, by the name of their SKU."""
        fields = self.page.locator("#order input.quantity").evaluate_all(
            "all => all.map(field => [field.ariaLabel, field.value])"
        )
        return {name.removeprefix("Order of "): int(text) for name, text in fields if text != "0"}

    def type_quantity(self, name, text):
        field = self.page.get_by_label(f"Order of {name}", exact=True).first
        field.fill(str(text))
        field.press("Enter")

    def send(self):
        """Download the shown lane's order and mark it as sent. It gives the file's rows."""
        self.page.click("#review")
        rows = self.download_rows("#download-csv")
        with self.replanning():
            self.page.click("#mark-sent")
        return rows

    def fits_the_screen(self):
        text = self.page.inner_text("body")
        assert not re.search(r"NaN|undefined|null|Infinity|\[object|false", text), text
        return self.page.evaluate(
            "() => [document.documentElement, ...document.querySelectorAll('.scroller, dialog')]"
            ".every(box => box.scrollWidth <= box.clientWidth)"
        )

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
