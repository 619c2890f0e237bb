"""Make a store in an empty folder, with all that an earlier one held.

A chunk whose cases stay together is linked instead of written, so growing costs what the new cases cost.
"""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ghp.models.variables import DIMENSIONS, Dimension, Variable
from ghp.store.arrays import Array, Cells, Store, as_lines
from ghp.store.axes import Axis, shape_of
from ghp.store.cases import DONE
from ghp.store.coordinates import coordinates_of
from ghp.store.disk.chunks import ChunkedArray, Chunking, fitted, layout_of
from ghp.store.disk.folders import LocalFolder
from ghp.store.layout import (
    ATTRIBUTES,
    FORMAT_VERSION,
    PRIVATE,
    TEXT_VARIABLES,
    checksum_arrays,
    record_array,
)

if TYPE_CHECKING:
    from ghp.files.record import Record

_TEXT, _FLOAT = np.dtype(object), np.dtype("<f8")


@dataclass(frozen=True)
class Contents:
    """What a store is to hold before any case runs."""

    axes: tuple[Axis, ...]
    variables: Mapping[str, Variable]
    sizes: dict[str, int]
    records: "Mapping[str, Record]"
    status: Array  # by cell
    source: Store | None  # the earlier store
    origins: Cells  # by cell: its cell in the source, or -1
    damage: str  # what the source has lost, if anything


def build_store(path: Path, contents: Contents, attrs: Mapping[str, Any], fixed: Mapping[str, Any]) -> Store:
    """The store is not yet consolidated, and not yet synced to the disk."""
    draft = _Draft(LocalFolder(path, durable=False), contents.source)
    draft.add_group("", attrs := {**attrs, "format_version": FORMAT_VERSION})
    draft.add_group(
        f"{PRIVATE}/",
        {
            "axes": [{"dim": axis.dim, "keys": axis.keys, "design": axis.design} for axis in contents.axes],
            "variables": list(contents.variables),
            "sizes": contents.sizes,
            "fixed": json.dumps(fixed),
            "records": list(contents.records),
            "attributes": {name: attrs[name] for name in ATTRIBUTES if name in attrs},
        },
    )
    for digest, record in contents.records.items():
        content = np.frombuffer(record.to_bytes(), np.uint8)
        draft.add_list(record_array(digest), content, f"byte_{digest}", {}, whole=True)
    columns = _add_coordinates(draft, contents)

    dims, shape = [axis.dim for axis in contents.axes], shape_of(contents.axes)
    for name, about in {**TEXT_VARIABLES, **contents.variables}.items():
        trailing = [contents.sizes[dim] for dim in about.dims]
        dtype = _TEXT if name in TEXT_VARIABLES else _FLOAT
        draft.add_variable(name, shape, trailing, dtype, [*dims, *about.dims], about.attrs, columns)
    for name in checksum_arrays(contents.variables):
        draft.add_variable(name, shape, [], _FLOAT, dims, {}, [])
    store = Store(draft.folder)
    _fill(store, contents)
    return store


@dataclass(frozen=True)
class _Draft:
    """Writes metadata, with any attributes that a user gave the same part of the source."""

    folder: LocalFolder
    source: Store | None

    def add_group(self, prefix: str, attrs: Mapping[str, Any]) -> None:
        # Format 2, since xarray warns of format 3 whether its metadata is consolidated or not.
        self._write(f"{prefix}.zgroup", {"zarr_format": 2})
        self._write(f"{prefix}.zattrs", attrs)

    def add_list(
        self, name: str, values: Array, dim: str, attrs: Mapping[str, str], whole: bool = False
    ) -> None:
        chunking = Chunking(values.shape, values.shape) if whole else Chunking.fitting(values.shape, 1)
        self._write(f"{name}/.zarray", layout := layout_of(chunking, [], values.dtype, fills=False))
        self._write(
            f"{name}/.zattrs", {**attrs, **self._former(f"{name}/.zattrs"), "_ARRAY_DIMENSIONS": [dim]}
        )
        ChunkedArray(self.folder, name, layout, 1).write(np.arange(len(values)), values)

    def add_variable(
        self,
        name: str,
        shape: tuple[int, ...],
        trailing: Sequence[int],
        dtype: np.dtype[Any],
        dims: Sequence[str],
        attrs: Mapping[str, str],
        columns: Sequence[str],
    ) -> None:
        old = self.source.arrays.get(name) if self.source else None
        former = old.chunking.lengths if old and list(old.trailing) == trailing else ()
        chunking = Chunking.fitting(shape, math.prod(trailing), former)
        self._write(f"{name}/.zarray", layout_of(chunking, trailing, dtype, fills=dtype == _FLOAT))
        merged = {**attrs, **self._former(f"{name}/.zattrs"), "_ARRAY_DIMENSIONS": dims}
        linked = " ".join(dict.fromkeys([*columns, *str(merged.get("coordinates", "")).split()]))
        self._write(f"{name}/.zattrs", merged | ({"coordinates": linked} if linked else {}))

    def _former(self, key: str) -> dict[str, Any]:
        return (self.source and self.source.metadata.get(key)) or {}

    def _write(self, key: str, content: Mapping[str, Any]) -> None:
        (file := self.folder.path / key).parent.mkdir(exist_ok=True)
        file.write_text(json.dumps(content, indent=2))


