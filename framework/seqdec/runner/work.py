"""A kind of work makes the jobs that an experiment asks of it, and says what the results keep of them."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from seqdec.experiment.model import Experiment
from seqdec.results.model import StoredResults
from seqdec.runner.engine.job import Job
from seqdec.runner.recipes import Recipe
from seqdec.runner.worker_check import Sample


class Recipes:
    """An experiment's plugins, as workers get them. All kinds share them, so that each is built once."""

    def __init__(self, experiment: Experiment) -> None:
        self.code, self.channel = Recipe.of(experiment.code), Recipe.of(experiment.channel)
        self.decoders = [Recipe.of(decoder) for decoder in experiment.decoders]
        self.bounds = [Recipe.of(bound) for bound in experiment.bounds]
        self.all = [self.code, self.channel, *self.decoders, *self.bounds]


class Work(ABC):
    """All the work of one kind in one experiment. A new kind is a subclass, listed in `run.KINDS`."""

    jobs: Sequence[Job]

    @abstractmethod
    def __init__(self, experiment: Experiment, recipes: Recipes, stored: StoredResults) -> None:
        """Make the jobs, which start from what is stored."""

    @abstractmethod
    def add_records(self, results: StoredResults) -> None:
        """Set its fields to new lists of what the jobs have found. The earlier kinds have set theirs."""

    @abstractmethod
    def add_other_records(self, results: StoredResults) -> None:
        """Add the stored records that this experiment does not ask for, so that the folder keeps them."""

    def samples(self) -> Sequence[Sample]:
        """Return what a cluster's worker must reproduce. Without any, its plugins' revisions must match."""
        return []
