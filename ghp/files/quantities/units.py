"""Find the unit of a column in its heading, its cells, the preamble or a column of units."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from ghp.files.words import fold
from ghp.units import KG_PER_MWH, KWH_PER_KG

_TENTHS = re.compile(r"(?:\b0[.,]1|\b1/10|tenths?(?: of)?(?: an?)?|zehntel|tienden)[ *x(\[]*$")
_TIMES_TEN = re.compile(r"^[ )\]]*[*x×] ?10\b")
_AFTER_NUMBER = re.compile(r"(?<![\w.])\d[\d.,]* ?$")
_CYRILLIC_UNIT = re.compile(r"\b(?:км/ч|м/с|[кмг]вт(?:\W?ч)?)\b")
_TO_LATIN = str.maketrans("кмгвчс", "kmgwhs", "т·⋅*. ")


@dataclass(frozen=True)
class Unit:
    label: str
    factor: float
    """Turns a value into ghp's unit."""


@dataclass(frozen=True)
class Scale:
    """The units of one kind, by the pattern that spells each in folded text."""

    spellings: Mapping[str, Unit]

    def find(self, text: str, *, in_prose: bool = False) -> list[Unit]:
        """The distinct units in a text. In prose, '3 MW' is a quantity and names no column's unit."""
        words = _CYRILLIC_UNIT.sub(lambda unit: unit[0].translate(_TO_LATIN), fold(text))
        pattern = "|".join(f"({spelling})" for spelling in self.spellings)
        stated: list[Unit] = []
        quantities: list[Unit] = []
        for match in re.finditer(pattern, words):
            unit = list(self.spellings.values())[(match.lastindex or 1) - 1]
            before, after = words[: match.start()][-30:], words[match.end() :][:10]
            if _TENTHS.search(before) or _TIMES_TEN.match(after):
                stated.append(Unit(f"0.1 {unit.label}", unit.factor / 10))
            elif re.search(r"(?:[(\[]|\bin )(?:x ?)?1000 ?$", before):
                stated.append(Unit(f"1000 {unit.label}", unit.factor * 1000))
            elif _AFTER_NUMBER.search(before) and not re.search(r"\b(?:19|20)\d\d $", before):
                quantities.append(unit)
            else:
                stated.append(unit)
        return list(dict.fromkeys(stated or ([] if in_prose else quantities)))


def _word(pattern: str) -> str:
    return rf"(?<![a-z])(?:{pattern})(?![a-z])"


def _money(pattern: str) -> str:
    return rf"(?<![a-z])(?:{pattern})(?=[mk]wh|kg|[^a-z]|$)"


_PER = r" ?(?:/|per|pro|par) ?"
_CODES = "dkk nok sek chf pln czk huf ron bgn aud nzd cad jpy inr brl cny zar uah rsd mxn krw"

CURRENCY = Scale(
    {
        _money(
            r"(?:euro? ?|€ ?)?(?<!per )(?:cents?|centimes?|cts?|snt)(?: ?€| eur)?|c ?€|c(?= ?/ ?kwh)"
        ): Unit("ct", 0.01),
        _money(r"pence|p(?= ?/ ?kwh)"): Unit("pence", 0.01),
        _money(r"ore(?= ?/?(?:per )?kwh)"): Unit("øre", 0.01),
        "¢": Unit("¢", 0.01),
        "€|" + _money("euros?|eur"): Unit("EUR", 1),
        "£|" + _money("gbp"): Unit("GBP", 1),
        **{_money(code): Unit(code.upper(), 1) for code in _CODES.split()},
        r"\$|" + _money("usd|dollars?"): Unit("$", 1),
        _money(r"kr(?=\.? ?(?:/|per|[)\]]|$))"): Unit("kr", 1),
        _money("zl"): Unit("PLN", 1),
        r"\bруб|₽": Unit("RUB", 1),
    }
)
EURO = ("EUR", "ct")

PER_ENERGY = Scale(
    {
        r"mwh|megawatt.?(?:hour|stunde|uur)": Unit("MWh", 1),
        r"kwh|kilowatt.?(?:hour|stunde|uur)": Unit("kWh", 1000),
    }
)
PER_HYDROGEN = Scale(
    {
        **PER_ENERGY.spellings,
        r"kg|kilo(?:gram|\b)": Unit("kg", KG_PER_MWH),
        rf"{_PER}t(?:onne|h2)?\b": Unit("t", 1 / KWH_PER_KG),
        _word("gj"): Unit("GJ", 3.6),
    }
)

METRES_PER_FOOT = 0.3048
_METRE = r"(?:m|met(?:er|re)s?)"
SPEED = Scale(
    {
        _word(rf"(?:km|kilomet(?:er|re)s?)(?:{_PER}| )?(?:h|hr|hour|u|t)|kph|kmph"): Unit("km/h", 1 / 3.6),
        _word(rf"mph|mi(?:les)?{_PER}(?:h|hour)|mp/h"): Unit("mph", 0.44704),
        _word("knots?|knoten|knopen|noeuds|nudos|kts?|kn|sknt"): Unit("knots", 1852 / 3600),
        _word("cm/s"): Unit("cm/s", 0.01),
        _word("dm/s"): Unit("0.1 m/s", 0.1),
        _word("ft/s"): Unit("ft/s", METRES_PER_FOOT),
        _word(rf"{_METRE}(?:{_PER}|[ .·])s(?:ec|econd|ek)?|ms|mps"): Unit("m/s", 1),
    }
)

_PREFIXES = {"k": ("k|kilo", 1e-3), "M": ("m|mega", 1.0), "G": ("g|giga", 1e3), "": ("", 1e-6)}
OUTPUT = Scale(
    {
        _word(rf"(?:{prefix})(?:w|watts?){ending}") + r"(?! ?/ ?(?:m|kw))": Unit(f"{label}W{hours}", factor)
        for hours, ending in (
            ("", "(?:h ?/ ?h|el?|ac)?(?![ -]h(?:ours?)?\\b)"),
            ("h", "[ -]?(?:h|he|hours?)"),
        )
        for label, (prefix, factor) in _PREFIXES.items()
    }
)


def is_energy(unit: Unit) -> bool:
    return unit.label.endswith("Wh")
