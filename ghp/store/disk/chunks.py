"""Arrays in Zarr's format 2, read and written by case.

A *cell* is a case's index in the flattened arrays. A chunk holds a box of cells, with all values of each.
The zarr package reads the same files, but takes longer to load and to make a store than a small case takes
to solve, and it fills in a chunk that is lost without a word.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numcodecs import Blosc, VLenUTF8
from numpy.typing import NDArray

from ghp.store.disk.folders import Folder, LocalFolder
from ghp.store.disk.writing import link

Cells = NDArray[np.int64]
Array = NDArray[Any]

_CHUNK_CASES = 16_384
_CHUNK_VALUES = 131_072
# An array that grows keeps the shape of its chunks until it has this many times more of them than it needs.
_MOST_SURPLUS = 3
_BLOSC, _TEXT = Blosc("lz4", clevel=5, shuffle=Blosc.SHUFFLE), VLenUTF8()
_HEADER_BYTES = 16


@dataclass(frozen=True)
class Chunking:
    """How cells fall into chunks. In the numbers of both, the last dimension runs fastest."""

    shape: tuple[int, ...]
    lengths: tuple[int, ...]

    @classmethod
    def fitting(cls, shape: tuple[int, ...], values_each: int, former: Sequence[int] = ()) -> "Chunking":
        """The last dimensions whole, one in part, and 1 of each before it. Or else the `former` lengths."""
        room = max(1, min(_CHUNK_CASES, _CHUNK_VALUES // values_each))
        lengths = []
        for size in reversed(shape):
            lengths.append(math.ceil(size / math.ceil(size / room)))
            room = max(1, room // size)
        best, kept = cls(shape, tuple(reversed(lengths))), cls(shape, tuple(former))
        return kept if len(former) == len(shape) and kept.count <= _MOST_SURPLUS * best.count else best

    @cached_property
    def counts(self) -> tuple[int, ...]:
        return tuple(math.ceil(size / length) for size, length in zip(self.shape, self.lengths, strict=True))

    @property
    def count(self) -> int:
        return math.prod(self.counts)

    def locate(self, cells: Cells) -> tuple[Cells, Cells]:
        """Each cell's chunk, and its place in it."""
        chunks, places, stride = np.zeros_like(cells), np.zeros_like(cells), math.prod(self.shape)
        for size, length, count in zip(self.shape, self.lengths, self.counts, strict=True):
            stride //= size
            chunk, place = np.divmod(cells // stride % size, length)
            chunks, places = chunks * count + chunk, places * length + place
        return chunks, places

    def split(self, cells: Cells) -> Iterator[tuple[int, Cells, Cells]]:
        """For each chunk with any of the cells: its number, which of the cells, and their places in it."""
        chunks, places = self.locate(cells)
        order = np.argsort(chunks, kind="stable")
        for members in np.split(order, np.flatnonzero(np.diff(chunks[order])) + 1) if len(cells) else ():
            yield int(chunks[members[0]]), members, places[members]


class ChunkedArray:
    """`layout` is its `.zarray`. The first `case_ndim` dimensions are those of the cases."""

    def __init__(self, folder: Folder, name: str, layout: Mapping[str, Any], case_ndim: int) -> None:
        if (layout["compressor"] or {}).get("id") != "blosc":
            raise folder.damaged(f"another program has written {name} anew, with another compressor")
        self.folder, self.name = folder, name
        self.chunking = Chunking(tuple(layout["shape"][:case_ndim]), tuple(layout["chunks"][:case_ndim]))
        self.trailing: tuple[int, ...] = tuple(layout["shape"][case_ndim:])
        self.dtype = np.dtype(layout["dtype"])
        self.is_text = self.dtype == object
        self.blank = "" if self.is_text else np.nan if self.dtype.kind == "f" else 0
        self.lost: set[int] = set()  # chunks that were asked for, and are missing or unreadable
        self.torn: set[int] = set()  # the unreadable ones
        self._seen: set[int] = set()

    def read(self, cells: Cells | None = None) -> Array:
        """By cell. A lost chunk reads as blank, and is noted in `lost`."""
        cells = np.arange(math.prod(self.chunking.shape)) if cells is None else cells
        values = np.empty((len(cells), *self.trailing), self.dtype)
        for chunk, members, places in self.chunking.split(cells):
            found = self.load(chunk)[places]
            values[members] = _shared(found.tolist()) if self.is_text else found
        return values

    def write(self, cells: Cells, values: Array | str) -> None:
        for chunk, members, places in self.chunking.split(cells):
            block = self.load(chunk)
            new = values if isinstance(values, str) else values[members]
            if chunk in self.lost or not self._holds(block[places], new):
                block[places] = new
                self.save(chunk, block)

    def load(self, chunk: int) -> Array:
        """By place in the chunk."""
        content = self.folder.read(self.key(chunk))
        try:
            # Blosc does not notice a chunk that was cut short, and reads on beyond its end.
            if content and _stated_size(content) == len(content):
                block = self._decoded(_BLOSC.decode(content)).reshape(self._block_shape)
                self._seen.add(chunk)
                return block
        except (RuntimeError, ValueError, SystemError):
            pass
        if chunk in self._seen:
            raise self.folder.damaged(f"{self.key(chunk)} was lost while it was being read")
        self.lost.add(chunk)
        if content is not None:
            self.torn.add(chunk)
        return self.blank_block()

    def save(self, chunk: int, block: Array) -> None:
        assert isinstance(self.folder, LocalFolder)
        self.folder.write(self.key(chunk), _BLOSC.encode(_TEXT.encode(block) if self.is_text else block))
        self.lost.discard(chunk)

    def share(self, chunk: int, source: "ChunkedArray", source_chunk: int) -> bool:
        """Take over another array's chunk without reading it, if it is there and has the same shape."""
        assert isinstance(self.folder, LocalFolder) and isinstance(source.folder, LocalFolder)
        file = source.folder.path / source.key(source_chunk)
        if fits := source._block_shape == self._block_shape and file.is_file():
            link(file, self.folder.path / self.key(chunk))
        return fits

    def looks_whole(self, chunk: int) -> bool:
        """Whether a local chunk is there and as long as it says, which takes no reading of its values."""
        assert isinstance(self.folder, LocalFolder)
        header, size = self.folder.read_start(self.key(chunk), _HEADER_BYTES)
        return bool(header and _stated_size(header) == size)

    def blank_block(self) -> Array:
        return np.full(self._block_shape, self.blank, self.dtype)

    def key(self, chunk: int) -> str:
        indices = [*np.unravel_index(chunk, self.chunking.counts), *[0] * len(self.trailing)]
        return f"{self.name}/{'.'.join(map(str, indices)) or 0}"

    @property
    def _block_shape(self) -> tuple[int, ...]:
        return (math.prod(self.chunking.lengths), *self.trailing)

    def _holds(self, old: Array, new: Array | str) -> bool:
        return bool((old == new).all()) if self.is_text else old.tobytes() == np.asarray(new).tobytes()

    def _decoded(self, content: bytes) -> Array:
        return (
            np.asarray(_TEXT.decode(content)) if self.is_text else np.frombuffer(content, self.dtype).copy()
        )


def layout_of(
    chunking: Chunking, trailing: Sequence[int], dtype: np.dtype[Any], fills: bool
) -> dict[str, Any]:
    """A `.zarray`. Only figures have a fill value, or xarray would turn each 0 or empty string into NaN."""
    return {
        "zarr_format": 2,
        "shape": [*chunking.shape, *trailing],
        "chunks": [*chunking.lengths, *trailing],
        "dtype": dtype.str,
        "fill_value": "NaN" if fills else None,
        "order": "C",
        "filters": [_TEXT.get_config()] if dtype.kind == "O" else None,
        "compressor": _BLOSC.get_config(),
        "dimension_separator": ".",
    }


def fitted(values: Array, shape: tuple[int, ...]) -> Array:
    """Cut, or padded with NaN, to a shape."""
    if values.shape == shape:
        return values
    padded = np.full(shape, np.nan)
    common = tuple(slice(min(sizes)) for sizes in zip(values.shape, shape, strict=True))
    padded[common] = values[common]
    return padded


def _shared(texts: list[str]) -> Array:
    """Equal texts become one object, as a million statuses would take 60 MB."""
    distinct = {text: text for text in set(texts)}
    return np.fromiter(map(distinct.__getitem__, texts), dtype=object, count=len(texts))


def _stated_size(content: bytes) -> int:
    return int.from_bytes(content[12:_HEADER_BYTES], "little") if len(content) >= _HEADER_BYTES else -1
