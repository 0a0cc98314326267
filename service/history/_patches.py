"""What an event changed in a view, as a JSON Patch (RFC 6902) of its top-level fields."""

from typing import Any, TypeAlias, get_args

import attrs

from service.kernel import to_json

Patch: TypeAlias = list[dict[str, Any]]


def patch_between(before: Any | None, after: Any) -> Patch:
    """With no view before, the patch is from an empty object.

    What a list held already is not even converted: a score sheet would make that quadratic.
    """
    if before is None or type(before) is not type(after) or not attrs.has(type(after)):
        return [_add(f"/{name}", value) for name, value in to_json(after).items()]
    changed, grown, trimmed = [], [], {}
    for field in attrs.fields(type(after)):
        old, new = getattr(before, field.name), getattr(after, field.name)
        if get_args(field.type)[1:] == (...,) and old and new[: len(old)] == old:
            grown.append(field.name)
            trimmed[field.alias] = new[len(old) :]
        elif new != old:
            changed.append(field.name)
    fields = to_json(attrs.evolve(after, **trimmed))
    return [_add(f"/{name}", fields[name]) for name in changed] + [
        _add(f"/{name}/-", item) for name in grown for item in fields[name]
    ]


def _add(path: str, value: object) -> dict[str, Any]:
    return {"op": "add", "path": path, "value": value}
