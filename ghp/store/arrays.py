"""The Zarr store of a sweep. `docs/store.md` gives its format.

A *cell* is a case's index in the flattened arrays. Each chunk holds a run of consecutive cells.
"""

import asyncio
import json
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import zarr
from numpy.typing import NDArray
from zarr.abc.buffer import Buffer
from zarr.storage import LocalStore

from ghp.errors import InputError, did_you_mean
from ghp.models.variables import DIMENSIONS, VARIABLES, Variable
from ghp.store.axes import Axis, Row, shape_of
from ghp.store.cases import DONE, FAILED
from ghp.store.coordinates import coordinates_of
from ghp.store.disk import folder_id, readable_copy, real_path, write_file

FORMAT_VERSION = 1
# What only ghp needs to resume and grow the store. xarray passes over subgroups.
_PRIVATE = "_sweep"
_CHUNK_CASES = 16_384
_CHUNK_VALUES = 131_072
_COPY_VALUES = 8_000_000

TEXT_VARIABLES = {
    "status": Variable("1", "Status: pending, done or failed"),
    "error": Variable("1", "Why the case failed"),
    "scenario": Variable("1", "Scenario, as JSON of its differences from the config attribute"),
}

Cells = NDArray[np.int64]
Array = NDArray[Any]


class _Folder(LocalStore):
    """Writes through to the disk, so that no status gets there before the figures that it vouches for."""

    durable = True

    async def set(self, key: str, value: Buffer) -> None:
        await asyncio.to_thread(write_file, self.root / key, value.to_bytes(), self.durable)


def is_store(path: Path) -> bool:
    try:
        return (path / _PRIVATE).is_dir() and "ghp_version" in json.loads((path / ".zattrs").read_bytes())
    except (OSError, ValueError):
        return False


def find_store(given: str | os.PathLike[str]) -> Path:
    """The folder of a Zarr store that a user names."""
    path = readable_copy(real_path(given))
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises for a name too long)
        others = [str(Path(given).parent / other.name) for other in path.parent.glob("*.zarr")]
        raise InputError(f"the store {given} does not exist.{did_you_mean(str(given), others)}")
    if not (path / ".zgroup").is_file() and not (path / "zarr.json").is_file():
        inside = [str(Path(given) / other.name) for other in sorted(path.glob("*.zarr"))[:5]]
        raise InputError(f"{given} is no ghp store." + (f" It holds {', '.join(inside)}." if inside else ""))
    return path


def open_store(given: str | os.PathLike[str]) -> "Store":
    if not is_store(path := find_store(given)):
        raise InputError(f"{given} is a Zarr store, but no sweep of ghp wrote it.")
    return Store(path)


def check_format(attrs: Mapping[str, Any], path: Path) -> None:
    if attrs.get("format_version") != FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {attrs.get('format_version')}, from ghp {attrs.get('ghp_version')}, "
            f"but this ghp reads version {FORMAT_VERSION}. Upgrade ghp."
        )


def stored_variables(sizes: Mapping[str, int]) -> dict[str, Variable]:
    return {name: about for name, about in VARIABLES.items() if set(about.dims) <= sizes.keys()}


def values_per_case(sizes: Mapping[str, int]) -> int:
    return sum(math.prod(sizes[dim] for dim in about.dims) for about in stored_variables(sizes).values())


