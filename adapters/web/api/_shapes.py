"""JSON Schemas of the engines' values, as `service.storage.codec` writes and reads them."""

import ast
import dataclasses
import inspect
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import MISSING, is_dataclass
from enum import Enum
from functools import cache
from itertools import pairwise
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeAlias, Union, get_args, get_origin, get_type_hints

import attrs

from engines.values import BitSet, Command, Event

Schema: TypeAlias = dict[str, Any]

_SCALARS = {bool: "boolean", int: "integer", float: "number", str: "string", NoneType: "null"}


def reference(name: str) -> Schema:
    return {"$ref": f"#/components/schemas/{name}"}


@attrs.define
class Shapes:
    """It adds a named schema for each class that it meets."""

    schemas: dict[str, Schema]
    prefix: str = ""
    """It stands before the names of the classes that one game has to itself."""
    _names: dict[type, str] = attrs.Factory(dict)

    def of(self, annotation: Any, *, sent: bool = False) -> Schema:
        """What is `sent` to us may leave out the fields that have defaults."""
        origin, parts = get_origin(annotation), get_args(annotation)
        if annotation == BitSet:
            return self.of(frozenset[int])
        if origin is Annotated or hasattr(annotation, "__supertype__"):
            return self.of(parts[0] if parts else annotation.__supertype__, sent=sent)
        if origin is Literal:
            return self.of(type(parts[0])) | {"enum": list(parts)}
        if origin in (Union, UnionType):
            return {"anyOf": [self.of(part, sent=sent) for part in parts]}
        if origin is not None:
            return self._collection(
                origin, [self.of(p, sent=sent) for p in parts if p != ...], parts
            )
        if annotation in _SCALARS:
            return {"type": _SCALARS[annotation]}
        if hasattr(annotation, "_fields"):
            fields = [self.of(each) for each in get_type_hints(annotation).values()]
            return _fixed_list(fields) | {"description": f"[{', '.join(annotation._fields)}]"}
        if isinstance(annotation, type) and (
            issubclass(annotation, Enum) or attrs.has(annotation) or is_dataclass(annotation)
        ):
            return self.named(annotation, sent=sent)
        return {}

    def named(self, cls: type, name: str | None = None, *, sent: bool = False) -> Schema:
        if cls not in self._names:
            schema = _enumeration(cls) if issubclass(cls, Enum) else {}
            name = self._names[cls] = self._free_name(name or self._name_for(cls), schema)
            # It is entered before its fields, which may lead back to it.
            self.schemas.setdefault(name, {"title": name} | schema)
            if not schema:
                self.schemas[name] |= self._object(cls, sent=sent)
        return reference(self._names[cls])

    def _name_for(self, cls: type) -> str:
        shared = cls.__module__.startswith("engines.") and cls.__module__.count(".") == 1
        prefix = (
            "" if shared and not hasattr(sys.modules[cls.__module__], "__path__") else self.prefix
        )
        suffix = "Move" if issubclass(cls, Command) else "Event" if issubclass(cls, Event) else ""
        return f"{prefix}{cls.__name__}{suffix}"

    def _free_name(self, name: str, schema: Schema) -> str:
        """The routes' own models have some of these enums, and some of these names, already."""
        while name in self.schemas and not (
            schema and self.schemas[name].get("enum") == schema["enum"]
        ):
            name += "Data"
        return name

    def _collection(self, origin: type, schemas: list[Schema], parts: Sequence[Any]) -> Schema:
        if issubclass(origin, Mapping):
            return {"type": "object", "additionalProperties": schemas[1]}
        if origin is tuple and parts[-1] != ...:
            return _fixed_list(schemas)
        return {"type": "array", "items": schemas[0]}

    def _object(self, cls: type, *, sent: bool) -> Schema:
        hints, notes = get_type_hints(cls, include_extras=True), _notes_in(cls.__module__)
        properties, required, about = {}, [], [vars(cls).get("__doc__")]
        if issubclass(cls, Command):
            properties["type"] = {"type": "string", "const": cls.tag, "default": cls.tag}
            required.append("type")
        elif issubclass(cls, Event):
            about.insert(0, f"The `data` of an event whose `type` is `{cls.tag}`.")
        fields: Sequence[Any] = dataclasses.fields(cls) if is_dataclass(cls) else attrs.fields(cls)
        for field in fields:
            schema = properties[field.name] = self.of(hints[field.name], sent=sent)
            if note := notes.get((cls.__name__, field.name)):
                schema["description"] = note
            if not sent or field.default in (attrs.NOTHING, MISSING):
                required.append(field.name)
            elif type(field.default) in (bool, int, float, str):
                schema["default"] = field.default
        description = " ".join(inspect.cleandoc(each) for each in about if each)
        return ({"description": description} if description else {}) | {
            "type": "object",
            "properties": properties,
            "required": required,
            "additionalProperties": False,
        }


def _enumeration(cls: type[Enum]) -> Schema:
    values = [member.value for member in cls]
    return {
        "type": _SCALARS[type(values[0])],
        "enum": values,
        "x-enum-varnames": [member.name for member in cls],
    }


def _fixed_list(schemas: list[Schema]) -> Schema:
    alike = all(schema == schemas[0] for schema in schemas)
    items: Schema = {"items": schemas[0]} if alike else {"prefixItems": schemas}
    return {"type": "array", **items, "minItems": len(schemas), "maxItems": len(schemas)}


@cache
def _notes_in(module: str) -> dict[tuple[str, str], str]:
    """Returns, by class and field, the string that stands under a field in the source."""
    notes = {}
    with suppress(OSError, TypeError, KeyError):
        for cls in ast.parse(inspect.getsource(sys.modules[module])).body:
            for pair in pairwise(cls.body if isinstance(cls, ast.ClassDef) else ()):
                match cls, *pair:
                    case (
                        ast.ClassDef(name),
                        ast.AnnAssign(ast.Name(field)),
                        ast.Expr(ast.Constant(str(note))),
                    ):
                        notes[name, field] = inspect.cleandoc(note)
    return notes
