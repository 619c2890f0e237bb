"""Dates and clock times as people write them."""

import re
from collections.abc import Sequence
from datetime import date

from ghp.files.words import fold

HOUR, DAY = 3600, 86400
UNIX_TIME = re.compile(r"1\d{9}(?:\d{3})?")

# English, German, Dutch, French, Spanish, Italian, Portuguese, Scandinavian and Polish.
_MONTHS = (
    "january januar januari janner janvier enero gennaio janeiro stycznia styczen",
    "february februar februari fevrier febrero febbraio fevereiro lutego luty",
    "march marz maerz mrz maart mrt mars marts marzo marco marca marzec",
    "april avril abril aprile kwietnia kwiecien",
    "may mai mei mayo maggio maio maja",
    "june juni juin junio giugno junho czerwca czerwiec",
    "july juli juillet julio luglio julho lipca lipiec",
    "august augustus augusti aout agosto sierpnia sierpien",
    "september septembre septiembre settembre setembro wrzesnia wrzesien",
    "october oktober octobre octubre ottobre outubro pazdziernika",
    "november novembre noviembre novembro listopada",
    "december dezember desember decembre diciembre dicembre dezembro grudnia grudzien",
)
_WORD = r"[^\W\d_]{3,12}"
_YEAR = r"(?:\d{4}|\d\d)(?!\d)"
_ORDINAL = r"\d{1,2}(?:st|nd|rd|th|er)?"
_DATE = rf"""\d{{4}}[-/.年]\ ?\d{{1,2}}[-/.月]\ ?\d{{1,2}}(?!\d)[.日]?
    |\d{{1,2}}[-/.]\ ?\d{{1,2}}[-/.]\ ?{_YEAR}\.?
    |\d\d\ \d\d\ \d{{4}}(?!\d)
    |(?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d(?:\.0$)?
    |\d{{4}}[-/.\ ]{_WORD}[-/.\ ]\d{{1,2}}(?!\d)
    |{_ORDINAL}[-/.\ ]*(?:de\ )?{_WORD}[-/.,\ ]*(?:de\ )?{_YEAR}
    |{_WORD}[-/.\ ]+{_ORDINAL}[-/,\ ]+{_YEAR}"""
_CLOCK = r"""(?:\d{1,2}(?:[:.h]\d\d){1,2}(?:[.,]\d+)?|\d{6}|\d{4}|\d{1,2}[ab]?(?![a-z.]))(?!\d)
    (?:\ ?[ap]\.?\ ?m\b\.?|h\b)?"""
_ZONE = r"(?:\ ?\(?[a-z]{1,4}\)?)?(?:\ ?[-+]\d\d?(?::?\d\d)?)?(?:\ ?[(\[][^,;]*[)\]]|\ [a-z]+(?:/\w+)?)?"
_UNTIL = r"(?P<until>\ ?(?:[-–—/]|to|bis|tot)\ ?\d[^,;\t|]*)?"
_ZEROS = bytes.maketrans(b"123456789", b"000000000")
_FLAGS = re.VERBOSE | re.IGNORECASE
_STAMP = re.compile(
    rf"""'?(?:[^\W\d_]{{2,12}}[.,]*\ )??(?P<date>{_DATE})
    (?:(?:[T_:]|,?\ (?:at\ |um\ |-\ |H)?|-|)(?!\d+[-/.]\d+[-/.]\d{{4}}|\d{{4}}-\d\d-)(?P<clock>{_CLOCK}))?
    (?P<zone>{_ZONE}){_UNTIL}""",
    _FLAGS,
)
_CLOCK_FIRST = re.compile(r"(\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?),? (.+)", re.IGNORECASE)
_YEAR_LAST = re.compile(r"(.+ \d\d?) (\d\d:\d\d:\d\d)(?: [A-Z]+)? (\d{4})")
_CLOCK_CELL = re.compile(
    rf"(?P<clock>{_CLOCK})(?P<zone>\ ?(?:[a-z]{{1,4}}|\([a-z]+\))|\+[\d:]+)?{_UNTIL}", _FLAGS
)
_PERIOD_CELL = re.compile(
    r"(?:(?:h|he|hr|hour|hour ending|hora|ora|heure|stunde|uur|q|qh|sp|period) ?)?(\d{1,4})(?:[.,]0+| ?[ab])?"
)


def split_stamp(text: str) -> tuple[str, str, str, bool] | None:
    """The date, clock time and zone as written, and whether they begin an interval such as 00:00 - 01:00."""
    match = _STAMP.fullmatch(text)
    if not match:
        if turned := _CLOCK_FIRST.fullmatch(text):
            match = _STAMP.fullmatch(turned.expand(r"\2 \1"))
        elif turned := _YEAR_LAST.fullmatch(text):
            match = _STAMP.fullmatch(turned.expand(r"\1 \3 \2"))
    if not match:
        return None
    day, clock, zone, until = match.groups("")
    return day, clock, zone, bool(until)


