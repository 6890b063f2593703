"""How a section of the settings checks its types and ranges, and goes to and from plain data."""

import dataclasses
import datetime
import difflib
import math
import numbers
import os
from collections.abc import Iterable, Mapping
from types import NoneType, UnionType
from typing import Any, ClassVar, Literal, Self, Union, get_args, get_origin

from pyflex.errors import InputError

MOST_PRICE = 1e7
_WORDS = {float: "a number", int: "a whole number", bool: "true or false", str: "text"}


class Section:
    """The base of the frozen settings: a value that cannot be right is refused by its name."""

    _key: ClassVar[str]
    __dataclass_fields__: ClassVar[dict[str, dataclasses.Field[Any]]]

    def __init_subclass__(cls, key: str) -> None:
        cls._key = key

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            try:
                value = _convert(getattr(self, field.name), field.type)
            except (TypeError, OverflowError):
                raise self._error(field.name, f"be {_describe(field.type)}") from None
            object.__setattr__(self, field.name, value)
        self._check()

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> Self:
        """Settings from nested dictionaries. What is absent keeps its default."""
        known = [field.name for field in dataclasses.fields(cls)]
        for name in values:
            if name not in known:
                close = difflib.get_close_matches(str(name), known, n=1)
                hint = f"Did you mean {cls._name(close[0])}?" if close else f"Known: {known}."
                raise InputError(f"There is no setting {cls._name(name)}. {hint}")
        return cls(**values)

    def to_dict(self) -> dict[str, Any]:
        """Nested dictionaries and lists, as YAML and JSON hold them."""
        return {f.name: _plain(getattr(self, f.name)) for f in dataclasses.fields(self)}

    def _check(self) -> None:
        """Refuse values of the right type that are still impossible."""

    @classmethod
    def _name(cls, field: str) -> str:
        return f"{cls._key}.{field}" if cls._key else field

    def _error(self, field: str, rule: str) -> InputError:
        value = _plain(getattr(self, field))
        found = "it is not set" if value is None else f"it is {value!r}"
        return InputError(f"{self._name(field)} must {rule}, but {found}.")

    def _need(self, holds: bool, field: str, rule: str) -> None:
        if not holds:
            raise self._error(field, rule)

    def _within(self, low: float, high: float, *fields: str) -> None:
        for field in fields:
            rule = f"lie between {low:,.12g} and {high:,.12g}"
            self._need(all(low <= v <= high for v in self._values(field)), field, rule)

    def _positive(self, high: float, *fields: str) -> None:
        for field in fields:
            rule = f"be above 0 and at most {high:,.0f}"
            self._need(all(0 < v <= high for v in self._values(field)), field, rule)

    def _values(self, field: str) -> tuple[float, ...]:
        value = getattr(self, field)
        return value if isinstance(value, tuple) else (value,)


def flatten(values: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested dictionaries as one, by dotted name."""
    flat: dict[str, Any] = {}
    for name, value in values.items():
        if isinstance(value, Mapping):
            flat |= flatten(value, f"{prefix}{name}.")
        else:
            flat[f"{prefix}{name}"] = value
    return flat


def _plain(value: Any) -> Any:
    if isinstance(value, Section):
        return value.to_dict()
    if isinstance(value, Mapping):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    return value


def _member(value: Any, kind: Any, placeholder: str, place: str) -> Any:
    """One of several sections of a kind. Its errors name its `place` among them."""
    try:
        return _convert(value, kind)
    except InputError as error:
        raise InputError(str(error).replace(placeholder, place)) from None


def _convert(value: Any, kind: Any) -> Any:
    """The value as the annotated type, so that equal settings are stored alike; else TypeError."""
    origin, options = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        for option in options:
            try:
                return _convert(value, option)
            except TypeError:
                continue
    elif origin is Literal:
        if isinstance(value, str) and value in options:
            return str(value)
    elif origin is tuple:
        if isinstance(value, str | numbers.Real):
            return (_convert(value, options[0]),)
        if isinstance(value, Iterable) and not isinstance(value, Mapping):
            items = enumerate(value)
            return tuple(_member(item, options[0], "[N]", f"[{at}]") for at, item in items)
    elif origin is dict:
        if isinstance(value, Mapping):
            named = value.items()
            return {str(key): _member(item, options[1], ".NAME", f".{key}") for key, item in named}
    elif kind is Any:
        return _plain(value)
    elif kind in (int, float):
        if isinstance(value, numbers.Real) and not isinstance(value, bool):
            number = float(value)
            if not math.isnan(number) and (kind is float or number.is_integer()):
                return kind(number)
    elif kind is str and isinstance(value, str | os.PathLike | datetime.date):
        return str(value).removesuffix(" 00:00:00")
    elif isinstance(value, kind):
        return value
    elif issubclass(kind, Section) and isinstance(value, Mapping):
        return kind.from_dict(value)
    raise TypeError


def _describe(kind: Any) -> str:
    origin, options = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return " or ".join(_describe(option) for option in options if option is not NoneType)
    if origin is Literal:
        return options[0] if len(options) == 1 else f"one of {', '.join(options)}"
    if origin is tuple:
        return f"a list in brackets, each item {_describe(options[0])}"
    if origin is dict and options[1] is not Any:
        return f"a group of names, each with {_describe(options[1])}"
    return _WORDS.get(kind, "a group of settings")
