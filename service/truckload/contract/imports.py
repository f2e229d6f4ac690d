"""Export files, the options for reading them, and the report of how they were read."""

from collections.abc import Sequence
from typing import Annotated, Literal, NotRequired

from pydantic import BeforeValidator, Field
from typing_extensions import TypedDict

from truckload.contract.answers import Notice
from truckload.contract.edi import EdiOptions
from truckload.contract.errors import ErrorDocument, Fault, InvalidRequest, TooLarge
from truckload.contract.fields import Amount, Date, Flag, Model, NonNegative, Positive, optional
from truckload.contract.forecast import DatedQuantity, SiteEvent, SiteQuantity, SiteSalesRow
from truckload.contract.network import Lane, SiteStock

MAX_FILE_BYTES = 128 * 2**20
MAX_UNPACKED_BYTES = 512 * 2**20
MAX_SHEET_ROWS = 1_048_576
MAX_COLUMNS = 1_000

TableName = Literal[
    "items", "sales", "stock", "receipts", "orders", "events", "own_forecast", "supply", "lanes"
]
FileFormat = Literal["csv", "xlsx", "xls", "ods", "json", "x12", "edifact"]
DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal[".", ","]
Text = Annotated[str, Field(strict=True, min_length=1, max_length=200)]


def _header_or_number(value: object) -> object:
    if value is None or type(value) is int or (isinstance(value, str) and len(value) <= 200):
        return value
    raise ValueError("must be a column's header, its number from 1, or null")


ColumnChoice = Annotated[str | int | None, BeforeValidator(_header_or_number)]


class Spelling(Model):
    """How a file is written. What is left out is worked out from the file."""

    encoding: Text | None = Field(default=None, description="Such as utf-8, cp1250 or shift_jis")
    separator: Annotated[str, Field(strict=True, min_length=1, max_length=1)] | None = None
    decimal: DecimalMark | None = Field(default=None, description="The decimal mark")
    date_order: DateOrder | None = Field(default=None, description="Settles 03/04/2026")


class TableOptions(Spelling):
    columns: dict[str, ColumnChoice] = Field(
        default={},
        description="For a field: its column's header, or number from 1. Null leaves it unread",
    )
    sheet: Text | None = Field(default=None, description="The sheet of a workbook")
    header_row: Annotated[int, Field(strict=True, ge=0, le=1_000)] | None = Field(
        default=None, description="The row of the headers, from 1. With 0 the file has none"
    )
    only: dict[Text, list[Text]] = Field(
        default={}, description="Read only the rows that have one of these values under a header"
    )
    first_date: Date | None = optional("Of the first column, where periods are numbered: W0, W1")


class ImportOptions(Spelling):
    """A spelling given here holds for every file that has none of its own."""

    items: TableOptions = Field(default_factory=TableOptions)
    sales: TableOptions = Field(default_factory=TableOptions)
    stock: TableOptions = Field(default_factory=TableOptions)
    receipts: TableOptions = Field(default_factory=TableOptions)
    orders: TableOptions = Field(default_factory=TableOptions)
    events: TableOptions = Field(default_factory=TableOptions)
    own_forecast: TableOptions = Field(default_factory=TableOptions)
    supply: TableOptions = Field(default_factory=TableOptions)
    lanes: TableOptions = Field(default_factory=TableOptions)
    edi: EdiOptions = Field(default_factory=EdiOptions)
    by_site: Flag = Field(
        default=False,
        description="For network: rows keep their site, and items their supplier and lead time",
    )
    unit_factors: dict[Text, Positive] = Field(
        default={},
        max_length=1_000,
        description='How many of the unit that stock is counted in make one of each: {"Case": 24}',
    )
    spread_totals: Flag = Field(
        default=False,
        description="With days as the time unit, spread each week's total over its seven days",
    )
    time_unit: Literal["day", "week"] = Field(
        default="day", description="The unit of derived holding costs, lead times and shelf lives"
    )
    holding_rate: Positive = Field(
        default=0.25, description="The share of its unit cost that holding a unit costs a year"
    )
    holding_cost: Positive | None = Field(
        default=None, description="For items with neither a holding cost nor a unit cost"
    )
    backorder_cost: NonNegative | None = Field(default=None, description="For items without one")
    shortage_cost: NonNegative | None = Field(default=None, description="For items without one")
    fill_rate_target: Annotated[float, Field(strict=True, gt=0, le=0.999999)] | None = Field(
        default=None,
        description="For items without one. Default: 0.98, where running short has no cost",
    )
    raise_stock_totals: Flag = Field(
        default=True,
        description="on_order and backorders are at least what the receipts and orders files hold",
    )
    skip_blank_skus: Flag = Field(default=False, description="Pass over rows without a SKU")
    sum_repeated_stock: Flag = Field(
        default=False, description="Add up a SKU's stock rows, as for bins or batches"
    )
    missing_stock_is_zero: Flag = Field(
        default=False, description="An item without a stock row has nothing on hand or on order"
    )


