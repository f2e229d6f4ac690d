"""The usual exports of shops and ERPs, with their own headers and invented figures: no options."""

# ruff: noqa: E501

from tests.files.exports import alarms, read, said, sold, stock_of, workbook


def costs(answer):
    return {item["sku"]: item.get("unit_cost") for item in answer.items}


def retired(answer):
    return [item["sku"] for item in answer.items if item.get("discontinued")]


def test_shopify():
    products = (
        "Handle,Title,Body (HTML),Vendor,Type,Published,Option1 Name,Option1 Value,Variant SKU,"
        "Variant Grams,Variant Inventory Tracker,Variant Inventory Qty,Variant Inventory Policy,"
        "Variant Price,Variant Compare At Price,Unit Price Base Measure Unit,Variant Barcode,"
        "Image Src,Image Position,Variant Weight Unit,Cost per item,Status\n"
        "ale,Ale,<p>Pale</p>,Hill,Beer,TRUE,Size,Small,ALE-S,500,shopify,7,deny,3,,l,1,a.jpg,1,lb,2,active\n"
        "ale,,,,,,,Large,ALE-L,900,shopify,0,deny,5,,l,2,b.jpg,2,kg,3,\n"
        "ale,,,,,,,,,,,,,,,,,c.jpg,3,,,\n"
        "mild,Mild,,Hill,Beer,FALSE,Size,Small,MILD-S,500,shopify,1,deny,3,,l,3,,,kg,2,archived\n"
        "mild,,,,,,,Large,MILD-L,900,shopify,2,deny,5,,l,4,,,kg,3,\n"
    )
    orders = (
        "Name,Email,Financial Status,Paid at,Fulfillment Status,Fulfilled at,Currency,Subtotal,"
        "Total,Created at,Lineitem quantity,Lineitem name,Lineitem price,Lineitem sku,"
        "Lineitem fulfillment status,Billing Name,Cancelled at,Refunded Amount,Vendor,Location\n"
        "#1,a@b.c,paid,2026-03-03 08:00:00 -0500,fulfilled,,USD,9,9,2026-03-02 23:10:00 -0500,2,Ale,3,ALE-S,fulfilled,A,,0,Hill,\n"
        "#1,a@b.c,,,,,,,,2026-03-02 23:10:00 -0500,1,Ale,5,ALE-L,fulfilled,,,,Hill,\n"
        "#2,a@b.c,paid,,unfulfilled,,CAD,9,9,2026-03-03 09:00:00 -0500,40,Ale,3,ALE-S,pending,B,2026-03-03 10:00:00 -0500,0,Hill,\n"
        "#2,a@b.c,,,,,,,,2026-03-03 09:00:00 -0500,50,Ale,5,ALE-L,pending,,,,Hill,\n"
        "#3,a@b.c,partially_refunded,,partial,,USD,9,9,2026-03-04 09:00:00 -0500,3,Ale,3,ALE-S,pending,C,,1,Hill,\n"
        "#3,a@b.c,,,,,,,,2026-03-04 09:00:00 -0500,1,Tip,1,,pending,,,,,\n"
    )
    answer = read(items=products, stock=products, sales=orders)
    assert costs(answer) == {"ALE-S": 2, "ALE-L": 3, "MILD-S": 2, "MILD-L": 3}
    assert (answer.items[0]["unit_weight"], retired(answer)) == (0.5, ["MILD-S", "MILD-L"])
    assert [line.on_hand for line in answer.stock] == [7, 0, 1, 2]
    assert sold(answer) == [
        ("ALE-S", "2026-03-02", 2),
        ("ALE-L", "2026-03-02", 1),
        ("ALE-S", "2026-03-04", 3),
    ]
    assert alarms(answer) == {"nothing_on_order", "rows_left_out", "rows_without_sku"}


def test_shopifys_sales_report_and_its_list_of_what_is_available():
    answer = read(
        sales="Day,Product title,Product variant SKU,Net items sold,Gross sales,Net sales\n"
        "2026-03-02,Ale,A,4,12,12",
        stock="Handle,Title,SKU,Location,Incoming,Committed,Available\nale,Ale,A,Shop,6,2,5\n"
        "ale,Ale,A,Stall,not stocked,not stocked,not stocked",
    )
    assert (sold(answer), stock_of(answer)) == ([("A", "2026-03-02", 4)], {"A": (5, 6, 0)})


