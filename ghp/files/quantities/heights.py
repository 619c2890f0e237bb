"""The height above the ground at which a file's wind was measured."""

import re
from itertools import pairwise

from ghp.files.quantities.units import METRES_PER_FOOT
from ghp.files.tables.table import Column, Table
from ghp.files.words import fold

_NUMBER = r"(?<![\d.-])(?<!\d,)(\d{1,3}(?:[.,]\d{1,2})?)(?!\d)"
_LENGTH = re.compile(rf"{_NUMBER} ?(m|met(?:er|re)s?|ft|feet)\b(?! ?/| s\b| per)")
_IN_NAME = re.compile(
    r"(?:^|\b)(?:u|ws|si|ff|wind|speed|w?spd|ugrd) ?(\d{2,3})(?:m[a-z]?)?\b(?! ?-?min)|^(\d{2,3})u\b"
)
_HEIGHT = r"(?:height|hohe|hoehe|hoogte|hoyde|hojde?|hauteur|altura|altezza|wysokosc|vyska)"
_SENSOR = r"(?:measur\w+|anemomet\w+|sensor|instrument|observation|wind(?: speed)?|mess|geber|meet|mat|male)"
_HUB = r"(?:hub|naben|as|nav)"
_OF = r"(?: (?:of|de|du|del|di|der|des)(?: the| la)?)? "
# The surest first. A bare Höhe, hoogte or altura is usually the site's elevation.
_SAYS_HEIGHT = tuple(
    map(
        re.compile,
        (
            rf"\b{_SENSOR}[ -]?{_HEIGHT}|{_HEIGHT}{_OF}(?:{_SENSOR}|mesure|medi[cd]|misura|pomiaru|mereni)\w*"
            r"|\b(?:wind|speed|vent|viento|sensor|anemomet)\w*(?: \w+)? (?:at|in|op|a|auf)(?= \d)",
            rf"\b{_HUB}[ -]?{_HEIGHT}|{_HEIGHT}{_OF}(?:hub|moyeu|buje|mozzo|piasty)",
        ),
    )
)
_BARE_HEIGHT = re.compile(r"(?:^|[,;{#])\W{0,5}height")
_ABOUT_THE_SITE = re.compile(r"\b(?:lat|latitude|station)\b")
_ABOVE_GROUND = r"(?:above (?:the )?(?:ground|surface)|agl\b|a\.g\.l|uber grund|boven (?:het )?maaiveld)"
_ELEVATION = re.compile(r"\bsea\b|\b(?:a?msl|asl|nn|nhn|nap)\b|a\.s\.l|elevation|altitude|terrain|havet|meer")
_VALUE_AFTER = re.compile(rf"([^\d]{{0,40}}?){_NUMBER} ?(ft|feet)?([^,;\d]{{0,25}})")


def height_of(table: Table, column: Column, selected: str) -> float | None:
    """In metres: from the heading or its legend, and else from the words around the table.

    `selected` says which rows the user chose, as in height=80.
    """
    for words in (fold(column.heading), fold(column.legend)):
        if _ELEVATION.search(words):
            continue
        if (length := _LENGTH.search(words)) and (metres := _metres(length[1], length[2])):
            return metres
        if (name := _IN_NAME.search(words)) and (metres := _metres(name[1] or name[2], "m")):
            return metres
    constants = [f"{other.heading}: {other.texts[0]}" for other in table.columns if len(other.texts) == 1]
    lines = [fold(line) for line in (*_remarks(table.preamble), *constants)]
    found = [{height for line in lines for height in _heights_after(says, line)} for says in _SAYS_HEIGHT]
    above_ground = re.findall(rf"{_LENGTH.pattern}\W{{0,2}}{_ABOVE_GROUND}", "\n".join(lines))
    found.insert(1, {metres for length in above_ground if (metres := _metres(*length))})
    # Beside a latitude or a station's name, a bare height is that of the site.
    is_about_site = any(map(_ABOUT_THE_SITE.search, lines)) and not any("turbine" in line for line in lines)
    bare = [fold(selected), *([] if is_about_site else lines[: len(lines) - len(constants)])]
    found.append({height for line in bare for height in _heights_after(_BARE_HEIGHT, line)})
    heights = next(filter(None, found), set())
    return heights.pop() if len(heights) == 1 else None


def _remarks(preamble: str) -> list[str]:
    """Its lines. A row of names over a row of values becomes a line for each pair."""
    lines = preamble.split("\n")
    pairs = []
    for names, values in pairwise(
        re.split(r"[;\t]" if re.search(r"[;\t]", line) else ",", line) for line in lines
    ):
        if len(names) == len(values) > 1 and not re.search(r"\d", "".join(names)):
            pairs += [f"{name}: {value}" for name, value in zip(names, values, strict=True)]
    return [*lines, *pairs]


def _heights_after(says: re.Pattern[str], line: str) -> list[float]:
    heights = []
    for match in says.finditer(line):
        value = _VALUE_AFTER.match(line, match.end())
        if value and not _ELEVATION.search(value[1] + value[4]) and not re.search(r"[,;] ?[a-z]", value[1]):
            is_feet = value[3] or re.search(r"\b(?:ft|feet)\b", value[1])
            is_other_unit = re.match(r"(?:-?min|h\b|hz|km|m ?/|%|:\d)", value[4])
            if not is_other_unit and (metres := _metres(value[2], "ft" if is_feet else "m")):
                heights.append(metres)
    return heights


def _metres(number: str, unit: str) -> float | None:
    metres = round(float(number.replace(",", ".")) * (METRES_PER_FOOT if unit[0] == "f" else 1), 1)
    return metres if 2 <= metres <= 300 else None
