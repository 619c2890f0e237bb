"""An open store: its axes, and its variables by cell."""

import json
import math
import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ghp.errors import InputError
from ghp.models.variables import Variable
from ghp.store.axes import Axis, StoredRows
from ghp.store.cases import DONE, FAILED, ScenarioCodec
from ghp.store.coordinates import coordinate_names
from ghp.store.disk.chunks import Array, Cells, ChunkedArray, fitted
from ghp.store.disk.folders import Folder, LocalFolder
from ghp.store.disk.metadata import Metadata
from ghp.store.disk.writing import concurrently
from ghp.store.first_release import variables_held
from ghp.store.layout import (
    PRIVATE,
    TEXT_VARIABLES,
    check_format,
    checksum_arrays,
    record_array,
    values_per_case,
)

if TYPE_CHECKING:
    from ghp.files.record import Record

__all__ = ["Array", "Cells", "Store", "is_store", "values_per_case"]

_COPY_VALUES = 8_000_000
_CHECKSUM_PRIME = 2**53 - 111  # the largest that a float holds exactly


def is_store(place: Path | Folder) -> bool:
    """Whether a sweep wrote it, however damaged it may be. A copy that xarray wrote is none."""
    try:
        metadata = Metadata(LocalFolder(place) if isinstance(place, Path) else place)
        return "axes" in (metadata.get(f"{PRIVATE}/.zattrs") or {})
    except (InputError, OSError):
        if isinstance(place, Path):
            return False
        raise


