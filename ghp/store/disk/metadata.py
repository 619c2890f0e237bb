"""A store's JSON files. Each is there twice: by itself, and in the consolidated `.zmetadata`."""

import json
from typing import Any

from ghp.store.disk.folders import Folder, LocalFolder

CONSOLIDATED = ".zmetadata"
NAMES = (".zgroup", ".zarray", ".zattrs")


class Metadata:
    """Reads either copy where the other is lost."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self.consolidated: dict[str, Any] = (self._parsed(CONSOLIDATED) or {}).get("metadata", {})
        self.is_whole = bool(self.consolidated)

    def get(self, key: str) -> dict[str, Any] | None:
        copy = self.consolidated.get(key)
        # A user's own attributes may be in the single file alone. From a server, each costs a request.
        if copy is not None and not isinstance(self._folder, LocalFolder):
            return dict(copy)
        single = self._parsed(key)
        self.is_whole &= single is not None or copy is None
        return copy if single is None else single

    def __getitem__(self, key: str) -> dict[str, Any]:
        if (content := self.get(key)) is None:
            raise self._folder.damaged(f"{key} is lost or cut short")
        return content

    def _parsed(self, key: str) -> dict[str, Any] | None:
        text = self._folder.read(key)
        try:
            content = json.loads(text or "")
        except ValueError:
            return None
        return content if isinstance(content, dict) else None


def consolidate(folder: LocalFolder) -> None:
    """Gather the JSON files, also those of a user's own groups and arrays."""
    single, found = Metadata(folder), {}
    parents = [folder.path]
    for parent in parents:
        for name in NAMES:
            key = (parent / name).relative_to(folder.path).as_posix()
            if (content := single.get(key)) is not None:
                found[key] = content
        if (parent / ".zgroup").is_file():
            parents += sorted(
                child for child in parent.iterdir() if child.is_dir() and not child.is_symlink()
            )
    folder.write(CONSOLIDATED, json.dumps({"metadata": found, "zarr_consolidated_format": 1}).encode())
