"""Fields that accept what people really send, and refuse the rest with its cause.

Each field states its own JSON Schema in `json_schema`, which the OpenAPI document takes over.
"""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import datetime
from functools import cache, cached_property
from itertools import islice
from typing import Any, ClassVar, TypeVar, get_args
from zoneinfo import available_timezones

from marshmallow import (
    Schema,
    ValidationError,
    fields,
    missing,
    pre_load,
    validate,
    validates_schema,
)

from tisem.schemas import limits
from tisem.schemas.documents.faults import unknown
from tisem.schemas.documents.intervals import Interval

Fields = Mapping[str, Any]
Value = TypeVar("Value")
Reader = Callable[[Any], Any]
Loaded = tuple[list[Any], dict[int, Any]]

_DECIMAL = r"^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$"
_POINT_FOR_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff]")
_MOST_SUGGESTIONS_PER_OBJECT = 20


def _shown(value: Any) -> str:
    if isinstance(value, bool) or value is None:
        return {True: "true", False: "false", None: "null"}[value]
    if isinstance(value, Mapping):
        return "an object"
    return "a list" if isinstance(value, list) else repr(value)[:40]


class Readable(fields.Field[Value]):
    """A field whose whole check is `read`, which a schema can so call directly."""

    def read(self, value: Any) -> Value:
        raise NotImplementedError

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Value:
        return self.read(value)


class Number(Readable[float]):
    """A finite number within a range, written as a number or as plain decimal text."""

    def __init__(
        self, least: float, most: float, *, whole: bool = False, counts: bool = False, **kwargs: Any
    ) -> None:
        """One that `counts` things need not be whole, as it may be an estimate."""
        super().__init__(**kwargs)
        self.least, self.most, self.whole, self.counts = least, most, whole, counts or whole

    @property
    def json_schema(self) -> dict[str, Any]:
        return {
            "type": ["integer" if self.whole else "number", "string"],
            "minimum": self.least,
            "maximum": self.most,
            "pattern": _DECIMAL,
        }

    def read(self, value: Any) -> float:
        if type(value) in (float, int):
            pass
        elif isinstance(value, str):
            if len(value) > limits.TEXT_CHARACTERS or not re.match(_DECIMAL, value):
                hint = " Write a decimal point, and no commas." if "," in value else ""
                raise ValidationError(f"Expected a number, not {_shown(value)}.{hint}")
            if self.counts and _POINT_FOR_THOUSANDS.fullmatch(value.strip()):
                meant = value.strip().replace(".", "")
                raise ValidationError(
                    f"{_shown(value)} is no count. If {meant} is meant, write that."
                )
            value = float(value)
        elif isinstance(value, bool) or not isinstance(value, int | float):
            raise ValidationError(f"Expected a number, not {_shown(value)}.")
        if not self.least <= value <= self.most:
            raise ValidationError(self._out_of_range(value))
        if self.whole and value != int(value):
            raise ValidationError(f"Expected a whole number, not {value}.")
        return int(value) if self.whole else value

    def _out_of_range(self, value: float) -> str:
        if value < self.least:
            return f"Must be at least {self.least:,.15g}, not {_shown(value)}."
        if value > self.most:
            return f"{_shown(value)} is above the limit of {self.most:,.15g}."
        return "Expected a number, not NaN."


class Range(Readable[Interval]):
    """An interval: `[low, high]`, or one number for both ends."""

    def __init__(
        self, least: float, most: float, *, whole: bool = False, counts: bool = False, **kwargs: Any
    ) -> None:
        super().__init__(**kwargs)
        self.end = Number(least, most, whole=whole, counts=counts)

    @property
    def json_schema(self) -> dict[str, Any]:
        end = self.end.json_schema
        return {"anyOf": [end, {"type": "array", "items": end, "minItems": 2, "maxItems": 2}]}

    def read(self, value: Any) -> Interval:
        if not isinstance(value, list | tuple):
            point = self.end.read(value)
            return Interval(point, point)
        if len(value) != 2:
            raise ValidationError(f"An interval is [low, high] or one number; found {len(value)}.")
        low, high = self.end.read(value[0]), self.end.read(value[1])
        if low > high:
            raise ValidationError(f"The interval is upside down: {low:g} is above {high:g}.")
        return Interval(low, high)