def test_woocommerce():
    products = (
        'ID,Type,SKU,"GTIN, UPC, EAN, or ISBN",Name,Published,Is featured?,Short description,'
        "Description,Date sale price starts,Tax status,In stock?,Stock,Low stock amount,"
        "Backorders allowed?,Sold individually?,Weight (kg),Sale price,Regular price,"
        "Download expiry days,Parent,Position,Cost of goods\n"
        "1,simple,ALE,,Ale,1,0,,Pale,,taxable,1,30,5,notify,0,0.5,,3,,,0,2\n"
        "2,variation,MILD,,Mild,1,0,,,,none,backorder,-4,5,1,0,0.5,,3,,id:9,1,1.5\n"
    )
    orders = (
        "Order Number,Order Status,Order Date,State Code (Billing),Order Total Amount,SKU,Item #,"
        "Item Name,Quantity (- Refund),Item Cost\n"
        "7,Completed,2026-03-02 10:15,CA,9,ALE,1,Ale,3,3\n"
        "8,wc-failed,2026-03-02 10:20,NY,9,ALE,1,Ale,30,3\n"
        "9,Pending payment,2026-03-03 10:20,TX,9,MILD,1,Mild,2,3\n"
        "10,On hold,2026-03-03 11:20,TX,9,MILD,1,Mild,1,3\n"
    )
    answer = read(items=products, stock=products, sales=orders)
    assert (costs(answer), [line.on_hand for line in answer.stock]) == (
        {"ALE": 2, "MILD": 1.5},
        [30, -4],
    )
    assert [quantity for *_, quantity in sold(answer)] == [3, 2, 1]
    assert alarms(answer) == {"nothing_on_order", "rows_left_out"}


def test_quickbooks_online():
    products = (
        "Product/Service Name,Sales Description,SKU,Type,Sales Price / Rate,Taxable,Income Account,"
        "Purchase Description,Purchase Cost,Quantity On Hand,Reorder Point,Quantity as-of Date\n"
        "Beer:Pale ale,Pale,ALE,Inventory,3,yes,Sales,,2,30,10,01/31/2026\n"
        "Beer:Mild,Dark,MILD,Inventory,3,yes,Sales,,1.5,4,10,01/31/2026\n"
    )
    report = workbook(
        Report=[
            ["Hill Stores"],
            ["Sales by Product/Service Detail"],
            ["March 2026"],
            [],
            [
                None,
                "Date",
                "Transaction Type",
                "Num",
                "Customer",
                "Memo/Description",
                "Qty",
                "Amount",
            ],
            ["Beer"],
            ["   Pale ale"],
            [None, "03/02/2026", "Invoice", "1", "Inn", "Pale", 4, 12],
            [None, "03/14/2026", "Sales Receipt", "2", "Inn", "Pale", 1, 3],
            ["   Total for Pale ale", None, None, None, None, None, 5, 15],
            ["   Mild"],
            [None, "03/15/2026", "Refund", "3", "Inn", "Dark", -1, -3],
            ["   Total for Mild", None, None, None, None, None, -1, -3],
            ["Total for Beer", None, None, None, None, None, 4, 12],
            ["TOTAL", None, None, None, None, None, 4, 12],
            [],
            ["Tuesday, Mar 31, 2026 09:00:00 AM GMT-7 - Accrual Basis"],
        ]
    )
    answer = read(items=products, stock=products, sales=report)
    assert (costs(answer), stock_of(answer)["ALE"]) == ({"ALE": 2, "MILD": 1.5}, (30, 0, 0))
    assert sold(answer) == [
        ("ALE", "2026-03-02", 4),
        ("ALE", "2026-03-14", 1),
        ("MILD", "2026-03-15", -1),
    ]
    assert alarms(answer) == {"nothing_on_order", "sku_respelt"}


def test_quickbooks_desktop():
    answer = read(
        items=",Active Status,Type,Item,Description,Quantity On Hand,U/M,Cost,Preferred Vendor,Price,"
        "Reorder Pt (Min)\n,Active,Inventory Part,Beer:ALE,Pale,30,each (ea),2,Hill,3,10\n"
        ",Not-active,Inventory Part,Beer:MILD,Dark,4,each (ea),1.5,Hill,3,10",
        stock=",Item Description,Pref Vendor,Reorder Pt (Min),On Hand,On Sales Order,For Assemblies,"
        "Available,U/M,Order,On PO,Next Deliv,Sales/Week\nInventory,,,,,,,,,,,,\nBeer,,,,,,,,,,,,\n"
        "ALE,Pale,Hill,10,30,5,0,25,ea,,12,03/20/2026,9\nMILD,Dark,Hill,10,4,0,0,4,ea,,0,,1\n"
        "Total Beer,,,,34,5,0,29,,,12,,10\nTotal Inventory,,,,34,5,0,29,,,12,,10",
    )
    assert stock_of(answer) == {"Beer:ALE": (30, 12, 5), "Beer:MILD": (4, 0, 0)}
    assert answer.receipts == [{"sku": "Beer:ALE", "date": "2026-03-20", "quantity": 12}]
    assert (retired(answer), alarms(answer)) == (["Beer:MILD"], {"sku_respelt"})


