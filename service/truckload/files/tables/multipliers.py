"""Headers and titles such as "Quantity ('000)", whose figures are to be multiplied."""

import re
from functools import lru_cache

_THOUSAND = r"1[ ,.'\u2019]?000"
_IN = r"(?:\b(?:in|en) )?"
_SURE = {
    1e6: re.compile(
        rf"{_IN}\b(?:millions?|millionen|millones|mio|mln)\b\.?"
        rf"|(?:(?<![a-z])x|[*\u00d7]) ?{_THOUSAND}[ ,.']?000\b",
        re.IGNORECASE,
    ),
    1e3: re.compile(
        rf"{_IN}(?:\b(?:thousands?(?: of)?|tsd|tausend|milliers|miles de|migliaia)\b\.?"
        rf"|(?<!\d)['\u2018\u2019`]000(?:'?s)?\b|(?<![\d,.])(?:000|{_THOUSAND})'?s\b"
        r"|(?<=[(\[])(?:000|k)(?=[ )\]])|^000$)"
        rf"|(?:(?<![a-z])x|[*\u00d7]) ?{_THOUSAND}\b|\bin (?:000|k|1[,.]000)\b"
        # "1000 ml" is the size of a bottle.
        rf"|(?:\bin |(?<=[(\[])){_THOUSAND}(?= (?!ml|cl|g\b)[^\W\d])",
        re.IGNORECASE,
    ),
    1e2: re.compile(rf"{_IN}\bhundreds(?: of)?\b|(?<=[(\[])(?:'00|100)s\b", re.IGNORECASE),
}
# These may as well be the number of a plant, the size of a box, or what a price is for.
_DOUBTFUL = re.compile(
    rf"(?:(?<![a-z])x|[*\u00d7]) ?100?\b|(?:\bin |[(\[]){_THOUSAND}(?:[)\]]|$)"
    rf"|(?:\b(?:per|pro|je) |/ ?)(?:100|{_THOUSAND}|hundred|thousand|tsd)\b(?! ?(?:ml|g)\b)"
    rf"|\b(?:box|case|carton|pack|bag) ?x ?{_THOUSAND}\b",
    re.IGNORECASE,
)
_EMPTY_BRACKETS = re.compile(r"[(\[][ ,]*[)\]]")


@lru_cache(maxsize=4096)
def multiplier(header: str) -> float:
    """1 unless the header surely names another."""
    if _DOUBTFUL.search(header):
        return 1
    return next((size for size, pattern in _SURE.items() if pattern.search(header)), 1)


def hints_at_multiplier(text: str) -> bool:
    return multiplier(text) != 1 or bool(_DOUBTFUL.search(text))


def without_multiplier(header: str) -> str:
    """The "Quantity (hl)" of "Quantity ('000 hl)"."""
    if (size := multiplier(header)) == 1:
        return header
    return _EMPTY_BRACKETS.sub("", _SURE[size].sub("", header)).strip(" ,")
