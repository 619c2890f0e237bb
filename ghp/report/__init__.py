"""Figures from results, and the HTML report. Names load on first use, as matplotlib is slow to import."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ghp.report.page import write_report

__all__ = [
    "write_report",
]

_HOMES = {
    "write_report": "page",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ghp.report' has no attribute {name!r}")
    return getattr(import_module(f"ghp.report.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
