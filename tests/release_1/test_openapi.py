"""Release 1's OpenAPI document against the one that the server gives today."""

import copy

import pytest

from tests.release_1.openapi_breaks import breaks
from tests.release_1.recordings import recorded

OLD = recorded("openapi")


def test_nothing_is_removed_or_narrowed(server):
    assert sorted(set(breaks(OLD, server.client.get("/openapi.json").json()))) == []


def edited(edit):
    new = copy.deepcopy(OLD)
    edit(new["paths"], new["components"]["schemas"])
    return list(breaks(OLD, new))


BREAKS = {
    "route": lambda paths, _: paths.pop("/v1/fit"),
    "status": lambda paths, _: paths["/v1/jobs"]["post"]["responses"].pop("202"),
    "query": lambda paths, _: paths["/v1/jobs/{job_id}"]["get"]["parameters"].pop(),
    "upload": lambda paths, _: paths["/v1/import"]["post"]["requestBody"]["content"].popitem(),
    "nested field": lambda _, schemas: schemas["Item-Input"]["properties"].pop("pack_size"),
    "required": lambda _, schemas: schemas["Item-Input"]["required"].append("name"),
    "bound": lambda _, schemas: schemas["Problem-Input"]["properties"]["items"].update(maxItems=9),
    "default": lambda _, schemas: schemas["OptimizeRequest"]["properties"]["seed"].update(
        default=1
    ),
    "value": lambda _, schemas: schemas["JobRequest"]["properties"]["kind"]["enum"].pop(),
    "choice": lambda _, schemas: schemas["EvaluateRequest"]["properties"]["policy"]["oneOf"].pop(),
    "fractions": lambda _, schemas: schemas["Truck"]["properties"]["cost"].update(type="integer"),
    "answer's field": lambda _, schemas: schemas["LoadLine"]["properties"].pop("packs"),
    "answer's promise": lambda _, schemas: schemas["LoadLine"]["required"].pop(),
    "answer's type": lambda _, schemas: schemas["LoadLine"]["properties"]["packs"].update(
        type="string"
    ),
    "answer's null": lambda _, schemas: schemas["Cost"]["properties"].update(
        total={"anyOf": [{"type": "number"}, {"type": "null"}]}
    ),
}


@pytest.mark.parametrize("name", BREAKS)
def test_the_comparison_sees_a_break(name):
    assert edited(BREAKS[name])


def test_the_comparison_allows_additions():
    def add(paths, schemas):
        paths["/v1/new"] = paths["/v1/fit"]
        schemas["Item-Input"]["properties"]["new"] = {"type": "string"}
        schemas["JobRequest"]["properties"]["kind"]["enum"].append("new")
        schemas["Problem-Input"]["properties"]["items"]["maxItems"] *= 2
        schemas["LoadLine"]["required"].append("new")

    assert edited(add) == []
