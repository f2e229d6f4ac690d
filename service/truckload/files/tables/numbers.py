"""Numbers as ERPs and spreadsheets write them."""

import math
import re

from truckload.contract.imports import DecimalMark

_ALIKE = str.maketrans(
    "\u2212\u2013\u2014\uff0d\uff0e\uff0c\u00a0\u202f\u2009\u2019'", "----.,     "
)
_CURRENCY_CODES = (
    "AED ARS AUD BDT BGN BHD BRL CAD CHF CLP CNY COP CZK DKK DZD EGP ETB EUR GBP GHS HKD HUF IDR"
    " ILS INR IQD ISK JMD JOD JPY KES KRW KWD KZT LBP LKR MAD MUR MXN MYR NGN NOK NPR NZD OMR PEN"
    " PHP PKR PLN QAR RON RSD RUB SAR SEK SGD THB TND TRY TTD TWD TZS UAH UGX USD UYU VND XAF XOF"
    " ZAR ZMW"
)
_CURRENCY = (
    r"(?:US|R|C|CA|A|AU|NZ|HK|S|MX)?[$€£¥₹₽₺₩₪₫₱₦₴฿]|kr\.?|zł|Kč|Rs\.?|Rp|RM|Fr\.|Ft|lei|"
    r"د\.إ|ر\.س|" + _CURRENCY_CODES.replace(" ", "|")
)
_EACH = r"pcs?\.?|pieces?|ea\.?|each|units?|stk?\.?|stück"
_TRIMMINGS = re.compile(
    rf"(?:{_CURRENCY}) *| *(?:{_CURRENCY})|(?<=\d) *(?:{_EACH})$", re.IGNORECASE
)
_SIGNED = re.compile(r"\((?P<bracketed>.+)\)|- ?(?P<led>.+)|(?P<trailed>.+?) ?-|\+?(?P<plain>.+)")
# Most numbers, and none that could hold a thousands separator.
_PLAIN = re.compile(r"-?\d+(?:([.,])(?:\d{1,2}|\d{4,}))?")
# A price without cents, as in "12,-", is not negative.
_NO_CENTS = re.compile(r"(?<=\d)([.,])--?$")
_NOTHING = {"null", "n/a", "na", "none", "nan", "\\n", "false"}


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    # Groups of two are India's: 1,23,456.
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} ]\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}"
    if decimal == ",":
        grouped = grouped.partition("|")[0]
    fraction = rf"[{decimal}]\d+"
    return re.compile(
        rf"(?:(?:{grouped}|\d+)(?:{fraction}|[{decimal}])?|{fraction})(?:[eE][+-]?\d+)?"
    )


_MARKS: dict[DecimalMark, tuple[re.Pattern[str], dict[int, str | None]]] = {
    ".": (_pattern(".", ","), {ord(","): None, ord(" "): None}),
    ",": (_pattern(",", "."), {ord("."): None, ord(" "): None, ord(","): "."}),
}


def readings(text: str) -> dict[DecimalMark, float]:
    """What `text` is worth under each decimal mark that makes it a number."""
    if len(text) > 60:
        return {}
    if text.lower() == "not stocked":
        # Shopify, of a location that does not carry the item.
        return dict.fromkeys(_MARKS, 0.0)
    if plain := _PLAIN.fullmatch(text):
        value = float(text.replace(",", ".")) + 0.0
        return {mark: value for mark in _MARKS if plain[1] in (mark, None)}
    if not any(map(str.isdigit, text)):
        return {}
    bare = _TRIMMINGS.sub("", text.translate(_ALIKE)).strip()
    signed = _SIGNED.fullmatch(_NO_CENTS.sub(r"\g<1>00", bare))
    if not signed or not signed.lastgroup:
        return {}
    digits, sign = signed[signed.lastgroup].strip(), 1 if signed.lastgroup == "plain" else -1
    values = {
        mark: sign * float(digits.translate(to_plain)) + 0.0
        for mark, (pattern, to_plain) in _MARKS.items()
        if pattern.fullmatch(digits)
    }
    return {mark: value for mark, value in values.items() if math.isfinite(value)}


def is_blank(text: str) -> bool:
    """Accounting formats write zero as a dash."""
    if not text or text[-1].isdigit():
        return not text
    return _TRIMMINGS.sub("", text[:60].translate(_ALIKE)).strip() in ("-", "--")


def means_nothing(text: str) -> bool:
    """How databases and Odoo write a field that has no value."""
    return text.lower() in _NOTHING