def _add_coordinates(draft: _Draft, contents: Contents) -> list[str]:
    """Return the names of those that are no dimension."""
    columns = []
    for axis in contents.axes:
        rows = np.array([json.dumps(row) for row in axis.rows], dtype=object)
        draft.add_list(f"{PRIVATE}/{axis.dim}", rows, axis.dim, {})
        for name, values, about in coordinates_of(axis):
            draft.add_list(name, values, axis.dim, about)
            columns += [name] if name != axis.dim else []
    for dim, size in contents.sizes.items():
        dimension = DIMENSIONS.get(dim) or Dimension("1", dim.replace("_", " ").capitalize())
        draft.add_list(dim, np.arange(size) + dimension.first, dim, dimension.attrs)
    return columns


def _fill(store: Store, contents: Contents) -> None:
    """Texts get all their chunks, and figures each that has a done case."""
    origins, old = contents.origins, contents.source.arrays if contents.source else {}
    cells, done = np.arange(len(origins)), np.flatnonzero(contents.status == DONE)
    store.arrays["status"].write(cells, contents.status)

    @cache
    def parts(chunking: Chunking, is_text: bool) -> list[tuple[int, Cells, Cells]]:
        wanted = cells if is_text else done
        return [
            (chunk, origins[wanted[members]], places) for chunk, members, places in chunking.split(wanted)
        ]

    @cache
    def intact(chunking: Chunking, former: Chunking) -> dict[int, int]:
        return {} if contents.damage else _intact_chunks(chunking, former, origins)

    for name in ["error", "warnings", "scenario", *store.variables, *store.checksums]:
        array, source = store.arrays[name], old.get(name)
        if source is None and name in store.checksums:
            store.seal(name, done)
            continue
        if name == "warnings" and contents.source and source is None:
            _assess(store, contents.source, origins)
            continue
        same = intact(array.chunking, source.chunking) if source else {}
        for chunk, sources, places in parts(array.chunking, array.is_text):
            if source and chunk in same and array.share(chunk, source, same[chunk]):
                continue
            block, held = array.blank_block(), sources >= 0
            if source:
                block[places[held]] = fitted(source.read(sources[held]), (held.sum(), *array.trailing))
            array.save(chunk, block)


def _intact_chunks(new: Chunking, old: Chunking, origins: Cells) -> dict[int, int]:
    """The old chunk for each new one that has just its cases, each in the same place."""
    moved = np.flatnonzero(origins >= 0)
    (chunks, places), (old_chunks, old_places) = new.locate(moved), old.locate(origins[moved])
    partner = np.full(new.count, -1)
    partner[chunks] = old_chunks
    in_place = (old_chunks == partner[chunks]) & (places == old_places)
    held, kept = np.bincount(chunks, minlength=new.count), np.bincount(chunks[in_place], minlength=new.count)
    is_intact = (held > 0) & (kept == held) & (held == np.bincount(old_chunks, minlength=old.count)[partner])
    return {chunk: int(partner[chunk]) for chunk in np.flatnonzero(is_intact).tolist()}


def _assess(store: Store, source: Store, origins: Cells) -> None:
    """A store of the first release kept no warnings."""
    moved, lines = np.flatnonzero(origins >= 0), np.full(len(origins), "", dtype=object)
    lines[moved] = [as_lines(source.codec.assessed(text)) for text in source.read("scenario", origins[moved])]
    store.arrays["warnings"].write(np.arange(len(origins)), lines)
