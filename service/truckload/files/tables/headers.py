"""Which fields a header may mean: by a known spelling, or else by its words."""

import difflib
import re
from functools import cache, lru_cache

from truckload.contract.imports import TableName
from truckload.files.tables.multipliers import without_multiplier
from truckload.files.tables.spellings import FIELDS, Kind
from truckload.files.tables.unit_names import is_unit_word
from truckload.files.tables.words import BRACKETED, key, words

# Added to the rank of a header that has only the words of a spelling.
BY_WORDS = 100

_OF_THE_ITEM = "the of item product variant line lineitem article material current default"
# Words that leave the meaning of a header as it is.
_FILLER: dict[Kind, str] = {
    "sku": "",
    "count": f"{_OF_THE_ITEM} quantity total unit in level count",
    "money": f"{_OF_THE_ITEM} per unit each",
    "span": f"{_OF_THE_ITEM} in day week month supplier vendor purchase average calculation",
    "date": "the of date on at time",
    "flag": f"{_OF_THE_ITEM} is was flag",
    "label": "name code id number default preferred main primary",
    "unit": f"{_OF_THE_ITEM} name code",
}
# Odoo writes a line's columns as "Order Lines/Quantity".
LINE_PREFIX = re.compile(r"(?:order|invoice)[ _]lines?(?:_ids)? ?/", re.IGNORECASE)
# Headers that may mean a field, but too often mean something else to be read unasked.
_HINTS = {
    "volume": "unit_space",
    "unitvolume": "unit_space",
    "space": "unit_space",
    "price": "unit_cost",
    "servicelevel": "fill_rate_target",
    "fillrate": "fill_rate_target",
    "sales": "quantity",
}


def fields(table: TableName) -> list[str]:
    return list(FIELDS[table])


def _spellings(table: TableName, field: str) -> list[str]:
    listed = FIELDS[table][field].spellings
    # To WooCommerce, "Position" is an item's place on the page.
    own = [] if field == "position" else [field]
    return listed.split(", ") + own if listed else own


@cache
def _ranks(table: TableName) -> dict[str, dict[str, float]]:
    ranks: dict[str, dict[str, float]] = {}
    for field in FIELDS[table]:
        for rank, spelling in enumerate(_spellings(table, field)):
            ranks.setdefault(key(spelling), {}).setdefault(field, rank)
    return ranks


def _telling_words(table: TableName, kind: Kind, header: str) -> frozenset[str] | None:
    """A header's words less the filler, or None if it cannot be of this kind."""
    every = words(header)
    if kind not in _FILLER or not every:
        return None
    left = set(every).difference(_FILLER[kind].split())
    if kind == "count":
        left -= {"stock", "inventory"} if table in ("items", "stock") else set()
        left -= set() if table == "items" else {word for word in every if is_unit_word(word)}
        is_plain = "quantity" in every or (
            {"stock", "inventory"} & {*every} and not {"item", "product", "unit"} & {*every}
        )
        # "Quantity in" is a movement.
        is_movement = every[-1] == "in" or every[:2] == ("in", "quantity")
        return frozenset(left) if (left or is_plain) and not is_movement else None
    if kind == "date":
        return frozenset(left) if len(left) > 1 or {"date", "on", "at"} & {*every} else None
    return frozenset(left) if len(left) > (kind == "sku") else None


@cache
def _word_ranks(table: TableName, field: str, is_counted: bool) -> dict[frozenset[str], int]:
    """`is_counted`: for a header that says it holds a quantity. "Orders" is no "Order Qty"."""
    ranks: dict[frozenset[str], int] = {}
    for rank, spelling in enumerate(_spellings(table, field)):
        kind = FIELDS[table][field].kind
        telling_alone = any(
            word == "on" or word.endswith(("ed", "ing")) for word in words(spelling)
        )
        if "quantity" in words(spelling) and not (is_counted or telling_alone):
            continue
        text = f"{spelling} date" if kind == "date" else spelling
        if (telling := _telling_words(table, kind, text)) is not None:
            ranks.setdefault(telling, rank)
    return ranks


@lru_cache(maxsize=4096)
def meanings(table: TableName, header: str) -> dict[str, float]:
    """The fields that a header may mean, each with a rank: the lowest is the surest."""
    header = LINE_PREFIX.sub("", without_multiplier(header[:200]))
    bare = BRACKETED.sub("", header)
    every, ranks = words(bare), _ranks(table)
    found: dict[str, float] = {}
    counting = {"quantity", "unit", *(("stock", "inventory") if table == "stock" else ())}
    is_counted = any(word in counting or is_unit_word(word) for word in every)
    by_kind = {kind: _telling_words(table, kind, bare) for kind in _FILLER}
    for field, (kind, *_) in FIELDS[table].items():
        telling = by_kind.get(kind)
        if telling is not None and telling in (by_words := _word_ranks(table, field, is_counted)):
            found[field] = BY_WORDS + by_words[telling]
    # German joins its words, as in "Auftragsstatus".
    is_status = any(word.endswith("status") for word in every) and "tax" not in every
    if "status" in FIELDS[table] and is_status:
        found["status"] = BY_WORDS
    if "sku" in FIELDS[table] and {*every} - {*_OF_THE_ITEM.split(), "number"} == {"sku"}:
        found["sku"] = 0.75
    name = key(bare)
    # Odoo's "Product/Internal Reference".
    if (last := key(header.rpartition("/")[2])) in ("internalreference", "defaultcode"):
        name = last
    if exact := ranks.get(key(header)):
        return found | exact
    return found | {field: rank + 0.5 for field, rank in ranks.get(name, {}).items()}


def stated_unit(header: str) -> str:
    """The "kg" of "Weight (kg)", or whatever else stands in its brackets."""
    return match[1].strip() if (match := BRACKETED.search(header)) else ""


def near_misses(table: TableName, header: str) -> list[str]:
    """The fields that a header all but spells."""
    ranks = _ranks(table)
    close = difflib.get_close_matches(key(header), ranks, cutoff=0.85)
    return list(dict.fromkeys(field for spelling in close for field in ranks[spelling]))


def candidates(table: TableName, header: str) -> list[str]:
    """Every field that a header suggests, likeliest first."""
    ranks, name, meant = _ranks(table), key(header), meanings(table, header)
    within = sorted((each for each in ranks if len(each) > 3 and each in name), key=len)
    found = [
        *sorted(meant, key=lambda field: meant[field] >= BY_WORDS),
        *([_HINTS[name]] if _HINTS.get(name) in FIELDS[table] else []),
        *near_misses(table, header),
        *(field for spelling in within[-1:] for field in ranks[spelling]),
    ]
    return list(dict.fromkeys(found))