def split_stamps(texts: Sequence[str]) -> tuple[list[str], list[str], list[str], int]:
    """The dates, clock times and zones of many texts, and how many of them are intervals.

    Texts that differ in their digits alone split at the same places, which saves matching each.
    """
    shapes = "\n".join(texts).encode().translate(_ZEROS).split(b"\n")
    examples = dict(zip(shapes, texts, strict=True))
    matches = {shape: _STAMP.fullmatch(text) for shape, text in examples.items()}
    cuts = {
        shape: [slice(*match.span(part)) for part in ("date", "clock", "zone", "until")]
        for shape, match in matches.items()
        if match
    }
    if len(cuts) == len(examples) == 1:
        days, clocks, zones, ends = ([text[part] for text in texts] for part in cuts[shapes[0]])
        return days, clocks, zones, sum(map(bool, ends))
    days, clocks, zones, intervals = [], [], [], 0
    for shape, text in zip(shapes, texts, strict=True):
        if cut := cuts.get(shape):
            day, clock, zone, is_interval = text[cut[0]], text[cut[1]], text[cut[2]], cut[3].start > 0
        else:
            day, clock, zone, is_interval = split_stamp(text) or ("", "", "", False)
        days.append(day)
        clocks.append(clock)
        zones.append(zone)
        intervals += is_interval
    return days, clocks, zones, intervals


def is_stamp(text: str) -> bool:
    parts = split_stamp(text)
    return parts is not None and all(month_number(word) for word in _month_words(parts[0]))


def month_number(word: str) -> int | None:
    start = fold(word).rstrip(".")
    months = [number for number, names in enumerate(_MONTHS, 1) if f" {start}" in f" {names}"]
    return months[0] if len(months) == 1 and len(start) >= 3 else None


def _month_words(text: str) -> list[str]:
    return re.findall(_WORD, text)


def read_date(text: str, order: str) -> date | None:
    """`order` is dmy, mdy or ymd. It counts only where the text itself leaves the order open."""
    figures = re.findall(r"\d+", text)
    if words := _month_words(text):
        figures.insert(1, str(month_number(words[0]) or 0))
        order = "dmy"
    elif len(figures[0]) == 8:
        figures = [text[:4], text[4:6], text[6:8]]
    if len(figures[0]) == 4:
        order = "ymd"
    elif len(figures[2]) == 4 and order == "ymd":
        return None
    year, month, day = (int(figures[order.index(part)]) for part in "ymd")
    if year < 100:
        year += 2000 if year < 69 else 1900
    try:
        return date(year, month, day) if 1800 <= year <= 2200 else None
    except ValueError:
        return None


def possible_orders(texts: Sequence[str]) -> dict[str, list[date | None]]:
    """The dates under each order that explains most of them. Two entries mean that one cannot tell."""
    readings = {order: [read_date(text, order) for text in texts] for order in ("dmy", "mdy", "ymd")}
    fewest = min(dates.count(None) for dates in readings.values())
    best = {order: dates for order, dates in readings.items() if dates.count(None) == fewest}
    if "ymd" in best and len(best) > 1:
        # 24-01-15 can be read from either end, but the wrong end scatters the days over decades.
        others = {order: dates for order, dates in best.items() if order != "ymd"}
        if 2 * _span(best["ymd"]) < min(map(_span, others.values())):
            return {"ymd": best["ymd"]}
        best = others
    first = next(iter(best))
    return {order: dates for order, dates in best.items() if order == first or dates != best[first]}


def _span(dates: Sequence[date | None]) -> int:
    days = [day.toordinal() for day in dates if day]
    return max(days, default=0) - min(days, default=0)


def clock_seconds(text: str) -> int | None:
    """Seconds since midnight of a clock time that `split_stamp` found, up to 24:00."""
    figures = re.findall(r"\d+", text) or ["0"]
    if len(figures[0]) > 2:
        figures = re.findall(r"\d\d", figures[0])
    hours, minutes, seconds = (int(figure) for figure in [*figures, "0", "0"][:3])
    if half := re.search(r"([ap])\.? ?m", text.lower()):
        if hours > 12:
            return None
        hours = hours % 12 + 12 * (half[1] == "p")
    # Spreadsheets write 01:00 as 00:59:59.999.
    total = hours * HOUR + minutes * 60 + seconds + (len(figures) > 3 and figures[3].startswith("99"))
    return total if minutes < 60 and seconds <= 60 and total <= DAY else None


def clock_cell(text: str) -> tuple[int, bool] | None:
    """Seconds since midnight of a cell such as 13:30, 1 PM or 00 - 01, and whether it is an interval."""
    match = _CLOCK_CELL.fullmatch(text)
    if not match or not (match["until"] or re.search(r"[:hm]|^\d\d\.[0-5][05]$", text.lower())):
        return None
    seconds = clock_seconds(match["clock"])
    return None if seconds is None else (seconds, bool(match["until"]))


def period_cell(text: str) -> int | None:
    """The number in a cell such as 3, H03 or Hour 3B."""
    match = _PERIOD_CELL.fullmatch(fold(text))
    return int(match[1]) if match else None
