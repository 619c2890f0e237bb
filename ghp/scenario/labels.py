"""How the names of settings and other group options are ordered and shown."""

import re
from collections.abc import Iterable

# Hydra's grammar has no place for the paper's brackets in a plain value.
_PAPER_SPELLING = {
    "A": "A",
    "B7": "B(7)",
    "B14": "B(14)",
    "C1_35_3": "C(1,35,3)",
    "C1_35_4": "C(1,35,4)",
    "C7_35_20": "C(7,35,20)",
    "C14_35_30": "C(14,35,30)",
    "D_H2": "D(H2)",
    "D_B": "D(B)",
    "E": "E",
}
PAPER_SETTINGS = tuple(_PAPER_SPELLING)


def paper_spelling(label: str) -> str:
    """B(7) for B7, and so on. Any other label stays as it is."""
    return _PAPER_SPELLING.get(label, label)


def natural_order(labels: Iterable[str]) -> list[str]:
    """The paper's settings in its own order, then other labels with site2 before site10."""

    def rank(label: str) -> tuple[int, list[str | int]]:
        place = PAPER_SETTINGS.index(label) if label in PAPER_SETTINGS else len(PAPER_SETTINGS)
        parts = re.split(r"([0-9]+)", label.casefold())
        return place, [int(part) if index % 2 else part for index, part in enumerate(parts)]

    return sorted(sorted(labels), key=rank)
