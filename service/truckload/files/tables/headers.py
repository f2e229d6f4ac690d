"""What ERPs call each field."""

import difflib
import re
import unicodedata
from functools import cache

from truckload.contract.imports import TableName

# Where a file has two spellings of a field, the earlier one here is read.
_SKU = (
    "sku, internal reference, default_code, item code, item no., item number, item_id, MATNR,"
    " material number, material no., product code, SKU code, SKU id, stock code, part number,"
    " part no., article number, article no., Artikelnummer, Artikelnr., Materialnummer,"
    " product number, product id, material, No., item, article, Artikel, product, code"
)
_SPELLINGS: dict[TableName, dict[str, str]] = {
    "items": {
        "sku": _SKU,
        "name": "name, item name, product name, display name, description, item description,"
        " material description, MAKTX, Materialkurztext, Bezeichnung, product, item",
        "holding_cost": "holding_cost",
        "backorder_cost": "backorder_cost",
        "shortage_cost": "shortage_cost",
        "unit_cost": "unit_cost, standard_price, valuation rate, VERPR, cost, cost price,"
        " average cost, standard cost, moving average price, STPRS, purchase price, Einstandspreis",
        "price_unit": "price_unit, PEINH, Preiseinheit",
        "pack_size": "pack_size, qty_multiple, order multiple, reorderMultiple, units per parcel,"
        " multiple quantity, units per pack, units per case, case pack, case size, pack, BSTRF",
        "unit_space": "unit_space",
        "units_per_pallet": "units_per_pallet",
        "unit_weight": "unit_weight, weight_per_unit, gross weight, BRGEW, Bruttogewicht, weight,"
        " item weight, Gewicht, net weight",
        "weight_unit": "weight_unit, weight_uom, weight units, GEWEI, Gewichtseinheit",
        "max_stock": "max_stock, maximum stock, maximum inventory, product_max_qty, max quantity,"
        " max qty, maximum quantity, MABST, Höchstbestand, maximum, max",
        "fill_rate_target": "fill_rate_target, target fill rate",
        "demand_rate": "demand_rate",
        "demand_variance": "demand_variance",
    },
    "sales": {
        "sku": _SKU,
        "date": "posting date, BUDAT, Buchungsdatum, date, sales date, transaction date, trandate,"
        " invoice date, order date, date_order, Datum, day, week",
        # ERPNext's qty is in the unit sold, and its stock_qty in the unit stocked.
        "quantity": "stock_qty, out qty, quantity sold, qty sold, units sold, quantity, qty,"
        " product_uom_qty, invoiced quantity, Menge, ERFMG, sold, units, demand",
    },
    "stock": {
        "sku": _SKU,
        "on_hand": "on_hand, quantity on hand, qty on hand, on hand qty, on hand quantity,"
        " location on hand, stock on hand, qty_available, actual qty, balance qty, unrestricted,"
        " LABST, frei verwendbar, inventory, in stock, stock, Bestand, Lagerbestand, quantity, qty",
        "on_order": "on_order, incoming, incoming_qty, ordered qty, qty. on purch. order,"
        " location on order, quantity on order, qty on order, incoming quantity, on order qty,"
        " open PO qty, on purchase order, Bestellbestand",
        "in_transit": "in_transit, qty. in transit, quantity in transit, location in transit",
        "backorders": "backorders, outgoing, outgoing_qty, reserved qty, qty. on sales order,"
        " location back ordered, back ordered, quantity back ordered, outgoing quantity, backlog,"
        " backorder, reserved quantity, reserved",
        "position": "inventory position, forecasted quantity, virtual_available, forecasted,"
        " projected qty",
        "available": "supplier available, supplier stock, available",
    },
}
REQUIRED: dict[TableName, tuple[str, ...]] = {
    "items": ("sku",),
    "sales": ("sku", "date", "quantity"),
    "stock": ("sku", "on_hand"),
}

# Headers that may mean a field, but too often mean something else to be read unasked.
_HINTS = {
    "volume": "unit_space",
    "unitvolume": "unit_space",
    "space": "unit_space",
    "price": "unit_cost",
    "servicelevel": "fill_rate_target",
    "fillrate": "fill_rate_target",
    "committed": "backorders",
    "locationcommitted": "backorders",
    "sales": "quantity",
}
# Rows that differ under these headers may not belong together.
_DIVIDERS = (
    "warehouse, location, location code, inventory location, site, plant, Werk, WERKS, LGORT,"
    " company, entry type, movement type, BWART, Bewegungsart, voucher type, document type, type,"
    " status, state, currency, uom, unit of measure, unit of measure code, ERFME"
)
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def folded(text: str) -> str:
    """Without letter case or accents."""
    letters = unicodedata.normalize("NFKD", text.replace("\u0131", "i").casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def key(header: str) -> str:
    """What is left of a header without case, accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, folded(header[:200].replace("#", "no"))))


def fields(table: TableName) -> list[str]:
    return list(_SPELLINGS[table])


@cache
def _ranks(table: TableName) -> dict[str, dict[str, float]]:
    ranks: dict[str, dict[str, float]] = {}
    for field, spellings in _SPELLINGS[table].items():
        for rank, spelling in enumerate(spellings.split(",")):
            ranks.setdefault(key(spelling), {})[field] = rank
    return ranks


def meanings(table: TableName, header: str) -> dict[str, float]:
    """The fields that a header spells, each with its rank among that field's spellings."""
    ranks = _ranks(table)
    if exact := ranks.get(key(header)):
        return exact
    # "Weight (kg)", and Odoo's "Product/Internal Reference".
    bare = key(_BRACKETED.sub("", header[:200]))
    if bare not in ranks and (last := key(header.rpartition("/")[2])) in ranks:
        bare = last if last in ("internalreference", "defaultcode") else bare
    return {field: rank + 0.5 for field, rank in ranks.get(bare, {}).items()}


def stated_unit(header: str) -> str:
    """The "kg" of "Weight (kg)"."""
    return match[1].strip() if (match := _BRACKETED.search(header)) else ""


def near_misses(table: TableName, header: str) -> list[str]:
    """The fields that a header all but spells."""
    ranks = _ranks(table)
    close = difflib.get_close_matches(key(header), ranks, cutoff=0.85)
    return list(dict.fromkeys(field for spelling in close for field in ranks[spelling]))


def candidates(table: TableName, header: str) -> list[str]:
    """Every field that a header suggests, likeliest first."""
    ranks, name = _ranks(table), key(header)
    within = sorted((each for each in ranks if len(each) > 3 and each in name), key=len)
    found = [
        *meanings(table, header),
        *([_HINTS[name]] if _HINTS.get(name) in _SPELLINGS[table] else []),
        *near_misses(table, header),
        *(field for spelling in within[-1:] for field in ranks[spelling]),
    ]
    return list(dict.fromkeys(found))


def divides_rows(header: str) -> bool:
    return key(header) in map(key, _DIVIDERS.split(","))
