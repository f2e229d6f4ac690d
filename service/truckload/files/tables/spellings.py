"""The fields of each file, what their cells hold, and what ERPs call them."""

from typing import Literal, NamedTuple

from truckload.contract.imports import TableName

# A count is units of the item. An exact field is a number whose header is not matched by its words.
Kind = Literal[
    "sku", "name", "label", "unit", "status", "flag", "date", "count", "money", "span", "exact"
]


class Field(NamedTuple):
    kind: Kind
    # Where a file has two of these, the earlier one is read. The field's own name is implied.
    spellings: str = ""
    # Every such column is read, not only the best.
    several: bool = False


_SKU = Field(
    "sku",
    "sku, internal reference, default_code, item code, item no., item number, item_id, MATNR,"
    " material number, material no., product code, SKU code, SKU id, stock code, part number,"
    " part no., article number, article no., Artikelnummer, Artikelnr., Materialnummer,"
    " product number, product id, material, No., item, article, Artikel, product, code,"
    " product/service name, product/service, product/service full name, product variant,"
    " Nr., référence interne, referencia interna, interne Referenz",
)
_ITEM_NAMES = (
    "item name, product name, display name, description, item description, material description,"
    " MAKTX, Materialkurztext, Bezeichnung, lineitem name, product title, product/service name"
)
_NAME = Field("name", f"name, {_ITEM_NAMES}, title, product, item")
# On an order's line, a plain "Name" is the customer's or the order's.
_LINE_NAME = Field("name", _ITEM_NAMES)
_SITE = Field(
    "label",
    "site, warehouse, plant, Plnt, Werk, WERKS, depot, store, branch, shop, Lager, Filiale,"
    " inventory site, inventory location, pos location, location",
)
_SUPPLIER = Field("label", "supplier, vendor, Lieferant, LIFNR, vendors")
_BASE_UNITS = (
    "stock uom, base unit of measure, base unit, base uom, MEINS, BUn, Basismengeneinheit,"
    " stock unit, inventory unit, primary stock unit, BME"
)
_UNITS = (
    "unit, uom, unit of measure, U/M, product_uom, usage unit, Einheit, Mengeneinheit, ME,"
    " Einheitencode, Basiseinheit, Maßeinheit, unité de mesure, unidad de medida"
)
# What a line was entered in, which need not be what stock is counted in.
ENTRY_UNITS = (
    "unit of entry, ERFME, EUn, ErfassME, sales unit, VRKME, order unit, OUn, BSTME, EME,"
    " Verkaufsmengeneinheit, Bestellmengeneinheit, Erfassungsmengeneinheit"
)
_UNIT = Field("unit", f"{_BASE_UNITS}, {_UNITS}")
_LINE_UNIT = Field("unit", f"{_UNITS}, {ENTRY_UNITS}, {_BASE_UNITS}")
_UNIT_FACTOR = Field("exact", "uom conversion factor, conversion factor, qty. per unit of measure")
# Quantities in the unit that stock is counted in, whatever the line's unit says.
BASE_QUANTITIES = "stock_qty, qty as per stock uom, quantity (base), outstanding qty. (base)"
_STATUS = Field(
    "status", "status, state, order state, docstatus, statut, estado, stato", several=True
)
# These hold a code or a reason, which may be a number.
REASONS_TO_CANCEL = "reason for rejection, rejection reason, ABGRU, Absagegrund"
# Anything here but a blank or a no rules the line out. A drop shipment never meets our stock.
_CANCELLED = Field(
    "status",
    "cancelled at, canceled at, canceled, is cancelled, void, voided, storniert, LOEKZ,"
    " FKSTO, deletion indicator, deleted, Löschkennzeichen, Storno, Stornokennzeichen, test order,"
    f" drop ship, drop shipment, delivered by supplier, Direktlieferung, {REASONS_TO_CANCEL}",
    several=True,
)
_CLOSED = _CANCELLED._replace(
    spellings=f"{_CANCELLED.spellings}, closed, is closed, line closed, manually closed,"
    " closed date, delivery completed, ELIKZ, Endlieferung, erledigt"
)
# In a ledger, whether goods came or went. SAP writes S and H.
DIRECTIONS = "direction, in/out, SHKZG, debit/credit ind., Soll/Haben-Kennzeichen"
RETURN_FLAGS = "is return, is return (credit note), returns item, Retourenposition"
_LEAD_TIME = Field(
    "span",
    "lead_time, planned delivery time, PLIFZ, Planlieferzeit, delivery lead time, delivery time,"
    " Lieferzeit, lead days, transit time, Wiederbeschaffungszeit, Beschaffungszeit,"
    " délai de livraison, plazo de entrega, replenishment time, replen time",
)
_ORDER_NUMBER = Field(
    "label",
    "po number, purchase order, purchasing document, EBELN, order reference, order number,"
    " document no., Bestellnummer, Einkaufsbeleg",
)
_DUE = (
    "due_date, due, expected receipt date, expected delivery date, expected arrival,"
    " expected arrival date, expected date, arrival date, ETA, next delivery, next deliv,"
    " promised receipt date, planned receipt date, date_planned, schedule_date, scheduled date,"
    " required by, EINDT, Liefertermin, Lieferdatum, delivery date, receipt date, po due date,"
    " erwartetes Wareneingangsdatum"
)
_SHIP = (
    "ship_date, shipment date, shipping date, expected shipment date, expected ship date,"
    " planned shipment date, ship by, requested delivery date, commitment date, promised date,"
    " dispatch date, Versanddatum, Warenausgangsdatum, Wunschlieferdatum"
)
# What is left of an order, from which nothing more is to be taken.
OPEN_QUANTITIES = (
    "outstanding qty. (base), outstanding quantity, open quantity, remaining quantity,"
    " pending quantity, still to be delivered (qty), qty to receive, qty to deliver,"
    " backordered, offene Menge, outstanding qty, open qty, remaining qty, pending qty,"
    " noch zu liefern (Menge), Restmenge, Restbestellungsmenge, Restauftragsmenge"
)
_ORDERED = (
    f"{OPEN_QUANTITIES}, stock_qty, quantity, qty, order quantity, ordered quantity, Menge,"
    " Bestellmenge, Auftragsmenge"
)
_PERIOD_END = Field("date", "period_end, end date, to date, date to, until")
_LINE = {"unit": _LINE_UNIT, "unit_factor": _UNIT_FACTOR, "site": _SITE}
_ORDER_LINE = _LINE | {"name": _LINE_NAME, "status": _STATUS, "cancelled": _CANCELLED}
_OPEN_LINE = _ORDER_LINE | {
    "cancelled": _CLOSED,
    "type": Field("status", "document type, Belegart"),
}
# NetSuite has one column for both directions.
_DONE = "quantity fulfilled/received, Gelieferte Menge, Menge geliefert"

