"""An experiment's jobs, starting from whatever a folder already holds."""

import hashlib
import json
import platform
from dataclasses import replace
from functools import partial
from importlib import metadata
from pathlib import Path

from seqdec.bound import is_proved, kind_of, quantity_of
from seqdec.decoder.compat import effort_unit_of
from seqdec.experiment.described_decoder import described_decoder
from seqdec.experiment.model import Experiment
from seqdec.plugin import definition_of, label_of, summary_of
from seqdec.results.model import BoundValue, Simulation, StoredResults, Subject
from seqdec.results.reliability import estimates_of, tail_of
from seqdec.results.store import FILE_NAME, read_results
from seqdec.runner.estimation_jobs import estimation_jobs, same_series
from seqdec.runner.jobs import BoundJob, Job, SimulationJob
from seqdec.runner.recipes import Recipe
from seqdec.runner.resuming import defines, resumable
from seqdec.runner.tasks import Chunk, Evaluation


class Plan:
    def __init__(self, experiment: Experiment, folder: Path | None) -> None:
        code, channel = Recipe.of(experiment.code), Recipe.of(experiment.channel)
        decoders, bounds = (
            [*map(Recipe.of, plugins)] for plugins in (experiment.decoders, experiment.bounds)
        )
        self.recipes = [code, channel, *decoders, *bounds]
        self.blank = _blank_results(experiment, code, channel, folder)
        stored = self.blank
        if folder and (folder / FILE_NAME).exists():
            stored = resumable(read_results(folder), experiment)
        self.stored = stored
        self.others = {(record.decoder, record.point): record for record in stored.simulations}
        self.estimations = list(estimation_jobs(experiment, code, decoders, stored.series))
        self.other_bounds = list(stored.bounds)

        self.simulations = []
        for decoder, recipe in zip(experiment.decoders, decoders, strict=True):
            for point in experiment.points:
                simulation = Simulation(
                    decoder=label_of(decoder),
                    point=point,
                    ebn0_db=experiment.ebn0_db(point),
                    definition=definition_of(decoder),
                    revision=recipe.revision,
                    exact=decoder.exact,
                    effort_unit=effort_unit_of(decoder),
                    message_bits=experiment.code.message_bits,
                )
                chunk = partial(Chunk, code, channel, recipe, experiment.axis, point, experiment.seed)
                simulation = self.others.pop((simulation.decoder, point), simulation)
                self.simulations.append(
                    SimulationJob(simulation, experiment.stop, experiment.code.codeword_bits, chunk)
                )

        self.bounds = []
        # Bounds are cheap beside simulation, so a stale one is simply computed again.
        spectrum = hashlib.sha256(
            json.dumps(self.blank.experiment["code"].get("spectrum")).encode()
        ).hexdigest()
        for bound, recipe in zip(experiment.bounds, bounds, strict=True):
            described = described_decoder(bound, experiment.code)
            known = {
                value.point: value
                for value in self.other_bounds
                if value.point in experiment.points and defines(value.definition, bound)
            }
            self.other_bounds = [value for value in self.other_bounds if known.get(value.point) is not value]
            for point in experiment.points:
                ebn0_db = experiment.ebn0_db(point)
                assert ebn0_db is not None
                value = BoundValue(
                    bound=label_of(bound),
                    point=point,
                    ebn0_db=ebn0_db,
                    definition=definition_of(bound),
                    revision=recipe.revision
                    + f" spectrum {spectrum[:8]}" * bool(experiment.code.options.spectrum),
                    quantity=quantity_of(bound),
                    proved=is_proved(bound, experiment.code),
                    kind=kind_of(bound),
                    **described,
                )
                if point in known and known[point].revision == value.revision:
                    value = replace(value, value=known[point].value)
                self.bounds.append(BoundJob(value, Evaluation(code, recipe, ebn0_db)))

    @property
    def jobs(self) -> list[Job]:
        return [*self.simulations, *self.bounds, *self.estimations]

    def results(self) -> StoredResults:
        """What this experiment asks for."""
        results = replace(
            self.blank,
            simulations=[job.record for job in self.simulations],
            bounds=[job.record for job in self.bounds],
            series=[job.record for job in self.estimations],
            estimates=[],
            effort_tails=[],
        )
        for job in self.estimations:
            if job.record.overflow is None:
                results.estimates += estimates_of(job.record, results, job.keys.precision)
            else:
                results.effort_tails.append(tail_of(job.record, results, job.keys.precision))
        return results

    def results_to_keep(self) -> StoredResults:
        """The same, and the points and decoders that the folder held besides."""
        results = self.results()
        results.simulations += self.others.values()
        results.bounds += self.other_bounds
        results.series += [
            old for old in self.stored.series if not any(same_series(old, new) for new in results.series)
        ]
        for name in ("estimates", "effort_tails"):
            rows = getattr(results, name)
            places = {(row.decoder, row.point) for row in rows}
            rows += [row for row in getattr(self.stored, name) if (row.decoder, row.point) not in places]
        return results


def _blank_results(
    experiment: Experiment, code: Recipe, channel: Recipe, folder: Path | None
) -> StoredResults:
    versions = {name: metadata.version(name) for name in ("seqdec", "numpy", "scipy")}
    return StoredResults(
        name=experiment.name,
        experiment=experiment.resolved(),
        software={**versions, "python": platform.python_version(), "machine": platform.machine()},
        code=Subject(label_of(experiment.code), code.revision, experiment.code.describe()),
        channel=Subject(
            label_of(experiment.channel), channel.revision, {"channel": summary_of(experiment.channel)}
        ),
        message_bits=experiment.code.message_bits,
        codeword_bits=experiment.code.codeword_bits,
        axis=experiment.axis,
        simulations=[],
        bounds=[],
        references=experiment.references,
        comparison=experiment.comparison,
        skipped=experiment.skipped,
        folder=folder,
    )
