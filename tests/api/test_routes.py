import json
import re

import pytest

from tests import workloads
from tests.api.answers import pointers, refusal
from truckload.api.examples import EXAMPLES
from truckload.contract.parsing import parse
from truckload.contract.requests import DispatchRequest, OptimizeRequest
from truckload.operations.dispatch import dispatch
from truckload.operations.optimize import optimize


def test_every_example_in_the_docs_works(server):
    paths = server.client.get("/openapi.json").json()["paths"]
    posts = {path: methods["post"] for path, methods in paths.items() if "post" in methods}
    assert {operation["operationId"] for operation in posts.values()} == set(EXAMPLES)
    for path, operation in posts.items():
        example = operation["requestBody"]["content"]["application/json"]["example"]
        answer = server.client.post(path, json=example)
        assert str(answer.status_code) in ("200", "202"), answer.text
        assert str(answer.status_code) in operation["responses"]
        assert isinstance(answer.json()["warnings"], list)


def test_the_docs_page_loads_nothing_from_another_host(server):
    assets = re.findall(r'(?:src|href)="([^"]+)"', server.client.get("/docs").text)
    assert len(assets) >= 2
    assert all(asset.startswith("/") and server.client.get(asset).is_success for asset in assets)


def test_answers_are_those_of_the_operations(server):
    body = workloads.quick(seed=1)
    expected = optimize(parse(OptimizeRequest, body))
    assert server.post("optimize", body).json() == expected.model_dump(mode="json")
    body = workloads.dispatch(10)
    decided = dispatch(parse(DispatchRequest, body))
    assert decided.dispatch
    assert server.post("dispatch", body).json() == decided.model_dump(mode="json")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("kind", ["application/x-www-form-urlencoded", "text/plain"])
def test_json_is_read_whatever_it_is_labelled(server, encoding, kind):
    body = json.dumps(EXAMPLES["dispatch"]).encode(encoding)
    answer = server.client.post("/v1/dispatch", content=body, headers={"Content-Type": kind})
    assert answer.json() == server.post("dispatch", EXAMPLES["dispatch"]).json()


def test_the_cache_ignores_the_order_of_items(server):
    body = workloads.quick(seed=2)
    first = server.post("optimize", body)
    body["problem"]["items"].reverse()
    second = server.post("optimize", body)
    assert [first.headers["X-Cache"], second.headers["X-Cache"]] == ["miss", "hit"]
    assert first.content == second.content
    body["problem"]["lead_time"] += 1
    assert server.post("optimize", body).headers["X-Cache"] == "miss"


def test_a_cut_answer_is_marked_and_not_cached(server):
    body = {"problem": workloads.problem(30, seed=3), "policies": ["sQ"], "time_limit": 0.001}
    for _ in range(2):
        answer = server.post("optimize", body)
        assert answer.headers["X-Cache"] == "miss"
        assert answer.json()["results"]["sQ"]["search"] == "time_limit"


def test_dispatch_without_a_policy_shares_the_cache_of_optimize(server):
    body = {name: EXAMPLES["dispatch"][name] for name in ("problem", "stock")}
    body["problem"] = {**body["problem"], "lead_time": 1.25}
    decided = server.post("dispatch", body)
    optimum = server.post("optimize", {"problem": body["problem"]})
    again = server.post("dispatch", body)
    assert [one.headers["X-Cache"] for one in (decided, optimum, again)] == ["miss", "hit", "hit"]
    assert decided.json()["policy"] == optimum.json()["results"][optimum.json()["best"]]["policy"]
    assert again.content == decided.content


def test_every_fault_is_listed_at_once(server):
    body = workloads.quick()
    first, second, _ = body["problem"]["items"]
    first.update(demand_rate=float("nan"), holding_cost=True)
    second.update(sku=first["sku"], pack_sise=6)
    answer = server.client.post("/v1/optimize", content=json.dumps(body | {"time_limit": 61}))
    assert pointers(answer) == {
        "/problem/items/0/demand_rate",
        "/problem/items/0/holding_cost",
        "/problem/items/1/sku",
        "/problem/items/1/pack_sise",
        "/time_limit",
    }
    assert "pack_size" in answer.text and "/v1/jobs" in answer.text


