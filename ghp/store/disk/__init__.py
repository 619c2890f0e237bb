"""A store's files: where they lie, and how they are read, written and locked. Knows nothing of cases."""

from ghp.store.disk.lock import locked
from ghp.store.disk.writing import write_file

__all__ = ["locked", "write_file"]
