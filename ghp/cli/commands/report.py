"""`ghp report`: a store as an HTML page and its figures."""

from collections.abc import Sequence
from pathlib import Path

from ghp.cli.commands.invest import add_cost_arguments, open_investment
from ghp.cli.console import DONE, Parser


def main(argv: Sequence[str]) -> int:
    parser = Parser(
        "ghp report",
        "Write a store's results as one self-contained HTML file. Its figures also go, as PNG and SVG,\n"
        "into a folder beside it.",
    )
    parser.add_argument(
        "store", metavar="STORE", help="a sweep's store, finished or not: folder, zip file or URL"
    )
    parser.add_argument(
        "--output",
        metavar="FILE.html",
        help="default: the store's name with .html, beside it; for a URL, in this folder",
    )
    add_cost_arguments(parser)
    args = parser.parse(argv)
    costed = open_investment(args) if args.overrides or args.breakeven or args.config_dir else None

    from ghp.store.dataset import open_results

    results = open_results(args.store) if costed is None else costed

    from ghp.report.page.writing import figures_folder, write_report

    page = write_report(results, args.output or page_beside(args.store))
    print(f"Report:  {page}\nFigures: {figures_folder(page)}")
    return DONE


def page_beside(store: str | Path) -> Path:
    """Beside a folder or a zip file, and in the current folder for a URL."""
    from ghp.store.disk.folders import local_stand_in

    place = local_stand_in(store).expanduser()
    place = place.resolve() if place.name in ("", "..") else place
    return place.with_name(f"{place.name.removesuffix('.zarr')}.html")