class Upload(Model):
    name: str = Field(default="", description="The file's name, for the report")
    content: bytes = Field(strict=True, repr=False)


class ImportRequest(Model):
    items: Upload | None = None
    sales: Upload | None = None
    stock: Upload | None = None
    receipts: Upload | None = None
    orders: Upload | None = None
    events: Upload | None = None
    own_forecast: Upload | None = None
    supply: Upload | None = None
    lanes: Upload | None = None
    options: ImportOptions = Field(default_factory=ImportOptions)


class ImportedItem(TypedDict):
    """An item as a problem takes it, with only the fields that were read or assumed."""

    sku: str
    name: NotRequired[str]
    demand_rate: NotRequired[float]
    demand_variance: NotRequired[float]
    holding_cost: NotRequired[float]
    backorder_cost: NotRequired[float]
    shortage_cost: NotRequired[float]
    pack_size: NotRequired[Amount]
    unit_space: NotRequired[float]
    unit_weight: NotRequired[float]
    max_stock: NotRequired[Amount]
    fill_rate_target: NotRequired[float]
    unit: NotRequired[str]
    unit_cost: NotRequired[float]
    min_order: NotRequired[Amount]
    line_cost: NotRequired[float]
    shelf_life: NotRequired[float]
    waste_cost: NotRequired[float]
    discontinued: NotRequired[bool]
    replaced_by: NotRequired[str]
    # Only with by_site.
    site: NotRequired[str]
    supplier: NotRequired[str]
    lead_time: NotRequired[float]


class ColumnReport(Model):
    column: int = Field(description="Its number, from 1")
    header: str
    field: str | None = Field(description="What it was read as. Null: it was not read")
    how: str = Field(description="How it was read, or why it was not")
    candidates: list[str] = Field(description="Fields that its header suggests, likeliest first")
    samples: list[str] = Field(description="Its first few cells, as written")


class SkippedRow(Model):
    row: int
    reason: Literal["title", "total", "note", "repeated_header", "no_sku"]
    text: str


class TableReport(Model):
    """How one file was read."""

    name: str = Field(description="The file's name")
    format: FileFormat
    encoding: str | None
    separator: str | None
    sheet: str | None
    sheets: list[str]
    header_row: int
    fields: list[str] = Field(description="Every field that a column can be mapped to")
    columns: list[ColumnReport]
    rows: int = Field(description="How many rows were read")
    skipped: list[SkippedRow] = Field(description="The first 100 rows passed over, bar empty ones")
    as_of: str | None = optional("The day whose opening stock it is, where an EDI message says so")


class ImportAnswer(Model):
    """Each list fits the request field of its name. One that no file filled is empty."""

    items: list[ImportedItem]
    history: list[SiteSalesRow]
    stock: list[SiteStock]
    receipts: list[SiteQuantity] = Field(default=[])
    receipt_numbers: list[str | None] = Field(
        default=[], description="The purchase order of each of the receipts, where a file has it"
    )
    orders: list[SiteQuantity] = Field(default=[])
    events: list[SiteEvent] = Field(default=[])
    own_forecast: list[SiteQuantity] = Field(default=[])
    supply: list[DatedQuantity] = Field(default=[])
    lanes: list[Lane] = Field(default=[])
    files: dict[TableName, TableReport]
    warnings: list[Notice]


class FileFault(Fault):
    """A fault in a file. Its pointer is the file's name in the request, such as /sales."""

    file: TableName
    row: int | None = Field(default=None, description="From 1, as a spreadsheet shows it")
    column: int | None = Field(default=None, description="From 1")
    header: str | None = None
    option: str | None = Field(default=None, description="The option that settles it")


class FileErrorDocument(ErrorDocument):
    errors: list[FileFault]  # type: ignore[assignment]
    files: dict[TableName, TableReport] = Field(
        description="How far the files were read, so that their mapping can be corrected"
    )


class InvalidFile(InvalidRequest):
    code = "invalid_file"
    title = "A file could not be read"

    def __init__(
        self,
        detail: str,
        errors: Sequence[FileFault] = (),
        files: dict[TableName, TableReport] | None = None,
    ) -> None:
        super().__init__(detail, errors)
        self.faults = list(errors)
        self.files = files or {}

    def document(self) -> FileErrorDocument:
        return FileErrorDocument(
            code=self.code,
            title=self.title,
            detail=self.detail,
            errors=self.faults,
            files=self.files,
        )


class FileTooLarge(InvalidFile, TooLarge):
    code = TooLarge.code
    title = TooLarge.title
