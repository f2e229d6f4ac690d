"""How today's answer may differ from a recorded one. Each function yields what is wrong."""

import math

# Sentences for people may be reworded. Programs act on codes and figures.
PROSE = {"reason", "message", "detail", "title", "request_id"}
# These list the fields that a column could be read as, so they grow as answers gain fields.
CHOICES = {"fields", "candidates"}
# Another processor or order of summing may change a figure's last digits, and no more.
ROUNDING = 1e-9


def changes(old, new, at=""):
    """Every field is still there with the same value. Fields and warnings may be added."""
    name = at.rpartition("/")[2]
    if name == "warnings":
        yield from _lost_warnings(old, new, at)
    elif name in CHOICES:
        yield from changes(old, new[: len(old)], f"{at}/first")
    elif isinstance(old, dict) and isinstance(new, dict):
        yield from _in_each_field(changes, old, new, at)
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from changes(*pair, f"{at}/{index}")
    elif name in PROSE:
        yield from changes_of_shape(old, new, at)
    elif isinstance(old, float) and isinstance(new, float):
        if not math.isclose(old, new, rel_tol=ROUNDING, abs_tol=ROUNDING):
            yield f"{at} was {old}, and is {new}"
    elif old != new or type(old) is not type(new):
        yield f"{at} was {old!r:.200}, and is {new!r:.200}"


def changes_of_shape(old, new, at=""):
    """Every field is still there with a value of the same type."""
    name = at.rpartition("/")[2]
    if name == "policy":
        # Which of its optional fields a policy has depends on what the search found.
        old = {field: old[field] for field in ("type", "order_quantity")}
    if old is None or name == "warnings":
        return
    if isinstance(old, dict) and isinstance(new, dict):
        yield from _in_each_field(changes_of_shape, old, new, at)
    elif isinstance(old, list) and isinstance(new, list):
        for index, pair in enumerate(zip(old, new, strict=False)):
            yield from changes_of_shape(*pair, f"{at}/{index}")
    elif type(old) is not type(new) and {type(old), type(new)} != {int, float}:
        yield f"{at} was {old!r:.200}, and is {new!r:.200}"


def changes_of_search(old, new, at=""):
    """Of optimize: a proven optimum stays, and another costs no more, beyond its interval."""
    yield from changes_of_shape(old, new, at)
    for kind, before in old["results"].items():
        now, place = new["results"][kind], f"{at}/results/{kind}"
        if (before["method"], before["search"]) == ("exact", "proven"):
            # The gap is to the best of all, which a better search may lower.
            yield from changes(before | {"gap_percent": now["gap_percent"]}, now, place)
        allowed = before["cost"]["total"] * (1 + ROUNDING) + before["ci95"] + now["ci95"]
        if now["cost"]["total"] > allowed:
            yield f"{place} cost {before['cost']['total']}, and costs {now['cost']['total']}"
    optimum = old["lower_bound"] if old["lower_bound_method"] == "true_optimum" else None
    if optimum and not math.isclose(optimum, new["lower_bound"], rel_tol=1e-4):
        yield f"{at}/lower_bound was {old['lower_bound']}, and is {new['lower_bound']}"


def _in_each_field(compare, old, new, at):
    for name, value in old.items():
        if name in new:
            yield from compare(value, new[name], f"{at}/{name}")
        else:
            yield f"{at}/{name} is gone"


def _lost_warnings(old, new, at):
    given = {(one["code"], one["sku"]) for one in new if one["message"]}
    for one in old:
        if (one["code"], one["sku"]) not in given:
            yield f"{at} has lost {one['code']}"
