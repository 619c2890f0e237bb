"""Public names that load on first use."""

import ast
from collections.abc import Callable
from functools import cache
from importlib import import_module
from inspect import getsource
from typing import Any


def lazy_names(package: str) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """A package's `__getattr__` and `__dir__`, from the imports that it lists under `TYPE_CHECKING`."""

    @cache
    def homes() -> dict[str, str]:
        nodes = ast.walk(ast.parse(getsource(import_module(package))))
        imports = (node for node in nodes if isinstance(node, ast.ImportFrom))
        return {alias.name: str(node.module) for node in imports for alias in node.names}

    def find(name: str) -> Any:
        if name not in import_module(package).__all__:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(homes()[name]), name)

    return find, lambda: list(import_module(package).__all__)
