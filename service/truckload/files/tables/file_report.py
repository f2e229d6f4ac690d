"""The report of how a file was read."""

from truckload.contract.crosschecks import printable
from truckload.contract.imports import ColumnReport, TableReport
from truckload.files.formats.sheets import quoted, text_of
from truckload.files.tables import headers
from truckload.files.tables.mapping import field_of
from truckload.files.tables.table import Table
from truckload.files.tables.unread import WHY_UNREAD


def table_report(table: Table, file_name: str) -> TableReport:
    sheet = table.layout.sheet
    columns = (_column_report(table, index) for index in range(len(table.layout.headers)))
    return TableReport(
        name=printable(file_name),
        format=sheet.format,
        encoding=sheet.encoding,
        separator=sheet.separator,
        sheet=sheet.name,
        sheets=[each.name for each in table.sheets if each.name],
        header_row=table.layout.header_row,
        fields=headers.fields(table.name),
        columns=[each for each in columns if each.header or each.field or any(each.samples)],
        rows=len(table.rows.numbers),
        skipped=table.rows.skipped,
        as_of=sheet.as_of,
    )


def _column_report(table: Table, index: int) -> ColumnReport:
    layout = table.layout
    header = layout.headers[index]
    name = next((name for name, at in layout.columns.items() if at == index), None)
    if name:
        source = "by its header" if headers.meanings(table.name, header) else "by its cells"
        source = "as mapped" if name in table.options.columns else source
        how = "; ".join([source, *table.notes.get(name, [])])
    elif layout.periods and index in layout.periods.starts:
        name, how = "quantity", f"the {layout.periods.length} from {layout.periods.starts[index]}"
    elif (other := layout.passed_over.get(index)) and other in layout.columns:
        how = f"not read: {other} comes from {quoted(table.header(other))}"
    else:
        how = WHY_UNREAD.get(next(iter(headers.meanings(table.name, header)), ""), "not read")
    return ColumnReport(
        column=index + 1,
        header=header,
        field=name and field_of(name),
        how=how,
        candidates=headers.candidates(table.name, header),
        samples=[text_of(row[index])[:100] for row in table.rows.samples if index < len(row)],
    )


def json_report(file_name: str, entries: int) -> TableReport:
    return TableReport(
        name=file_name,
        format="json",
        encoding=None,
        separator=None,
        sheet=None,
        sheets=[],
        header_row=0,
        fields=[],
        columns=[],
        rows=entries,
        skipped=[],
    )
