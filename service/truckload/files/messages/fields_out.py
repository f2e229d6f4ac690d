"""Fitting users' text and numbers into a message's fields.

A name is only for people, so it is respelt or shortened, with a warning. An identifier or a
number that does not fit is refused, since a changed one orders something else.
"""

import unicodedata
from collections.abc import Callable
from decimal import Decimal

from truckload.contract.answers import Notice
from truckload.contract.errors import Fault, InvalidRequest
from truckload.contract.parsing import MAX_FAULTS
from truckload.files.formats.sheets import quoted
from truckload.files.messages.codes import Unit, coded_unit
from truckload.files.messages.order import Identifier, OrderLine

_NAMES_SHOWN = 5
# Letters and marks that Unicode does not take apart into plain ones.
_PLAIN = dict(
    zip("ØøŁłĐđ\u0131\u2018\u2019“”\u2013—\u00d7\u2044", "OoLlDdi''\"\"--x/", strict=True)
) | {
    "ß": "ss",
    "Æ": "AE",
    "æ": "ae",
    "Œ": "OE",
    "œ": "oe",
}


def digits(number: Decimal) -> str:
    """Without an exponent or trailing zeros."""
    return f"{number.normalize():f}"


class FieldFitter:
    """`allows` says whether a character can be sent, and `remedy` what to do if not."""

    def __init__(self, standard: str, allows: Callable[[str], bool], remedy: str) -> None:
        self._standard, self._allows, self._remedy = standard, allows, remedy
        self._faults: dict[str, Fault] = {}
        self._names: dict[tuple[str, int], str] = {}
        self._respelt: dict[str, str] = {}

    def refuse(self, pointer: str, message: str, sku: str | None = None) -> None:
        if len(self._faults) < MAX_FAULTS:
            self._faults.setdefault(message, Fault(pointer=pointer, sku=sku, message=message))

    def identifier(self, given: Identifier, what: str, longest: int, shortest: int = 1) -> str:
        text = given.text
        if barred := next((each for each in text if not self._allows(each)), None):
            complaint = f"has the character {barred!r}, which it cannot carry: {self._remedy}"
        elif text != text.strip():
            complaint = "starts or ends with a blank, which the receiver would drop: remove it"
        elif not shortest <= len(text) <= longest:
            complaint = (
                f"must have {shortest} to {longest} characters: give the partner's id for it"
            )
        else:
            return text
        self.refuse(given.pointer, f"In {self._standard}, {what} {quoted(text)} {complaint}.")
        return text

    def name(self, text: str | None, longest: int) -> str:
        if not text:
            return ""
        if (text, longest) not in self._names:
            whole = " ".join(unicodedata.normalize("NFC", text).split())
            fitted = " ".join("".join(map(self._respell, whole)).split())[:longest].rstrip()
            self._names[text, longest] = fitted
            if fitted.upper() != whole.upper():
                self._respelt[text] = fitted
        return self._names[text, longest]

    def _respell(self, character: str) -> str:
        parts = unicodedata.normalize("NFKD", character)
        plain = "".join(_PLAIN.get(part, part) for part in parts if not unicodedata.combining(part))
        spellings = (character, plain, plain.upper())
        return next((each for each in spellings if all(map(self._allows, each))), " ")

    def number(self, value: Decimal, line: OrderLine, what: str, most_digits: int) -> str:
        text = digits(value)
        if len(text.replace(".", "")) > most_digits:
            message = f"In {self._standard}, the {what} {text} has over {most_digits} digits."
            self.refuse(line.pointer, message, line.item.sku)
        return text

    def unit(self, line: OrderLine) -> Unit | None:
        """The line's unit, if it names one."""
        if line.item.unit_code:
            return Unit(line.item.unit or "", line.item.unit_code, line.item.unit_code)
        unit = coded_unit(line.item.unit or "")
        if line.item.unit and not unit:
            message = f"No code is known for the unit {quoted(line.item.unit)}"
            self.refuse(line.item_pointer, f"{message}: give the item a unit_code.", line.item.sku)
        return unit

    def finish(self) -> list[Notice]:
        """Refuse what did not fit, or else warn of the names that were changed."""
        if faults := list(self._faults.values()):
            more = f" There are {len(faults):,} faults listed." if len(faults) > 1 else ""
            raise InvalidRequest(faults[0].message + more, faults)
        if not self._respelt:
            return []
        shown = list(self._respelt.items())[:_NAMES_SHOWN]
        changes = ", ".join(f"{quoted(name)} as {quoted(fitted)}" for name, fitted in shown)
        rest = len(self._respelt) - len(shown)
        message = f"Names were respelt or shortened to fit {self._standard}: {changes}"
        message += f", and {rest:,} more." if rest else "."
        return [Notice(code="name_changed", message=message, severity="info")]
