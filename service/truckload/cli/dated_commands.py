"""The commands that plan by date, and their flags. Each takes a JSON request, or exports."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from truckload.cli import flags
from truckload.cli.file_flags import FileRequest, with_file_flags

Many = list[str] | None
Text = str | None
Number = float | None


def _flag(panel: str, metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel=panel)


_truck = partial(_flag, "The truck", "NUMBER")
_calendar = partial(_flag, "The calendar")
_order = partial(_flag, "Writing orders")

OptionalRequest = Annotated[
    Path | None,
    typer.Argument(metavar="[FILE]", help="The request as JSON, or - for standard input"),
]
Today = Annotated[Text, _calendar("DATE", "Default: the day after the last sale")]
Horizon = Annotated[int | None, _calendar("PERIODS", "How far ahead to show; default 28")]
Holidays = Annotated[Text, _calendar("COUNTRY", "Whose public holidays move sales, as US or DE-BY")]
OrderFile = Annotated[
    Path | None,
    _order("FILE", "Write today's orders", "--output", "--out", "-o", "--write-orders"),
]


def _listed(texts: Many) -> list[str] | None:
    """A flag may be repeated, or list its values with commas."""
    return [part.strip() for text in texts or () for part in text.split(",")] or None


def _weekdays(texts: Many) -> list[str] | None:
    return [day.lower()[:3] for day in _listed(texts) or ()] or None


def _lock(text: str) -> dict[str, Any]:
    name, _, quantity = text.rpartition("=")
    try:
        return {"sku": name, "quantity": float(quantity)}
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not like COLA=48", param_hint="--lock") from None


def add_planner(app: typer.Typer, name: str, summary: str) -> None:
    def command(
        files: FileRequest,
        request: OptionalRequest = None,
        lead_time: Annotated[Number, _truck("Time units from dispatch to arrival")] = None,
        lead_time_sd: Annotated[Number, _truck("How far arrivals scatter")] = None,
        truck_cost: Annotated[Number, _truck("The cost of one truck, however full")] = None,
        capacity: Annotated[
            Number, _truck("The space on a truck", "--capacity", "--truck-capacity")
        ] = None,
        max_weight: Annotated[Number, _truck("The weight that a truck carries")] = None,
        min_fill: Annotated[Number, _truck("The least share worth sending, such as 0.8")] = None,
        today: Today = None,
        until: flags.Until = None,
        horizon: Horizon = None,
        review_period: Annotated[Number, _calendar("PERIODS", "Until the next plan")] = None,
        dispatch_days: Annotated[Many, _calendar("DAYS", "Such as mon,thu")] = None,
        receiving_days: Annotated[Many, _calendar("DAYS", "Such as mon,tue,wed,thu,fri")] = None,
        closed: Annotated[Many, _calendar("DATES", "Nothing leaves or arrives on these")] = None,
        max_trucks: Annotated[int | None, _calendar("NUMBER", "In one period")] = None,
        holidays: Holidays = None,
        unmet: Annotated[
            Text, typer.Option(metavar="wait|lost", help="What demand does on an empty shelf")
        ] = None,
        count_stock: Annotated[
            Text, typer.Option(metavar="average|closing", help="Where holding is charged")
        ] = None,
        lock: Annotated[
            Many,
            typer.Option(
                metavar="SKU=UNITS", help="Load exactly this today. In a network, SITE/SKU=UNITS"
            ),
        ] = None,
        keep_odd_sales: flags.KeepOddSales = False,
        keep_sale: flags.KeepSale = None,
        seed: flags.Seed = None,
        why: Annotated[bool, typer.Option("--why", help="Explain each item's quantity")] = False,
        output: OrderFile = None,
        order_format: Annotated[
            Text, _order("NAME", "x12_855, x12_850 or edifact_orders; else by the file's ending")
        ] = None,
        sender: Annotated[Text, _order("ID", "Your EDI address")] = None,
        receiver: Annotated[Text, _order("ID", "Your partner's")] = None,
        control_number: Annotated[int | None, _order("NUMBER", "The first free one")] = None,
        order_number: Annotated[Text, _order("NUMBER", "The first free one, as PO-0041")] = None,
        order_terms: Annotated[Path | None, _order("FILE", "These and more, as JSON")] = None,
        as_json: flags.AsJson = False,
        strict: flags.Strict = False,
    ) -> None:
        from truckload.cli.dated_running import Asked, OrderFlags, run_planner
        from truckload.cli.running import Showing

        given = flags.given
        truck = given(cost=truck_cost, capacity=capacity, max_weight=max_weight, min_fill=min_fill)
        lane = given(
            lead_time=lead_time,
            lead_time_sd=lead_time_sd,
            review_period=review_period,
            truck=truck or None,
        )
        calendar = given(
            dispatch_days=_weekdays(dispatch_days),
            receiving_days=_weekdays(receiving_days),
            closed=_listed(closed),
            max_trucks=max_trucks,
        )
        fields = flags.kept_sales(keep_odd_sales, keep_sale) | given(
            today=today,
            horizon=horizon,
            calendar=calendar or None,
            holidays=holidays,
            unmet=unmet,
            count_stock=count_stock,
            locks=[_lock(text) for text in lock or ()] or None,
            seed=seed,
        )
        terms = given(
            format=order_format,
            sender=sender,
            receiver=receiver,
            control_number=control_number,
            order_number=order_number,
        )
        asked = Asked(name, request, files, fields, until, lane)
        run_planner(asked, OrderFlags(order_terms, terms), Showing(as_json, output, strict), why)

    command.__doc__ = summary
    app.command(name, rich_help_panel=flags.BY_DATE)(with_file_flags(command))


@with_file_flags
def forecast(
    files: FileRequest,
    request: OptionalRequest = None,
    today: Today = None,
    until: flags.Until = None,
    horizon: Horizon = None,
    holidays: Holidays = None,
    keep_odd_sales: flags.KeepOddSales = False,
    keep_sale: flags.KeepSale = None,
    as_json: flags.AsJson = False,
    strict: flags.Strict = False,
) -> None:
    """Forecast each item's demand by date."""
    from truckload.cli.dated_running import Asked, OrderFlags, run_planner
    from truckload.cli.running import Showing

    fields = flags.kept_sales(keep_odd_sales, keep_sale)
    fields |= flags.given(today=today, horizon=horizon, holidays=holidays)
    asked = Asked("forecast", request, files, fields, until, {})
    run_planner(asked, OrderFlags(None, {}), Showing(as_json, strict=strict))


def orders(
    request: flags.RequestFile, output: OrderFile = None, as_json: flags.AsJson = False
) -> None:
    """Write trucks as orders: CSV, XLSX or EDI."""
    from truckload.cli.dated_running import run_orders
    from truckload.cli.running import Showing

    run_orders(request, Showing(as_json, output))


def add_commands(app: typer.Typer) -> None:
    add_planner(app, "schedule", "Plan today's trucks, and those of the coming weeks.")
    add_planner(app, "network", "Do the same for many sites and suppliers.")
    for name, command in (("forecast", forecast), ("orders", orders)):
        app.command(name, rich_help_panel=flags.BY_DATE)(command)
