"""What the server hands to a browser."""

import json

import pytest

from truckload.web.sample_sites import EXAMPLES


@pytest.mark.parametrize("path", ["/", "/page/js/main.js", "/page/plotly.min.js"])
def test_files_come_under_a_strict_policy(server, path):
    answer = server.client.get(path)
    assert answer.status_code == 200
    directives = dict(
        d.split(" ", 1) for d in answer.headers["Content-Security-Policy"].split("; ")
    )
    assert directives["default-src"] == "'none'"
    assert set(directives.values()) == {"'none'", "'self'"}


def test_the_chart_library_is_sent_once(server):
    tag = server.client.get("/page/plotly.min.js").headers["ETag"]
    again = server.client.get("/page/plotly.min.js", headers={"If-None-Match": tag})
    assert again.status_code == 304


@pytest.mark.parametrize("path", ["/page/nothing.js", "/page/examples/nothing"])
def test_a_missing_file_gets_a_problem_document(server, path):
    assert server.client.get(path).json()["code"] == "not_found"


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_is_read_whole_and_ends_the_day_before_it_is_asked_for(server, name):
    example = server.client.get(f"/page/examples/{name}?today=2031-02-28").json()
    options = json.dumps({"by_site": example["settings"].get("network", False)})
    files = {table: (table, text) for table, text in example["files"].items()}
    read = server.client.post("/v1/import", files=files, data={"options": options}).json()
    skus = [{line["sku"] for line in read[part]} for part in ("items", "history", "stock")]
    assert skus[0] == skus[1] == skus[2]
    assert len(skus[0]) == len(EXAMPLES[name].products)
    assert max(row["date"] for row in read["history"]) == "2031-02-27"
    assert all(column["field"] for file in read["files"].values() for column in file["columns"])
