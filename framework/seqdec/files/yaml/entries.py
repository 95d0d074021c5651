"""A mapping that remembers where each key was written, so that errors can point there."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from seqdec.errors import SeqdecError, quote
from seqdec.files.text.spelling import canonical


class Place(NamedTuple):
    path: Path
    line: int

    def __str__(self) -> str:
        return f"{self.path}, line {self.line}"


class Entries(dict[str, Any]):
    """The merged keys of some mappings, in canonical spelling. Later mappings override earlier ones."""

    def __init__(self, *layers: Mapping[Any, Any]) -> None:
        super().__init__()
        self.places: dict[str, Place] = {}
        self.start: Place | None = None
        for layer in layers:
            if len({canonical(key) for key in layer}) < len(layer):
                raise SeqdecError(f"a key is given twice among {quote(list(layer))}")
            for key, value in layer.items():
                self[canonical(key)] = value
                self.places.pop(canonical(key), None)
            if isinstance(layer, Entries):
                self.places |= layer.places
                self.start = layer.start or self.start

    def folder(self, key: str) -> Path:
        """Where a relative path under this key starts from."""
        return self.places[key].path.parent if key in self.places else Path()

    @contextmanager
    def locating(self, key: str | None = None) -> Iterator[None]:
        """Give errors raised inside the place of the key they blame, or else of `key`."""
        try:
            yield
        except SeqdecError as error:
            if error.place is None:
                blamed = key or error.key or ""
                place = self.places.get(blamed, None if blamed in self else self.start)
                error.place = str(place) if place else None
                error.key = error.key or (None if key == "name" else key)
            raise
