"""Headers and labels without the ways in which people vary them."""

import re
import unicodedata
from functools import lru_cache

_IN_FULL = {
    short: word
    for word, shorts in {
        "quantity": "qty qnty quant qte quantities",
        "number": "no nr num nbr",
        "minimum": "min",
        "maximum": "max",
        "average": "avg",
        "purchase": "purch",
        "product": "prod",
        "article": "art",
        "delivery": "deliv",
        "expiry": "exp expiration",
        "available": "avail",
        "warehouse": "whse wh",
        "location": "loc",
        "storage": "stor",
        "preferred": "pref",
        "posting": "pstng",
        "inspection": "insp",
        "promotion": "promo",
        "unit": "un",
        "quality": "qual",
        "date": "dt",
    }.items()
    for short in shorts.split()
}
_NEW_WORD = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def folded(text: str) -> str:
    """Without letter case or accents."""
    letters = unicodedata.normalize("NFKD", text.replace("\u0131", "i").casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=4096)
def key(header: str) -> str:
    """What is left of a header without case, accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, folded(header[:200].replace("#", "no"))))


def is_among(header: str, spellings: str) -> bool:
    return key(header) in map(key, spellings.split(","))


@lru_cache(maxsize=4096)
def words(header: str) -> tuple[str, ...]:
    """Its words, written in full and in the singular."""
    text = folded(_NEW_WORD.sub(" ", header[:200]).replace("#", " no "))
    return tuple(
        _IN_FULL.get(word) or re.sub(r"(?<=\w{2}[^su])s$", "", word)
        for word in re.findall(r"[^\W_]+", text)
    )
