"""An experiment simulates each of its decoders at each of its points."""

from dataclasses import replace
from functools import cached_property, partial

from seqdec.compat.names import effort_unit_of
from seqdec.experiment.model import Experiment
from seqdec.plugin import definition_of, label_of
from seqdec.results.model import Simulation, StoredResults
from seqdec.runner import reception
from seqdec.runner.simulation.jobs import SimulationJob
from seqdec.runner.simulation.samples import FrameSample, count_sample
from seqdec.runner.simulation.tasks import Chunk
from seqdec.runner.work import Recipes, Work

_SAMPLE_SECONDS = 2.0  # A run on a cluster waits this long for the samples of all its jobs.


class Simulations(Work):
    """The simulations of an experiment."""

    jobs: list[SimulationJob]

    def __init__(self, experiment: Experiment, recipes: Recipes, stored: StoredResults) -> None:
        self.jobs = []
        self.others = {(record.decoder, record.point): record for record in stored.simulations}
        for decoder, recipe in zip(experiment.decoders, recipes.decoders, strict=True):
            ml_on = reception.ml_criterion(experiment.channel, decoder)
            for point in experiment.points:
                blank = Simulation(
                    decoder=label_of(decoder),
                    point=point,
                    ebn0_db=experiment.ebn0_db(point),
                    definition=definition_of(decoder),
                    revision=recipe.revision,
                    exact=decoder.exact,
                    effort_unit=effort_unit_of(decoder),
                    message_bits=experiment.code.message_bits,
                )
                record = replace(self.others.pop((blank.decoder, point), blank), ml_on=ml_on)
                chunk = partial(
                    Chunk, recipes.code, recipes.channel, recipe, experiment.axis, point, experiment.seed
                )
                self.jobs.append(SimulationJob(record, experiment.stop, experiment.code.codeword_bits, chunk))

    def add_records(self, results: StoredResults) -> None:
        results.simulations = [job.record for job in self.jobs]

    def add_other_records(self, results: StoredResults) -> None:
        results.simulations += self.others.values()

    def samples(self) -> list[FrameSample]:
        """Return frames counted on this machine, and the hardest that the run has met so far."""
        return [sample.joined(job.record.digests) for job, sample in self._counted_here if sample.digests]

    @cached_property
    def _counted_here(self) -> list[tuple[SimulationJob, FrameSample]]:
        jobs = [job for job in self.jobs if not job.done]
        seconds = _SAMPLE_SECONDS / max(len(jobs), 1)
        return [(job, count_sample(job.chunk(range(0)), job.stop.max_frames, seconds)) for job in jobs]
