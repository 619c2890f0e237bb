"""`ghp invest`: a store's profits against the cost of the equipment."""

import textwrap
from argparse import Namespace
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ghp.analysis.investment.costs import COST_KEYS, cost_values, load_costs
from ghp.analysis.investment.variables import INVESTMENT_VARIABLES
from ghp.cli.console import DONE, Parser
from ghp.files.csv_export import export_cases
from ghp.wording import printable

if TYPE_CHECKING:
    import xarray as xr

    from ghp.report.sections import Section, Table

_WIDTH = 100
_HEADER_WIDTH = 10


def add_cost_arguments(parser: Parser) -> None:
    parser.add_argument(
        "overrides", metavar="OVERRIDE", nargs="*", default=[], help="costs, such as costs.discount_rate=0.05"
    )
    parser.add_argument(
        "--breakeven",
        action="store_true",
        help="also find the hydrogen price at which the storage pays (slow)",
    )
    parser.add_argument("--config-dir", metavar="FOLDER", help="holds your own costs/NAME.yaml")


def open_investment(asked: Namespace) -> "xr.Dataset":
    # Bad costs are refused before the slow imports.
    load_costs(asked.overrides, asked.config_dir)

    from ghp.analysis.investment.appraisal import invest
    from ghp.store.dataset import open_results

    results = open_results(asked.store)
    return invest(results, *asked.overrides, breakeven=asked.breakeven, config_dir=asked.config_dir)


def main(argv: Sequence[str]) -> int:
    parser = Parser("ghp invest", "Weigh each case's profit against the cost of its equipment.", _keys_help())
    parser.add_argument("store", metavar="STORE", help="a store that a sweep wrote; it is only read")
    add_cost_arguments(parser)
    parser.add_argument("--csv", metavar="FILE", help="write all figures of all cases; - for standard output")
    asked = parser.parse(argv)
    investment = open_investment(asked)
    if asked.csv:
        _export(investment, asked.csv)
    if asked.csv == "-":
        return DONE

    from ghp.report.axes import tidy
    from ghp.report.investor.sections import investment_section, study_sections

    sections = [investment_section(investment), *study_sections(tidy(investment))]
    print("\n\n".join(map(_section_text, sections)).translate(str.maketrans("−–·", "--/")))
    if asked.csv:
        print(f"\nWrote {asked.csv}")
    return DONE


def _keys_help() -> str:
    lines = ["costs=default (a pressure tank), costs=cavern, or costs=FILE.yaml sets these keys:"]
    for name, value in cost_values(load_costs()).items():
        about = COST_KEYS[name]
        lines.append(f"  {f'{name}={value:g}':<38}{about.meaning}{f' [{about.unit}]' if about.unit else ''}")
    return "\n".join(lines)


def _export(investment: "xr.Dataset", path: str) -> None:
    status = investment["status"]
    figures = [name for name in INVESTMENT_VARIABLES if name in investment]
    names = [*status.dims, *(name for name in status.coords if name not in status.dims), "status", *figures]
    columns = [
        investment[name].broadcast_like(status).transpose(*status.dims).values.ravel().tolist()
        for name in names
    ]
    export_cases(path, [str(name) for name in names], zip(*columns, strict=True))


def _section_text(section: "Section") -> str:
    paragraphs = [textwrap.fill(paragraph, _WIDTH) for paragraph in section.text]
    heading = f"{section.title}\n{'=' * len(section.title)}"
    return "\n\n".join([heading, *paragraphs, *map(_table_text, section.tables)])


def _table_text(table: "Table") -> str:
    columns = [[printable(cell) for cell in column] for column in zip(table.header, *table.rows, strict=True)]
    headers = [
        textwrap.wrap(title, max([_HEADER_WIDTH, *map(len, cells)]), break_long_words=False)
        for title, *cells in columns
    ]
    height, laid_out = max(map(len, headers)), []
    for place, (header, (_, *cells)) in enumerate(zip(headers, columns, strict=True)):
        width = max(map(len, header + cells))
        align = str.ljust if place < table.text_columns else str.rjust
        lines = [*[""] * (height - len(header)), *header, "-" * width, *cells]
        laid_out.append([align(line, width) for line in lines])
    rows = ["  ".join(line).rstrip() for line in zip(*laid_out, strict=True)]
    return "\n".join([textwrap.fill(table.caption, _WIDTH), "", *rows])
