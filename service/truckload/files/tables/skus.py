"""SKUs, which differ from file to file in ways that people do not see."""

import datetime
import re
import unicodedata
from collections.abc import Iterable

from truckload.contract.fields import MAX_SKU_LENGTH
from truckload.files.formats.sheets import Cell, text_of

_SPREADSHEET_ERROR = re.compile(
    r"#(N/A|NV|FORMULA|(REF|NAME|VALUE|WERT|BEZUG|NUM|NULL|DIV/0)[!?]|##+)"
)

_SAP_PADDED = re.compile(r"0\d{17}|0\d{39}")
_ROUNDED = re.compile(r"\d([.,]\d+)?[eE]\+\d\d+")
_ODOO_DISPLAY_NAME = re.compile(r"\[([^\]]+)\] .+")


def read_sku(cell: Cell) -> str:
    text = unicodedata.normalize("NFC", text_of(cell))
    if isinstance(cell, datetime.date):
        raise ValueError("is a date: a spreadsheet changed this SKU. Export the column as text")
    if _ROUNDED.fullmatch(text):
        raise ValueError("has lost its digits in a spreadsheet: export the column as text")
    if _SPREADSHEET_ERROR.fullmatch(text):
        raise ValueError("is a spreadsheet error, not a SKU")
    if len(text) > MAX_SKU_LENGTH:
        raise ValueError(f"is too long: a SKU has at most {MAX_SKU_LENGTH} characters")
    if match := _ODOO_DISPLAY_NAME.fullmatch(text):
        return match[1]
    # SAP pads numeric SKUs only to store them, and shows them without.
    return (text.lstrip("0") or "0") if _SAP_PADDED.fullmatch(text) else text


class Catalogue:
    """The SKUs as the first file spells them."""

    def __init__(self, skus: Iterable[str] = (), names: Iterable[tuple[str, str]] = ()) -> None:
        """`names` pairs an item's name with its SKU, for reports that give only the name."""
        self.skus = set(skus)
        self._named: dict[str, set[str]] = {}
        # QuickBooks lists "Drinks:LAGER", and heads its reports with "LAGER".
        for name, sku in (*names, *((sku, sku) for sku in self.skus if ":" in sku)):
            for alias in (name, name.rpartition(":")[2]):
                self._named.setdefault(_loose(alias), set()).add(sku)
        self._alike: dict[str, list[str]] = {}
        for sku in sorted(self.skus):
            self._alike.setdefault(_loose(sku), []).append(sku)

    def __contains__(self, text: object) -> bool:
        return text in self.skus or _loose(str(text)) in self._named

    def spelling(self, sku: str) -> str:
        """The listed SKU that differs only in leading zeros, letter case or spacing, else the one
        item of that name, else `sku`.
        """
        if sku in self.skus:
            return sku
        named = self._named.get(_loose(sku), set())
        # NetSuite's reports write "Drinks : LAGER".
        if not named and (own := sku.rpartition(" : ")[2]) in self.skus:
            named = {own}
        first, *others = self._alike.get(_loose(sku), named if len(named) == 1 else [sku])
        if others:
            raise ValueError(f"could be SKU {first} or SKU {others[0]}: write it as one of them")
        return first


def _loose(sku: str) -> str:
    if match := re.fullmatch(r"(\d+)(?:\.0)?", sku):
        return match[1].lstrip("0")
    return " ".join(sku.casefold().split())
