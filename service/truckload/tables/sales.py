"""The sales file. Returns, signs and repeated days are left as they are, for `fit` to judge."""

from truckload.model.history import SalesRow
from truckload.tables.columns import read_dates, read_numbers
from truckload.tables.skus import Catalogue
from truckload.tables.table import Table


def read_sales(table: Table, catalogue: Catalogue) -> list[SalesRow]:
    skus, days = table.skus(catalogue), read_dates(table, "date")
    quantities = read_numbers(table, ["quantity"])["quantity"]
    return [
        {"sku": sku, "date": day, "quantity": quantity or 0.0}
        for sku, day, quantity in zip(skus, days, quantities, strict=True)
        if sku and day
    ]
