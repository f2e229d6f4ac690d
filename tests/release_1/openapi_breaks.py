"""What a newer OpenAPI document takes away from a client that was written against an older one.

Schemas are compared by structure, through their references, so their names and titles are free.
A request's schema must accept all that it accepted. An answer's must promise all that it promised;
it may gain fields, and a field may gain values, as a new kind of job or a fraction of a unit does.
That the same request still gets whole numbers is held by test_recorded_answers.py.
"""

import math

LOWER_BOUNDS = ("minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties")
UPPER_BOUNDS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties")
OTHER_RULES = ("pattern", "format", "multipleOf", "uniqueItems")


def breaks(old, new):
    requests, answers = _Schemas(old, new, sent=True), _Schemas(old, new, sent=False)
    for name, scheme in old["components"]["securitySchemes"].items():
        if new["components"]["securitySchemes"].get(name) != scheme:
            yield f"the security scheme {name} has changed"
    for path, methods in old["paths"].items():
        for method, before in methods.items():
            at = f"{method} {path}"
            if now := new["paths"].get(path, {}).get(method):
                yield from _of_request(before, now, requests, at)
                yield from _of_responses(before["responses"], now["responses"], answers, at)
            else:
                yield f"{at} is gone"


def _of_request(old, new, schemas, at):
    if old["operationId"] != new["operationId"]:
        yield f"{at} has another operationId"
    if any(way not in new.get("security", [{}]) for way in old.get("security", [{}])):
        yield f"{at} takes fewer kinds of key"
    yield from schemas.compare(_parameters(old), _parameters(new), f"{at} parameters")
    yield from _of_content(old.get("requestBody", {}), new.get("requestBody", {}), schemas, at)


def _parameters(operation):
    """As the fields of one object."""
    listed = {f"{one['in']} {one['name']}": one for one in operation.get("parameters", [])}
    return {
        "type": "object",
        "properties": {name: one["schema"] for name, one in listed.items()},
        "required": [name for name, one in listed.items() if one.get("required")],
    }


def _of_responses(old, new, schemas, at):
    for status, before in old.items():
        if status not in new:
            yield f"{at} {status} is gone"
            continue
        for header in before.get("headers", {}).keys() - new[status].get("headers", {}).keys():
            yield f"{at} {status} has lost the header {header}"
        yield from _of_content(before, new[status], schemas, f"{at} {status}")


def _of_content(old, new, schemas, at):
    for media, before in old.get("content", {}).items():
        if (now := new.get("content", {}).get(media)) is None:
            yield f"{at} has lost {media}"
        else:
            yield from schemas.compare(before.get("schema", {}), now.get("schema", {}), f"{at} ")


class _Schemas:
    def __init__(self, old, new, sent):
        self.old, self.new, self.sent = old, new, sent

    def compare(self, old, new, at):
        before, now = _choices(old, self.old), _choices(new, self.new)
        if self.sent and "default" in old and new.get("default") != old["default"]:
            yield f"{at} has another default"
        if not self.sent and "null" in _types(now) - _types(before):
            yield f"{at} may now be null"
        for choice in before:
            # It must survive as one of the choices. If it does not, the nearest says why.
            tried = [list(self._compare_one(choice, one, at)) for one in now]
            if all(tried):
                alike = [
                    found for found, one in zip(tried, now, strict=True) if _alike(choice, one)
                ]
                yield from min(alike, key=len, default=[f"{at} is no longer {_name(choice)}"])

    def _compare_one(self, old, new, at):
        if self.sent and not new.keys() - {"title", "description", "default"}:
            return
        types = old.get("type"), new.get("type")
        numeric = types == ("integer", "number") or (
            not self.sent and types == ("number", "integer")
        )
        if not _alike(old, new) and not numeric:
            yield f"{at} has another type"
            return
        if self.sent:
            yield from _narrowed(old, new, at)
        for name, field in old.get("properties", {}).items():
            if name in new.get("properties", {}):
                yield from self.compare(field, new["properties"][name], f"{at}/{name}")
            else:
                yield f"{at}/{name} is gone"
        before, now = set(old.get("required", ())), set(new.get("required", ()))
        for name in now - before if self.sent else before - now:
            yield f"{at}/{name} is {'now' if self.sent else 'no longer'} required"
        for part in ("items", "additionalProperties", "propertyNames"):
            first, second = old.get(part, {}), new.get(part, {})
            if isinstance(first, dict) and isinstance(second, dict) and (first or second):
                yield from self.compare(first, second, f"{at}/*")
            elif self.sent and first is not False and second is False:
                yield f"{at} takes no other fields any more"


def _narrowed(old, new, at):
    for bound in LOWER_BOUNDS:
        if new.get(bound, -math.inf) > old.get(bound, _implied(old, bound, -math.inf)):
            yield f"{at} has a higher {bound}"
    for bound in UPPER_BOUNDS:
        if new.get(bound, math.inf) < old.get(bound, _implied(old, bound, math.inf)):
            yield f"{at} has a lower {bound}"
    for rule in OTHER_RULES:
        if rule in new and new[rule] != old.get(rule):
            yield f"{at} has a new {rule}"


def _implied(schema, bound, otherwise):
    """x > 0 implies x >= 0."""
    return schema.get(f"exclusive{bound.capitalize()}", otherwise)


def _choices(schema, document):
    """Without references or unions, and with each value of an enum as a choice of its own."""
    if "$ref" in schema:
        return _choices(document["components"]["schemas"][schema["$ref"].split("/")[-1]], document)
    if union := schema.get("anyOf") or schema.get("oneOf"):
        beside = {word: rule for word, rule in schema.items() if word not in ("anyOf", "oneOf")}
        return [beside | choice for one in union for choice in _choices(one, document)]
    if "enum" in schema:
        return [{"type": schema.get("type"), "const": value} for value in schema["enum"]]
    return [schema]


def _alike(old, new):
    same_value = "const" not in new or new["const"] == old.get("const")
    return old.get("type") == new.get("type") and same_value


def _types(choices):
    return {choice.get("type") for choice in choices}


def _name(choice):
    return choice.get("const", choice.get("type"))
