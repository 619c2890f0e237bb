"""Keep a store's folder whole: one writer, and changes that either happen or do not."""

import ctypes
import glob
import os
import shutil
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from ghp.errors import InputError

_AT_FDCWD, _RENAME_EXCHANGE = -100, 2


def real_path(given: str | os.PathLike[str]) -> Path:
    """One name for a folder however it is spelled, so that it has one lock."""
    return Path(os.path.realpath(os.path.expanduser(given)))  # noqa: PTH111 (Path's raises for ~nobody)


@contextmanager
def locked(store: Path) -> Iterator[None]:
    """Be the store's only writer. The system frees the lock of a process that dies."""
    made = [folder for folder in store.parents if not folder.exists()]
    lock = FileLock(_beside(store, "lock"), blocking=False)
    try:
        store.parent.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(f"{store} is in use by another run. Wait for it, or give another store=.") from None
    except OSError as error:
        raise InputError(f"the store {store} cannot be written: {error.strerror}.") from None
    try:
        _recover(store)
        yield
    finally:
        # Before the release: filelock rejects a lock on a file that has been unlinked meanwhile.
        with suppress(OSError):
            _beside(store, "lock").unlink()
        lock.release()
        with suppress(OSError):
            for folder in made:
                folder.rmdir()


@contextmanager
def replacing(store: Path) -> Iterator[Path]:
    """Yield a new folder, which takes the store's place once it is complete."""
    draft = _beside(store, f"draft-{uuid.uuid4().hex[:8]}")
    draft.mkdir()
    try:
        yield draft
        if not store.exists():
            draft.rename(store)
            return
        shutil.copymode(store, draft)
        if not _exchange(draft, store):
            store.rename(_beside(store, "previous"))
            draft.rename(store)
    finally:
        _recover(store)


def folder_id(store: Path) -> int | None:
    """Changes when another folder takes the store's place."""
    try:
        return store.stat().st_ino
    except FileNotFoundError:
        return None


def readable_copy(store: Path) -> Path:
    """The store, or what it was before a replacement that was cut short between its two renames."""
    previous = _beside(store, "previous")
    return previous if os.path.lexists(previous) and not os.path.lexists(store) else store


def write_file(path: Path, content: bytes, durable: bool) -> None:
    """Readers see the old content or the new. If `durable`, that holds after a power cut too."""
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


def _beside(store: Path, ending: str) -> Path:
    return store.parent / f".{store.name}.{ending}"


def _recover(store: Path) -> None:
    if (copy := readable_copy(store)) != store:
        copy.rename(store)
    for leftover in [_beside(store, "previous"), *store.parent.glob(f".{glob.escape(store.name)}.draft-*")]:
        shutil.rmtree(leftover, ignore_errors=True)


def _exchange(first: Path, second: Path) -> bool:
    """Swap two folders in one step, where the system can."""
    rename = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    return rename is not None and not rename(
        _AT_FDCWD, bytes(first), _AT_FDCWD, bytes(second), _RENAME_EXCHANGE
    )
