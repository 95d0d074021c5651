"""`seqdec schema`: the JSON Schema of the YAML files."""

import json
from enum import StrEnum
from typing import Annotated

import typer


class FileKind(StrEnum):
    code = "code"
    experiment = "experiment"


def command(
    kind: Annotated[FileKind, typer.Argument(case_sensitive=False, help="Which kind of file.")],
) -> None:
    """Print the JSON Schema of code or experiment files, for an editor."""
    from seqdec.schema import code_schema, experiment_schema

    print(json.dumps(code_schema() if kind == FileKind.code else experiment_schema(), indent=2))
