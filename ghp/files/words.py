"""Compare and quote the words in users' files."""

import re
import unicodedata
from collections.abc import Iterable

_LETTERS = str.maketrans({"ø": "o", "ł": "l", "æ": "ae", "œ": "oe", "−": "-", "–": "-", "_": " "})
_CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=kW)|(?<=[a-z]{2})(?<!k)(?=[A-Z])|(?<=[a-z]k)(?=[A-VX-Z])")
_SPLIT_UNIT = re.compile(r"(?<![a-z0-9])([kmg]) (?=wh?\b)")

TIME_WORD = re.compile(
    r"\b(?:date|time|datum|zeit|tijd|fecha|dato|mtu|period|day\b(?!.ahead)|dag\b|tag\b|data\b|jour\b|hour\b"
    r"|unix|epoch|serial|year|yy\b|ts\b)|(?:date|time|stamp|datum)\b"
)
# Times in a file that are not those of its values.
OTHER_MOMENT = re.compile(
    r"sun(?:rise|set)|moon|dawn|dusk|creat|updat|publi[cs]|modif|issued|retriev|export|download|generated"
    r"|erstellt|emision"
)
PLACE_WORD = re.compile(
    r"\b(?:country|area|zone|region|stations?|stn|node|land|location|site|bzn|turbine|currency|market|wtg?|wea"
    r"|inverter|plant|farm|anlage|member|scenario)\b|regionid|stationid|mapcode|areacode"
)


def fold(text: str) -> str:
    """Plain lower-case words: SpotPrice_Öre becomes 'spot price ore'."""
    letters = unicodedata.normalize("NFKD", _CAMEL_CASE.sub(" ", text).casefold().translate(_LETTERS))
    words = " ".join("".join(sign for sign in letters if not unicodedata.combining(sign)).split())
    return _SPLIT_UNIT.sub(r"\1", words)


def quoted(text: str) -> str:
    return repr(text if len(text) <= 70 else text[:67] + "...")


def listed(texts: Iterable[str], limit: int = 40) -> str:
    names = [quoted(text) for text in texts]
    return ", ".join(names[:limit]) + (f" and {len(names) - limit} more" if len(names) > limit else "")
