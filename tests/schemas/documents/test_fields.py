"""Members of a list take a quick path, which must run every check that `load` runs."""

import pytest
from marshmallow import ValidationError, fields, post_load, pre_load, validates, validates_schema

from tisem.schemas.documents.fields import InputSchema, Items, Number


def refuse(*_, **__):
    raise ValidationError("Refused.")


def with_hook(hook, name="hook"):
    method = hook(lambda *_, **__: refuse())
    return fields.Nested(type("Bus", (InputSchema,), {"seats": Number(0, 99), name: method}))


def with_field(**check):
    return fields.Nested(InputSchema.from_dict({"seats": Number(0, 99, **check)}))


MEMBERS = {
    "pre_load": with_hook(pre_load),
    "post_load": with_hook(post_load),
    "validates": with_hook(validates("seats")),
    "validates_schema": with_hook(validates_schema),
    "an inherited hook replaced": with_hook(pre_load, "_drop_nulls"),
    "a field's validator": with_field(validate=refuse),
    "a field's pre_load": with_field(pre_load=refuse),
    "the member's validator": fields.Nested(with_field().nested, validate=refuse),
}


@pytest.mark.parametrize("member", MEMBERS.values(), ids=MEMBERS)
def test_no_check_is_passed_over(member):
    assert Items(with_field(), 9).read([{"seats": 5}]) == [{"seats": 5}]
    with pytest.raises(ValidationError, match="Refused"):
        Items(member, 9).read([{"seats": 5}])
