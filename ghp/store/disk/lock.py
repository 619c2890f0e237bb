"""One writer for each store, also on file systems without locks.

The lock is a file beside the store that names its holder. Where `flock` works, the system frees it when the
holder dies. Elsewhere the file itself is the lock, and only the holder's own host can tell that it has died.
"""

import os
import socket
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

from ghp.errors import InputError
from ghp.store.disk.writing import beside, recover
from ghp.wording import printable

# A holder writes its name right after it makes the file.
_SECONDS_TO_SIGN = 10


class _Holder(NamedTuple):
    process: int
    host: str
    has_flock: bool

    def __str__(self) -> str:
        return f"process {self.process} on {printable(self.host)}"


@contextmanager
def locked(store: Path) -> Iterator[None]:
    """Be the store's only writer, and clear what a killed one left."""
    file = beside(store, "lock")
    with ExitStack() as held:
        for folder in reversed([folder for folder in store.parents if not folder.exists()]):
            held.callback(_remove, folder)
        try:
            store.parent.mkdir(parents=True, exist_ok=True)
            while (stream := _try_to_take(file, store)) is None:
                pass
        except OSError as error:
            # Such as the lock of another user's run.
            lock = f" If no run uses it, delete {file}." if os.path.lexists(file) else ""
            raise InputError(f"the store {store} cannot be written: {error.strerror}.{lock}") from None
        # Windows removes no open file, and elsewhere it must go while it is still locked.
        held.enter_context(stream)
        held.callback(_remove, file)
        if os.name == "nt":
            stream.close()
        recover(store)
        yield


def _try_to_take(file: Path, store: Path) -> BinaryIO | None:
    """The open lock file, or None if it is worth another try."""
    with ExitStack() as opened:
        try:
            stream, is_new = opened.enter_context(file.open("xb+", buffering=0)), True
        except FileExistsError:
            try:
                stream, is_new = opened.enter_context(file.open("rb+", buffering=0)), False
            except FileNotFoundError:
                if file.is_symlink():
                    file.unlink()
                return None
        try:
            has_flock = _flock(stream)
        except BlockingIOError:
            raise _in_use(store, _holder(stream)) from None
        holder = _holder(stream)
        if not _is_still(file, stream):
            return None
        if not is_new and not (has_flock and (holder is None or holder.has_flock)):
            _require_dead(holder, file, store)
            is_stale = _is_still(file, stream)
            stream.close()
            if is_stale:
                file.unlink(missing_ok=True)
            return None
        stream.seek(0)
        stream.truncate()
        stream.write(f"{os.getpid()}\n{socket.gethostname()}\n{'flock' if has_flock else ''}\n".encode())
        os.fsync(stream.fileno())
        opened.pop_all()
        return stream


def _flock(stream: BinaryIO) -> bool:
    """False where there are no such locks. Raises BlockingIOError if another has it."""
    try:
        import fcntl

        fcntl.flock(stream.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise
    except (ImportError, OSError):
        return False
    return True


def _holder(stream: BinaryIO) -> _Holder | None:
    try:
        process, host, *rest = stream.read(1000).decode().splitlines()
        return _Holder(abs(int(process)), host, "flock" in rest)
    except ValueError:
        return None


def _is_still(file: Path, stream: BinaryIO) -> bool:
    try:
        return os.path.samestat(file.stat(), os.fstat(stream.fileno()))
    except FileNotFoundError:
        return False


def _require_dead(holder: _Holder | None, file: Path, store: Path) -> None:
    import psutil

    if holder is None:
        with suppress(FileNotFoundError):
            if time.time() - file.stat().st_mtime < _SECONDS_TO_SIGN:
                raise _in_use(store, None, file)
    elif holder.host != socket.gethostname():
        raise _in_use(store, holder, file)
    else:
        with suppress(psutil.NoSuchProcess):
            if psutil.Process(holder.process).status() != psutil.STATUS_ZOMBIE:
                raise _in_use(store, holder, file)


def _in_use(store: Path, holder: _Holder | None, doubtful: Path | None = None) -> InputError:
    doubt = f" This file system cannot tell whether that run still lives. If it has ended, delete {doubtful}."
    return InputError(
        f"{store} is in use by another run{f' ({holder})' if holder else ''}. "
        f"Wait for it, or give another store=.{doubt if doubtful else ''}"
    )


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.rmdir() if path.is_dir() else path.unlink()
