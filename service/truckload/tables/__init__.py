"""Reading and writing CSV and XLSX.

A file becomes sheets of cells (`csv_reader`, `xlsx_reader`), one sheet's header is found and mapped
(`layout`), its rows are gathered (`rows`), and a `Table` reads them as SKUs, numbers and dates.
"""
