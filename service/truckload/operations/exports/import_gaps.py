"""What import only warns of, since its caller may fill the gap, but no plan can do without."""

from truckload.contract.imports import FileFault, ImportAnswer, InvalidFile
from truckload.contract.parsing import MAX_FAULTS


def refuse_gaps(imported: ImportAnswer) -> None:
    stocked = {line.sku for line in imported.stock}
    faults = [
        FileFault(
            pointer="/stock",
            file="stock",
            sku=item["sku"],
            option="missing_stock_is_zero",
            message=f"The stock file has no row for SKU {item['sku']}: add one. If it is out of"
            " stock, the option missing_stock_is_zero settles it.",
        )
        for item in imported.items
        if item["sku"] not in stocked
    ]
    if imported.items and not any("holding_cost" in item for item in imported.items):
        message = (
            "The items file has neither holding costs nor unit costs: map a column to one of"
            " them, or set the option holding_cost."
        )
        fault = FileFault(pointer="/items", file="items", option="holding_cost", message=message)
        faults.insert(0, fault)
    sold = {row["sku"] for row in imported.history}
    if sold and imported.items and sold.isdisjoint(item["sku"] for item in imported.items):
        message = "The sales file has none of the items' SKUs: check which column holds them."
        faults.append(FileFault(pointer="/sales", file="sales", option="columns", message=message))
    if faults:
        raise InvalidFile(faults[0].message, faults[:MAX_FAULTS], imported.files)
