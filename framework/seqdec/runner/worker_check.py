"""A cluster's worker must pass a check before it is given tasks."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from seqdec.errors import SeqdecError
from seqdec.runner.recipes import Recipe, judged_by_behaviour


class Sample(Protocol):
    """Something that was computed on this machine, and that a worker can compute again."""

    @property
    def vouches_for(self) -> Sequence[Recipe]:
        """The plugins that it tests, which may therefore be of another revision on the worker."""

    def difference(self) -> str:
        """Compute it again, and return how the result differs, or nothing."""


@dataclass(frozen=True)
class WorkerCheck:
    """A check that a worker has all the plugins, and reproduces all the samples."""

    recipes: Sequence[Recipe]
    samples: Sequence[Sample]

    def __call__(self) -> str:
        """Return why the worker that runs this must be left out, or nothing."""
        judged_by_behaviour.update(recipe.key for sample in self.samples for recipe in sample.vouches_for)
        try:
            for recipe in self.recipes:
                recipe.find_class()
            return next(filter(None, (sample.difference() for sample in self.samples)), "")
        except (Exception, SystemExit) as error:
            return str(error) if isinstance(error, SeqdecError) else f"it raised {error!r}"
