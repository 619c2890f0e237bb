"""The records that this process knows, by their content. A scenario holds only its record's digest."""

import os
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from ghp.errors import InputError

if TYPE_CHECKING:
    from ghp.files.record import Record
    from ghp.scenario.schema import Scenario

_KNOWN: dict[str, "Record"] = {}
_IN_MEMORY = "unsaved record "


def remember(record: "Record") -> None:
    _KNOWN.setdefault(record.digest, record)


def name_in_memory(record: "Record") -> str:
    """What `record.file` calls a record that has no file."""
    remember(record)
    return _IN_MEMORY + record.digest


def record_of(scenario: "Scenario") -> "Record":
    """From a store or a driver that has handed it over, or else from its file."""
    file, digest = scenario.record.file, scenario.record.digest
    if file is None or digest is None:
        raise InputError(f"model={scenario.model} uses no record.")
    if digest not in _KNOWN and locate_record(file)[1] != digest:
        raise InputError(
            f"the record {file} has changed since this scenario was made. Load the scenario again."
        )
    return _KNOWN[digest]


def locate_record(file: str) -> tuple[str, str]:
    """The file's absolute path and its record's digest. It is read again only if it has changed."""
    if file.startswith(_IN_MEMORY) and (digest := file.removeprefix(_IN_MEMORY)) in _KNOWN:
        return file, digest
    path = os.path.abspath(os.path.expanduser(file))  # noqa: PTH100, PTH111 (Path is slow, once for each case)
    try:
        found = os.stat(path)  # noqa: PTH116
        version = (found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns)
    except (OSError, ValueError):
        version = None  # Reading it says what is wrong.
    return path, _read(path, version)


@lru_cache(maxsize=4096)
def _read(path: str, version: object) -> str:
    from ghp.files.record_file import read_record

    try:
        record = read_record(Path(path))
    except InputError as error:
        raise InputError(f"record.file: {error}") from None
    remember(record)
    return record.digest
