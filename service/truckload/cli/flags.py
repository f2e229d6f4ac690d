"""The flags that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

RequestFile = Annotated[
    Path, typer.Argument(metavar="FILE", help="The request as JSON, or - for standard input")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of a table")]
Output = Annotated[
    Path | None,
    typer.Option("--output", "--out", "-o", metavar="FILE", help="Write the load as .csv or .xlsx"),
]

BY_DATE = "By date, from exports or a JSON request"
EXPORTS, REQUESTS, SERVICE = "From ERP exports", "From a JSON request", "The service"


def number(text: str, *names: str) -> Any:
    return typer.Option(*names, metavar="NUMBER", help=text)


Capacity = Annotated[float | None, number("The space on a truck", "--capacity", "--truck-capacity")]
MaxWeight = Annotated[float | None, number("The weight that a truck carries")]
Until = Annotated[
    str | None, typer.Option(metavar="DATE", help="The last day that the sales cover")
]
Seed = Annotated[int | None, number("Of the simulations")]
Strict = Annotated[bool, typer.Option("--strict", help="Exit with status 3 on a grave warning")]
KeepOddSales = Annotated[
    bool, typer.Option("--keep-odd-sales", help="Set no sale aside as a one-off")
]
KeepSale = Annotated[
    list[str] | None,
    typer.Option("--keep-sale", metavar="SKU[=DATE]", help="Count this sale, however odd"),
]


def given(**fields: object) -> dict[str, Any]:
    """The fields whose flags were used."""
    return {name: value for name, value in fields.items() if value is not None}


def kept_sales(keep_all: bool, chosen: list[str] | None) -> dict[str, Any]:
    kept = []
    for text in chosen or ():
        sku, _, date = text.rpartition("=")
        kept.append({"sku": sku, "date": date} if sku else {"sku": date})
    return given(keep_odd_sales=keep_all or None, keep_sales=kept or None)
