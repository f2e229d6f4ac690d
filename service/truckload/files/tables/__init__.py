"""What the columns of an export mean.

One sheet's header is found and mapped (`layout`), its rows are gathered (`rows`), and a `Table`
reads them as SKUs, numbers and dates.
"""