@pytest.mark.parametrize("route", ["optimize", "dispatch", "fit", "jobs", "import"])
@pytest.mark.parametrize(
    "body",
    [b"", b"{", b"null", b"[]", b"\xff\xfe\x00", b'{"a":' * 50_000, b'{"\\ud800":1e999}'],
    ids=["empty", "broken", "null", "list", "binary", "nested", "surrogate"],
)
def test_nonsense_gets_a_problem_document(server, route, body):
    answer = server.client.post(f"/v1/{route}", content=body)
    assert answer.json()["code"] in ("invalid_json", "invalid_request")
    assert pointers(answer, answer.json()["code"])


def test_a_problem_without_an_optimum_says_so(server):
    item = {"sku": "A", "demand_rate": 5, "holding_cost": 6, "backorder_cost": 20}
    body = {"problem": {"lead_time": 1, "truck": {"cost": 1000}, "items": [item]}}
    refusal(server.post("optimize", body), 422, "no_finite_optimum")


def test_wrong_paths_methods_and_encodings_get_problem_documents(server):
    refusal(server.client.get("/v1/optimise"), 404, "not_found")
    refusal(server.client.post("/v1/optimise"), 404, "not_found")
    for path, allowed in {"/v1/optimize": "POST", "/v1/jobs/1": "GET, DELETE"}.items():
        wrong = server.client.put(path)
        refusal(wrong, 405, "method_not_allowed")
        assert wrong.headers["Allow"] == allowed
    packed = server.post("optimize", {}, headers={"Content-Encoding": "gzip"})
    refusal(packed, 415, "unsupported_encoding")


def test_uploaded_files_go_on_to_fit_and_dispatch(server):
    files = {name: (f"{name}.csv", text.encode()) for name, text in EXAMPLES["import"].items()}
    options = {"options": json.dumps({"shortage_cost": 1.5})}
    read = server.client.post("/v1/import", files=files, data=options).json()
    assert read["files"]["sales"]["name"] == "sales.csv"
    assert [item["shortage_cost"] for item in read["items"]] == [1.5, 1.5]
    problem = {"lead_time": 1, "truck": {"cost": 50, "capacity": 40}, "items": read["items"]}
    fitted = server.post("fit", {"problem": problem, "history": read["history"]}).json()
    load = server.post("allocate", {"problem": fitted["problem"], "stock": read["stock"]})
    assert load.json()["quantity"] == 40


def test_a_bad_upload_is_explained(server):
    stock = ("stock.csv", b"sku,on_hand\nA,3\nB,plenty\n")
    document = refusal(
        server.client.post("/v1/import", files={"stock": stock}), 422, "invalid_file"
    )
    assert (document["errors"][0]["row"], document["errors"][0]["column"]) == (3, 2)
    assert "files" in document
    assert pointers(server.client.post("/v1/import", files={"stok": stock})) == {"/stok"}
    assert pointers(server.client.post("/v1/import", files=[("stock", stock)] * 2)) == {"/stock"}
    whole = server.client.build_request("POST", "/v1/import", files={"stock": stock})
    kind = {"Content-Type": whole.headers["Content-Type"]}
    cut = server.client.post("/v1/import", content=whole.read()[:-45], headers=kind)
    assert "cut short" in refusal(cut, 422, "invalid_request")["detail"]


def test_metrics_count_what_happened(server):
    names = (
        "truckload_cache_hits_total",
        'truckload_solves_total{operation="optimize",outcome="answered"}',
        'truckload_request_seconds_count{method="POST",route="/v1/optimize",status="200"}',
    )
    before = [server.metric(name) for name in names]
    for _ in range(3):
        server.post("optimize", workloads.quick(seed=4))
    assert [server.metric(name) - was for name, was in zip(names, before, strict=True)] == [2, 1, 3]