class Store:
    """Only the holder of its lock may write, and from one thread at a time. `damage.py` checks it."""

    def __init__(self, place: Path | Folder) -> None:
        self.folder = LocalFolder(place) if isinstance(place, Path) else place
        self.path, self.metadata = self.folder.path, Metadata(self.folder)
        private, own = self.metadata[f"{PRIVATE}/.zattrs"], self.metadata.get(".zattrs") or {}
        # xarray drops the root's attributes when a user adds a variable, so they have a spare copy.
        self.attrs: dict[str, Any] = private.get("attributes", {}) | own
        self.metadata.is_whole &= self.attrs == own
        if "format_version" in self.attrs:
            check_format(self.attrs, self.path)
        try:
            self._read_layout(private)
        except (KeyError, TypeError, json.JSONDecodeError) as error:
            raise self.folder.damaged(f"its metadata cannot be read ({error!r})") from None

    def _read_layout(self, private: Mapping[str, Any]) -> None:
        self.metadata.get(".zgroup")  # to learn whether it is lost
        self._axes: list[dict[str, Any]] = private["axes"]
        self.model_version: int = self.attrs["model_version"]
        self.codec = ScenarioCodec(self.attrs["config"])
        self.sizes: dict[str, int] = private["sizes"]
        self.fixed: dict[str, Any] = json.loads(private["fixed"])
        self.digests: list[str] = private.get("records", [])
        self.has_checksums = "variables" in private
        self.variables = {}
        for name in private["variables"] if self.has_checksums else variables_held(self.sizes):
            about = self.metadata[f"{name}/.zattrs"]
            dims = tuple(about["_ARRAY_DIMENSIONS"][len(self._axes) :])
            self.variables[name] = Variable(about["units"], about["long_name"], dims)
        self.checksums = checksum_arrays(self.variables) if self.has_checksums else {}
        self.texts = [name for name in TEXT_VARIABLES if self.has_checksums or name != "warnings"]
        self.coordinates = [*(name for axis in self._axes for name in coordinate_names(**axis)), *self.sizes]
        by_case = [*self.texts, *self.variables, *self.checksums]
        plain = [*self.coordinates, *(f"{PRIVATE}/{axis['dim']}" for axis in self._axes)]
        dimensions = dict.fromkeys(by_case, len(self._axes))
        dimensions |= dict.fromkeys([*plain, *map(record_array, self.digests)], 1)
        self.arrays = {
            name: ChunkedArray(self.folder, name, self.metadata[f"{name}/.zarray"], count)
            for name, count in dimensions.items()
        }
        self.shape = self.arrays["status"].chunking.shape

    @cached_property
    def axes(self) -> tuple[Axis, ...]:
        axes = []
        for axis in self._axes:
            rows = self.read(name := f"{PRIVATE}/{axis['dim']}")
            if self.arrays[name].lost:
                raise self.folder.damaged(f"{name}, which has the values of that axis, is lost or cut short")
            axes.append(Axis(axis["dim"], tuple(axis["keys"]), StoredRows(rows.tolist()), axis["design"]))
        return tuple(axes)

    @cached_property
    def records(self) -> "dict[str, Record]":
        """By digest, without those that are damaged."""
        from zipfile import BadZipFile

        from ghp.files.record import Record

        records = []
        for digest in self.digests:
            try:
                records.append(Record.from_bytes(self.read(record_array(digest)).tobytes()))
            except (BadZipFile, EOFError, ValueError, zlib.error):
                continue
        return {record.digest: record for record in records}

    def read(self, name: str, cells: Cells | None = None) -> Array:
        """A variable by cell, in all cells or in some."""
        return self.arrays[name].read(cells)

    def texts_where(self, name: str, test: Callable[[Array], Array]) -> Array:
        """By cell. It takes a chunk at a time, as a million scenarios would fill the memory."""
        array, holds = self.arrays[name], np.zeros(math.prod(self.shape), dtype=bool)
        for chunk, cells, places in array.chunking.split(np.arange(len(holds))):
            holds[cells] = test(array.load(chunk)[places])
        return holds

    def record_cases(self, cells: Cells, scenarios: Sequence[str], warnings: Iterable[Iterable[str]]) -> None:
        """What is known of cases before they run. The scenarios are in this store's encoding."""
        self.arrays["scenario"].write(cells, np.array(scenarios, dtype=object))
        self.arrays["warnings"].write(cells, np.array(list(map(as_lines, warnings)), dtype=object))

    def record_done(self, cells: Cells, figures: Mapping[str, Array]) -> None:
        """Each variable by case. Status goes last, and only after all else is on the disk."""
        columns = {**figures, "warnings": self.read("warnings", cells)}
        sums = {name: checksum(columns[part] for part in parts) for name, parts in self.checksums.items()}
        writes: dict[str, Array | str] = {**figures, **sums, "error": ""}
        concurrently(lambda name: self.arrays[name].write(cells, writes[name]), writes)
        self.arrays["status"].write(cells, DONE)

    def record_failed(self, cells: Cells, errors: Sequence[str]) -> None:
        self.arrays["error"].write(cells, np.array(errors, dtype=object))
        self.arrays["status"].write(cells, FAILED)

    def seal(self, sums: str, done: Cells) -> None:
        """Give done cells the checksum of what they hold now."""
        names, values = self.checksums[sums], np.empty(len(done))
        for _, members, _ in self.arrays[names[0]].chunking.split(done):
            values[members] = checksum(self.read(name, done[members]) for name in names)
        self.arrays[sums].write(done, values)

    def copy_done(self, cells: Cells, source: "Store", source_cells: Cells) -> None:
        """Give cells the figures of finished cells, of this store or another."""
        order = np.argsort(cells)
        widest = max(values_per_case(store.variables, store.sizes) for store in (self, source))
        for start in range(0, len(cells), step := max(1, _COPY_VALUES // widest)):
            part, figures = order[start : start + step], {}
            for name in self.variables:
                shape = (len(part), *self.arrays[name].trailing)
                is_there = name in source.variables
                figures[name] = (
                    fitted(source.read(name, source_cells[part]), shape)
                    if is_there
                    else np.full(shape, np.nan)
                )
            self.record_done(cells[part], figures)


def as_lines(warnings: Iterable[str]) -> str:
    return "\n".join(" ".join(warning.splitlines()) for warning in warnings)


def checksum(variables: Iterable[Array]) -> Array:
    """A number for each case. NaN adds nothing, so it stays when the store gains variables or days."""
    total: Any = np.uint64(0)
    for values in variables:
        if values.dtype == object:
            total = total + np.array([zlib.crc32(text.encode()) for text in values], dtype=np.uint64)
        else:
            bits = np.where(np.isnan(values), np.uint64(0), values.view(np.uint64) + np.uint64(1))
            total = total + bits.sum(axis=tuple(range(1, bits.ndim)))
    return np.asarray(total % np.uint64(_CHECKSUM_PRIME), dtype=float)
