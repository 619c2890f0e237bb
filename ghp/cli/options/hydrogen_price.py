"""The options by which `backtest` and `advise` take one hydrogen price."""

import argparse

from ghp.cli.console import Parser


def add_hydrogen_price(parser: Parser, meaning: str) -> None:
    either = parser.add_mutually_exclusive_group()
    either.add_argument("--hydrogen-price", type=float, metavar="EUR/MWh", help=meaning)
    either.add_argument("--hydrogen-price-per-kg", type=float, metavar="EUR/kg", help="the same, per kg")


def hydrogen_price_of(options: argparse.Namespace) -> float | None:
    """In EUR/MWh."""
    from ghp.units import KG_PER_MWH

    per_kg = options.hydrogen_price_per_kg
    price: float | None = options.hydrogen_price if per_kg is None else per_kg * KG_PER_MWH
    return price
