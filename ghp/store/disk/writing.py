"""Changes to files and folders that either happen or do not, also under a kill or a power cut."""

import ctypes
import glob
import os
import shutil
import sys
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import TypeVar

_AT_FDCWD, _RENAME_EXCHANGE = -100, 2
_THREADS = 4

Item = TypeVar("Item")
Result = TypeVar("Result")


def concurrently(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """For work that mostly waits, on a disk or a server."""
    with ThreadPoolExecutor(_THREADS) as threads:
        return list(threads.map(function, items))


def write_file(path: Path, content: bytes, durable: bool) -> None:
    """Readers see the old content or the new. If `durable`, the new outlasts a power cut."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.partial")
    try:
        with partial.open("wb") as stream:
            stream.write(content)
            stream.flush()
            if durable:
                os.fsync(stream.fileno())
        partial.replace(path)
    except OSError:
        partial.unlink(missing_ok=True)
        raise
    if durable:
        _sync(path.parent)


def link(source: str | Path, copy: str | Path) -> None:
    """A copy that shares its bytes where the file system can. Safe, as ghp changes no file in place."""
    try:
        os.link(source, copy)
    except OSError:
        shutil.copy2(source, copy)


@contextmanager
def replacing(store: Path) -> Iterator[Path]:
    """Yield a new folder, which takes the store's place once it is complete and on the disk."""
    draft = beside(store, f"draft-{uuid.uuid4().hex[:8]}")
    draft.mkdir()
    try:
        yield draft
        concurrently(_sync, [draft, *filter(_is_new, draft.rglob("*"))])
        if not store.exists():
            draft.rename(store)
        else:
            shutil.copymode(store, draft)
            if not _exchange(draft, store):
                store.rename(beside(store, "previous"))
                draft.rename(store)
        _sync(store.parent)
    finally:
        recover(store)


def readable_copy(store: Path) -> Path:
    """The store, or what it was before a replacement that was cut short between its two renames."""
    previous = beside(store, "previous")
    return previous if os.path.lexists(previous) and not os.path.lexists(store) else store


def recover(store: Path) -> None:
    """Undo or finish what a killed run left. Only for the holder of the lock."""
    if (copy := readable_copy(store)) != store:
        copy.rename(store)
    for leftover in [beside(store, "previous"), *store.parent.glob(f".{glob.escape(store.name)}.draft-*")]:
        shutil.rmtree(leftover, ignore_errors=True)


def beside(store: Path, ending: str) -> Path:
    return store.parent / f".{store.name}.{ending}"


def _is_new(path: Path) -> bool:
    return not path.is_symlink() and (path.is_dir() or path.stat().st_nlink == 1)


def _sync(path: Path) -> None:
    # Windows and some network file systems cannot sync a folder.
    with suppress(OSError) if path.is_dir() or sys.platform == "win32" else nullcontext():
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _exchange(first: Path, second: Path) -> bool:
    """Swap two folders in one step, where the system can."""
    rename = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    return rename is not None and not rename(
        _AT_FDCWD, bytes(first), _AT_FDCWD, bytes(second), _RENAME_EXCHANGE
    )