def test_zoho():
    answer = read(
        items="Item ID,Item Name,SKU,Description,Rate,Product Type,Status,Usage unit,Purchase Rate,"
        "Reorder Point,Vendor,Opening Stock,Stock On Hand,Item Type\n"
        "4600001,Ale,ALE,,AED 3.00,goods,Active,pcs,AED 2.00,10,Hill,99,30,Inventory\n"
        '4600002,Mild,MILD,,AED 3.00,goods,Inactive,pcs,"AED 1,500.00",10,Hill,99,4,Inventory',
        stock="Item Name,SKU,Reorder Level,Quantity Ordered,Quantity In,Quantity Out,Stock On Hand,"
        "Committed Stock,Available for Sale\nAle,ALE,10,12,130,100,30,5,25\nMild,MILD,10,0,9,5,4,0,4",
        sales="Invoice Date,Invoice ID,Invoice Number,Invoice Status,Customer Name,Due Date,"
        "Item Name,Quantity,Usage unit,Item Price,Product ID,SKU,Billing State,Item Type\n"
        "2026-03-02,1,INV-1,Closed,Inn,2026-04-01,Ale,4.00,pcs,3,4600001,ALE,Dubai,goods\n"
        "2026-03-03,2,INV-2,Void,Inn,2026-04-02,Ale,40.00,pcs,3,4600001,ALE,Ajman,goods\n"
        "2026-03-03,3,INV-3,Draft,Inn,2026-04-02,Ale,50.00,pcs,3,4600001,ALE,Ajman,goods\n"
        "2026-03-04,4,INV-4,Overdue,Inn,2026-04-03,Mild,1.00,Nos,3,4600002,MILD,Dubai,goods",
    )
    assert (costs(answer), retired(answer)) == ({"ALE": 2, "MILD": 1500}, ["MILD"])
    assert stock_of(answer)["ALE"] == (30, 12, 5)
    assert sold(answer) == [("ALE", "2026-03-02", 4), ("MILD", "2026-03-04", 1)]
    assert alarms(answer) == {"rows_left_out"}


def test_sap_with_english_labels():
    answer = read(
        items="Material;Material Description;Plant;Base Unit of Measure;Moving price;Price unit;"
        "Rounding value;Minimum Lot Size;Planned Deliv. Time\n410;Ale;1000;BT;200,00;100;24;48;2",
        stock="Material;Material Description;Plant;Storage Location;Batch;Base Unit of Measure;"
        "Unrestricted;Value Unrestricted;Transit and Transfer;In Quality Insp.;Blocked;"
        "Value BlockedStock\n410;Ale;1000;0001;B1;BT;1.200,000;2.400,00;0,000;24,000;10,000;20,00\n"
        "410;Ale;1000;0002;B2;BT;100,000;200,00;48,000;0,000;0,000;0,00",
        sales="Material;Plant;Storage Location;Movement Type;Material Document;Posting Date;"
        "Qty in Un. of Entry;Unit of Entry;Quantity;Base Unit of Measure;Amount in LC\n"
        "410;1000;0001;601;49001;02.03.2026;2-;CS;48-;BT;96,00-\n"
        "410;1000;0001;101;50001;03.03.2026;50;CS;1.200;BT;2.400,00\n"
        "410;1000;0002;311;49002;03.03.2026;100-;BT;100-;BT;0,00\n"
        "410;1000;0001;601;49003;04.03.2026;6,0-;BT;6,0-;BT;12,00-",
        receipts="Purchasing Document;Item;Material;Document Date;Delivery Date;Order Quantity;"
        "Order Unit;Still to be delivered (qty)\n4500001;10;410;01.03.2026;20.03.2026;96;BT;72",
    )
    assert {"unit_cost": 2, "pack_size": 24, "min_order": 48}.items() <= answer.items[0].items()
    assert stock_of(answer) == {"410": (1300, 72, 0)}
    assert [quantity for *_, quantity in sold(answer)] == [-48, -6]
    assert (answer.receipts[0]["date"], answer.receipt_numbers) == ("2026-03-20", ["4500001"])
    assert '1 "101", 1 "311"' in said(answer, "rows_left_out")
    assert alarms(answer) == {"rows_left_out"}


def test_odoos_orders_give_the_date_and_status_on_their_first_line():
    answer = read(
        sales="Order Reference,Order Date,Status,Order Lines/Product,Order Lines/Quantity\n"
        "S1,2026-03-02 10:00:00,Sales Order,[ALE] Ale,4\n,,,[MILD] Mild,1\n"
        "S2,2026-03-03 10:00:00,Quotation Sent,[ALE] Ale,40\n,,,[MILD] Mild,10"
    )
    assert sold(answer) == [("ALE", "2026-03-02", 4), ("MILD", "2026-03-02", 1)]


def test_a_ledgers_base_quantity_is_not_converted_again():
    stock = "sku,on_hand,on_order,uom\nA,5,0,PCS"
    for sales in (
        "Item No.,Posting Date,Entry Type,Quantity,Unit of Measure Code\nA,2026-03-02,Sale,48,BOX",
        "item_code,posting_date,qty,uom,conversion_factor,stock_qty\nA,2026-03-02,2,Box,24,48",
        "Item,Date,Qty,UOM,UOM Conversion Factor\nA,2026-03-02,2,Box,24",
    ):
        assert sold(read(stock=stock, sales=sales)) == [("A", "2026-03-02", 48)]
