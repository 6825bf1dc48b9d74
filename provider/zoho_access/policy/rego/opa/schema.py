"""The plan's JSON Schema for OPA's type checker, derived from the plan's types."""

from typing import Any

from msgspec import inspect

from zoho_access.model.plan import Plan


def plan_schema() -> dict[str, Any]:
    """It holds only keys and lists. With the types of values too, OPA would refuse a test such as `email != null`."""
    return _schema(inspect.type_info(Plan), ())


def _schema(shape: inspect.Type, within: tuple[type, ...]) -> dict[str, Any]:
    if isinstance(shape, inspect.Metadata):
        return _schema(shape.type, within)
    if isinstance(shape, inspect.UnionType):
        choices = [each for each in shape.types if not isinstance(each, inspect.NoneType)]
        return _schema(choices[0], within) if len(choices) == 1 else {}
    if isinstance(shape, inspect.CollectionType):
        return {"type": "array", "items": _schema(shape.item_type, within)}
    if isinstance(shape, inspect.StructType) and shape.cls not in within and not (shape.array_like or shape.tag):
        keys = {field.encode_name: _schema(field.type, (*within, shape.cls)) for field in shape.fields}
        return {"type": "object", "properties": keys}
    return {}
