"""`ghp advise`"""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ghp.cli.console import DONE, Parser
from ghp.cli.options.files import add_layout_options, layout_choices
from ghp.cli.options.hydrogen_price import add_hydrogen_price, hydrogen_price_of
from ghp.cli.output.ledger_export import drafts_for, require_writable, with_units
from ghp.errors import InputError
from ghp.files.choices import Choices
from ghp.files.csv_export import write_csv
from ghp.units import KG_PER_MWH

if TYPE_CHECKING:
    import pandas as pd

    from ghp.models.real_days.advice import Advice

_UNITS = {"price": "EUR/MWh", "production": "MW", "solar": "MW"}


def main(argv: Sequence[str]) -> int:
    asked = _parser().parse(argv)
    output = Path(asked.output).expanduser() if asked.output else None
    if output:
        if output.suffix.lower() not in (".csv", ".json"):
            raise InputError(f"--output is {asked.output}, but must end in .csv or .json.")
        require_writable(output.parent, [output.name], [asked.ahead] if asked.ahead else [])

    from ghp.cli.output.advice_text import in_words
    from ghp.history.advice import advise

    advice = advise(
        *asked.overrides,
        date=asked.date,
        price=asked.price,
        production_mwh=asked.production,
        ahead=_read_ahead(asked) if asked.ahead else None,
        stock_mwh=asked.stock if asked.stock_kg is None else asked.stock_kg / KG_PER_MWH,
        running=asked.running,
        owed_mwh=asked.owed,
        hydrogen_price=hydrogen_price_of(asked),
        ppa_start=asked.ppa_start,
        sales_start=asked.sales_start,
        end=asked.end,
        config_dir=asked.config_dir,
    )
    if asked.stock_kg is not None:
        advice = replace(advice, hydrogen_unit="kg")
    try:
        if output:
            with drafts_for(output.parent) as drafts:
                _write(advice, drafts / output.name)
            print(f"Wrote {output}", file=sys.stderr)
    finally:
        print(_json(advice) if asked.json else "\n".join(in_words(advice)))
    return DONE


def _parser() -> Parser:
    parser = Parser(
        "ghp advise",
        "Say what to do today, and at which prices that would change.",
        "examples:\n  ghp advise model=hourly site=my_site.yaml setting=D_H2 --ahead tomorrow.csv --stock "
        "400\n  ghp advise --date 2025-03-14 --price 28 --hydrogen-price 45 --production 60 --stock 400 "
        "--owed 17.1",
    )
    parser.add_argument("overrides", metavar="OVERRIDE", nargs="*", default=[], help="a scenario's KEY=VALUE")
    parser.add_argument(
        "--ahead", metavar="FILE", help="time, price, production and perhaps solar of the day's hours"
    )
    parser.add_argument("--date", help="the day to decide, such as 2025-03-14 (the first of --ahead)")
    parser.add_argument(
        "--price", type=float, metavar="EUR/MWh", help="its mean electricity price, without --ahead"
    )
    parser.add_argument("--production", type=float, metavar="MWh", help="its production, without --ahead")
    add_hydrogen_price(parser, "its hydrogen price, for market sales")
    stock = parser.add_mutually_exclusive_group()
    stock.add_argument("--stock", type=float, metavar="MWh", help="hydrogen in the tank; 1 MWh is 30 kg")
    stock.add_argument("--stock-kg", type=float, metavar="kg", help="the same, by mass")
    parser.add_argument("--running", action="store_true", help="the electrolyser runs as the day begins")
    parser.add_argument("--owed", type=float, metavar="MWh", help="still owed in this window; a PPA needs it")
    parser.add_argument("--ppa-start", metavar="DATE", help="a day on which a window began (1 January)")
    parser.add_argument("--sales-start", metavar="DATE", help="a day on which a sale cycle began (1 January)")
    parser.add_argument("--end", metavar="DATE", help="the plant's last day (none: it goes on)")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument(
        "--output", "--csv", metavar="FILE", help="also write the advice to a .csv or .json file"
    )
    parser.add_argument("--config-dir", metavar="FOLDER", help="your own config groups")
    group = parser.add_argument_group("where the file of --ahead leaves a choice open")
    for name, unit in _UNITS.items():
        group.add_argument(f"--{name}-column", metavar="NAME", help="name, part of it, or number")
        group.add_argument(f"--{name}-unit", metavar="UNIT", help=f"if not {unit}")
    group.add_argument("--clock", metavar="ZONE", help="such as UTC, UTC+1, CET/CEST or Europe/Madrid")
    add_layout_options(group)
    return parser


def _read_ahead(asked: Namespace) -> pd.DataFrame:
    from ghp.files.times.clocks import clock_named
    from ghp.history.ahead import read_ahead

    shared = replace(layout_choices(asked), clock=asked.clock and clock_named(asked.clock, "--clock"))

    def choices_for(name: str) -> Choices:
        column, unit = getattr(asked, f"{name}_column"), getattr(asked, f"{name}_unit")
        return replace(shared, columns=(column,) if column else (), unit=unit)

    table = read_ahead(asked.ahead, shared, {name: choices_for(name) for name in _UNITS})
    print(table.attrs["report"], file=sys.stderr)
    return table


def _schedule(advice: Advice) -> pd.DataFrame | None:
    schedule = getattr(advice, "schedule", None)
    return None if schedule is None else with_units(schedule.reset_index(), advice.hydrogen_unit)


def _json(advice: Advice) -> str:
    fields = dict(vars(advice))
    if (schedule := _schedule(advice)) is not None:
        fields["schedule"] = schedule.astype(object).where(schedule.notna(), None).to_dict("records")
    return json.dumps(fields, indent=2, allow_nan=False, default=lambda time: time.isoformat())


def _write(advice: Advice, path: Path) -> None:
    if path.suffix.lower() == ".json":
        path.write_text(_json(advice) + "\n", encoding="utf-8")
    elif (schedule := _schedule(advice)) is not None:
        write_csv(path, list(schedule.columns), schedule.itertuples(index=False))
    else:
        fields = vars(advice) | {"notes": " ".join(advice.notes)}
        write_csv(path, list(fields), [list(fields.values())])
