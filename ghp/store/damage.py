"""Find what a store has lost, as by an interrupted copy, before anything in it is taken for done."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from ghp.errors import InputError
from ghp.scenario.records import remember
from ghp.scenario.schema import Scenario
from ghp.store.arrays import Array, Cells, Store, checksum, is_store
from ghp.store.cases import DONE, FAILED, PENDING, UNCHECKED
from ghp.store.disk.folders import Address, Folder, LocalFolder, find_folder
from ghp.store.disk.writing import concurrently
from ghp.store.first_release import must_have_number
from ghp.store.layout import record_array

# A larger series is read, and its checksums are compared, only when it is used.
MOST_READ_BYTES = 250_000_000
MENDING = "Copy it again, or run its sweep again, which computes only what was lost"
_PARTS_NAMED = 3


@dataclass(frozen=True)
class Condition:
    """A store's cases at one moment, by cell. A case that lost anything is pending."""

    status: Array
    is_asked: Array  # by any command
    has_scenario: Array
    damaged: list[str]  # the arrays that lost something

    @property
    def damage(self) -> str:
        more = len(self.damaged) - _PARTS_NAMED
        named = ", ".join(self.damaged[:_PARTS_NAMED]) + (f" and {more} more" if more > 0 else "")
        return f"a part of {named} is lost, cut short or changed" if named else ""


def open_store(given: Address | Folder) -> tuple[Store, Condition]:
    """For reading. Raises InputError unless the store is whole."""
    folder = given if isinstance(given, Folder) else find_folder(given)
    if not is_store(folder):
        if any(folder.read(name) for name in (".zgroup", "zarr.json")):
            raise InputError(
                f"{folder.path} is a Zarr store, but no sweep of ghp wrote it. A copy that xarray saved can "
                "be read from a local folder, by ghp invest, ghp report and ghp.open_results."
            )
        raise InputError(f"there is no ghp store at {folder.path}.")
    store = Store(folder)
    if (condition := examine(store)).damaged:
        raise folder.damaged(condition.damage, MENDING)
    return store, condition


def examine(store: Store, thorough: bool = False) -> Condition:
    """Also hands the store's records to this process. `thorough` reads even the largest series."""
    # Status is written last and read first, so a sweep that is running cannot make a case look damaged.
    status = store.read("status")
    is_asked = store.texts_where("scenario", lambda texts: texts != "")
    has_scenario = is_asked & store.texts_where("scenario", lambda texts: texts != UNCHECKED)
    done, failed = np.flatnonzero(status == DONE), np.flatnonzero(status == FAILED)
    losses = {
        "status": np.flatnonzero(status == ""),
        "scenario": np.concatenate([done[~has_scenario[done]], failed[~is_asked[failed]]]),
        "error": failed[store.texts_where("error", lambda texts: texts == "")[failed]],
    }
    if store.has_checksums:
        for found in concurrently(lambda name: _mismatches(store, name, done, thorough), store.checksums):
            losses |= found
    else:
        losses |= _gaps(store, done[has_scenario[done]])
    for cells in losses.values():
        status[cells] = PENDING

    assert len(store.axes) == len(store.shape)
    concurrently(store.read, store.coordinates)
    for record in store.records.values() if store.digests else ():
        remember(record)
    damaged = [name for name, cells in losses.items() if len(cells)]
    damaged += [name for name in ["scenario", *store.coordinates] if store.arrays[name].lost]
    damaged += [name for name, array in store.arrays.items() if array.torn]
    damaged += [record_array(digest) for digest in store.digests if digest not in store.records]
    return Condition(status, is_asked, has_scenario, list(dict.fromkeys(damaged)))


def is_large(store: Store, name: str) -> bool:
    trailing = store.arrays[name].trailing
    return bool(trailing) and 8 * math.prod(store.shape + trailing) > MOST_READ_BYTES


def _mismatches(store: Store, sums: str, done: Cells, thorough: bool) -> dict[str, Cells]:
    """The done cells whose figures do not give their checksum, under the name of what is to blame."""
    arrays, expected = [store.arrays[name] for name in store.checksums[sums]], store.read(sums, done)
    first, wrong = arrays[0], np.isnan(expected)
    if not is_large(store, first.name) or thorough:
        for chunk, members, places in first.chunking.split(done):
            values = (
                array.load(chunk)[places] if array.chunking == first.chunking else array.read(done[members])
                for array in arrays
            )
            wrong[members] = checksum(values) != expected[members]
    elif isinstance(store.folder, LocalFolder):
        for chunk, members, _ in first.chunking.split(done):
            if not first.looks_whole(chunk):
                first.load(chunk)  # which notes what is wrong with it
                wrong[members] |= expected[members] != 0
    lost = [array.name for array in [*arrays, store.arrays[sums]] if array.lost]
    return dict.fromkeys(lost or [first.name if first.trailing else "the figures"], done[wrong])


def _gaps(store: Store, done: Cells) -> dict[str, Cells]:
    """The same for a store without checksums."""
    decode: Callable[[str], Scenario] = lru_cache(4096)(store.codec.decode)

    def gaps_in(name: str) -> Cells:
        array, wrong = store.arrays[name], np.zeros(len(done), dtype=bool)
        for chunk, members, places in array.chunking.split(done):
            if is_large(store, name) and isinstance(store.folder, LocalFolder) and array.looks_whole(chunk):
                continue
            blank = members[np.isnan(array.load(chunk)[places].reshape(len(places), -1)[:, 0])]
            if chunk in array.torn:
                wrong[members] = True
            elif len(cells := done[blank]):
                scenarios = [decode(text) for text in store.read("scenario", cells)]
                wrong[blank] = must_have_number(name, scenarios, partial(store.read, cells=cells))
        return done[wrong]

    return dict(zip(store.variables, concurrently(gaps_in, store.variables), strict=True))
