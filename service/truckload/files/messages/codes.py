"""Units and GS1 numbers, which both standards use."""

import re
from typing import NamedTuple


class Unit(NamedTuple):
    word: str
    x12: str
    # Empty where EDIFACT has no safe code: its KG is a keg, which partners read as a kilogram.
    edifact: str
    other_words: str = ""


UNITS = (
    Unit("each", "EA", "PCE", "unit piece pc pcs item nos stk stück"),
    Unit("case", "CA", "CS", "crate"),
    Unit("carton", "CT", "CT", "ctn"),
    Unit("box", "BX", "BX", "boxes"),
    Unit("pack", "PK", "PK", "package"),
    Unit("pallet", "PL", "PF", "pal"),
    Unit("bottle", "BO", "BO", "btl"),
    Unit("can", "CN", ""),
    Unit("bag", "BG", "BG"),
    Unit("drum", "DR", "DR"),
    Unit("roll", "RL", ""),
    Unit("tray", "TY", ""),
    Unit("keg", "KE", ""),
    Unit("barrel", "BR", "", "bbl"),
    Unit("dozen", "DZ", "DZN"),
    Unit("kg", "KG", "KGM", "kilo kilogram"),
    Unit("g", "GR", "GRM", "gram"),
    Unit("tonne", "MP", "TNE"),
    Unit("m", "MR", "MTR", "metre meter"),
    Unit("ml", "ML", "MLT", "millilitre milliliter"),
    Unit("lb", "LB", "LBR", "pound"),
    Unit("l", "LT", "LTR", "litre liter"),
    Unit("hl", "H4", "HLT", "hectolitre hectoliter"),
    Unit("gallon", "GA", "GLL", "gal"),
)
WORD_OF_X12 = {unit.x12: unit.word for unit in UNITS} | {"PC": "each", "UN": "each"}
WORD_OF_EDIFACT = {unit.edifact: unit.word for unit in UNITS if unit.edifact} | dict.fromkeys(
    ("EA", "C62", "H87", "NAR"), "each"
)

_BY_SPELLING = {
    spelling.casefold(): unit
    for unit in UNITS
    for spelling in (unit.word, unit.x12, unit.edifact, *unit.other_words.split())
    if spelling
}
# "Case of 24" is a case and "Keg 50 l" a keg, but "24 bottles" is not a bottle.
_UNIT_AND_CONTENT = re.compile(r"(\w+)\.?(?: of .*| ?\(.*\)|[ /-]\d.*)?")


def coded_unit(text: str) -> Unit | None:
    match = _UNIT_AND_CONTENT.fullmatch(text.strip().casefold())
    word = match[1] if match else ""
    return _BY_SPELLING.get(word) or _BY_SPELLING.get(word.removesuffix("s"))


def is_gtin(text: str) -> bool:
    """Whether it has a GTIN's length, and its last digit checks the others."""
    if not re.fullmatch(r"[0-9]{8}|[0-9]{12,14}", text):
        return False
    return sum(int(digit) * (3 if at % 2 else 1) for at, digit in enumerate(text[::-1])) % 10 == 0


def is_gln(text: str) -> bool:
    return len(text) == 13 and is_gtin(text)