class Text(Readable[str]):
    """An id or a name, in any script. A number stands for its digits."""

    def __init__(self, *, may_be_empty: bool = False, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.may_be_empty = may_be_empty

    @property
    def json_schema(self) -> dict[str, Any]:
        return {
            "type": ["string", "number"],
            "minLength": 0 if self.may_be_empty else 1,
            "maxLength": limits.TEXT_CHARACTERS,
        }

    def read(self, value: Any) -> str:
        if type(value) is str and 0 < len(value) <= limits.TEXT_CHARACTERS and value.isprintable():
            return value
        if type(value) is int or (type(value) is float and math.isfinite(value)):
            value = str(int(value) if value == int(value) else value)
        if not isinstance(value, str):
            raise ValidationError(f"Expected text, not {_shown(value)}.")
        if not value and not self.may_be_empty:
            raise ValidationError("Must not be empty.")
        if len(value) > limits.TEXT_CHARACTERS:
            raise ValidationError(f"Longer than the limit of {limits.TEXT_CHARACTERS} characters.")
        if _UNPRINTABLE.search(value):
            raise ValidationError("Holds a control character or half of a surrogate pair.")
        return value


class Position(Readable[tuple[float, float]]):
    """`[lon, lat]`. As in GeoJSON a height may follow, which is not read."""

    _LON, _LAT = Number(-180, 180), Number(-90, 90)
    json_schema: ClassVar = {
        "type": "array",
        "items": {"type": "number"},
        "minItems": 2,
        "maxItems": 3,
    }

    def read(self, value: Any) -> tuple[float, float]:
        if not isinstance(value, list | tuple) or len(value) not in (2, 3):
            raise ValidationError("Expected a point, as [lon, lat].")
        return self._LON.read(value[0]), self._LAT.read(value[1])


class Flag(Readable[bool]):
    """true or false, and nothing that merely resembles them."""

    json_schema: ClassVar = {"type": "boolean"}

    def read(self, value: Any) -> bool:
        if not isinstance(value, bool):
            raise ValidationError(f"Expected true or false, not {_shown(value)}.")
        return value


def _reader(field: fields.Field[Any]) -> Reader:
    """The quickest way to load a sound value. Only `deserialize` words every fault rightly."""
    if field.validators or field.pre_load or field.post_load:
        return field.deserialize
    if isinstance(field, Readable):
        return field.read
    if type(field) is fields.Nested and isinstance(field.schema, InputSchema):
        return field.schema.read_sound
    return field.deserialize


def _read_members(field: fields.Field[Any], read: Reader, members: Iterable[Any]) -> Loaded:
    """Errors are by position. A faulty member keeps its place, so later checks can point at it."""
    loaded, errors = [], {}
    for value in members:
        try:
            loaded.append(read(value))
        except ValidationError:
            try:
                loaded.append(field.deserialize(value))
            except ValidationError as error:
                errors[len(loaded)] = error.messages
                loaded.append(error.valid_data)
                if len(errors) == limits.REPORTED_FAULTS:
                    break
    return loaded, errors


class Items(Readable[list[Any]], fields.List[Any]):
    """A list whose length is checked before its members are read."""

    def __init__(self, inner: fields.Field[Any], most: int, *, least: int = 1, **kwargs: Any):
        super().__init__(inner, **kwargs)
        self.least, self.most = least, most

    @property
    def json_schema(self) -> dict[str, Any]:
        return {"minItems": self.least, "maxItems": self.most}

    @cached_property
    def _read_member(self) -> Reader:
        return _reader(self.inner)

    def read(self, value: Any) -> list[Any]:
        if not isinstance(value, list | tuple):
            raise ValidationError(f"Expected a list, not {_shown(value)}.")
        if self.least == self.most != len(value):
            raise ValidationError(f"Expected {self.least} entries, not {len(value):,}.")
        if len(value) < self.least:
            raise ValidationError("Must not be empty.")
        if len(value) > self.most:
            raise ValidationError(f"Has {len(value):,} entries; the limit is {self.most:,}.")
        loaded, errors = _read_members(self.inner, self._read_member, value)
        if errors:
            raise ValidationError(errors, valid_data=loaded)
        return loaded


class ById(Readable[dict[str, Any]], fields.Dict):
    """An object whose keys are ids."""

    def __init__(self, values: fields.Field[Any], **kwargs: Any) -> None:
        super().__init__(values=values, **kwargs)

    def read(self, value: Any) -> dict[str, Any]:
        if not isinstance(value, Mapping):
            raise ValidationError(f"Expected an object keyed by id, not {_shown(value)}.")
        assert self.value_field is not None
        ids = list(map(str, value))
        members, errors = _read_members(self.value_field, _reader(self.value_field), value.values())
        loaded = dict(zip(ids, members, strict=False))
        if errors:
            raise ValidationError({ids[n]: said for n, said in errors.items()}, valid_data=loaded)
        return loaded


class InputSchema(Schema):
    """Reads null as "left out", and answers an unknown field with the nearest known name."""

    error_messages = {"type": "Expected an object."}  # noqa: RUF012

    @pre_load
    def _drop_nulls(self, data: Any, **kwargs: Any) -> Any:
        if not isinstance(data, dict) or None not in data.values():
            return data
        return {k: v for k, v in data.items() if v is not None or k not in self.fields}

    def check(self, data: dict[str, Any]) -> None:
        """Raise ValidationError if sound fields do not go together."""

    @validates_schema
    def _check(self, data: dict[str, Any], **kwargs: Any) -> None:
        self.check(data)

    def read_sound(self, data: Any) -> dict[str, Any]:
        """What `load` gives, at the cost of the fields that are present, not of all there are."""
        readers = self._readers
        if self._has_own_hooks or type(data) is not dict or not readers.keys() >= data.keys():
            return self.load(data)
        loaded = {name: readers[name](value) for name, value in data.items() if value is not None}
        if not loaded.keys() >= self._never_left_out:
            return self.load(data)
        self.check(loaded)
        return loaded

    @cached_property
    def _has_own_hooks(self) -> bool:
        """Only `load` runs them."""
        return _hooks_of(type(self)) != _hooks_of(InputSchema)

    @cached_property
    def _readers(self) -> dict[str, Reader]:
        return {name: _reader(field) for name, field in self.fields.items()}

    @cached_property
    def _never_left_out(self) -> set[str]:
        members = self.fields.items()
        return {name for name, f in members if f.required or f.load_default is not missing}

    def handle_error(self, error: ValidationError, data: Any, **kwargs: Any) -> None:
        if isinstance(data, Mapping) and isinstance(error.messages, dict):
            strangers = (key for key in error.messages if key in data and key not in self.fields)
            for key in list(islice(strangers, _MOST_SUGGESTIONS_PER_OBJECT)):
                error.messages[key] = [unknown("field", str(key), self.fields)]


def _hooks_of(schema: type[Schema]) -> set[Any]:
    return {
        getattr(schema, name) for hooks in schema.resolve_hooks().values() for name, *_ in hooks
    }


def load_partly(schema: Schema, document: Any) -> tuple[dict[str, Any], Any]:
    """All that could be loaded, and Marshmallow's messages about the rest."""
    try:
        return schema.load(document), {}
    except ValidationError as error:
        return error.valid_data if isinstance(error.valid_data, dict) else {}, error.messages


def loaded_members(parent: Fields, name: str) -> Iterator[tuple[int, Fields]]:
    """The objects of a list that loaded at least in part, each with its index."""
    return ((index, item) for index, item in enumerate(parent.get(name) or ()) if item)


def described(description: str) -> dict[str, Any]:
    """Field arguments that carry a description into the OpenAPI document."""
    return {"metadata": {"description": description}}


def one_of(choices: Any, description: str, **kwargs: Any) -> fields.String:
    only = validate.OneOf(get_args(choices))
    return fields.String(validate=only, **described(description), **kwargs)


class ObjectOr(Readable[Any]):
    """One of two forms: an object that `schema` loads, or whatever `other` reads."""

    def __init__(self, schema: type[InputSchema], other: fields.Field[Any], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.forms = (fields.Nested(schema), other)

    def read(self, value: Any) -> Any:
        as_object, other = self.forms
        if not isinstance(value, Mapping):
            return other.deserialize(value)
        try:
            return self.convert(as_object.deserialize(value))
        except ValidationError as error:
            raise ValidationError(error.messages) from None  # Half an object means nothing.

    def convert(self, loaded: dict[str, Any]) -> Any:
        raise NotImplementedError


class Moment(Readable[datetime]):
    """A date and time with its offset from UTC."""

    json_schema: ClassVar = {"type": "string", "format": "date-time"}

    def read(self, value: Any) -> datetime:
        with suppress(AttributeError, ValueError):
            moment = datetime.fromisoformat(value.strip().upper())
            if moment.tzinfo and 1900 < moment.year < 3000:
                return moment
        raise ValidationError("Expected a time with its offset, as in 2026-05-30T22:45:00+02:00.")


class Zone(Readable[str]):
    """The name of a time zone."""

    json_schema: ClassVar = {"type": "string"}

    def read(self, value: Any) -> str:
        name = Text().read(value).strip()
        spelt = name.lower().replace(" ", "_")
        if found := next((zone for zone in zone_names() if zone.lower() == spelt), None):
            return found
        city = spelt.rpartition("/")[2][:2]
        detail = unknown("time zone", name, (z for z in zone_names() if f"/{city}" in z.lower()))
        raise ValidationError(f"{detail} Give its IANA name, as in Europe/Berlin.")


@cache
def zone_names() -> list[str]:
    return sorted(available_timezones() - {"localtime"})