class Store:
    """An open store. Only the holder of its lock may write, and from one thread at a time."""

    def __init__(self, path: Path, durable: bool = True) -> None:
        self.path = path
        self._folder_id = folder_id(path)
        self.attrs: dict[str, Any] = json.loads((path / ".zattrs").read_bytes())
        check_format(self.attrs, path)
        folder = _Folder(path)
        folder.durable = durable
        self._arrays: dict[str, zarr.Array[Any]] = {}
        try:
            self._group = zarr.open_group(folder, mode="r+", zarr_format=2)
            self._private: dict[str, Any] = dict(self._group[_PRIVATE].attrs)
            self.sizes: dict[str, int] = self._private["sizes"]
            self.fixed: dict[str, Any] = json.loads(self._private["fixed"])
            self.shape = self._array("status").shape
        except (KeyError, ValueError, TypeError, OSError) as error:
            raise self._damaged("its metadata", error) from None
        self.variables = stored_variables(self.sizes)

    @cached_property
    def axes(self) -> tuple[Axis, ...]:
        return tuple(
            Axis(
                axis["dim"],
                tuple(axis["keys"]),
                tuple(Row(*json.loads(row)) for row in self.read(f"{_PRIVATE}/{axis['dim']}").tolist()),
                axis["design"],
            )
            for axis in self._private["axes"]
        )

    def foreign_entries(self) -> list[Path]:
        """What a user has put into the folder."""
        coordinates = {coordinate.name for axis in self.axes for coordinate in coordinates_of(axis)}
        own = {_PRIVATE, *TEXT_VARIABLES, *VARIABLES, *DIMENSIONS, *coordinates}
        return [entry for entry in self.path.iterdir() if entry.name not in own and entry.name[0] != "."]

    def read(self, name: str) -> Array:
        """A variable with one value a case, by cell."""
        return self._block(name, ...).ravel()

    def read_cells(self, name: str, cells: Cells) -> Array:
        array = self._array(name)
        trailing = array.shape[len(self.shape) :]
        values = np.empty((len(cells), *trailing))
        for region, members, offsets in self._chunks(array.chunks, cells):
            values[members] = self._block(name, region).reshape(-1, *trailing)[offsets]
        return values

    def record_done(self, cells: Cells, figures: Mapping[str, Array]) -> None:
        for name in self.variables.keys() & figures.keys():
            self._write_cells(name, cells, figures[name])
        self._write_cells("error", cells, "")
        self._write_cells("status", cells, DONE)

    def record_failed(self, cells: Cells, errors: Sequence[str]) -> None:
        self._write_cells("error", cells, np.array(errors, dtype=object))
        self._write_cells("status", cells, FAILED)

    def copy_done(self, cells: Cells, source: "Store", source_cells: Cells) -> None:
        """Give cells the results of finished cells, of this store or another."""
        order = np.argsort(cells)
        step = max(1, _COPY_VALUES // max(values_per_case(self.sizes), values_per_case(source.sizes)))
        for start in range(0, len(cells), step):
            part = order[start : start + step]
            figures = {
                name: fitted(source.read_cells(name, source_cells[part]), (len(part), *self.shape_of(name)))
                for name in self.variables.keys() & source.variables.keys()
            }
            self.record_done(cells[part], figures)

    def shape_of(self, name: str) -> tuple[int, ...]:
        """Of one case's figure."""
        return tuple(self.sizes[dim] for dim in self.variables[name].dims)

    def _array(self, name: str) -> "zarr.Array[Any]":
        if name not in self._arrays:
            array = self._group[name]
            assert isinstance(array, zarr.Array)
            self._arrays[name] = array
        return self._arrays[name]

    def _block(self, name: str, region: Any) -> Array:
        try:
            block = np.asarray(self._array(name)[region])
        except (KeyError, ValueError, RuntimeError) as error:
            raise self._damaged(name, error) from None
        finally:
            if folder_id(self.path) != self._folder_id:
                raise InputError(f"{self.path} grew or was replaced while it was being read. Try again.")
        return np.array(block, dtype=float if name in VARIABLES else object)

    def _damaged(self, part: str, error: Exception) -> InputError:
        return InputError(
            f"{self.path} is damaged: {part} cannot be read ({error}). "
            "Restore it, or compute it again with overwrite=true."
        )

    def _write_cells(self, name: str, cells: Cells, values: Array | str) -> None:
        array = self._array(name)
        for region, members, offsets in self._chunks(array.chunks, cells):
            block = self._block(name, region)
            by_cell = block.reshape(-1, *array.shape[len(self.shape) :])
            if isinstance(values, str) and (by_cell[offsets] == values).all():
                continue
            by_cell[offsets] = values if isinstance(values, str) else values[members]
            array[region] = block

    def _chunks(self, chunks: Sequence[int], cells: Cells) -> Iterator[tuple[Any, Cells, Cells]]:
        """For each chunk with any of the cells: its region, which of the cells, and their places in it."""
        if not self.shape:
            yield ..., np.arange(len(cells)), cells
            return
        lengths = chunks[: len(self.shape)]
        places = np.unravel_index(cells, self.shape)
        corners = tuple(place - place % length for place, length in zip(places, lengths, strict=True))
        firsts = np.ravel_multi_index(corners, self.shape)
        order = np.argsort(firsts, kind="stable")
        for members in np.split(order, np.flatnonzero(np.diff(firsts[order])) + 1) if len(cells) else ():
            starts = (int(corner[members[0]]) for corner in corners)
            region = tuple(
                slice(start, start + length) for start, length in zip(starts, lengths, strict=True)
            )
            yield region, members, cells[members] - firsts[members]


def fitted(values: Array, shape: tuple[int, ...]) -> Array:
    """Cut, or padded with NaN, to a shape."""
    if values.shape == shape:
        return values
    padded = np.full(shape, np.nan)
    common = tuple(slice(min(sizes)) for sizes in zip(values.shape, shape, strict=True))
    padded[common] = values[common]
    return padded


def create_store(
    path: Path,
    axes: Sequence[Axis],
    sizes: Mapping[str, int],
    texts: Mapping[str, Array],
    attrs: Mapping[str, Any],
    fixed: Mapping[str, Any],
    durable: bool,
) -> Store:
    """A store without figures. `texts` has each of TEXT_VARIABLES by cell."""
    folder = _Folder(path)
    folder.durable = durable
    # Format 2, since xarray warns of format 3 whether its metadata is consolidated or not.
    root = zarr.create_group(folder, zarr_format=2, attributes={"format_version": FORMAT_VERSION, **attrs})
    about_axes = [{"dim": axis.dim, "keys": axis.keys, "design": axis.design} for axis in axes]
    private = root.create_group(
        _PRIVATE, attributes={"axes": about_axes, "sizes": dict(sizes), "fixed": json.dumps(fixed)}
    )
    dims, shape = [axis.dim for axis in axes], shape_of(axes)
    columns = []
    for axis in axes:
        _put(
            private, axis.dim, np.array([json.dumps(row) for row in axis.rows], dtype=object), [axis.dim], {}
        )
        for name, values, about in coordinates_of(axis):
            _put(root, name, values, [axis.dim], about)
            columns += [name] if name != axis.dim else []
    for dim, size in sizes.items():
        _put(root, dim, np.arange(size) + DIMENSIONS[dim].first, [dim], DIMENSIONS[dim].attrs)

    linked = {"coordinates": " ".join(columns)} if columns else {}
    for name, variable in TEXT_VARIABLES.items():
        _put(root, name, texts[name].reshape(shape), dims, variable.attrs | linked)
    for name, variable in stored_variables(sizes).items():
        trailing = tuple(sizes[dim] for dim in variable.dims)
        root.create_array(
            name,
            shape=shape + trailing,
            chunks=_chunk_shape(shape, math.prod(trailing)) + trailing,
            dtype="float64",
            fill_value=np.nan,
            attributes={**variable.attrs, **linked, "_ARRAY_DIMENSIONS": [*dims, *variable.dims]},
        )
    zarr.consolidate_metadata(folder, zarr_format=2)
    return Store(path, durable)


def _put(group: zarr.Group, name: str, values: Array, dims: Sequence[str], attrs: Mapping[str, str]) -> None:
    # Without a fill value, or xarray would turn each 0 or empty string into NaN.
    group.create_array(
        name,
        shape=values.shape,
        chunks=_chunk_shape(values.shape, 1),
        dtype=str if values.dtype == object else values.dtype,
        fill_value=None,
        attributes={**attrs, "_ARRAY_DIMENSIONS": list(dims)},
        config={"write_empty_chunks": True},
    )[...] = values


def _chunk_shape(shape: Sequence[int], values_each: int) -> tuple[int, ...]:
    """The last dimensions whole, one in part, and 1 of each before it."""
    room = max(1, min(_CHUNK_CASES, _CHUNK_VALUES // values_each))
    lengths = []
    for size in reversed(shape):
        lengths.append(math.ceil(size / math.ceil(size / room)))
        room = max(1, room // size)
    return tuple(reversed(lengths))
