"""What the columns of an export mean. A file passes through four steps.

1. Its header is found (`layout`, `periods`) and its columns are matched to fields (`mapping`), by
   what they are called (`spellings`, `headers`, `words`) and what they hold (`cell_kinds`).
2. Its data rows are gathered (`rows`, `groups`, `site_headings`) into a `Table`, and searched
   for copies (`repeats`).
3. Its cells are read (`columns`, `numbers`, `dates`, `skus`), judged by their status (`statuses`)
   and brought to one unit (`quantities`, `multipliers`, `units`) and one length of period
   (`totals`).
4. The module for its kind, such as `stock_file`, makes the lists of the answer. `row_warnings`,
   `unread` and `file_report` say what was done with the rows and with each column.
"""
