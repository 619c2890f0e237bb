"""Config keys with a unit and a meaning, and validation that speaks in those terms."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from ghp.errors import InputError, did_you_mean

ANY = "a finite number"
POSITIVE = "a number above 0"
NOT_NEGATIVE = "a number, 0 or more"
COUNT = "a whole number, 1 or more"
EFFICIENCY = "a fraction above 0 and at most 1, such as 0.5 for 50%"
PERSISTENCE = "a number between -1 and 1, both excluded"
FLAG = "true or false"


def _whole(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


# Strict, or `true` would pass for 1.
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Whole = Annotated[int, Field(strict=True), BeforeValidator(_whole)]
Flag = Annotated[bool, Field(strict=True)]


class Section(BaseModel):
    """A frozen group of config keys."""

    model_config = ConfigDict(frozen=True, extra="forbid")


@dataclass(frozen=True)
class Key:
    """What help texts, errors, docs and axis labels say of a config key."""

    label: str
    unit: str
    meaning: str
    allowed: str


def key(label: str, unit: str, meaning: str, allowed: str, **constraints: Any) -> Any:
    """Declare a field of a Section. `unit` is "" for a pure number or a word."""
    about = {"label": label, "unit": unit, "meaning": meaning, "allowed": allowed}
    return Field(description=meaning, json_schema_extra=dict(about), **constraints)


def twin(label: str, unit: str, of: str, allowed: str = NOT_NEGATIVE, **constraints: Any) -> Any:
    """Declare a key that gives another in the trade's units."""
    return key(label, unit, f"In place of {of}", allowed, default=None, **constraints)


def keys_of(model: type[BaseModel], prefix: str = "") -> Iterator[tuple[str, Key]]:
    """Each dotted key of a model of Sections."""
    for name, field in model.model_fields.items():
        if isinstance(field.annotation, type) and issubclass(field.annotation, BaseModel):
            yield from keys_of(field.annotation, f"{prefix}{name}.")
        elif isinstance(field.json_schema_extra, dict):
            yield prefix + name, Key(**{part: str(text) for part, text in field.json_schema_extra.items()})


Model = TypeVar("Model", bound=BaseModel)


def validate(model: type[Model], config: Mapping[str, Any]) -> Model:
    """Build the model from nested plain values, or raise an InputError about the first bad one."""
    try:
        return model.model_validate(config)
    except ValidationError as invalid:
        raise InputError(_explain(model, config, invalid.errors()[0])) from None


def _explain(model: type[BaseModel], config: Mapping[str, Any], error: ErrorDetails) -> str:
    if isinstance(cause := error.get("ctx", {}).get("error"), InputError):
        return str(cause)
    keys = dict(keys_of(model))
    name = ""
    value: Any = config
    for part in error["loc"]:
        name = f"{name}.{part}".lstrip(".")
        value = value.get(part) if isinstance(value, Mapping) else value
        if name in keys:
            found = "has no value" if value is None else f"is {_as_typed(value)}"
            unit = f" ({keys[name].unit})" if keys[name].unit else ""
            return f"{name} {found}, but must be {keys[name].allowed}{unit}."
    if inner := [known for known in keys if known.startswith(f"{name}.")]:
        return f"{name} is {_as_typed(value)}, but is a group of keys. Set one of {', '.join(inner)}."
    return f"unknown key {name}.{did_you_mean(name, keys)}"


def _as_typed(value: object) -> str:
    if isinstance(value, list | tuple):
        listed = ", ".join(map(_as_typed, value))
        return f"[{listed if len(listed) < 100 else listed[:96] + ' ...'}] ({len(value)} values)"
    return str(value).lower() if isinstance(value, bool) else repr(value)
