"""What a module contributes to the report. All text is plain: the page escapes it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure

from ghp.errors import InputError


class CannotDraw(InputError):
    """These results lack what a figure needs. The report then goes without it, and says why."""


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    text_columns: int = 1  # the columns after these hold numbers

    @classmethod
    def of(cls, columns: Mapping[str, Sequence[str]], caption: str = "", text_columns: int = 1) -> "Table":
        return cls(list(columns), list(zip(*columns.values(), strict=True)), caption, text_columns)


@dataclass(frozen=True)
class Chart:
    name: str  # of its PNG and SVG files
    figure: Figure
    caption: str


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: str
    remark: str = ""


@dataclass(frozen=True)
class Section:
    title: str
    text: Sequence[str] = ()  # paragraphs
    charts: Sequence[Chart] = ()
    tables: Sequence[Table] = ()
    code: str = ""
    headline: str = ""
    key_figures: Sequence[KeyFigure] = ()
    points: Sequence[str] = ()  # a list under the text
    warnings: Sequence[str] = ()  # they join the store's at the top of the page
    opens_report: bool = False  # it then stands above the warnings, and prints on a page of its own
    case: Mapping[str, object] | None = None  # by label, the one that it recommends: its operation is shown
