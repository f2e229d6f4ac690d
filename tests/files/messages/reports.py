"""Making small EDI reports, and reading them as sheets."""

import pytest

from truckload.contract.imports import ImportOptions
from truckload.files.formats.sheets import Unreadable
from truckload.files.messages.reading import read_edi

WEEK = "XQ*G*20261214*20261220"


def x12(*bodies, control=17, sender="DEPOTS", usage="P", sent="20261221*0500", kind="852"):
    """An interchange. Each body is a message's segments, with blanks between them."""
    segments = [
        f"ISA*00*          *00*          *ZZ*{sender:15}*ZZ*BREWERY        *{sent[2:]}*U*00401"
        f"*{control:09}*0*{usage}*>",
        f"GS*PD*{sender}*BREWERY*{sent}*{control}*X*004010",
    ]
    for number, body in enumerate(map(str.split, bodies), 1):
        segments += [f"ST*{kind}*{number:04}", *body, f"SE*{len(body) + 2}*{number:04}"]
    segments += [f"GE*{len(bodies)}*{control}", f"IEA*1*{control:09}"]
    return "".join(f"{segment}~\n" for segment in segments)


def edifact(kind, *bodies, control=7, version="96A", test=False, sent="261221:0500"):
    segments = [f"UNB+UNOC:3+SHOPS:14+BREWERY:14+{sent}+{control}" + "++++++1" * test]
    for number, body in enumerate(map(str.split, bodies), 1):
        segments += [f"UNH+{number}+{kind}:D:{version}:UN", *body, f"UNT+{len(body) + 2}+{number}"]
    return "".join(f"{segment}'" for segment in [*segments, f"UNZ+{len(bodies)}+{control}"])


class Read:
    def __init__(self, table, content, skus=(), time_unit="day", **edi):
        content = content.encode() if isinstance(content, str) else content
        options = ImportOptions(time_unit=time_unit, edi=edi)
        self.sheet, self.warnings = read_edi(table, content, options, skus)
        (_, headers), *rows = self.sheet.rows()
        self.rows = [
            {name: cell for name, cell in zip(headers, cells, strict=True) if cell != ""}
            for _, cells in rows
        ]
        self.codes = {notice.code for notice in self.warnings}

    def sums(self, column, *keys):
        """A column's totals by `keys`, which default to the SKU. A total of 0 is left out."""
        sums = {}
        for row in self.rows:
            key = tuple(str(row.get(name, "")) for name in keys or ["sku"])
            key = key if len(key) > 1 else key[0]
            sums[key] = round(sums.get(key, 0) + row.get(column, 0), 6)
        return {key: value for key, value in sums.items() if value}

    def said(self, code):
        return next(notice.message for notice in self.warnings if notice.code == code)


def refusal(table, content, **options):
    with pytest.raises(Unreadable) as caught:
        Read(table, content, **options)
    return caught.value
