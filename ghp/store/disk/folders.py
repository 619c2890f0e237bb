"""Where a store's files are: in a folder, in a zip file, or at a URL."""

import os
import re
import tempfile
import urllib.parse
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import IO, Any

from ghp.errors import InputError, did_you_mean
from ghp.store.disk.writing import readable_copy, write_file

Address = str | os.PathLike[str]

_URL = re.compile(r"(?:[a-z0-9]+::)*[a-z][a-z0-9+]+://", re.IGNORECASE)
_IN_ZIP = re.compile(r"zip(?:://(?P<inner>.*?))?::(?P<archive>.+)")
_FILES_KEPT = 256
_SECONDS_TO_ANSWER = 60


class Folder:
    """Files by their key, such as `status/0`. This one is only read."""

    def __init__(self, path: Path | str, fetch: Callable[[str], bytes | None]) -> None:
        self.path, self._fetch = path, fetch

    def read(self, key: str) -> bytes | None:
        """None if there is no such file. One that is there but fails to load is an error."""
        with _loading(self.path, key):
            return self._fetch(key)

    def damaged(
        self, what: str, remedy: str = "Copy it again, or compute it anew with overwrite=true"
    ) -> InputError:
        return InputError(f"the store {self.path} is damaged: {what}. {remedy}.")


class LocalFolder(Folder):
    path: Path

    def __init__(self, path: Path, durable: bool = True) -> None:
        self.path, self._durable, self._inode = path, durable, _inode(path)

    @property
    def was_replaced(self) -> bool:
        return _inode(self.path) != self._inode

    def read(self, key: str) -> bytes | None:
        return self.read_start(key, -1)[0]

    def read_start(self, key: str, length: int) -> tuple[bytes | None, int]:
        """A file's first bytes, and its size."""
        try:
            with (self.path / key).open("rb") as stream:
                return stream.read(length), os.fstat(stream.fileno()).st_size
        except (FileNotFoundError, NotADirectoryError):
            return None, 0
        except OSError as error:
            raise InputError(f"{self.path / key} cannot be read: {error.strerror}.") from None
        finally:
            if self.was_replaced:
                raise InputError(f"{self.path} grew or was replaced while it was being read. Try again.")

    def write(self, key: str, content: bytes) -> None:
        write_file(self.path / key, content, self._durable)


def find_folder(given: Address) -> Folder:
    """The files of the store that a user names."""
    address = os.fspath(given)
    path = local_path(address)
    if not (path and os.path.exists(path)) and (chained := _IN_ZIP.fullmatch(address)):  # noqa: PTH110
        return _zip_folder(address, chained["archive"], chained["inner"] or "")
    if path is None:
        is_zip = urllib.parse.urlsplit(address).path.lower().endswith(".zip")
        return _zip_folder(address, address) if is_zip else _remote_folder(address)
    path = readable_copy(real_path(path))
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises for a name too long)
        others = [str(Path(address).parent / other.name) for other in path.parent.glob("*.zarr")]
        raise InputError(f"the store {address} does not exist.{did_you_mean(address, others)}")
    if path.is_file() and path.suffix.lower() == ".zip":
        return _zip_folder(address, address)
    if not any((path / name).is_file() for name in (".zgroup", ".zmetadata", "zarr.json")):
        inside = [str(Path(address) / other.name) for other in sorted(path.glob("*.zarr"))[:5]]
        raise InputError(
            f"{address} is no ghp store." + (f" It holds {', '.join(inside)}." if inside else "")
        )
    return LocalFolder(path)


def local_path(address: str) -> Path | None:
    """None for a URL, unless that is a `file://` address of this machine."""
    if not _URL.match(address):
        return Path(address)
    scheme, host, path = re.split("://|(?=/)", f"{address}/", maxsplit=2)
    is_here = scheme.lower() == "file" and host in ("", "localhost")
    return Path(urllib.parse.unquote(path)) if is_here else None


def local_stand_in(given: Address) -> Path:
    """Where what is made from a store goes: beside it, or for a URL in the current folder."""
    address = os.fspath(given)
    address = chained["archive"] if (chained := _IN_ZIP.fullmatch(address)) else address
    path = local_path(address) or Path(PurePosixPath(urllib.parse.urlsplit(address).path).name or "store")
    return path.with_suffix("") if path.suffix.lower() == ".zip" else path


def real_path(given: Address) -> Path:
    """One name for a folder however it is spelled, so that it has one lock."""
    return Path(os.path.realpath(os.path.expanduser(given)))  # noqa: PTH111 (Path's raises for ~nobody)


def _remote_folder(url: str) -> Folder:
    files, root = _file_system(url)
    # A signed address has its query after each file's name.
    root, mark, query = root.partition("?")

    @lru_cache(_FILES_KEPT)
    def fetch(key: str) -> bytes | None:
        name = urllib.parse.quote(key) if root.startswith("http") else key
        try:
            return bytes(files.cat_file(f"{root.rstrip('/')}/{name}{mark}{query}"))
        except FileNotFoundError:
            return None

    return Folder(url, fetch)


def _zip_folder(address: str, archive: str, inner: str = "") -> Folder:
    import zipfile

    with _loading(address, "the zip file"):
        path = local_path(archive)
        members = zipfile.ZipFile(real_path(path) if path else _downloaded(archive))
    # Some tools start each name with ./
    names = {PurePosixPath(name): name for name in members.namelist()}
    stores = [name.parent.parent for name in names if name.match("status/.zarray")]
    root = PurePosixPath(inner.strip("/")) if inner.strip("/") or not stores else stores[0]
    if len(stores) > 1 and not inner.strip("/"):
        raise InputError(
            f"{address} holds several stores ({', '.join(map(str, stores))}). "
            f"Name one, as in zip://{root}::{archive}."
        )
    return Folder(address, lambda key: members.read(names[root / key]) if root / key in names else None)


def _downloaded(url: str) -> IO[bytes]:
    """Whole, as many servers cannot send the parts that a zip file is read in."""
    files, path = _file_system(url)
    copy = tempfile.TemporaryFile()  # noqa: SIM115 (It lasts as long as the store is open.)
    with files.open(path, "rb", **({"block_size": 0} if path.startswith("http") else {})) as source:
        while part := source.read(1 << 20):
            copy.write(part)
    return copy


def _file_system(url: str) -> tuple[Any, str]:
    from fsspec.core import url_to_fs

    options: dict[str, Any] = {"skip_instance_cache": True}
    try:
        if url.startswith("http"):
            from aiohttp import ClientTimeout

            options["timeout"] = ClientTimeout(sock_connect=_SECONDS_TO_ANSWER, sock_read=_SECONDS_TO_ANSWER)
        files, path = url_to_fs(url, **options)
    except (ImportError, ValueError) as error:
        remedy = "It needs the extra s3: pip install 'ghp[s3]'" if url.startswith("s3") else error
        raise InputError(f"the store {url} cannot be opened. {remedy}.") from None
    return files, path


@contextmanager
def _loading(store: Path | str, part: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # Each file system has its own kinds.
        reason = "it is not there" if isinstance(error, FileNotFoundError) else str(error) or repr(error)
        raise InputError(f"the store {store} cannot be read: {part} failed to load ({reason}).") from None


def _inode(path: Path) -> int | None:
    try:
        return path.stat().st_ino
    except FileNotFoundError:
        return None
