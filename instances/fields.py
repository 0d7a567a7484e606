"""Validating settings and documents with pydantic, with errors that name the field and the fix."""

from collections.abc import Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError

from ..core.errors import InputError, suggest

Model = TypeVar("Model", bound=BaseModel)


class Settings(BaseModel):
    """A group of named values. A field's docstring is its comment in a printed rule file."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
    )


def validated(model: type[Model], data: Any, source: str) -> Model:
    """`data` as a `model`, or an InputError that starts with `source`."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        problem = error.errors()[0]
    *parents, last = problem["loc"] or ("",)
    field = ".".join(str(part) for part in problem["loc"])
    if problem["type"] == "extra_forbidden":
        advice = suggest(str(last), _keys_at(model, parents))
        raise InputError(f'{source}: "{field}" is not a known key. {advice}')
    if problem["type"] == "missing":
        raise InputError(f'{source}: "{field}" is missing. Add it.')
    cause = problem["msg"].removeprefix("Value error, ").rstrip(".")
    if isinstance(problem["input"], Mapping) or not field:
        raise InputError(f"{source}: {field + ': ' if field else ''}{cause}.")
    raise InputError(f"{source}: {field} is {problem['input']!r:.60}. {cause}.")


def _keys_at(model: type[BaseModel], path: list[Any]) -> list[str]:
    for part in path:
        field = model.model_fields.get(part)  # A name in a table of models is no field, and is passed over.
        for kind in (field.annotation, *get_args(field.annotation)) if field else ():
            if isinstance(kind, type) and issubclass(kind, BaseModel):
                model = kind
    return list(model.model_fields)
