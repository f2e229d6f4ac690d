"""Generate a client with openapi-python-client, and call every route of a server through it.

    python .ci/client.py PATH_OF_THE_TRUCKLOAD_COMMAND

The generator's dependencies conflict with ours, so this runs in an environment of its own. Routes
and bodies come from the OpenAPI document: a new route is covered once it has an example.
"""

import importlib
import io
import json
import os
import subprocess
import sys
import tempfile
import time
import typing
from pathlib import Path

from serving import read_spec, running_server

KEY = "the generated client's key"


def generate(spec, folder):
    (folder / "openapi.json").write_text(json.dumps(spec))
    # The hooks only format the code.
    (folder / "config.json").write_text('{"post_hooks": []}')
    subprocess.run(
        [
            Path(sys.executable).with_name("openapi-python-client"),
            *("generate", "--path", "openapi.json", "--config", "config.json", "--meta", "none"),
            *("--output-path", "generated", "--fail-on-warning"),
        ],
        cwd=folder,
        check=True,
    )
    sys.path.insert(0, os.fspath(folder))


def missing(sent, kept, at=""):
    """Where a model has lost or changed a part of the JSON that it was made from."""
    if isinstance(sent, dict) and isinstance(kept, dict):
        for name, value in sent.items():
            yield from missing(value, kept.get(name, "absent"), f"{at}/{name}")
    elif isinstance(sent, list) and isinstance(kept, list) and len(sent) == len(kept):
        for index, pair in enumerate(zip(sent, kept, strict=True)):
            yield from missing(*pair, f"{at}/{index}")
    elif sent != kept and str(sent).replace("Z", "+00:00") != kept:
        yield at


class Caller:
    def __init__(self, url, folder):
        self.models = importlib.import_module("generated.models")
        self.client = importlib.import_module("generated").AuthenticatedClient(
            url, KEY, raise_on_unexpected_status=True, httpx_args={"trust_env": False}
        )
        # A module is named after its operation. A Python keyword, such as import, gains a _.
        self.routes = {
            path.stem.rstrip("_"): importlib.import_module(
                f"generated.api.{path.parent.name}.{path.stem}"
            )
            for path in folder.glob("generated/api/*/[!_]*.py")
        }
        self.called = set()

    def call(self, name, *path, succeeds=True, **arguments):
        answer = self.routes[name].sync_detailed(*path, client=self.client, **arguments)
        assert (answer.status_code < 300) == succeeds, f"{name}: {answer.content[:2000]}"
        if "json" in answer.headers["Content-Type"]:
            lost = list(missing(json.loads(answer.content), answer.parsed.to_dict()))
            assert not lost, f"{name}: the client's model of the answer loses {lost[:10]}"
        self.called.add(name)
        return answer.parsed

    def body_types(self, name):
        """One for each media type, in the document's order."""
        hint = typing.get_type_hints(self.routes[name].sync_detailed)["body"]
        return typing.get_args(hint) or [hint]

    def post(self, name, example, **options):
        body = self.body_types(name)[0].from_dict(example)
        lost = list(missing(example, body.to_dict()))
        assert not lost, f"{name}: the client's model of the request loses {lost[:10]}"
        return self.call(name, body=body, **options)

    def upload(self, name, example):
        file = importlib.import_module("generated.types").File
        files = {
            field: file(io.BytesIO(text.encode()), f"{field}.csv")
            for field, text in example.items()
            if isinstance(text, str)
        }
        options = self.models.ImportOptions.from_dict(example.get("options", {}))
        return self.call(name, body=self.body_types(name)[1](**files, options=options))

    def run_job(self, kind, request):
        job = self.post("submit_job", {"kind": kind, "requests": [request]})
        deadline = time.monotonic() + 300
        while self.call("read_job", job.id, limit=0).finished_at is None:
            assert time.monotonic() < deadline, f"the job of kind {kind} never ended"
            time.sleep(0.2)
        job = self.call("read_job", job.id)
        assert job.succeeded == 1, job.to_dict()
        assert not isinstance(job.results[0].result, dict), f"{kind}: the result has no class"
        self.call("cancel_job", job.id)


def call_every_route(caller, spec):
    operations = {
        one["operationId"]: one for methods in spec["paths"].values() for one in methods.values()
    }
    examples = {}
    for name, operation in operations.items():
        if content := operation.get("requestBody", {}).get("content"):
            examples[name] = content["application/json"]["example"]
            caller.post(name, examples[name])
            if "multipart/form-data" in content:
                caller.upload(name, content["multipart/form-data"]["example"])
        elif not any(one.get("required") for one in operation.get("parameters", ())):
            caller.call(name)
    for kind in spec["components"]["schemas"]["JobRequest"]["properties"]["kind"]["enum"]:
        caller.run_job(kind, examples[kind])
    refusal = caller.post("optimize", examples["optimize"] | {"seed": -1}, succeeds=False)
    assert refusal.errors[0].pointer == "/seed"
    assert caller.called == operations.keys(), f"not called: {operations.keys() - caller.called}"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, running_server(sys.argv[1], KEY) as url:
        document = read_spec(url)
        generate(document, Path(scratch))
        generated = Caller(url, Path(scratch))
        call_every_route(generated, document)
    print(f"A generated client called all {len(generated.called)} routes.")
