"""What a unit's name says of its size: "Case of 24" is 24 pieces, and "hl" is 100 litres."""

import re
from functools import lru_cache
from typing import NamedTuple

from truckload.files.tables.multipliers import without_multiplier
from truckload.files.tables.words import BRACKETED, folded, key, words


def _by_name(sizes: dict[str, float]) -> dict[str, float]:
    return {name: size for names, size in sizes.items() for name in names.split()}


KILOGRAMS = _by_name(
    {
        "kg kgs kgm kilo kilogram kilograms": 1,
        "g gr grm gram grams": 0.001,
        "t to tne tonne tonnes": 1000,
        "lb lbs lbr pound pounds": 0.45359237,
        "oz onz ounce ounces": 0.028349523125,
    }
)
_LITRES = _by_name(
    {
        "l lt ltr litre liter": 1,
        "hl hlt hectolitre hectoliter hektoliter": 100,
        "cl": 0.01,
        "ml mlt millilitre milliliter": 0.001,
        "m3": 1000,
    }
)
_PIECES = _by_name(
    {
        "each ea pc pcs pce piece unit nos number count st stk stuck item single": 1,
        "bottle btl bt bot flasche can tin jar": 1,
        "pair": 2,
        "dozen doz dz": 12,
        "thousand tsd tausend": 1000,
    }
)
# These hold as much as the item's maker chose.
_CONTAINERS = {
    name: names.split()[0]
    for names in (
        "case cs cse ca carton ctn karton kar",
        "box bx boxe",
        "pack pk pkg packet pac",
        "pallet pal plt pl palette",
        "crate kiste kasten",
        "keg fass",
        "barrel bbl",
        "gallon gal",
        "bag sack",
        *("cask", "drum", "tray", "layer", "roll", "bundle", "set"),
    )
    for name in names.split()
}
# The 50 of "Keg 50" is litres, gallons or kilograms, and never pieces.
_BULK = ("keg", "barrel", "cask", "drum")
_NUMBER = r"\d{1,6}(?:[.,]\d{1,6})?"
_CONTENTS = re.compile(rf"(?:(\d{{1,6}}) ?[x*] ?)?({_NUMBER}) ?([a-z]*)")
# As words of a header, these seldom mean a unit.
_VAGUE = {"unit", "number", "count", "item", "single", "can", "set", "total"}


class Unit(NamedTuple):
    # The same for all spellings of a unit, as far as they are known.
    name: str
    container: str | None = None
    litres: float | None = None
    kilograms: float | None = None
    pieces: float | None = None

    @property
    def is_known(self) -> bool:
        return any(self[1:])

    @property
    def is_measure(self) -> bool:
        """Whether any fraction of it can be shipped."""
        return not (self.container or self.pieces) and self.is_known


@lru_cache(maxsize=4096)
def unit_named(text: str) -> Unit:
    plain = folded(text[:60]).replace("(s)", "")
    if plain in _LITRES:
        return Unit(plain, litres=_LITRES[plain])
    names = words(re.sub(r"[\d.,]+", " ", plain))
    container = next((_CONTAINERS[name] for name in names if name in _CONTAINERS), None)
    contents = _CONTENTS.search(plain)
    if not contents:
        # QuickBooks writes "each (ea)".
        is_one = len(names) == 1 or (len(names) == 2 and "(" in plain and len(names[1]) <= 3)
        word = names[0] if is_one else ""
        name = container if word and container else word or " ".join(names) or key(plain)
        return Unit(name, container, _LITRES.get(word), KILOGRAMS.get(word), _PIECES.get(word))
    count, size = int(contents[1] or 0), float(contents[2].replace(",", "."))
    measure = "".join(words(contents[3]))
    if measure in _LITRES or measure in KILOGRAMS:
        litres, kilograms = (
            (count or 1) * size * sizes.get(measure, 0) or None for sizes in (_LITRES, KILOGRAMS)
        )
        is_piece = not container and any(name in _PIECES for name in names)
        return Unit(key(plain), container, litres, kilograms, count or (1 if is_piece else None))
    if container in _BULK and measure not in _PIECES:
        return Unit(key(plain), container)
    if container or measure in _PIECES:
        # "Case 4 x 6" holds 24, but "Case 24 x 330" does not hold 7,920.
        pieces = None if count else size * _PIECES.get(measure, 1) or None
        return Unit(key(plain), container, pieces=pieces)
    return Unit(key(plain))


def plain_factor(unit: Unit, target: Unit) -> float | None:
    """How many of `target` make one `unit`, if their names tell."""
    if unit.name == target.name:
        return 1
    for size, target_size in zip(unit[2:], target[2:], strict=True):
        if isinstance(size, int | float) and isinstance(target_size, int | float):
            return size / target_size
    one_is_bare = unit.container in (unit.name, target.name)
    return 1 if unit.container == target.container and one_is_bare else None


def is_unit_word(word: str) -> bool:
    """Whether a header's word, as in "Cases sold", names a unit."""
    is_plain = len(word) > 2 or word in ("hl", "kg", "ml", "lb")
    return is_plain and word not in _VAGUE and unit_named(word).is_known


def header_unit(header: str) -> str:
    """The "hl" of "Quantity (hl)" or "Quantity in hl", else nothing."""
    header = without_multiplier(header)
    for bracketed in BRACKETED.findall(header):
        text = str(bracketed).strip().removeprefix("in ")
        if unit_named(text).is_known and "".join(words(text)) not in _VAGUE:
            return text
    return next(filter(is_unit_word, words(BRACKETED.sub("", header))), "")
