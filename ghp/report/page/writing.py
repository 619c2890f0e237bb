"""One self-contained HTML page for any results, with its figures as files beside it."""

import base64
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path

import jinja2
import matplotlib.style
import xarray as xr
from matplotlib.figure import Figure

from ghp.errors import InputError, warn
from ghp.report.axes import IN_KG, axes_of, selection_of, status_counts, tidy
from ghp.report.page.assumptions import plant_in_words
from ghp.report.page.contents import sections_of
from ghp.report.units import HEATING_VALUE
from ghp.store.cases import notes_of_cases, warnings_of
from ghp.wording import counted

# The same results then give the same bytes, whatever the user's matplotlibrc says.
_STYLE = ["default", {"svg.hashsalt": "ghp"}]
_DPI = 150


def write_report(results: xr.Dataset, output: str | Path) -> Path:
    """Write the page to `output`, and each figure as PNG and SVG to the folder `<its stem>_figures`."""
    page = Path(output).expanduser()
    if page.suffix.lower() not in (".html", ".htm") or page.is_dir():
        raise InputError(f"the report's file is {output}, but must be a file whose name ends in .html.")
    results = tidy(results)
    with _writing(page):
        figures_folder(page).mkdir(parents=True, exist_ok=True)
    with matplotlib.style.context(_STYLE), warnings.catch_warnings(record=True) as caught:  # type: ignore[arg-type]
        warnings.filterwarnings("always", "Glyph")
        sections = sections_of(results)
        images = {chart.name: _render(chart.figure) for section in sections for chart in section.charts}
    _pass_on(caught)
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    html = environment.from_string(files(__package__).joinpath("page.html").read_text("utf-8")).render(
        title=_title(results),
        description=results.attrs.get("description", ""),
        summary=_summary(results),
        sections=sections,
        warnings=list(
            dict.fromkeys([*warnings_of(results), *(text for one in sections for text in one.warnings)])
        ),
        notes=notes_of_cases(results) + [HEATING_VALUE] * results.attrs[IN_KG],
        images={name: base64.b64encode(formats["svg"]).decode() for name, formats in images.items()},
    )
    with _writing(page):
        _save(page, html, images)
    return page


def figures_folder(page: Path) -> Path:
    return page.with_name(f"{page.stem}_figures")


@contextmanager
def _writing(page: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {error.filename or page}: {error.strerror}.") from None


def _save(page: Path, html: str, images: dict[str, dict[str, bytes]]) -> None:
    folder = figures_folder(page)
    # A figure of the report that this one replaces would pass for a current one.
    if page.exists():
        for name in re.findall(r'<figure id="figure-(\w+)">', page.read_text("utf-8", errors="replace")):
            for suffix in ("png", "svg"):
                (folder / f"{name}.{suffix}").unlink(missing_ok=True)
    for name, formats in images.items():
        for suffix, content in formats.items():
            (folder / f"{name}.{suffix}").write_bytes(content)
    page.write_text(html, "utf-8", errors="replace")


def _render(figure: Figure) -> dict[str, bytes]:
    png, svg = io.BytesIO(), io.BytesIO()
    figure.savefig(png, format="png", dpi=_DPI)
    figure.set_layout_engine("none")
    figure.savefig(svg, format="svg", dpi=_DPI, metadata={"Date": None})
    return {"png": png.getvalue(), "svg": svg.getvalue()}


def _pass_on(caught: list[warnings.WarningMessage]) -> None:
    """Matplotlib warns once for each missing letter and each drawing of it."""
    others = [found for found in caught if not str(found.message).startswith("Glyph")]
    if len(others) < len(caught):
        warn("the figures' font lacks some letters of the labels, and shows boxes. The tables have them.")
    for found in others:
        warnings.warn_explicit(found.message, found.category, found.filename, found.lineno)


def _title(results: xr.Dataset) -> str:
    if experiment := results.attrs.get("experiment"):
        return "Study: " + " ".join("PPA" if word == "ppa" else word for word in experiment.split("_"))
    return "Wind farm with hydrogen storage"


def _summary(results: xr.Dataset) -> str:
    counts = status_counts(results)
    progress = ", ".join(f"{count:,} {word}" for word, count in counts.items())
    axes = " × ".join(f"{axis.name} ({axis.size:,})" for axis in axes_of(results))
    sentences = [
        f"{counted(sum(counts.values()), 'case')}: {progress}",
        axes and f"Swept: {axes}",
        selection_of(results),
    ]
    return " ".join(
        [plant_in_words(results), *(f"{sentence}." for sentence in sentences if sentence)]
    ).strip()
