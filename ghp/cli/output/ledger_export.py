"""The files that `backtest` and `advise` write: ledgers with units in their headings, whole or not at all."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from ghp.errors import InputError
from ghp.units import KG_PER_MWH

if TYPE_CHECKING:
    import pandas as pd

_OF_HYDROGEN = ("hydrogen_", "offtake_", "stock")
_BY_MASS = {"MWh": ("kg", KG_PER_MWH), "EUR/MWh": ("EUR/kg", 1 / KG_PER_MWH)}


def with_units(ledger: pd.DataFrame, hydrogen_unit: str) -> pd.DataFrame:
    """Under headings such as stock_mwh and electricity_price_eur_per_mwh. Hydrogen may come in kg too."""
    import pandas as pd

    from ghp.models.real_days.replay import COLUMNS

    columns = {}
    for name in ledger.columns:
        units = COLUMNS[name].units if name in COLUMNS else "1"
        columns[_heading(name, units)] = (
            ledger[name].astype(int) if name in COLUMNS and units == "1" else ledger[name]
        )
        if hydrogen_unit == "kg" and name.startswith(_OF_HYDROGEN):
            by_mass, factor = _BY_MASS[units]
            columns[_heading(name, by_mass)] = ledger[name] * factor
    return pd.DataFrame(columns)


def _heading(name: str, units: str) -> str:
    return name if units == "1" else f"{name}_{units.lower().replace('/', '_per_')}"


def aligned(lines: Sequence[Sequence[str]], gap: int = 3) -> Iterator[str]:
    """A table for the terminal, with labels in its first column."""
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for label, *cells in lines:
        yield (" " * gap).join([label.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]).rstrip()


def require_writable(folder: Path, names: Iterable[str], inputs: Iterable[str]) -> None:
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(f"{existing} is not a folder that can be written to. Name another with --output.")
    written = {(folder / name).resolve() for name in names}
    for path in [*(str(path) for path in written if path.is_dir()), *inputs]:
        if Path(path).expanduser().resolve() in written:
            raise InputError(f"the output would replace {path}. Name another with --output.")


@contextmanager
def drafts_for(folder: Path) -> Iterator[Path]:
    """A place to write files, which move into `folder` once all are complete."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".draft-", dir=folder) as drafts:
            yield Path(drafts)
            for draft in list(Path(drafts).iterdir()):
                draft.replace(folder / draft.name)
    except OSError as error:
        raise InputError(f"{folder} cannot be written to: {error.strerror}.") from None
