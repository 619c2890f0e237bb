"""`ghp backtest`"""

from __future__ import annotations

import hashlib
import math
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

from ghp.cli.console import DONE, Parser
from ghp.cli.options.files import add_file_options, input_paths, overrides_of, paths_of, read_files
from ghp.cli.options.hydrogen_price import add_hydrogen_price, hydrogen_price_of
from ghp.cli.output.ledger_export import aligned, drafts_for, require_writable, with_units
from ghp.files.choices import day_of
from ghp.files.csv_export import write_csv
from ghp.units import KG_PER_MWH
from ghp.wording import counted

if TYPE_CHECKING:
    import xarray as xr

_WRITTEN = ("profit.csv", "ledger.csv", "yardsticks.csv", "backtest.png", "backtest.svg", "scenario.json")


def main(argv: Sequence[str]) -> int:
    parser = Parser(
        "ghp backtest",
        "Replay the optimal policy on real prices and production, beside the farm without storage,\n"
        "a rolling plan and perfect foresight.",
        "examples:\n  ghp backtest site=my_site.yaml setting=D_H2 --prices prices.csv --wind wind.csv\n"
        "  ghp backtest model=hourly site=my_site.yaml record.years=2023 setting=D_H2 \\\n"
        "      --prices prices.csv --wind wind.csv --start 2024",
    )
    add_hydrogen_price(parser, "a constant price for market sales, instead of --hydrogen-prices")
    parser.add_argument(
        "--fill-gaps",
        type=int,
        default=0,
        metavar="DAYS",
        help="repeat the last known day over gaps up to this long",
    )
    parser.add_argument(
        "--output", metavar="FOLDER", help="for the ledger and the plot (default: a new one in outputs/)"
    )
    parser.add_argument("--config-dir", metavar="FOLDER", help="your own config groups")
    add_file_options(parser)
    asked = parser.parse(argv)
    overrides, constant = overrides_of(asked), hydrogen_price_of(asked)
    if not paths_of(asked, "prices") or not (paths_of(asked, "wind") or paths_of(asked, "production")):
        parser.error("a backtest needs --prices FILE, and --wind FILE or --production FILE")
    if constant is not None and paths_of(asked, "hydrogen_prices"):
        parser.error("give --hydrogen-prices FILE or a constant hydrogen price, not both")
    require_writable(
        Path(asked.output or "outputs").expanduser(), _WRITTEN, input_paths(asked) if asked.output else []
    )

    from ghp.models.solving import model_of
    from ghp.scenario.composing.composer import load_scenario

    plan = load_scenario(
        *overrides, config_dir=asked.config_dir
    )  # A bad override need not wait for the files.
    files = read_files(_with_margin(asked) if model_of(plan).steps_per_day(plan) > 1 else asked)
    print(files.report, file=sys.stderr)
    if (curve := files.power_curve) is not None:
        overrides += [f"turbine.curve_ms={curve.index.tolist()}", f"turbine.curve_mw={curve.tolist()}"]

    from ghp.history.backtest import backtest

    assert files.prices is not None
    result = backtest(
        *overrides,
        prices=files.prices,
        wind=files.wind,
        production=files.production,
        solar=files.solar,
        hydrogen_prices=constant if files.hydrogen_prices is None else files.hydrogen_prices,
        start=asked.start,
        end=asked.end,
        fill_gaps=asked.fill_gaps,
        config_dir=asked.config_dir,
    )
    if result.attrs["series"]:
        print(result.attrs["series"], file=sys.stderr)
    folder = Path(asked.output).expanduser() if asked.output else _default_folder(result)
    summary = "\n".join([*_table(result), "", *_verdict(result)])
    try:
        with drafts_for(folder) as drafts:
            _write(result, drafts)
    finally:
        print(summary)
    print(f"\nWrote {', '.join(_WRITTEN)} in {folder}")
    return DONE


def _with_margin(asked: Namespace) -> Namespace:
    """Read a day more at each end, from which another clock takes its first or last hours."""

    def moved(bound: str | None, option: str, days: int) -> date | None:
        day = day_of(bound, option, last=days > 0)
        return day + timedelta(days) if day and date.min < day < date.max else day

    return Namespace(
        **vars(asked) | {"start": moved(asked.start, "--start", -1), "end": moved(asked.end, "--end", 1)}
    )


def _default_folder(result: xr.Dataset) -> Path:
    """Named by the scenario and the history, so that no other backtest is replaced."""
    from ghp.history.scores import times_of

    digest = hashlib.blake2b(result.attrs["scenario"].encode(), digest_size=4)
    for name in ("electricity_price", "hydrogen_price", "energy_produced"):
        digest.update(result[name].to_numpy().tobytes())
    dates = times_of(result)
    return Path("outputs", f"backtest_{dates[0]:%Y-%m-%d}_{dates[-1]:%Y-%m-%d}_{digest.hexdigest()}")


