"""`ghp backtest`"""

from __future__ import annotations

import hashlib
import os
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ghp.cli.console import DONE, Parser
from ghp.cli.file_options import add_file_options, input_paths, overrides_of, paths_of, read_files
from ghp.cli.hydrogen_price import add_hydrogen_price, hydrogen_price_of
from ghp.errors import InputError
from ghp.files.csv_export import write_csv
from ghp.wording import counted

if TYPE_CHECKING:
    import xarray as xr

_WRITTEN = ("profit.csv", "ledger.csv", "yardsticks.csv", "backtest.png", "backtest.svg", "scenario.json")


def main(argv: Sequence[str]) -> int:
    parser = Parser(
        "ghp backtest",
        "Replay the optimal policy on real prices and production, beside the farm without storage,\n"
        "a rolling plan and perfect foresight.",
        "example:\n  ghp backtest site=my_site.yaml setting=D_H2 --prices prices.csv --wind wind.csv",
    )
    add_hydrogen_price(parser, "a constant price for market sales, instead of --hydrogen-prices")
    parser.add_argument(
        "--fill-gaps",
        type=int,
        default=0,
        metavar="DAYS",
        help="repeat the last value over gaps up to this long",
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
    _require_writable(
        Path(asked.output or "outputs").expanduser(), input_paths(asked) if asked.output else []
    )

    from ghp.scenario.compose import load_scenario

    load_scenario(*overrides, config_dir=asked.config_dir)  # A bad override need not wait for the files.
    files = read_files(asked)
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
        hydrogen_prices=constant if files.hydrogen_prices is None else files.hydrogen_prices,
        start=asked.start,
        end=asked.end,
        fill_gaps=asked.fill_gaps,
        config_dir=asked.config_dir,
    )
    folder = Path(asked.output).expanduser() if asked.output else _default_folder(result)
    summary = "\n".join([*_table(result), "", *_verdict(result)])
    try:
        _write(result, folder)
    finally:
        print(summary)
    print(f"\nWrote {', '.join(_WRITTEN)} in {folder}")
    return DONE


def _require_writable(folder: Path, inputs: Sequence[str]) -> None:
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(f"{existing} is not a folder that can be written to. Name another with --output.")
    written = {(folder / name).resolve() for name in _WRITTEN}
    for path in inputs:
        if Path(path).expanduser().resolve() in written:
            raise InputError(f"the output would replace {path}. Name another folder with --output.")


def _default_folder(result: xr.Dataset) -> Path:
    """Named by the scenario and the history, so that no other backtest is replaced."""
    digest = hashlib.blake2b(result.attrs["scenario"].encode(), digest_size=4)
    for name in ("electricity_price", "hydrogen_price", "energy_produced"):
        digest.update(result[name].to_numpy().tobytes())
    dates = result.indexes["date"]
    return Path("outputs", f"backtest_{dates[0]:%Y-%m-%d}_{dates[-1]:%Y-%m-%d}_{digest.hexdigest()}")


def _rows(result: xr.Dataset) -> dict[str, xr.DataArray]:
    from ghp.history.scores import year_labels

    rows = {
        label: result["yearly_profit"].isel(year=index) for index, label in enumerate(year_labels(result))
    }
    if result.attrs["horizon_end"] == "ongoing":
        rows["Change in stock"] = result["stock_credit"]
    return rows | {"Total": result["total_profit"], "Gain over no storage": result["gain"]}


def _table(result: xr.Dataset) -> Iterator[str]:
    from ghp.history.scores import STRATEGY_LABELS

    lines = [["Profit (EUR)", *(STRATEGY_LABELS[name] for name in result["strategy"].to_numpy())]]
    lines += [[label, *(f"{round(eur):,}" for eur in row.to_numpy())] for label, row in _rows(result).items()]
    if result["share_captured"].notnull().all():
        lines.append(
            ["Share of attainable gain", *(f"{share:.1%}" for share in result["share_captured"].to_numpy())]
        )
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for label, *cells in lines:
        yield "   ".join([label.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])


def _verdict(result: xr.Dataset) -> Iterator[str]:
    dates, sales = result.indexes["date"], result.attrs["hydrogen_sales"]
    filled = f", {int(result['filled'].sum()):,} of them filled in" if result["filled"].any() else ""
    yield f"Replayed {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}: {counted(len(dates), 'day')}{filled}."
    share = result["share_captured"].sel(strategy="policy")
    storage = "storage and its offtake contract" if sales == "offtake" else "storage"
    if share.isnull():
        yield f"Even with perfect foresight, {storage} would add nothing, so there is no share to give."
    else:
        yield f"The policy captured {float(share):.1%} of the attainable gain from {storage}."
    if (timing := float(result["foresight_gain_without_storage"])) >= 0.5:
        yield f"Perfect foresight gains {timing:,.0f} EUR even without storage, by timing the PPA."
    if result.attrs["horizon_end"] == "ongoing":
        price = float(result["closing_stock_price"])
        yield f"The plant goes on, and a change in stock counts at {price:,.2f} EUR/MWh."
    else:
        yield "Each strategy knew the last day, after which stock is worth nothing (horizon.end=stop)."


def _write(result: xr.Dataset, folder: Path) -> None:
    from ghp.history.scores import STRATEGY_LABELS
    from ghp.report.real_data.backtest import plot_backtest

    profit, ledger, yardsticks, *plots, scenario = (folder / name for name in _WRITTEN)
    rows = _rows(result) | {"Share of attainable gain": result["share_captured"]}
    write_csv(
        profit,
        ["period", *STRATEGY_LABELS],
        ([label, *row.to_numpy().tolist()] for label, row in rows.items()),
    )

    days = result.drop_dims("year")[[name for name in result if "date" in result[name].dims]]
    table = days.to_dataframe(["strategy", "date"]).reset_index().astype({"filled": int})
    table["date"] = table["date"].dt.date
    table.columns = [_heading(name, days[name].attrs.get("units", "1")) for name in table.columns]
    own = table["strategy"] == "policy"
    for path, part in ((ledger, table[own].drop(columns="strategy")), (yardsticks, table[~own])):
        write_csv(path, list(part.columns), part.itertuples(index=False))

    figure = plot_backtest(result)
    try:
        scenario.write_text(result.attrs["scenario"] + "\n", encoding="utf-8")
        for path in plots:
            figure.savefig(path, dpi=150)
    except OSError as error:
        raise InputError(f"{error.filename or folder} cannot be written: {error.strerror}.") from None


def _heading(name: str, units: str) -> str:
    """Such as stock_mwh and electricity_price_eur_per_mwh."""
    return name if units == "1" else f"{name}_{units.lower().replace('/', '_per_')}"
