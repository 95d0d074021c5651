"""Results on disk: one JSON file, replaced whole."""

import json
import os
from contextlib import suppress
from dataclasses import replace
from functools import cache
from os import PathLike
from pathlib import Path

import pydantic

from seqdec.errors import SeqdecError
from seqdec.files.text.encoding import read_bytes
from seqdec.results.model import StoredResults

FORMAT, FORMAT_VERSION = "seqdec-results", 4
FILE_NAME = "results.json"
# Before format 4, a file did not say whether its channel's LLRs were sufficient. Those of these were.
_CHANNELS_OF_FORMAT_3 = ("awgn", "bec", "bsc", "rayleigh")


class FolderTaken(SeqdecError):
    """A folder holds the results of something else."""

    def __init__(self, difference: str) -> None:
        super().__init__(
            f"{difference}. They are left as they are: choose another folder, or delete that one"
        )
        self.difference = difference


@cache
def _adapter() -> pydantic.TypeAdapter[StoredResults]:
    return pydantic.TypeAdapter(StoredResults)


def read_results(folder: str | PathLike[str]) -> StoredResults:
    path = Path(folder) if Path(folder).is_file() else Path(folder) / FILE_NAME
    try:
        content = json.loads(read_bytes(path, 2**30))
        if not isinstance(content, dict) or content.get("format") != FORMAT:
            raise SeqdecError(f"{path} is not a seqdec results file")
        # Each format only adds fields. Their defaults say what held before, and so are the migration.
        if (version := content.get("format_version")) not in range(1, FORMAT_VERSION + 1):
            raise SeqdecError(
                f"{path} has format version {version}, and this seqdec reads 1 to {FORMAT_VERSION}: upgrade"
            )
        results = _adapter().validate_python(content)
    except pydantic.ValidationError as error:
        problem = error.errors()[0]
        raise SeqdecError(
            f"{path} is damaged at {'.'.join(map(str, problem['loc']))}: {problem['msg']}"
        ) from None
    except (ValueError, RecursionError) as error:
        raise SeqdecError(f"{path} is damaged: {error}") from None
    if (
        version in (1, 2, 3)
        and results.experiment.get("channel", {}).get("name") not in _CHANNELS_OF_FORMAT_3
    ):
        results.simulations = [replace(point, ml_on="llr") for point in results.simulations]
    results.folder = path.parent
    return results


def encode_results(results: StoredResults) -> bytes:
    content = _adapter().dump_python(results, mode="json", exclude={"folder"})
    text = json.dumps({"format": FORMAT, "format_version": FORMAT_VERSION, **content}, allow_nan=False)
    return text.encode() + b"\n"


def save_results(results: StoredResults, folder: Path) -> None:
    write_whole(folder / FILE_NAME, encode_results(results))


def write_whole(path: Path, data: bytes) -> None:
    """Write a file so that, whatever happens, it has either its old content or the new."""
    draft = path.with_name(f".{path.name}.part")
    try:
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise SeqdecError(
            f"cannot write {path}: {error.strerror}. What was saved before is intact; "
            "the same command resumes from there"
        ) from None