def _rows(result: xr.Dataset) -> dict[str, xr.DataArray]:
    from ghp.history.scores import year_labels

    rows = {
        label: result["yearly_profit"].isel(year=index) for index, label in enumerate(year_labels(result))
    }
    if result.attrs["horizon_end"] == "ongoing":
        rows["Change in stock"] = result["stock_credit"]
    expected = result["expected_profit"] - result["expected_gain"].where(
        result["strategy"] == "no_storage", 0
    )
    return rows | {
        "Total": result["total_profit"],
        "Expected": expected.where(result["strategy"].isin(["policy", "no_storage"])),
        "Gain over no storage": result["gain"],
    }


def _table(result: xr.Dataset) -> Iterator[str]:
    from ghp.history.scores import STRATEGY_LABELS

    lines = [["Profit (EUR)", *(STRATEGY_LABELS[name] for name in result["strategy"].to_numpy())]]
    lines += [
        [label, *("" if math.isnan(eur) else f"{round(eur):,}" for eur in row.to_numpy())]
        for label, row in _rows(result).items()
    ]
    if result["share_captured"].notnull().all():
        lines.append(
            ["Share of attainable gain", *(f"{share:.1%}" for share in result["share_captured"].to_numpy())]
        )
    return aligned(lines)


def _verdict(result: xr.Dataset) -> Iterator[str]:
    from ghp.history.scores import times_of

    times, sales, days = times_of(result), result.attrs["hydrogen_sales"], int(result["days"].sum())
    filled = times[result["filled"].to_numpy()].normalize().nunique()
    clock = f" on {result.attrs['clock']}" if result.attrs["clock"] else ""
    gaps = f", {filled:,} of them with values filled in" if filled else ""
    yield f"Replayed {times[0]:%Y-%m-%d} to {times[-1]:%Y-%m-%d}{clock}: {counted(days, 'day')}{gaps}."
    if basis := result.attrs["sample"]:
        known = int(result["days_in_sample"])
        amount, kind = (
            ("None", "out of")
            if not known
            else ("All", "in")
            if known == days
            else (f"{known:,}", "partly in")
        )
        yield f"{amount} of these days lie in {basis}: the test is {kind} sample."
    if result["expected_gain"].notnull():
        policy = result.sel(strategy="policy")
        expected, earned, expected_gain, gain = (
            round(float(policy[name]))
            for name in ("expected_profit", "total_profit", "expected_gain", "gain")
        )
        yield (
            f"The policy expected {expected:,} EUR and earned {earned:,}; "
            f"it expected a gain of {expected_gain:,} and gained {gain:,}."
        )
    share = result["share_captured"].sel(strategy="policy")
    storage = "storage and its offtake contract" if sales in ("offtake", "both") else "storage"
    if share.isnull():
        yield f"Even with perfect foresight, {storage} would add nothing, so there is no share to give."
    else:
        yield f"The policy captured {float(share):.1%} of the attainable gain from {storage}."
    if (timing := float(result["foresight_gain_without_storage"])) >= 0.5:
        yield f"Perfect foresight gains {timing:,.0f} EUR even without storage, by timing the PPA."
    if result.attrs["horizon_end"] == "ongoing":
        price = float(result["closing_stock_price"])
        unit = result.attrs["hydrogen_unit"]
        price /= KG_PER_MWH if unit == "kg" else 1
        yield f"The plant goes on, and a change in stock counts at {price:,.2f} EUR/{unit}."
    else:
        yield "Each strategy knew the last day, after which stock is worth nothing (horizon.end=stop)."
    yield from result.attrs["notes"].splitlines()


def _write(result: xr.Dataset, folder: Path) -> None:
    from ghp.files.times.clocks import zone_of
    from ghp.history.scores import STRATEGY_LABELS, times_of
    from ghp.report.real_data.backtest import plot_backtest

    profit, ledger, yardsticks, *plots, scenario = (folder / name for name in _WRITTEN)
    rows = _rows(result) | {"Share of attainable gain": result["share_captured"]}
    write_csv(
        profit,
        ["period", *STRATEGY_LABELS],
        ([label, *row.to_numpy().tolist()] for label, row in rows.items()),
    )

    dim = str(times_of(result).name)
    table = (
        result[[name for name in result if dim in result[name].dims]]
        .to_dataframe(["strategy", dim])
        .reset_index()
    )
    if dim == "date":
        table[dim] = table[dim].dt.date
    elif result.attrs["clock"]:
        table[dim] = table[dim].dt.tz_localize(zone_of(result.attrs["clock"]))
    table = with_units(table, result.attrs["hydrogen_unit"])
    own = table["strategy"] == "policy"
    for path, part in ((ledger, table[own].drop(columns="strategy")), (yardsticks, table[~own])):
        write_csv(path, list(part.columns), part.itertuples(index=False))

    scenario.write_text(result.attrs["scenario"] + "\n", encoding="utf-8")
    figure = plot_backtest(result)
    for path in plots:
        figure.savefig(path, dpi=150)
