"""The recordings, and the ways of looking that the recorder and the tests must share."""

import inspect
import json
import os
import re
import subprocess
from pathlib import Path

from pydantic import BaseModel

from tests.processes import TRUCKLOAD, environment

RECORDED = Path(__file__).with_name("recorded")


def recorded(name):
    return json.loads((RECORDED / f"{name}.json").read_text())


def command(*arguments, stdin=None, **settings):
    """Run `truckload` beside the recorded exports."""
    return subprocess.run(
        [TRUCKLOAD, *map(os.fspath, arguments)],
        input=stdin,
        cwd=RECORDED / "exports",
        env=environment(**settings) | {"COLUMNS": "300", "NO_COLOR": "1", "TERM": "dumb"},
        capture_output=True,
        text=True,
        timeout=900,
    )


def flags_of(*name):
    """Each flag that a command's help lists, and whether it must be given."""
    shown = command(*name, "--help")
    assert shown.returncode == 0, shown.stderr
    flags = {}
    for row in shown.stdout.splitlines():
        if found := re.match(r"[│|][ *]+((?:--?[a-z][\w-]*[ ,]+)+)", row):
            flags |= dict.fromkeys(re.findall(r"[\w-]+", found[1]), "[required]" in row)
    return flags


def described(thing):
    """What a program can rely on in a public function or class."""
    if isinstance(thing, str):
        return {}
    if inspect.isclass(thing) and issubclass(thing, BaseModel):
        return {"fields": {name: one.is_required() for name, one in thing.model_fields.items()}}
    parameters = inspect.signature(thing).parameters.values()
    found = {"parameters": [[one.name, one.kind.name, is_required(one)] for one in parameters]}
    if inspect.isclass(thing):
        found["bases"] = [base.__name__ for base in thing.__mro__[1:]]
        found["attributes"] = [name for name in dir(thing) if not name.startswith("_")]
        found["code"] = getattr(thing, "code", None)
    return found


def is_required(parameter):
    collects = parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    return parameter.default is parameter.empty and not collects


def dump_redis(client):
    """Every key as [type, content]. Bytes are kept as Latin-1 text, since RQ compresses some."""
    readers = {
        "string": lambda key: _text(client.get(key)),
        "hash": lambda key: {_text(name): _text(one) for name, one in client.hgetall(key).items()},
        "list": lambda key: list(map(_text, client.lrange(key, 0, -1))),
        "set": lambda key: sorted(map(_text, client.smembers(key))),
        "zset": lambda key: {_text(one): at for one, at in client.zrange(key, 0, -1, False, True)},
    }
    kinds = {_text(key): _text(client.type(key)) for key in sorted(client.keys())}
    return {key: [kind, readers[kind](key)] for key, kind in kinds.items()}


def restore_redis(client, dump):
    for key, (kind, content) in dump.items():
        if kind == "string":
            client.set(key, _bytes(content))
        elif kind == "hash":
            client.hset(key, mapping={name: _bytes(one) for name, one in content.items()})
        elif kind == "zset":
            client.zadd(key, content)
        else:
            (client.rpush if kind == "list" else client.sadd)(key, *content)


def _text(content):
    return content.decode("latin-1")


def _bytes(text):
    return text.encode("latin-1")
