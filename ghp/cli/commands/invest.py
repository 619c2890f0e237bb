"""`ghp invest`: a store's profits against the cost of the equipment."""

import sys
import textwrap
from argparse import Namespace
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from ghp.analysis.investment.cost_choices import default_costs, load_costs
from ghp.analysis.investment.costs import COST_KEYS, cost_values
from ghp.cli.console import DONE, Parser
from ghp.errors import InputError
from ghp.scenario.composing.overrides import as_typed
from ghp.wording import printable

if TYPE_CHECKING:
    import xarray as xr

    from ghp.report.sections import Section, Table

_WIDTH = 100
_HEADER_WIDTH = 10


def add_cost_arguments(parser: Parser) -> None:
    parser.add_argument(
        "overrides",
        metavar="OVERRIDE",
        nargs="*",
        default=[],
        help="costs, such as costs.discount_rate=0.05 or costs.electrolyser.investment=800,1200",
    )
    parser.add_argument(
        "--breakeven",
        action="store_true",
        help="solve again for the hydrogen price at which the storage pays (slow)",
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
    parser.add_argument(
        "store", metavar="STORE", help="a sweep's store, which is only read: folder, zip file or URL"
    )
    add_cost_arguments(parser)
    parser.add_argument("--csv", metavar="FILE", help="write all figures of all cases; - for standard output")
    parser.add_argument(
        "--cash-flow", metavar="FILE", help="write each case's cash by year, as .csv or .xlsx"
    )
    asked = parser.parse(argv)
    if asked.csv and asked.csv == asked.cash_flow:
        raise InputError(f"--csv and --cash-flow are both {asked.csv}. Give each a file of its own.")
    load_costs(asked.overrides, asked.config_dir)

    from ghp.analysis.investment.appraisal import without_costs
    from ghp.cli.output import invest_export
    from ghp.store.cases import notes_of_cases, warnings_of

    if asked.cash_flow:
        invest_export.check_cash_flow_file(asked.cash_flow)
    investment = open_investment(asked)
    results = without_costs(investment)
    notes = notes_of_cases(results)
    for note in notes:
        print(f"note: {note}", file=sys.stderr)
    if asked.csv:
        invest_export.export_figures(investment, asked.csv)
    if asked.cash_flow:
        remarks = [*warnings_of(results), *investment.attrs["caveats"].splitlines(), *notes]
        invest_export.export_cash_flows(investment, asked.cash_flow, remarks)
    if "-" not in (asked.csv, asked.cash_flow):
        written = [f"Wrote {path}" for path in (asked.csv, asked.cash_flow) if path]
        print("\n\n".join([_answer(investment), *written]))
    return DONE


def _answer(investment: "xr.Dataset") -> str:
    from ghp.report.axes import tidy
    from ghp.report.investor.sections import investment_section, study_sections, verdict_sections
    from ghp.report.investor.verdict import left_out
    from ghp.report.units import HEATING_VALUE

    investment = tidy(investment)
    verdict = verdict_sections(investment)
    sections = [*verdict, investment_section(investment), *study_sections(investment)]
    closing = textwrap.fill(HEATING_VALUE if verdict else f"{left_out(investment)} {HEATING_VALUE}", _WIDTH)
    return "\n\n".join([*map(_section_text, sections), closing]).translate(str.maketrans("−–·", "--/"))


def _keys_help() -> str:
    lines = ["costs=default (a pressure tank), costs=cavern, or costs=FILE.yaml sets these keys:"]
    for name, value in cost_values(default_costs()).items():
        about = COST_KEYS[name]
        lines.append(
            f"  {f'{name}={as_typed(value)}':<38}{about.meaning}{f' [{about.unit}]' if about.unit else ''}"
        )
    return "\n".join(lines)


def _section_text(section: "Section") -> str:
    def bullets(lines: Iterable[str]) -> str:
        return "\n".join(
            textwrap.fill(printable(line), _WIDTH, initial_indent="  ", subsequent_indent="    ")
            for line in lines
        )

    parts = [
        f"{section.title}\n{'=' * len(section.title)}",
        textwrap.fill(printable(section.headline), _WIDTH),
        bullets(f"{one.label}: {one.value} ({one.remark})" for one in section.key_figures),
        *(textwrap.fill(printable(paragraph), _WIDTH) for paragraph in section.text),
        bullets(section.points),
        *map(_table_text, section.tables),
    ]
    return "\n\n".join(filter(None, parts))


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
