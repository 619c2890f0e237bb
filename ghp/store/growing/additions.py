"""What a user has put into a store's folder, which must outlast the store's rebuilding."""

import shutil
from collections.abc import Collection
from pathlib import Path

from ghp.store.arrays import Store
from ghp.store.coordinates import coordinate_names
from ghp.store.disk.folders import LocalFolder
from ghp.store.disk.metadata import CONSOLIDATED, NAMES, Metadata
from ghp.store.disk.writing import link
from ghp.store.growing.building import Contents
from ghp.store.layout import PRIVATE, TEXT_VARIABLES

# xarray writes one at the root when it adds a group in Zarr's format 3, and then sees nothing else.
_FORMAT_3 = "zarr.json"


def obstacle_to_growth(old: Store, contents: Contents) -> str:
    """Why the store cannot take on these contents without harm to an addition. Empty if it can."""
    assert isinstance(old.path, Path)
    added = sorted(entry for entry in old.path.iterdir() if entry.name not in [PRIVATE, *old.arrays])
    changed = {axis.dim for axis in contents.axes if axis not in old.axes}
    changed |= {dim for dim, size in contents.sizes.items() if old.sizes.get(dim) != size}
    columns = (name for axis in contents.axes for name in coordinate_names(axis.dim, axis.keys, axis.design))
    needed = {*TEXT_VARIABLES, *contents.variables, *contents.sizes, *columns}

    def lies_along_changed(entry: Path) -> bool:
        dims = (old.metadata.get(f"{entry.name}/.zattrs") or {}).get("_ARRAY_DIMENSIONS", ())
        return (entry / ".zarray").exists() and not changed.isdisjoint(dims)

    if names := _names([entry for entry in added if entry.name in needed]):
        return f"{old.path} has {names} of your own, but now needs that name itself. Rename yours."
    if names := _names(list(filter(lies_along_changed, added))):
        return f"{old.path} has variables of your own ({names}), which growing would lose."
    if changed and (names := _names(_in_format_3(old.path))):
        return (
            f"{old.path} has a group of your own ({names}) in Zarr's format 3, which hides the results from "
            "xarray. Move it out, and add it again with to_zarr(..., zarr_format=2) if you like."
        )
    return ""


def carry_additions(path: Path, draft: Path, old: Store | None) -> None:
    """Without `old` the results are being replaced, and variables of any owner go with them."""
    own = {*NAMES, CONSOLIDATED, *([] if old and _in_format_3(path) else [_FORMAT_3])}
    if old:
        own |= {f"{folder}/{name}" for folder in [PRIVATE, *old.arrays] for name in NAMES}
        own |= {array.key(chunk) for array in old.arrays.values() for chunk in range(array.chunking.count)}
    else:
        listed = [Path(key) for key in Metadata(LocalFolder(path)).consolidated]
        arrays = [*path.glob("*/.zarray"), *(key for key in listed if key.parts[1:] == (".zarray",))]
        own |= {file.parent.name for file in arrays} | {entry.name for entry in draft.iterdir()}

    def own_among(folder: str, names: list[str]) -> list[str]:
        prefix = "".join(f"{part}/" for part in Path(folder).relative_to(path).parts)
        # A write that was killed leaves .NAME.partial.
        return [name for name in names if not own.isdisjoint([prefix + name, prefix + _written_for(name)])]

    shutil.copytree(path, draft, symlinks=True, ignore=own_among, copy_function=link, dirs_exist_ok=True)


def _written_for(name: str) -> str:
    return name[1:].removesuffix(".partial") if name.startswith(".") and name.endswith(".partial") else name


def _in_format_3(path: Path) -> list[Path]:
    """Without one at the root, such a group hides nothing."""
    return sorted(file.parent for file in path.glob(f"*/{_FORMAT_3}")) if (path / _FORMAT_3).exists() else []


def _names(entries: Collection[Path]) -> str:
    return ", ".join(entry.name for entry in entries)
