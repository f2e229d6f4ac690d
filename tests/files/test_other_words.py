"""The same kinds of column and layout, as other ERPs and languages write them."""

import pytest

from tests.files.exports import alarms, codes, places, read, refusal, said, sold, stock_of

ITEMS = "sku,cost\nLAGER,10\nCOLA,5"


@pytest.mark.parametrize(
    ("header", "cells", "counted"),
    [
        ("Auftragsstatus", "Abgeschlossen,Abgesagt,Geliefert", [1, 3]),
        ("Statut", "Bon de commande,Annulé,Devis envoyé,Brouillon", [1]),
        ("Estado", "Pedido de venta,Presupuesto,Borrador", [1]),
        ("Status", "Voltooid,Geannuleerd,Offerte", [1]),
        ("post_status", "wc-completed,wc-checkout-draft", [1]),
        ("Reason for Rejection", ",Too expensive,", [1, 3]),
        ("Absagegrund", ",02,", [1, 3]),
        ("Drop Ship", "No,Yes", [1]),
        ("Is Return", "0,1", [1, -2]),
        ("Document Type", "Invoice,Return Order,Blanket Order", [1, -2]),
        ("Billing Type", "F2,S1,RE,F8", [1, -2, -3]),
        ("Bewegungsart", "601,602,651,261", [1, -2, -3, 4]),
        ("Postenart", "Verkauf,Einkauf,Umlagerung,Zugang,Abgang", [1]),
        ("Type", "Sales Order,Item Fulfillment,Invoice", [3]),
        ("Type", "Value,Budget,Premium", [1, 2, 3]),
        ("Rejection Reason", "Not rejected,Too late", [1]),
        ("BwA", "601,101", [1]),
        ("Movement Type Text", "GD goods issue:delvy,GR goods receipt", [1]),
        ("SHKZG", "H,S", [1]),
        ("Direction", "Out,In", [1]),
        ("Dining", "Out,In", [1, 2]),
        ("To", "Partners/Customers,WH/Stock", [1]),
        ("move_type", "out_invoice,out_refund,in_invoice", [1, -2]),
        ("Type", "Customer Invoice,Customer Credit Note,Vendor Bill", [1, -2]),
        ("Kind", "Sale,Return,Purchase", [1, -2]),
        ("Doc", "Invoice,Credit Note", [1, -2]),
        ("Paid by", "Cash,Credit,Invoice", [1, 2, 3]),
        ("Terms", "Invoice,Credit", [1, 2]),
        ("Payment", "Invoice,Bank Transfer", [1, 2]),
        ("Till", "601,101", [1, 2]),
    ],
)
def test_rows_that_are_no_sales(header, cells, counted):
    rows = (f"A,2026-03-0{n},{n},{cell}" for n, cell in enumerate(cells.split(","), 1))
    answer = read(sales="\n".join([f"sku,date,qty,{header}", *rows]))
    assert [quantity for *_, quantity in sold(answer)] == counted
    assert alarms(answer) <= {"rows_left_out"}


@pytest.mark.parametrize(
    "stock",
    [
        "Artikelnummer;Bestand;Reserviert;Defekt;Bestellt;Verfügbar\nA;100;20;5;30;75",
        "Nr.;Lagerbestand;Menge in Bestellung;Menge in Auftrag\nA;95;30;20",
        "Référence interne;Quantité en stock;Entrant;Sortant\nA;95;30;20",
        "Item;Bin;On Hand;Incoming;Outgoing\nA;A-01;95;30;20\nA;WH/Quarantine;40;0;0",
        "SKU;Bestandsart;Bestand;Bestellt;Reserviert\nA;Frei;95;30;20\nA;Qualitätsprüfung;7;0;0",
        "Product;Location;Quantity;Incoming;Outgoing\n[A] Ale (1);;95;30;20\n[A] Ale;WH;95;30;20",
    ],
)
def test_stock(stock):
    answer = read(stock=stock)
    assert (stock_of(answer), alarms(answer)) == ({"A": (95, 30, 20)}, set())


@pytest.mark.parametrize(
    ("header", "kept", "gone"),
    [
        ("Löschvormerkung", "", "X"),
        ("Actif", "VRAI", "FAUX"),
        ("Product Type", "Beer", "Service"),
        ("Maintain Stock", "1", "0"),
    ],
)
def test_items_that_are_not_loaded(header, kept, gone):
    answer = read(items=f"sku,cost,{header}\nA,1,{kept}\nB,1,{gone}")
    assert [item["sku"] for item in answer.items if item.get("discontinued")] == ["B"]


def test_german_terms_of_an_item():
    answer = read(
        items="sku;cost;VPE;Mindestmenge;Haltbarkeit (Monate);Wiederbeschaffungszeit\n"
        "A;CHF 12.-;6;48;12;2\nB;3.50;;;;21"
    )
    terms = ("unit_cost", "pack_size", "min_order", "shelf_life")
    assert [answer.items[0][term] for term in terms] == [12, 6, 48, 365]
    assert "lead_time_unused" in codes(answer)
    assert "pack_size" not in read(items="sku;cost;VPE;Einheit\nA;1;24;Kiste").items[0]
    assert "pack_size" not in read(items="sku;cost;VPE\nA;1;Karton").items[0]


