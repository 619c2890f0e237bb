"""What ghp reads, and the words by which it knows each in a heading."""

import re
from dataclasses import dataclass, replace

from ghp.files.quantities.units import CURRENCY, OUTPUT, PER_ENERGY, PER_HYDROGEN, SPEED, Scale


@dataclass(frozen=True)
class Quantity:
    name: str
    noun: str
    option: str
    """As in --price-column and --price-unit."""
    unit: str
    examples: str
    scale: Scale
    words: str
    """Words of a heading that speak for this quantity."""
    other_words: str
    """Words that speak against it."""
    limits: tuple[float, float]
    """No real value lies outside."""
    usual: tuple[float, float] | None
    """Values without a unit pass for `unit` when their median size lies in between."""

    @property
    def is_price(self) -> bool:
        return self.unit == "EUR/MWh"

    @property
    def is_output(self) -> bool:
        return self.unit == "MW"

    def is_in(self, words: str) -> bool:
        return bool(re.search(self.words, words) or (CURRENCY if self.is_price else self.scale).find(words))

    def is_denied_by(self, words: str) -> bool:
        return bool(re.search(f"{self.other_words}|{_NO_MEASUREMENT}|{_OTHER_WEATHER}", words))

    def is_not_in(self, words: str) -> bool:
        if self.is_denied_by(words):
            return True
        if self.is_price:
            is_money = re.search(_PRICE, words) or CURRENCY.find(words) or re.search("/ ?[mk]wh", words)
            return not is_money and bool(
                OUTPUT.find(words) or SPEED.find(words) or re.search(_NO_PRICE, words)
            )
        has_other_unit = CURRENCY.find(words) or (OUTPUT if self.scale is SPEED else SPEED).find(words)
        return bool(has_other_unit) and not self.scale.find(words)


_PRICE = (
    r"price|preis|prijs|prix|precio|prezzo|preco|pris\b|cena|hinta"
    r"|цена|ціна|τιμη|fiyat|kaina|\bpret\b|cijena|day.?ahead"
    r"|\b(?:rrp|lmp|lbmp|spp|mcp|pun|spot)\b"
)
_NO_PRICE = r"wind|volume|demand|\bload|temp|production|generation"
_HYDROGEN = r"hydrogen|wasserstoff|waterstof|hidrogeno|idrogeno|\bh2\b|hydrix|kg\b"
# "10 min" is a length of time, and no minimum.
_EXTREME = (
    r"\b(?:max|(?<!\d )(?<!\d-)min|maxim\w+|minim\w+|maks\w*|макс\w*|massim\w|hoogste|hochste\w*"
    r"|highest|lowest|std|stdev|stddev|sd|deviation)\b"
)
_OTHER_WEATHER = (
    r"radiat|irradia|strahlung|straling|rayonnement|sunshine|sonnenschein|zonneschijn|\bcloud|\bsnow|\bdew"
    r"|visibility|evapo|niederschlag|neerslag|feuchte|luftdruck|\b(?:ghi|dni|dhi|ssrd)\b"
)
_NO_MEASUREMENT = (
    r"^(?:id|index|unnamed.*|row|nr?|no\.|stn|stations? ?id|lat|lon|latitude|longitude)$"
    r"|quality|\bflag|^qn\b|^q \w+$|attributes$"
)

PRICES = Quantity(
    name="prices",
    noun="prices",
    option="price",
    unit="EUR/MWh",
    examples="EUR/MWh, EUR/kWh or ct/kWh",
    scale=PER_ENERGY,
    words=_PRICE,
    other_words=rf"{_HYDROGEN}|{_EXTREME}|\b(?:gas|ttf|coal|oil|eua|volume)\b|\bco2\b",
    limits=(-20_000, 20_000),
    usual=(12, 500),
)
HYDROGEN_PRICES = Quantity(
    name="hydrogen_prices",
    noun="hydrogen prices",
    option="hydrogen",
    unit="EUR/MWh",
    examples="EUR/kg or EUR/MWh",
    scale=PER_HYDROGEN,
    words=f"{_HYDROGEN}|{_PRICE}",
    other_words=rf"{_EXTREME}|electricity|\bpower\b|strom|day.?ahead|\bvolume\b",
    limits=(-20_000, 20_000),
    usual=(25, 600),
)
WIND = Quantity(
    name="wind",
    noun="mean wind speeds",
    option="wind",
    unit="m/s",
    examples="m/s, '0.1 m/s', km/h or knots",
    scale=SPEED,
    words=r"wind|speed|snelheid|geschwindigkeit|\bvent|viento|vind|wiatr|\bvetr|tuul|ruzgar|ветр|ανεμ|\b(?:ws|w?spd|wdsp|awnd|ff|fg|fh|fm)(?![a-z])",
    other_words=(
        rf"{_EXTREME}|gust|stoot|stoten|\bbo(?:e|en)\b|windbo|spitze|rafale|racha|raffica|vindby|vindkast|byvind"
        r"|vindstod|rajada|rafal|poryw|naraz|lokes|puusk|hamle|порыв|порив|ριπ|peak|fastest"
        r"|kierunek|\bsmer|suunta|direc|direz|направл"
        r"|\b(?:gst|fx|fxx|fhx|fhn|fhvec|wsf\d|mxspd)\b|direction|richt[iu]ng|riktning|retning|\b(?:w?dir|wd|deg)\b|°"
        rf"|vector|component|thrust|rotor|rpm|generator|chill|\brain|precip|humid|pressure|temp"
        rf"|\bw?dir\d|std$|beaufort|\bbft\b|{_PRICE}"
    ),
    limits=(0, 75),
    usual=(0.5, 11),
)
PRODUCTION = Quantity(
    name="production",
    noun="production",
    option="production",
    unit="MW",
    examples="kW, MW, kWh or MWh, or '20 MW' for capacity factors of a 20 MW farm",
    scale=OUTPUT,
    words=(
        r"produ[ck]|power|output|generat|energ|electricity|yield|capacity factor"
        r"|leistung|erzeug|ertrag|opwek|vermogen"
    ),
    other_words=(
        rf"{_EXTREME}|{_PRICE}|reactive|kvar|theoretical|installed|nominal|\brated|consum|verbr|\bload\b|demand"
    ),
    limits=(-1e6, 1e6),
    usual=None,
)
SOLAR = replace(
    PRODUCTION,
    name="solar",
    noun="solar output",
    option="solar",
    words=rf"{PRODUCTION.words}|solar|\bpv\b|photovolt|\bzon",
    other_words=rf"{PRODUCTION.other_words}|\bwind|radia|strahl",
)
QUANTITIES = {quantity.name: quantity for quantity in (PRICES, WIND, PRODUCTION, SOLAR, HYDROGEN_PRICES)}


def names_hydrogen(words: str) -> bool:
    return bool(re.search(_HYDROGEN, words))
