"""Numbers as people write them: 1.022,27 and 1,022.27, (4.5), € 45, 3 m/s."""

import re
from collections.abc import Iterable
from typing import NamedTuple

_MISSING = re.compile(
    r"[-–—.?*/_x ]*|#[a-z/0!? ]+|<?n[./ ]?[aed]\.?>?|nan|nat|null|none|nil|missing|m|no ?data|k\.? ?a\.?|\\n",
    re.IGNORECASE,
)
_CURRENCY = r"(?:[€$£]|EUR|USD|GBP|CHF|[DNS][KOE]K|kr\.?)"
_NUMBER = re.compile(
    rf"""'?(?P<open>\()?(?P<sign>[-+]?)\s*(?P<before>{_CURRENCY}?)\s*(?P<inner>[-+]?)
    (?P<digits>\d{{1,3}}(?:[\s'’]\d{{3}})+(?:[.,]\d*)?|\d[\d.,]*|[.,]\d+)(?P<exponent>[eE][-+]?\d+)?
    (?P<minus>-?)\s*
    (?P<after>(?:{_CURRENCY}|ct|[kMG]?Wh?|m/s|km/h|kts?|kn|knots|mph)(?:\s?/\s?(?:[kM]Wh|kg))?)?(?(open)\))""",
    re.VERBOSE | re.IGNORECASE,
)
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(?:(?:\{mark}\d\d)*\{mark}\d{{3}})+") for mark in ".,"}
_OTHER_MARK = {".": ",", ",": "."}
_SPACING = re.compile(r"[\s'’]")


class Numeral(NamedTuple):
    """A number whose decimal mark is not settled yet."""

    negative: bool
    digits: str
    exponent: str
    unit: str

    def value(self, decimal: str) -> float | None:
        """None if the digits make no sense with this decimal mark."""
        whole, _, fraction = self.digits.partition(decimal)
        thousands = _OTHER_MARK[decimal]
        if thousands in whole and not _GROUPED[thousands].fullmatch(whole):
            return None
        if fraction and not fraction.isdecimal():
            return None
        size = float(f"{whole.replace(thousands, '')}.{fraction}{self.exponent}")
        return -size if self.negative else size


def numeral(text: str) -> Numeral | None:
    match = _NUMBER.fullmatch(text.replace("−", "-").replace("–", "-"))
    if not match:
        return None
    bracket, sign, before, inner, digits, exponent, minus, after = match.groups("")
    return Numeral(
        bool(bracket) or "-" in sign + inner + minus, _SPACING.sub("", digits), exponent, before + after
    )


def is_number(text: str) -> bool:
    found = numeral(text)
    return found is not None and (found.value(".") is not None or found.value(",") is not None)


def is_missing(text: str) -> bool:
    return _MISSING.fullmatch(text) is not None


def proven_marks(numerals: Iterable[Numeral | None]) -> set[str]:
    """The decimal marks that some number cannot be read without. 1,5 proves the comma; 1,500 nothing."""
    proven: set[str] = set()
    for number in filter(None, numerals):
        for mark, other in _OTHER_MARK.items():
            if mark not in proven and number.value(other) is None and number.value(mark) is not None:
                proven.add(mark)
    return proven


def with_plain_decimals(number: str) -> str:
    """A number as a program writes it. A fourth decimal keeps 1.234 from passing for 1234."""
    return number + "0" if number[-4:-3] == "." and "e" not in number.lower() else number


def is_fraction(text: str) -> bool:
    return is_number(text) and not text.isdigit()
