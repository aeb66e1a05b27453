"""Checks data against a pydantic model, and puts the first thing wrong into the user's terms."""

import itertools
import re
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from plantwright.files.errors import KeyPath, nearest, quoted

Model = TypeVar("Model", bound=BaseModel)

DEEPEST = 200
TOO_DEEP = f"the values are nested too deeply (the limit is {DEEPEST} levels)"
_HALF_CHARACTER = re.compile("[\ud800-\udfff]")  # JSON can spell one, but no output can hold it

# Pydantic's own words for these speak of Python's types.
_EXPECTED = {
    "dict_type": "keys with values",
    "model_type": "keys with values",
    "model_attributes_type": "keys with values",
    "list_type": "a list",
    "tuple_type": "a list",
    "string_type": "text in quotes",
    "float_type": "a number",
    "float_parsing": "a number",
    "int_type": "a whole number",
    "int_parsing": "a whole number",
    "int_from_float": "a whole number",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
}


class Mismatch(Exception):
    """What is wrong with the data and under which key. The reader of each format adds the line."""

    def __init__(self, key: KeyPath, cause: str, needs_the_whole: bool = False) -> None:
        super().__init__(key, cause)
        self.key, self.cause = key, cause
        self.needs_the_whole = needs_the_whole  # a rule across entries, which a part of the data may break


def build(model: type[Model], data: object) -> Model:
    built = validated(model, data)
    _refuse_what_pydantic_allows(data, built, ())
    return built


def try_the_opening(model: type[Model], data: object) -> None:
    """Finds a fault in the first entries of large data, where pydantic would list its millions of repeats."""
    try:
        validated(model, _opening(data, DEEPEST))
    except Mismatch as mismatch:
        if not mismatch.needs_the_whole:
            raise


def _opening(data: object, depth: int) -> object:
    if depth and isinstance(data, dict):
        return {name: _opening(value, depth - 1) for name, value in itertools.islice(data.items(), 100)}
    return [_opening(value, depth - 1) for value in data[:20]] if depth and isinstance(data, list) else data


def validated(model: type[Model], data: object) -> Model:
    """Enough for data whose types and shape the reader has settled."""
    try:
        return model.model_validate(data)
    except ValidationError as failure:
        errors = failure.errors(include_url=False)
        # A misspelt key also shows as a missing one, and the spelling is what needs mending.
        error = next((error for error in errors if error["type"] == "extra_forbidden"), errors[0])
        key = _key_in(data, error)
        if error["type"] == "recursion_loop" or len(key) > DEEPEST:
            raise Mismatch(key[:1], TOO_DEEP) from None
        raise Mismatch(key, _cause(model, error), error["type"] in ("value_error", "assertion_error")) from None


def _key_in(data: Any, error: ErrorDetails) -> KeyPath:
    """The error's place, without the steps that pydantic adds for the members of a union."""
    key: list[str | int] = []
    place = error["loc"]
    for depth, part in enumerate(place, 1):
        if holds(data, part):
            is_leaf = not isinstance(data[part], Mapping | list | tuple)
            if is_leaf and depth < len(place) and holds(data, place[depth]):
                continue  # a member that is named after one of its keys
            key.append(part)
            data = data[part]
        elif error["type"] == "missing" and depth == len(place):
            key.append(part)
    return tuple(key)


def holds(data: object, part: str | int) -> bool:
    """Whether `data[part]` exists."""
    if isinstance(data, list | tuple):
        return isinstance(part, int) and part < len(data)
    return isinstance(data, Mapping) and part in data


def _cause(model: type[BaseModel], error: ErrorDetails) -> str:
    context, given = error.get("ctx", {}), error["input"]
    match error["type"]:
        case "extra_forbidden":
            known = _keys_at(model, error["loc"][:-1])
            if meant := nearest(str(error["loc"][-1]), known):
                return f"unknown key; did you mean {meant!r}?"
            return f"unknown key; the keys here are {', '.join(known)}" if known else "unknown key"
        case "missing":
            return "this is required but missing"
        case "value_error" | "assertion_error":
            return str(context.get("error", error["msg"]))
        case "too_short":
            return f"needs {context['min_length']} or more entries, but has {context['actual_length']}"
        case "too_long":
            return f"has more entries than the {context['max_length']} allowed"
        case kind if kind in _EXPECTED:
            return f"should be {_EXPECTED[kind]}, not {_shown(given)}"
    message = error["msg"].removeprefix("Input ").removeprefix("String ")
    if not isinstance(given, Mapping):
        return f"{message}, not {_shown(given)}"
    # Where a key picks the member of a union, a misspelt one picks none.
    known = _keys_at(model, error["loc"])
    for name in itertools.islice((name for name in given if name not in known), 10):
        if meant := nearest(str(name), known):
            return f"unknown key {quoted(name)}; did you mean {meant!r}?"
    return message


def _shown(value: object) -> str:
    if isinstance(value, list | tuple):
        return "a list"
    if isinstance(value, Mapping):
        return "keys with values"
    return "null" if value is None else quoted(value)


def _keys_at(model: type[BaseModel], place: KeyPath) -> list[str]:
    models = [model]
    for part in place:
        # List indexes and a mapping's own keys name no field, and leave the models as they are.
        fields = [field for each in models for name, field in each.model_fields.items() if part in (name, field.alias)]
        models = [inner for field in fields for inner in _models_in(field.annotation)] or models
    return list(dict.fromkeys(field.alias or name for each in models for name, field in each.model_fields.items()))


def _models_in(annotation: object) -> Iterator[type[BaseModel]]:
    if arguments := get_args(annotation):
        for argument in arguments:
            yield from _models_in(argument)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation


def _refuse_what_pydantic_allows(given: object, built: object, key: KeyPath) -> None:
    """Pydantic takes `true` for 1, which no one who wrote it meant, and nests deeper than the planners can."""
    if len(key) > DEEPEST:
        raise Mismatch(key[:1], TOO_DEEP)
    if isinstance(given, bool) and type(built) in (int, float):
        raise Mismatch(key, f"should be a number, not {quoted(given)}")
    if isinstance(given, str) and _HALF_CHARACTER.search(given):
        raise Mismatch(key, f"{quoted(given)} has half of a character")
    if isinstance(given, dict):
        values = built if isinstance(built, Mapping) else getattr(built, "__dict__", {})
        for name, value in given.items():
            _refuse_what_pydantic_allows(name, None, key)
            _refuse_what_pydantic_allows(value, values.get(name), (*key, name))
    elif isinstance(given, list) and isinstance(built, list | tuple):
        for index, (value, result) in enumerate(zip(given, built, strict=False)):
            if type(value) not in (float, int):
                _refuse_what_pydantic_allows(value, result, (*key, index))
