"""Compile the kernels once, and keep them on disk."""

import hashlib
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.compiler_lock import global_compiler_lock

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they can do without reference counts, which cost more than their loops.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_MOST_WAIT_SECONDS = 15
_FOLDERS_WITHOUT_LOCK: set[Path] = set()


def step(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(Function, numba.njit(function, forceinline=True, no_cpython_wrapper=True, **_OPTIONS))


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, always with the same types."""
    if numba.config.DISABLE_JIT:
        return np.errstate(all="ignore")(function)  # Compiled code wraps round and divides by 0 in silence.
    compiled = numba.njit(function, **_OPTIONS)
    folder = _cache_folder(Path(function.__code__.co_filename).parent)
    if folder is None:
        return cast(Function, compiled)
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        compiled.enable_caching()
    finally:
        numba.config.CACHE_DIR = usual

    @wraps(function)
    def call(*arguments: Any) -> Any:
        if not compiled.overloads:
            signature = tuple(map(numba.typeof, arguments))
            with global_compiler_lock:
                if not compiled.overloads and not _load(compiled, signature):
                    _compile(compiled, signature, folder)
        return compiled(*arguments)

    return cast(Function, call)


def _load(compiled: Any, signature: tuple[Any, ...]) -> bool:
    """Numba's own way to its cache first loads the whole compiler, which takes a third of a second."""
    # A damaged file can raise anything.
    with suppress(Exception):
        if cached := compiled._cache._load_overload(signature, compiled.targetctx):
            compiled.add_overload(cached)
    return bool(compiled.overloads)


def _compile(compiled: Any, signature: tuple[Any, ...], folder: Path) -> None:
    with _turn_to_compile(folder):
        if _load(compiled, signature):
            return
        try:
            compiled._cache.flush()  # Drops what could not be read.
        except OSError:
            compiled._cache.disable()
        # The kernel is in use before it is saved, so a full disk costs only the next run's time.
        with suppress(OSError):
            compiled.compile(signature)


@contextmanager
def _turn_to_compile(folder: Path) -> Iterator[None]:
    """Processes that start together wait for the first. That only saves work, so any trouble ends it."""
    from filelock import FileLock

    with ExitStack() as held:
        if folder not in _FOLDERS_WITHOUT_LOCK:
            try:
                held.enter_context(FileLock(folder / "lock", timeout=_MOST_WAIT_SECONDS))
            except (OSError, NotImplementedError):
                _FOLDERS_WITHOUT_LOCK.add(folder)
        yield


@cache
def _cache_folder(kernels: Path) -> Path | None:
    """Named by the sources, since Numba would miss an edit to a step in another file.

    So a kernel takes its steps and constants only from its own folder and from this one.
    """
    package = Path(__file__).parents[2]
    sources = sorted([*kernels.glob("*.py"), *Path(__file__).parent.glob("*.py")])
    digest = hashlib.blake2b(b"".join(path.read_bytes() for path in sources), digest_size=8).hexdigest()
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for root in (numba.config.CACHE_DIR, user_cache, package / "__pycache__"):
        folder = Path(root, "ghp", digest)
        if root and not str(root).startswith("~"):
            with suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                if os.access(folder, os.W_OK):
                    return folder
    return None
