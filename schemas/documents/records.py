"""Marshmallow schemas for result records, derived from their type annotations.

A result's shape is so stated once: the dataclass gives the JSON, the OpenAPI component and what
the client loads. Text in `Annotated[...]` becomes the field's description, and a tuple
its values.
"""

import dataclasses
import sys
import types
import typing
from functools import cache
from typing import Annotated, Any, ClassVar, Literal, TypeVar, cast, get_args, get_origin

from marshmallow import EXCLUDE, Schema, ValidationError, fields, post_load

from tisem.schemas.documents.intervals import Interval

Record = TypeVar("Record")


class _Number(fields.Field[float]):
    """Leaves a count as an integer, where fields.Float would write 10 as 10.0."""

    json_schema: ClassVar = {"type": "number"}

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> float:
        return _number(value)


def _number(value: Any) -> float:
    if type(value) not in (int, float) or not abs(value) <= sys.float_info.max:
        raise ValidationError("Expected a number.")
    return cast(float, value)


class _Choice(fields.String):
    """Documents its values but accepts any, as a later server may have more."""

    def __init__(self, values: tuple[str, ...], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.json_schema = {"enum": [*values, *[None] * self.allow_none]}


class _Pair(fields.Field[Interval]):
    json_schema: ClassVar = {
        "type": "array",
        "items": {"type": "number"},
        "minItems": 2,
        "maxItems": 2,
    }

    def _serialize(self, value: Any, attr: Any, obj: Any, **kwargs: Any) -> Any:
        return None if value is None else list(value)

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Interval:
        if not isinstance(value, list | tuple) or len(value) != 2:
            raise ValidationError("Expected [low, high].")
        return Interval(*map(_number, value))


_PLAIN: dict[Any, type[fields.Field[Any]]] = {
    str: fields.String,
    int: fields.Integer,
    bool: fields.Boolean,
    float: _Number,
    Interval: _Pair,
}


def _field(annotation: Any, **kwargs: Any) -> fields.Field[Any]:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated and isinstance(arguments[1], tuple):
        return _Choice(arguments[1], **kwargs)
    if origin is Annotated:
        return _field(arguments[0], metadata={"description": arguments[1]}, **kwargs)
    if origin in (types.UnionType, typing.Union):
        (present,) = (argument for argument in arguments if argument is not types.NoneType)
        return _field(present, allow_none=True, **kwargs)
    if origin is Literal:
        return _Choice(arguments, **kwargs)
    if origin is list:
        return fields.List(_field(arguments[0]), **kwargs)
    if origin is dict:
        return fields.Dict(fields.String(), _field(arguments[1]), **kwargs)
    if annotation is Any:
        return fields.Raw(allow_none=True, **kwargs)
    if dataclasses.is_dataclass(annotation):
        return fields.Nested(schema_for(annotation), **kwargs)
    return _PLAIN[annotation](**kwargs)


def schema_for(record: Any) -> type[Schema]:
    """The schema of a dataclass. It ignores unknown fields, so old clients read new servers."""
    return type(_shared_schema(record))


@cache
def _shared_schema(record: Any) -> Schema:
    needed = {
        each.name
        for each in dataclasses.fields(record)
        if each.default is each.default_factory is dataclasses.MISSING
    }

    class Base(Schema):
        class Meta:
            unknown = EXCLUDE

        @post_load
        def _to_record(self, data: dict[str, Any], **kwargs: Any) -> Any:
            if absent := needed - data.keys():
                raise ValidationError(
                    {name: ["Missing data for required field."] for name in absent}
                )
            return record(**data)

        def get_attribute(self, obj: Any, attr: str, default: Any) -> Any:
            # Marshmallow's own first tries keys and dotted paths, which doubles a dump's time.
            return obj.get(attr, default) if type(obj) is dict else getattr(obj, attr, default)

    hints = typing.get_type_hints(record, include_extras=True)
    members = {name: _field(annotation, required=True) for name, annotation in hints.items()}
    return type(f"{record.__name__}Schema", (Base,), {**members, "__doc__": record.__doc__})()


def dump(record: Any) -> dict[str, Any]:
    """A result record as JSON-ready data."""
    return _shared_schema(record.__class__).dump(record)


def load(record: type[Record], document: Any) -> Record:
    """A result record from its JSON data. Fields with a default may be absent."""
    return _shared_schema(cast(Any, record)).load(document, partial=True)