def test_costs_in_several_currencies():
    assert "Currency" in said(read(items="sku,cost,Currency\nA,1,USD\nB,150,JPY"), "unread_column")
    assert "unread_column" not in codes(read(items="sku,cost,Currency\nA,1,USD\nB,2,USD"))


@pytest.mark.parametrize(
    ("headers", "open_line", "other_line"),
    [
        ("Bestellmenge,noch zu liefern (Menge),Löschkennzeichen", "10,6,", "10,10,L"),
        ("Order Quantity,Received Qty,Delivery Completed", "10,4,", "10,8,X"),
        ("Quantity,Quantity Fulfilled/Received,Closed", "10,4,No", "10,0,Yes"),
        ("Total Open Qty,Received Qty,Document Type", "6,4,Order", "10,0,Return Order"),
        ("Qty,Received Qty,Pending Qty", "10,4,6", "10,10,0"),
    ],
)
def test_what_is_still_to_come(headers, open_line, other_line):
    answer = read(
        receipts=f"Item,Due Date,{headers}\nA,2026-03-02,{open_line}\nA,2026-03-03,{other_line}"
    )
    assert answer.receipts == [{"sku": "A", "date": "2026-03-02", "quantity": 6}]
    assert alarms(answer) <= {"rows_left_out"}


def test_a_cancelled_event_is_left_out_but_a_completed_one_is_not():
    answer = read(events="Event,Date,Status\nFair,2026-03-02,Completed\nRace,2026-03-09,Cancelled")
    assert [event.name for event in answer.events] == ["Fair"]


@pytest.mark.parametrize(
    ("headers", "first", "last"),
    [
        ("11.2026,12.2026,13.2026,17.2026", "2026-03-09", "2026-04-26"),
        ("202649,202650,202651,202652", "2026-11-30", "2026-12-27"),
        ("202609,202610,202611,202612", "2026-09-01", "2026-12-31"),
        ("Oct 26,Nov 26,Dec 26,Jan 27", "2026-10-01", "2027-01-31"),
        ("Mo 14.12.2026,Di 15.12.2026,Wed 16.12.2026,Thu 17.12.2026", "2026-12-14", "2026-12-17"),
    ],
)
def test_a_column_for_each_period(headers, first, last):
    rows = sold(read({"spread_totals": True}, sales=f"SKU,{headers}\nA,70,70,70,70"))
    assert (rows[0][1], rows[-1][1], sum(row[2] for row in rows)) == (first, last, 280)


@pytest.mark.parametrize("months", ["2026-09,2026-10", "Sep 2026,Oct 2026", "30.09.26,31.10.26"])
def test_a_row_for_each_month(months):
    september, october = months.split(",")
    rows = sold(read(sales=f"SKU,Month,Qty\nA,{september},300\nA,{october},310"))
    assert (rows[0][1], [row[2] for row in rows]) == ("2026-09-01", [10] * 61)


@pytest.mark.parametrize(("december", "is_doubted"), [(200, True), (290, False)])
def test_a_month_that_may_not_be_over(december, is_doubted):
    answer = read(sales=f"SKU,Oct 2026,Nov 2026,Dec 2026\nA,310,300,{december}")
    assert ("unfinished_period" in codes(answer)) == is_doubted


def test_a_pivot_table_with_money_below_the_units():
    answer = read(sales="SKU,Measure,2026-03-02,2026-03-03\nA,Units,1,2\nA,Revenue,100,200")
    assert [row[2] for row in sold(answer)] == [1, 2]


@pytest.mark.parametrize(
    "sales",
    [
        "Artikel;Datum;Menge\nArtikel: LAGER Helles;;\n;02.03.2026;3\nSumme LAGER;;3",
        "Order Date,Product,Qty Ordered\nMarch 2026 (1),,3\n2026-03-02,[LAGER] Helles,3",
        "Date,Item,Quantity\n2026-03-02,Beer : LAGER,3",
    ],
)
def test_grouped_reports(sales):
    assert sold(read(items=ITEMS, sales=sales)) == [("LAGER", "2026-03-02", 3)]


def test_the_size_of_a_keg_is_no_count():
    error = refusal(
        stock="sku,on_hand,uom\nA,9,Each", sales="sku,date,qty,uom\nA,2026-03-02,2,Keg 50"
    )
    assert places(error) == [("sales", 2, 4, "unit_factors")]


def test_counts_of_several_days_are_not_to_be_added_up():
    error = refusal(stock="SKU,Date,On hand\nA,2026-03-02,100\nA,2026-03-03,80")
    assert places(error) == [("stock", 3, 1, "only")]


def test_a_refusal_quotes_the_headers_and_not_a_row_of_data():
    assert '"Tuote", "Saldo"' in refusal(stock="Tuote,Saldo\nLAGER,100").errors[0].message


@pytest.mark.parametrize("by_site", [False, True])
def test_supply_is_not_kept_apart_by_site(by_site):
    supply = "Warehouse,sku,date,quantity\n01,A,2026-03-02,48\n02,A,2026-03-02,0"
    (warning,) = read({"by_site": by_site}, supply=supply).warnings
    assert (warning.code, warning.severity) == ("mixed_rows", "grave")
    assert not read({"supply": {"columns": {"site": None}}}, supply=supply).warnings
