"""Schemas for options, and their failures in plain words."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

import numpy as np
import pydantic
from numpy.typing import NDArray

from seqdec.errors import SeqdecError, quote, suggest
from seqdec.files.matrices import to_checks, to_matrix
from seqdec.files.positions import to_positions
from seqdec.files.sparse_matrices import to_listing
from seqdec.files.text.spelling import canonical
from seqdec.files.yaml.entries import Entries


class Options(pydantic.BaseModel):
    """The options of a plugin: a frozen pydantic model that refuses unknown keys."""

    model_config = pydantic.ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )

    @classmethod
    def __get_pydantic_json_schema__(cls, core_schema: Any, handler: Any) -> Any:
        """Each option's docstring describes it. Pydantic would parse every file for those, on import."""
        from seqdec.files.docstrings import attribute_docstrings

        schema = handler(core_schema)
        described = attribute_docstrings(cls)
        for key, field in handler.resolve_ref_schema(schema).get("properties", {}).items():
            if key in described:
                field.setdefault("description", described[key])
        return schema

    @pydantic.field_validator("*", mode="before")
    @classmethod
    def _read_as_typed(cls, value: Any, info: pydantic.ValidationInfo) -> Any:
        annotation = cls.model_fields[str(info.field_name)].annotation
        types = {annotation, *get_args(annotation)}
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, bool) and bool not in types and types & {int, float}:
            raise ValueError(f"expected a number, got {str(value).lower()}")
        if isinstance(value, str) and Literal in map(get_origin, types):
            choices = [choice for kind in types if get_origin(kind) is Literal for choice in get_args(kind)]
            return next((choice for choice in choices if canonical(choice) == canonical(value)), value)
        return value


Schema = TypeVar("Schema", bound=Options)


def _build_bases(model: type) -> None:
    """A script's classes reach the workers by value, and older Pydantic cannot unpickle an unbuilt model."""
    for base in model.__mro__[1:]:
        if issubclass(base, Options) and (base.__module__ == "__main__" or "<locals>" in base.__qualname__):
            base.model_rebuild(raise_errors=False)


def parse_options(schema: type[Schema], given: Mapping[str, Any]) -> Schema:
    _build_bases(schema)
    entries = Entries(given)
    fields = {canonical(name): name for name in schema.model_fields}
    with entries.locating():
        for key in entries:
            if key not in fields:
                raise SeqdecError(f"unknown key. {suggest(key, schema.model_fields)}", key=key)
        try:
            # A key with no value stands for its default.
            filled = {fields[key]: value for key, value in entries.items() if value is not None}
            return schema.model_validate(filled, context=entries)
        except pydantic.ValidationError as error:
            raise _explain(error.errors()[0]) from None


def given_options(options: Options) -> dict[str, Any]:
    """The values that were not left to their defaults."""
    return {key: getattr(options, key) for key in options.model_fields_set}


def _explain(problem: Any) -> SeqdecError:
    key = str(problem["loc"][0]) if problem["loc"] else None
    if problem["type"] == "missing":
        return SeqdecError("this key is required", key=key)
    if problem["type"] == "value_error":
        return SeqdecError(str(problem["ctx"]["error"]), key=key)
    message = problem["msg"].replace("Input should be", "expected")
    return SeqdecError(f"{message}, got {quote(problem['input'])}", key=key)


def reading(read: Callable[[Any, Path], Any]) -> pydantic.BeforeValidator:
    """A validator that gives `read` the value, and the folder from which a file's name starts."""

    def validate(value: Any, info: pydantic.ValidationInfo) -> Any:
        try:
            return read(value, info.context.folder(info.field_name) if info.context else Path())
        except SeqdecError as error:
            raise ValueError(str(error)) from None

    return pydantic.BeforeValidator(validate)


def _read_matrix(value: Any, folder: Path) -> NDArray[np.uint8]:
    matrix = to_matrix(value, folder)
    matrix.flags.writeable = False
    return matrix


def _read_checks(value: Any, folder: Path) -> Any:
    matrix = to_checks(value, folder)
    (matrix if isinstance(matrix, np.ndarray) else matrix.data).flags.writeable = False
    return matrix


def _rows(matrix: NDArray[np.uint8]) -> list[str]:
    return [row.tobytes().decode() for row in matrix + np.uint8(ord("0"))]


# An option that takes rows of bits or a matrix file. It is stored as rows, so results need no other file.
BitMatrix = Annotated[
    NDArray[np.uint8],
    pydantic.GetPydanticSchema(lambda _, handler: handler(Any)),
    reading(_read_matrix),
    pydantic.PlainSerializer(_rows),
    pydantic.WithJsonSchema({"type": ["array", "string"]}),
]
# The same for parity checks, which are a csr_array past 4,096 rows or columns.
CheckMatrix = Annotated[
    Any,
    reading(_read_checks),
    pydantic.PlainSerializer(
        lambda matrix: (_rows if isinstance(matrix, np.ndarray) else to_listing)(matrix)
    ),
    pydantic.WithJsonSchema({"type": ["array", "string", "object"]}),
]
# The same for whole numbers from 0: a list, or a file of them.
Positions = Annotated[
    list[int], reading(to_positions), pydantic.WithJsonSchema({"type": ["array", "string"]})
]