FIELDS: dict[TableName, dict[str, Field]] = {
    "items": {
        "sku": _SKU,
        "name": _NAME,
        "holding_cost": Field("money"),
        "backorder_cost": Field("money"),
        "shortage_cost": Field("money"),
        "unit_cost": Field(
            "money",
            "unit_cost, standard_price, valuation rate, VERPR, cost, cost price, average cost,"
            " standard cost, moving average price, STPRS, purchase price, Einstandspreis,"
            " purchase cost, purchase rate, moving price, cost of goods, last direct cost,"
            " buying price, Einkaufspreis",
        ),
        "price_unit": Field("exact", "price_unit, PEINH, Preiseinheit, per"),
        "pack_size": Field(
            "count",
            "pack_size, qty_multiple, order multiple, reorderMultiple, units per parcel,"
            " multiple quantity, units per pack, units per case, case pack, case size, pack, BSTRF,"
            " rounding value, units per carton, case quantity, purchase multiple, Rundungswert,"
            " VPE, Verpackungseinheit",
        ),
        "unit_space": Field("exact"),
        "units_per_pallet": Field("exact"),
        "unit_weight": Field(
            "money",
            "unit_weight, weight_per_unit, gross weight, BRGEW, Bruttogewicht, weight, item weight,"
            " Gewicht, net weight, variant grams, weight value, package weight",
        ),
        "weight_unit": Field(
            "name", "weight_unit, weight_uom, weight units, GEWEI, Gewichtseinheit, unit of weight"
        ),
        "max_stock": Field(
            "count",
            "max_stock, maximum stock, maximum inventory, product_max_qty, max quantity, max qty,"
            " maximum quantity, MABST, Höchstbestand, maximum, max",
        ),
        "fill_rate_target": Field("exact", "fill_rate_target, target fill rate"),
        "demand_rate": Field("exact"),
        "demand_variance": Field("exact"),
        "unit": _UNIT,
        "min_order": Field(
            "count",
            "min_order, MOQ, minimum purchase quantity, minimum lot size, BSTMI,"
            " Mindestbestellmenge, Mindestlosgröße, Mindestmenge, Mindestabnahme",
        ),
        "line_cost": Field("exact"),
        "shelf_life": Field(
            "span", "shelf_life, total shelf life, MHDHB, expiration time, Haltbarkeit"
        ),
        "waste_cost": Field("money", "waste_cost, disposal cost"),
        "discontinued": Field(
            "flag",
            "discontinued, disabled, inactive, archived, obsolete, blocked, purchasing blocked,"
            " delisted, do not reorder, deletion flag, LVORM, gesperrt, Löschvormerkung,"
            " inaktiv, deaktiviert, archiviert, Auslaufartikel, Einkauf gesperrt,"
            " deleted, ordering blocked",
            several=True,
        ),
        "active": Field(
            "flag",
            "active, enabled, allow purchase, can be purchased, purchase_ok, is purchase item,"
            " purchasable, aktiv, actif, activo, attivo, actief, maintain stock, is stock item,"
            " orderable, bestellbar",
            several=True,
        ),
        "type": Field(
            "status", "type, product type, item type, detailed_type, Art, Artikelart", several=True
        ),
        "status": _STATUS,
        "end_of_life": Field("date", "end_of_life, EOL, discontinued date, discontinue date"),
        "replaced_by": Field(
            "label",
            "replaced_by, successor, superseded by, replacement, replacement item, replacement sku,"
            " successor item, successor sku, follow-up material, NFMAT, Nachfolger,"
            " Nachfolgeartikel, Nachfolgematerial, Ersatzartikel",
        ),
        "site": _SITE,
        "supplier": _SUPPLIER,
        "lead_time": _LEAD_TIME,
    },
    "sales": {
        "sku": _SKU,
        "date": Field(
            "date",
            "posting date, BUDAT, Buchungsdatum, date, sales date, transaction date, trandate,"
            " invoice date, order date, date_order, Datum, day, week, period start, start date,"
            " week starting, week commencing, week ending, billing date, FKDAT, created at,"
            " document date, shipment date, ship date, delivery date, Fakturadatum,"
            " Buch.dat., Rechnungsdatum, Auftragsdatum, Belegdatum, fecha, month, Monat",
        ),
        "quantity": Field(
            "count",
            f"{BASE_QUANTITIES}, out qty, quantity sold, qty sold, units sold, quantity, qty,"
            " product_uom_qty, invoiced quantity, Menge, ERFMG, sold, units, demand,"
            " qty in unit of entry, billed quantity, FKIMG, net quantity, net items sold,"
            " shipped quantity, delivered quantity, sales quantity, order quantity,"
            " ordered quantity, qty in UnE, sales volume, volume, Fakturierte Menge,"
            " Auftragsmenge, Absatz, quantité, cantidad",
        ),
        "period_end": _PERIOD_END,
        "in_stock": Field("flag", "in_stock, available, availability, stock status"),
        "out_of_stock": Field("flag", "out_of_stock, stockout, OOS, sold out"),
        "type": Field(
            "status",
            "entry type, movement type, BWART, MvT, Bewegungsart, voucher type, document type,"
            " transaction type, order type, type, Postenart, Belegart, BwA, billing type, FKART,"
            f" Fakturaart, measure, key figure, metric, Kennzahl, {RETURN_FLAGS}, {DIRECTIONS}",
            several=True,
        ),
        **_ORDER_LINE,
    },
    "stock": {
        "sku": _SKU,
        "on_hand": Field(
            "count",
            "on_hand, quantity on hand, qty on hand, on hand qty, on hand quantity,"
            " location on hand, stock on hand, qty_available, actual qty, balance qty,"
            " unrestricted, LABST, frei verwendbar, inventory, in stock, stock, Bestand,"
            " Lagerbestand, quantity, qty, QOH, SOH, unrestricted use, closing stock,"
            " closing balance, physical stock, ending quantity, Menge, quantité en stock,"
            " cantidad a mano",
        ),
        "on_order": Field(
            "count",
            "on_order, incoming, incoming_qty, ordered qty, qty. on purch. order,"
            " location on order, quantity on order, qty on order, incoming quantity, on order qty,"
            " open PO qty, on purchase order, Bestellbestand, on PO, inbound, to be received,"
            " bestellt, Menge in Bestellung, eingehend, entrant, entrante, due in",
        ),
        "in_transit": Field(
            "count",
            "in_transit, qty. in transit, quantity in transit, location in transit,"
            " transit and transfer, transit/transf., TRAME, Transit/Umlagerung,"
            " Transit und Umlagerung, Transitbestand, unterwegs",
        ),
        "backorders": Field(
            "count",
            "backorders, outgoing, outgoing_qty, reserved qty, qty. on sales order,"
            " location back ordered, back ordered, quantity back ordered, outgoing quantity,"
            " backlog, backorder, reserved quantity, reserved, on SO, reserviert,"
            " reservierte Menge, Menge in Auftrag, Rückstand, ausgehend, sortant, saliente,"
            " quantité réservée, cantidad reservada, due out",
        ),
        "position": Field(
            "exact",
            "inventory position, forecasted quantity, virtual_available, forecasted, projected qty",
        ),
        "available": Field("exact", "supplier available, supplier stock, available"),
        "committed": Field("count", "committed, location committed, allocated"),
        "unavailable": Field(
            "count",
            "unavailable, damaged, quarantine, quarantined, on hold, blocked, quality inspection,"
            " quality control, restricted use, SPEME, INSME, gesperrt, defective, broken,"
            " unsellable, Sperrbestand, in Qualitätsprüfung, defekt, beschädigt, Bruch, dañado,"
            " endommagé",
            several=True,
        ),
        "free": Field(
            "count",
            "available, available for sale, free to use, free stock, location available, verfügbar",
        ),
        "due_date": Field("date", _DUE),
        "order_number": _ORDER_NUMBER,
        "ship_date": Field("date", _SHIP),
        "expires": Field(
            "date",
            "expires, expiry date, expiry, expiration date, best before, use by, sell by, BBD,"
            " SLED/BBD, VFDAT, MHD, Verfallsdatum, batch expiry date, lot expiry date",
        ),
        "batch": Field("label", "batch, lot, lot/serial number, serial number, CHARG, Charge"),
        "site": _SITE,
        "bin": Field("label", "storage location, LGORT, SLoc, Lagerort, bin, shelf, location"),
        "unit": _UNIT,
        "status": Field("status", "status, stock type, disposition, Bestandsart", several=True),
        "name": _NAME,
        "max_stock": Field("exact"),
    },
    "receipts": {
        "sku": _SKU,
        "date": Field("date", f"{_DUE}, date, Datum"),
        "quantity": Field("count", f"{_ORDERED}, product_qty, on order, incoming"),
        "delivered": Field("count", f"received quantity, delivered, {_DONE}"),
        "order_number": _ORDER_NUMBER._replace(spellings=f"{_ORDER_NUMBER.spellings}, Num"),
        **_OPEN_LINE,
    },
    "orders": {
        "sku": _SKU,
        "date": Field("date", f"{_SHIP}, delivery date, due date, due, required by, date, Datum"),
        "quantity": Field("count", f"{_ORDERED}, product_uom_qty, outgoing"),
        "delivered": Field("count", f"delivered, shipped quantity, fulfilled quantity, {_DONE}"),
        **_OPEN_LINE,
    },
    "events": {
        "date": Field("date", "date, start date, start, from, valid from, date from, week, Datum"),
        "until": Field("date", "until, end date, end, to, valid to, valid until, date to"),
        "sku": _SKU,
        "name": Field("name", "event, event name, campaign, promotion name, name, description"),
        "price": Field("money", "promotion price, sale price, selling price, price, Preis"),
        "promotion": Field("name", "promotion, promo, on promotion, promoted, feature, deal"),
        "status": _STATUS,
        "site": _SITE,
    },
    "own_forecast": {
        "sku": _SKU,
        "date": Field(
            "date",
            "date, forecast date, period start, day, week, week ending, period, month,"
            " Datum, Monat",
        ),
        "quantity": Field("count", "forecast, expected sales, quantity, qty, demand, units, plan"),
        "period_end": _PERIOD_END,
        **_LINE,
    },
    "supply": {
        "sku": _SKU,
        "date": Field("date", "date, available from, available date, ready date, production date"),
        "quantity": Field("count", "quantity, qty, available, supply, units"),
        "unit": _LINE_UNIT,
        "site": _SITE,
    },
    "lanes": {
        "lead_time": _LEAD_TIME,
        "truck_cost": Field("exact", "truck_cost, cost per truck, freight cost, freight, cost"),
        "id": Field("label", "id, lane, route, round"),
        "supplier": _SUPPLIER,
        "sites": Field("label", f"sites, stops, {_SITE.spellings}"),
        "capacity": Field("exact", "capacity, truck capacity"),
        "max_weight": Field("exact", "max_weight, truck max weight, maximum weight, payload"),
        "min_fill": Field("exact", "min_fill, truck min fill, minimum fill"),
        "stop_cost": Field("exact", "stop_cost, cost per stop"),
        "review_period": Field("span"),
        "lead_time_sd": Field("span"),
        "dispatch_days": Field("name", "dispatch_days, loading days, shipping days"),
        "receiving_days": Field("name", "receiving_days, delivery days"),
        "closed": Field("name", "closed, closed days, closed dates"),
        "max_trucks": Field("exact", "max_trucks, maximum trucks, max trucks per day"),
    },
}

_DATED = ("sku", "date", "quantity")
REQUIRED: dict[TableName, tuple[str, ...]] = {
    "items": ("sku",),
    "sales": _DATED,
    "stock": ("sku", "on_hand"),
    "receipts": _DATED,
    "orders": _DATED,
    "events": ("date",),
    "own_forecast": _DATED,
    "supply": _DATED,
    "lanes": ("lead_time", "truck_cost"),
}

_FIRST_EXTRA: dict[TableName, str] = {"items": "unit", "sales": "period_end", "stock": "committed"}


def is_extra(table: TableName, field: str) -> bool:
    """Whether a plan can be made without the field, so that a bad cell gets only a warning."""
    order = list(FIELDS[table])
    return table in _FIRST_EXTRA and order.index(field) >= order.index(_FIRST_EXTRA[table])
