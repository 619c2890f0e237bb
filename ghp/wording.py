"""Small pieces of the text that users read."""

import re
from collections import Counter
from collections.abc import Iterable

_NUMBERS = re.compile(r"-?[0-9](?:[0-9.,]*[0-9])?(?:e[+-]?[0-9]+)?")


def summarised(cases: Iterable[Iterable[str]]) -> list[str]:
    """Each kind of warning once, with the number of cases that it concerns if there are several.

    Warnings that differ in their numbers alone are of one kind, and the first stands for them.
    """
    alike = Counter(map(tuple, cases))
    total, counts = alike.total(), Counter[str]()
    texts: dict[str, dict[str, None]] = {}
    for warnings, count in alike.items():
        kinds = {warning: _NUMBERS.sub("", warning) for warning in warnings}
        counts.update(dict.fromkeys(kinds.values(), count))
        for warning, kind in kinds.items():
            texts.setdefault(kind, {})[warning] = None
    lines = []
    for kind, (first, *others) in texts.items():
        figures = "; the figures are those of the first" if others else ""
        lines.append(f"{first} (In {counts[kind]:,} of {total:,} cases{figures}.)" if total > 1 else first)
    return lines


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)
