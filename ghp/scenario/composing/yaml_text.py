"""YAML as people write it."""

import re
from pathlib import Path
from typing import Any

import yaml

from ghp.errors import InputError

_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?$")
# The values of these are paths and names of files.
_TEXT_KEYS = ("file", "record.file", "defaults")


class _Loader(yaml.SafeLoader):
    """Reads 1e3 as a number and 010 as ten, leaves dates and 1:30 as text, and refuses a repeated key."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        names = set()
        for name, _ in node.value:
            if str(name.value) in names:
                raise yaml.MarkedYAMLError(None, None, f"{name.value} is given twice", name.start_mark)
            names.add(str(name.value))
        return super().construct_mapping(node, deep)

    def construct_number(self, node: yaml.ScalarNode) -> object:
        if ":" in node.value:
            return node.value
        if node.tag.endswith("float"):
            return self.construct_yaml_float(node)
        return int(node.value) if re.fullmatch(r"[-+]?[0-9]+", node.value) else self.construct_yaml_int(node)


_TAG = "tag:yaml.org,2002:"
_Loader.add_implicit_resolver(f"{_TAG}float", _NUMBER, list("-+.0123456789"))
_Loader.add_constructor(f"{_TAG}int", _Loader.construct_number)
_Loader.add_constructor(f"{_TAG}float", _Loader.construct_number)
_Loader.add_constructor(f"{_TAG}timestamp", lambda loader, node: node.value)


def parse_mapping(text: str, path: Path) -> dict[str, Any]:
    try:
        content = yaml.load(text.replace("\xa0", " "), _Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        hint = " Indent with spaces." if "\\t" in str(error.problem) else ""
        raise InputError(f"{path}{line}: this is not valid YAML: {error.problem}.{hint}") from None
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{path} is not valid YAML: {str(error).splitlines()[0]}.") from None
    if not isinstance(content, dict | None):
        raise InputError(f"{path} must hold lines of `key: value`, but holds {str(content)[:40]!r}.")
    return {str(name): value for name, value in (content or {}).items()}


def as_meant(value: Any) -> Any:
    """Keys and words in lower case, and quoted numbers and flags as what they spell."""
    if isinstance(value, dict):
        lower = {str(name).strip().lower(): inner for name, inner in value.items()}
        # Two spellings of one key stay as they are, so that one is refused and neither is lost.
        named = lower if len(lower) == len(value) else value
        return {name: inner if name in _TEXT_KEYS else as_meant(inner) for name, inner in named.items()}
    if isinstance(value, list):
        return [as_meant(item) for item in value]
    if not isinstance(value, str):
        return value
    text = value.strip().replace("\u2212", "-")
    if _NUMBER.match(text):
        return int(text) if re.fullmatch(r"[-+]?[0-9]{1,18}", text) else float(text)
    return (
        {"true": True, "false": False, "null": None}.get(text.lower(), text.lower())
        if text.isalpha()
        else value
    )
